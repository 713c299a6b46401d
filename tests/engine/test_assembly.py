"""Every kind of linework gives the route that a person would trace."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import dispersion_gis as dg

from ..made_up import LOCAL, arc, lines, lonlat, needing_action, points, says, scrambled


@dataclass
class Traced:
    """The route of a plan, and the plan's messages."""

    length: float
    loop: bool
    bridged: float
    xy: np.ndarray
    warnings: list  # with the notes
    needing_action: list


def trace(pieces, **options):
    """Make a plan along these pieces, or along a layer, and return its route."""
    layer = pieces if isinstance(pieces, gpd.GeoDataFrame) else lines(*pieces)
    corners = points(shapely.get_coordinates(layer.geometry.array)[[0, 1, -1]])
    plan = dg.select_sites(layer, corners, 2, **options)
    route = plan.route.iloc[0]
    xy = shapely.get_coordinates(route.geometry)
    return Traced(
        route.length_m, route.loop, route.bridged_m, xy, plan.warnings, needing_action(plan)
    )


def straight(x1, y1, x2, y2, count=60):
    """Return evenly spaced points from one place to another."""
    return np.linspace((x1, y1), (x2, y2), count)


def hairpins(leg_count):
    """Return a path that goes east and west in turn, in legs that are 700 m long and 60 m apart."""
    legs = []
    for leg in range(leg_count):
        eastward = straight(0, 60 * leg, 700, 60 * leg, 15)
        legs.append(eastward[::-1] if leg % 2 else eastward)
    return np.vstack(legs)


def about(metres, share=0.002):
    return pytest.approx(metres, rel=share)


@given(st.integers(0, 10**6), st.integers(2, 150), st.booleans())
def test_a_cut_shuffled_flipped_and_duplicated_line_comes_back(seed, count, overlap):
    rng = np.random.default_rng(seed)
    heading = np.clip(np.cumsum(rng.normal(0, 0.4, count)), -1.5, 1.5)
    steps = rng.uniform(5, 200, (count, 1)) * np.column_stack([np.cos(heading), np.sin(heading)])
    xy = np.vstack([[0, 0], np.cumsum(steps, axis=0)])
    pieces = scrambled(xy, seed=seed, size=int(rng.integers(1, 9)))
    extra = scrambled(xy, seed=seed + 1, size=5) if overlap else [p[::-1] for p in pieces]
    pieces += extra[: int(rng.integers(0, len(extra) + 1))]
    expected = np.append(0, np.cumsum(np.hypot(*steps.T)))
    found = dg.locate(lines(*pieces), points(xy), planar=True).chainage_m.to_numpy()
    assert found == pytest.approx(expected if found[0] == 0 else expected[-1] - expected, abs=1e-6)


def test_thousands_of_pieces_keep_the_direction_that_most_were_drawn_in():
    xy = straight(0, 0, 50_000, 0, 5001)
    pieces = scrambled(xy, size=1, flip=False)
    route = trace([piece[::-1] for piece in pieces[:1000]] + pieces[1000:])
    assert route.length == about(50_000, 1e-6)
    assert route.xy[0] == pytest.approx([0, 0], abs=1e-3)


def test_overlaps_without_a_shared_vertex_count_once():
    route = trace([[(0, 0), (600, 0)], [(400, 0), (1300, 0)], [(2000, 0), (1100, 0)]])
    assert route.length == about(2000)


@pytest.mark.parametrize("start", [(3000, 0), (3000, -40)], ids=["touching", "crossing"])
def test_parts_meet_away_from_their_ends(start):
    route = trace([[(0, 0), (3500, 0)], [start, (3000, 4000)]])
    assert (route.length, route.bridged) == (about(7000), 0)
    assert says(route.warnings, "branches", "start", "end")


def test_a_roundabout_is_passed_on_one_side():
    circle = arc(30, 180, 540, 41, centre=(2030, 0))
    route = trace([[(0, 0), (2000, 0)], circle, [(2060, 0), (5000, 0)]])
    assert route.length == about(2000 + 30 * np.pi + 2940)
    assert not route.loop


def test_spurs_side_arms_and_braids_are_left_out_and_reported():
    arm = [(2000, 0), (2500, 600), (3500, 600), (4000, 0)]
    braids = [[(6000, 0), (6500, side), (7000, 0)] for side in (200, -300)]
    route = trace(scrambled(straight(0, 0, 10_000, 0, 21), arm, *braids, [(5000, 0), (5000, -900)]))
    assert route.length == about(10_000)
    assert says(route.warnings, "branches", "5.71 km is left out")


SHAPES = {
    "straight": lambda side: straight(0, side, 12_000, side, 200),
    "horseshoe": lambda side: arc(2500 + side, 15, 345),
    "open by less than max_gap": lambda side: arc(2500 + side, 4, 356),
}


