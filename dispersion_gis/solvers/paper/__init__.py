"""The algorithms of Akagi, Araki, Ishikawa and Nakano, as published but for one correction.

Source: "Efficient Algorithms for the Partial Sum Dispersion Problem". Each module has ``choose``,
which returns indices into the sorted positions, and ``demands``, which estimates the seconds and
bytes that it needs, so that a hopeless size is refused at once.
"""

from __future__ import annotations

from ..arrays import Array
from ..clock import Clock
from ..errors import CancelledError, InputError
from ..line.problem import Problem
from . import exhaustive, matrix_search, p2s_dp, pcs_dp

METHODS = {
    "p2s-dp": p2s_dp,
    "matrix-search": matrix_search,
    "pcs-dp": pcs_dp,
    "exhaustive": exhaustive,
}
ALLOWED_C = {"p2s-dp": (2,), "matrix-search": (1, 2), "pcs-dp": range(1, 31)}
MOST_BYTES = 2e9
REMEDY = 'Use method "auto".'


def run(method: str, problem: Problem, clock: Clock) -> Array:
    n, k, c = len(problem.positions), problem.k, problem.c
    extras = {
        "min_spacing": problem.spacing,
        "existing sites": not problem.fixed_counted.all(),
        "required sites": problem.fixed_counted.any(),
        "loops": problem.loop,
        f"c = {c}": c not in ALLOWED_C.get(method, (c,)),
    }
    lacking = [name for name, asked in extras.items() if asked]
    if lacking:
        raise InputError(f'Method "{method}" does not handle {" or ".join(lacking)}. {REMEDY}')

    module = METHODS[method]
    seconds, memory = module.demands(n, k, c)
    size = f'Method "{method}" cannot finish n = {n}, k = {k}, c = {c}'
    if memory > MOST_BYTES:
        raise InputError(f"{size} in 2 GB of memory. {REMEDY}")
    if seconds <= min(clock.limit, 1e9):
        with clock.until(1):
            return problem.positions[module.choose(problem.positions, k, c, clock)]
    if clock.was_cancelled:
        raise CancelledError("Cancelled before any plan was found.")
    raise InputError(f"{size} within the time limit of {clock.limit:g} s. {REMEDY}")
