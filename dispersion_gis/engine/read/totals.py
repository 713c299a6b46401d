"""Detect a total among the values or the demand of a layer, in any format.

``total_rows.py`` does this earlier for spreadsheets, where it can look at every column.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...solvers.messages import Message
from .amounts import Amounts
from .layers import Places
from .total_rows import TOTAL_LABEL

A_TOTAL = "a total of other rows"  # the reason why such a row is left out

# Few or small numbers often add up by chance.
FEWEST_AMOUNTS = 4
SMALLEST_UNLABELLED_TOTAL = 100
SUM_TOLERANCE = 1e-9  # relative


def without_total(places: Places) -> Places:
    """Return the places without the largest amount, if that is plainly the total of the others.

    If it only may be a total, it stays and a warning is added.
    """
    amounts = places.amounts
    if amounts is None:
        return places
    values = np.nan_to_num(amounts.values)
    if np.count_nonzero(values) < FEWEST_AMOUNTS:
        return places
    row = int(values.argmax())
    sum_of_others = values.sum() - values[row]
    if sum_of_others == 0:
        return places

    share = values[row] / sum_of_others
    is_sum = abs(share - 1) < SUM_TOLERANCE
    name = places.name(row)
    is_labelled = share > 0.5 and TOTAL_LABEL.search(name) is not None
    # Filling stations called Total come in numbers, but a table has only one grand total.
    has_unique_label = is_labelled and _count_of_name(places, name) == 1
    is_only_label = TOTAL_LABEL.fullmatch(name.strip(" :")) is not None
    # After a filter has removed some rows, their total is more than the sum of the rest.
    is_total_before_filter = share > 1 and has_unique_label and is_only_label

    if (is_labelled and is_sum) or is_total_before_filter:
        return replace(places, amounts=_without_row(amounts, row))
    if has_unique_label or (is_sum and values[row] >= SMALLEST_UNLABELLED_TOTAL):
        label = name or f"row {row + 1}"
        size = "the sum" if is_sum else "more than half the sum"
        warning = Message.warning(
            "possible_total",
            f"The value of {label} is {size} of all the others.",
            "If that row is a total, remove it.",
        )
        return replace(places, amounts=amounts._replace(notes=(*amounts.notes, warning)))
    return places


def _count_of_name(places: Places, name: str) -> int:
    """Return how many places have this name."""
    return sum(places.name(row) == name for row in range(len(places.xy)))


def _without_row(amounts: Amounts, row: int) -> Amounts:
    """Return a copy of the amounts in which this row has none, because it is a total."""
    values = amounts.values.copy()
    values[row] = np.nan
    return Amounts(values, {**amounts.reasons, row: A_TOTAL}, amounts.notes)
