"""The algorithms, as scripts, models and the toolbox run them."""

import re

import processing
import pytest
from driving import made_up, query, road_and_plots, settle
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProject,
)

TEMPORARY = "TEMPORARY_OUTPUT"


@pytest.fixture
def layers():
    road, plots = road_and_plots()
    return {"ROUTE": road, "CANDIDATES": plots}


def names(results):
    return [name for (name,) in query(results["OUTPUT"], "SELECT name FROM sites")]


def select(layers, **more):
    return processing.run("dispersion:selectsites", {**layers, "OUTPUT": TEMPORARY, **more})


def test_every_algorithm_and_option_has_help():
    algorithms = QgsApplication.processingRegistry().providerById("dispersion").algorithms()
    assert {one.name() for one in algorithms} == {
        "selectsites",
        "locatepoints",
        "sweep",
        "tradeoff",
        "evaluatesites",
    }
    for algorithm in algorithms:
        assert len(algorithm.shortHelpString()) > 100
        assert algorithm.parameterDefinition("MAX_GAP").help()


def test_labels_and_help_have_no_marks_and_no_words_of_the_solvers():
    algorithms = QgsApplication.processingRegistry().providerById("dispersion").algorithms()
    texts = []
    for algorithm in algorithms:
        texts.append(algorithm.shortHelpString())
        texts += [output.description() for output in algorithm.outputDefinitions()]
        for parameter in algorithm.parameterDefinitions():
            texts += [parameter.description(), parameter.help()]
    unwanted = re.compile(r"\[\[|\w_\w|\b(cost|floor|bottleneck|bound|objective|optimum)\b")
    assert [text for text in texts if unwanted.search(text.lower())] == []


class RecordedLog(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.information = []
        self.warnings = []

    def pushInfo(self, text):
        self.information.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)


def logged(algorithm, values):
    """Run an algorithm. Return its log, and the lines of its output WARNINGS."""
    log = RecordedLog()
    results = processing.run(algorithm, {**values, "OUTPUT": TEMPORARY}, feedback=log)
    return log, results["WARNINGS"].splitlines()


def test_a_clean_run_logs_notes_the_headline_and_facts_but_no_warning():
    sample = {"ROUTE": "data/sample/danube.geojson", "CANDIDATES": "data/sample/towns.csv"}
    values = {**sample, "K": 9, "MAX_OFFSET": "5 km", "VALUE": "population"}
    log, notes = logged("dispersion:selectsites", values)
    assert log.warnings == []
    assert notes
    assert log.information[: len(notes)] == notes
    headline, *facts = log.information[len(notes) :]
    assert headline.startswith("9 sites with a total population of")
    (spacing_rule,) = (fact for fact in facts if fact.startswith("Spacing rule: "))
    assert "“Spread to keep”" in spacing_rule


def test_a_warning_is_logged_as_one(layers):
    far_plots = made_up("Plots", ["Point(0 0)", "Point(9000 8000)"])
    values = {**layers, "CANDIDATES": far_plots, "K": 2}
    log, messages = logged("dispersion:selectsites", values)
    assert any("“Maximum offset”" in warning for warning in log.warnings)
    assert set(log.warnings) <= set(messages)
    assert set(log.warnings).isdisjoint(log.information)


def test_the_toolbox_and_batch_dialogs_open():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    for algorithm in QgsApplication.processingRegistry().providerById("dispersion").algorithms():
        for window in (
            processing.createAlgorithmDialog(algorithm.id()),
            BatchAlgorithmDialog(algorithm.create()),
        ):
            assert algorithm.displayName().lower() in window.windowTitle().lower()
            window.deleteLater()  # it must not outlive the provider
    settle()


def test_options_mean_what_they_do_in_the_library(layers, tmp_path):
    results = select(layers, K=3, REPORT=str(tmp_path / "plan.html"))
    assert (names(results), results["OPTIMAL"]) == (["p0", "p5", "p10"], True)
    assert results["OBJECTIVE_M"] == pytest.approx(5000 / 0.9996, abs=0.01)
    assert "bridged" in results["WARNINGS"]
    assert "(proven best)" in (tmp_path / "plan.html").read_text()
    assert select(layers, K=3, PLANAR=True)["OBJECTIVE_M"] == pytest.approx(5000)
    assert len(names(select(layers, MIN_COST=1900))) == 6
    with_rules = select(layers, K=2, REQUIRE="p4", EXCLUDE_WHERE="name IN ('p10', 'p9')")
    assert names(with_rules) in (["p0", "p4"], ["p4", "p8"])
    from_the_east = select(layers, K=2, START="510000,5300000 [EPSG:32632]", METHOD="exhaustive")
    assert names(from_the_east) == ["p10", "p0"]
    layers["CANDIDATES"].selectByIds([2, 3, 4])
    selected = QgsProcessingFeatureSourceDefinition(layers["CANDIDATES"].id(), True)
    assert names(select({**layers, "CANDIDATES": selected}, K=2)) == ["p1", "p3"]


