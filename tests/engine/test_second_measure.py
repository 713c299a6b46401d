"""Distances follow the measure, while chainages stay in metres.

The measure here is made up: travel time, with a speed for each row of the layer of lines.
"""

import itertools
import random
from dataclasses import dataclass

import numpy as np
import pytest

import dispersion_gis as dg
from dispersion_gis.engine.locate.survey import make_survey
from dispersion_gis.engine.measure.surface import Plane
from dispersion_gis.engine.measures import Measure
from dispersion_gis.engine.options import Options
from dispersion_gis.engine.progress import Monitor
from dispersion_gis.engine.read.layers import Lines, Places

from ..made_up import GEOD, along, lines, points
from .test_networks import shortest

BRIDGE_SPEED = 2.0


@dataclass(frozen=True)
class TravelTime(Measure):
    speeds: tuple  # in metres a second, for each row
    stored_unit = "s"

    def weights(self, lengths, features):
        return lengths / np.where(features < 0, BRIDGE_SPEED, np.array(self.speeds)[features])

    def text(self, distance, *, brief=False):
        return f"{distance:.0f} s"

    def shown_unit(self, typical):
        return "s", 1.0


@pytest.fixture
def use_speeds(monkeypatch):
    """Return a function that makes travel time at the given speeds the measure of all plans."""

    def use(speeds):
        monkeypatch.setattr(Options, "measured_by", TravelTime(tuple(speeds)))

    return use


def survey_of(pieces, places, rows=None, columns=None, **options):
    """Return the survey on a flat grid. ``rows`` gives each piece's row, by default its own."""
    piece = np.repeat(np.arange(len(pieces)), [len(xy) for xy in pieces])
    rows = np.arange(len(pieces)) if rows is None else np.array(rows)
    layer = Lines(np.vstack(pieces).astype(float), piece, rows, columns or {})
    layers = {"candidates": Places(np.array(places, float))}
    return make_survey(Plane(), layer, layers, Options(planar=True, **options), Monitor())


def distance_table(survey):
    rows = np.arange(len(survey.candidates))
    return survey.distances(survey.corridors[0], rows).between(rows, rows)


def east(*xs):
    return [(x, 0) for x in xs]


# Each layout of a road from x = 0 to 9,000. Its sections lie on the x axis, and the speeds are
# those of the rows. Pieces off the axis are not on the route.
SPEEDS = [10, 25, 4, 7]
LAYOUTS = {
    "in order": [east(0, 900, 2000), east(2000, 5000), east(5000, 6000, 9000)],
    "shuffled and reversed": [east(9000, 6000, 5000), east(0, 900, 2000), east(5000, 2000)],
    "with a gap": [east(5400, 9000), east(0, 2000), east(5000, 2000)],
    "with a spur": [east(2000, 5000), [(3000, 0), (3000, 700)], east(0, 2000), east(9000, 5000)],
    "with a duplicate": [east(2000, 5000), east(0, 2000), east(5000, 9000), east(2000, 5000)],
}


def seconds_to(pieces, x):
    """Return the travel time from 0 to x, summed metre by metre. Of two rows, the first counts."""
    middles = np.arange(x) + 0.5
    speed = np.full(x, BRIDGE_SPEED)
    for piece, own_speed in reversed(list(zip(pieces, SPEEDS))):
        xs, ys = np.transpose(piece)
        if not ys.any():
            speed[(xs.min() < middles) & (middles < xs.max())] = own_speed
    return (1 / speed).sum()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "options", [{}, {"start": (8800, 0), "end": (100, 0)}, {"distance": "network"}], ids=str
)
def test_distances_are_travel_times_however_the_road_is_drawn(layout, options, use_speeds):
    use_speeds(SPEEDS)
    xs = [100, 1500, 2000, 3300, 5200, 7000, 8800]
    survey = survey_of(LAYOUTS[layout], [(x, -20) for x in xs], **options)
    seconds = np.array([seconds_to(LAYOUTS[layout], x) for x in xs])
    assert distance_table(survey) == pytest.approx(abs(seconds[:, None] - seconds))
    assert survey.candidates.located.offset == pytest.approx(20)


