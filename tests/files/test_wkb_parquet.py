"""Parquet with a plain column of WKB is read, as DuckDB and pyarrow export it from Overture."""

import json

import geopandas as gpd
import pyarrow as pa
import pyarrow.parquet
import pytest
import shapely

import dispersion_gis as dg

from .tables import NAMES, PLACES, ROAD, located

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def parquet(path, **columns):
    pyarrow.parquet.write_table(pa.table(columns), path)
    return path


def wkb(frame, **options):
    return shapely.to_wkb(frame.geometry.array, **options).tolist()


def nested(count):
    """Return columns with a struct, a list of structs and a map."""
    return {
        "names": [{"primary": name, "rules": None} for name in NAMES[:count]],
        "sources": [[{"dataset": "made up", "between": [0.0, 0.5]}]] * count,
        "common": pa.array([[("de", "Ort")]] * count, pa.map_(pa.string(), pa.string())),
        "bbox": [{"xmin": 1.0, "xmax": 2.0, "ymin": 3.0, "ymax": 4.0}] * count,
    }


@pytest.mark.parametrize("as_hex", [False, True])
@pytest.mark.parametrize("title", ["geometry", "st_aswkb(geometry)"])
def test_wkb_gives_the_route_and_the_places(tmp_path, title, as_hex):
    route = parquet(tmp_path / "a.parquet", **{title: wkb(ROAD, hex=as_hex)}, **nested(1))
    places = parquet(tmp_path / "b.parquet", **{title: wkb(PLACES, hex=as_hex)}, **nested(7))
    assert "WGS84" in located(places, route)


@pytest.mark.parametrize("ending", ["gpkg", "csv", "xlsx", "html"])
def test_nested_columns_can_be_filtered_and_written(tmp_path, ending):
    places = parquet(tmp_path / "places.parquet", geometry=wkb(PLACES), **nested(7))
    plan = dg.select_sites(ROAD, places, 2, where="names NOT LIKE '%Alder%'", columns="names")
    output = tmp_path / f"plan.{ending}"
    plan.to_file(output)
    if ending == "gpkg":
        first_names = gpd.read_file(output, layer="sites").names[0]
        assert json.loads(first_names) == {"primary": "Birch", "rules": None}
    elif ending != "xlsx":
        assert "Birch" in output.read_text("utf-8")


def test_a_grid_needs_its_crs_from_the_user_or_from_the_cells(tmp_path):
    grid = PLACES.to_crs(3857)
    path = parquet(tmp_path / "places.parquet", geometry=wkb(grid))
    with pytest.raises(dg.InputError, match="CRS"):
        located(path)
    located(path, crs=3857)
    with_srid = shapely.set_srid(grid.geometry.array, 3857)
    located(parquet(path, geom=shapely.to_wkb(with_srid, include_srid=True).tolist()))


def test_a_damaged_cell_is_reported(tmp_path):
    cells = wkb(PLACES)
    cells[0] = cells[0][:9]
    plan = dg.select_sites(ROAD, parquet(tmp_path / "a.parquet", name=NAMES, geometry=cells), 2)
    assert plan.sites.name.tolist() == ["Birch", "Gorse"]
    assert "cannot read its WKB" in plan.candidates.status[0]


def test_columns_of_coordinates_still_come_first(tmp_path):
    position = {"lon": PLACES.geometry.x, "lat": PLACES.geometry.y}
    located(parquet(tmp_path / "a.parquet", geometry=wkb(PLACES.to_crs(3857)), **position))


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"geometry": [b"\x07 not WKB"]}, "ST_AsWKB"),
        ({"before": wkb(ROAD), "after": wkb(ROAD)}, "Several columns .* before, after"),
    ],
)
def test_unclear_geometry_is_refused(tmp_path, columns, words):
    with pytest.raises(dg.InputError, match=words):
        dg.locate(parquet(tmp_path / "a.parquet", **columns), PLACES)
