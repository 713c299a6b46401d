"""Words for how much better a plan may be than one that is not proven best."""

from __future__ import annotations

import math
from typing import Callable

from ...solvers import Solution
from ..options import Options
from ..wording import amount_text, at_most_higher, number


def room_to_improve(solution: Solution, options: Options) -> str:
    """Return what the search has not ruled out, for the quantity that the plan is for."""
    text = options.measured_by.text
    count_bound = solution.count_bound or 0
    if count_bound > len(solution.indices):
        return f"up to {number(count_bound)} sites may fit"

    doubts = []
    if options.max_spacing and options.k is None:
        doubts.append("fewer sites may be enough")
    if solution.total_value is None or solution.value_bound is None:
        doubts.append(_above("spread", solution.objective, solution.upper_bound, text))
    else:
        doubts.append(_above("total", solution.total_value, solution.value_bound, amount_text))
    if solution.floor and solution.widest and not solution.widest.optimal:
        doubts.append(f"the widest spread may be up to {text(solution.widest.upper_bound)}")
    return "; ".join(filter(None, doubts)) or "the search ended before the proof was complete"


def _above(quantity: str, found: float, bound: float, text: Callable[[float], str]) -> str:
    """Return how far a bound lies above what was found; nothing if it does not."""
    if not found < bound < math.inf:
        return ""
    if found <= 0:  # a share of it would mean nothing
        return f"the best possible {quantity} is at most {text(bound)}"
    return f"the best possible {quantity} is {at_most_higher(found, bound)} ({text(bound)})"
