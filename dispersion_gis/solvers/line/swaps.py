"""What the objective becomes when one site of a plan gives way to a nearby candidate.

Between a site's neighbours the order of the plan holds, so the windows that contain the site change
linearly and the others not at all. A swap therefore costs O(c), whatever the size of the plan.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .problem import HUGE, Problem
from .windows import Layout


class Swaps(NamedTuple):
    site: Array  # the caller's index of the site that goes
    candidate: Array  # and of the candidate that comes
    shift: Array  # from the one to the other, along the line
    objective: Array


def nearby_swaps(problem: Problem, count: int) -> Swaps:
    """Try the ``count`` candidates on either side of each site, where they keep the spacing.

    The plan is the problem's required sites, and the problem must have a preference.
    """
    layout, c = Layout(problem, problem.positions[:0]), problem.c
    size, ranks = len(layout.sites), np.flatnonzero(layout.counted)
    slots = np.searchsorted(problem.positions, layout.sites[ranks])[:, None]
    laps, slots = np.divmod(slots + np.arange(-count, count), max(len(problem.positions), 1))
    tries = 2 * count if len(problem.positions) else 0
    site = np.repeat(np.arange(len(ranks), dtype=np.int64), tries)
    laps, slots, rank = laps.ravel()[: len(site)], slots.ravel()[: len(site)], ranks[site]
    place = problem.positions[slots] + laps * problem.loop

    line = layout.padded()
    before, after = line[rank + c - 1], line[rank + c + 1]
    if not problem.loop:
        before, after = np.where(rank == 0, -HUGE, before), np.where(rank == size - 1, HUGE, after)
    fits = (place - before >= problem.spacing) & (after - place >= problem.spacing)
    fits = np.flatnonzero(fits & ((laps == 0) | bool(problem.loop)))
    fits = fits[np.unique(site[fits] * len(problem.as_given) + slots[fits], return_index=True)[1]]
    site, slots, shift = site[fits], slots[fits], place[fits] - layout.sites[rank[fits]]

    costs, slopes = layout.around(ranks)
    changed = (costs[site] + slopes[site] * shift[:, None]).min(axis=1)
    windows = layout.costs(np.arange(size)).min(axis=1)
    lowest = np.argsort(windows)[: c + 2]  # a site is in c + 1 windows, so one of these is not its
    is_own = (lowest - ranks[:, None]) % size <= c
    unchanged = np.where(is_own, HUGE, windows[lowest]).min(axis=1)
    return Swaps(
        problem.required[site],
        np.asarray(problem.source)[slots],
        shift / problem.scale,
        np.minimum(changed, unchanged[site]) / problem.scale,
    )
