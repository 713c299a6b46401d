"""Put one question to all the candidates: is there a plan that keeps these rules?

Where the cells are not whole, ask the optimistic table. If it has no plan there is none. If its
plan keeps the rules on the centres too, that is a plan. Otherwise split the cells that it chose,
and ask again.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .cells import Cells
from .exact import decide
from .request import Plan, Rules
from .stage_clock import StageClock
from .swaps import repair
from .table import Answer

SPLITS = 16  # at effort 0; like all steps, four times as many at each further effort
DEEPER = 3  # further splits of the chosen cells, where choosing them took long
SMALLEST_TO_REPAIR = 20  # a smaller table is decided as quickly


class Verdict(NamedTuple):
    """A plan that keeps the rules, if one was found, and a bound on the total of any that do."""

    plan: Plan | None
    bound: float

    @property
    def impossible(self) -> bool:
        return self.bound == -math.inf


class Trials:
    def __init__(self, cells: Cells, clock: StageClock) -> None:
        self.cells, self.clock, self.random = cells, clock, np.random.default_rng(0)

    def guess(self, rules: Rules, start: Plan, effort: int) -> Plan | None:
        """By local search from another plan. It pays no heed to a total."""
        table, rows = self.cells.actual(), self.cells.rows(start.sites)
        exact_is_quicker = effort and table.c == 1
        if len(table) < SMALLEST_TO_REPAIR or rules.total > -math.inf or exact_is_quicker:
            return None
        found = repair(table, rules, rows, _steps(rules) * 4**effort, self.random, self.clock)
        return None if found is None else self.cells.plan(found)

    def settle(self, rules: Rules, start: Plan, effort: int, *, best: bool = False) -> Verdict:
        """By exact search, as far as the effort allows. With ``best``, for the highest total."""
        cells = self.cells
        answer = Answer() if cells.whole else self._refined(rules, start, effort, best)
        if answer.rows is None and answer.bound > -math.inf:
            if effort:
                cells.grow(10 + len(cells) * 21 // 20, self.clock)
            rows, bound = None, math.inf
            if cells.whole or cells.request.c > 1 or cells.request.has_total or effort > 1:
                rows, bound = decide(cells.actual(), rules, effort, self.clock, best=best)
            answer = Answer(rows, min(answer.bound, bound) if cells.whole else answer.bound)
        return Verdict(None if answer.rows is None else cells.plan(answer.rows), answer.bound)

    def _refined(self, rules: Rules, start: Plan, effort: int, best: bool) -> Answer:
        cells, clock, request = self.cells, self.clock, self.cells.request
        gap = max(rules.spacing, rules.floor if request.c == 1 else 0)
        bound, last = math.inf, cells.rows(start.sites)
        for _ in range(SPLITS * 4**effort if gap and request.demand is None else 0):
            rows: Array | None = cells.crowded(gap)
            if rows is not None and not len(rows):
                table, rows = cells.optimistic(), None
                if not table.has_total:
                    rows = repair(table, rules, last, _steps(rules) * 2**effort, self.random, clock)
                if rows is None:
                    rows, proven = decide(table, rules, effort, clock, best=best)
                    bound = min(bound, proven)
                if rows is None or cells.plan(rows).keeps(rules, table.required):
                    return Answer(rows, bound)
                last = rows
            before = len(cells)
            if rows is None or not cells.split(rows, clock):
                break
            for _ in range(DEEPER if effort else 0):
                cells.split(np.append(rows, np.arange(before, len(cells))), clock)
        return Answer(None, bound)


def _steps(rules: Rules) -> int:
    return 20 + 4 * rules.fewest
