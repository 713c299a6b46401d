"""Roads with two sides are run once, and a line that loops back on itself says so."""

import numpy as np
import pytest
import shapely

import dispersion_gis as dg
from benchmarks.carriageways import verdict
from dispersion_gis.engine.transition import Caution

from ..made_up import along, lines, lonlat, points, says, scrambled
from .test_assembly import FORK, about, straight, trace

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def cautions(warnings):
    return [one for one in warnings if isinstance(one, Caution)]


@pytest.mark.parametrize("seed", range(60))
def test_a_random_dual_road_is_run_once_from_end_to_end(seed):
    assert verdict(seed) == "right"


@pytest.mark.parametrize("seed", [253, 266, 270, 295, 319, 488, 678, 936, 1410])
def test_sides_that_part_just_before_the_end_do_not_move_it(seed):
    assert verdict(seed) == "right"


@pytest.mark.parametrize("seed", [532, 1709, 2371])
def test_a_gap_in_one_side_is_no_end(seed):
    assert verdict(seed) == "right"


@pytest.mark.parametrize("seed", [818, 1958, 2393])
def test_a_route_that_stops_short_of_the_end_says_so(seed):
    assert verdict(seed) != "silent"


@pytest.mark.parametrize("crossover", [26_000, 100_000, 171_000])
def test_a_crossover_does_not_cut_a_dual_road(crossover):
    x = np.sort([0, crossover, crossover + 80, crossover + 200, 60_000, 140_000, 200_000])
    out = np.column_stack([x, 25_000 - abs(x - 100_000) / 4])
    back = out - [0, 30]
    back[x == crossover + 80] = out[x == crossover + 80]
    length = np.hypot(*np.diff(out, axis=0).T).sum()
    plan = dg.select_sites(lines(out, back[::-1]), None, 5, every=length / 40, planar=True)
    assert plan.route.length_m[0] == about(length)
    assert plan.objective == about(length / 4)
    assert not says(plan.warnings, "branches")


@pytest.mark.parametrize("joined", [False, True])
@pytest.mark.parametrize("apart", [600, 2500])
def test_sides_that_part_for_a_while_are_one_road(apart, joined):
    back = [(100_000, 30), (61_000, 30), (58_000, apart), (32_000, apart), (29_000, 30), (0, 30)]
    road = lines([(0, 0), (100_000, 30 * joined)], back)
    plan = dg.select_sites(road, along(range(0, 100_001, 5000)), 5)
    assert plan.route.length_m[0] == about(100_000)
    assert plan.objective == about(25_000)
    assert says(plan.warnings, "second carriageway")
    assert not says(plan.warnings, "branches")
    assert not cautions(plan.warnings)


def test_hairpins_at_the_end_of_a_road_with_a_spur_are_no_carriageways():
    legs = [straight(0, 60 * n, 700, 60 * n, 15)[:: -1 if n % 2 else 1] for n in range(4)]
    path = np.vstack([straight(-3000, 0, -50, 0, 60), *legs])
    route = trace(scrambled(path, [path[30], (path[30, 0], -400)]))
    assert route.length == about(3000 + 4 * 700 + 3 * 60)


TRIANGLE = [(20_000, 0), (26_000, 0), (23_000, 4000), (20_000, 0)]
LOOPING = [(0, 0), *TRIANGLE, (26_000, 0), (50_000, 0)]
ENDS = {"start": lonlat(0, 0), "end": lonlat(50_000, 0)}


def test_a_line_that_loops_back_is_followed_as_drawn_with_one_caution_in_every_job():
    route, places = lines(LOOPING), along([0, 10_000, 50_000])
    plan = dg.select_sites(route, places, 2)
    assert plan.route.length_m[0] == about(66_000)
    assert says(cautions(plan.warnings), "loops back", "16 km of its 66 km", "50 km")
    assert dg.locate(route, places).attrs["warnings"] == plan.warnings


@pytest.mark.parametrize("pieces", [[LOOPING], [LOOPING[:4], LOOPING[3:]]])
def test_start_and_end_leave_the_loop_out(pieces):
    route = trace(pieces, **ENDS)
    assert route.length == about(50_000)
    assert says(route.warnings, "leaves out 16 km", "via")
    assert not cautions(route.warnings)


def test_start_and_end_turn_where_a_line_crosses_itself():
    path = [(0, 0), (4000, 0), (4000, 2000), (2000, 2000), (2000, -3000)]
    assert says(trace([path]).warnings, "loops back", "8 km of its 13 km")
    assert trace([path], start=lonlat(0, 0), end=lonlat(2000, -3000)).length == about(5000)


@pytest.mark.parametrize("seed", range(30))
def test_a_wandering_line_is_said_to_loop_just_when_it_crosses_itself(seed):
    heading = np.cumsum(np.random.default_rng(seed).normal(0, 0.25, 150))
    xy = np.cumsum(400 * np.column_stack([np.cos(heading), np.sin(heading)]), axis=0)
    notes = dg.locate(lines(xy), points(xy[:1]), planar=True).attrs["warnings"]
    assert says(notes, "loops back") != shapely.LineString(xy).is_simple


def test_via_keeps_a_loop():
    assert trace([LOOPING], via=[lonlat(23_000, 4000)], **ENDS).length == about(66_000)


@pytest.mark.parametrize(
    ("pieces", "options", "words"),
    [
        ([LOOPING], {}, "loops back"),
        ([LOOPING], ENDS, "leaves out"),
        ([LOOPING], {"start": lonlat(5000, 0)}, "shorter side"),
        ([LOOPING], {"start": lonlat(0, 9000)}, "nearest place"),
        (FORK, {}, "branches"),
        ([[(0, 0), (3000, 0)], [(3400, 0), (8000, 0)]], {}, "bridged"),
        ([[(0, 0), (9000, 0)], [(10_500, 0), (14_000, 0)]], {}, "Raise max_gap"),
        ([[(0, 0), (9000, 0)], [(9000, 20), (0, 20)]], {}, "second carriageway"),
        ([[(0, 0), (3000, 0), (3000, 3000), (0, 50)]], {}, "ends are only"),
    ],
)
def test_warnings_follow_units(pieces, options, words):
    route = lines(*pieces)
    notes = dg.locate(route, points([(0, 0)]), units="mi", **options).attrs["warnings"]
    assert says(notes, words, " mi")
    assert not any(says(notes, unit) for unit in (" km", " m ", " m."))


@pytest.mark.parametrize(("spur", "in_headline"), [(900, False), (4500, True)])
def test_a_plan_names_the_network_once_and_locate_does_not(spur, in_headline):
    route, places = lines([(0, 0), (10_000, 0)], [(5000, 0), (5000, spur)]), along([0, 9000])
    plan, advice = dg.select_sites(route, places, 2), 'distance="network"'
    assert (advice in repr(plan).splitlines()[0]) == in_headline
    assert says(plan.warnings, "branches", advice) != in_headline
    located = dg.locate(route, places).attrs["warnings"]
    assert says(located, "branches")
    assert not says(located, advice)


def test_much_linework_left_out_is_a_caution_and_little_is_not():
    def left_out(length):
        return trace([[(0, 0), (9000, 0)], [(10_500, 0), (10_500 + length, 0)]]).warnings

    assert says(cautions(left_out(3000)), "Raise max_gap")
    assert says(left_out(300), "Raise max_gap")
    assert not says(cautions(left_out(300)), "Raise max_gap")
