"""The search for the best total at one threshold. It holds a plan and a proven bound throughout.

An open line takes one run of ``longest_path``, and for c ≥ 2 one of ``beam_search``. On a loop a
run is a relaxation, because the first c sites are only known to lie in ranges (the *head*). If the
run's path does not close, one range is split in two. The part with the highest bound goes next.

Large problems are first solved on shortlists of places, with a narrow beam. That proves nothing,
but it gives a plan to return at the time limit, and a total by which the full run can drop paths.
"""

from __future__ import annotations

import heapq
import itertools
import math
from contextlib import suppress

import numpy as np

from ...arrays import Array
from ...clock import Clock
from .beam_search import BeamSearch
from .cell_bound import CellBound
from .longest_path import LongestPathTables
from .places import SiteCount, ValuedPlaces
from .rank_ranges import rank_ranges
from .steps import PlaceRange, StepRules, TableTooLarge

FULL_EFFORT = 6  # all the places, the widest beam, and no limit on the runs
MOST_SITES_IN_BEAM = 1_200_000  # at one rank: a sort of them must not hold up a cancel
QUICK_TABLE_ENTRIES = 100_000_000  # about a second's work, so it needs no shortlist first

# These were chosen by trial.
QUICK_EFFORTS = (0, 2)  # tried before a full run that is not quick
FALLBACK_EFFORTS = (3, 4, 5)  # tried if the full run has proved nothing
BEAM_AT_EFFORT_0 = 1000  # paths
BEAM_GROWTH = 3  # each further effort allows this many times more
SHORTLIST_PLACES_A_SITE = 4  # at effort 0; each further effort doubles the shortlist
SHORTLIST_EXTRA_PLACES = 16
RUNS_BELOW_FULL_EFFORT = 16  # on a loop
CELL_ENTRIES_A_PATH = 10  # the size of a table of cells, against the width of the beam
SPLIT_DIVISOR = 16  # a range is split this fraction of the way from the path's site to its end
TIE_STEPS_A_SITE = 8  # how far to follow the paths that tie with the best
TIE_EXTRA_STEPS = 100


