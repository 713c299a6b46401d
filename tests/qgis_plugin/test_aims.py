"""Value, demand, gaps and networks in the panel. The plots stand each kilometre along a road."""

import sys
import time
from itertools import combinations

import numpy as np
import pytest
from driving import (
    ORIGIN,
    accept_offer,
    add,
    building,
    choose,
    click,
    facts,
    fill,
    headline,
    listed,
    made_up,
    offers,
    query,
    road_and_plots,
    run,
    said,
    save,
    settle,
    wait_until,
    warned,
)
from planning import count_searches
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest

RENTS = [1, 2, 50, 60, 70, 3, 4, 20, 30, 5, 6]
GAP_COLOUR = "#9c36b5"
PATH_COLOUR = "#1c7ed6"


def shown(dialog):
    """Return the names of the rows that are not hidden, on all tabs."""
    return {name for name, row in dialog.form.rows.items() if not row.isHidden()}


def first_screen(dialog):
    dialog.form.setCurrentIndex(0)
    return {name for name, row in dialog.form.rows.items() if row.isVisible()}


def drawn_points(dialog, colour):
    """Return the vertices of the lines in this colour on the map, in metres from ORIGIN."""
    (stroke,) = [stroke for stroke in dialog.overlay.marks.strokes if stroke.colour == colour]
    is_vertex = np.isfinite(stroke.xy).all(axis=1)
    return stroke.xy[is_vertex] - ORIGIN


def best_total(kilometres):
    """Return the highest rent of three plots that are this far apart, by brute force."""
    totals = []
    for first, second, third in combinations(range(len(RENTS)), 3):
        if min(second - first, third - second) >= kilometres:
            totals.append(RENTS[first] + RENTS[second] + RENTS[third])
    return max(totals)


@pytest.fixture
def valued(dialog):
    """Return the panel with a plan of three plots that have the highest rent."""
    rows = [[f"p{at}", rent] for at, rent in enumerate(RENTS)]
    shapes = [f"Point({1000 * at} 20)" for at in range(11)]
    plots = made_up("Lots", shapes, "&field=name:string&field=rent:integer", rows)
    fill(dialog, made_up("Road", ["LineString(0 0, 10000 0)"]), plots, k=3, planar=True)
    choose(dialog.form.aim, "The highest value")
    run(dialog)
    assert "“Value”" in said(dialog)
    choose(dialog.form.editors["value"].combo, "rent")
    return dialog


def test_settings_appear_only_where_they_apply(dialog):
    fill(dialog, *road_and_plots())
    plain = {"route", "candidates", "existing", "aim", "k", "max_offset"}
    assert first_screen(dialog) == plain
    assert not shown(dialog) & {"value", "demand", "catchment", "every", "tradeoff", "k_field"}
    choose(dialog.form.aim, "The highest value")
    assert first_screen(dialog) - plain == {"value", "min_cost"}
    choose(dialog.form.aim, "The most demand served")
    fill(dialog, demand=made_up("People", ["Point(0 0)"]))
    assert first_screen(dialog) - plain == {"demand", "demand_field", "catchment", "min_cost"}
    choose(dialog.form.aim, "The widest spread")
    assert first_screen(dialog) == plain
    fill(dialog, start="9,47.85", distance="network")
    assert not shown(dialog) & {"start", "end", "via", "loop", "max_spacing", "method"}
    assert dialog.form.options().changed() == {"k": 5, "distance": "network"}
    fill(dialog, distance="route")
    assert dialog.form.options().start == (9, 47.85)


def test_the_slider_trades_spread_for_value_and_the_plan_shown_is_saved(valued, tmp_path):
    loaded = valued.live.loaded
    assert "80% of the 5 km that is possible" in facts(valued)["Spacing rule"]
    for percent, kilometres in ((100, 5), (0, 0), (35, 2), (55, 3)):
        valued.form.editors["min_cost"].slider.setValue(percent)
        settle()
        assert valued.live.preview.result.total_value == best_total(kilometres)
        assert [mark.name for mark in valued.overlay.marks.shown] == listed(valued)
    assert valued.live.loaded is loaded
    fill(valued, tradeoff=True)
    settle()
    save(valued, tmp_path / "plan.gpkg")
    saved_names = query(tmp_path / "plan.gpkg", "SELECT name FROM sites")
    assert [name for (name,) in saved_names] == listed(valued)
    totals = query(tmp_path / "plan.gpkg", "SELECT total_value FROM tradeoff")
    assert {total for (total,) in totals} == set(map(best_total, range(6)))


def test_each_point_of_the_trade_off_gives_its_plan(valued):
    curve = valued.results.tradeoff
    valued.results.setCurrentWidget(curve)
    settle()
    points = curve.points
    assert {point.y for point in points} == set(map(best_total, range(6)))
    for point in points:
        QTest.mouseClick(curve, Qt.MouseButton.LeftButton, pos=curve.pixel_of(point).toPoint())
        settle()
        result = valued.live.preview.result
        assert (result.objective, result.total_value) == pytest.approx((point.x, point.y))
    assert curve.points is points


