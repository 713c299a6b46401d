"""A distance keeps its unit in Processing's dialogs, with QGIS's public API alone."""

import gc
import sys
import weakref

import processing
import pytest
from driving import settle
from planning import plugin
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProperty,
)
from qgis.gui import QgsGui
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QComboBox, QDoubleSpinBox, QGroupBox

SELECT = "dispersion:selectsites"
TWO_MILES = 2 * 1609.344


@pytest.fixture
def open_toolbox():
    windows = []

    def opened(**values):
        windows.append(processing.createAlgorithmDialog(SELECT, values))
        windows[-1].show()
        return windows[-1]

    yield opened
    for window in windows:
        window.deleteLater()  # it must not outlive the provider
    settle()


def type_two_miles(box):
    box.findChild(QDoubleSpinBox).setValue(2)
    selectors = box.findChildren(QComboBox)
    (unit,) = (one for one in selectors if one.findText("miles") >= 0)
    unit.setCurrentIndex(unit.findText("miles"))


def test_every_distance_keeps_its_unit_without_the_old_dialog_simulated(monkeypatch, open_toolbox):
    """QGIS 4.2 has no module processing.gui.AlgorithmDialog."""
    monkeypatch.setitem(sys.modules, "processing.gui.AlgorithmDialog", None)
    window = open_toolbox()
    parameters = window.algorithm().parameterDefinitions()
    names = [one.name() for one in parameters if one.type() == "distance"]
    assert {"MAX_SPACING", "MIN_SPACING", "MIN_COST"} < set(names)
    for name in names:
        type_two_miles(window.mainWidget().wrappers[name].wrappedWidget())
    window.findChild(QGroupBox, "grpAdvanced").setProperty("collapsed", True)
    window.showLog()
    values = window.createProcessingParameters()
    assert [values[name] for name in names] == pytest.approx([TWO_MILES] * len(names))


def test_an_untouched_dialog_gives_the_defaults(open_toolbox):
    values = open_toolbox().createProcessingParameters()
    expected = {
        "MIN_SPACING": 0,
        "MAX_GAP": 1000,
        "MAX_OFFSET": None,
        "C": 1,
        "TIME_LIMIT": 30,
        "LOOP": 0,
        "DISTANCE": "route",
        "METHOD": "auto",
        "UNITS": "project",
        "ADD_LAYERS": True,
    }
    assert {name: values[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("given", "read"),
    [
        (2500, 2500),
        ("2 mi", pytest.approx(TWO_MILES)),
        ("80%", "80%"),
        ("5 leagues", "5 leagues"),
        (QgsProperty.fromExpression("2 || ' km'"), 2000),
    ],
)
def test_a_dialog_keeps_the_value_that_a_script_gave(open_toolbox, given, read):
    window = open_toolbox(MIN_COST=given)
    assert window.createProcessingParameters()["MIN_COST"] == read
    box = window.mainWidget().wrappers["MIN_COST"].wrappedWidget()
    type_two_miles(box)
    box.findChild(QDoubleSpinBox).clear()
    assert window.createProcessingParameters()["MIN_COST"] is None


def test_the_batch_dialog_takes_miles():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    window = BatchAlgorithmDialog(QgsApplication.processingRegistry().createAlgorithmById(SELECT))
    panel = window.mainWidget()
    wrapper = panel.wrappers[0][panel.parameter_to_column["MAX_OFFSET"]]
    changes = []
    wrapper.widgetValueHasChanged.connect(changes.append)
    try:
        type_two_miles(wrapper.wrappedWidget())
        assert wrapper.parameterValue() == pytest.approx(TWO_MILES)
        assert len(changes) == 2  # the number, and the unit
    finally:
        window.deleteLater()
        settle()


def test_the_model_designer_keeps_a_stored_distance():
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    step = QgsProcessingModelChildAlgorithm(SELECT)
    source = QgsProcessingModelChildParameterSource.fromStaticValue(5000)
    step.addParameterSources("MAX_OFFSET", [source])
    model = QgsProcessingModelAlgorithm()
    step_id = model.addChildAlgorithm(step)
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(SELECT)
    window = ModelerParametersDialog(algorithm, model, step_id)
    sources = window.createAlgorithm().parameterSources()
    window.deleteLater()
    settle()
    assert sources["MAX_OFFSET"][0].staticValue() == 5000
    assert sources["MAX_GAP"][0].staticValue() == 1000
    assert not sources["MAX_SPACING"][0].staticValue()


def test_unloading_takes_the_box_away():
    factory = plugin("processing.distance_widget").DistanceWidgetFactory()
    registry = QgsGui.processingGuiRegistry()
    utils.unloadPlugin("site_dispersion")
    assert registry.addParameterWidgetFactory(factory)  # False if its name is still taken
    registry.removeParameterWidgetFactory(factory)


def test_a_box_keeps_its_python_object_for_as_long_as_it_exists():
    """Qt reads that object at every event, so QGIS could crash if it were freed first."""
    from site_dispersion.processing.distance_widget import DistanceWrapper

    algorithm = QgsApplication.processingRegistry().createAlgorithmById(SELECT)
    wrapper = DistanceWrapper(algorithm.parameterDefinition("MIN_SPACING"))
    context = QgsProcessingContext()
    widget = wrapper.createWrappedWidget(context)
    first_object = weakref.ref(wrapper._box.widget)

    del wrapper
    gc.collect()
    assert first_object() is not None
    widget.ensurePolished()

    sip.delete(widget)
    gc.collect()
    assert first_object() is None
