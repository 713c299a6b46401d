"""Numbers as people type them, and the rows of units and totals around them."""

import openpyxl
import pandas as pd
import pytest

import dispersion_gis as dg
from dispersion_gis.engine.read import read_amounts

from ..made_up import says
from .tables import LAT, LON, NAMES, PLACES, ROAD, table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FOOTFALL = [950, 21_200, 4150, 1_118_000, 30_500, 12_019, 64_300]
BEST = 21_200 + 1_118_000 + 64_300  # of three sites that are 15 km apart
TO_FULL_WIDTH = str.maketrans("0123456789,", "０１２３４５６７８９，")


def plan_for(source, **options):
    return dg.select_sites(ROAD, source, 3, value="footfall", min_cost="15 km", **options)


def sheet(tmp_path, cells, **rows):
    columns = {"no": range(1, 8), "name": NAMES, "lat": LAT, "lon": LON, "footfall": cells}
    return table(tmp_path / "sites.csv", columns, **rows)


@pytest.mark.parametrize(
    "style",
    [
        "{:,}".format,
        "${:,.2f}".format,
        "USD {:,}".format,
        "{:.6E}".format,
        lambda n: f"{n:,}".replace(",", "."),
        lambda n: f"{n:,}".replace(",", ".") + ",00 €",
        lambda n: f"{n:,} zł".replace(",", "\u202f"),
        lambda n: f"CHF {n:,}.–".replace(",", "’"),
        lambda n: f"{n:,}円".translate(TO_FULL_WIDTH),
        lambda n: str(n).translate(str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩")),
        lambda n: f"₹{n:,}".replace("1,118", "11,18"),
    ],
)
def test_a_column_of_numbers_in_any_style(tmp_path, style):
    path = sheet(tmp_path, list(map(style, FOOTFALL)))
    plan = plan_for(path)
    assert (plan.total_value, plan.candidates.footfall.tolist()) == (BEST, FOOTFALL)
    layer = PLACES.assign(footfall=list(map(style, FOOTFALL)))
    assert plan_for(layer).total_value == BEST
    for source in (path, layer):
        for where in ("footfall > 20000", "20000 < CAST(footfall AS REAL)"):
            assert dg.locate(ROAD, source, where=where).footfall.size == 4


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["(1,200.50)", "−3", "4-", "-$5"], [-1200.5, -3, -4, -5]),
        (["12 %", "7,5%"], [12, 7.5]),
        (["5 km", "6 km", "300 m"], [5, 6, None]),
        (["$5", "$6", "€7", "8"], [5, 6, None, 8]),
        (["900", "1.2k", "3 million", "about 5", "#DIV/0!", "inf", "1-2"], [900, *[None] * 6]),
        (["2024-01-02", "1.2.2024", "1,23,4", "12:30"], [None] * 4),
    ],
)
def test_what_is_no_number_is_never_guessed(cells, values):
    amounts = read_amounts(cells)
    assert [None if pd.isna(value) else value for value in amounts.values] == values
    assert set(amounts.reasons) == {row for row, value in enumerate(values) if value is None}


@pytest.mark.parametrize(
    ("cells", "first", "warning_count"),
    [
        (["1,234", "2,345"], 1234, 1),
        (["1.234", "2.345"], 1.234, 1),
        (["1.230", "950"], 1230, 1),
        (["1,234", "2,5"], 1.234, 0),
        (["1.234", "0.345"], 1.234, 0),
        (["1.234", "2.345.678"], 1234, 0),
    ],
)
def test_a_guessed_decimal_mark_gets_a_warning(tmp_path, cells, first, warning_count):
    cells = (cells * 4)[:7]
    for source in (sheet(tmp_path, cells), PLACES.assign(footfall=cells)):
        plan = plan_for(source, require="Alder")
        assert plan.sites.site_value.iloc[0] == first
        assert sum("was read as" in text for text in plan.warnings) == warning_count


def test_thousands_as_text_in_excel(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "latitude", "longitude", "footfall", "zip"])
    cells = ["9,800", "21,200", "4,150", "118,000", "30,500", "12,019", "64,300"]
    for row, cell in enumerate(cells):
        book.active.append([f"Plot {row}", float(LAT[row]), float(LON[row]), cell, f"0{row}100"])
    book.save(tmp_path / "plots.xlsx")
    plan = dg.select_sites(ROAD, tmp_path / "plots.xlsx", 3, where="footfall > 20000")
    assert plan.candidates.zip.tolist() == ["01100", "03100", "04100", "06100"]
    assert says(plan.warnings, "'footfall', '9,800' was read as 9800")


def test_a_word_among_the_numbers_is_left_out_and_named(tmp_path):
    path = sheet(tmp_path, [*FOOTFALL[:3], "tbd", *FOOTFALL[4:]])
    assert says(plan_for(path).warnings, "Dunlin (cannot read 'tbd')")
    frame = dg.locate(ROAD, path, where="footfall < 5000")
    assert frame.name.tolist() == ["Alder", "Cedar"]
    assert says(frame.attrs["warnings"], "no number in 1 row", "'tbd'")
    assert dg.locate(ROAD, path, where="footfall = 'tbd'").name.tolist() == ["Dunlin"]


SUMS = [sum(map(float, axis)) for axis in (LAT, LON)]