def test_a_value_can_be_an_expression_and_the_spread_to_keep_a_distance(valued):
    with building("100 - rent"):
        click(valued.form.editors["value"].button)
    fill(valued, min_cost="900 m")
    settle()
    assert listed(valued) == ["p0", "p1", "p5"]
    assert valued.form.editors["min_cost"].slider.value() == 18


def test_a_new_title_or_column_keeps_the_very_plan(valued, tmp_path, monkeypatch):
    sites = listed(valued)
    searches = count_searches(monkeypatch)
    valued.form.editors["columns"].combo.setCheckedItems(["name"])
    fill(valued, title="Stores <2027>", date="Spring")
    settle()
    assert (listed(valued), searches) == (sites, [])
    assert listed(valued, "name") == listed(valued, "Name")
    save(valued, tmp_path / "plan.html", "export")
    assert all(one in (tmp_path / "plan.html").read_text() for one in ("&lt;2027&gt;", "Spring"))


def test_demand_within_a_catchment(dialog):
    shapes = ["Point(2000 0)", "Point(2400 0)", "Point(8000 0)", "Point(5000 0)"]
    rows = [[5], [6], [9], [1]]
    fill(dialog, *road_and_plots(), k=2)
    choose(dialog.form.aim, "The most demand served")
    fill(dialog, demand=made_up("People", shapes, "&field=people:integer", rows), min_cost="10%")
    run(dialog)
    assert "“Catchment”" in said(dialog)
    fill(dialog, demand_field="people", catchment="500 m")
    settle()
    assert (listed(dialog), listed(dialog, "Newly served")) == (["p2", "p8"], ["11", "9"])


def test_gaps_are_closed_and_those_that_cannot_be_are_drawn(dialog):
    road, plots = road_and_plots()
    fill(dialog, road, plots)
    dialog.form.layers["candidates"].set_where("name IN ('p0', 'p1', 'p2', 'p9', 'p10')")
    choose(dialog.form.aim, "No gap too long")
    assert "max_spacing" in first_screen(dialog)
    fill(dialog, max_spacing="2.2 km")
    run(dialog)
    assert len(listed(dialog)) == 3
    assert "can serve 4.8 km of the route" in warned(dialog)
    gap_x = drawn_points(dialog, GAP_COLOUR)[:, 0]
    assert (gap_x.min(), gap_x.max()) == pytest.approx((3100, 7900), abs=5)


def test_candidates_are_made_along_a_route(dialog):
    fill(dialog, made_up("Road", ["LineString(0 0, 9996 0)"]), k=3)
    assert "every" in first_screen(dialog)
    fill(dialog, every="1 km")
    run(dialog)
    assert listed(dialog) == ["km 0.0", "km 5.0", "km 10.0"]
    assert [len(one.xy) for one in dialog.overlay.ground.strokes if one.is_dots] == [11]


@pytest.fixture
def star(dialog):
    """Return the panel, filled in with four roads that meet at one junction."""
    arms = ["5000 0", "-5000 0", "0 4000", "0 -4000"]
    plots = [f"Point({one})" for one in (*arms, "2500 0", "-2500 0")]
    names = [[name] for name in ("east", "west", "north", "south", "e", "w")]
    roads = made_up("Roads", [f"LineString(0 0, {end})" for end in arms])
    fill(dialog, roads, made_up("Plots", plots, "&field=name:string", names), k=4)
    return dialog


def test_one_click_takes_a_branching_layer_as_a_network(star):
    run(star)
    assert "without 8 km of branches" in facts(star)["Measured"]
    accept_offer(star, "Plan on the whole network")
    assert set(listed(star)) == {"east", "west", "north", "south"}
    assert "at least 8 km apart" in said(star)
    assert offers(star) == {}
    metres_from_junction = np.linalg.norm(drawn_points(star, PATH_COLOUR), axis=1)
    assert np.count_nonzero(metres_from_junction < 1) >= 4  # each site's path passes the junction


def test_straight_lines_need_no_route(star):
    star.form.layers["route"].combo.setLayer(None)
    run(star)
    accept_offer(star, "Measure in straight lines")
    assert "at least 6.41 km apart" in said(star)


def test_a_qgis_without_scipy_says_how_to_add_it(star, monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.optimize", None)
    fill(star, distance="network")
    run(star)
    assert "needs SciPy" in said(star)
    assert "restart QGIS" in said(star)


def test_qgis_runs_on_during_a_long_search_on_a_network_which_can_be_cancelled(dialog):
    fill(dialog, add("data/sample/helsinki_streets.geojson"), every="10 m", distance="network")
    fill(dialog, k=40, c=3, time_limit=100_000)
    click(dialog.buttons["run"])
    ticks = []
    timer = QTimer()
    timer.timeout.connect(lambda: ticks.append(time.monotonic()))
    wait_until(lambda: "Choosing" in dialog.progress.bar.format() and dialog.progress.isVisible())
    timer.start(20)
    wait_until(lambda: len(ticks) > 50)
    assert dialog.live.worker.busy
    click(dialog.buttons["cancel"])
    settle()
    assert headline(dialog) == "Cancelled."
