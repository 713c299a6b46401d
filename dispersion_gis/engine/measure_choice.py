"""Decide whether a plan is measured in length or in time, and refuse a mixture of the two."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..solvers.errors import InputError
from .parsing import dimension

EXAMPLES = {"time": "10 min", "length": "2 km"}


def chosen_measure(measure: str | None, amounts: Mapping[str, Any]) -> str | None:
    """Return the option ``measure``, or "time" if it is not set and one of the amounts is a time.

    ``amounts`` holds the spacings and the catchment as the user wrote them, by the option's name.
    A number without a unit is metres or seconds, as the option ``measure`` says.
    """
    dimensions = {name: dimension(value) for name, value in amounts.items()}
    if measure is not None:
        for name, own in dimensions.items():
            if own not in (None, measure):
                raise InputError(
                    f"[[{name}]] is {amounts[name]!r}, but the plan is measured in {measure}.",
                    f'Give it as a {measure}, such as "{EXAMPLES[measure]}".',
                )
        return measure

    times = [name for name, own in dimensions.items() if own == "time"]
    others = [name for name, own in dimensions.items() if own != "time"]
    if times and others:
        raise InputError(
            f"[[{times[0]}]] is a time, but [[{others[0]}]] is not. A plan is measured in one of "
            "the two.",
            'Give both as times, such as "10 min", or both as lengths.',
        )
    return "time" if times else None
