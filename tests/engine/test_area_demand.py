"""Areas count by the share within reach. Shapely gives the expected shares."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import dispersion_gis as dg
from dispersion_gis.engine.locate import area_cells
from dispersion_gis.engine.measure.polygons import Polygons
from tests.made_up import GEOD, LOCAL, along, lines, needing_action, points, road, says

STRAIGHT = {"distance": "straight", "min_cost": 0}


def areas(*shapes, crs=LOCAL, **attributes):
    return gpd.GeoDataFrame(attributes, geometry=list(shapes), crs=crs)


def disc(x, y, radius):
    return shapely.Point(x, y).buffer(radius, quad_segs=64)


def diamond(x, y, radius):
    """Return the catchment of a site on a straight road: the offset plus the way along it."""
    return shapely.Polygon([(x - radius, y), (x, y - radius), (x + radius, y), (x, y + radius)])


def shares_within(layer, region):
    return (layer.intersection(region).area / layer.area).to_numpy()


def star(rng, centre, radius):
    """Return a concave polygon with a hole."""
    angles = np.linspace(0, 2 * np.pi, rng.integers(5, 14), endpoint=False) + rng.random()
    radii = radius * rng.uniform(0.4, 1, len(angles))
    shell = centre + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    hole = shapely.Point(centre).buffer(0.2 * radius, quad_segs=2).exterior.coords
    return shapely.Polygon(shell[:: rng.choice([1, -1])], [hole[:: rng.choice([1, -1])]])


def as_polygons(shapes):
    parts, rows = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    return Polygons.from_rings(xy, ring, rows[part], np.append(False, np.diff(part) == 0))


@given(st.integers(0, 10**6), st.floats(0.5, 8))
def test_halving_gives_the_areas_and_centroids_of_shapely(seed, size):
    rng = np.random.default_rng(seed)
    two_parts = shapely.MultiPolygon([star(rng, (0, 0), 4), star(rng, (9, 3), 3)])
    shapes = np.array([two_parts, star(rng, (2, 2), 5)])
    parts = as_polygons(shapes)
    while parts.sides.max() > size:
        parts = parts.halved(0, size).halved(1, size)

    sizes, centroids = parts.areas_and_centroids()
    assert np.bincount(parts.labels, sizes) == pytest.approx(shapely.area(shapes))
    expected = shapely.intersection(shapes[parts.labels], shapely.box(*np.hstack(parts.bounds).T))
    assert sizes == pytest.approx(shapely.area(expected), abs=1e-9)
    is_real = sizes > 1e-6
    expected_centroids = shapely.get_coordinates(shapely.centroid(expected[is_real]))
    assert centroids[is_real] == pytest.approx(expected_centroids, abs=1e-6)


@pytest.fixture
def county_and_town():
    county = shapely.box(-15_000, -15_000, 15_000, 15_000)
    town = shapely.box(-500, 24_500, 500, 25_500)
    return areas(county, town, name=["County", "Town"], people=[90_000, 8000])


def test_a_site_serves_only_the_share_of_a_county_that_it_reaches(county_and_town):
    plots = points([(0, 0), (0, 25_000)], name=["In the county", "In the town"])
    options = {"demand": county_and_town, "demand_field": "people", "catchment": "1 km", **STRAIGHT}
    best = dg.select_sites(None, plots, 1, **options)
    assert (best.sites.name.tolist(), best.total_value) == (["In the town"], 8000)

    both = dg.select_sites(None, plots, 2, **options)
    assert both.sites.site_value.sum() == pytest.approx(8000 + 100 * np.pi, abs=3)
    rows = both.demand
    assert rows.geom_equals(county_and_town).all()
    assert rows.status.tolist() == ["partly served", "newly served"]
    assert rows.share_served.tolist() == [pytest.approx(np.pi / 900, rel=0.01), 1]
    assert (rows.share_new * rows.people).sum() == pytest.approx(both.total_value)
    assert both.summary.demand.sum() == 98_000
    assert says(both.warnings, "share that lies within reach: 2 areas")


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from(["route", "network", "straight", "time"]))
def test_shares_equal_those_of_shapely_for_every_kind_of_distance(seed, kind):
    rng = np.random.default_rng(seed)
    shapes = [star(rng, (x, rng.uniform(-600, 600)), 2500) for x in (2500, 5000, 7500)]
    demand = areas(*shapes, people=rng.integers(1, 10_000, 3))
    new_x = rng.uniform(2000, 8000, 2)
    old_x = rng.uniform(2000, 8000)
    options = {"distance": kind, "catchment": 1200}
    if kind == "time":
        options = {"distance": "network", "catchment": "2 min", "speed": "36 km/h"}
    plan = dg.select_sites(
        road(), along(new_x), 2, existing=along([old_x]), demand=demand, demand_field="people",
        min_cost=0, **options,
    )  # fmt: skip

    shape = disc if kind == "straight" else diamond
    before = shape(old_x, 0, 1200)
    after = shapely.union_all([before, *(shape(x, 0, 1200) for x in new_x)])
    tolerance = 0.02 * before.area / demand.area.min()
    assert plan.demand.share_served.tolist() == pytest.approx(
        shares_within(demand, after), abs=tolerance
    )
    assert plan.demand.share_new.tolist() == pytest.approx(
        shares_within(demand, after - before), abs=tolerance
    )


@pytest.mark.parametrize("cell", [60, 100, 250, 1000])
def test_no_place_gains_from_squares_that_are_aligned_with_the_road(cell):
    corners = [(x, y) for x in range(0, 4000, cell) for y in range(-2000, 2000, cell)]
    squares = areas(*(shapely.box(x, y, x + cell, y + cell) for x, y in corners))
    plots = along(np.arange(1500, 2500, 10))
    plan = dg.select_sites(road(), plots, 1, demand=squares, catchment="1 km")
    assert plan.total_value == pytest.approx(2 * 1000**2 / cell**2, rel=0.02)


@pytest.mark.parametrize(
    ("crs", "longitude"), [(4326, 20), (3857, 20), ("ESRI:54009", 20), (3832, 180)]
)
def test_the_share_is_of_the_area_on_the_ground(crs, longitude):
    outline = shapely.box(longitude - 10, 40, longitude + 10, 70).segmentize(0.05)
    country = areas(outline, crs=4326, people=[1e8]).to_crs(crs)
    plots = points([(longitude, 42), (longitude, 68)], crs=4326)
    plan = dg.select_sites(
        None, plots, 2, demand=country, demand_field="people", catchment="20 km", **STRAIGHT
    )
    expected = 1e8 * np.pi * 20_000**2 / abs(GEOD.geometry_area_perimeter(outline)[0])
    assert plan.sites.site_value.tolist() == pytest.approx([expected] * 2, rel=0.015)


def test_a_site_far_from_the_road_serves_from_its_place_on_the_road(county_and_town):
    plan = dg.select_sites(
        road(), along([5000], offset=8000), 1, demand=county_and_town, demand_field="people",
        catchment="1 km",
    )  # fmt: skip
    assert plan.total_value == pytest.approx(200, rel=0.02)


def test_a_fast_road_carries_the_catchment_farther_than_the_usual_speed():
    streets = lines(
        [(0, 0), (100, 0)], [(100, 0), (200, 0)], [(200, 0), (30_000, 0)], kmh=[12, 12, 120]
    )
    far_town = areas(shapely.box(15_000, -400, 25_000, 400), people=[1000])
    plan = dg.select_sites(
        streets, along([200]), 1, demand=far_town, demand_field="people", catchment="10 min",
        speed="kmh",
    )  # fmt: skip
    # The mean offset of 200 m takes as long as 2 km on the fast road.
    assert plan.total_value == pytest.approx((20_200 - 2000 - 15_000) / 10, rel=0.03)


def test_slow_speeds_of_the_user_make_the_cells_finer(county_and_town):
    plots = along(np.arange(4000, 5000, 25))
    plan = dg.select_sites(
        road().assign(kmh=3), plots, 1, demand=county_and_town, demand_field="people",
        catchment="10 min", speed="kmh",
    )  # fmt: skip
    assert plan.total_value == pytest.approx(100 * 2 * 0.5**2, rel=0.02)


def test_small_areas_count_as_their_points():
    centres = [(x, 45) for x in range(0, 10_000, 170)]
    homes = areas(*(shapely.Point(xy).buffer(20) for xy in centres))
    options = {"catchment": "1 km", "min_cost": 0}
    as_areas = dg.select_sites(road(), along(range(0, 10_000, 700)), 3, demand=homes, **options)
    as_points = dg.select_sites(
        road(), along(range(0, 10_000, 700)), 3, demand=points(centres), **options
    )
    assert as_areas.sites.site_value.equals(as_points.sites.site_value)
    assert set(as_areas.demand.share_served) == {0, 1}
    assert not says(as_areas.warnings, "share")


def test_odd_rows_keep_their_place_and_their_reason():
    square = shapely.box(-2000, -2000, 2000, 2000)
    bow_tie = shapely.Polygon([(-2000, -2000), (2000, 2000), (2000, -2000), (-2000, 2000)])
    no_width = shapely.Polygon([(-500, 0), (0, 0), (500, 0)])
    shapes = [square, square, square, None, shapely.Point(10, 10), bow_tie, no_width]
    demand = areas(*shapes, people=[None, -5, 0, 7, 11, 1600, 13])
    plan = dg.select_sites(
        None, points([(0, 0)]), 1, demand=demand, demand_field="people", catchment=1000, **STRAIGHT
    )
    assert plan.total_value == pytest.approx(11 + 100 * np.pi + 13, rel=0.02)
    assert plan.demand.share_served.isna().tolist() == [True, True, False, True] + [False] * 3
    assert plan.demand.status.tolist()[:3] == [
        "no value: empty", "no value: below zero", "not served"
    ]  # fmt: skip


def test_an_area_names_the_site_that_serves_the_most_of_it():
    demand = areas(shapely.box(2000, -1000, 6500, 1000), shapely.box(8900, -100, 9100, 100))
    plan = dg.select_sites(
        road(), along([2000, 5000]), 2, existing=along([9000]), demand=demand, catchment=1000
    )
    assert plan.demand.served_by.tolist() == ["2", "E1"]
    assert plan.demand.status.tolist() == ["partly served", "served before"]


def test_cells_that_must_stay_coarse_give_a_warning(county_and_town, monkeypatch):
    monkeypatch.setattr(area_cells, "MOST_CELLS", 60)
    plan = dg.select_sites(
        None, points([(0, 0)]), 1, demand=county_and_town, demand_field="people",
        catchment=1000, **STRAIGHT,
    )  # fmt: skip
    assert says(plan.warnings, "only rough")
    assert plan.summary.demand.sum() == 98_000


def test_a_county_beside_its_own_districts_gives_a_warning():
    county = shapely.box(0, -3000, 10_000, 3000)
    town = shapely.box(4000, -500, 6000, 500)
    districts = areas(town, county - town, people=[7, 3])
    with_county = areas(town, county - town, county, people=[7, 3, 10])
    for demand in (districts, with_county):
        plan = dg.select_sites(
            road(), along([5000]), 1, demand=demand, demand_field="people", catchment=2000
        )
        assert says(plan.warnings, "lie on others", "row 1 on row 3") == (demand is with_county)


@pytest.mark.parametrize(
    ("field", "words"),
    [(None, "counts as 1"), ("pop_density", "suggests a density"), ("pop_density * 900", None)],
)
def test_areas_whose_amounts_may_be_no_counts_give_a_warning(county_and_town, field, words):
    demand = county_and_town.assign(pop_density=100)
    plan = dg.select_sites(road(), along([0]), 1, demand=demand, demand_field=field, catchment=900)
    assert [words in str(one) for one in needing_action(plan)] == ([True] if words else [])


def test_a_matrix_warns_that_it_cannot_divide_large_areas(county_and_town):
    plots = points([(0, 0), (0, 25_000)], name=["A", "B"])
    matrix = pd.DataFrame(
        {
            "origin": ["County", "County", "Town", "Town"],
            "destination": ["A", "B", "A", "B"],
            "metres": [100, 26_000, 26_000, 100],
        }
    )
    plan = dg.select_sites(
        None, plots, 1, demand=county_and_town, demand_field="people", catchment="1 km",
        matrix=matrix,
    )  # fmt: skip
    assert says(plan.warnings, "served wholly or not at all", "2 areas")


@pytest.mark.parametrize("distance", ["route", "network", "straight"])
def test_a_replacement_has_the_total_that_its_sites_serve(distance):
    rng = np.random.default_rng(3)
    homes = rng.uniform((0, -900), (10_000, 900), (400, 2))
    people = rng.integers(1, 99, 400)
    plot_x = rng.uniform(0, 10_000, 30)
    plan = dg.select_sites(
        road(), along(plot_x), 4, existing=along([5000]), distance=distance, min_cost=0,
        demand=points(homes, people=people), demand_field="people", catchment=1500,
    )  # fmt: skip

    def is_served(site_x):
        ways = np.abs(homes[:, None] - np.column_stack([site_x, np.zeros(len(site_x))]))
        lengths = np.linalg.norm(ways, ord=2 if distance == "straight" else 1, axis=2)
        return lengths.min(axis=1) <= 1500

    assert len(plan.replacements) > 4
    for row, swap in plan.replacements.iterrows():
        rows = [*plan.sites.index[plan.sites.site_no != swap.replaces], row]
        assert swap.total_value == people[is_served(plot_x[rows]) & ~is_served([5000])].sum()
