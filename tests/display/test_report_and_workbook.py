"""What people read: the report, the workbook, and distances in their own unit."""

import datetime
import html
import re

import openpyxl
import pandas as pd
import pyogrio
import pytest

import dispersion_gis as dg
from dispersion_gis.engine.options import Options

from ..made_up import along, command, lines, points, road

MILE = 1609.344
METRIC = re.compile(r"\d\s?k?m\b|\bkm\b")
PLOTS = along(
    [0, 3000, 5000, 9000],
    name=list("ABCD"),
    Note=["x", "y", "z", "w"],
    rent=[12_500, 900, None, 31_000.5],
    zip=[90210, 60601, 60602, 60603],
    footfall=[10, 40, 20, 30],
)


def written(plan, path):
    plan.to_file(path)
    return path


def prose(page):
    text = re.sub(r"<style>.*?</style>|<[^>]*>", " ", page.read_text("utf-8"), flags=re.DOTALL)
    return " ".join(html.unescape(text).split())


def troubled_plan(**options):
    """Return a plan with many messages. It has a bridge, a branch, gaps and far places."""
    route = lines([(0, 0), (20_000, 0)], [(20_300, 0), (60_000, 0)], [(9000, 0), (9000, 8000)])
    xy = [(0, 10), (9000, -20), (15_000, 4000), (21_000, 0), (58_000, 0), (30_000, 9000)]
    plots = points(xy, name=list("ABCDEF"), footfall=[5, 1, 9, 2, 3, None])
    stores = points([(16_000, 6000), (50_000, 100)], name=["Far", "Near"])
    rules = {"max_offset": 5000, "min_spacing": 3000, "value": "footfall", "require": "C"}
    return dg.select_sites(route, plots, existing=stores, **rules, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"k": 3, "tradeoff": True, "sweep": "2..9"},
        {"max_spacing": 14_000},
        {"k": 3, "distance": "network"},
    ],
    ids=["route", "gaps", "network"],
)
def test_miles_leave_no_kilometre_anywhere(options, tmp_path):
    plan = troubled_plan(units="mi", **options)
    report = prose(written(plan, tmp_path / "plan.html"))
    book = openpyxl.load_workbook(written(plan, tmp_path / "plan.xlsx"))
    rows = [row for sheet in book for row in sheet.values]
    cells = [cell for row in rows for cell in row if isinstance(cell, str)]
    chart = re.findall(r"<!-- (.*?) -->", written(plan, tmp_path / "plan.svg").read_text("utf-8"))
    assert len(plan.warnings) >= 4
    for text in (repr(plan), report, " ".join(cells), " ".join(chart)):
        assert " mi" in text
        assert METRIC.findall(text) == []
    in_metres = troubled_plan(**options)
    assert METRIC.search(repr(in_metres))
    assert plan.sites.cost_m.tolist() == in_metres.sites.cost_m.tolist()

    names = [spec.name for spec in Options.specs() if "_" in spec.name]
    assert any(name in repr(plan) for name in names)
    assert [name for name in names if name in report] == []


@pytest.mark.parametrize(
    "options",
    [
        {"k": 3, "min_spacing": "5 mi"},
        {"min_cost": "20 mi"},
        {"k": 1, "max_spacing": "2 mi"},
        {"k": 2, "min_spacing": "2 mi", "require": ["A", "B"]},
        {"k": 3, "min_spacing": "5 mi", "distance": "network"},
        {"value": "footfall", "min_spacing": "9 mi", "distance": "network"},
        {"k": 1, "min_spacing": "9 mi", "existing": along([4000])},
    ],
)
def test_errors_speak_miles(options):
    with pytest.raises(dg.InfeasibleError, match=r"\d mi\b") as caught:
        dg.select_sites(road(), PLOTS, units="mi", **options)
    assert METRIC.findall(str(caught.value)) == []
    assert not re.search("None|most 0", str(caught.value))


