"""Value, demand, gaps, networks and units in Processing, from scripts and in its dialog."""

import re
from html import unescape

import processing
import pytest
from driving import made_up, query, road_and_plots, settle, wait_until
from planning import plugin
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsProperty,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import QComboBox, QDoubleSpinBox, QGroupBox, QTextEdit

PEOPLE = [1, 50, 1, 1, 1, 1, 30, 1, 1, 20, 1]  # at each kilometre
TEMPORARY = "TEMPORARY_OUTPUT"


@pytest.fixture
def layers():
    shapes = [f"Point({1000 * at} 0)" for at in range(11)]
    rows = [[f"p{at}", people] for at, people in enumerate(PEOPLE)]
    return {
        "ROUTE": made_up("Road", ["LineString(0 0, 10000 0)"]),
        "CANDIDATES": made_up("Plots", shapes, "&field=name:string&field=people:integer", rows),
        "PLANAR": True,
    }


def select(layers, run=processing.run, **more):
    return run("dispersion:selectsites", {**layers, "OUTPUT": TEMPORARY, **more})


def names(results):
    return {name for (name,) in query(results["OUTPUT"], "SELECT name FROM sites")}


def made(results):
    """Return the names of the layers among the outputs, such as "SITES"."""
    return {name.removesuffix("_LAYER") for name in results if name.endswith("_LAYER")}


def rows(uri, field):
    return [feature[field] for feature in QgsVectorLayer(uri).getFeatures()]


@pytest.mark.parametrize("job", ["select", "evaluate", "sweep", "tradeoff", "locate"])
def test_every_option_is_a_parameter_and_the_first_screen_is_short(job):
    provider = QgsApplication.processingRegistry().providerById("dispersion")
    (algorithm,) = (one for one in provider.algorithms() if one.job == job)
    parameters = {one.name(): one for one in algorithm.parameterDefinitions()}
    specs = plugin("dispersion_gis.engine").Options.specs(job)
    assert {spec.name.upper() for spec in specs} <= set(parameters)
    basic = [one for one in parameters.values() if not one.flags() & one.Flag.FlagAdvanced]
    assert len(basic) <= 13


@pytest.mark.parametrize(
    ("floor", "sites", "total"),
    [
        ({}, {"p1", "p9"}, 70),  # 80% of 10 km
        ({"MIN_COST": "50%"}, {"p1", "p6"}, 80),
        ({"MIN_COST_PERCENT": 50}, {"p1", "p6"}, 80),
        ({"MIN_COST": QgsProperty.fromExpression("(25 * 2) || '%'")}, {"p1", "p6"}, 80),
        ({"MIN_COST": 9000}, {"p1", "p10"}, 51),
        ({"MIN_COST": "9000"}, {"p1", "p10"}, 51),
        ({"MIN_COST": "5.5 mi"}, {"p1", "p10"}, 51),
    ],
)
def test_value_under_each_kind_of_floor(layers, floor, sites, total):
    results = select(layers, K=2, VALUE="people", **floor)
    assert (names(results), results["TOTAL_VALUE"], results["VALUE_BOUND"]) == (sites, total, total)


def test_value_from_an_expression(layers):
    results = select(layers, K=2, VALUE="if(name = 'p8', 500, \"people\" * 2)")
    assert (names(results), results["TOTAL_VALUE"]) == ({"p0", "p8"}, 502)


def test_demand_is_served_and_mapped(layers):
    demand = {"DEMAND": layers["CANDIDATES"], "DEMAND_FIELD": "people", "CATCHMENT": 1500}
    results = select(layers, K=2, MIN_COST=1000, **demand)
    assert results["TOTAL_VALUE"] == 52 + 32
    assert rows(results["DEMAND_LAYER"], "status").count("newly served") == 6
    assert sorted(rows(results["CATCHMENTS_LAYER"], "demand_served")) == [32, 52]


def test_only_what_was_made_is_given_back_and_loaded(layers):
    usual = {"SITES", "CANDIDATES", "ROUTE"}
    plain = select(layers, K=2)
    assert made(plain) == usual
    assert not {"REPORT", "TOTAL_VALUE", "VALUE_BOUND"} & set(plain)
    gaps = select(layers, MAX_SPACING=600)
    assert rows(gaps["GAPS_LAYER"], "length_m") == pytest.approx([400] * 10)
    assert made(select(layers, K=2, VALUE="people", TRADEOFF=True)) == usual | {"TRADEOFF"}
    project = QgsProject.instance()
    before = set(project.mapLayers())
    straight = select(
        {**layers, "ROUTE": None}, processing.runAndLoadResults, K=2, DISTANCE="straight"
    )
    assert made(straight) == {"SITES", "CANDIDATES", "PATHS"}
    loaded = {one.name() for key, one in project.mapLayers().items() if key not in before}
    assert loaded == {"Sites", "Candidates", "Ways to neighbours"}


def test_network_and_made_candidates():
    tee = made_up("Tee", ["LineString(0 0, 3000 0, 6000 0)", "LineString(3000 0, 3000 3000)"])
    results = select({"ROUTE": tee, "PLANAR": True}, K=3, EVERY=500, DISTANCE="network")
    assert rows(results["PATHS_LAYER"], "length_m") == pytest.approx([6000] * 3)


