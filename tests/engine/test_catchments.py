"""The layer of catchments, against the definition worked out with Shapely, pyproj and NumPy."""

from itertools import product

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import dispersion_gis as dg
from dispersion_gis.engine import CancelledError, Monitor
from dispersion_gis.engine.choose import catchments, result
from dispersion_gis.engine.measure.contours import positive_polygons

from ..made_up import GEOD, LOCAL, along, arc, check_with_gdal, lines, points, road


def scattered(low, high, count=3000):
    return np.random.default_rng(1).uniform(low, high, (count, 2))


def check_area(area, xy, is_in_reach, blur, in_pockets=0):
    """Check that the area holds the points in reach, except within ``blur`` of its outline.

    So many points may lie ``in_pockets`` that are too small for the grid.
    """
    assert area.is_valid
    is_clear = shapely.distance(area.boundary, shapely.points(xy)) > blur
    assert np.count_nonzero(is_clear & is_in_reach) > 20
    assert np.count_nonzero(is_clear & ~is_in_reach) > 20
    is_wrong = shapely.contains_xy(area, xy) != is_in_reach
    assert np.count_nonzero(is_wrong & is_clear) <= in_pockets


def along_line(line, xy, site, *, is_loop=False):
    """Return the length from each point to the line, and from there along it to the site."""
    places = shapely.points(xy)
    between = abs(line.project(places) - line.project(site))
    if is_loop:
        between = np.minimum(between, line.length - between)
    return line.distance(places) + between


@pytest.mark.parametrize("seed", range(20))
def test_any_grid_gives_valid_polygons_that_hold_exactly_its_positive_nodes(seed):
    rng = np.random.default_rng(seed)
    values = np.pad(rng.integers(-2, 3 + seed % 5, (14, 19)), 1).astype(float)
    x = np.cumsum(rng.uniform(0.1, 3, 21))
    y = np.cumsum(rng.uniform(0.1, 3, 16))
    polygons = positive_polygons(x, y, values)
    area = shapely.MultiPolygon([(shell, holes) for shell, *holes in polygons])
    assert area.is_valid
    assert (shapely.contains_xy(area, *np.meshgrid(x, y)) == (values > 0)).all()


def test_an_island_in_a_hole_keeps_its_own_hole():
    steps = np.arange(-6, 7)
    ring_numbers = np.maximum(*np.meshgrid(abs(steps), abs(steps)))
    polygons = positive_polygons(steps, steps, np.where(np.isin(ring_numbers, [2, 5]), 1, -1))
    assert [[ring.max() for ring in rings] for rings in polygons] == [[2.5, 1.5], [5.5, 4.5]]


@pytest.mark.parametrize(
    ("path", "options"),
    [
        ([(0, 0), (3000, 0), (3000, 900), (0, 900)], {}),  # the other leg takes the points near it
        ([(0, 0), (3000, 0), (3000, 900), (0, 900)], {"planar": True}),
        (arc(1000, 0, 360, centre=(1500, 500)), {}),
    ],
)
def test_along_a_route(path, options):
    route = lines(path)
    xy = scattered(-1500, 4000)
    sites = points([(2400, 100), (300, 950)])
    plan = dg.select_sites(route, sites, 2, demand=points(xy), catchment=1400, **options)
    line = route.geometry[0]
    for site, area in zip(plan.sites.geometry, plan.catchments.geometry):
        lengths = along_line(line, xy, site, is_loop=line.is_closed)
        check_area(area, xy, lengths <= 1400, blur=50)


def test_the_date_line_does_not_change_the_area_of_a_route():
    crs = "+proj=aeqd +lat_0=-17 +lon_0=180 +datum=WGS84"
    route = lines([(-5000, 0), (5000, 0)], crs=crs)
    sites = points([(-400, 0), (4000, 0)], crs=crs)
    plan = dg.select_sites(route, sites, 2, demand=sites, catchment=1000)
    assert plan.catchments.is_valid.all()
    assert plan.catchments.area.tolist() == pytest.approx([2 * 1000**2] * 2, rel=0.01)


