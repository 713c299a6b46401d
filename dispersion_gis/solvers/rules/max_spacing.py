"""The rule that closes the gaps on a line.

A site *serves* the points within half of the maximum spacing. Every point of the line must be
served, unless no candidate or existing site is near enough to serve it.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import checks
from ..arrays import Array, expand
from ..errors import InputError
from ..model.spaces import Line
from .linear_rows import LinearRows
from .rule import DistanceWriter, ScoredPlan, SideRule, Violation

ROUNDING_STEPS = 4  # a stretch this many floats long, or shorter, comes from rounding alone


class MaxSpacing(SideRule):
    """Every point of ``extent`` that can be served is served.

    On an open line, the extent is by default from the first candidate to the last.

    >>> rule = MaxSpacing(Line([0, 4, 20]), 6, extent=(0, 25))
    >>> rule.open_stretches().tolist()
    [[7.0, 17.0], [23.0, 25.0]]
    """

    option = "max_spacing"

    def __init__(self, line: Line, limit: Any, extent: Any = None) -> None:
        self.line = line
        self.limit = checks.non_negative(limit, "max_spacing")
        if not self.limit:
            raise InputError(
                "[[max_spacing]] must be above zero.", "Leave it out to allow any gap."
            )
        self.start, self.end = _checked_extent(line, extent)

        self._reach = self.limit / 2
        if line.loop_length is not None:
            self._reach = min(self._reach, line.loop_length / 2)

    def open_stretches(self, sites: Array | None = None) -> Array:
        """Return the stretches that these sites leave unserved, as rows of start and end.

        Without ``sites``, return those that no candidate could serve. On a loop, a stretch that
        passes the origin comes as two rows.
        """
        return self._open_between(self._members(sites), self.start, self.end)

    def open_length(self, sites: Array | None = None) -> float:
        """Return the summed length of :meth:`open_stretches`."""
        return float(np.diff(self.open_stretches(sites)).sum())

    def violation(self, plan: ScoredPlan, write: DistanceWriter) -> Violation | None:
        """Return a violation if the plan leaves route unserved that a candidate could serve."""
        needless = self.open_length(plan.sites) - self.open_length()
        ends_of_reaches = 2 * (len(plan.sites) + len(self.line.existing) + 1)
        if needless <= ends_of_reaches * plan.distance_slack(self.limit):
            return None
        cause = (
            f"{write(needless)} of the route could be served and is not, which breaks "
            "[[max_spacing]]."
        )
        return Violation(plan.sites[:0], cause)

    def make_rows(self) -> LinearRows:
        """Return a set cover: at least one site for each piece of line that needs one."""
        line = self.line
        candidate = np.argsort(line.candidates, kind="stable")
        positions = line.candidates[candidate]
        if line.loop_length is not None:
            candidate = np.tile(candidate, 3)
            positions = line.unrolled(positions)[1:-1]

        # The candidates that serve a point are consecutive: from ``first`` to before ``stop``.
        points = self._points_to_serve()
        first = np.searchsorted(positions, points - self._reach)
        stop = np.searchsorted(positions, points + self._reach, side="right")
        counts = np.minimum(stop - first, line.size)  # on a loop, count no candidate twice
        first, counts = np.unique(np.stack([first, counts])[:, counts > 0], axis=1)

        row, step = expand(counts)
        return LinearRows(
            candidate_count=line.size,
            row=row,
            candidate=candidate[first[row] + step],
            coefficient=np.ones(len(row)),
            lower=np.ones(len(counts)),
            upper=np.full(len(counts), np.inf),
        )

    def may_add(self, sites: Array) -> Array:
        allowed = np.ones(self.line.size, dtype=bool)
        allowed[sites] = False
        return allowed

    def may_swap(self, sites: Array, leaving: Array, entering: Array) -> Array:
        """Return which swaps leave no more of the line unserved. This needs no rows."""
        line = self.line
        members = self._members(sites)
        lap = line.loop_length or 0
        start = self.start - lap
        end = self.end + lap

        # The stretch that only the leaving site serves.
        old = line.candidates[leaving]
        rank = np.searchsorted(members, old)
        own_start = np.maximum(old - self._reach, members[rank - 1] + self._reach).clip(start, end)
        own_end = np.minimum(old + self._reach, members[rank + 1] - self._reach).clip(start, end)
        lost = np.maximum(own_end - own_start, 0)

        # The entering site gains what was open before, and its part of that stretch.
        new_start = line.candidates[entering] - self._reach
        new_end = line.candidates[entering] + self._reach
        was_open = self._open_between(members, start, end)
        gained = _length_before(was_open, new_end) - _length_before(was_open, new_start)
        for shift in {-lap, 0, lap}:
            overlap = np.minimum(own_end, new_end + shift) - np.maximum(
                own_start, new_start + shift
            )
            gained += np.maximum(overlap, 0)
        return gained >= lost - line.slack(self.limit, c=1)

    def _members(self, sites: Array | None) -> Array:
        """Return these sites, or else all candidates, and the existing sites, unrolled."""
        line = self.line
        own = line.candidates if sites is None else line.candidates[sites]
        return line.unrolled(np.concatenate([own, line.existing]))

    def _open_between(self, members: Array, start: float, end: float) -> Array:
        """Return the stretches from ``start`` to ``end`` that none of the members serves."""
        starts = members[:-1] + self._reach
        ends = members[1:] - self._reach
        stretches = np.column_stack([starts, ends]).clip(start, end)
        largest = np.abs(members[1:-1]).max(initial=self._reach)
        is_real = stretches[:, 1] - stretches[:, 0] > ROUNDING_STEPS * np.spacing(largest)
        return stretches[is_real]

    def _points_to_serve(self) -> Array:
        """Cut the line wherever a site's reach ends, and return the middle of each piece.

        The same sites serve all of a piece. Pieces that an existing site serves are left out.
        """
        line = self.line
        members = self._members(None)
        cuts = np.concatenate([members - self._reach, members + self._reach])
        cuts = np.unique(cuts.clip(self.start, self.end))
        is_real = np.diff(cuts) > line.slack(self.limit, c=1)
        middles = ((cuts[:-1] + cuts[1:]) / 2)[is_real]
        return middles[line.distances_to_nearest(middles, line.existing) > self._reach]


def _length_before(stretches: Array, positions: Array) -> Array:
    """Return how much of the stretches, which are in order, lies before each position."""
    if not len(stretches):
        return np.zeros(len(positions))
    lengths = stretches[:, 1] - stretches[:, 0]
    at_end = np.cumsum(lengths)
    at_start = at_end - lengths
    return np.interp(positions, stretches.ravel(), np.column_stack([at_start, at_end]).ravel())


def _checked_extent(line: Line, extent: Any) -> tuple[float, float]:
    """Return the start and the end of the part of the line that is to be served."""
    if line.loop_length is not None:
        return 0.0, line.loop_length
    if extent is None and line.size:
        return float(line.candidates.min()), float(line.candidates.max())
    ends = checks.finite_positions(extent, "extent")
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError(f"extent must be the line's start and end, in order, not {extent!r}.")
    return float(ends[0]), float(ends[1])