def test_existing_sites_have_their_own_reach(layers):
    own = {"EXISTING": made_up("Ours", ["Point(0 900)"]), "MAX_OFFSET": 100, "K": 2}
    assert names(select(layers, **own)) == {"p0", "p10"}
    results = select(layers, EXISTING_OFFSET=1000, **own)
    assert names(results) == {"p5", "p10"}
    assert rows(results["EXISTING_LAYER"], "status") == ["counted"]


def test_report_follows_the_project_s_units_unless_told(layers, tmp_path):
    def report(**more):
        select(layers, K=2, REPORT=str(tmp_path / "plan.html"), OVERWRITE=True, **more)
        return (tmp_path / "plan.html").read_text()

    assert "at least 10 km apart" in report()
    QgsProject.instance().setDistanceUnits(QgsUnitTypes.DistanceUnit.DistanceMiles)
    assert "at least 6.21 mi apart" in report()
    page = report(UNITS="ft", TITLE="Depots", DATE="In May", COLUMNS=["people"])
    for text in ("at least 32,808 ft apart", ">Depots<", "In May", ">people</th>"):
        assert text in page


@pytest.mark.parametrize(
    ("values", "why"),
    [
        ({}, "Say how many sites"),
        ({"K": 2, "ROUTE": None}, "Give the route"),
        ({"K": 2, "CANDIDATES": None}, "set “Candidate interval”"),
        ({"K": 2, "CATCHMENT": 5}, "“Catchment” describes the demand"),
        ({"K": 2, "DISTANCE": "network", "MAX_SPACING": 5}, "“Maximum spacing” belongs"),
        ({"K": 2, "MAX_OFFSET": "5 leagues"}, "“Maximum offset” is '5 leagues'"),
        ({"K": 2, "VALUE": "people", "MIN_COST": 5, "MIN_COST_PERCENT": 5}, "not both"),
    ],
)
def test_a_contradictory_request_is_refused_before_reading(layers, monkeypatch, values, why):
    monkeypatch.setattr(
        plugin("core.snapshot").Snapshot, "read", lambda *_: pytest.fail("a layer was read")
    )
    with pytest.raises(QgsProcessingException, match=why):
        select(layers, **values)


def test_tradeoff_lists_plans_from_widest_spread_to_highest_total(layers, tmp_path):
    outputs = {
        "OUTPUT": f"{tmp_path / 'plans.gpkg'}|layername=plans",
        "CHART": str(tmp_path / "chart.html"),
    }
    values = {**layers, **outputs, "K": 2, "VALUE": "people", "OVERWRITE": True}
    for _ in range(2):
        table = processing.run("dispersion:tradeoff", values)["OUTPUT"]
    assert rows(table, "objective_m") == pytest.approx([10_000, 9000, 8000, 5000])
    assert rows(table, "total_value") == [2, 51, 70, 80]
    assert "<svg" in (tmp_path / "chart.html").read_text()


def test_dialog_takes_miles_for_layers_in_degrees_and_announces_no_report(layers):
    degrees = {}
    for name in ("ROUTE", "CANDIDATES"):
        values = {"INPUT": layers[name], "TARGET_CRS": "EPSG:4326", "OUTPUT": TEMPORARY}
        layer = processing.run("native:reprojectlayer", values)["OUTPUT"]
        degrees[name] = QgsProject.instance().addMapLayer(layer)
    window = processing.createAlgorithmDialog("dispersion:selectsites", degrees)
    window.show()
    advanced = window.findChild(QGroupBox, "grpAdvanced")
    advanced.setProperty("collapsed", False)
    box = window.mainWidget().wrappers["MAX_SPACING"].wrappedWidget()
    box.findChild(QDoubleSpinBox).setValue(2)
    unit = box.findChild(QComboBox)
    assert unit.isVisible()
    unit.setCurrentIndex(unit.findText("miles"))
    advanced.setProperty("collapsed", True)
    window.runButton().click()
    wait_until(window.wasExecuted)
    settle()
    log = window.findChild(QTextEdit, "txtLog").toPlainText()
    window.deleteLater()
    assert "leaving no gap over 3.22 km" in log
    assert "HTML output" not in log
    assert QgsProject.instance().mapLayersByName("Sites")[0].featureCount() == 4


def test_the_report_says_which_features_were_used(tmp_path):
    road, plots = road_and_plots()
    road.setSubsetString("length($geometry) > 9")
    plots.selectByExpression("name != 'p2'")
    source = QgsProcessingFeatureSourceDefinition(plots.id(), True, 8)
    outputs = {"OUTPUT": str(tmp_path / "plan.gpkg"), "REPORT": str(tmp_path / "plan.html")}
    processing.run(
        "dispersion:selectsites", {"ROUTE": road, "CANDIDATES": source, "K": 2, **outputs}
    )
    cells = re.findall("<td[^>]*>(.*?)</td>", unescape((tmp_path / "plan.html").read_text()))
    assumed = dict(zip(cells, cells[1:]))  # for each cell, the next one
    assert assumed["Layer filter of the route"] == "length($geometry) > 9"
    assert assumed["Selection of the candidates"] == "10 selected features of 11"
    assert assumed["Row limit of the candidates"] == "8"
