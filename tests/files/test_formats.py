"""Geographic formats, layers, filters and coordinate systems."""

import json
import zipfile

import geopandas as gpd
import pyogrio
import pytest
import shapely

import dispersion_gis as dg
from dispersion_gis.engine.read import layers

from ..made_up import LOCAL, along, lines, points, road, says
from .tables import table as csv_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ROAD = road().to_crs(4326)
PLOTS = along([0, 3000, 5000, 9000], name=list("abcd"), size=[5, 30, 200, 1000]).to_crs(4326)


def save(frame, folder, name, suffix):
    """Write the frame in the format that the suffix names, and return the file's path."""
    path = folder / f"{name}{suffix}"
    if suffix == ".parquet":
        frame.to_parquet(path)
    elif suffix == ".zip":
        save(frame, folder, name, ".shp")
        parts = list(folder.glob(f"{name}.*"))
        with zipfile.ZipFile(path, "w") as archive:
            for part in parts:
                archive.write(part, f"export/{part.name}")
    elif suffix == ".kmz":
        with zipfile.ZipFile(path, "w") as archive:
            archive.write(save(frame, folder, name, ".kml"), "doc.kml")
    elif suffix == ".gpx":
        path.write_text(as_gpx(frame))
    elif suffix == ".kml":
        frame.to_file(path, driver="KML")
    else:
        frame.to_file(path)
    return path


def as_gpx(frame):
    """Return named places as GPX waypoints, or a line as a GPX track."""
    positions = [f'lon="{x}" lat="{y}"' for x, y in frame.get_coordinates().to_numpy()]
    if "name" in frame:
        named = zip(positions, frame.name)
        body = "".join(f"<wpt {position}><name>{name}</name></wpt>" for position, name in named)
    else:
        vertices = "".join(f"<trkpt {position}/>" for position in positions)
        body = f"<trk><trkseg>{vertices}</trkseg></trk>"
    return f'<?xml version="1.0"?><gpx version="1.1">{body}</gpx>'


@pytest.mark.parametrize(
    "suffix", [".gpkg", ".shp", ".zip", ".geojson", ".fgb", ".kml", ".kmz", ".gpx", ".parquet"]
)
def test_every_format_gives_the_same_plan(tmp_path, suffix):
    route = save(ROAD, tmp_path, "road", suffix)
    plots = save(PLOTS, tmp_path, "plots", suffix)
    plan = dg.select_sites(route, plots, 3, name_field="name")
    assert plan.sites.chainage_m.tolist() == pytest.approx([0, 5000, 9000], abs=0.01)
    assert '<td style="text-align:left">c</td>' in plan._repr_html_()
    plan.to_file(tmp_path / "plan.gpkg")
    assert len(gpd.read_file(tmp_path / "plan.gpkg", layer="candidates")) == 4


def test_the_only_fitting_layer_is_taken_and_several_are_listed(tmp_path):
    both = tmp_path / "both.gpkg"
    ROAD.to_file(both, layer="road")
    PLOTS.to_file(both, layer="plots")
    assert dg.select_sites(both, both, 2).objective == pytest.approx(9000)
    PLOTS[:2].to_file(both, layer="few")
    with pytest.raises(dg.InputError, match=r"plots, few.*Choose one with layer"):
        dg.select_sites(both, both, 2)
    assert dg.select_sites(both, both, 2, layer="few").objective == pytest.approx(3000)
    with pytest.raises(dg.InputError, match=r"no layer 'rd'.*Set route_layer"):
        dg.select_sites(both, both, 2, route_layer="rd")


def test_a_geopackage_key_that_means_something_is_kept(tmp_path):
    PLOTS.assign(plot_no=[4, 8, 15, 16]).to_file(tmp_path / "plots.gpkg", FID="plot_no")
    assert dg.locate(ROAD, tmp_path / "plots.gpkg").plot_no.tolist() == [4, 8, 15, 16]


@pytest.mark.parametrize(
    ("wkt", "length"),
    [
        ("LINESTRING ZM (0 0 5 1, 1000 0 9 2)", 1000),
        ("CIRCULARSTRING (0 0, 500 500, 1000 0)", 1570),
    ],
)
def test_measured_and_curved_lines_are_read(tmp_path, wkt, length):
    # Shapely cannot hold these lines, so GDAL copies them from a CSV file to the GeoPackage.
    (tmp_path / "line.csv").write_text(f'id,WKT\n1,"{wkt}"\n')
    meta, table = pyogrio.read_arrow(tmp_path / "line.csv", columns=["id"])
    column = meta["geometry_name"] or "wkb_geometry"
    path = tmp_path / "line.gpkg"
    pyogrio.write_arrow(table, path, geometry_name=column, geometry_type="Unknown", crs=LOCAL)
    assert dg.locate(path, along([1000])).chainage_m[0] == pytest.approx(length, rel=0.001)


