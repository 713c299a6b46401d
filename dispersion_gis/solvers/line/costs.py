"""The cost of each site of a given plan, in the caller's own numbers."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import checks
from ..arrays import Array
from ..errors import InputError


def site_costs(
    positions: Any, c: int = 1, *, existing: Any = (), loop_length: float | None = None
) -> Array:
    """The sum of the distances from each site to its ``c`` nearest neighbours. Higher is better.

    Parameters
    ----------
    positions
        The sites, as distances along the line, in any order. Costs come in the same order.
    c
        How many neighbours count.
    existing
        Further sites that count as neighbours but get no cost.
    loop_length
        The length of a closed line, where distance is the shorter way round.

    Examples
    --------
    >>> site_costs([10, 16, 17, 33], c=3).tolist()
    [36.0, 24.0, 24.0, 56.0]
    >>> site_costs([1, 5], existing=[9], loop_length=10).tolist()
    [2.0, 4.0]
    """
    sites = checks.finite_positions(positions, "positions")
    others = checks.finite_positions(existing, "existing")
    c = checks.whole_number(c, "c")
    lap = checks.lap_length(loop_length, sites, others)
    everyone = np.concatenate([sites, others])
    if len(everyone) <= c:
        raise InputError(
            f"A cost over c = {c} neighbours needs at least {c + 1} sites, not {len(everyone)}. "
            "Add sites or lower c."
        )
    order = np.argsort(everyone, kind="stable")
    line = everyone[order]
    unrolled, starts = nearest_windows(line, c, lap)
    costs = np.empty(len(line))
    costs[order] = sum(np.abs(unrolled[starts + step] - line) for step in range(c + 1))
    return costs[: len(sites)]


def nearest_windows(line: Array, c: int, loop_length: float | None) -> tuple[Array, Array]:
    """Find each sorted site's ``c`` nearest neighbours: with it, they are consecutive.

    Returns the line, between a lap before and a lap after if it is a loop, and for each site the
    index into that at which its ``c + 1`` sites start.
    """
    own = np.arange(len(line))
    unrolled = line
    if loop_length is not None:
        unrolled = np.concatenate([line - loop_length, line, line + loop_length])
        own = own + len(line)
    # A window slides on while the site that it would gain is nearer than the one it would lose.
    turning_points = unrolled[: -c - 1] + (unrolled[c + 1 :] - unrolled[: -c - 1]) / 2
    return unrolled, np.clip(np.searchsorted(turning_points, line), own - c, own)