@pytest.mark.parametrize(
    "total",
    [
        ["Total", "", "", "", sum(FOOTFALL)],
        ["", "合計", "-", "-", f"{sum(FOOTFALL):,}"],
        ["Samtals", "", "", "", sum(FOOTFALL)],
        [28, "Summe", *SUMS, sum(FOOTFALL)],
        ["", "All sites", SUMS[0] / 7, SUMS[1] / 7, sum(FOOTFALL)],
        ["", "Grand total", LAT[0], LON[0], sum(FOOTFALL)],
    ],
)
def test_units_and_totals_are_no_places(tmp_path, total):
    units = ["", "", "°N", "°E", "people a day"]
    path = sheet(tmp_path, FOOTFALL, before=[["Sites"]], under=[units], after=[[], total])
    plan = plan_for(path)
    assert (plan.total_value, plan.candidates.no.tolist()) == (BEST, [*range(1, 8)])
    assert says(plan.warnings, "row of units")
    assert says(plan.warnings, "total of other rows")
    assert {"row_of_units", "row_of_totals"} <= {note.code for note in plan._output.notes}
    served = dg.select_sites(ROAD, PLACES, 2, demand=path, demand_field="footfall", catchment=1e5)
    assert served.total_value == sum(FOOTFALL)


def test_a_total_in_a_layer_or_a_frame_is_left_out_too():
    rows = pd.concat([PLACES, PLACES[:1].assign(name="TOTAL")], ignore_index=True)
    layer = rows.assign(footfall=[*FOOTFALL, sum(FOOTFALL)])
    frame = pd.DataFrame(layer.drop(columns="geometry")).assign(
        lon=[*LON, LON[0]], lat=[*LAT, LAT[0]]
    )
    for source in (layer, frame):
        plan = plan_for(source)
        assert plan.total_value == BEST
        assert says(plan.warnings, "TOTAL (a total of other rows)")


def test_filling_stations_called_total_stay(tmp_path):
    columns = {"id": range(7), "name": ["Total"] * 7, "lat": LAT, "lon": LON, "footfall": FOOTFALL}
    plan = plan_for(table(tmp_path / "sites.csv", columns))
    assert (len(plan.candidates), plan.total_value) == (7, BEST)


def test_a_total_that_no_longer_adds_up():
    rows = pd.concat([PLACES, PLACES[:1].assign(name="Total")], ignore_index=True)
    filtered = plan_for(rows.assign(footfall=[*FOOTFALL, sum(FOOTFALL)]), where="footfall > 1000")
    assert filtered.total_value == BEST
    stale = plan_for(rows.assign(footfall=[*FOOTFALL, sum(FOOTFALL) - 950]))
    assert says(stale.warnings, "If that row is a total")


@pytest.mark.parametrize(
    "units",
    [
        ["", "text", "Dezimalgrad", "Dezimalgrad", "Personen"],
        ["Unit:", "", "", "", "people"],
        ["", "", "WGS84", "WGS84", "1000 EUR"],
        ["", "", "", "", "m2"],
    ],
)
def test_rows_of_units(tmp_path, units):
    plan = plan_for(sheet(tmp_path, FOOTFALL, under=[units]))
    assert plan.candidates.footfall.tolist() == FOOTFALL


def test_one_typing_error_does_not_turn_thousands_into_decimals():
    amounts = read_amounts(["1,200", "6,000", "4,5", "700"])
    assert amounts.values.tolist() == [1200, 6000, 4.5, 700]
    assert says(map(str, amounts.notes), "'6,000' was read as 6000")
    assert read_amounts(["1,200", "0,500"]).values.tolist() == [1.2, 0.5]


def test_a_currency_may_be_a_sign_or_a_code_and_a_dash_is_its_zero():
    amounts = read_amounts(["5000 €", "9000 EUR", " - € ", "$ -"])
    assert amounts.values.tolist() == [5000, 9000, 0, 0]


def test_sheets_in_different_currencies_get_a_warning(tmp_path):
    with pd.ExcelWriter(tmp_path / "sites.xlsx") as book:
        for name, sign, rows in (("AT", "€", slice(4)), ("HU", "Ft", slice(4, 7))):
            cells = [f"{number} {sign}" for number in FOOTFALL]
            own = pd.DataFrame({"lat": LAT, "lon": LON, "footfall": cells})[rows]
            own.to_excel(book, sheet_name=name, index=False)
    plan = plan_for(tmp_path / "sites.xlsx", layer=["AT", "HU"])
    assert says(map(str, plan._output.warnings), "different currencies (EUR, HUF)")


def test_a_row_of_averages_above_the_total_is_no_site(tmp_path):
    rows = pd.DataFrame({"lat": LAT, "lon": LON, "footfall": FOOTFALL}, dtype=float)
    rows.insert(0, "name", NAMES)
    rows.loc[7] = ["Average", *rows.mean(numeric_only=True)]
    rows.loc[8] = ["Total", None, None, sum(FOOTFALL)]
    rows.to_csv(tmp_path / "sites.csv", index=False)
    assert plan_for(tmp_path / "sites.csv").candidates.name.tolist() == list(NAMES)


def test_a_guessed_decimal_mark_is_only_a_note_if_the_column_is_not_used(tmp_path):
    path = sheet(tmp_path, ["1,234"] * 7)
    unused = dg.select_sites(ROAD, path, 3)._output
    assert says(map(str, unused.notes), "'1,234' was read as 1234")
    assert not unused.warnings
    assert says(map(str, plan_for(path)._output.warnings), "'1,234' was read as 1234")


@pytest.mark.parametrize("cells", [["3.000E+03", "1.7E+01"], ["3,000E+03", "1,700E+01"]])
def test_the_mark_before_an_exponent_is_a_decimal_mark(cells):
    amounts = read_amounts(cells)
    assert (amounts.values.tolist(), amounts.notes) == ([3000, 17], ())