def test_the_report_has_a_title_a_date_and_chosen_columns(tmp_path):
    plan = dg.select_sites(road(), PLOTS, 4, title="North <b>", columns="RENT, zip")
    days = [datetime.date.today() - datetime.timedelta(days) for days in (0, 1)]
    page = written(plan, tmp_path / "plan.html")
    assert "<title>North &lt;b&gt;</title>" in page.read_text("utf-8")
    assert any(f"North <b> {day}" in prose(page) for day in days)
    for part in ("Name rent zip At km", "A 12,500 90210 ", "C 60602 ", "D 31,000.5 60603 "):
        assert part in prose(page)
    dated = dg.select_sites(road(), PLOTS, 2, date="3 May 2027")
    assert "Site plan 3 May 2027" in prose(written(dated, tmp_path / "dated.html"))
    with pytest.raises(dg.InputError, match=r"columns names 'rnet'.*rent"):
        dg.select_sites(road(), PLOTS, 2, columns=["rnet"])


def test_a_warning_that_changes_the_meaning_stands_above_the_map(tmp_path):
    page = written(troubled_plan(k=3), tmp_path / "plan.html").read_text("utf-8")
    assert "Closer in a straight line" in page.partition("<svg")[0]


def test_the_workbook_leads_with_the_result_and_keeps_every_column(tmp_path):
    plan = dg.select_sites(road(), PLOTS, 2, value="footfall", units="mi", title="=1+1")
    sheets = pd.read_excel(written(plan, tmp_path / "plan.xlsx"), None, engine="openpyxl")
    assert list(sheets) == ["sites", "summary", "assumptions", "warnings"]
    sites = sheets["sites"]
    assert list(sites)[:4] == ["No.", "Site name", "Site footfall", "At mi"]
    assert sites["To nearest mi"].tolist() == [round(9000 / MILE, 3)] * 2
    own = pd.DataFrame(plan.sites.drop(columns="geometry")).reset_index(drop=True)
    own["neighbours"] = own["neighbours"].astype("int64")  # as pandas reads it
    pd.testing.assert_frame_equal(sites[list(own)], own, check_dtype=False)
    assert sheets["summary"].columns[0] == "=1+1"
    assert dict(sheets["summary"].to_numpy())["Total footfall"] == 40
    assert dict(sheets["assumptions"].to_numpy())["Spread to keep"] == "80% of the widest possible"
    assert pyogrio.read_dataframe(tmp_path / "plan.xlsx", layer="sites").shape == sites.shape


def test_the_workbook_can_be_given_back_as_the_sites(tmp_path):
    plan = dg.select_sites(road(), PLOTS, 3)
    again = dg.evaluate(road(), PLOTS, written(plan, tmp_path / "plan.xlsx"))
    assert again.sites.name.tolist() == plan.sites.name.tolist()


def test_dates_and_odd_text_arrive_in_the_workbook(tmp_path):
    given = {
        "day": [datetime.date(2024, 2, 29), datetime.date(1850, 1, 2)],
        "stamp": pd.to_datetime(["2024-05-06 07:08:09", None]),
        "text": [" a\r\nb <&> ", "_x0041_"],
        "flag": [True, False],
    }
    path = written(dg.select_sites(road(), along([0, 9000], **given), 2), tmp_path / "plan.xlsx")
    header, *rows = openpyxl.load_workbook(path).active.values
    read = dict(zip(header, map(list, zip(*rows))))
    assert read["day"] == [datetime.datetime(2024, 2, 29), "1850-01-02"]
    assert read["stamp"] == [datetime.datetime(2024, 5, 6, 7, 8, 9), None]
    assert (read["text"], read["flag"]) == (given["text"], given["flag"])


def test_the_demo_shows_people_beside_spread(tmp_path):
    printed = command("demo", tmp_path).stdout
    spread, people = printed.split("with the most people")
    assert "Vienna" not in spread
    assert "total population of 198,362" in spread
    assert all(word in people for word in ("Vienna", "Budapest", "Belgrade", "5.16 million"))
