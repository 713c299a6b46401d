"""Raise one score of a plan, such as its objective, and lower the bound on it until the two meet.

Each question has the form "is there a plan whose score reaches this level?". A yes gives a better
incumbent. A no lowers the bound. A question may also stay open, if the effort is too low for it.
The hardest questions are those near the optimum, so each effort goes through these steps:

1. Climb by local search.
2. Bisect below the levels that stay open, to improve the incumbent.
3. Ask for the smallest possible improvement. A no to that proves the incumbent optimal.
4. Bisect above the levels that stay open, to lower the bound.

The invariant: the incumbent meets the targets, and no plan that does has a score above ``bound``.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

from .model.plans import MetricPlan, Targets
from .refinement import PlanFinder

# All of these were chosen by trial.
MOST_HALVINGS = 12
RESOLUTION = 0.004  # bisection stops when its interval is this share of its upper end
# Local search aims at these shares of the way to the bound, and goes to the next when it fails.
# The share 0 stands for the smallest possible improvement.
FIRST_CLIMBING_SHARES = (1 / 8, 1 / 32, 1 / 128, 0)
LATER_CLIMBING_SHARES = (1 / 64, 0)
EARLY_PROOF_TRIES = 2


@dataclass
class LevelBisection:
    """The search for the plan with the highest ``score``. It may be stopped at any time."""

    finder: PlanFinder
    score: Callable[[MetricPlan], float]
    targets_at: Callable[[float], Targets]  # the targets of a plan whose score reaches a level
    incumbent: MetricPlan
    bound: float

    @property
    def reached(self) -> float:
        """The score of the incumbent."""
        return self.score(self.incumbent)

    @property
    def is_proven(self) -> bool:
        return self.reached >= self.bound

    def run(self, efforts: int) -> None:
        """Go through the steps at each effort from 0 to ``efforts - 1``."""
        must_keep_total = self.targets_at(0).total > -math.inf
        c = self.finder.clustering.instance.c
        for effort in range(efforts):
            self._climb(effort, LATER_CLIMBING_SHARES if effort else FIRST_CLIMBING_SHARES)
            if effort > 0 and must_keep_total:  # few plans tie on a total, so a proof may be near
                self._improve_least(effort, EARLY_PROOF_TRIES)

            open_levels = []
            if effort <= 1 or c == 1:  # otherwise local search makes better use of the time
                open_levels = self._bisect(effort, self.reached, go_down_if_open=True)
            self._improve_least(effort, math.inf)
            if open_levels:
                self._bisect(effort, max(open_levels), go_down_if_open=False)

    def _climb(self, effort: int, shares: tuple[float, ...]) -> None:
        """Improve the incumbent by local search, aiming at each share of the way to the bound."""
        for share in shares:
            while not self.is_proven:
                targets = self.targets_at(_level_between(self.reached, self.bound, share))
                better = self.finder.by_local_search(targets, self.incumbent, effort)
                if better is None:
                    break
                self.incumbent = better

    def _bisect(self, effort: int, low: float, *, go_down_if_open: bool) -> list[float]:
        """Bisect the levels from ``low`` to the bound, and return those that stayed open.

        After a question that stays open, go on below its level, or else above it.
        """
        high = self.bound
        open_levels = []
        for _ in range(MOST_HALVINGS):
            low = max(low, self.reached)
            high = min(high, self.bound)
            if low >= (1 - RESOLUTION) * high:
                break
            level = _level_between(low, high, 0.5)
            if self._decide(level, effort):
                continue
            open_levels.append(level)
            if go_down_if_open:
                high = level
            else:
                low = level
        return open_levels

    def _improve_least(self, effort: int, tries: float) -> None:
        """Ask for the smallest improvement, until there is none or the question stays open."""
        while tries > 0 and not self.is_proven:
            if not self._decide(math.nextafter(self.reached, math.inf), effort):
                return
            self._climb(effort=0, shares=(0,))
            tries -= 1

    def _decide(self, level: float, effort: int) -> bool:
        """Ask for a plan at this level, and record the answer. Return False if it stays open."""
        verdict = self.finder.by_exact_search(self.targets_at(level), self.incumbent, effort)
        if verdict.plan is not None:
            self.incumbent = verdict.plan
            return True
        if verdict.is_impossible:
            self.bound = math.nextafter(level, 0)
            return True
        return False


def _level_between(low: float, high: float, share: float) -> float:
    """Return the level at this share of the way from ``low`` to ``high``. It is above ``low``."""
    return max(low + share * (high - low), math.nextafter(low, math.inf))