@pytest.mark.parametrize(("seed", "size", "flip"), [(0, 7, True), (1, 30, False), (2, 500, False)])
@pytest.mark.parametrize("apart", [8, 25, 70])
@pytest.mark.parametrize("joined", [(), (0,), (0, -1)], ids=["neither", "one", "both"])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_dual_carriageway_is_run_once(shape, joined, apart, seed, size, flip):
    out = SHAPES[shape](0)
    back = SHAPES[shape](apart)
    for end in joined:
        back[end] = out[end]
    route = trace(scrambled(out, back[::-1], seed=seed, size=size, flip=flip))
    assert route.length == about(shapely.LineString(out).length, 0.04)
    assert not route.loop
    assert says(route.warnings, "second carriageway")


@pytest.mark.parametrize("linked", [False, True])
def test_a_dual_ring_is_one_lap(linked):
    links = [[(3000, 0), (3025, 0)], [(-3000, 0), (-3025, 0)]] if linked else []
    route = trace(scrambled(arc(3000, 0, 360, 201), arc(3025, 360, 0, 201), *links))
    assert route.length == about(2 * np.pi * 3012, 0.01)
    assert route.loop


def test_a_dual_ring_with_a_gap_in_each_carriageway_is_still_a_loop():
    route = trace(scrambled(arc(3000, 10, 365), arc(3025, 190, -165)))
    assert route.length == about(2 * np.pi * 3012, 0.01)
    assert route.loop


@pytest.mark.parametrize(("length", "expected"), [(60_000, 60_000), (12_000, 24_150)])
def test_lines_far_apart_are_one_road_only_if_very_long_and_else_pointed_out(length, expected):
    out = straight(0, 0, length, 0)
    back = straight(length, 150, 0, 150)
    route = trace(scrambled(out, back, [out[-1], back[0]]))
    assert route.length == about(expected, 0.01)
    assert says(route.warnings, "beside an earlier part", "150 m") == (expected > length)


def test_a_horseshoe_whose_carriageways_end_at_different_places():
    route = trace(scrambled(arc(2500, 4, 356), arc(2530, 350, 9)))
    assert route.length == about(2500 * np.radians(352), 0.02)


def test_a_wide_median_is_no_branch():
    x = np.linspace(0, 400_000, 801)
    median = np.where(abs(x - 200_000) < 9000, 300, 20)
    out = np.column_stack([x, np.zeros(len(x))])
    back = np.column_stack([x, median])
    route = trace(scrambled(out, back, [out[300], back[300]], [out[500], back[500]]))
    assert route.length == about(400_000)
    assert not says(route.warnings, "branches")


def test_gaps_on_both_carriageways_are_bridged_straight_on():
    stretches = [(0, 4000), (4300, 9000)]
    route = trace(scrambled(*(straight(a, y, b, y) for a, b in stretches for y in (0, 20))))
    assert (route.length, route.bridged) == (about(9000, 0.01), about(300, 0.1))


def test_a_gap_is_bridged_counted_and_reported():
    route = trace([[(0, 0), (3000, 0)], [(8000, 0), (3400, 0)]])
    assert (route.length, route.bridged) == (about(8000), about(400))
    assert says(route.warnings, "bridged", "400 m")


def test_a_wider_gap_is_reported_with_place_width_and_option():
    pieces = [[(0, 0), (9000, 0)], [(10_500, 0), (14_000, 0)]]
    route = trace(pieces)
    assert route.length == about(9000)
    assert says(route.warnings, "1.5 km", "{:.5f},{:.5f}".format(*lonlat(10_500, 0)), "max_gap")
    assert trace(pieces, max_gap="2 km").length == about(14_000)


def test_no_shortcut_is_bridged_across_hairpins():
    path = np.vstack([straight(-3000, 0, -50, 0), hairpins(5), straight(750, 240, 4000, 240)])
    route = trace(scrambled(path[:95], path[96:]))
    assert route.length == about(shapely.LineString(path).length)
    assert route.bridged == about(100)


def test_dead_ends_that_are_connected_already_stay_apart():
    route = trace(scrambled(arc(2000, 5, 355)))
    assert (route.length, route.bridged, route.loop) == (about(2000 * np.radians(350)), 0, False)
    closed = trace(scrambled(arc(2000, 5, 355)), loop=True)
    assert (closed.length, closed.loop) == (about(4000 * np.pi), True)


CROSSING = [(0, 0), (4000, 0), (4000, 2000), (2000, 2000), (2000, -3000)]
RETRACING = [(0, 0), (3000, 0), (3000, 2000), (3000, 0), (6000, 0)]


@pytest.mark.parametrize("path", [CROSSING, RETRACING, [(0, 0), (5000, 0), (1000, 0)]])
def test_one_continuous_path_is_followed_as_drawn(path):
    assert trace([path]).length == about(shapely.LineString(path).length)