def test_by_time_on_one_way_streets_towards_the_site():
    """The streets form a grid. Every second one from west to east is fast and one-way."""
    size = 9
    block = 500
    streets = [((x, y), (x + 1, y)) for x, y in product(range(size - 1), range(size))]
    streets += [((x, y), (x, y + 1)) for x, y in product(range(size), range(size - 1))]
    ends = np.array(streets)
    is_one_way = (ends[:, 0, 1] == ends[:, 1, 1]) & (ends[:, 0, 1] % 2 == 1)
    speeds = np.where(is_one_way, 90, 30)
    network = lines(*(ends * block), kmh=speeds, one=np.where(is_one_way, "yes", "no"))
    xy = scattered(0, 4000)
    sites = points([(3000, 1500), (500, 4000)])
    plan = dg.select_sites(
        network, sites, 2, distance="network", speed="kmh", oneway="one",
        demand=points(xy), catchment="150 s",
    )  # fmt: skip

    first, second = (ends @ [size, 1]).T
    seconds = block / (speeds / 3.6)
    table = np.where(np.eye(size**2), 0, np.inf)
    table[first, second] = seconds
    table[second, first] = np.where(is_one_way, np.inf, seconds)
    for via in range(size**2):  # Floyd and Warshall's algorithm
        table = np.minimum(table, table[:, [via]] + table[[via]])

    places = shapely.points(xy)
    offsets = shapely.distance(places[:, None], np.array(network.geometry))
    street = offsets.argmin(axis=1)
    share = shapely.line_locate_point(np.array(network.geometry)[street], places, normalized=True)
    to_street = offsets.min(axis=1) * 3.6 / np.median(speeds)
    for site, area in zip(plan.sites.geometry, plan.catchments.geometry):
        to_site = table[:, round(site.x / block) * size + round(site.y / block)]
        forward = (1 - share) * seconds[street] + to_site[second[street]]
        back = np.where(
            is_one_way[street], np.inf, share * seconds[street] + to_site[first[street]]
        )
        check_area(area, xy, to_street + np.minimum(forward, back) <= 150, blur=110, in_pockets=8)


@pytest.mark.parametrize(
    ("lon", "lat", "crs"),
    [
        (11, 48, 4326),
        (179.9, -17, 4326),
        (180, -17, 4326),
        (-179.9, 65, 3857),
        (179.9, -17, 3460),  # Fiji's own grid, which has no break at the date line
        (40, 89.9, 4326),
        (40, -89.9, 3031),
    ],
)
def test_straight_lines_give_a_geodesic_disc(lon, lat, crs):
    rng = np.random.default_rng(2)
    lengths = np.append(rng.uniform(0, 48_000, 500), rng.uniform(52_000, 90_000, 500))
    lons, lats, _ = GEOD.fwd([lon] * 1000, [lat] * 1000, rng.uniform(0, 360, 1000), lengths)
    people = points(np.column_stack([lons, lats]), crs=4326).to_crs(crs)
    site = points([(lon, lat)], crs=4326).to_crs(crs)
    plan = dg.select_sites(None, site, 1, distance="straight", demand=people, catchment="50 km")
    (area,) = plan.catchments.geometry
    assert area.is_valid
    assert plan.catchments.crs == site.crs
    assert (people.within(area) == (lengths < 50_000)).all()


def test_a_planar_grid_in_feet():
    site = points([(2_000_000, 700_000)], crs=2227)
    plan = dg.select_sites(
        None, site, 1, distance="straight", planar=True, demand=site, catchment="1000 ft"
    )
    assert plan.catchments.area[0] == pytest.approx(np.pi * 1000**2, rel=0.005)


