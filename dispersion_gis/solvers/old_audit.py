"""TRANSITION: to be deleted.

Hold a plan against its own rules before it is returned.

The checks use the caller's numbers and none of a solver's code, and cost about one sort.
``slack`` is how far rounding may have moved the quantity that is checked.
"""

from __future__ import annotations

import math

import numpy as np

from .arrays import Array
from .demand import Demand
from .errors import DispersionError
from .solution import Solution

SUM_ROUNDING = 1e-13  # the share by which two ways to add the same weights may differ


def check_choice(indices: Array, candidates: int, count: int, required: Array) -> None:
    """``count`` different candidates, the required ones among them."""
    ordered = np.sort(indices)
    _demand(len(ordered) == count, f"has {len(ordered)} sites, not {count}")
    _demand(not count or 0 <= ordered[0] <= ordered[-1] < candidates, "has an unknown site")
    _demand(np.diff(ordered).all(), "has a site twice")
    _demand(np.isin(required, ordered).all(), "lacks a required site")


def check_spacing(
    sites: Array, existing: Array, spacing: float, loop_length: float | None, slack: float
) -> None:
    """Only two existing sites may be closer than ``spacing``."""
    if not spacing or len(sites) + len(existing) < 2:
        return
    line = np.concatenate([sites, existing])
    order = np.argsort(line, kind="stable")
    line, is_new = line[order], order < len(sites)
    gaps = np.diff(line, append=line[0] + (loop_length or np.inf))
    beside_new = gaps[is_new | np.roll(is_new, -1)]
    _demand((beside_new >= spacing - slack).all(), "has sites closer than min_spacing")


def check_objective(objective: float, least: float, most: float, slack: float) -> None:
    """The objective, scored afresh, lies between what the solver claims and what it has proved."""
    _demand(
        least - slack <= objective <= most + slack,
        f"scores {objective:.15g}, not between {least:.15g} and {most:.15g}",
    )


def check_value(solution: Solution, values: Array) -> None:
    """Check that the total is the sum of the chosen sites' values."""
    total = math.fsum(values[solution.indices].tolist())
    _check_total(solution, total, total)


def check_demand(
    solution: Solution, demand: Demand, to_new: Array, to_existing: Array, slack: Array | float
) -> None:
    """Check that the total is the demand that a new site serves, and no existing site does.

    ``to_new`` and ``to_existing`` hold each point's distance to the nearest such site. A point
    within ``slack`` of the end of its reach may count either way.
    """
    can_be_served = demand.reach >= 0
    shortest = demand.reach - slack
    longest = demand.reach + slack
    surely_added = can_be_served & (to_new <= shortest) & (to_existing > longest)
    maybe_added = can_be_served & (to_new <= longest) & (to_existing > shortest)
    least = float(demand.weights[surely_added].sum())
    most = float(demand.weights[maybe_added].sum())
    _check_total(solution, least * (1 - SUM_ROUNDING), most * (1 + SUM_ROUNDING))


def distances_on_line(points: Array, sites: Array, loop_length: float | None) -> Array:
    """Return the distance from each point to the nearest site; infinite if there is none."""
    if loop_length is not None:
        points = points % loop_length
        sites = np.concatenate([sites - loop_length, sites, sites + loop_length])
    line = np.concatenate([[-np.inf], np.sort(sites), [np.inf]])
    after = np.searchsorted(line, points)
    return np.minimum(points - line[after - 1], line[after] - points)


def _check_total(solution: Solution, least: float, most: float) -> None:
    """Check the total against one that was added up afresh, and against its bound."""
    total = math.nan if solution.total_value is None else solution.total_value
    bound = math.nan if solution.value_bound is None else solution.value_bound
    _demand(
        least <= total <= most,
        f"claims a total of {total:.15g}, not between {least:.15g} and {most:.15g}",
    )
    _check_bound("total", total, bound, solution.optimal)


def check_search(total: float, found: float, bound: float, slack: float) -> None:
    """Check that the total lies between the best that the search found and the bound it proved."""
    _demand(
        found - slack <= total <= bound + slack,
        f"has a total of {total:.15g}, not between {found:.15g} and {bound:.15g}",
    )


def check_count(count: int, bound: int, optimal: bool) -> None:
    """Check the number of sites against the most that are said to fit."""
    _check_bound("count", count, bound, optimal)


def _check_bound(name: str, reached: float, bound: float, optimal: bool) -> None:
    _demand(reached <= bound, f"has a {name} of {reached:.15g}, above its bound of {bound:.15g}")
    _demand(
        reached == bound or not optimal,
        f"is called optimal with a {name} of {reached:.15g}, below its bound of {bound:.15g}",
    )


def check_rules(holds: bool) -> None:
    """For the rules that only the solver's own model can state, such as coverage."""
    _demand(holds, "breaks one of its rules")


def _demand(holds: object, fault: str) -> None:
    if not holds:
        raise DispersionError(
            f"The plan that was found {fault}, so it is withheld. This is a fault in "
            "dispersion-gis, not in your data: please report it."
        )
