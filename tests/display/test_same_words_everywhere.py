"""Every output gives the same headline and facts, in plain words, and marks the same sites."""

import html
import re
import sqlite3
from contextlib import closing

import numpy as np
import openpyxl
import pytest

import dispersion_gis as dg
from dispersion_gis.engine.draw import palette
from dispersion_gis.engine.explain.facts import facts
from dispersion_gis.engine.explain.headline import headline
from dispersion_gis.engine.labels import with_labels
from dispersion_gis.engine.options import Options
from dispersion_gis.engine.result_table import Table
from dispersion_gis.engine.write import listing

from ..made_up import along, lines, road

PLOTS = along([0, 2000, 3000, 5000, 7500, 9000], name=list("ABCDEF"), footfall=[1, 4, 9, 2, 3, 5])
JARGON = re.compile(r"(?i)\b(costs?|floor|bottleneck|objective|bound|optimum|higher is better)\b")
PLANS = {
    "spread": {"k": 4},
    "summed spread": {"k": 4, "c": 2},
    "network": {"k": 4, "distance": "network"},
    "value": {"k": 3, "value": "footfall"},
    "demand": {"k": 3, "demand": PLOTS, "catchment": 1500, "existing": along([6000])},
    "coverage": {"max_spacing": 4000},
}
FOR_SPREAD = ("spread", "summed spread", "network")


def report_text(plan, folder):
    """Return the words of a plan's report, without the markup."""
    plan.to_file(folder / "plan.html")
    page = (folder / "plan.html").read_text("utf-8")
    text = re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL)
    return " ".join(html.unescape(text).split())


def picture_text(plan, folder):
    """Return the words of a plan's picture. Matplotlib repeats each text in an SVG comment."""
    plan.to_file(folder / "plan.svg")
    picture = (folder / "plan.svg").read_text("utf-8")
    return html.unescape(" ".join(re.findall(r"<!-- (.*?) -->", picture)))


def workbook_text(plan, folder):
    plan.to_file(folder / "plan.xlsx")
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    rows = [row for sheet in book for row in sheet.values]
    return " ".join(cell for row in rows for cell in row if isinstance(cell, str))


@pytest.mark.parametrize("text_of", [report_text, picture_text, workbook_text])
@pytest.mark.parametrize("kind", PLANS)
def test_each_output_has_the_headline_and_every_fact_and_no_jargon(kind, text_of, tmp_path):
    plan = dg.select_sites(road(), PLOTS, sweep="3..4", **PLANS[kind])
    text = text_of(plan, tmp_path)
    assert headline(plan._result) in text
    for fact in facts(plan._result):
        assert f"{fact.label} {with_labels(fact.text)}" in text

    if text_of is workbook_text:
        text = text.replace("bottleneck", "", 1)  # the name of a field of the layer "sites"
    assert JARGON.findall(text) == []


@pytest.mark.parametrize("kind", PLANS)
def test_the_closest_sites_are_red_only_in_a_plan_for_spread(kind, tmp_path):
    plan = dg.select_sites(road(), PLOTS, **PLANS[kind])
    plan.to_file(tmp_path / "plan.html")
    plan.to_file(tmp_path / "plan.gpkg")
    with closing(sqlite3.connect(tmp_path / "plan.gpkg")) as connection:
        query = "SELECT styleQML FROM layer_styles WHERE f_table_name = 'sites'"
        (qgis_style,) = connection.execute(query).fetchone()
    sites = listing.sites(plan._result, plan._output.tables["sites"], most=10)

    is_marked = kind in FOR_SPREAD
    assert plan.sites.bottleneck.any()  # the field is filled in every plan
    assert (palette.BOTTLENECK in (tmp_path / "plan.html").read_text("utf-8")) == is_marked
    assert (palette.BOTTLENECK in plan.explore().get_root().render()) == is_marked
    assert ("bottleneck" in qgis_style) == is_marked
    assert bool(sites.marked) == is_marked


@pytest.mark.parametrize(
    "figures",
    [
        {"objective_m": [100.0, 100.0, 0.0], "upper_bound_m": [100.0, 103.0, 5.0]},
        {"total_value": [100.0, 100.0, 0.0], "value_bound": [100.0, 103.0, 5.0]},
    ],
    ids=["spread", "total"],
)
def test_an_unproven_row_says_how_much_higher_the_best_may_be(figures):
    columns = {"k": [2, 3, 4], "optimal": [True, False, False], **figures}
    table = Table({name: np.array(cells) for name, cells in columns.items()})
    statuses = [row[-1] for row in listing.plans(table, Options(), most=3).rows]
    assert statuses == ["proven best", "the best possible is at most 3% higher", "not proven best"]


def test_a_corridor_and_a_k_without_a_plan_name_options_by_their_labels(tmp_path):
    roads = lines([(0, 0), (9000, 0)], [(0, 5000), (9000, 5000)])
    roads["road"] = ["south", "north"]
    plan = dg.select_sites(roads, PLOTS, 2, by="road", min_spacing=4000, sweep="2,5")
    text = workbook_text(plan, tmp_path)
    assert with_labels("[[min_spacing]]") in text
    assert "min_spacing" not in text
    assert "min_spacing" in " ".join(plan.sweep.note.dropna())


def test_the_report_keeps_notes_apart_from_warnings(tmp_path):
    plan = dg.select_sites(road(), PLOTS.assign(fid=1), max_spacing=1500)
    top, _, notes = report_text(plan, tmp_path).rpartition(" Notes ")
    warnings = plan._output.warnings
    assert warnings
    assert all(with_labels(warning) in top for warning in warnings)
    assert "fid → fid_in" in notes
    assert "fid → fid_in" not in top
