"""A plan seen as windows of c + 1 consecutive sites.

A site and its c nearest neighbours are consecutive, so its cost is the least, over the windows
that hold it, of its summed distance to the window's members. Within a window that sum is least at
the median and grows outwards. Only two members therefore matter, the window's *judges*: the last
counted site of its first half and the first counted site of its second. Existing sites are not
counted. While the sites keep their order, each judge's sum is linear in every position.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .problem import HUGE, Problem


class Layout:
    """The free and the fixed sites in order. Window ``w`` holds ranks ``w - c`` to ``w``."""

    def __init__(self, problem: Problem, plan: Array) -> None:
        self.c, self.loop = problem.c, problem.loop
        sites = np.concatenate([plan, problem.fixed])
        order = np.argsort(sites, kind="stable")
        self.sites = sites[order]
        self.free = order < len(plan)
        self.counted = np.concatenate([np.ones(len(plan), bool), problem.fixed_counted])[order]

        c, size = self.c, len(sites)
        self.laps, self.rank = np.divmod(np.arange(-c, size + c, dtype=np.int64), size)
        place = np.arange(size + 2 * c)
        counted = self.counted[self.rank]
        before = np.maximum.accumulate(np.where(counted, place, -1))
        after = np.minimum.accumulate(np.where(counted, place, len(place))[::-1])[::-1]
        first = np.arange(size + c)[:, None]
        judges = np.hstack([before[first + c // 2], after[first + c // 2 + 1]])
        self.judged = (first <= judges) & (judges <= first + c)
        if not self.loop:
            self.judged &= (c <= first) & (first < size)
        self.judges = np.clip(judges, first, first + c)  # as indices into the padded line

    def padded(self) -> Array:
        """The sites, with the c that precede and follow them on a loop."""
        return self.sites[self.rank] + self.laps * self.loop

    def costs(self, windows: Array) -> Array:
        """Both judges' sums for each window, along a new last axis; HUGE where there is none."""
        line = self.padded()
        total = np.append(0, np.cumsum(line))  # may wrap round; its differences are still right
        first, judge = windows[..., None], self.judges[windows]
        sums = total[first + self.c + 1] - total[judge + 1] - total[judge] + total[first]
        sums += (2 * (judge - first) - self.c) * line[judge]
        return np.where(self.judged[windows], sums, HUGE)

    def slopes(self, windows: Array, ranks: Array) -> Array:
        """How :meth:`costs` changes for each step forward of the member with the given rank."""
        first, judge = windows[..., None], self.judges[windows]
        member = ranks[..., None] + self.c
        slopes = np.where(member == judge, 2 * (judge - first) - self.c, np.sign(member - judge))
        return slopes * self.judged[windows]

    def around(self, ranks: Array) -> tuple[Array, Array]:
        """Costs and slopes of all the windows that hold each rank, one row a rank."""
        windows = ranks[:, None] + np.arange(self.c + 1)
        shape = (len(ranks), 2 * (self.c + 1))
        costs, slopes = self.costs(windows), self.slopes(windows, ranks[:, None])
        return costs.reshape(shape), slopes.reshape(shape)

    def objective(self) -> int:
        return int(self.costs(np.arange(len(self.judges))).min())

    def smallest_gap(self, beside: Array) -> int:
        gaps = np.diff(self.sites, append=self.sites[0] + (self.loop or HUGE))
        return int(gaps[beside | np.roll(beside, -1)].min(initial=HUGE))


def objective(problem: Problem, plan: Array) -> int:
    """The smallest cost of a counted site; HUGE if no site has c neighbours."""
    if len(plan) + len(problem.fixed) <= problem.c:
        return HUGE
    return Layout(problem, plan).objective()


def smallest_gap(problem: Problem, plan: Array) -> int:
    """The smallest gap beside a free site. No choice can widen one between two fixed sites."""
    layout = Layout(problem, plan)
    return layout.smallest_gap(layout.free)


def smallest_forced_gap(problem: Problem) -> int:
    """The smallest gap between a required site and another fixed one; HUGE if there is none."""
    if len(problem.fixed) < 2:
        return HUGE
    layout = Layout(problem, problem.positions[:0])
    return layout.smallest_gap(layout.counted)
