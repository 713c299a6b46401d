"""Numbers in the report and the workbook are shown as they are."""

import re
from decimal import Decimal

import openpyxl
import pytest

import dispersion_gis as dg

from ..made_up import along, command, road


def report_table(plan, path, heading):
    """Return the rows of the table under a heading, each as a dict."""
    plan.to_file(path)
    section = path.read_text("utf-8").partition(f"<h2>{heading}</h2>")[2].partition("</table>")[0]
    header, *rows = (re.findall(r">([^<]*)</t[hd]>", row) for row in section.split("</tr>")[:-1])
    return [dict(zip(header, row)) for row in rows]


def cells_of(path):
    return {head.value: cells for head, *cells in openpyxl.load_workbook(path).active.columns}


def test_a_replacement_before_its_site_shows_its_shift(tmp_path):
    plan = dg.select_sites(road(50_000), along([0, 35_000, 50_000]), 2)
    rows = report_table(plan, tmp_path / "plan.html", "If a site falls through")
    shifts = [(row["Shift km"], row["Direction"]) for row in rows]
    assert shifts == [("35.0", "forward"), ("15.0", "back")]


def test_existing_sites_show_their_offset(tmp_path):
    plan = dg.select_sites(road(), along([0, 9000]), 2, existing=along([5000], offset=250))
    (row,) = report_table(plan, tmp_path / "plan.html", "Existing sites")
    assert row["Offset km"] == "0.250"


def test_a_small_value_beside_a_large_one_is_not_zero(tmp_path):
    plan = dg.select_sites(road(), along([0, 9000], sales_m=[0.4, 1500.125]), 2, value="sales_m")
    assert report_table(plan, tmp_path / "plan.html", "Sites")[0]["Sales_m"] == "0.40"
    plan.to_file(tmp_path / "plan.xlsx")
    cells = cells_of(tmp_path / "plan.xlsx")["Site sales_m"]
    assert [cell.value for cell in cells] == [0.4, 1500.125]


def test_a_small_plan_is_listed_in_metres_but_its_workbook_keeps_kilometres(tmp_path):
    plan = dg.select_sites(road(), along([0, 400, 1100]), 3)
    rows = report_table(plan, tmp_path / "plan.html", "Sites")
    assert [row["To nearest m"] for row in rows] == ["400", "400", "700"]
    plan.to_file(tmp_path / "plan.xlsx")
    cells = cells_of(tmp_path / "plan.xlsx")["To nearest km"]
    assert [cell.value for cell in cells] == [0.4, 0.4, 0.7]


@pytest.mark.parametrize("job", [["select", "-k", "2"], ["locate"]])
def test_only_our_columns_are_shown_as_whole_metres(tmp_path, job):
    road().to_file(tmp_path / "road.gpkg")
    along([0, 9000], sales_m=[0.4, 2.5], offset_m=[0.4, 2.5]).to_file(tmp_path / "plots.gpkg")
    command(*job, "road.gpkg", "plots.gpkg", "-o", "out.xlsx", cwd=tmp_path)
    cells = cells_of(tmp_path / "out.xlsx")
    for name in ("sales_m", "offset_m_in"):
        assert (cells[name][0].value, cells[name][0].number_format) == (0.4, "General")
    assert cells["chainage_m"][0].number_format == "#,##0"


def test_numbers_are_numbers_and_text_is_text_in_the_workbook(tmp_path):
    columns = {
        "price": [Decimal("1.10"), Decimal("-0.4")],
        "serial": [Decimal("12345678901234567890"), Decimal("NaN")],
        "mixed": [1.5, "ask"],
        "version": ["1.10", "007"],
    }
    plan = dg.select_sites(road(), along([0, 9000], **columns), 2, time_limit=2.5)
    plan.to_file(tmp_path / "plan.xlsx")
    cells = cells_of(tmp_path / "plan.xlsx")
    assert {name: [cell.value for cell in cells[name]] for name in columns} == {
        "price": [1.1, -0.4],
        "serial": ["12345678901234567890", None],
        "mixed": [1.5, "ask"],
        "version": ["1.10", "007"],
    }
    settings = dict(openpyxl.load_workbook(tmp_path / "plan.xlsx")["assumptions"].values)
    assert settings["Time limit (seconds)"] == 2.5
