"""A real population grid, also summed into large areas, against independent calculations."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

import dispersion_gis as dg

from .made_up import REAL_DATA, needs_real_data

pytestmark = needs_real_data

FOLDER = REAL_DATA / "porto_alegre"
UTM = 31982
CATCHMENT = 1500
SAMPLE_STEP = 25  # metres between the points of the independent calculation


@pytest.fixture(scope="module")
def grid():
    table = pd.read_csv(FOLDER / "demand_hexgrid.csv")
    cells = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table.lon, table.lat), crs=4326)
    return cells.to_crs(UTM)


def districts(grid, count):
    """Return so many irregular areas, each with the people of the grid's cells in it."""
    seeds = shapely.multipoints(grid.geometry.sample(count, random_state=count).to_numpy())
    city = grid.buffer(250).union_all()
    shapes = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds)), city)
    people = [grid.population[grid.within(shape)].sum() for shape in shapes]
    return gpd.GeoDataFrame({"people": people}, geometry=shapes, crs=UTM)


def plan_for(streets, grid, areas, **options):
    options.update(demand=areas.to_crs(4326), demand_field="people", catchment=CATCHMENT)
    return dg.select_sites(streets, grid.iloc[::12], 5, min_cost=0, time_limit=600, **options)


@pytest.mark.parametrize("count", [4, 30])
def test_straight_lines(grid, count):
    areas = districts(grid, count)
    plan = plan_for(None, grid, areas, distance="straight")
    discs = plan.sites.buffer(CATCHMENT, 64).union_all()
    shares = areas.intersection(discs).area / areas.area
    assert plan.total_value == pytest.approx((shares * areas.people).sum(), rel=0.01)
    assert plan.demand.share_served.tolist() == pytest.approx(shares.tolist(), abs=0.02)


def street_distances(streets, sites, places):
    """Return each place's way to the streets, and over them to the nearest site.

    The streets get a vertex every few metres, and a place starts at the nearest vertex.
    """
    parts = shapely.get_parts(shapely.segmentize(streets.geometry.to_numpy(), 5))
    xy, line = shapely.get_coordinates(parts, return_index=True)
    vertices, vertex = np.unique(xy, axis=0, return_inverse=True)
    vertex = vertex.ravel()
    edges = np.unique(np.column_stack([vertex[:-1], vertex[1:]])[np.diff(line) == 0], axis=0)
    lengths = np.linalg.norm(vertices[edges[:, 0]] - vertices[edges[:, 1]], axis=1)
    graph = coo_matrix((lengths, tuple(edges.T)), shape=(len(vertices),) * 2).tocsr()

    _, part = connected_components(graph, directed=False)
    main_part = np.flatnonzero(part == np.bincount(part).argmax())
    tree = cKDTree(vertices[main_part])
    starts = main_part[tree.query(sites)[1]]
    over_streets = dijkstra(graph, directed=False, indices=starts, min_only=True)
    offsets, nearest = tree.query(places)
    return offsets + over_streets[main_part[nearest]]


@pytest.mark.parametrize("count", [4, 30])
def test_the_network(grid, count):
    areas = districts(grid, count)
    streets = gpd.read_file(FOLDER / "streets.gpkg")[["geometry"]].to_crs(UTM)
    plan = plan_for(streets, grid, areas, distance="network", snap=0, max_gap=0)

    west, south, east, north = areas.total_bounds
    x, y = np.meshgrid(np.arange(west, east, SAMPLE_STEP), np.arange(south, north, SAMPLE_STEP))
    places = np.column_stack([x.ravel(), y.ravel()])
    sites = shapely.get_coordinates(plan.sites.geometry.to_numpy())
    is_served = street_distances(streets, sites, places) <= CATCHMENT
    shares = [is_served[shapely.contains_xy(shape, places)].mean() for shape in areas.geometry]
    assert plan.total_value == pytest.approx((shares * areas.people).sum(), rel=0.03)


def test_ten_sites_serve_as_many_as_a_plain_integer_programme_proves():
    grid = FOLDER / "demand_hexgrid.csv"
    plan = dg.select_sites(
        FOLDER / "streets.gpkg", grid, 10, distance="network", demand=grid,
        demand_field="population", catchment=CATCHMENT, min_cost=0, time_limit=600,
    )  # fmt: skip
    assert plan.optimal
    assert plan.total_value == pytest.approx(506_288, rel=0.02)
