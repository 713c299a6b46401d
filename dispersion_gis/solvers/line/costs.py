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
    """Return the sum of the distances from each site to its ``c`` nearest neighbours.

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
    existing = checks.finite_positions(existing, "existing")
    c = checks.whole_number(c, "c")
    loop_length = checks.loop_length(loop_length, sites, existing)
    all_sites = np.concatenate([sites, existing])
    if len(all_sites) <= c:
        raise InputError(
            f"With [[c={c}]], each site needs {c} neighbours. That takes at least {c + 1} sites, "
            f"not {len(all_sites)}.",
            "Add sites or lower [[c]].",
        )
    order = np.argsort(all_sites, kind="stable")
    costs = np.empty(len(all_sites))
    costs[order] = sorted_site_costs(all_sites[order], c, loop_length)
    return costs[: len(sites)]


def sorted_site_costs(sites: Array, c: int, loop_length: float | None) -> Array:
    """Return the cost of each of more than ``c`` sorted sites. Integers give exact integers."""
    unrolled, starts = nearest_windows(sites, c, loop_length)
    costs = np.zeros_like(sites)
    for member in range(c + 1):
        costs += np.abs(unrolled[starts + member] - sites)
    return costs


def nearest_windows(line: Array, c: int, loop_length: float | None) -> tuple[Array, Array]:
    """Find each sorted site's ``c`` nearest neighbours. Together with it, they are consecutive.

    Returns the unrolled line, and for each site the index in it at which these ``c + 1`` sites
    start. The unrolled line of a loop has one more lap before it and one after it.
    """
    own_indices = np.arange(len(line))
    unrolled = line
    if loop_length is not None:
        unrolled = np.concatenate([line - loop_length, line, line + loop_length])
        own_indices = own_indices + len(line)
    # A window moves on by one site while the site that it gains is nearer than the one it loses.
    lost = unrolled[: -c - 1]
    gained = unrolled[c + 1 :]
    midpoints = lost + (gained - lost) / 2
    starts = np.searchsorted(midpoints, line)
    return unrolled, np.clip(starts, own_indices - c, own_indices)
