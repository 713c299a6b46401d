"""No-data codes, expressions and the sites' names follow the same rules as in the library."""

import pytest
from driving import made_up
from planning import plugin, saved_plan

FIELDS = (
    "&field=name:string&field=nom_station:string&field=sales:double&field=rent:string"
    "&field=opened:date"
)
ROWS = [
    ["Same", "A", -666666666, "1", "2020-01-01"],
    ["Same", "B", 5000, "$1,200.50", "2021-01-01"],
    ["Same", "C", 7000, "ask", "2022-01-01"],
    ["Same", "D", 1, "10000", "2023-01-01"],
]


def plan_for(tmp_path, value):
    """Return the result, the output and the saved layers of a plan for this value."""
    road = made_up("Road", ["LineString(0 0, 9000 0)"])
    shapes = [f"Point({x} 20)" for x in (0, 3000, 6000, 9000)]
    plots = made_up("Plots", shapes, FIELDS, ROWS)
    inputs = {"route": road, "candidates": plots}
    return saved_plan(tmp_path / "plan.gpkg", inputs, k=2, value=value, min_cost=0)


@pytest.mark.parametrize("value", ["sales", '"Sales"'])
def test_a_no_data_code_is_left_out(tmp_path, value):
    _, output, _ = plan_for(tmp_path, value)
    assert output.tables["candidates"].columns["status"][0] == "no value: no-data code -666666666"


def test_a_constant_column_names_no_site(tmp_path):
    result, _, _ = plan_for(tmp_path, "sales")
    assert result.survey.candidates.places.names == ["A", "B", "C", "D"]


def test_a_name_with_another_sign_is_no_field(tmp_path):
    with pytest.raises(plugin("dispersion_gis.engine").InputError, match="no such attribute"):
        plan_for(tmp_path, '"-sales" + 1')


def test_an_expression_s_attributes_are_read_as_amounts(tmp_path):
    result, output, _ = plan_for(tmp_path, "sales - rent")
    assert result.total_value == (5000 - 1200.5) + (1 - 10000)
    assert output.tables["candidates"].columns["status"].tolist() == [
        "no value: sales: no-data code -666666666",
        "selected",
        "no value: rent: cannot read 'ask'",
        "selected",
    ]


def test_an_expression_still_sees_dates_and_text(tmp_path):
    result, _, _ = plan_for(tmp_path, "year(opened) + if(nom_station = 'A', 100, 0)")
    assert result.total_value == (2020 + 100) + 2023


def test_a_constant_column_labels_no_site_on_the_map(tmp_path):
    _, _, layers = plan_for(tmp_path, "sales")
    assert "nom_station" in layers["sites"].labeling().settings().fieldName