class BranchAndBound:
    """The best ``path`` so far, its ``total``, and a ``bound`` that no path's total exceeds.

    With a ``target``, only a path with that total or more is wanted, and the first one ends the
    search. With ``report``, the clock's progress reports give the total and the bound.
    """

    def __init__(
        self,
        places: ValuedPlaces,
        threshold: int,
        count: SiteCount,
        clock: Clock,
        *,
        target: float | None = None,
        report: bool = False,
    ) -> None:
        self.places = places
        self.threshold = threshold
        self.count = count
        self.path: Array | None = None
        self.total = -math.inf
        self.bound = _bound_without_rules(places, count)
        # The step rules take the fixed sites as they are, so their own costs are checked here.
        if places.objective(places.fixed) < threshold:
            self.bound = -math.inf

        self._clock = clock
        self._has_target = target is not None
        self._report = report
        self._needed = -math.inf if target is None else target  # the least total that is of use
        self._full_tables: LongestPathTables | None = None  # of all the places, with no head

    @property
    def closed(self) -> bool:
        """Whether it is proven that no further path is of use."""
        return not self._is_promising(self.bound)

    def _is_promising(self, bound: float) -> bool:
        return bound >= self._needed and bound > -math.inf

    def offer(self, path: Array) -> None:
        """Keep a path if it obeys every rule and is the best so far."""
        if not (self.count.allows(path) and self.places.allows(path, self.threshold)):
            return
        total = self.places.total(path)
        tie_margin = self.places.tie_margin(path)
        # The searches add up in another order, so a path that they find may fall slightly short.
        if total + tie_margin / 2 < self._needed or total <= self.total:
            return
        self.path = path
        self.total = total
        if self._has_target:
            self._needed = math.inf
        else:
            self._needed = math.nextafter(total + tie_margin, math.inf)
        if self._report:
            self._clock.standing = lambda: (self.total, max(self.total, self.bound))

    def places_of_tied_paths(self) -> Array | None:
        """Return the places of every path that ties with the best, if they are known to be few.

        This frees the tables, so it works only once.
        """
        tables = self._full_tables
        self._full_tables = None
        if tables is None or self.path is None:
            return None
        target = self.total - self.places.tie_margin(self.path)
        most_steps = TIE_STEPS_A_SITE * len(self.path) + TIE_EXTRA_STEPS
        found = tables.places_on_paths_reaching(target, most_steps)
        return None if found is None else np.union1d(found, self.path)

    def run(self) -> None:
        """Search with more and more effort, until the best total is proven or all is tried."""
        needs_beam = self.places.c > 1 and self.threshold > 0
        for effort in self._efforts():
            self.attempt(effort)
            if effort == 0 and needs_beam and not self.closed:
                with suppress(TableTooLarge):  # the tables alone give an early bound
                    self._search(shortlist=None, beam_width=0, most_runs=1)

    def _efforts(self) -> list[int]:
        """Return the efforts in the order in which to try them."""
        places = self.places
        if places.c > 2 and self.threshold > 0:
            return list(range(FULL_EFFORT + 1))
        # The full run is quick here. Long shortlists are only of use if it does not fit in memory.
        full_then_fallbacks = [FULL_EFFORT, *FALLBACK_EFFORTS]
        entries_a_place = self.count.least if places.catchments is None else len(places)
        tables_are_exact = places.c == 1 or self.threshold == 0
        if tables_are_exact and len(places) * entries_a_place <= QUICK_TABLE_ENTRIES:
            return full_then_fallbacks
        return [*QUICK_EFFORTS, *full_then_fallbacks]

    def attempt(self, effort: int) -> None:
        """Search once, with an effort from 0 to FULL_EFFORT."""
        if self.closed:
            return
        beam_width = MOST_SITES_IN_BEAM // self.places.c
        with suppress(TableTooLarge):
            if effort == FULL_EFFORT:
                self._search(shortlist=None, beam_width=beam_width, most_runs=math.inf)
            else:
                self._search(
                    shortlist=self._shortlist(effort),
                    beam_width=min(beam_width, BEAM_AT_EFFORT_0 * BEAM_GROWTH**effort),
                    most_runs=RUNS_BELOW_FULL_EFFORT,
                )

    def _shortlist(self, effort: int) -> Array | None:
        """Return the places to search at this effort, with the best path's; None for all."""
        sites = self.count.least if self.path is None else len(self.path)
        size = (SHORTLIST_PLACES_A_SITE * sites + SHORTLIST_EXTRA_PLACES) * 2**effort
        if size >= len(self.places):
            return None
        shortlist = self.places.shortlist(size)
        return shortlist if self.path is None else np.union1d(shortlist, self.path)

    def _search(self, *, shortlist: Array | None, beam_width: int, most_runs: float) -> None:
        """Branch on the head, best bound first. Only a search of all places lowers the bound."""
        places = self.places
        if shortlist is None:
            self._full_tables = None  # free them before new ones are made
        else:
            places = places.only(shortlist)
        steps = StepRules(places, self.threshold, self.count, self._clock)
        cells = CellBound.within(steps, CELL_ENTRIES_A_PATH * beam_width)
        heads = _OpenHeads(self.bound if cells is None else min(self.bound, cells.bound))

        runs = 0
        while self._is_promising(heads.best_waiting_bound) and runs < most_runs:
            runs += 1
            head, bound = heads.pop()
            ranges = rank_ranges(steps, head)
            if ranges is None:
                continue
            tables = LongestPathTables(steps, ranges)
            bound = min(bound, tables.bound)
            if shortlist is None:
                self._lower_bound_to(max(bound, heads.bound))
                if not head:
                    self._full_tables = tables
            if not self._is_promising(bound):
                continue

            path: Array | None = tables.best_path()
            self._offer_from(shortlist, path)
            if steps.c > 1 and beam_width and self._is_promising(bound):
                path, beam_bound = BeamSearch(tables, cells, self._needed, beam_width).run()
                bound = min(bound, beam_bound)
                self._offer_from(shortlist, path)
            del tables  # free them before the next ones are made

            parts = []
            if places.loop_length and path is not None:
                parts = _split_head(ranges[: steps.c], path)
            heads.replace_popped(parts, bound)
        if shortlist is None:
            self._lower_bound_to(heads.bound)

    def _offer_from(self, shortlist: Array | None, path: Array | None) -> None:
        """Offer a path, if there is one. With a shortlist, the path holds indices into that."""
        if path is not None:
            self.offer(path if shortlist is None else shortlist[path])

    def _lower_bound_to(self, bound_on_other_paths: float) -> None:
        self.bound = min(self.bound, max(self.total, bound_on_other_paths))


