"""Raise one measure of a plan, such as its objective, and lower the bound on it until they meet.

At each effort: climb by local search, bisect for a better plan, and ask for the least improvement.
A refusal of that is the proof. Failing that, bisect for a tighter bound, and try with more effort.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

from .request import Plan, Rules
from .trials import Trials

BISECTIONS = 12
RESOLUTION = 0.004  # bisection stops at this share of the bound


@dataclass
class Ascent:
    trials: Trials
    measure: Callable[[Plan], float]
    rules_at: Callable[[float], Rules]  # those of a plan whose measure is at least this
    plan: Plan
    bound: float

    @property
    def proven(self) -> bool:
        return self.measure(self.plan) >= self.bound

    def run(self, efforts: int) -> None:
        for effort in range(efforts):
            self._climb(effort)
            if effort and self.rules_at(0).total > -math.inf:  # few plans tie on a total
                self._creep(effort, 2)
            bisect = effort <= 1 or self.trials.cells.request.c == 1  # or local search does more
            unsettled = self._bisect_plan(effort) if bisect else math.inf
            self._creep(effort, math.inf)
            self._bisect_bound(effort, unsettled)

    def _level(self, low: float, share: float, high: float = math.inf) -> float:
        return max(low + share * (min(high, self.bound) - low), math.nextafter(low, math.inf))

    def _settle(self, level: float, effort: int) -> bool:
        verdict = self.trials.settle(self.rules_at(level), self.plan, effort)
        if verdict.plan is not None:
            self.plan = verdict.plan
        elif verdict.impossible:
            self.bound = math.nextafter(level, 0)
        return verdict.plan is not None or verdict.impossible

    def _climb(self, effort: int, share: float = 0.125) -> None:
        """Aim a share of the way to the bound, and less after each failure."""
        share /= 8 if effort else 1
        while not self.proven:
            rules = self.rules_at(self._level(self.measure(self.plan), share))
            better = self.trials.guess(rules, self.plan, effort)
            if better is not None:
                self.plan = better
            elif share:
                share = share / 4 if share > 0.02 else 0
            else:
                return

    def _bisect_plan(self, effort: int) -> float:
        """Keep below the levels that this effort cannot settle. Returns the highest of them."""
        unsettled = [math.inf]
        for _ in range(BISECTIONS):
            low = self.measure(self.plan)
            if low >= (1 - RESOLUTION) * min(unsettled[-1], self.bound):
                break
            level = self._level(low, 0.5, unsettled[-1])
            if not self._settle(level, effort):
                unsettled.append(level)
        return unsettled[:2][-1]

    def _bisect_bound(self, effort: int, low: float) -> None:
        """Keep above them."""
        for _ in range(BISECTIONS):
            low = max(low, self.measure(self.plan))
            if low >= (1 - RESOLUTION) * self.bound:
                return
            level = self._level(low, 0.5)
            if not self._settle(level, effort):
                low = level

    def _creep(self, effort: int, tries: float) -> None:
        while tries and not self.proven:
            if not self._settle(self._level(self.measure(self.plan), 0), effort):
                return
            self._climb(0, share=0)
            tries -= 1
