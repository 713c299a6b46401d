"""Rows that add up other rows are no places. A filling station called Total is one."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache

import numpy as np

from ...solvers.arrays import Array
from ..transition import Caution
from .amounts import Amounts, read_plain_amounts
from .layers import Places
from .position_trials import Columns

LABEL = re.compile(
    r"\b((sub-?)?tota(ls?|le|al|lt|ux)|sum|summ[ae]|suma|som(me|a)|(ins)?gesamt\w*|zwischensumme"
    r"|\w*ergebnis|razem|ogółem|celkem|spolu|összesen|yhteensä|i alt|toplam|ukupno|jumlah|average"
    r"|mean|итого|всего|разом|σύνολο|المجموع)\b|[合総總总小][計计]|합계|총계",
    re.IGNORECASE,
)
SEARCHED = 20_000  # rows, and no more, are searched for subtotals
A_TOTAL = "a total of other rows"


def total_rows(columns: Columns, xy: Array, position_columns: Collection[int]) -> list[int]:
    """It takes two signs of three: a label, numbers that add up, and no position of its own."""
    count = len(xy)
    others = [at for at in range(len(columns)) if at not in position_columns]
    ends = {row for row in (0, count - 3, count - 2, count - 1) if 0 <= row < count}
    labelled = {
        row
        for cells in columns
        for row in ends
        if isinstance(cells[row], str) and LABEL.search(cells[row])
    }
    for cells in columns[:4] if count <= SEARCHED else ():
        labelled.update(
            r for r, one in enumerate(cells) if isinstance(one, str) and LABEL.search(one)
        )

    @cache
    def numbers(at: int) -> Array:
        return read_plain_amounts(columns[at]).values

    def adds_up(row: int, rows: Array, least: int) -> bool:
        agree = []
        for at in others:
            if not np.nan_to_num(read_plain_amounts([columns[at][row]]).values[0]):
                continue
            values = numbers(at)
            parts = values[rows][np.nan_to_num(values[rows]) != 0]
            counts_rows = (np.diff(values[[*rows[-2:], row]]) == 1).all()
            if len(parts) >= least and not counts_rows:
                agree.append(abs(parts.sum() - values[row]) <= 1e-4 * abs(values[row]))
        return any(agree) and (np.isnan(xy[row, 0]) or 2 * sum(agree) >= len(agree))

    totals: list[int] = []
    for row in sorted(labelled | ends) if count > 2 else ():
        has_label, is_last = row in labelled, row >= count - 3
        above = np.setdiff1d(np.arange(row), totals) if totals else np.arange(row)
        groups = [above, above[above > totals[-1]]] if totals else [above]
        for rows in [np.arange(1, count)] if row == 0 else groups:
            if len(rows) < 2:
                continue
            placed = xy[rows][~np.isnan(xy[rows, 0])]
            is_nowhere = bool(np.isnan(xy[row, 0]) or not xy[row].any())
            is_sum, is_mean = (
                np.allclose(placed.sum(axis=0) / max(share, 1), xy[row], rtol=1e-5, atol=0)
                for share in (1, len(placed))
            )
            is_foot = is_last and labelled.issuperset(range(row, count))
            if has_label and (is_sum or (is_last and is_nowhere) or (is_foot and is_mean)):
                is_total = True
            elif has_label and (is_nowhere or row == 0 or np.isnan(xy[row + 1 :]).all() or is_mean):
                is_total = adds_up(row, rows, 2 if is_nowhere else 3)
            else:
                is_total = (is_sum or is_mean or (is_nowhere and row > 0)) and adds_up(row, rows, 3)
            if is_total:
                totals.append(row)
                break
    return totals


def without_total(places: Places) -> Places:
    """In any layer, for the column that is used: a value that is the sum of all the others."""
    if places.amounts is None:
        return places
    values, reasons, notes = places.amounts
    given = np.nan_to_num(values)
    if np.count_nonzero(given) < 4:
        return places
    row = int(given.argmax())
    share = given[row] / (given.sum() - given[row] or np.inf)  # above 1 where rows were filtered
    is_sum, name = abs(share - 1) < 1e-9, places.name(row)
    is_labelled = share > 0.5 and bool(LABEL.search(name))
    is_only = is_labelled and sum(places.name(at) == name for at in range(len(given))) == 1
    if is_labelled and (is_sum or (share > 1 and is_only and LABEL.fullmatch(name.strip(" :")))):
        values = np.where(np.arange(len(values)) == row, np.nan, values)
        return replace(places, amounts=Amounts(values, {**reasons, row: A_TOTAL}, notes))
    if not (is_only or (is_sum and given[row] >= 100)):  # small numbers add up by chance
        return places
    size = "the sum" if is_sum else "more than half the sum"
    note = Caution(
        f"The value of {name or f'row {row + 1}'} is {size} of all the others. If that row is a "
        "total, remove it."
    )
    return replace(places, amounts=Amounts(values, reasons, (*notes, note)))
