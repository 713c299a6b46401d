"""Which lines of a network meet: near misses, crossings, levels and divided roads."""

import json

import numpy as np
import pyogrio
import pytest
import shapely

import dispersion_gis as dg

from ..made_up import arc, check_with_gdal, command, lines, needing_action, points, says
from .test_networks import NETWORK, apart

BLOCK = [(0, 0), (1000, 0), (1000, 600), (0, 600), (0, 0)]
PLOTS = points([(520, 0), (500, 500), (0, 560), (1000, 600)], name=list("SMWE"))


def side_street(gap):
    """Return a street from the block's north side that stops so far short of its south side."""
    return [(500, 600), (500, gap)]


def plan_of(streets, places=PLOTS, k=2, **options):
    return dg.select_sites(streets, places, k, **NETWORK, **options)


def warns_of_doubts(plan):
    return says(needing_action(plan), "Doubtful junctions")


def turned(pieces, degrees=25):
    """Return the pieces turned about the origin, so that none runs along an axis."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return [np.array(piece) @ [[cosine, sine], [-sine, cosine]] for piece in pieces]


# Near misses


@pytest.mark.parametrize("gap", [0.3, -0.5, 1.4])
def test_a_near_miss_or_an_overshoot_is_a_junction(gap):
    plan = plan_of(lines(BLOCK, side_street(gap)))
    assert plan.objective == pytest.approx(1080, abs=1)
    assert (len(plan.doubts), needing_action(plan)) == (0, [])


def test_a_snap_of_zero_joins_only_shared_vertices():
    streets = lines([(0, 0), (1000, 0), (1000, 600), (500, 600), (0, 600), (0, 0)], side_street(0))
    assert apart(streets, (520, 0), (500, 500)) == pytest.approx(520, abs=0.1)
    assert apart(streets, (520, 0), (500, 500), snap=0) == pytest.approx(1680)


def test_a_line_that_nearly_meets_itself_is_closed():
    ring = lines([(0, 0), (1000, 0), (1000, 600), (0, 600), (0, 0.8)])
    assert apart(ring, (100, 0), (0, 100)) == pytest.approx(200)


def test_two_arms_that_end_together_beside_a_street_join_it():
    arms = [(500, 600), (500, 0.6)], [(500, 0.6), (500, -300)]
    assert apart(lines(BLOCK, *arms), (520, 0), (500, -100)) == pytest.approx(120, abs=1.5)


def test_a_sharp_corner_beside_a_street_is_joined_or_in_doubt():
    def streets(gap):
        return lines(BLOCK, [(300, 600), (500, gap), (700, 600)])

    assert apart(streets(0.01), (520, 0), (500, 0.01)) == pytest.approx(20, abs=0.1)
    plan = plan_of(streets(3), points([(520, 0), (500, 3)]))
    assert says(needing_action(plan), "23 m apart", 'snap="4 m"')
    assert apart(streets(3), (520, 0), (500, 3), snap="4 m") == pytest.approx(23, abs=0.1)


def ladder():
    rails = [[(0, y), (900, y)] for y in (0, 350)]
    return turned(rails + [[(x, 0), (x, 350)] for x in range(0, 901, 150)])


@pytest.mark.parametrize("crs", [4326, 32632])
@pytest.mark.parametrize(("decimals", "metres"), [(5, 3), (4, 25)])
def test_coarser_rounding_gets_a_wider_snap(decimals, metres, crs):
    """The rounded degrees are also recognised after a conversion to another CRS."""
    in_degrees = lines(*ladder()).to_crs(4326)
    rounded = in_degrees.set_geometry(
        shapely.transform(in_degrees.geometry.array, lambda xy: xy.round(decimals)), crs=4326
    ).to_crs(crs)
    for x in range(150, 900, 150):
        ends = turned([[(x, 0), (x, 350)]])[0]
        assert apart(rounded, *ends) == pytest.approx(350, abs=metres)


def test_round_numbers_in_a_sketch_are_not_taken_for_rounding():
    grid = [[(x, 0), (x, 990)] for x in range(0, 991, 110)]
    rails = [[(x, y) for x in range(0, 991, 110)] for y in (0, 990)]
    streets = lines(*grid, *rails, [(50, 990), (50, 10)])
    assert apart(streets, (50, 10), (50, 0), planar=True) > 1000


# Doubts


def test_a_doubt_that_matters_gives_the_place_the_result_and_a_remedy_that_works():
    streets = lines(BLOCK, side_street(4.5))
    plan = plan_of(streets)
    (doubt,) = plan.doubts.itertuples()
    assert (doubt.kind, doubt.gap_m, doubt.matters) == ("near miss", 4.5, True)
    assert doubt.geometry.distance(shapely.Point(500, 2.25)) < 0.01
    place = plan.doubts.to_crs(4326).geometry[0]
    assert says(needing_action(plan), f"{place.x:.5f},{place.y:.5f}", "520 m apart, not 1.68 km")
    assert "proven best only if no junction is missing" in repr(plan)

    assert doubt.remedy == 'snap="5 m"'
    assert says(needing_action(plan), doubt.remedy)
    mended = plan_of(streets, snap="5 m")
    assert (mended.objective, len(mended.doubts)) == (pytest.approx(1080), 0)


def test_a_doubt_that_does_not_matter_is_only_listed():
    plan = plan_of(lines(BLOCK, side_street(4.5)), points([(0, 0), (1000, 0)]))
    assert plan.doubts.matters.tolist() == [False]
    assert not says(plan.warnings, "oubt")
    assert "(proven best)" in repr(plan)


def test_only_a_network_has_doubts():
    assert dg.select_sites(lines(BLOCK), PLOTS, 2).doubts is None
    assert dg.select_sites(None, PLOTS, 2, distance="straight").doubts is None


@pytest.mark.parametrize("options", [{"snap": 2}, {"join_crossings": True}])
def test_the_options_for_junctions_need_a_network(options):
    with pytest.raises(dg.InputError, match="belongs to a network"):
        dg.select_sites(lines(BLOCK), PLOTS, 2, **options)


PAIR = points([(520, 0), (500, 500)], sales=[1, 2])


@pytest.mark.parametrize(
    ("rules", "matters"),
    [
        ({"min_cost": 500}, False),
        ({"min_cost": 600}, True),
        ({"min_cost": 0}, False),
        ({"min_cost": 0, "min_spacing": 600}, True),
    ],
)
def test_a_doubt_matters_to_a_total_only_if_it_breaks_a_rule(rules, matters):
    plan = plan_of(lines(BLOCK, side_street(4.5)), PAIR, value="sales", **rules)
    assert warns_of_doubts(plan) == matters


def test_a_doubt_matters_if_it_brings_an_existing_site_near():
    plan = plan_of(lines(BLOCK, side_street(4.5)), PAIR[:1], 1, existing=PAIR[1:])
    assert says(needing_action(plan), "site 1 and site E1 are 520 m apart")


def test_a_doubt_matters_to_the_sum_of_several_distances():
    plan = plan_of(lines(BLOCK, side_street(4.5)), PLOTS[:3], 3, c=2)
    assert says(needing_action(plan), "the cost of site", "is 1.16 km, not 2.32 km")


@pytest.mark.parametrize(
    ("existing", "words"), [(None, "is 107, not 7"), (points([(500, 400)]), "is 0, not 7")]
)
def test_a_doubt_matters_if_it_changes_the_demand_served(existing, words):
    people = points([(500, 300), (600, 0)], people=[100, 7])
    demand = {"demand": people, "demand_field": "people", "catchment": 550, "min_cost": 0}
    plan = plan_of(lines(BLOCK, side_street(4.5)), PAIR[:1], 1, existing=existing, **demand)
    assert says(needing_action(plan), f"the demand served {words}")
    assert plan.doubts.matters.tolist() == [True]


def test_a_doubt_matters_if_other_sites_would_then_serve_more():
    people = points([(500, 50), (0, 500)], people=[1000, 10])
    demand = {"demand": people, "demand_field": "people", "catchment": 200}
    plan = plan_of(lines(BLOCK, side_street(4)), points([(520, 0), (0, 560)]), 1, **demand)
    assert plan.total_value == 10
    assert says(needing_action(plan), "other sites serve a demand of 1,000, not 10")


def test_a_doubt_matters_if_it_changes_a_plan_that_is_compared():
    streets = lines(BLOCK, side_street(4.5))
    given = dg.evaluate(streets, PLOTS, ["W", "E"], **NETWORK)
    assert says(needing_action(given), "that this one is compared with", 'snap="5 m"')
    assert given.doubts.matters.tolist() == [True]

    # The floor is a share of a spread that exists only through the doubt.
    plan = plan_of(streets, PLOTS.assign(sales=[1, 1, 9, 9]), value="sales", min_cost="50%")
    assert plan.sites.name.tolist() == ["W", "E"]
    assert says(needing_action(plan), "that this one is compared with")


def test_a_doubt_that_cuts_off_a_one_way_street_gets_a_warning():
    streets = lines(BLOCK, side_street(4), direction=[0, 1])
    assert says(needing_action(plan_of(streets, oneway="direction")), "cut off 596 m", "5 m")
    assert not says(plan_of(streets, oneway="direction", snap=5).warnings, "cut off")


def test_evaluate_and_the_comparisons_warn_too():
    streets = lines(BLOCK, side_street(4.5))
    assert warns_of_doubts(dg.evaluate(streets, PLOTS, ["S", "M"], **NETWORK))
    compared = plan_of(streets, sweep=[2, 3])
    assert says(needing_action(compared), "some of the plans", "that of 2 sites")
    compared = plan_of(streets, PAIR, value="sales", min_cost=0, tradeoff=True)
    assert says(needing_action(compared), "some of the plans")


def test_a_shortcut_through_a_part_that_was_left_out_is_found():
    plan = plan_of(lines(BLOCK, [(500, 597), (500, 3)]), points([(500, 0), (500, 600)]), max_gap=0)
    assert plan.doubts.matters.tolist() == [True, True]
    assert says(needing_action(plan), "600 m apart, not 1.6 km")


def test_each_corridor_has_its_own_doubts():
    far = [[(x + 5000, y) for x, y in piece] for piece in (BLOCK, side_street(0))]
    streets = lines(BLOCK, side_street(4.5), *far, town=list("aabb"))
    plots = points([(520, 0), (500, 500), (5520, 0), (5500, 500)])
    plan = plan_of(streets, plots, by="town")
    assert plan.doubts.route_id.tolist() == ["a"]
    assert says(needing_action(plan), "Corridor a: Doubtful junctions")


def test_the_command_gives_the_doubts_and_names_its_flag(tmp_path):
    lines(BLOCK, side_street(4.5)).to_crs(4326).to_file(tmp_path / "streets.gpkg")
    PLOTS.to_crs(4326).to_file(tmp_path / "plots.gpkg")
    asked = ["select", "streets.gpkg", "plots.gpkg", "-k", 2, "--distance", "network"]
    done = command(*asked, "-o", "plan.gpkg", cwd=tmp_path)
    assert '--snap "5 m"' in " ".join((done.stdout + done.stderr).split())
    assert pyogrio.read_dataframe(tmp_path / "plan.gpkg", layer="doubts").matters.tolist() == [True]
    check_with_gdal(tmp_path / "plan.gpkg")

    (doubt,) = json.loads(command(*asked, "--json", cwd=tmp_path).stdout)["doubts"]
    assert doubt["kind"] == "near miss"
    joined = json.loads(command(*asked, "--snap", "5 m", "--json", cwd=tmp_path).stdout)
    assert (round(joined["objective_m"]), joined["doubts"]) == (1080, [])


# Crossings and levels

CROSS = [BLOCK, [(500, 0), (500, 600)], [(0, 300), (1000, 300)]]


def test_a_crossing_is_a_doubt_until_it_is_joined():
    places = points([(500, 350), (550, 300)])
    plan = plan_of(lines(*CROSS), places)
    assert plan.objective == pytest.approx(1500, abs=0.1)
    assert plan.doubts.geometry[0].distance(shapely.Point(500, 300)) < 0.01
    assert says(needing_action(plan), "100 m apart, not 1.5 km", "join_crossings=True")
    joined = plan_of(lines(*CROSS), places, join_crossings=True)
    assert (joined.objective, len(joined.doubts)) == (pytest.approx(100, abs=0.1), 0)
    assert says(joined.warnings, "with 5 junctions")


@pytest.mark.parametrize(
    "attributes",
    [
        {"bridge": [None, "yes", None]},
        {"BRIDGE": ["F", "T", "F"]},
        {"tunnel": [False, True, False]},
        {"layer": [0, -1, 0]},
        {"highway": ["primary"] * 3, "layer": ["1", "2", "1"]},
        {"road_flags": [None, [{"values": ["is_bridge"]}], None]},
    ],
)
def test_a_bridge_or_a_tunnel_is_neither_a_doubt_nor_joined(attributes):
    pieces = [[(0, 300), (0, 0), (500, 0)], *CROSS[1:]]
    plan = plan_of(lines(*pieces, **attributes), points([(500, 600), (550, 300)]))
    assert (plan.objective, len(plan.doubts)) == (pytest.approx(1950), 0)
    joined = apart(lines(*pieces, **attributes), (500, 600), (550, 300), join_crossings=True)
    assert joined == pytest.approx(1950)


@pytest.mark.parametrize(
    "attributes",
    [
        {"layer": ["a", "b", "a"]},
        {"layer": [1, 2, 3]},
        {"Layer": [0, 1, 0]},
        {"bridge": ["no", "Unknown", "no"]},
    ],
)
def test_other_attributes_are_no_levels(attributes):
    streets = lines(*CROSS, **attributes)
    assert apart(streets, (500, 350), (550, 300), join_crossings=True) == pytest.approx(
        100, abs=0.1
    )


@pytest.mark.parametrize("gap", [0, 0.3])
@pytest.mark.parametrize("tags", [{"tunnel": [None, "yes"]}, {"bridge": ["yes", None]}])
def test_a_line_that_ends_under_another_does_not_join_it(tags, gap):
    streets = lines([(0, 0), (1000, 0), (1000, 600), (500, 600)], side_street(gap), **tags)
    plan = plan_of(streets, points([(1000, 0), (500, gap)]), max_offset=None, max_gap=0)
    assert (plan.route.length_m[0], len(plan.doubts)) == (pytest.approx(2700, abs=1), 0)
    assert says(plan.warnings, "with 0 junctions")


def test_a_bridge_that_ends_at_a_vertex_of_a_street_is_a_doubt():
    block = [(0, 0), (500, 0), (1000, 0), (1000, 600), (500, 600), (0, 600), (0, 0)]
    plan = plan_of(
        lines(block, side_street(0.3), bridge=[None, "yes"]),
        PAIR[:1],
        1,
        existing=points([(500, 600)]),
    )
    assert plan.doubts.kind.tolist() == ["two levels"]
    assert says(needing_action(plan), "620 m apart, not 1.58 km", "a shared vertex")


def test_an_end_on_a_street_at_another_height_is_a_doubt():
    block = [(x, y, 50) for x, y in BLOCK]
    plan = plan_of(lines(block, [(500, 600, 50), (500, 0, 54)]), PAIR)
    assert (plan.doubts.kind.tolist(), warns_of_doubts(plan)) == (["two levels"], True)


def test_a_bridge_joins_the_road_that_leads_onto_it():
    pieces = [(0, 0), (400, 0)], [(400.6, 0), (600, 0)], [(600.6, 0), (1000, 0)], BLOCK[1:]
    streets = lines(*pieces, bridge=[None, "yes", None, None])
    assert apart(streets, (100, 0), (900, 0)) == pytest.approx(800)


# Four arms meet at the origin. The way round from the west to the south is 3,273 m long.
ARMS = [[(-900, 0), (0, 0)], [(0, 0), (900, 0)], [(0, -900), (0, 0)], [(0, 0), (0, 900)]]
ARMS.append([(900, 0), (0, 900)])
ROUND_THE_FLYOVER = 2000 + 900 * 2**0.5


def with_heights(*heights):
    return [[(*start, z0), (*end, z1)] for (start, end), (z0, z1) in zip(ARMS, heights)]


def through_the_middle(streets):
    return apart(streets, (-100, 0), (0, -100), snap=0)


@pytest.mark.parametrize(
    "names",
    [
        ("F_ZLEV", "T_ZLEV"),
        ("startGradeSeparation", "endGradeSeparation"),
        ("startGrade", "endGradeSe"),
        ("f_elev", "t_elev"),
    ],
)
def test_levels_at_the_ends_separate_a_shared_vertex(names):
    streets = lines(*ARMS, **dict(zip(names, ([0, None, 0, 1, 0], [None, 0, 1, 0, 0]))))
    plan = plan_of(streets, points([(-100, 0), (0, -100)]), join_crossings=True)
    assert (plan.objective, len(plan.doubts)) == (pytest.approx(ROUND_THE_FLYOVER), 0)
    assert says(plan.warnings, "At 1 place", " and ".join(names))


@pytest.mark.parametrize(
    ("upper", "expected"), [(58, ROUND_THE_FLYOVER), (51, 200), (-9999, 200), (np.nan, 200)]
)
def test_z_values_separate_a_shared_vertex_if_a_road_fits_between(upper, expected):
    pieces = with_heights((50, 50), (50, 50), (50, upper), (upper, 50), (50, 50))
    with np.errstate(invalid="ignore"):
        streets = lines(*pieces)
    assert through_the_middle(streets) == pytest.approx(expected)


def test_z_values_that_jump_along_a_road_are_not_trusted():
    streets = lines(*with_heights((50, 50), (50, 50), (60, 60), (60, 60), (70, 70)))
    plan = plan_of(streets, points([(-100, 0), (0, -100)]))
    assert plan.objective == pytest.approx(200)
    assert says(plan.warnings, "Z values were not used")


def test_a_shared_vertex_is_a_junction_in_osm_but_not_in_other_data():
    bridge = [None, None, "yes", "yes", None]
    in_osm = lines(*ARMS, bridge=bridge, highway=["primary"] * 5)
    assert apart(in_osm, (-900, 0), (900, 0)) == pytest.approx(1800)
    assert says(plan_of(in_osm).warnings, "with 1 junction")
    assert says(plan_of(lines(*ARMS, bridge=bridge)).warnings, "with 0 junctions")


def test_two_bridges_that_start_at_a_street_meet_it():
    pieces = [*ARMS[:2], [(0, 0), (-10, 900)], [(0, 0), (10, 900)]]
    assert says(plan_of(lines(*pieces, bridge=[0, 0, 1, 1])).warnings, "with 1 junction")


# Where places are located

UNDER = [[(0, 0), (600, 0), (600, -400), (300, -400)], [(300, -400), (300, 2000)]]


@pytest.mark.parametrize(
    "tags",
    [
        {"tunnel": [None, "yes"]},
        {"bridge": [None, "viaduct"]},
        {"highway": ["residential", "motorway"]},
        {"route": [None, "ferry"]},
    ],
)
def test_a_place_is_located_on_a_street_if_one_is_near(tags):
    plan = plan_of(lines(*UNDER, **tags), points([(0, 0), (303, 9), (303, 1000)]), 3)
    assert plan.candidates.offset_m.tolist() == pytest.approx([0, 9, 3], abs=0.01)
    assert plan.objective == pytest.approx(303)
    assert says(plan.warnings, "Located on a street", "9 m and not 3 m")


def test_a_station_is_located_in_its_tunnel():
    railway = lines(*UNDER, railway=["subway"] * 2, tunnel=[None, "yes"])
    assert plan_of(railway, points([(0, 0), (303, 9)])).candidates.offset_m[1] == pytest.approx(3)


# Divided roads


def carriageways(width, length=30_000, **attributes):
    return lines([(0, 0), (length, 0)], [(length, width), (0, width)], **attributes)


@pytest.mark.parametrize("width", [8, 25, 85])
def test_a_divided_road_gives_the_plan_of_one_road(width):
    places = points([(x, y) for x in range(0, 30_001, 5000) for y in (-30, width + 30)])
    plan = plan_of(carriageways(width), places, 4)
    assert plan.objective == pytest.approx(10_000, abs=width + 1)
    assert says(plan.warnings, "A divided road counts as one road")
    assert not warns_of_doubts(plan)
    assert plan.route.length_m[0] == pytest.approx(60_000 + width)  # the links do not count


def test_a_divided_ring_road_is_one_road():
    rings = lines(arc(5000, 0, 360, 90), arc(5014, 360, 0, 130))
    for angle in range(5, 360, 50):
        facing = [arc(radius, angle, angle, 1)[0] for radius in (4980, 5030)]
        plan = plan_of(rings, points(facing))
        assert plan.objective < 150
        assert plan.paths.length[0] == pytest.approx(plan.objective)


def test_a_link_that_no_site_needs_changes_no_distance():
    """Only the links beside a place are used, and the result must be as if all were."""
    places = [(1000, 0), (21_000, 25)]
    many = points([*places, *[(x, 0) for x in range(2000, 21_000, 130)]])
    plan = dg.evaluate(carriageways(25), many, [0, 1], **NETWORK)
    assert plan.objective == pytest.approx(20_025)
    assert apart(carriageways(25), *places) == pytest.approx(20_025)


@pytest.mark.parametrize(
    "attributes",
    [
        {"highway": ["residential"] * 2},
        {"waterway": ["river"] * 2},
        {"oneway": ["no", "yes"]},
        {"oneway": ["yes", "-1"]},  # the traffic of both runs east
        {"tunnel": [None, "yes"]},
    ],
)
def test_lines_that_are_no_pair_of_carriageways_stay_apart(attributes):
    streets = carriageways(25, **attributes)
    streets.loc[0, "geometry"] = shapely.LineString([(0, 0), (30_000, 0), (30_000, 25)])
    assert not says(plan_of(streets).warnings, "divided road")
    assert len(plan_of(streets).doubts) == 0


@pytest.mark.parametrize(("oneway", "is_linked"), [(["yes"] * 2, True), (None, False)])
def test_one_way_sides_need_less_of_a_detour(oneway, is_linked):
    sides = [[(0, 10), (10, 0), (440, 0), (450, 10)], [(450, 10), (440, 20), (10, 20), (0, 10)]]
    streets = lines(*sides, **({"oneway": oneway} if oneway else {}))
    assert (apart(streets, (225, 0), (225, 20)) < 150) == is_linked


def test_a_hairpin_is_only_a_doubt():
    hairpin = lines([(0, 0), (3000, 0), (3000, 30), (0, 30)])
    plan = plan_of(hairpin, points([(100, 0), (100, 30)]))
    assert plan.objective == pytest.approx(5830)
    assert set(plan.doubts.kind) == {"divided road"}
    assert apart(hairpin, (1500, 0), (1500, 30), snap="31 m") < 150


def test_lines_that_cross_at_a_small_angle_are_no_divided_road():
    streets = lines([(-3000, 0), (3000, 0), (3000, 600)], [(3000, 600), (-3000, -600)])
    assert plan_of(streets).doubts.kind.tolist() == ["crossing"]
    assert not says(plan_of(streets).warnings, "divided road")


# Loose parts


def test_many_loose_parts_are_each_bridged_to_the_nearest_line():
    streets = [[(x, 0), (x, 800)] for x in range(0, 801, 80)]
    streets += [[(x, y) for x in range(0, 801, 80)] for y in (0, 800)]
    corners = [(x + 10, y) for x in range(0, 800, 80) for y in range(50, 800, 100)]
    rings = [[(x, y), (x + 8, y), (x + 8, y + 8), (x, y)] for x, y in corners]
    plan = plan_of(lines(*streets, *rings))
    assert plan.route.bridged_m[0] == pytest.approx(10 * len(rings))


def test_a_broken_road_is_bridged_straight_on():
    pieces = [(0, 0), (1000, 0)], [(1100, 0), (2000, 0)], [(0, 0), (0, 40), (1200, 40)]
    streets = lines(*pieces, highway=["residential"] * 3)
    assert apart(streets, (900, 0), (1200, 0)) == pytest.approx(300)


def test_a_loose_path_is_bridged_to_a_street_and_not_to_the_tunnel_below():
    streets = lines(*UNDER, [(305, 30), (305, 60)], tunnel=[None, "yes", None])
    assert apart(streets, (0, 0), (305, 60)) == pytest.approx(365)


@pytest.mark.parametrize(("gap", "is_warned"), [(900, True), (40, False)])
def test_a_path_over_a_wide_gap_gets_a_warning(gap, is_warned):
    streets = lines([(0, 0), (3000, 0)], [(3000 + gap, 0), (5000, 0)])
    plan = plan_of(streets, points([(0, 0), (5000, 0)]))
    assert says(needing_action(plan), "leads over a gap", f"{gap} m", "max_gap") == is_warned
