"""Run one of the paper's algorithms by its name, or refuse a problem that it cannot solve."""

from __future__ import annotations

from collections.abc import Container
from typing import Callable, NamedTuple

from ..arrays import Array
from ..clock import Clock
from ..errors import CancelledError, InputError
from ..model.problem import Problem
from ..model.spaces import Line
from . import exhaustive, matrix_search, p2s_dp, pcs_dp

MOST_GIGABYTES = 2
MOST_SECONDS = 1e9  # about 30 years: refused even where there is no time limit
REMEDY = 'Use [[method="auto"]].'


class PaperMethod(NamedTuple):
    """One algorithm of the paper."""

    choose: Callable[[Array, int, int, Clock], Array]  # takes the positions, k, c and the clock
    seconds_and_bytes: Callable[[int, int, int], tuple[float, float]]  # takes n, k and c
    allowed_c: Container[int] | None  # None for any c


METHODS = {
    "p2s-dp": PaperMethod(p2s_dp.choose, p2s_dp.seconds_and_bytes, (2,)),
    "matrix-search": PaperMethod(matrix_search.choose, matrix_search.seconds_and_bytes, (1, 2)),
    "pcs-dp": PaperMethod(pcs_dp.choose, pcs_dp.seconds_and_bytes, range(1, pcs_dp.LARGEST_C + 1)),
    "exhaustive": PaperMethod(exhaustive.choose, exhaustive.seconds_and_bytes, None),
}


def run(name: str, problem: Problem, positions: Array, k: int, clock: Clock) -> Array:
    """Return the positions of the best k sites, as found by the named method.

    ``positions`` holds the problem's candidates as sorted whole numbers. Raises an InputError if
    the method does not handle the problem, or cannot finish in time.
    """
    method = METHODS[name]
    unsupported = " or ".join(_unsupported_features(method, problem))
    if unsupported:
        raise InputError(f'Method "{name}" does not handle {unsupported}.', REMEDY)

    n = len(positions)
    seconds, memory = method.seconds_and_bytes(n, k, problem.c)
    too_large = f'Method "{name}" cannot finish {n} candidates with [[k={k}]] and [[c={problem.c}]]'
    if memory > MOST_GIGABYTES * 1e9:
        raise InputError(f"{too_large} in {MOST_GIGABYTES} GB of memory.", REMEDY)
    if seconds <= min(clock.limit, MOST_SECONDS):
        with clock.until(1):
            chosen = method.choose(positions, k, problem.c, clock)
            return positions[chosen]
    if clock.was_cancelled:
        raise CancelledError("Cancelled before any plan was found.")
    raise InputError(f"{too_large} within the time limit of {clock.limit:g} s.", REMEDY)


def _unsupported_features(method: PaperMethod, problem: Problem) -> list[str]:
    """Name each part of the problem that goes beyond what the method solves."""
    features = []
    if problem.min_spacing:
        features.append("[[min_spacing]]")
    if len(problem.space.existing):
        features.append("existing sites")
    if len(problem.required):
        features.append("required sites")
    if isinstance(problem.space, Line) and problem.space.loop_length is not None:
        features.append("loops")
    if method.allowed_c is not None and problem.c not in method.allowed_c:
        features.append(f"[[c={problem.c}]]")
    return features
