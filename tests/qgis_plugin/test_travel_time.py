"""The panel and Processing plan in minutes."""

import processing
import pytest
from driving import (
    facts,
    fill,
    headline,
    listed,
    made_up,
    open_saved,
    query,
    run,
    said,
    save,
    settle,
)
from qgis.core import QgsProcessingException, QgsProject
from qgis.PyQt.QtWidgets import QComboBox, QDoubleSpinBox
from qgis.utils import iface

SELECT = "dispersion:selectsites"


@pytest.fixture
def layers():
    """Return a road whose first 9 km take 6 minutes, as does its last one, and plots on it."""
    shapes = ["LineString(0 0, 9000 0)", "LineString(9000 0, 10000 0)"]
    road = made_up("Road", shapes, "&field=kmh:integer", [[90], [10]])
    shapes = [f"Point({1000 * km} 20)" for km in range(11)]
    return road, made_up("Plots", shapes, "&field=name:string", [[f"p{km}"] for km in range(11)])


def test_the_boxes_follow_the_measure(dialog, layers):
    form = dialog.form
    fill(dialog, *layers, k=3)
    assert form.rows["speed"].isHidden()
    fill(dialog, measure="time")
    assert not form.rows["speed"].isHidden()
    assert form.editors["min_spacing"].unit.currentText() == "min"
    assert form.editors["max_offset"].unit.findText("min") < 0
    run(dialog)
    assert "Nothing says how fast" in said(dialog)

    fill(dialog, speed="kmh")
    settle()
    assert headline(dialog) == "3 sites, at least 6 min apart (proven best)"
    assert listed(dialog) == ["p0", "p9", "p10"]
    fill(dialog, speed="60 km/h")
    settle()
    assert "at least 5 min apart" in headline(dialog)
    fill(dialog, min_spacing="1 km")
    settle()
    assert "the plan is measured in time" in said(dialog)


def test_a_spacing_in_minutes_is_enough(dialog, layers):
    fill(dialog, *layers, k=0, min_cost="59 min", travel="walk", distance="network")
    run(dialog)
    assert listed(dialog) == ["p0", "p5", "p10"]
    assert "in free-flow time on foot" in facts(dialog)["Measured"]


def test_a_plan_by_time_is_shown_as_layers_and_as_a_pdf(dialog, layers, tmp_path):
    fill(dialog, *layers, k=3, measure="time", speed="kmh")
    run(dialog)
    save(dialog, tmp_path / "plan.pdf", button="pdf")
    assert (tmp_path / "plan.pdf").stat().st_size
    save(dialog, tmp_path / "plan.gpkg")
    assert QgsProject.instance().mapLayersByName("Sites")
    assert not dialog.overlay.marks.isVisible()
    costs = query(tmp_path / "plan.gpkg", "SELECT cost_s FROM sites")
    assert [cost for (cost,) in costs] == pytest.approx([360] * 3, rel=1e-3)


@pytest.mark.parametrize("distance", ["route", "network"])
def test_processing_plans_by_time_and_the_panel_opens_that_plan(dialog, layers, tmp_path, distance):
    road, plots = layers
    asked = {"ROUTE": road, "CANDIDATES": plots, "DISTANCE": distance, "SPEED": "kmh"}
    path = tmp_path / "plan.gpkg"
    outputs = processing.run(SELECT, {**asked, "MIN_COST": "5.9 min", "OUTPUT": str(path)})
    assert outputs["OBJECTIVE_S"] == pytest.approx(360, rel=1e-3)
    assert "OBJECTIVE_M" not in outputs

    iface.newProject(False)
    open_saved(dialog, path)
    assert dialog.form.editors["min_cost"].stored() == "5.9 min"
    assert headline(dialog) == "3 sites, at least 6 min apart (proven best)"


def test_processing_never_takes_metres_for_seconds(layers):
    road, plots = layers
    asked = {"ROUTE": road, "CANDIDATES": plots, "K": 2, "MEASURE": "time", "SPEED": "kmh"}
    with pytest.raises(QgsProcessingException, match="measured in time"):
        processing.run(SELECT, {**asked, "MIN_SPACING": 300, "OUTPUT": "TEMPORARY_OUTPUT"})


def test_only_the_boxes_for_spacings_offer_minutes():
    window = processing.createAlgorithmDialog(SELECT, {"CATCHMENT": "0.25 h"})
    wrappers = window.mainWidget().wrappers

    def units(name):
        boxes = wrappers[name].wrappedWidget().findChildren(QComboBox)
        return next(box for box in boxes if box.findText("miles") >= 0)

    assert units("MAX_OFFSET").findText("minutes") < 0
    assert units("CATCHMENT").currentText() == "minutes"
    assert wrappers["CATCHMENT"].wrappedWidget().findChild(QDoubleSpinBox).value() == 15
    assert wrappers["CATCHMENT"].parameterValue() == "15.0 min"
    window.deleteLater()
    settle()
