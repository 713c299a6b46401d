"""Chainage, offset and side against pyproj and Shapely."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import dispersion_gis as dg
from dispersion_gis.engine.measure.route import Route
from dispersion_gis.engine.measure.spatial_index import SegmentTree
from dispersion_gis.engine.measure.surface import Plane

from ..made_up import GEOD, along, arc, lines, points, road

FEET = "+proj=aeqd +lat_0=48 +lon_0=11 +datum=WGS84 +units=us-ft"
PATHS = {
    "mid-latitude": [(8, 48), (9, 48.5), (12, 47), (12.001, 47.001), (20, 44)],
    "date line": [(178, -17), (179.7, -16.5), (-179.6, -16.8), (-177, -18)],
    "past 180": [(178, -17), (179.7, -16.5), (180.4, -16.8), (183, -18)],
    "over the pole": [(10, 88), (60, 89.5), (-150, 89.2), (-170, 87)],
    "very long segments": [(-70, -30), (10, 20), (60, 55)],
    "a few metres": [(8, 48), (8.0001, 48.0001), (8.0003, 48.0001)],
}


@pytest.mark.parametrize("name", PATHS)
def test_chainage_offset_and_side_agree_with_geod(name):
    path = PATHS[name]
    places = []
    expected = []
    so_far = 0
    for start, end in zip(path, path[1:]):
        azimuth, _, length = GEOD.inv(*start, *end)
        x, y, back = GEOD.fwd(*start, azimuth, 0.4 * length)
        aside = min(length / 50, 300)
        for turn, side in ((90, "left"), (-90, "right")):
            places.append(GEOD.fwd(x, y, back + turn, aside)[:2])
            expected.append((so_far + 0.4 * length, aside, side))
        so_far += length
    located = dg.locate(lines(path, crs=4326), points(places, crs=4326))
    chainage, offset, side = zip(*expected)
    assert located.chainage_m.tolist() == pytest.approx(chainage, rel=1e-6)
    drift = 1e-5 if name == "very long segments" else 1e-6  # sideways, over 10,000 km
    assert located.offset_m.tolist() == pytest.approx(offset, abs=so_far * drift)
    assert located.side.tolist() == list(side)


@pytest.mark.parametrize("route_crs", [4326, 3857, FEET])
@pytest.mark.parametrize("points_crs", [4326, 3035, FEET])
def test_each_layer_may_have_its_own_crs(route_crs, points_crs):
    places = along([1000, 7500], offset=40).to_crs(points_crs)
    located = dg.locate(road().to_crs(route_crs), places)
    assert located.chainage_m.tolist() == pytest.approx([1000, 7500], abs=0.01)
    assert located.offset_m.tolist() == pytest.approx([40, 40], abs=0.01)
    assert located.crs == places.crs


def test_planar_measures_on_the_grid_in_metres():
    route = lines([(0, 0), (9000, 0)], crs=3857)
    places = points([(4000, 5)], crs=3857)
    far_north = [layer.translate(0, 8e6) for layer in (route, places)]
    assert dg.locate(*far_north, planar=True).chainage_m[0] == pytest.approx(4000)
    assert dg.locate(*far_north).chainage_m[0] < 2200
    in_feet = [layer.set_crs(FEET, allow_override=True) for layer in (route, places)]
    assert dg.locate(*in_feet, planar=True).chainage_m[0] == pytest.approx(4000 * 1200 / 3937)


def test_height_and_measure_are_ignored():
    route = lines([(0, 0, 0), (1000, 0, 900)])
    assert dg.locate(route, points([(500, 0, 70)])).chainage_m[0] == pytest.approx(500)


def test_the_side_at_a_sharp_corner_is_the_outside():
    located = dg.locate(lines([(0, 0), (1000, 0), (0, 50)]), points([(1100, 30), (500, 0)]))
    assert located.side.tolist() == ["right", "on"]


def in_space(xy):
    return Plane().to_space(np.asarray(xy, float))


@given(st.integers(0, 10**6), st.integers(1, 300), st.sampled_from([1, 30, 3000]))
def test_nearest_place_agrees_with_shapely(seed, segments, spread):
    rng = np.random.default_rng(seed)
    xy = np.cumsum(rng.normal(0, 10, (segments + 1, 2)), axis=0)
    places = xy[rng.integers(0, segments, 50)] + rng.normal(0, spread, (50, 2))
    located = Route.through(Plane(), in_space(xy)).locate(in_space(places))
    line = shapely.LineString(xy)
    shapes = shapely.points(places)
    assert located.offset == pytest.approx(shapely.distance(line, shapes), abs=1e-5)
    assert located.chainage == pytest.approx(shapely.line_locate_point(line, shapes), abs=0.5)


@given(st.integers(0, 10**6), st.integers(1, 100))
def test_within_finds_every_pair_among_loose_segments(seed, count):
    starts, ends, places = np.random.default_rng(seed).uniform(0, 100, (3, count, 2))
    tree = SegmentTree(in_space(starts), in_space(ends))
    hits = tree.all_within(in_space(places), 9)
    segments = shapely.linestrings(np.stack([starts, ends], axis=1))
    expected = np.nonzero(shapely.distance(shapely.points(places)[:, None], segments) <= 9)
    assert sorted(zip(hits.point, hits.segment)) == list(zip(*expected))


def test_the_centre_of_a_ring_is_equally_far_from_all_of_it():
    ring = Route.through(Plane(), in_space(arc(1000, 0, 360, 3000)))
    assert ring.locate(np.zeros((50, 3))).offset == pytest.approx(1000, abs=0.01)
