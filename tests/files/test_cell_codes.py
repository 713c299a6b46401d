"""Tables that are keyed by the codes of grid cells."""

import sys

import h3
import numpy as np
import pandas as pd
import pytest
import shapely

import dispersion_gis as dg
from tests.made_up import points, says

SITE = points([(4_321_500, 2_989_500)], crs=3035)
H3_CELL = h3.latlng_to_cell(50, 10, 8)


def plan_for(demand, site=SITE, catchment="2 km", **options):
    options.update(distance="straight", demand=demand, demand_field="people", catchment=catchment)
    return dg.select_sites(None, site, 1, **options)


def csv(tmp_path, text):
    path = tmp_path / "grid.csv"
    path.write_text(text)
    return path


@pytest.mark.parametrize(
    ("code", "west", "south", "size"),
    [
        ("CRS3035RES1000mN2989000E4321000", 4_321_000, 2_989_000, 1000),
        ("DE_CRS3035RES200mN2989200E4321400", 4_321_400, 2_989_200, 200),
        ("1kmN2989E4321", 4_321_000, 2_989_000, 1000),
        ("1kmE4321N2989", 4_321_000, 2_989_000, 1000),
        ("100mN29893E43217", 4_321_700, 2_989_300, 100),
        ("10kmN298E432", 4_320_000, 2_980_000, 10_000),
    ],
)
def test_a_code_becomes_its_square_and_counts_by_share(tmp_path, code, west, south, size):
    plan = plan_for(csv(tmp_path, f"GRD_ID;people\n{code};1000\n"))
    square = shapely.box(west, south, west + size, south + size)
    assert plan.demand.geometry[0].equals(square)
    assert plan.demand.GRD_ID[0] == code
    share = square.intersection(SITE.geometry[0].buffer(2000)).area / square.area
    assert plan.total_value == pytest.approx(1000 * share, rel=0.02)


def test_the_smallest_cells_win_over_larger_ones_and_over_other_numbers(tmp_path):
    text = (
        "parent,cell,x_llc,y_llc,people,men\n"
        "1kmN2989E4321,100mN29893E43217,4321700,2989300,50.0123,10.0071\n"
        "1kmN2989E4321,100mN29894E43217,4321700,2989400,50.0345,10.0029\n"
    )
    for crs in (None, 3035):
        assert plan_for(csv(tmp_path, text), demand_crs=crs).demand.area.tolist() == [10_000] * 2


def test_the_codes_may_be_the_index():
    table = pd.DataFrame({"people": [5]}, index=["1kmN2989E4321"])
    assert plan_for(table).total_value == 5


@pytest.mark.parametrize(
    ("shape", "catchment", "is_warned"),
    [
        (H3_CELL, 1000, True),
        (H3_CELL, 5000, False),
        ("POLYGON ((9 49, 11 49, 10 51, 9 49))", 5000, True),
    ],
)
def test_large_areas_that_count_at_their_coordinates_give_a_warning(shape, catchment, is_warned):
    table = pd.DataFrame({"area": [shape], "lon": 10.0, "lat": 50.0, "people": 5})
    plan = plan_for(table, catchment=catchment)
    assert says(plan.warnings, "counts wholly at its coordinates", "'area'") == is_warned


def test_a_row_without_a_code_is_reported_and_a_total_is_not_counted(tmp_path):
    rows = [f"1kmN2989E432{column},{10 + column}" for column in range(4)]
    text = "\n".join(["GRD_ID,people", *rows, "DE_unallocated,7"])
    plan = plan_for(csv(tmp_path, text), catchment="5 km")
    assert says(plan.warnings, "No usable position for 1 demand area", "DE_unallocated")
    assert plan.total_value == 46
    with_total = "\n".join(["GRD_ID,people", *rows, "Total,46"])
    assert len(plan_for(csv(tmp_path, with_total), catchment="5 km").demand) == 4


def test_codes_of_two_grids_are_refused():
    codes = ["CRS3035RES1000mN2989000E4321000", "CRS3067RES1000mN6666000E385000"]
    with pytest.raises(dg.InputError, match="several grids: EPSG 3035, 3067"):
        plan_for(pd.DataFrame({"id": codes, "people": [1, 2]}))


@pytest.mark.parametrize("code", [H3_CELL, H3_CELL.upper(), int(H3_CELL, 16)])
def test_an_h3_index_becomes_its_hexagon(tmp_path, code):
    site = points([h3.cell_to_latlng(H3_CELL)[::-1]], crs=4326)
    frame = pd.DataFrame({"h3": [code], "people": [1000]})
    for demand in (frame, csv(tmp_path, frame.to_csv(index=False))):
        share = np.pi * 300**2 / h3.cell_area(H3_CELL, "m^2")
        assert plan_for(demand, site, 300).total_value == pytest.approx(1000 * share, rel=0.02)


def test_a_hexagon_on_the_date_line_stays_small():
    cell = h3.latlng_to_cell(-17, 180, 5)
    plan = plan_for(pd.DataFrame({"h3": [cell], "people": [9]}), points([(180, -17)], 4326), 30_000)
    assert plan.total_value == 9


def test_without_the_h3_package_the_error_says_how_to_add_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "h3", None)
    table = pd.DataFrame({"h3": [H3_CELL], "people": [5]})
    with pytest.raises(dg.InputError, match="pip install h3"):
        plan_for(table)

    with_coordinates = table.assign(lon=10.0, lat=50.0)
    assert plan_for(with_coordinates).demand.geom_type.tolist() == ["Point"]
