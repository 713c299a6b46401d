"""Plans by travel time: speeds, one-way streets, and who may use a line."""

import itertools
import json
import re

import numpy as np
import pyogrio
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dispersion_gis as dg
from dispersion_gis.engine.travel_modes import CLOSED, SPEEDS

from ..made_up import ROOT, along, command, lines, needing_action, points, road, says

NETWORK = {"distance": "network"}
BY_TIME = {"distance": "network", "measure": "time"}
GIVEN = {"speed": "kmh", "oneway": "dir", "snap": 0, "max_gap": 0, "planar": True, **BY_TIME}


# Against brute force


class Streets:
    """Random streets between nine junctions. A one-way ring makes every junction reachable."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.xy = rng.uniform(0, 3000, (9, 2))
        ring = rng.permutation(9)
        pairs = [*zip(ring, np.roll(ring, -1)), *(rng.choice(9, 2, False) for _ in range(8))]
        directions = [1] * 9 + rng.choice([1, -1, 0], 8).tolist()
        speeds = rng.integers(10, 90, len(pairs))
        self.layer = lines(*(self.xy[list(pair)] for pair in pairs), kmh=speeds, dir=directions)

        self.seconds = np.where(np.eye(9), 0, np.inf)  # by Floyd and Warshall's algorithm
        for (first, second), direction, speed in zip(pairs, directions, speeds):
            seconds = np.linalg.norm(self.xy[first] - self.xy[second]) * 3.6 / speed
            if direction >= 0:
                self.seconds[first, second] = min(self.seconds[first, second], seconds)
            if direction <= 0:
                self.seconds[second, first] = min(self.seconds[second, first], seconds)
        for middle in range(9):
            through = self.seconds[:, [middle]] + self.seconds[[middle]]
            self.seconds = np.minimum(self.seconds, through)
        self.shorter = np.minimum(self.seconds, self.seconds.T)

    def spread(self, sites, c, existing=()):
        rows = np.sort(self.shorter[np.ix_(sites, [*sites, *existing])], axis=1)
        return rows[:, 1 : c + 1].sum(axis=1).min()


@pytest.mark.parametrize("c", [1, 2, 3])
@settings(max_examples=10)
@given(seed=st.integers(0, 10**6), has_existing=st.booleans())
def test_the_spread_equals_brute_force(c, seed, has_existing):
    streets = Streets(seed)
    existing = [8] if has_existing else []
    open_already = points(streets.xy[existing]) if existing else None
    plan = dg.select_sites(
        streets.layer, points(streets.xy[:8]), 4, c, existing=open_already, **GIVEN
    )
    best = max(streets.spread(one, c, existing) for one in itertools.combinations(range(8), 4))
    assert plan.optimal
    assert plan.objective == pytest.approx(best)
    assert streets.spread(list(plan.sites.index), c, existing) == pytest.approx(best)
    assert plan.paths.groupby("site_no").length_s.sum().tolist() == pytest.approx(
        plan.sites.cost_s.tolist()
    )
    for swap in plan.replacements.itertuples():
        sites = list(plan.sites.index)
        sites[swap.replaces - 1] = swap.Index
        assert swap.objective_s == pytest.approx(streets.spread(sites, c, existing))


@pytest.mark.parametrize("c", [1, 2, 3])
@settings(max_examples=8)
@given(seed=st.integers(0, 10**6))
def test_the_best_value_equals_brute_force(c, seed):
    streets = Streets(seed)
    values = streets.rng.integers(1, 50, 9)
    plans = list(itertools.combinations(range(9), 4))
    floor = 0.8 * max(streets.spread(one, c) for one in plans)
    best = max(values[list(one)].sum() for one in plans if streets.spread(one, c) >= floor)
    plan = dg.select_sites(streets.layer, points(streets.xy, v=values), 4, c, value="v", **GIVEN)
    assert (plan.total_value, plan.optimal) == (best, True)


@settings(max_examples=20)
@given(seed=st.integers(0, 10**6), has_existing=st.booleans())
def test_demand_travels_towards_the_site(seed, has_existing):
    streets = Streets(seed)
    people = streets.rng.integers(1, 50, 9)
    catchment = float(np.median(streets.seconds)) / 1.7
    reaches = streets.seconds <= catchment  # a row for each demand point
    is_open = ~reaches[:, 8] if has_existing else np.ones(9, bool)

    def total(sites):
        return people[reaches[:, list(sites)].any(axis=1) & is_open].sum()

    plan = dg.select_sites(
        streets.layer,
        points(streets.xy[:8]),
        2,
        existing=points(streets.xy[8:]) if has_existing else None,
        demand=points(streets.xy, people=people),
        demand_field="people",
        catchment=catchment,
        min_cost=0,
        **GIVEN,
    )
    assert plan.total_value == max(map(total, itertools.combinations(range(8), 2)))
    assert plan.total_value == total(plan.sites.index)
    for swap in plan.replacements.itertuples():
        sites = list(plan.sites.index)
        sites[swap.replaces - 1] = swap.Index
        assert swap.total_value == total(sites)


@pytest.mark.parametrize("seed", range(4))
def test_the_methods_for_many_candidates_give_true_bounds(seed, monkeypatch):
    streets = Streets(seed)
    monkeypatch.setattr("dispersion_gis.solvers.metric.model.clustering.MOST_CELLS", 6)
    plan = dg.select_sites(streets.layer, points(streets.xy), 3, time_limit=2, **GIVEN)
    best = max(streets.spread(one, 1) for one in itertools.combinations(range(9), 3))
    assert plan.objective <= best * (1 + 1e-9)
    assert best <= plan.upper_bound * (1 + 1e-9) < np.inf


# Directions

SIDES = [[(0, 0), (1000, 0)], [(1000, 0), (1000, 500), (0, 500), (0, 0)]]


def seconds_apart(streets, first, second, **options):
    return dg.select_sites(streets, points([first, second]), 2, **BY_TIME, **options).objective


def is_served(streets, site, person, catchment, **options):
    asked = {"demand": points([person]), "catchment": catchment, **NETWORK, **options}
    return dg.select_sites(streets, points([site]), 1, **asked).total_value == 1


@pytest.mark.parametrize(
    ("forward", "backward", "both"),
    [
        (1, -1, 0),
        ("yes", "-1", "no"),
        ("FT", "TF", None),
        ("F", "T", "B"),
        (True, "reverse", False),
    ],
)
def test_the_usual_words_for_a_direction(forward, backward, both):
    for word, east, west in ((forward, True, False), (backward, False, True), (both, True, True)):
        streets = lines(*SIDES, DIR=[word, both])
        assert is_served(streets, (600, 0), (400, 0), 250, oneway="dir") == east
        assert is_served(streets, (400, 0), (600, 0), 250, oneway="dir") == west


def test_a_word_that_is_no_direction_is_refused():
    with pytest.raises(dg.InputError, match="no direction: 'north'"):
        dg.select_sites(lines(*SIDES, d=["north", ""]), along([0, 9]), 2, oneway="d", **NETWORK)


def test_a_path_runs_in_the_direction_that_counts():
    plan = dg.select_sites(lines(*SIDES, d=[1, 1]), along([400, 600]), 2, oneway="d", **NETWORK)
    assert plan.sites.cost_m.tolist() == pytest.approx([200, 200])
    for path in plan.paths.geometry:
        assert [x for x, _ in path.coords] == pytest.approx([400, 600])


def test_a_place_at_a_junction_can_use_every_street_there():
    streets = lines(*SIDES, [(0, 0), (-500, 0)], d=[1, 1, 0])
    assert is_served(streets, (-300, 0), (0.02, -0.01), 400, oneway="d")
    assert not is_served(streets, (-300, 0), (20, 0), 400, oneway="d")


def test_a_street_with_no_way_back_is_left_out_and_named():
    streets = lines(*SIDES, [(1000, 0), (3000, 0)], d=[0, 0, 1])
    plan = dg.select_sites(streets, along([0, 2900]), 2, oneway="d", **NETWORK)
    assert (plan.objective, plan.route.length_m[0]) == pytest.approx((1000, 3000))
    assert says(needing_action(plan), "2 km of linework", "No open way leads there and back")
    with pytest.raises(dg.InputError, match="way there and back"):
        dg.select_sites(streets[2:], along([1000, 2900]), 2, oneway="d", **NETWORK)


def test_with_travel_the_sides_of_a_divided_road_are_not_linked():
    sides = [[(0, 10), (10, 0), (9000, 0), (9010, 10)], [(9010, 10), (9000, 20), (10, 20), (0, 10)]]
    streets = lines(*sides, highway=["motorway"] * 2, oneway=["yes"] * 2)
    facing = points([(4500, 0), (4500, 20)])
    assert dg.select_sites(streets, facing, 2, **NETWORK).objective < 150
    assert dg.select_sites(streets, facing, 2, travel="car", **NETWORK).objective > 9000


def test_a_doubt_is_measured_in_time_and_with_the_directions():
    block = [(0, 0), (1000, 0), (1000, 600), (500, 600), (0, 600), (0, 0)]
    streets = lines(block, [(500, 600), (500, 4)], kmh=[36, 36], d=[1, 0])
    plan = dg.select_sites(
        streets, points([(520, 0), (500, 580)]), 2, speed="kmh", oneway="d", **BY_TIME
    )
    assert says(needing_action(plan), "are 1 min apart, not 2.67 min")


def test_sites_that_only_a_detour_keeps_apart_get_a_warning():
    streets = lines([(0, 0), (5000, 0), (5000, 300), (0, 300)])
    for end, is_close in (((0, 300), True), ((5000, 0), False)):
        plan = dg.select_sites(streets, points([(0, 0), end]), 2, speed=90, **BY_TIME)
        assert says(needing_action(plan), "Close in a straight line", "300 m") == is_close


# Who may use a line


def uses_shortcut(travel, **tags):
    """Return whether a shortcut with these tags may be used eastwards, and westwards."""
    attributes = {name: [value, None] for name, value in tags.items()}
    for name in ("highway", "fclass", "class"):
        if name in attributes:
            attributes[name][1] = "residential"
    streets = lines(*SIDES, **attributes)
    ends = [(0, 0), (1000, 0)]
    return tuple(is_served(streets, *pair, 1100, travel=travel) for pair in (ends[::-1], ends))


BOTH, EAST, WEST, NEITHER = (True, True), (True, False), (False, True), (False, False)
ONE_WAY_RULE = {"access_type": "denied", "when": {"during": None, "heading": "backward"}}
NO_CARS_RULE = {"access_type": "denied", "when": {"mode": ["motor_vehicle", "hgv"]}}
NIGHT_RULE = {"access_type": "denied", "when": {"during": "22:00-06:00"}}
CONTRAFLOW = {"access_type": "allowed", "when": {"heading": "backward", "mode": ["bicycle"]}}


@pytest.mark.parametrize(
    ("tags", "car", "bike", "walk"),
    [
        ({"highway": "primary"}, BOTH, BOTH, BOTH),
        ({"highway": "steps"}, NEITHER, NEITHER, BOTH),
        ({"highway": "cycleway"}, NEITHER, BOTH, BOTH),
        ({"highway": "construction"}, NEITHER, NEITHER, NEITHER),
        ({"highway": "dismantled"}, NEITHER, NEITHER, NEITHER),
        ({"highway": "rest_area"}, NEITHER, NEITHER, NEITHER),
        ({"highway": None, "waterway": "canal"}, NEITHER, NEITHER, NEITHER),
        ({"highway": "motorway", "oneway": None}, EAST, NEITHER, NEITHER),
        ({"highway": "motorway", "oneway": "no"}, BOTH, NEITHER, NEITHER),
        ({"highway": "primary", "oneway": "-1"}, WEST, WEST, BOTH),
        ({"highway": "primary", "junction": "roundabout"}, EAST, EAST, BOTH),
        ({"highway": "primary", "oneway": "yes", "oneway:bicycle": "no"}, EAST, BOTH, BOTH),
        ({"highway": "service", "access": "private"}, NEITHER, NEITHER, NEITHER),
        ({"highway": "service", "access": "no", "foot": "yes"}, NEITHER, NEITHER, BOTH),
        ({"highway": "service", "motor_vehicle": "no"}, NEITHER, BOTH, BOTH),
        ({"highway": "footway", "access": "yes"}, NEITHER, NEITHER, BOTH),
        ({"highway": "footway", "bicycle": "designated"}, NEITHER, BOTH, BOTH),
        # As OSMnx, Geofabrik and Overture write them.
        ({"highway": "primary", "oneway": True}, EAST, EAST, BOTH),
        ({"highway": ["residential", "steps"]}, NEITHER, NEITHER, BOTH),
        ({"fclass": "primary", "oneway": "T"}, WEST, WEST, BOTH),
        ({"fclass": "track_grade2", "oneway": "B"}, NEITHER, BOTH, BOTH),
        ({"class": "standard_gauge", "subtype": "rail"}, NEITHER, NEITHER, NEITHER),
        ({"class": "primary", "access_restrictions": [ONE_WAY_RULE]}, EAST, EAST, BOTH),
        ({"class": "primary", "access_restrictions": [ONE_WAY_RULE, CONTRAFLOW]}, EAST, BOTH, BOTH),
        ({"class": "primary", "access_restrictions": [NO_CARS_RULE]}, NEITHER, BOTH, BOTH),
        (
            {"class": "primary", "access_restrictions": json.dumps([NO_CARS_RULE])},
            NEITHER,
            BOTH,
            BOTH,
        ),
        ({"class": "primary", "access_restrictions": [NIGHT_RULE]}, BOTH, BOTH, BOTH),
    ],
)
def test_who_may_use_a_line(tags, car, bike, walk):
    assert [uses_shortcut(travel, **tags) for travel in ("car", "bike", "walk")] == [
        car,
        bike,
        walk,
    ]


def test_overture_s_rules_are_read_from_parquet(tmp_path):
    rules = [[ONE_WAY_RULE, CONTRAFLOW], None]
    limits = [[{"min_speed": None, "max_speed": {"value": 25, "unit": "mph"}}]] * 2
    attributes = {"class": ["primary"] * 2, "access_restrictions": rules, "speed_limits": limits}
    lines(*SIDES, **attributes).to_parquet(tmp_path / "segments.parquet")
    asked = (tmp_path / "segments.parquet", (0, 0), (1000, 0))
    assert [is_served(*asked, 1100, travel=travel) for travel in ("car", "bike")] == [False, True]
    assert seconds_apart(*asked) == pytest.approx(1000 / (0.8 * 25 * 0.44704))


def test_no_bridge_is_built_in_place_of_steps():
    pieces = [(0, 0), (2000, 0)], [(2000, 0), (2005, 0)], [(2005, 0), (2500, 0)]
    streets = lines(*pieces, highway=["residential", "steps", "residential"])
    plan = dg.select_sites(streets, along([0, 2500]), 2, travel="car", **NETWORK)
    assert (plan.objective, len(plan.doubts)) == (pytest.approx(2000), 0)
    assert says(plan.warnings, "5 m of linework", "may not be used by car")


def test_a_route_that_is_bridged_over_steps_gets_a_warning():
    pieces = [(0, 0), (2000, 0)], [(2000, 0), (2900, 0)], [(2900, 0), (5000, 0)]
    streets = lines(*pieces, highway=["primary", "steps", "primary"])
    plan = dg.select_sites(streets, along([0, 5000]), 2, travel="car")
    assert says(needing_action(plan), "900 m of linework", "may not be used by car", "max_gap")


# Speeds


@pytest.mark.parametrize("distance", ["route", "network"])
@pytest.mark.parametrize(
    ("tags", "options", "kmh"),
    [
        ({}, {"speed": "5 km/h"}, 5),
        ({}, {"speed": "10 mph"}, 16.09344),
        ({}, {"travel": "walk"}, 5),
        ({"v": "10 kt"}, {"speed": "v"}, 18.52),
        ({"v": "3.6e1"}, {"speed": "v"}, 36),
        ({"v": "42,5"}, {"speed": "V"}, 42.5),
        ({"speed_mph": 30}, {"speed": "speed_mph"}, 48.28032),
        ({"highway": "primary"}, {}, 65),
        ({"highway": "primary", "maxspeed": "50"}, {"travel": "car"}, 40),
        ({"highway": "primary", "maxspeed": "25 mph"}, {}, 32.18688),
        ({"highway": "primary", "maxspeed": "['30', '50']"}, {}, 32),
        ({"highway": "primary", "maxspeed": "DE:zone:30"}, {}, 65),
        ({"fclass": "primary", "maxspeed": 0}, {}, 65),
        ({"highway": "primary", "maxspeed": "50"}, {"travel": "bike"}, 15),
        ({"highway": "primary", "v": 20}, {"travel": "car", "speed": "v"}, 20),
    ],
)
def test_where_a_speed_comes_from(tags, options, kmh, distance):
    street = lines([(0, 0), (1000, 0)], **{name: [value] for name, value in tags.items()})
    plan = dg.select_sites(
        street, along([0, 1000]), 2, measure="time", distance=distance, **options
    )
    assert plan.objective == pytest.approx(3600 / kmh)


def test_a_car_loses_a_second_at_each_junction():
    main = [(x, 0) for x in (0, 250, 500, 750, 1000)]
    sides = [[(x, 0), (x, 100)] for x in (250, 500, 750)]
    streets = lines(main, *sides, highway=["residential"] * 4, v=[25] * 4)
    assert seconds_apart(streets, (0, 0), (1000, 0)) == pytest.approx(144 + 3)
    assert seconds_apart(streets, (0, 0), (1000, 0), speed="v") == pytest.approx(144)


def test_the_result_gives_the_share_without_a_speed():
    pieces = [(0, 0), (3000, 0)], [(3000, 0), (4000, 0)]
    streets = lines(*pieces, highway=["primary"] * 2, maxspeed=[50, None])
    plan = dg.select_sites(streets, along([0, 4000]), 2, **BY_TIME)
    assert says(plan.warnings, "free-flow estimates by car", "25% of the length had no speed")
    assert "in free-flow time by car" in repr(plan)
    plan = dg.select_sites(streets, along([0, 4000]), 2, speed="maxspeed", **BY_TIME)
    assert says(needing_action(plan), "25% of the length had no speed", "50 km/h")


def test_the_manual_shows_the_table_of_speeds():
    page = (ROOT / "docs" / "time.md").read_text("utf-8")
    for road_class, speeds in SPEEDS.items():
        cells = ["–" if speed == CLOSED else str(speed) for speed in speeds]
        assert re.search(rf"\| `?{road_class}`? \| {re.escape(' | '.join(cells))} \|", page)


# Units

# The first 9 km take 6 minutes, and the last kilometre takes 6 too.
ROAD = lines([(0, 0), (9000, 0)], [(9000, 0), (10_000, 0)], kmh=[90, 10])
PLOTS = along(range(0, 10_001, 500), sales=range(1, 22))


def test_along_a_route_time_is_the_coordinate():
    plan = dg.select_sites(ROAD, PLOTS, 3, measure="time", speed="kmh", oneway=None)
    assert plan.sites.chainage_m.tolist() == pytest.approx([0, 9000, 10_000])
    assert plan.sites.cost_s.tolist() == pytest.approx([360] * 3)
    assert "3 sites, at least 6 min apart (proven best)" in repr(plan)


def test_a_gap_has_a_length_and_a_time():
    plan = dg.select_sites(ROAD, along([0, 6000]), max_spacing="6 min", speed="kmh")
    # The site at 6 km serves three minutes: two to the slow part, and one within it.
    assert plan.gaps.length_s.tolist() == pytest.approx([300])
    assert plan.gaps.length_m.tolist() == pytest.approx([1000 * 5 / 6])
    assert says(needing_action(plan), "5 min long, starting at 9.17 km")


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ({"min_cost": "5.9 min"}, 3),
        ({"min_cost": "0.098 h"}, 3),
        ({"min_cost": 359, "measure": "time"}, 3),
        ({"max_spacing": "13 minutes"}, 1),
        ({"min_spacing": "359 s", "value": "sales"}, 3),
    ],
)
def test_a_time_implies_the_measure(options, count):
    plan = dg.select_sites(ROAD, PLOTS, speed="kmh", **options)
    assert len(plan.sites) == count
    assert "cost_s" in plan.sites


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"min_spacing": "1 km", "max_spacing": "9 min"}, "max_spacing is a time, but min_spacing"),
        ({"min_spacing": 500, "max_spacing": "9 min"}, "max_spacing is a time, but min_spacing"),
        ({"min_spacing": "1 km", "measure": "time"}, "measured in time"),
        ({"min_spacing": "1 min", "measure": "length"}, "measured in length"),
        ({"max_offset": "5 min"}, "max_offset is a length"),
        ({"measure": "time"}, "Nothing says how fast"),
        ({"speed": "kmh"}, "only for travel time"),
        ({"speed": "0 km/h", "measure": "time"}, "above zero"),
        ({"speed": "5 furlongs", "measure": "time"}, "not a speed"),
        ({"speed": "kph", "measure": "time"}, "kph"),
        ({"measure": "time", "distance": "straight"}, "no travel time"),
        ({"travel": "car", "distance": "straight"}, "travel along lines"),
        ({"travel": "train"}, "Use car, bike, walk"),
    ],
)
def test_what_makes_no_sense_is_refused(options, words):
    with pytest.raises(dg.InputError, match=words):
        dg.select_sites(ROAD, PLOTS, 2, **options)


def test_the_way_to_the_lines_takes_time_too():
    people = points([(1000, 100), (1000, 900)])
    asked = {"demand": people, "catchment": "5 min", "travel": "walk"}
    plan = dg.select_sites(road(), along([1300]), 1, **asked)
    assert plan.demand.status.tolist() == ["newly served", "not served"]


@pytest.mark.parametrize("distance", ["route", "network"])
def test_every_output_gives_minutes_and_stores_seconds(distance, tmp_path):
    asked = {"value": "sales", "sweep": [2, 3], "tradeoff": True, "existing": along([4500])}
    plan = dg.select_sites(ROAD, PLOTS, 2, distance=distance, measure="time", speed="kmh", **asked)
    for ending in ("gpkg", "html", "xlsx", "svg"):
        plan.to_file(tmp_path / f"plan.{ending}")
    lengths = {"chainage", "offset", "direct", "length", "bridged", "route_length", "max_offset"}
    for name, _ in pyogrio.list_layers(tmp_path / "plan.gpkg"):
        fields = pyogrio.read_info(tmp_path / "plan.gpkg", layer=name)["fields"]
        assert {field[:-2] for field in fields if field.endswith("_m")} <= lengths | {"gap"}
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert "free-flow estimates" in page
    assert not re.search(r"(apart|at least|spread)[^<]{0,12}\d k?m\b", page)

    given = dg.evaluate(ROAD, PLOTS, [0, 18], distance=distance, measure="time", speed="kmh")
    assert (given.objective, given.optimum.objective) == pytest.approx((360, 720))


def test_the_command_plans_by_time(tmp_path):
    ROAD.to_crs(4326).to_file(tmp_path / "road.gpkg")
    PLOTS.to_crs(4326).to_file(tmp_path / "plots.gpkg")
    asked = ["select", "road.gpkg", "plots.gpkg", "--speed", "kmh", "--min-cost", "5.9min"]
    assert "3 sites, at least 6 min apart" in command(*asked, cwd=tmp_path).stdout
    document = json.loads(command(*asked, "--json", cwd=tmp_path).stdout)
    assert document["objective_s"] == pytest.approx(360)
