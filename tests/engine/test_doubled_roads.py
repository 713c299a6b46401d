"""Roads with two sides are run once, and a line that loops back on itself says so."""

import numpy as np
import pytest
import shapely

import dispersion_gis as dg
from benchmarks.carriageways import verdict

from ..made_up import along, lines, lonlat, needing_action, points, says, scrambled
from .test_assembly import FORK, about, hairpins, straight, trace

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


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
    out = [(0, 0), back[0] if joined else (100_000, 0)]
    road = lines(out, back)
    plan = dg.select_sites(road, along(range(0, 100_001, 5000)), 5)
    assert plan.route.length_m[0] == about(100_000)
    assert plan.objective == about(25_000)
    assert says(plan.warnings, "second carriageway")
    assert not says(plan.warnings, "branches")
    assert not needing_action(plan)


def test_hairpins_at_the_end_of_a_road_with_a_spur_are_no_carriageways():
    path = np.vstack([straight(-3000, 0, -50, 0, 60), hairpins(4)])
    route = trace(scrambled(path, [path[30], (path[30, 0], -400)]))
    assert route.length == about(3000 + 4 * 700 + 3 * 60)


@pytest.mark.parametrize("given", [["start"], ["end"], ["start", "end"]])
@pytest.mark.parametrize("gap_y", [0, 30])
def test_a_dual_road_with_a_gap_in_one_side_can_be_steered(given, gap_y):
    whole_y = 30 - gap_y
    whole_side = straight(0, whole_y, 20_000, whole_y, 41)
    broken_side = [straight(0, gap_y, 8000, gap_y), straight(8200, gap_y, 20_000, gap_y)]
    end_links = [[(0, 0), (0, 30)], [(20_000, 0), (20_000, 30)]]
    ends = {"start": lonlat(0, 0), "end": lonlat(20_000, 0)}
    route = trace([whole_side, *broken_side, *end_links], **{name: ends[name] for name in given})
    assert route.length == about(20_000, 0.01)


TRIANGLE = [(20_000, 0), (26_000, 0), (23_000, 4000), (20_000, 0)]
LOOPING = [(0, 0), *TRIANGLE, (26_000, 0), (50_000, 0)]
ENDS = {"start": lonlat(0, 0), "end": lonlat(50_000, 0)}


def test_a_line_that_loops_back_is_followed_as_drawn_with_one_warning_in_every_job():
    route = lines(LOOPING)
    places = along([0, 10_000, 50_000])
    plan = dg.select_sites(route, places, 2)
    assert plan.route.length_m[0] == about(66_000)
    assert says(needing_action(plan), "loops back", "16 km of its 66 km", "50 km")
    assert dg.locate(route, places).attrs["warnings"] == plan.warnings


@pytest.mark.parametrize("pieces", [[LOOPING], [LOOPING[:4], LOOPING[3:]]])
def test_start_and_end_leave_the_loop_out(pieces):
    route = trace(pieces, **ENDS)
    assert route.length == about(50_000)
    assert says(route.warnings, "leaves out 16 km", "via")
    assert not route.needing_action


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


@pytest.mark.parametrize(("spur", "is_much"), [(900, False), (4500, True)])
def test_a_plan_names_the_network_once_and_locate_does_not(spur, is_much):
    route = lines([(0, 0), (10_000, 0)], [(5000, 0), (5000, spur)])
    places = along([0, 9000])
    advice = 'distance="network"'
    plan = dg.select_sites(route, places, 2)
    assert "".join(plan.warnings).count(advice) == 1
    assert says(plan.warnings, "branches", advice)
    assert says(needing_action(plan), "branches") == is_much
    located = dg.locate(route, places).attrs["warnings"]
    assert says(located, "branches")
    assert not says(located, advice)


def test_much_linework_left_out_is_a_warning_and_little_is_a_note():
    road = [(0, 0), (9000, 0)]
    much = trace([road, [(10_500, 0), (13_500, 0)]])
    assert says(much.needing_action, "Raise max_gap")
    assert much.needing_action[0].options == ("max_gap",)
    little = trace([road, [(10_500, 0), (10_800, 0)]])
    assert says(little.warnings, "Raise max_gap")
    assert not says(little.needing_action, "Raise max_gap")
