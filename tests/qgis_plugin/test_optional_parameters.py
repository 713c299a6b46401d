"""A model or a script names only the parameters that existed when it was made."""

import processing
import pytest
from driving import road_and_plots
from planning import plugin
from qgis.core import (
    NULL,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProject,
)

MANDATORY = {  # a name added here would make stored models invalid
    "selectsites": {"OUTPUT"},
    "evaluatesites": {"SITES", "OUTPUT"},
    "sweep": {"OUTPUT"},
    "tradeoff": {"OUTPUT"},
    "locatepoints": {"ROUTE", "POINTS", "OUTPUT"},
}
BLANKS = pytest.mark.parametrize("blank", [None, NULL, ""], ids=["None", "NULL", "empty"])


def algorithm_named(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"dispersion:{name}")


def mandatory_names(algorithm):
    parameters = algorithm.parameterDefinitions()
    return {one.name() for one in parameters if not one.flags() & one.Flag.FlagOptional}


def blank_values(algorithm, blank):
    names = {one.name() for one in algorithm.parameterDefinitions() if not one.isDestination()}
    return dict.fromkeys(names - MANDATORY[algorithm.name()], blank)


@pytest.mark.parametrize("name", MANDATORY)
def test_only_the_main_layers_are_mandatory(name):
    assert mandatory_names(algorithm_named(name)) == MANDATORY[name]


def test_an_option_of_any_kind_is_optional_though_it_has_a_default():
    engine = plugin("dispersion_gis.engine")
    parameters = plugin("processing.parameters")
    for spec in engine.Options.specs():
        added = spec._replace(name="added_later", default=spec.default or 1)
        parameter = parameters.parameter_for(added, advanced=False, places="CANDIDATES")
        assert parameter.flags() & parameter.Flag.FlagOptional, spec.kind


@BLANKS
def test_a_model_with_blank_values_is_valid(blank):
    step = QgsProcessingModelChildAlgorithm("dispersion:selectsites")
    step.setChildId("plan")
    for name in blank_values(algorithm_named("selectsites"), blank):
        source = QgsProcessingModelChildParameterSource.fromStaticValue(blank)
        step.addParameterSources(name, [source])
    model = QgsProcessingModelAlgorithm()
    model.addChildAlgorithm(step)
    is_valid, problems = model.validate()
    assert is_valid, problems


@BLANKS
def test_a_blank_option_has_its_default(blank):
    algorithm = algorithm_named("selectsites")
    road, plots = road_and_plots()
    values = {**blank_values(algorithm, blank), "ROUTE": road, "CANDIDATES": plots, "K": 3}
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    options = algorithm.request(values, context, QgsCoordinateReferenceSystem("EPSG:4326"))
    assert options.changed() == {"k": 3}

    results = processing.runAndLoadResults(algorithm, {**values, "OUTPUT": "TEMPORARY_OUTPUT"})
    assert results["OBJECTIVE_M"] == pytest.approx(5000 / 0.9996, abs=0.01)  # on the ground
    assert QgsProject.instance().mapLayersByName("Sites")[0].featureCount() == 3
