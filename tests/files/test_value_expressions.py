"""A value is an attribute or an SQL expression. A name never changes its meaning on the way."""

import json

import pytest

import dispersion_gis as dg

from ..made_up import along, command, road, says
from .tables import LAT, LON, NAMES, ROAD, table

POSITIONS = [0, 3000, 6000, 9000]


def plots(**columns):
    return along(POSITIONS, name=list("ABCD"), **columns)


def usable(value, **columns):
    """Return the value of each plot that has one, the statuses of the others, and the warnings."""
    frame = plots(**columns)
    plan = dg.select_sites(road(), frame, 1, value=value, min_cost=0)
    status = dict(zip(frame.name, plan.candidates.status))
    reasons = {name: text for name, text in status.items() if text.startswith("no value")}
    plan = dg.select_sites(road(), frame, len(frame) - len(reasons), value=value, min_cost=0)
    return dict(zip(plan.sites.name, plan.sites.site_value)), reasons, plan.warnings


def test_a_minus_on_the_command_line_picks_the_cheapest(tmp_path):
    ROAD.to_file(tmp_path / "road.geojson")
    rents = [900, 100, 900, 900, 900, 200, 800]
    table(tmp_path / "plots.csv", {"name": NAMES, "rent": rents, "lon": LON, "lat": LAT})
    line = "select road.geojson plots.csv -k 2 --min-cost 20km --value=-rent --json"
    done = command(*line.split(), cwd=tmp_path)
    assert json.loads(done.stdout)["total_value"] == -300


@pytest.mark.parametrize(
    ("typed", "title"),
    [
        ("Age <65", "Age 65"),
        ("Age 65", "Age 65+"),
        ("Age <65", "Age >65"),
        ("share", "share %"),
        ("sales-rent", "sales_rent"),
        ("sales/area", "sales area"),
        ("PM2.5", "PM2_5"),
        ("abs(x)", "abs_x"),
        ("x ≠ 1", "x = 1"),
    ],
)
@pytest.mark.parametrize("option", ["value", "name_field", "columns"])
def test_a_sign_is_part_of_a_name(option, typed, title):
    with pytest.raises(dg.InputError, match="no such attribute"):
        dg.select_sites(road(), plots(**{title: [1, 2, 3, 4]}), 2, **{option: typed})


def test_a_sign_is_part_of_the_name_of_a_coordinate(tmp_path):
    path = table(tmp_path / "plots.csv", {"name": NAMES, "lon": LON, "lat": LAT})
    with pytest.raises(dg.InputError, match="no input has both columns"):
        dg.locate(ROAD, path, x_field="-lon", y_field="lat")


@pytest.mark.parametrize(
    ("typed", "title"),
    [
        ("total sales", "Total_Sales"),
        ("total_sales", "TotalSales"),
        ("sales_eur", "Sales (EUR)"),
        ("drive time", "Drive-time"),
        ("age < 65", "Age <65"),
        ("bevolkerung", "Bevölkerung"),
        ('"Net sales"', "Net sales"),
    ],
)
def test_another_spelling_of_a_name_is_found(typed, title):
    values, _, _ = usable(typed, **{title: [1, 2, 3, 5]})
    assert list(values.values()) == [1, 2, 3, 5]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("sales - rent", [5, 7, -9999, 0]),
        ("SALES / rent", [3.5, 4.5, 0.0001, 1]),
        ("1 / 2 * sales", [3.5, 4.5, 0.5, 2]),
        ('"änderung" * 2', [2, 4, 6, 8]),
        ('"Änderung" + [a/b]', [2, 3, 4, 5]),
        ("sales * (kind = 'a/b')", [7, 0, 0, 0]),
        ("CASE kind WHEN 'mall' THEN sales ELSE 1 END", [1, 9, 1, 4]),
        ("sales * (upper(kind) IN ('MALL', 'X'))", [0, 9, 0, 4]),
        ("sales * (zip LIKE '0%')", [7, 0, 0, 4]),
        ("sales - price", [-1193, 4.5, 351, 1]),
    ],
)
def test_expressions(expression, expected):
    columns = {
        "sales": [7, 9, 1, 4],
        "rent": [2, 2, 10_000, 4],
        "Änderung": [1, 2, 3, 4],
        "a/b": [1, 1, 1, 1],
        "kind": ["a/b", "mall", "street", "mall"],
        "zip": ["01234", "12345", "K1A", "09999"],
        "price": ["1,200", "$4.50", "(350)", "3"],
        "ale": [None, "x", -9999, 1],  # part of the word sales, but no operand
    }
    values, _, _ = usable(expression, **columns)
    assert list(values.values()) == pytest.approx(expected)


def test_an_attribute_beats_the_expression_that_it_looks_like():
    columns = {"sales": [9] * 4, "rent": [1] * 4, "sales - rent": [1, 2, 3, 5]}
    values, _, _ = usable("sales - rent", **columns)
    assert list(values.values()) == [1, 2, 3, 5]


