"""Look up the amounts of a matrix between the rows of layers."""

from __future__ import annotations

import numpy as np

from ....solvers.arrays import Array
from ....solvers.errors import InputError
from ...wording import number
from ..no_data import code_text
from .forms import TableForm
from .ids import ABSENT

MOST_CELLS = 50_000_000  # in one array of amounts, which then takes 400 MB


class PairAmounts:
    """The amount of each pair of ids. Making one refuses a pair that has two amounts.

    The methods take *places*: an array with two rows. They hold the position of each place among
    the origins and among the destinations, or ABSENT.
    """

    def __init__(self, form: TableForm, amounts: Array) -> None:
        self._form = form
        self._amounts = amounts
        self._check_repeated_pairs()

    def between(self, starts: Array, ends: Array) -> Array:
        """Return a row for each start and a column for each end. A missing pair is NaN."""
        _check_size(starts.shape[1], ends.shape[1])
        form = self._form
        # Several places may have one id, so the array is first made for the different ids.
        origins, row_of_start = np.unique(starts[0], return_inverse=True)
        destinations, column_of_end = np.unique(ends[1], return_inverse=True)
        rows = _ranks(origins, len(form.origins))[form.origin_of_pair]
        columns = _ranks(destinations, len(form.destinations))[form.destination_of_pair]

        is_wanted = (rows != ABSENT) & (columns != ABSENT)
        amounts = np.full((len(origins), len(destinations)), np.nan)
        amounts[rows[is_wanted], columns[is_wanted]] = self._amounts[is_wanted]
        return amounts[np.ix_(row_of_start, column_of_end)]

    def _check_repeated_pairs(self) -> None:
        """Raise an InputError if a pair occurs twice with different amounts."""
        form = self._form
        keys = form.origin_of_pair.astype(np.int64) * len(form.destinations)
        keys += form.destination_of_pair
        order = np.argsort(keys, kind="stable")
        repeats = np.flatnonzero(np.diff(keys[order]) == 0)
        firsts = self._amounts[order[repeats]]
        seconds = self._amounts[order[repeats + 1]]
        differing = np.flatnonzero(~np.isclose(firsts, seconds, atol=0, rtol=1e-9, equal_nan=True))
        if not len(differing):
            return

        example = differing[0]
        pair = order[repeats[example]]
        origin = form.origins.texts[form.origin_of_pair[pair]]
        destination = form.destinations.texts[form.destination_of_pair[pair]]
        raise InputError(
            f"The matrix has the pair from {origin!r} to {destination!r} more than once, with "
            f"different amounts: {_amount_text(firsts[example])} and "
            f"{_amount_text(seconds[example])}.",
            "Keep one row for each pair, such as that of one mode or one time of departure.",
        )


def have_same_id(places: Array, others: Array) -> Array:
    """Return a mask with a row for each of the places, and a column for each of the others."""
    is_same = np.zeros((places.shape[1], others.shape[1]), dtype=bool)
    for own, other in zip(places, others):
        is_same |= (own[:, None] == other) & (other != ABSENT)
    return is_same


def _ranks(chosen: Array, count: int) -> Array:
    """Return, for each of so many ids, its rank among the chosen ones, or ABSENT."""
    ranks = np.full(count, ABSENT, dtype=np.intp)
    is_id = chosen != ABSENT
    ranks[chosen[is_id]] = np.flatnonzero(is_id)
    return ranks


def _amount_text(amount: float) -> str:
    return "none" if np.isnan(amount) else code_text(amount)


def _check_size(starts: int, ends: int) -> None:
    """Refuse more pairs of places than fit in the memory."""
    if starts * ends > MOST_CELLS:
        raise InputError(
            f"A matrix for {number(starts)} by {number(ends)} places passes the limit of "
            f"{number(MOST_CELLS)} pairs.",
            "Filter the candidates, or join the demand into larger areas.",
        )
