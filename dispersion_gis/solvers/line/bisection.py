"""Bisection for the highest whole number that a plan can reach, such as a threshold or a count.

A plan that reaches a number also reaches every lower one. So each answer of a *probe* either gives
a better plan or lowers the bound, and the optimum always lies between the two. If every probe
decides, about log₂(bound) of them are needed. Where one cannot, the search is repeated with more
effort.
"""

from __future__ import annotations

from typing import Callable, Optional

from ..arrays import Array

# Asked with a threshold and an effort, a probe offers the plans that it finds to the bracket. It
# returns True if one reaches the threshold, False if none can, and None if the effort was too low.
Probe = Callable[[int, int], Optional[bool]]

# Undecided thresholds are located to one part in so many of the bracket. Chosen by trial.
PARTS_BEFORE_MORE_EFFORT = 4
PARTS_AT_MOST_EFFORT = 64

# After so many failed probes the plan is probably optimal. A probe just above it would prove that.
FAILURES_BEFORE_PROOF = 2


class Bracket:
    """The best plan so far and a proven bound: ``value <= optimum <= bound``."""

    def __init__(self, plan: Array, score: Callable[[Array], int], bound: int) -> None:
        self.plan = plan
        self.value = score(plan)
        self.bound = bound
        self._score = score

    @property
    def closed(self) -> bool:
        """Whether the plan is proven to be the best."""
        return self.value >= self.bound

    def offer(self, plan: Array) -> int:
        """Keep the plan if it is the best so far. Return its score in any case."""
        value = self._score(plan)
        if value > self.value:
            self.plan = plan
            self.value = value
        return value


def maximise_by_bisection(bracket: Bracket, probe: Probe, most_effort: int = 0) -> None:
    """Bisect until the plan reaches the bound, or the highest effort decides nothing more."""
    for effort in range(most_effort + 1):
        undecided = _bisect(bracket, probe, effort)
        if undecided is None:
            return
        parts = PARTS_AT_MOST_EFFORT if effort == most_effort else PARTS_BEFORE_MORE_EFFORT
        _bisect_around(bracket, probe, effort, undecided, parts)


def _bisect(bracket: Bracket, probe: Probe, effort: int) -> int | None:
    """Bisect until the probe cannot decide a threshold, and return that; None once closed."""
    failures_in_a_row = 0
    while not bracket.closed:
        if failures_in_a_row == FAILURES_BEFORE_PROOF:
            threshold = bracket.value + 1
        else:
            threshold = (bracket.value + bracket.bound + 1) // 2
        reached = probe(threshold, effort)
        if reached is None:
            return threshold
        if reached:
            failures_in_a_row = 0
        else:
            bracket.bound = threshold - 1
            failures_in_a_row += 1
    return None


def _bisect_around(bracket: Bracket, probe: Probe, effort: int, undecided: int, parts: int) -> None:
    """Bisect below and above the thresholds that this effort cannot decide.

    Thresholds far from the optimum are easier to decide, so the plan and the bound can still
    improve. This stops when the untried stretch on each side is one of ``parts`` of the bracket.
    """
    lowest_undecided = undecided
    highest_undecided = undecided
    while not bracket.closed:
        lowest_undecided = max(lowest_undecided, bracket.value + 1)
        highest_undecided = max(min(highest_undecided, bracket.bound), bracket.value)
        untried_below = min(lowest_undecided, bracket.bound + 1) - bracket.value
        untried_above = bracket.bound + 1 - highest_undecided
        one_part = max(1, (bracket.bound - bracket.value) // parts)
        if max(untried_below, untried_above) <= one_part:
            return
        if untried_below > untried_above:
            threshold = bracket.value + untried_below // 2
        else:
            threshold = highest_undecided + untried_above // 2
        reached = probe(threshold, effort)
        if reached is None:
            lowest_undecided = min(lowest_undecided, threshold)
            highest_undecided = max(highest_undecided, threshold)
        elif not reached:
            bracket.bound = threshold - 1