def test_parcels_and_multipoints_use_a_point_on_their_surface():
    bracket = shapely.box(4000, -500, 6000, 500).difference(shapely.box(4100, -400, 6000, 400))
    shapes = [bracket, shapely.MultiPoint([(0, 0), (10, 0), (900, 0)]), road().geometry[0], None]
    plan = dg.select_sites(road(), gpd.GeoSeries(shapes, crs=LOCAL), 2)
    assert plan.sites.chainage_m.tolist() == pytest.approx([10, 4050], abs=0.01)
    assert plan.sites.geometry[0] == bracket
    assert plan.candidates.status[2:].tolist() == [
        "no position: a line, not a place",
        "no position: no geometry",
    ]


@pytest.mark.parametrize(
    ("where", "names"),
    [
        ("size > 20", "bcd"),
        ("\"SIZE\" BETWEEN 20 AND 300 AND name <> 'b'", "c"),
        ("name IN ('a', 'd') -- the ends", "ad"),
        ("as_text > 100", "cd"),
        ("code LIKE '0%'", "ab"),
    ],
)
def test_filters(where, names):
    plots = PLOTS.assign(as_text=["5", "30", "200", "1000"], code=["01", "02", "10", "20"])
    assert "".join(dg.locate(ROAD, plots, where=where).name) == names


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ('"sise" > 20', 'no attribute "sise".*name, size'),
        ("sise > 20", "no such column"),
        ("name > 20", "holds text"),
        ("size >", "syntax error"),
        ("1); DROP TABLE layer; --", "cannot use"),
        ("size > 5000", "None of the 4 rows"),
    ],
)
def test_a_filter_that_cannot_mean_what_it_says_is_refused(where, message):
    with pytest.raises(dg.InputError, match=message):
        dg.locate(ROAD, PLOTS, where=where)


def test_the_route_has_a_filter_too():
    roads = lines([(0, 0), (4000, 0)], [(0, 5000), (9000, 5000)], ref=["A 5", "B 3"])
    plan = dg.select_sites(roads, PLOTS, 2, route_where="ref = 'A 5'")
    assert plan.objective == pytest.approx(4000)


@pytest.mark.parametrize(
    ("plots", "message"),
    [
        (points([(48, 11), (48, 11.1)], crs=4326), "swapped"),
        (points([(11, 48), (11.1, 48)], crs=None), "no CRS.*EPSG:4326"),
        (points([(11, 48), (11.1, 48)], crs=3857), "wrong CRS"),
        (points([(650_000, 5_320_000)] * 2, crs=4326), "impossible in the CRS"),
        (points([(650_000, 5_320_000)] * 2, crs=32633), "wrong CRS"),
        ([(11, 48)], "not as list"),
    ],
)
def test_a_missing_or_wrong_crs_is_caught(plots, message):
    with pytest.raises(dg.InputError, match=message):
        dg.select_sites(ROAD, plots, 2)


def test_a_wrong_crs_can_be_corrected():
    wrong = PLOTS.set_crs(3857, allow_override=True)
    assert dg.select_sites(ROAD, wrong, 2, crs=4326).objective == pytest.approx(9000)


def test_with_planar_a_table_is_tried_on_the_grid_of_the_candidates(tmp_path):
    """The route is in degrees, so it must be converted before it can show the right columns."""
    plots = PLOTS.to_crs(25832)
    store = along([7000]).to_crs(25832).geometry
    existing = csv_table(tmp_path / "stores.csv", {"a": store.y, "b": store.x})
    plan = dg.select_sites(ROAD, plots, 2, existing=existing, planar=True)
    assert plan.existing.chainage_m[0] == pytest.approx(7000, abs=5)


def test_route_rows_without_a_line_are_reported(tmp_path):
    mixed = json.loads(ROAD.to_json())
    mixed["features"] += json.loads(PLOTS.to_json(drop_id=True))["features"]
    (tmp_path / "mixed.geojson").write_text(json.dumps(mixed))
    plan = dg.select_sites(tmp_path / "mixed.geojson", tmp_path / "mixed.geojson", 2)
    assert plan.objective == pytest.approx(9000)
    assert says(plan.warnings, "4 rows of the route layer")


@pytest.mark.parametrize("name", ["x.gpkg", "x.xlsx", "x.parquet", "x.zip", "x.shp", "x.docx"])
def test_a_damaged_file_gives_one_clear_error(tmp_path, name):
    (tmp_path / name).write_bytes(b"not what it says" * 20)
    with pytest.raises(dg.InputError, match=f"Cannot read.*{name}"):
        dg.locate(ROAD, tmp_path / name)


def test_past_the_size_limit_a_layer_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(layers, "MOST_ROWS", 3)
    with pytest.raises(dg.InputError, match="the limit is 3"):
        dg.locate(ROAD, save(PLOTS, tmp_path, "plots", ".gpkg"))
