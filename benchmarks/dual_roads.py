"""Random dual carriageways of known length, with crossovers, ramps, gaps and sides that part."""

from __future__ import annotations

from typing import Any

import numpy as np

from dispersion_gis.solvers.arrays import Array

SLACK = 0.001  # of the length


def length_of(xy: Array) -> float:
    return np.hypot(*np.diff(xy, axis=0).T).sum()


class DualRoad:
    """Two sides of a winding centre line. Places on it are given by the centre's chainage."""

    def __init__(self, seed: int) -> None:
        self.rng = rng = np.random.default_rng(seed)
        self.length = self._spread(3000, 2_000_000)
        count = int(min(self._spread(80, 3000), self.length / 15))
        self.stations = np.linspace(0, self.length, count + 1)
        self.median = self._spread(8, 90) if rng.random() < 0.85 else self._spread(90, 250)
        self.median = min(self.median, self.length / 30)
        self._lay_out()
        for _ in range(rng.choice([0, 0, 1, 2, 3])):
            self._part_sides()
        self.extras, self.switches = list[Array](), [0, self.length]
        self.shorter = self.longer = SLACK * self.length + self.width(0) + self.width(self.length)
        self.joins = rng.choice(["free", "free", "merged", "linked"], 2).tolist()
        self._join_ends()
        for _ in range(rng.choice([0, 0, 1, 2, 8])):
            self._add_crossover()
        for _ in range(min(rng.choice([0, 0, 1, 3, 10]), int(self.length / 5000))):
            self._add_interchange()
        self.gaps: list[list[Any]] = [[], []]
        for _ in range(rng.choice([0, 0, 1, 2, 6])):
            self._add_gap()
        self.pieces = self._cut_up()

    def _spread(self, low: float, high: float) -> float:
        return float(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def _wave(self, wavelength: float) -> Array:
        return np.sin(2 * np.pi * (self.stations / wavelength + self.rng.random()))

    def _lay_out(self) -> None:
        rng, step = self.rng, self.stations[1]
        heading = rng.uniform(0, 2 * np.pi) + self.stations / self.length * rng.choice([0, 1, -4.5])
        shortest = max(8 * step, 15 * self.median)  # no bend is tighter than the road is wide
        for _ in range(3):
            heading += rng.uniform(0, 0.6) * self._wave(
                self._spread(shortest, shortest + self.length)
            )
        forward = np.column_stack([np.cos(heading), np.sin(heading)])
        moves = forward[1:] + forward[:-1]
        moves *= step / np.hypot(*moves.T)[:, None]
        self.centre = np.vstack([[0, 0], np.cumsum(moves, axis=0)])
        self.left = forward[:, ::-1] * [-1, 1]
        swell = rng.choice([0, 0.3, 0.6]) * self._wave(
            self._spread(shortest, shortest + self.length)
        )
        half = (self.median * (1 + swell) / 2)[:, None] * self.left
        self.sides = [self.centre + half, self.centre - half]

    def _part_sides(self) -> None:
        """One side swings out by 200 m to 3 km, for up to 30% of the road."""
        rng, side = self.rng, self.rng.integers(2)
        span = min(self._spread(1000, 60_000), 0.3 * self.length)
        apart = min(self._spread(200, 3000), span / 4)
        first = rng.uniform(0, self.length - span)
        share = np.clip((self.stations - first) / span, 0, 1)
        swing = np.minimum(np.sin(np.pi * share) * rng.choice([1, 2]), 1)
        chord = np.diff(self.at(self.centre, [first, first + span]), axis=0)[0]
        outward = chord[::-1] * [-1, 1] / np.hypot(*chord) * (1 - 2 * side)
        self.sides[side] = self.sides[side] + apart * swing[:, None] * outward

    def _join_ends(self) -> None:
        for end, join in zip((0, -1), self.joins):
            if join == "merged":
                self.sides[0][end] = self.sides[1][end] = self.centre[end]
            elif join == "linked":
                self.extras.append(np.array([side[end] for side in self.sides]))

    def _add_crossover(self) -> None:
        at = self.rng.uniform(0.01, 0.99) * self.length
        other = min(at + self.rng.choice([0, 100]), self.length)
        self.extras.append(np.vstack([self.at(self.sides[0], at), self.at(self.sides[1], other)]))
        self._may_switch(at)

    def _add_interchange(self) -> None:
        """Ramps on and off each side: loose, or meeting a cross street."""
        rng = self.rng
        at, run, out = rng.uniform(2000, self.length - 2000), *rng.uniform([200, 40], [600, 200])
        left = self.at(self.left, at)
        tops = [self.at(side, at) + way * out * left for side, way in zip(self.sides, (1, -1))]
        has_street = rng.random() < 0.5
        for side, top in zip(self.sides, tops):
            ramps = []
            for way in (-1, 1):
                share = np.linspace(0, 1 if has_street else 0.8, 9)[:, None]
                ramp = self.at(side, at + way * run * (1 - share[:, 0]))
                ramps.append(ramp + share * (top - self.at(side, at)))
            self.extras += [ramp for ramp in ramps if rng.random() < 0.8]
            passed = length_of(self.between(side, at - run, at + run))
            self.shorter += max(0, passed - sum(map(length_of, ramps))) * has_street
        if has_street:
            self.extras.append(np.vstack([tops[0] + 300 * left, *tops, tops[1] - 300 * left]))
        self._may_switch(at)

    def _add_gap(self) -> None:
        """In one side, or in both at about the same place."""
        rng = self.rng
        width = self._spread(2, min(800, self.length / 10))
        first = rng.uniform(0.02 * self.length, 0.98 * self.length - width)
        for side in [[0], [1], [0, 1]][rng.integers(3)]:
            gap = first + np.array([0, width]) + rng.uniform(-0.2, 0.2) * min(width, 100)
            clear = all(
                gap[0] > last + 50 or gap[1] < start - 50 for start, last in self.gaps[side]
            )
            stretch = self.between(self.sides[side], *gap)
            if clear and length_of(stretch) < 950:
                self.gaps[side].append(tuple(gap))
                self.shorter += length_of(stretch) - length_of(stretch[[0, -1]])
                self._may_switch(first)

    def _may_switch(self, at: float) -> None:
        self.switches.append(at)
        self.longer += self.width(at)

    def _cut_up(self) -> list[Array]:
        rng, paths = self.rng, []
        for side, way, gaps in zip(self.sides, (1, -1), self.gaps):
            limits = np.reshape([0, *np.ravel(sorted(gaps)), self.length], (-1, 2))
            paths += [self.between(side, *stretch)[::way] for stretch in limits]
        size, flips = rng.choice([3, 20, 200, 5000]), rng.choice([0, 0.5])
        pieces = [
            path[at : at + size + 1][:: -1 if rng.random() < flips else 1]
            for path in paths + self.extras
            for at in range(0, len(path) - 1, size)
        ]
        return [pieces[at] for at in rng.permutation(len(pieces))]

    def at(self, line: Array, chainage: Any) -> Array:
        return np.column_stack([np.interp(chainage, self.stations, axis) for axis in line.T])

    def between(self, line: Array, first: float, last: float) -> Array:
        inner = self.stations[(self.stations > first) & (self.stations < last)]
        return self.at(line, [first, *inner, last])

    def width(self, at: float) -> float:
        return length_of(np.vstack([self.at(side, at) for side in self.sides]))

    def right_lengths(self) -> tuple[float, float]:
        """From the shorter side to the longer, chosen anew wherever a route can change sides.

        Changing sides may add the median's width, and a gap or a ramp may cut off a bend.
        Each end may be off by the width there.
        """
        places = np.sort(self.switches)
        cells = np.array(
            [
                [length_of(self.between(side, *cell)) for side in self.sides]
                for cell in zip(places, places[1:])
            ]
        )
        return cells.min(axis=1).sum() - self.shorter, cells.max(axis=1).sum() + self.longer

    def is_spanned_by(self, line: Array) -> bool:
        """Does it end where the road does, give or take two medians?"""
        ends = self.centre[[0, -1]]
        off = min(np.hypot(*(line[way, :2] - ends).T).max() for way in ([0, -1], [-1, 0]))
        return off <= 2 * self.median + SLACK * self.length
