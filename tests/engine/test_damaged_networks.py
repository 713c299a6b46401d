"""Damage a generated town as real layers are damaged. The plan is right, or a warning says why not.

The town is a bent grid of streets. Its true distances come from Floyd and Warshall's algorithm on
the junctions, which shares nothing with the product.
"""

import itertools
import re

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import dispersion_gis as dg

from ..made_up import LOCAL, lines, needing_action, points

SIDE = 5  # junctions along each side
BLOCK = 300
TOLERANCE = 0.03  # a doubt that changes less gets no warning
TO_GRID = pyproj.Transformer.from_crs(4326, LOCAL, always_xy=True)


class Town:
    """Streets between junctions, with a candidate on each street near one of its ends."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        cells = list(itertools.product(range(SIDE), repeat=2))
        self.junctions = BLOCK * (np.array(cells) + self.rng.uniform(-0.2, 0.2, (len(cells), 2)))
        self.streets = [
            (first, second)
            for first, second in itertools.combinations(range(len(cells)), 2)
            if np.abs(np.subtract(cells[first], cells[second])).sum() == 1
        ]
        self.pieces = [self.junctions[list(street)] for street in self.streets]
        self.shares = self.rng.choice([0.15, 0.85], len(self.streets))
        self.places = [a + share * (b - a) for (a, b), share in zip(self.pieces, self.shares)]
        self.attributes = {}
        self.damaged_at = []
        self.extra_ways = []  # (junction, junction, length)

    def true_spread(self, chosen):
        """Return the least true distance between two of these candidates."""
        lengths = [np.linalg.norm(b - a) for a, b in self.junctions[np.array(self.streets)]]
        table = np.full((SIDE**2, SIDE**2), np.inf)
        np.fill_diagonal(table, 0)
        ways = [(*street, length) for street, length in zip(self.streets, lengths)]
        for first, second, length in ways + self.extra_ways:
            table[first, second] = table[second, first] = min(length, table[first, second])
        for middle in range(len(table)):
            table = np.minimum(table, table[:, [middle]] + table[[middle]])

        def exits(place):
            parts = (self.shares[place], 1 - self.shares[place])
            return [(end, part * lengths[place]) for end, part in zip(self.streets[place], parts)]

        return min(
            out + table[start, end] + back
            for one, other in itertools.combinations(chosen, 2)
            for start, out in exits(one)
            for end, back in exits(other)
        )

    def layer(self):
        return lines(*self.pieces, **self.attributes)

    def inner_junctions(self, count):
        """Return junctions where four streets meet. No two of them are neighbours."""
        inner = [SIDE * row + column for row, column in [(1, 1), (1, 3), (2, 2), (3, 1), (3, 3)]]
        return self.rng.choice(inner, count, replace=False)


def move_every_end(town):
    for piece in town.pieces:
        piece += town.rng.uniform(-0.5, 0.5, piece.shape)
    return town.layer()


def stop_short_or_overshoot(town):
    """Move one end of some streets along the street, by up to 9 m."""
    for junction in town.inner_junctions(4):
        street = town.rng.choice([at for at, ends in enumerate(town.streets) if junction in ends])
        piece = town.pieces[street]
        end = town.streets[street].index(junction)
        direction = (piece[1 - end] - piece[end]) / np.linalg.norm(piece[1] - piece[0])
        piece[end] += town.rng.uniform(-9, 9) * direction
        town.damaged_at.append(town.junctions[junction])
    return town.layer()


def run_through(town, junction):
    """Merge the two pairs of streets at a junction, so that they cross without a shared vertex."""
    west, south, north, east = (at for at, ends in enumerate(town.streets) if junction in ends)
    for first, second in ((west, east), (south, north)):
        before, after = town.pieces[first], town.pieces[second]
        last_metres = before[-1] + 0.005 * (before[-2] - before[-1])
        first_metres = after[0] + 0.005 * (after[1] - after[0])
        middle = (after[0] + after[-1]) / 2
        town.pieces[first] = np.vstack([before[:-1], last_metres, first_metres, middle])
        town.pieces[second] = np.vstack([middle, after[1:]]) if len(after) == 2 else after[-2:]


def remove_vertices(town):
    """Let the streets cross without a vertex at one or two junctions."""
    for junction in town.rng.choice([SIDE + 1, 3 * SIDE + 3], town.rng.integers(1, 3), False):
        run_through(town, junction)
        town.damaged_at.append(town.junctions[junction])
    return town.layer()


def round_coordinates(town):
    """Round to five decimals, after moving each end a little so that it is rounded on its own."""
    for piece in town.pieces:
        piece += town.rng.uniform(-0.05, 0.05, piece.shape)
    layer = town.layer().to_crs(4326)
    rounded = shapely.transform(layer.geometry.array, lambda xy: xy.round(5))
    return layer.set_geometry(rounded, crs=4326)


def add_tunnel(town):
    """Add a tunnel from a corner that passes under candidates, and ends under a street."""
    under = town.rng.choice(np.arange(5, len(town.places)), 3, replace=False)
    stops = [town.places[place] + (0.5, 0.5) for place in under]
    town.attributes = {"tunnel": [None] * len(town.pieces) + ["yes"]}
    town.pieces.append(np.vstack([town.junctions[0], *stops]))
    return town.layer()


def add_flyover(town):
    """Add a road between two corners that is split where it passes over the middle junction."""
    first, middle, last = 0, SIDE**2 // 2, SIDE**2 - 1
    flyover = [town.junctions[[first, middle]], town.junctions[[middle, last]]]
    length = sum(np.linalg.norm(end - start) for start, end in flyover)
    town.extra_ways.append((first, last, length))
    ground = [0] * len(town.pieces)
    town.attributes = {
        "F_ZLEV": [*ground, 0, 1],
        "T_ZLEV": [*ground, 1, 0],
        "bridge": [*ground, 1, 1],
    }
    town.pieces += flyover
    return town.layer()


DAMAGES = [
    move_every_end,
    stop_short_or_overshoot,
    remove_vertices,
    round_coordinates,
    add_tunnel,
    add_flyover,
]


def named_places(plan):
    """Return the places that the warnings on doubts name, on the town's grid."""
    text = " ".join(str(one) for one in needing_action(plan) if one.code == "doubts_matter")
    pairs = re.findall(r"at (\d+\.\d+),(\d+\.\d+)", text)
    return [np.array(TO_GRID.transform(float(x), float(y))) for x, y in pairs]