@pytest.mark.parametrize("distance", ["route", "network"])
def test_a_catchment_ends_where_another_corridor_is_nearer(distance):
    roads = lines([(0, 0), (9000, 0)], [(0, 800), (9000, 800)], ref=["A", "B"])
    sites = points([(4000, 0), (4000, 800)])
    plan = dg.select_sites(
        roads, sites, 1, by="ref", distance=distance, demand=sites, catchment=1000
    )
    assert plan.catchments.route_id.tolist() == ["A", "B"]
    expected = [[3000, -1000, 5000, 400], [3000, 400, 5000, 1800]]
    assert plan.catchments.bounds.to_numpy() == pytest.approx(np.array(expected), abs=35)


def test_many_sites_are_outlined_in_batches(monkeypatch):
    monkeypatch.setattr(catchments, "PROBES_AT_ONCE", 10_000)
    sites = along(range(500, 10_000, 500))
    plan = dg.select_sites(road(), sites, 19, distance="network", demand=sites, catchment=200)
    assert plan.catchments.centroid.distance(sites.geometry).max() < 1
    assert plan.catchments.area.tolist() == pytest.approx([2 * 200**2] * 19, rel=0.01)


@pytest.fixture
def plan():
    """The new site takes 20 from the existing one, and adds 300. One existing site is too far."""
    stores = points([(1000, 0), (5000, 9000)], name=["Old", "Far"])
    people = along([900, 1900, 3000, 8000], people=[1, 20, 300, 4000])
    return dg.select_sites(
        road(), along([2500], name=["New"]), 1, existing=stores, demand=people,
        demand_field="people", catchment=1000,
    )  # fmt: skip


def test_the_layer_has_each_site_that_counts_with_its_demand(plan, tmp_path):
    plan.to_file(tmp_path / "plan.gpkg")
    check_with_gdal(tmp_path / "plan.gpkg")
    for layer in (plan.catchments, gpd.read_file(tmp_path / "plan.gpkg", layer="catchments")):
        assert layer.crs == LOCAL
        assert layer.drop(columns="geometry").to_dict("list") == {
            "site_no": ["1", "E1"],
            "name": ["New", "Old"],
            "is_new": [True, False],
            "demand_served": [320, 1],
        }


def test_a_later_plan_without_demand_removes_the_layer(plan, tmp_path):
    plan.to_file(tmp_path / "plan.gpkg")
    other = dg.select_sites(road(), along([0, 5000]), 2)
    other.to_file(tmp_path / "plan.gpkg", overwrite=True)
    assert other.catchments is None
    assert "catchments" not in gpd.list_layers(tmp_path / "plan.gpkg").name.tolist()


def test_a_catchment_of_zero_is_empty(tmp_path):
    plan = dg.select_sites(road(), along([0, 5000]), 2, demand=along([0]), catchment=0)
    assert plan.catchments.is_empty.tolist() == [True, True]
    plan.to_file(tmp_path / "plan.html")
    assert "of a new site" not in (tmp_path / "plan.html").read_text("utf-8")


def test_a_matrix_gives_no_areas():
    table = pd.DataFrame({"from": ["p", "p"], "to": ["a", "b"], "metres": [10, 900]})
    plan = dg.select_sites(
        None, along([0, 500], name=["a", "b"]), 1, matrix=table, matrix_unit="m",
        demand=along([100], name=["p"]), catchment=50,
    )  # fmt: skip
    assert plan.total_value == 1
    assert plan.catchments is None


def test_they_are_outlined_once_and_only_when_needed(plan, tmp_path, monkeypatch):
    calls = []

    def counted(*arguments):
        calls.append(arguments)
        return catchments.outline_catchments(*arguments)

    monkeypatch.setattr(result, "outline_catchments", counted)
    repr(plan)
    plan.to_file(tmp_path / "plan.xlsx")
    assert len(calls) == 0
    plan.to_file(tmp_path / "plan.html")
    plan.to_file(tmp_path / "plan.gpkg")
    assert len(calls) == 1


def test_cancelling_leaves_no_part_of_the_layer_behind(plan):
    stages = []
    monitor = Monitor(lambda stage, _share: stages.append(stage), cancelled=lambda: bool(stages))
    with pytest.raises(CancelledError):
        plan._result.catchments(monitor)
    assert len(plan.catchments.geometry) == 2
