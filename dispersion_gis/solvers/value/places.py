"""The candidates and the fixed sites in one sorted row, on the integer grid.

A plan is a *path*: the rising indices of all its sites, the existing and required ones included.
No step of a path may pass a fixed site or leave a gap in the coverage, so each place has a last
allowed successor. Index ``n`` is the end of an open line; on a loop ``n + i`` is place i, a lap on.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, run_starts
from ..demand import Demand
from ..line.costs import nearest_windows
from ..line.problem import HUGE, Problem
from ..precision import Precision
from .catchments import Catchments
from .coverage import last_covering


@dataclass(frozen=True)
class Places:
    positions: Array
    source: Array  # the caller's index; -1 for an existing site
    fixed: Array  # the indices of the existing and the required sites
    gains: Array
    catchments: Catchments | None
    last: Array  # the last place that may follow each
    last_opening: int  # the last place that may be a path's first
    c: int
    spacing: int
    loop: int
    precision: Precision

    def __len__(self) -> int:
        return len(self.positions)

    def total(self, path: Array) -> float:
        if self.catchments is None:
            return math.fsum(self.terms(path).tolist())
        return float(self.terms(path).sum())

    def terms(self, path: Array) -> Array:
        """Return the values of a path's new sites, or the weights that they serve."""
        if self.catchments is None:
            return self.gains[path[self.source[path] >= 0]]
        return self.catchments.weights[self.catchments.holding(path, len(self))]

    def rounding(self, path: Array) -> float:
        """How far another total may lie from this path's and still tie with it."""
        return self.precision.tie(self.terms(path), len(path))

    def objective(self, path: Array) -> int:
        """The smallest cost of a new site; HUGE if there is none."""
        if len(path) <= self.c:
            return HUGE
        sites = self.positions[path]
        unrolled, starts = nearest_windows(sites, self.c, self.loop or None)
        costs = sum(np.abs(unrolled[starts + step] - sites) for step in range(self.c + 1))
        return int(np.asarray(costs)[self.source[path] >= 0].min(initial=HUGE))

    def allows(self, path: Array, floor: int) -> bool:
        """Whether a path keeps every rule but the count."""
        if not len(path):
            return not self.loop and self.last_opening >= len(self)
        following = np.append(path[1:], len(self) + (path[0] if self.loop else 0))
        if path[0] > self.last_opening or (following > self.last[path]).any():
            return False
        sites, new = self.positions[path], self.source[path] >= 0
        gaps = np.diff(sites, append=sites[0] + ((len(path) > 1 and self.loop) or HUGE))
        spaced = (gaps[new | np.roll(new, -1)] >= self.spacing).all()
        return bool(spaced and (following > path).all()) and self.objective(path) >= floor

    def longest_strides(self) -> Array:
        """Step as far as allowed each time. No path has fewer sites, though this may be none."""
        path, here, last = [], self.last_opening, self.last.data
        while here < len(last):
            path.append(here)
            here = last[here]
        return np.array(path, dtype=np.intp)

    def only(self, kept: Array) -> Places:
        """The same problem on some sorted places, which include the fixed ones."""
        count = len(self)
        laps = np.append(kept, kept + count if self.loop else count)
        return replace(
            self,
            positions=self.positions[kept],
            source=self.source[kept],
            fixed=np.searchsorted(kept, self.fixed),
            gains=self.gains[kept],
            catchments=self.catchments and self.catchments.among(kept, count),
            last=np.searchsorted(laps, self.last[kept], side="right") - 1,
            last_opening=int(np.searchsorted(laps, self.last_opening, side="right")) - 1,
        )

    def shortlist(self, size: int) -> Array:
        """The fixed sites, and the best place of each cell: cells of equal count and of length."""
        count, chosen = len(self), [self.fixed]
        length = (self.positions[-1] - self.positions[0]) // (size // 2) + 1
        for cells in (np.arange(count) // (2 * count // size + 1), self.positions // length):
            starts = run_starts(cells)
            best = np.maximum.reduceat(self.gains, starts)
            tops = np.flatnonzero(self.gains == np.repeat(best, np.diff(starts, append=count)))
            chosen.append(tops[run_starts(cells[tops])])
        return np.unique(np.concatenate(chosen))


class Grid:
    """Puts further distances on a problem's grid."""

    def __init__(self, problem: Problem, positions: Array, existing: Array) -> None:
        self._problem = problem
        everyone = np.append(positions, existing)
        self._origin, self._turn = 0.0 if problem.loop else float(everyone.min()), 0
        if problem.loop:
            known = problem.required[0] if len(problem.required) else 0
            moved = problem.fixed[problem.fixed_counted] if len(problem.required) else None
            placed = problem.as_given[0] if moved is None else moved[0]
            self._turn = round(positions[known] * problem.scale) - int(placed)
        # The most by which rounding can have changed a distance.
        self.rounding = 2 + math.ceil(2 * np.spacing(np.abs(everyone).max()) * problem.scale)

    def steps(self, positions: Array) -> Array:
        """Grid positions. Those far off the line are drawn in, but stay off it."""
        with np.errstate(over="ignore"):
            scaled = (positions - self._origin) * self._problem.scale
        return np.rint(scaled.clip(-HUGE // 8, HUGE // 8)).astype(np.int64) - self._turn


def line_up(problem: Problem) -> Places:
    """Merge a problem's free and fixed sites. It must have been made with a preference."""
    slots = np.searchsorted(problem.positions, problem.fixed, side="right")
    owners = np.full(len(slots), -1, dtype=np.intp)
    owners[problem.fixed_counted] = problem.required
    source = np.insert(np.asarray(problem.source), slots, owners)
    count, fixed = len(source), slots + np.arange(len(slots))
    end = count
    if problem.loop:
        end = count + fixed[0] if len(fixed) else 2 * count - 1
    stops = np.append(fixed, end)
    return Places(
        positions=np.insert(problem.positions, slots, problem.fixed),
        source=source,
        fixed=fixed,
        gains=np.zeros(count),
        catchments=None,
        last=np.repeat(stops, np.diff(np.concatenate([[0], fixed, [count]]))),
        last_opening=int(stops[0]),
        c=problem.c,
        spacing=problem.spacing,
        loop=problem.loop,
        precision=Precision(np.zeros(0)),
    )


def with_coverage(places: Places, half: int, start: int, end: int) -> Places:
    """Add the rule that a site lies within ``half`` of every point that one could."""
    row, count = places.positions, len(places)
    if places.loop:
        row = np.concatenate([row + lap * places.loop for lap in range(3)])
        last = last_covering(row, min(half, places.loop), 0, 4 * places.loop)[1 : count + 1]
        opening = last[-1] - count
    else:
        both = last_covering(row, half, start, end)
        opening, last = both[0], both[1:]
    opening = min(int(opening), places.last_opening)
    return replace(places, last=np.minimum(places.last, last), last_opening=opening)


def with_demand(places: Places, demand: Demand, grid: Grid, lap: float | None) -> Places:
    """Let the gains be the demand that no existing site serves."""
    centres, reach, weights = (part[(demand.reach >= 0) & (demand.weights > 0)] for part in demand)
    row, count = places.positions, len(places)
    if lap:
        centres, reach = centres % lap, np.minimum(reach, lap)
    lows = grid.steps(centres - reach) - grid.rounding
    highs = grid.steps(centres + reach) + grid.rounding
    if lap:
        row = np.concatenate([row, row + places.loop])
        lows, highs = lows % places.loop, lows % places.loop + highs - lows
    starts = np.searchsorted(row, lows)
    stops = np.minimum(np.searchsorted(row, highs, side="right"), starts + count)
    catchments = Catchments(starts, stops, weights).among(np.arange(count), count)
    catchments = catchments.where(~catchments.holding(np.flatnonzero(places.source < 0), count))
    precision = Precision(catchments.weights)
    return replace(
        places, catchments=catchments, gains=catchments.gains(count), precision=precision
    )
