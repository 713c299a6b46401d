"""The program that runs HiGHS. It reads programmes and writes answers until its input ends.

It is run by its path, so it imports nothing of the package.
"""

from __future__ import annotations

import io
import os
from typing import IO, Any

import numpy as np

# The status codes of SciPy's `linprog` and `milp`.
OPTIMAL = 0
OUT_OF_TIME = 1
INFEASIBLE = 2

HEADER_BYTES = 8  # hold the length of a message
MOST_BYTES = 2**31  # a greater length means that the header is stray output
LONGEST_SECONDS = 1e9  # stands for no time limit
STDIN = 0
STDOUT = 1
STDERR = 2


def send(pipe: IO[bytes], arrays: list[Any]) -> None:
    """Write arrays or numbers as one message: its length, then NumPy's npz format."""
    packed = io.BytesIO()
    np.savez(packed, *arrays)
    header = packed.tell().to_bytes(HEADER_BYTES, "little")
    pipe.write(header + packed.getvalue())
    pipe.flush()


def receive(pipe: IO[bytes]) -> list[Any]:
    """Read the arrays of one message. Raise EOFError if no whole message comes."""
    length = int.from_bytes(pipe.read(HEADER_BYTES), "little")
    if not 0 < length < MOST_BYTES:
        raise EOFError
    body = pipe.read(length)
    if len(body) < length:
        raise EOFError
    with np.load(io.BytesIO(body)) as arrays:
        return [arrays[f"arr_{index}"] for index in range(len(arrays))]


def solve(question: list[Any]) -> list[Any]:
    """Solve the programme that ``highs.maximise`` has packed into a list.

    Return the best variables, the prices of the constraints, and a bound on the gain. Either of
    the first two is empty if it is not known. SciPy minimises, so the signs are turned round.
    """
    from scipy import optimize, sparse

    gains, entries, entry_rows, column_starts, upper, integer_count, seconds = question
    columns = (entries, entry_rows.astype(np.int32), column_starts.astype(np.int32))
    matrix = sparse.csc_matrix(columns, shape=(len(upper), len(gains)))
    # Where cliques are large, presolve takes many times as long as the rest.
    options = {"time_limit": min(float(seconds), LONGEST_SECONDS), "presolve": False}
    if integer_count:
        result = optimize.milp(
            -gains,
            constraints=optimize.LinearConstraint(matrix, -np.inf, upper),
            integrality=(np.arange(len(gains)) < integer_count).astype(np.uint8),
            bounds=optimize.Bounds(0, 1),
            options={**options, "mip_rel_gap": 0},
        )
        if result.status in (OPTIMAL, OUT_OF_TIME) and result.x is not None:
            return [result.x, [], -result.mip_dual_bound]
    else:
        scale = np.abs(gains).max()
        if scale == 0:
            scale = 1
        result = optimize.linprog(-gains / scale, matrix, upper, bounds=(0, 1), options=options)
        if result.status == OPTIMAL:
            return [result.x, -result.ineqlin.marginals * scale, -result.fun * scale]
    bound = -np.inf if result.status == INFEASIBLE else np.inf
    return [[], [], bound]


if __name__ == "__main__":
    with os.fdopen(STDIN, "rb") as questions, os.fdopen(os.dup(STDOUT), "wb") as answers:
        os.dup2(STDERR, STDOUT)  # what HiGHS prints must not get among the answers
        while True:
            send(answers, solve(receive(questions)))
