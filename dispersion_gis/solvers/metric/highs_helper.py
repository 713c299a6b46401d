"""The program that runs HiGHS: models in on standard input, answers out, until the input ends.

It is run by its path, so it imports nothing of the package.
"""

from __future__ import annotations

import io
import os
from typing import IO, Any

import numpy as np

OPTIMAL, OUT_OF_TIME, INFEASIBLE = 0, 1, 2


def send(pipe: IO[bytes], arrays: list[Any]) -> None:
    packed = io.BytesIO()
    np.savez(packed, *arrays)
    pipe.write(packed.tell().to_bytes(8, "little") + packed.getvalue())
    pipe.flush()


def receive(pipe: IO[bytes]) -> list[Any]:
    header = pipe.read(8)
    length = int.from_bytes(header, "little")
    body = pipe.read(length) if 0 < length < 2**31 else b""
    if not body or len(body) < length:
        raise EOFError
    with np.load(io.BytesIO(body)) as arrays:
        return [arrays[f"arr_{at}"] for at in range(len(arrays))]


def solve(*model: Any) -> list[Any]:
    """The best variables found (or none), the rows' prices (or none), and a bound on the gain."""
    from scipy import optimize, sparse

    gains, entries, rows, starts, upper, whole, seconds = model
    columns = (entries, rows.astype(np.int32), starts.astype(np.int32))
    matrix = sparse.csc_matrix(columns, shape=(len(upper), len(gains)))
    # Presolve takes many times as long as the rest where cliques are large.
    options = {"time_limit": min(float(seconds), 1e9), "presolve": False}
    if whole:
        result = optimize.milp(
            -gains,
            constraints=optimize.LinearConstraint(matrix, -np.inf, upper),
            integrality=(np.arange(len(gains)) < whole).astype(np.uint8),
            bounds=optimize.Bounds(0, 1),
            options={**options, "mip_rel_gap": 0},
        )
        if result.status in (OPTIMAL, OUT_OF_TIME) and result.x is not None:
            return [result.x, [], -result.mip_dual_bound]
    else:
        scale = np.abs(gains).max() or 1
        result = optimize.linprog(-gains / scale, matrix, upper, bounds=(0, 1), options=options)
        if result.status == OPTIMAL:
            return [result.x, -result.ineqlin.marginals * scale, -result.fun * scale]
    return [[], [], -np.inf if result.status == INFEASIBLE else np.inf]


if __name__ == "__main__":
    with os.fdopen(0, "rb") as questions, os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # what HiGHS prints must not reach the answers
        while True:
            send(answers, solve(*receive(questions)))
