"""Hold a plan against its own rules before it is returned.

The checks use the caller's numbers and none of a solver's code, and cost one sort of the sites.
``slack`` is how far rounding may have moved the quantity that is checked.
"""

from __future__ import annotations

import numpy as np

from .arrays import Array
from .errors import DispersionError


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


def check_rules(holds: bool) -> None:
    """For the rules that only the solver's own model can state, such as coverage."""
    _demand(holds, "breaks one of its rules")


def _demand(holds: object, fault: str) -> None:
    if not holds:
        raise DispersionError(
            f"The plan that was found {fault}, so it is withheld. This is a fault in "
            "dispersion-gis, not in your data: please report it."
        )