class _OpenHeads:
    """The heads that are left to search, each with a bound. The first head has no ranges."""

    def __init__(self, bound: float) -> None:
        # A min-heap, so the bounds are negated. Of equal bounds, the newest head comes first.
        self._heap: list[tuple[float, int, list[PlaceRange]]] = [(-bound, 0, [])]
        self._serial_numbers = itertools.count(1)
        self._unsplit_bound = -math.inf

    @property
    def best_waiting_bound(self) -> float:
        """The highest bound of a head that has not been searched."""
        return -self._heap[0][0] if self._heap else -math.inf

    @property
    def bound(self) -> float:
        """The highest bound of a head that is waiting, or that could not be split further."""
        return max(self.best_waiting_bound, self._unsplit_bound)

    def pop(self) -> tuple[list[PlaceRange], float]:
        """Remove the head with the highest bound. Return it and its bound."""
        negated_bound, _, head = heapq.heappop(self._heap)
        return head, -negated_bound

    def replace_popped(self, parts: list[list[PlaceRange]], bound: float) -> None:
        """Add the parts of the head that was just searched. With no parts, its bound remains."""
        for part in parts:
            heapq.heappush(self._heap, (-bound, -next(self._serial_numbers), part))
        if not parts:
            self._unsplit_bound = max(self._unsplit_bound, bound)


def _split_head(head: list[PlaceRange], path: Array) -> list[list[PlaceRange]]:
    """Split one range of a head in two. Return both new heads; none if every range is one place.

    The relaxation took each site to lie at the end of its range. So the split goes soon after the
    site of the path that lies farthest from that end. If all lie there, the widest range is halved.
    """
    places_to_end = [places.high - int(site) for places, site in zip(head, path)]
    rank = int(np.argmax(places_to_end))
    if places_to_end[rank] > 0:
        last_of_lower = int(path[rank]) + places_to_end[rank] // SPLIT_DIVISOR
    else:
        rank = int(np.argmax([places.size for places in head]))
        last_of_lower = (head[rank].low + head[rank].high) // 2
    if head[rank].size == 1:
        return []
    upper = PlaceRange(last_of_lower + 1, head[rank].high)
    lower = PlaceRange(head[rank].low, last_of_lower)
    return [[*head[:rank], part, *head[rank + 1 :]] for part in (upper, lower)]


def _bound_without_rules(places: ValuedPlaces, count: SiteCount) -> float:
    """Return the sum of the fixed sites' gains and the highest others; -inf if too few exist."""
    free_gains = np.delete(places.gains, places.fixed)
    left_out = len(free_gains) - (count.least - len(places.fixed))
    if left_out < 0:
        return -math.inf
    if not count.exact:
        free_gains = free_gains[free_gains > 0]
    elif left_out > 0:
        free_gains = np.partition(free_gains, left_out - 1)[left_out:]
    bound = float(free_gains.sum() + places.gains[places.fixed].sum())
    if places.catchments is None:
        return bound
    return min(bound, float(places.catchments.weights.sum()))
