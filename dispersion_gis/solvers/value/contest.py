"""The search for the best total at one floor, holding a plan and a proven bound throughout.

An open line takes one run of the chain, and for c ≥ 2 one of the tails. On a loop a run is a
relaxation: if its path does not close, a range of the head is halved, best bound first.

Large problems are first solved on shortlists of places, with few paths. That proves nothing, but
it gives a plan to return at the time limit, and a total by which the full run can drop paths.
"""

from __future__ import annotations

import heapq
import math
from contextlib import suppress

import numpy as np

from ..arrays import Array
from ..clock import Clock
from .cell_bound import CellBound
from .chain import Chain
from .places import Places
from .steps import Count, Ranges, Steps, TooLarge
from .tails import Growth

FULL_EFFORT = 6
MOST_SITES_IN_TAILS = 1_200_000  # at one rank: a sort of them must not hold up a cancel
ENTRIES_A_PATH = 10  # the tables of cells grow with the width
SHORT_RUNS = 16  # of a loop, below the full effort
QUICK_CELLS = 100_000_000  # a chain of this size needs no shortlist


class Contest:
    """``total <= optimum <= bound``. With a ``target``, a path that reaches it ends the search."""

    def __init__(
        self,
        places: Places,
        floor: int,
        count: Count,
        clock: Clock,
        target: float | None = None,
        reported: bool = False,
    ) -> None:
        self.places, self.floor, self.count, self._clock = places, floor, count, clock
        self._target, self.reported = target, reported
        self._chain: Chain | None = None
        self.path: Array | None = None
        self.total, self.bound = -math.inf, _plain_bound(places, count)
        self._needed = -math.inf if target is None else target
        # The steps take the fixed sites as they are, so their own costs are checked here.
        if places.objective(places.fixed) < floor:
            self.bound = -math.inf

    @property
    def closed(self) -> bool:
        return not self._worth_trying(self.bound)

    def _worth_trying(self, bound: float) -> bool:
        return bound >= self._needed and bound > -math.inf

    def offer(self, path: Array) -> None:
        """Keep a path if it obeys every rule and is the best so far."""
        if self.count.allows(path) and self.places.allows(path, self.floor):
            total, rounding = self.places.total(path), self.places.rounding(path)
            if total + rounding / 2 >= self._needed and total > self.total:
                self.path, self.total = path, total
                better = float(np.nextafter(total + rounding, math.inf))
                self._needed = better if self._target is None else math.inf
                if self.reported:
                    self._clock.standing = lambda: (self.total, max(self.total, self.bound))

    def contenders(self) -> Array | None:
        """The places of every path that ties with the best, if they are known to be few."""
        chain, self._chain = self._chain, None
        if chain is None or self.path is None:
            return None
        target = self.total - self.places.rounding(self.path)
        found = chain.contenders(target, 8 * len(self.path) + 100)
        return None if found is None else np.union1d(found, self.path)

    def run(self) -> None:
        places, efforts = self.places, list(range(FULL_EFFORT + 1))
        if places.c <= 2 or not self.floor:  # the full run is quick, unless it is too large
            ranks = self.count.least if places.catchments is None else len(places)
            quick = (places.c == 1 or not self.floor) and len(places) * ranks <= QUICK_CELLS
            efforts = [*([] if quick else [0, 2]), FULL_EFFORT, *efforts[3:-1]]
        for effort in efforts:
            self.attempt(effort)
            if effort == 0 and places.c > 1 and self.floor and not self.closed:
                with suppress(TooLarge):
                    self._branch(None, 0, 1)  # the chain's bound

    def attempt(self, effort: int) -> None:
        if self.closed:
            return
        places, sites = self.places, self.count.least
        if not self.count.exact and self.path is not None:
            sites = len(self.path)
        width = MOST_SITES_IN_TAILS // places.c
        kept = None
        if effort < FULL_EFFORT:
            width = min(width, 1000 * 3**effort)
            size = (4 * sites + 16) * 2**effort
            if size < len(places):
                kept = places.shortlist(size)
                kept = kept if self.path is None else np.union1d(kept, self.path)
        with suppress(TooLarge):
            self._branch(kept, width, math.inf if effort == FULL_EFFORT else SHORT_RUNS)

    def _branch(self, kept: Array | None, width: int, runs: float) -> None:
        """Search the kept places; or all, which also lowers the bound."""
        places = self.places if kept is None else self.places.only(kept)
        if kept is None:
            self._chain = None
        steps = Steps(places, self.floor, self.count, self._clock)
        cells = CellBound.within(steps, ENTRIES_A_PATH * width)
        most = self.bound if cells is None else min(self.bound, cells.bound)
        heads: list[tuple[float, int, Ranges]] = [(-most, 0, [])]
        unsettled, made = -math.inf, 0

        def lower_bound_to(*bounds: float) -> None:
            if kept is None:
                highest = max(self.total, unsettled, *bounds, -heads[0][0] if heads else -math.inf)
                self.bound = min(self.bound, highest)

        while heads and self._worth_trying(-heads[0][0]) and runs > 0:
            negated, _, head = heapq.heappop(heads)
            ranges, runs = steps.ranges(head), runs - 1
            if ranges is None:
                continue
            chain = Chain(steps, ranges)
            if kept is None and not head:
                self._chain = chain
            bound = min(-negated, chain.bound)
            lower_bound_to(bound)
            if not self._worth_trying(bound):
                continue
            path: Array | None = chain.best_path()
            self.offer(np.asarray(path) if kept is None else kept[path])
            if steps.c > 1 and width and self._worth_trying(bound):
                growth = Growth(chain, cells, self._needed, width)
                growth.run()
                path, bound = growth.path, min(bound, max(growth.total, growth.cut))
                if path is not None:
                    self.offer(path if kept is None else kept[path])
            del chain
            halves = _halves(ranges[: steps.c], path) if places.loop and path is not None else []
            for half in halves:
                made += 1
                heapq.heappush(heads, (-bound, -made, half))
            if not halves:
                unsettled = max(unsettled, bound)
        lower_bound_to()


def _halves(head: Ranges, path: Array) -> list[Ranges]:
    """Split a range soon after the path's site, which the way back took to lie at its end."""
    beyond = [high - int(site) for (_, high), site in zip(head, path)]
    rank = int(np.argmax(beyond))
    split = int(path[rank]) + beyond[rank] // 16
    if not beyond[rank]:
        rank = int(np.argmax([high - low for low, high in head]))
        split = sum(head[rank]) // 2
    low, high = head[rank]
    parts = [(split + 1, high), (low, split)] if low < high else []
    return [[*head[:rank], part, *head[rank + 1 :]] for part in parts]


def _plain_bound(places: Places, count: Count) -> float:
    """The best gains, whatever the rules."""
    free = np.delete(places.gains, places.fixed)
    spare = len(free) - (count.least - len(places.fixed))
    if spare < 0:
        return -math.inf
    if not count.exact:
        free = free[free > 0]
    elif spare:
        free = np.partition(free, spare - 1)[spare:]
    bound = float(free.sum() + places.gains[places.fixed].sum())
    if places.catchments is None:
        return bound
    return min(bound, float(places.catchments.weights.sum()))