@pytest.mark.parametrize("damage", DAMAGES)
@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), k=st.integers(2, 12))
def test_the_plan_is_true_or_a_warning_names_the_damage(damage, seed, k):
    town = Town(seed)
    clean = dg.select_sites(town.layer(), points(town.places), k, distance="network")
    assert clean.objective == pytest.approx(town.true_spread(clean.sites.index), rel=1e-4)
    assert len(clean.doubts) == 0

    streets = damage(town)
    plan = dg.select_sites(streets, points(town.places), k, distance="network")
    named = named_places(plan)
    if named:
        for place in named:
            assert min(np.linalg.norm(place - one) for one in town.damaged_at) < 15
        mended = {"snap": 10, "join_crossings": True}
        plan = dg.select_sites(streets, points(town.places), k, distance="network", **mended)
        assert not named_places(plan)

    true_spread = town.true_spread(plan.sites.index)
    assert true_spread == pytest.approx(plan.objective, rel=TOLERANCE, abs=10)
    assert true_spread >= (1 - 2 * TOLERANCE) * town.true_spread(clean.sites.index)


@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), k=st.integers(2, 8))
def test_no_two_sites_face_each_other_across_a_divided_road(seed, k):
    town = Town(seed)
    start = town.junctions[0]
    width = town.rng.uniform(10, 60)
    sides = [[(0, 0), (-4000, 0)], [(-4000, -width), (-50, -width), (0, 0)]]
    town.pieces += [start + side for side in sides]
    on_road = [np.add(start, (-out, side)) for out in (2500, 3900) for side in (0, -width)]
    plan = dg.select_sites(town.layer(), points(on_road + town.places), k, distance="network")
    assert not {0, 1} <= set(plan.sites.index)
    assert not {2, 3} <= set(plan.sites.index)
    assert {2, 3} & set(plan.sites.index)
