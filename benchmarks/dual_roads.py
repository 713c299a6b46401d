"""Random dual carriageways of known length, with crossovers, ramps, gaps and sides that part.

All lengths are in metres. The ranges of the random numbers are meant to cover real roads. Tests
name roads by their seed, so the order in which random numbers are drawn must not change.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from dispersion_gis.solvers.arrays import Array

TOLERANCE = 0.001  # of the road's length: a route may be off by this much
SIDE_SIGNS = (1, -1)  # the first side is left of the centre line, and the second is right
WIDEST_GAP = 950  # along the side, so that the default max_gap bridges it
GAP_CLEARANCE = 50  # between two gaps in one side
STREET_OVERHANG = 300  # by which a cross street goes on past the ramps
RAMP_VERTICES = 9


def length_of(xy: Array) -> float:
    """Return the length of a line."""
    steps = np.diff(xy, axis=0)
    return np.hypot(steps[:, 0], steps[:, 1]).sum()


def turned_left(vectors: Array) -> Array:
    """Return the vectors turned by 90° to the left."""
    return vectors[..., ::-1] * [-1, 1]


class DualRoad:
    """The two sides of a winding centre line. ``pieces`` holds them as a layer would.

    A place on either side is given by the chainage of the centre line beside it.
    """

    def __init__(self, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self._rng = rng
        self.length = self._log_uniform(3000, 2_000_000)
        segment_count = int(min(self._log_uniform(80, 3000), self.length / 15))
        self._chainages = np.linspace(0, self.length, segment_count + 1)  # of the vertices
        is_usual = rng.random() < 0.85
        median = self._log_uniform(8, 90) if is_usual else self._log_uniform(90, 250)
        self.median = min(median, self.length / 30)

        self._draw_centre_and_sides()
        for _ in range(rng.choice([0, 0, 1, 2, 3])):
            self._move_one_side_away()

        self._other_lines: list[Array] = []  # links, ramps and cross streets
        self._side_changes = [0, self.length]  # the chainages at which a route may change sides
        # A right route may be this much shorter than the shorter side, or longer than the longer.
        self._allowed_shortfall = (
            TOLERANCE * self.length + self._width(0) + self._width(self.length)
        )
        self._allowed_excess = self._allowed_shortfall

        self._join_ends()
        for _ in range(rng.choice([0, 0, 1, 2, 8])):
            self._add_crossover()
        for _ in range(min(rng.choice([0, 0, 1, 3, 10]), int(self.length / 5000))):
            self._add_interchange()
        self._gaps: list[list[tuple[float, float]]] = [[], []]  # of each side: from where to where
        for _ in range(rng.choice([0, 0, 1, 2, 6])):
            self._add_gap()
        self.pieces = self._shuffled_pieces()

    def right_lengths(self) -> tuple[float, float]:
        """Return the least and the greatest length that a right route may have.

        Between two places where it can change sides, a route may take either side. A change of side
        may add the median's width, and a gap or a ramp may cut off a bend. Each end may be off by
        the width there.
        """
        changes = np.sort(self._side_changes)
        sections = []  # for each: the lengths of its two sides
        for first, last in zip(changes, changes[1:]):
            sections.append([length_of(self._between(side, first, last)) for side in self._sides])
        shortest = np.min(sections, axis=1).sum()
        longest = np.max(sections, axis=1).sum()
        return shortest - self._allowed_shortfall, longest + self._allowed_excess

    def is_spanned_by(self, line: Array) -> bool:
        """Return whether a line ends where the road does, to within about two medians."""
        road_ends = self._centre[[0, -1]]
        line_ends = line[[0, -1], :2]
        error_forwards = np.linalg.norm(line_ends - road_ends, axis=1).max()
        error_backwards = np.linalg.norm(line_ends[::-1] - road_ends, axis=1).max()
        return min(error_forwards, error_backwards) <= 2 * self.median + TOLERANCE * self.length

    def _log_uniform(self, low: float, high: float) -> float:
        """Return a random number whose logarithm is evenly distributed."""
        return float(np.exp(self._rng.uniform(np.log(low), np.log(high))))

    def _random_wave(self) -> Array:
        """Return a sine wave with a value for each vertex, and a random wavelength and phase."""
        # No bend may be tighter than the road is wide, or too short for the vertices to show it.
        segment_length = self._chainages[1]
        shortest = max(8 * segment_length, 15 * self.median)
        wavelength = self._log_uniform(shortest, shortest + self.length)
        return np.sin(2 * np.pi * (self._chainages / wavelength + self._rng.random()))

    def _draw_centre_and_sides(self) -> None:
        """Draw a winding centre line, and a side on each hand of it. The median's width varies."""
        rng = self._rng
        first_heading = rng.uniform(0, 2 * np.pi)
        total_turn = rng.choice([0, 1, -4.5])  # in radians: straight, an arc, or a horseshoe
        heading = first_heading + self._chainages / self.length * total_turn
        for _ in range(3):
            heading += rng.uniform(0, 0.6) * self._random_wave()

        forward = np.column_stack([np.cos(heading), np.sin(heading)])
        steps = forward[1:] + forward[:-1]
        steps *= self._chainages[1] / np.hypot(steps[:, 0], steps[:, 1])[:, None]
        self._centre = np.vstack([[0, 0], np.cumsum(steps, axis=0)])
        self._left = turned_left(forward)

        widening = rng.choice([0, 0.3, 0.6]) * self._random_wave()
        half_width = self.median * (1 + widening) / 2
        to_left_side = half_width[:, None] * self._left
        self._sides = [self._centre + to_left_side, self._centre - to_left_side]

    def _move_one_side_away(self) -> None:
        """Move one side outward by 200 m to 3 km, along up to 30% of the road."""
        rng = self._rng
        side = rng.integers(2)
        span = min(self._log_uniform(1000, 60_000), 0.3 * self.length)
        distance = min(self._log_uniform(200, 3000), span / 4)
        first = rng.uniform(0, self.length - span)

        share_of_span = np.clip((self._chainages - first) / span, 0, 1)
        steepness = rng.choice([1, 2])  # 2 gives a flat top
        bulge = np.minimum(np.sin(np.pi * share_of_span) * steepness, 1)
        start, end = self._at(self._centre, [first, first + span])
        outward = turned_left(end - start) / np.hypot(*(end - start)) * SIDE_SIGNS[side]
        self._sides[side] = self._sides[side] + distance * bulge[:, None] * outward

    def _join_ends(self) -> None:
        """At each end, leave the sides free, merge them in one point, or link them by a line."""
        kinds = self._rng.choice(["free", "free", "merged", "linked"], 2).tolist()
        for end, kind in zip((0, -1), kinds):
            if kind == "merged":
                for side in self._sides:
                    side[end] = self._centre[end]
            elif kind == "linked":
                self._other_lines.append(np.array([side[end] for side in self._sides]))

    def _add_crossover(self) -> None:
        """Add a line across the median, either square to the road or slanting."""
        start = self._rng.uniform(0.01, 0.99) * self.length
        end = min(start + self._rng.choice([0, 100]), self.length)
        left_side, right_side = self._sides
        self._other_lines.append(np.vstack([self._at(left_side, start), self._at(right_side, end)]))
        self._allow_side_change(start)

    def _add_interchange(self) -> None:
        """Add ramps on and off each side. They either meet a cross street, or stop short."""
        rng = self._rng
        chainage = rng.uniform(2000, self.length - 2000)
        ramp_run = rng.uniform(200, 600)  # along the road
        ramp_offset = rng.uniform(40, 200)  # away from it
        has_street = rng.random() < 0.5
        left = self._at(self._left, chainage)
        progress = np.linspace(0, 1 if has_street else 0.8, RAMP_VERTICES)

        ramp_tops = []
        for side, sign in zip(self._sides, SIDE_SIGNS):
            on_side = self._at(side, chainage)
            top = on_side + sign * ramp_offset * left
            ramp_tops.append(top)
            ramps = []
            for direction in (-1, 1):
                along_side = self._at(side, chainage + direction * ramp_run * (1 - progress))
                ramps.append(along_side + progress[:, None] * (top - on_side))
            self._other_lines += [ramp for ramp in ramps if rng.random() < 0.8]
            if has_street:  # in a bend, the way over the two ramps may be shorter than the side
                passed = length_of(self._between(side, chainage - ramp_run, chainage + ramp_run))
                self._allowed_shortfall += max(0, passed - sum(map(length_of, ramps)))

        if has_street:
            left_top, right_top = ramp_tops
            overhang = STREET_OVERHANG * left
            street = np.vstack([left_top + overhang, left_top, right_top, right_top - overhang])
            self._other_lines.append(street)
        self._allow_side_change(chainage)

    def _add_gap(self) -> None:
        """Add a gap in one side, or in both at about the same place."""
        rng = self._rng
        width = self._log_uniform(2, min(800, self.length / 10))
        chainage = rng.uniform(0.02 * self.length, 0.98 * self.length - width)
        choices_of_sides = [[0], [1], [0, 1]]
        for side in choices_of_sides[rng.integers(3)]:
            shift = rng.uniform(-0.2, 0.2) * min(width, 100)
            first = chainage + shift
            last = chainage + width + shift
            is_clear = all(
                first > other_last + GAP_CLEARANCE or last < other_first - GAP_CLEARANCE
                for other_first, other_last in self._gaps[side]
            )
            missing = self._between(self._sides[side], first, last)
            if is_clear and length_of(missing) < WIDEST_GAP:
                self._gaps[side].append((first, last))
                straight_bridge = missing[[0, -1]]
                self._allowed_shortfall += length_of(missing) - length_of(straight_bridge)
                self._allow_side_change(chainage)

    def _allow_side_change(self, chainage: float) -> None:
        """Record that a right route may change sides here."""
        self._side_changes.append(chainage)
        self._allowed_excess += self._width(chainage)

    def _shuffled_pieces(self) -> list[Array]:
        """Return all the lines, cut into pieces and shuffled. On some roads, half are flipped."""
        rng = self._rng
        lines = []
        for side, direction, gaps in zip(self._sides, SIDE_SIGNS, self._gaps):
            limits = [0, *np.ravel(sorted(gaps)), self.length]
            for first, last in np.reshape(limits, (-1, 2)):
                lines.append(self._between(side, first, last)[::direction])

        segments_per_piece = rng.choice([3, 20, 200, 5000])
        flip_chance = rng.choice([0, 0.5])
        pieces = []
        for line in lines + self._other_lines:
            for start in range(0, len(line) - 1, segments_per_piece):
                piece = line[start : start + segments_per_piece + 1]
                pieces.append(piece[::-1] if rng.random() < flip_chance else piece)
        return [pieces[index] for index in rng.permutation(len(pieces))]

    def _at(self, line: Array, chainage: Any) -> Array:
        """Return a row for each chainage, with the place on this line there."""
        return np.column_stack([np.interp(chainage, self._chainages, axis) for axis in line.T])

    def _between(self, line: Array, first: float, last: float) -> Array:
        """Return the part of this line between two chainages."""
        inner = self._chainages[(self._chainages > first) & (self._chainages < last)]
        return self._at(line, [first, *inner, last])

    def _width(self, chainage: float) -> float:
        """Return the distance between the two sides at this chainage."""
        return length_of(np.vstack([self._at(side, chainage) for side in self._sides]))