def test_chainage_stays_in_metres_and_converts_both_ways(use_speeds):
    use_speeds(SPEEDS)
    xs = np.array([0, 450, 2000, 3300, 9000])
    survey = survey_of(LAYOUTS["in order"], east(*xs))
    route = survey.corridors[0].route
    seconds = np.array([0, 45, 200, 252, 1320])
    assert survey.candidates.located.chainage == pytest.approx(xs)
    assert route.position_at(xs) == pytest.approx(seconds)
    assert route.chainage_at(seconds) == pytest.approx(xs)
    assert route.length == survey.length == pytest.approx(9000)
    assert route.total_weight == pytest.approx(1320)


def test_with_length_a_position_is_the_very_same_number_as_the_chainage():
    route = survey_of(LAYOUTS["with a gap"], east(0, 9000)).corridors[0].route
    chainages = np.array([0.1, 1234.5678, 8999.9])
    assert route.position_at(chainages) is chainages
    assert route.chainage_at(chainages) is chainages
    assert route.features.tolist() == [1, 2, -1, 0]


@pytest.mark.parametrize("options", [{}, {"start": (1000, 300), "via": [(500, 0)]}], ids=str)
def test_on_a_loop_the_quicker_way_round_counts(options, use_speeds):
    use_speeds([1, 10, 20, 50])  # the sides take 1,000, 100, 50 and 20 seconds
    corners = [(0, 0), (1000, 0), (1000, 1000), (0, 1000)]
    sides = [[corners[side], corners[(side + 1) % 4]] for side in range(4)]
    survey = survey_of(sides, corners, **options)
    assert distance_table(survey)[0] == pytest.approx([0, 170, 70, 20])
    route = survey.corridors[0].route
    in_second_lap = route.position_at(np.array([250.0])) + 1170
    assert route.chainage_at(in_second_lap) == pytest.approx([4250])


def test_a_feature_is_a_row_of_the_whole_layer_also_with_corridors_and_multipart_lines():
    pieces = [[(0, 5000), (900, 5000)], east(0, 400), east(400, 700), east(700, 900)]
    columns = {"road": ["B", "A", None, "A"]}
    survey = survey_of(pieces, east(0, 900), rows=[0, 1, 1, 3], columns=columns, by="road")
    features = {one.id: one.route.features.tolist() for one in survey.corridors if one.route}
    assert features == {"A": [1, 1, 3], "B": [0]}


@pytest.mark.parametrize("seed", range(5))
def test_a_network_plan_agrees_with_an_independent_search(seed, use_speeds):
    """The streets are long enough to be split into many segments, and some overlap."""
    rng = random.Random(seed)
    nodes = [(11 + rng.random() / 10, 48 + rng.random() / 10) for _ in range(10)]
    streets = [rng.sample(range(10), 10)] + [rng.sample(range(10), 3) for _ in range(5)]
    speeds = [rng.uniform(3, 30) for _ in streets]
    seconds = {}
    for street, speed in zip(streets, speeds):
        for a, b in zip(street, street[1:]):
            seconds.setdefault(frozenset([a, b]), GEOD.inv(*nodes[a], *nodes[b])[2] / speed)
    edges = [(*pair, time) for pair, time in seconds.items()]
    table = [shortest(edges, node) for node in range(10)]
    best = max(
        min(table[a][b] for a, b in itertools.combinations(sites, 2))
        for sites in itertools.combinations(range(10), 4)
    )

    use_speeds(speeds)
    layer = lines(*([nodes[node] for node in street] for street in streets), crs=4326)
    plan = dg.select_sites(layer, points(nodes, crs=4326), 4, distance="network")
    assert plan.objective == pytest.approx(best, rel=1e-6)


def test_a_route_plan_spreads_sites_by_time(use_speeds):
    use_speeds([2, 20])  # 1,000 seconds for the first 2 km, and 400 for the next 8
    road = lines(east(0, 2000), east(2000, 10_000))
    plan = dg.select_sites(road, along(range(0, 10_001, 200)), 3)
    assert plan.objective == pytest.approx(700)
    assert plan.sites.chainage_m.tolist() == pytest.approx([0, 1400, 10_000], abs=0.01)


@pytest.mark.parametrize("speed", [-5, np.nan])
@pytest.mark.parametrize("distance", ["route", "network"])
def test_a_weight_that_is_no_distance_is_refused(speed, distance, use_speeds):
    use_speeds([10, speed, 10])
    with pytest.raises(dg.InputError, match="row 2 of the lines"):
        survey_of(LAYOUTS["in order"], east(0, 9000), distance=distance)