def test_legs_that_follow_on_are_followed_across_a_crossing():
    assert trace([CROSSING[:3], CROSSING[2:]]).length == about(13_000)
    assert trace(scrambled(CROSSING, size=1)).length == about(13_000)


def test_a_site_on_two_passes_is_pointed_out():
    plan = dg.select_sites(lines(RETRACING), points([(0, 0), (3005, 1000), (6000, 0)]), 3)
    assert plan.sites.chainage_m.tolist() == pytest.approx([0, 4000, 10_000], abs=0.1)
    assert says(plan.warnings, "passes twice", "site 2")


def test_a_closed_route_is_a_loop_unless_the_user_says_otherwise():
    ring = scrambled(arc(1000, 0, 360))
    assert trace(ring).loop
    assert not trace(ring, loop=False).loop
    assert trace([*ring, [(1000, 0), (1400, 0)]]).loop
    with pytest.raises(dg.InputError, match="ends are 9 km apart"):
        trace([[(0, 0), (9000, 0)]], loop=True)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("tail", "loop"), [(1400, None), (1400, True), (3500, True)])
def test_a_tail_that_follows_on_from_a_ring_is_not_part_of_it(tail, loop, order):
    legs = [arc(1000, 0, 360, 201), [(1000, 0), (tail, 0)]]
    route = trace([leg[::order] for leg in legs[::order]], loop=loop)
    assert (route.length, route.loop) == (about(2000 * np.pi), True)
    assert says(route.warnings, "branches")


@pytest.mark.parametrize("given", ["start", "end"])
def test_via_keeps_a_loop_off_a_street_across_it(given):
    stops = {given: lonlat(1000, 0), "via": [lonlat(0, 1000), lonlat(-1000, 0), lonlat(0, -1000)]}
    route = trace([arc(1000, 0, 360, 201), [(1000, 0), (-1000, 0)]], loop=True, **stops)
    assert (route.length, route.loop) == (about(2000 * np.pi), True)
    assert route.xy[0] == pytest.approx([1000, 0], abs=1)
    assert route.xy[5, 1] > 0


def test_a_polygon_gives_its_outline():
    lake = shapely.box(0, 0, 3000, 2000).difference(shapely.box(1000, 900, 1100, 1000))
    route = trace(gpd.GeoDataFrame(geometry=[lake], crs=LOCAL))
    assert (route.length, route.loop) == (about(10_000), True)


def test_pieces_split_at_the_date_line_join():
    route = lines([(-180, 60), (-179, 60)], [(179, 60), (180, 60)], crs=4326)
    plan = dg.select_sites(route, points([(179, 60), (-179, 60)], crs=4326), 2)
    assert plan.objective == about(111_600)
    assert plan.route.bridged_m[0] == 0


FORK = [[(0, 0), (5000, 0)], [(5000, 0), (9000, 3000)], [(5000, 0), (7000, -1500)]]


def test_start_and_end_pick_the_path_and_its_direction():
    assert trace(FORK).length == about(10_000)
    route = trace(FORK, start=lonlat(7000, -1500), end=lonlat(1000, 30))
    assert route.length == about(6500)
    assert route.xy[0] == pytest.approx([7000, -1500], abs=0.01)
    assert trace(FORK, start=points([(9000, 3000)])).xy[-1] == pytest.approx([0, 0], abs=0.01)


def test_via_picks_the_longer_arm():
    pieces = [straight(0, 0, 8000, 0, 9), [(2000, 0), (2000, 1500), (6000, 1500), (6000, 0)]]
    ends = {"start": lonlat(0, 0), "end": lonlat(8000, 0)}
    assert trace(pieces, **ends).length == about(8000)
    assert trace(pieces, **ends, via=[lonlat(4000, 1500)]).length == about(11_000)


def test_start_and_via_turn_a_loop():
    route = trace([arc(1000, 0, 360)], start=lonlat(0, 1000), via=lonlat(1000, 0))
    assert route.loop
    assert route.xy[0] == pytest.approx([0, 1000], abs=1)
    assert route.xy[5, 0] > 0


def test_a_click_on_either_carriageway_gives_the_same_length():
    out = straight(0, 0, 9000, 0)
    back = straight(9000, 20, 0, 20)
    pieces = scrambled(out, back, [out[-1], back[0]])
    assert trace(pieces, start=lonlat(1000, 0), end=lonlat(5000, 20)).length == about(4000, 0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": (48, 11)}, "longitude first"),
        ({"start": (712_000, 5_300_000)}, "LON,LAT"),
        ({"start": lonlat(10, 0), "end": lonlat(10, 0)}, "same place"),
        ({"start": lonlat(0, 0), "end": lonlat(30_000, 0)}, "gap of 11.4 km"),
    ],
)
def test_stops_that_cannot_be_used_are_explained(options, message):
    with pytest.raises(dg.InputError, match=message):
        trace([*FORK, [(20_000, 0), (21_000, 0)]], **options)