def test_corridors_with_k_from_an_attribute(layers):
    shapes = ["LineString(0 0, 4500 0)", "LineString(5500 0, 10000 0)"]
    roads = made_up("Roads", shapes, "&field=ref:string&field=n:integer", [["A", 2], ["B", 3]])
    results = select({**layers, "ROUTE": roads}, BY="ref", K_FIELD="n")
    assert query(results["OUTPUT"], "SELECT route_id, k FROM summary") == [("A", 2), ("B", 3)]


def test_errors_are_plain_and_an_earlier_plan_needs_overwrite(layers, tmp_path):
    path = str(tmp_path / "plan.gpkg")
    with pytest.raises(QgsProcessingException, match="only 11 candidates") as error:
        select(layers, K=50, OUTPUT=path)
    assert "Traceback" not in str(error.value)
    with pytest.raises(QgsProcessingException, match="Rule out"):
        select(layers, K=2, EXCLUDE_WHERE="nome = 'x'")
    assert list(tmp_path.iterdir()) == []
    select(layers, K=2, OUTPUT=path)
    with pytest.raises(QgsProcessingException, match="Set “Overwrite"):
        select(layers, K=3, OUTPUT=path)
    assert len(names(select(layers, K=3, OUTPUT=path, OVERWRITE=True))) == 3


def test_the_toolbox_loads_styled_layers_once(layers, tmp_path):
    for k in (3, 4):
        values = {**layers, "K": k, "OVERWRITE": True, "OUTPUT": str(tmp_path / "north.gpkg")}
        processing.runAndLoadResults("dispersion:selectsites", values)
    (sites,) = QgsProject.instance().mapLayersByName("Sites")
    assert (len(list(sites.getFeatures())), sites.renderer().type()) == (4, "RuleRenderer")


def test_locate_points_into_memory_and_into_a_used_geopackage(layers, tmp_path):
    inputs = {"ROUTE": layers["ROUTE"], "POINTS": layers["CANDIDATES"], "PLANAR": True}
    located = processing.run("dispersion:locatepoints", {**inputs, "OUTPUT": TEMPORARY})["OUTPUT"]
    found = [
        (one["name"], abs(one["chainage_m"] - 5000), one["offset_m"])
        for one in located.getFeatures()
    ]
    assert found[2] == ("p2", pytest.approx(3000), pytest.approx(20))
    path = select(layers, K=2, OUTPUT=str(tmp_path / "all.gpkg"))["OUTPUT"]
    processing.run("dispersion:locatepoints", {**inputs, "OUTPUT": path})
    assert query(path, "SELECT count(*) FROM located, sites") == [(22,)]


def test_sweep_and_evaluate(layers, tmp_path):
    outputs = {"OUTPUT": TEMPORARY, "CHART": str(tmp_path / "k.html")}
    values = {**layers, "K": "2..4", "PLANAR": True, **outputs}
    table = processing.run("dispersion:sweep", values)["OUTPUT"]
    assert [round(row["objective_m"]) for row in table.getFeatures()] == [10_000, 5000, 3000]
    assert "<svg" in (tmp_path / "k.html").read_text()
    ours = made_up("Ours", ["Point(1000 20)", "Point(2500 0)"], "&field=rent:integer", [[5], [6]])
    scored = processing.run(
        "dispersion:evaluatesites", {**layers, "SITES": ours, "PLANAR": True, "OUTPUT": TEMPORARY}
    )
    assert (scored["OBJECTIVE_M"], scored["UPPER_BOUND_M"]) == pytest.approx((1500, 10_000))
    assert query(scored["OUTPUT"], "SELECT name, rent FROM sites") == [("p1", None), (None, 6)]


def test_in_a_saved_model(layers, tmp_path):
    source = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm()
    first = QgsProcessingModelChildAlgorithm("dispersion:selectsites")
    first.setChildId("plan")
    values = {"ROUTE": layers["ROUTE"].id(), "CANDIDATES": layers["CANDIDATES"].id(), "K": 4}
    for name, value in values.items():
        first.addParameterSources(name, [source.fromStaticValue(value)])
    second = QgsProcessingModelChildAlgorithm("native:buffer")
    second.setChildId("rings")
    second.addParameterSources("INPUT", [source.fromChildOutput("plan", "SITES_LAYER")])
    output = QgsProcessingModelOutput("catchments")
    output.setChildId("rings")
    output.setChildOutputName("OUTPUT")
    second.setModelOutputs({"catchments": output})
    for step in (first, second):
        model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    model.toFile(str(tmp_path / "m.model3"))
    loaded = QgsProcessingModelAlgorithm()
    assert loaded.fromFile(str(tmp_path / "m.model3"))
    (name,) = (one.name() for one in loaded.destinationParameterDefinitions())
    assert processing.run(loaded, {name: TEMPORARY})[name].featureCount() == 4
