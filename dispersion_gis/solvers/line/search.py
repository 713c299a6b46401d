"""Search for the highest threshold that a plan can reach, holding a plan and a bound throughout."""

from __future__ import annotations

from typing import Callable, Optional

from ..arrays import Array

# Asked with a threshold and an effort, a probe offers the plans that it finds to the bracket. It
# returns True if one reaches the threshold, False if none can, and None if the effort was too low.
Probe = Callable[[int, int], Optional[bool]]


class Bracket:
    """The best plan so far and a proven bound: ``value <= optimum <= bound``."""

    def __init__(self, plan: Array, score: Callable[[Array], int], bound: int) -> None:
        self.plan, self.value, self.bound = plan, score(plan), bound
        self._score = score

    @property
    def closed(self) -> bool:
        return self.value >= self.bound

    def offer(self, plan: Array) -> int:
        """Keep the plan if it is the best so far. Returns its score."""
        value = self._score(plan)
        if value > self.value:
            self.plan, self.value = plan, value
        return value


def close(bracket: Bracket, probe: Probe, most_effort: int = 0) -> None:
    """Bisect until the bracket closes, or until the highest effort decides nothing more."""
    for effort in range(most_effort + 1):
        undecided = _bisect(bracket, probe, effort)
        if undecided is None:
            return
        _narrow(bracket, probe, effort, undecided, 64 if effort == most_effort else 4)


def _bisect(bracket: Bracket, probe: Probe, effort: int) -> int | None:
    """Returns the first threshold that the probe cannot decide."""
    failures = 0
    while not bracket.closed:
        # Two failures in a row suggest that the plan is optimal. A probe one step above proves it.
        closing = failures == 2
        threshold = bracket.value + 1 if closing else (bracket.value + bracket.bound + 1) // 2
        reached = probe(threshold, effort)
        if reached is None:
            return threshold
        if not reached:
            bracket.bound = threshold - 1
        failures = 0 if reached else failures + 1
    return None


def _narrow(bracket: Bracket, probe: Probe, effort: int, undecided: int, parts: int) -> None:
    """Close in on the undecided thresholds from both sides, to one part of the bracket."""
    lowest = highest = undecided
    while not bracket.closed:
        lowest = max(lowest, bracket.value + 1)
        highest = max(min(highest, bracket.bound), bracket.value)
        below, above = min(lowest, bracket.bound + 1) - bracket.value, bracket.bound + 1 - highest
        if max(below, above) <= max(1, (bracket.bound - bracket.value) // parts):
            return
        threshold = bracket.value + below // 2 if below > above else highest + above // 2
        reached = probe(threshold, effort)
        if reached is None:
            lowest, highest = min(lowest, threshold), max(highest, threshold)
        elif not reached:
            bracket.bound = threshold - 1