def test_an_expression_that_looks_like_an_attribute_is_pointed_out():
    values, _, warnings = usable("pop-2020", pop=[2021] * 4, pop_2020=[5] * 4)
    assert set(values.values()) == {1}
    assert says(warnings, "as an expression", "'pop_2020'")


@pytest.mark.parametrize(
    "expression",
    [
        "sales / rent",
        "sales / CAST(rent AS REAL)",
        "sales / replace(rent, '$', '')",
        "sales / abs(rent) * (rent <> 'free')",
    ],
)
@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        (None, "rent: empty"),
        ("ask", "rent: cannot read 'ask'"),
        ("-9999", "rent: no-data code -9999"),
        ("0", "divides by zero"),
    ],
)
def test_a_row_without_a_number_is_left_out(expression, cell, reason):
    values, reasons, warnings = usable(expression, sales=[6] * 4, rent=["1", cell, "2", "3"])
    assert values == {"A": 6, "C": 3, "D": 2}
    assert reason in reasons["B"]
    assert says(warnings, "Left out", reason)


def test_an_else_does_not_hide_a_cell_without_a_number():
    expression = "CASE WHEN rent > 5 THEN 1 ELSE 2 END"
    values, reasons, warnings = usable(expression, rent=[9, "ask", -9999, None])
    assert values == {"A": 1, "D": 2}
    assert list(reasons) == ["B", "C"]
    assert says(warnings, "1 row in which 'rent' is empty")


def test_an_expression_may_say_what_a_blank_a_word_or_a_code_stands_for():
    values, _, warnings = usable("10 - coalesce(rent, 0)", rent=[1, None, 2, 4])
    assert (values["B"], warnings) == (10, [])
    values, _, warnings = usable("10 - coalesce(rent, 0)", rent=[1, -9999, 2, 4])
    assert values["B"] == 10
    assert says(warnings, "as empty", "-9999")
    expression = "CASE WHEN rent = 'free' THEN 0 WHEN rent = -9999 THEN 7 ELSE rent END"
    values, _, _ = usable(expression, rent=["$5", "free", "-9999", "ask"])
    assert values == {"A": 5, "B": 0, "C": 7}


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("salse", "no such attribute.*Use one of: name, sales"),
        ("2021", "no such attribute"),
        ("sales - rnet", "no such column: rnet"),
        ('sales - "rnet"', 'no attribute "rnet"'),
        ("sales - oid", 'no attribute "oid"'),
        ("sales - 'rent'", "single quotes"),
        ("sales --rent", "comment"),
        ("sales / max(sales)", "one result for each row"),
        ("sales - name", "name: cannot read 'A'"),
        ("Rent - rent", "several attributes"),
    ],
)
def test_likely_mistakes_are_refused(expression, message):
    frame = plots(sales=[1, 2, 3, 5], rent=[1] * 4, Rent=[2] * 4)
    with pytest.raises(dg.InputError, match=message):
        dg.select_sites(road(), frame, 2, value=expression)


def test_given_sites_use_their_own_attributes_or_those_of_their_candidate():
    candidates = plots(sales=[10, 20, 30, 45], rent=[1, 2, 3, 4])
    own = along([0, 8000], sales=[0, 100], rent=[0, 7])
    assert dg.evaluate(road(), candidates, own, value="sales - rent").total_value == 9 + 93
    bare = along([0, 9000])
    assert dg.evaluate(road(), candidates, bare, value="sales - rent").total_value == 9 + 41
    with pytest.raises(dg.InputError, match="needs its own"):
        dg.evaluate(road(), candidates, own.drop(columns="rent"), value="sales - rent")


def test_demand_may_be_an_expression():
    demand = along([0, 9000], people=[100, 50], share=[0.1, 0.5])
    options = {"demand": demand, "demand_field": "people * share", "catchment": 100}
    assert dg.select_sites(road(), plots(), 1, **options).total_value == 25


def test_a_filter_divides_as_sqlite_does_and_says_where_that_matters():
    frame = plots(sales=[5, 4, 7, 6], area=[2, 2, 2, 2])
    plan = dg.select_sites(road(), frame, 2, where="sales / area > 2")
    assert plan.candidates.name.tolist() == ["C", "D"]
    assert says(plan.warnings, "decides for 1 row", "sales * 1.0 / area > 2")
    plan = dg.select_sites(road(), frame, 2, where="sales * 1.0 / area > 2")
    assert (plan.candidates.name.tolist(), plan.warnings) == (["A", "C", "D"], [])


def test_a_quoted_name_in_a_filter_is_never_text():
    frame = plots(Änderung=[5, 0, 5, 0])
    assert dg.locate(road(), frame, where='"änderung" > 2').name.tolist() == ["A", "C"]
