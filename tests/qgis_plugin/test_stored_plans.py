"""A scenario shows its stored plan without a search, and a new search starts from that plan."""

import json
import random
from dataclasses import replace

import pytest
from driving import (
    choose,
    click,
    fill,
    listed,
    made_up,
    moved_to_file,
    open_saved,
    reopen,
    right_click,
    run,
    said,
    save,
    settle,
)
from planning import count_searches, plugin
from qgis.core import QgsProject, edit
from qgis.utils import iface

ENTRY = ("site_dispersion", "scenarios")


def shown(dialog):
    return said(dialog), listed(dialog)


def leave_no_time(monkeypatch):
    """Simulate a slower machine: from now on, every search ends at once."""
    clock = plugin("dispersion_gis.solvers.clock").Clock
    begin = clock.__init__

    def begin_without_time(self, _limit, *arguments, **named):
        begin(self, 0, *arguments, **named)

    monkeypatch.setattr(clock, "__init__", begin_without_time)


@pytest.fixture
def plots(dialog, tmp_path):
    """With c = 3, the first plan that a search finds is not its best."""
    rng = random.Random(3)
    places = sorted(rng.sample(range(10_000), 40))
    fields = "&field=name:string&field=sales:integer"
    rows = [[f"p{at}", rng.randrange(100)] for at in range(len(places))]
    road = made_up("Road", ["LineString(0 0, 10000 0)"])
    plots = made_up("Plots", [f"Point({x} 20)" for x in places], fields, rows)
    road = moved_to_file(road, tmp_path / "Road.gpkg")
    plots = moved_to_file(plots, tmp_path / "Plots.gpkg")
    fill(dialog, road, plots, k=9, c=3)
    run(dialog)
    assert "(proven best)" in said(dialog)
    return plots


@pytest.mark.parametrize("options", [{}, {"value": "sales"}, {"distance": "network", "c": 1}])
def test_opening_duplicating_and_comparing_make_no_search(
    dialog, plots, tmp_path, monkeypatch, options
):
    fill(dialog, **options)
    settle()
    first = next(plots.getFeatures()).geometry().asPoint()
    right_click(first.x(), first.y(), "Rule out")  # so that the plan without rules is stored too
    before = shown(dialog)
    save(dialog, tmp_path / "plan.gpkg")
    searches = count_searches(monkeypatch)

    reopen(tmp_path / "project.qgs")
    assert shown(dialog) == before
    click(dialog.scenarios.duplicate)
    settle()
    assert shown(dialog) == before
    dialog.results.setCurrentWidget(dialog.results.comparing)
    settle()
    assert ["In both", "9", "9"] in dialog.results.comparing.table.model().listing.rows
    choose(dialog.scenarios.combo, "Scenario 1")
    assert shown(dialog) == before
    iface.newProject(False)
    open_saved(dialog, tmp_path / "plan.gpkg")
    assert shown(dialog) == before
    assert searches == []


def test_a_new_search_is_never_worse_than_the_stored_plan(dialog, plots, monkeypatch):
    best = dialog.live.preview.result.objective
    leave_no_time(monkeypatch)
    fill(dialog, time_limit=20)
    settle()
    assert dialog.live.preview.result.objective == best

    scenario = replace(dialog.form.scenario(), name="With nothing stored")
    dialog.scenarios.add(scenario, is_imported=True)
    settle()
    assert dialog.live.preview.result.objective < best


def test_run_searches_on_from_a_plan_that_is_not_proven(dialog, plots, monkeypatch):
    best = dialog.live.preview.result.objective
    with monkeypatch.context() as patch:
        leave_no_time(patch)
        dialog.scenarios.add(dialog.form.scenario(), is_imported=True)
        settle()
    assert dialog.live.preview.result.objective < best
    run(dialog)
    assert dialog.live.preview.result.objective == best


def test_sites_that_were_stored_without_their_search_are_shown_first(
    dialog, plots, tmp_path, monkeypatch
):
    """That is so in a project of version 2, and after an update of the plugin."""
    sites = listed(dialog)
    dialog.close()
    stored = json.loads(QgsProject.instance().readEntry(*ENTRY)[0])
    stored["scenarios"][0].pop("searches", None)
    QgsProject.instance().writeEntry(*ENTRY, json.dumps({**stored, "version": 2}))
    reopen(tmp_path / "project.qgs")

    leave_no_time(monkeypatch)
    searches = count_searches(monkeypatch)
    seen = []

    def note_plan(preview):
        if preview is not None:
            seen.append((listed(dialog), len(searches)))

    dialog.live.planned.connect(note_plan)
    dialog.setUserVisible(True)
    settle()
    assert seen == [(sites, 0), (sites, 1)]


def test_a_proof_does_not_outlast_a_change_of_the_data(dialog, plots, tmp_path):
    fill(dialog, value="sales", min_cost="1%")
    settle()
    left_out = next(one for one in plots.getFeatures() if one["name"] not in listed(dialog))
    dialog.close()
    with edit(plots):
        plots.changeAttributeValue(left_out.id(), plots.fields().indexOf("sales"), 10_000)
    reopen(tmp_path / "project.qgs")
    dialog.setUserVisible(True)
    settle()
    assert left_out["name"] in listed(dialog)


def test_the_compare_tab_shows_how_much_of_the_route_is_not_served(dialog):
    shapes = [f"Point({1000 * km} 0)" for km in (10, 25, 41, 45)]
    plots = made_up("Plots", shapes, "&field=name:string", [["a"], ["b"], ["c"], ["d"]])
    fill(dialog, made_up("Road", ["LineString(0 0, 60000 0)"]), plots, k=0, planar=True)
    fill(dialog, max_spacing="20 km")
    assert dialog.form.editors["max_offset"].spin.text() == "Auto"
    run(dialog)
    click(dialog.scenarios.duplicate)
    fill(dialog, exclude="d")
    dialog.results.setCurrentWidget(dialog.results.comparing)
    settle()
    assert dialog.results.comparing.table.model().listing.rows[:3] == [
        ["Sites", "3", "3"],
        ["Route farther than 10 km from a site", "9 km", "5 km"],
        ["Closest pair", "15 km", "15 km"],
    ]
