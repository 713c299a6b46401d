"""Compare a matrix with the map, to find wrong ids, a wrong unit, and zeros that mean "no way"."""

from __future__ import annotations

import numpy as np

from ....solvers.arrays import Array
from ....solvers.messages import Message
from ...matrix_units import dimension_of_unit
from ...measure.surface import norm
from ...measures import KMH_PER_METRE_A_SECOND
from ...wording import counted, rounded

FARTHEST_ZERO = 1000.0  # metres. Rounding to whole minutes or kilometres gives zeros up to here
HALF_FILLED_SHARE = 0.4  # with this share of zeros, half of a square table was left unfilled

SAMPLED_PAIRS = 20_000
FEWEST_PAIRS = 30  # with fewer, the comparison shows nothing
LEAST_CORRELATION = 0.3  # of the ranks. Wrong ids give about 0, and real roads over 0.7
# The usual pair must lie within these limits, which are wide enough for walking and for trains.
DETOURS = (0.8, 8.0)  # the length in the matrix, divided by the straight line
SPEEDS = (0.8, 250.0)  # in km/h along the straight line


def clear_false_zeros(amounts: Array, starts: Array, ends: Array) -> list[Message]:
    """Set each zero between places that are far apart to NaN, in place. Warn if there are any.

    ``starts`` and ``ends`` are the points of the rows and of the columns.
    """
    rows, columns = np.nonzero(amounts == 0)
    apart = norm(starts[rows] - ends[columns])
    known_count = np.count_nonzero(~np.isnan(amounts))
    is_half_filled = np.count_nonzero(apart > 0) > HALF_FILLED_SHARE * (known_count - len(starts))
    is_false = apart > (0 if is_half_filled and len(starts) == len(ends) else FARTHEST_ZERO)
    if not is_false.any():
        return []
    amounts[rows[is_false], columns[is_false]] = np.nan
    cause = (
        f"The matrix has 0 for {counted(int(is_false.sum()), 'pair')} of places that lie apart. "
        "Such a pair counts as missing."
    )
    return [Message.warning("matrix_zeros", cause, "Give the true amount where there is a way.")]


def map_warnings(amounts: Array, starts: Array, ends: Array, unit: str) -> list[Message]:
    """Warn if the amounts, in metres or seconds, do not fit the straight lines of their pairs."""
    known = np.flatnonzero(np.isfinite(amounts) & (amounts > 0))
    sample = known[:: 1 + len(known) // SAMPLED_PAIRS]
    rows, columns = np.unravel_index(sample, amounts.shape)
    straight = norm(starts[rows] - ends[columns])
    is_usable = straight > 0
    straight = straight[is_usable]
    given = amounts[rows, columns][is_usable]
    if not len(given):
        return []

    if len(given) >= FEWEST_PAIRS and _rank_correlation(given, straight) < LEAST_CORRELATION:
        cause = "Places that are near on the map are no nearer in the matrix than other places."
        remedy = "Check that its ids mean these places. [[id_field]] names their attribute."
        return [Message.warning("matrix_unlike_map", cause, remedy)]

    if dimension_of_unit(unit) == "time":
        usual = float(np.median(straight / given)) * KMH_PER_METRE_A_SECOND
        least, most = SPEEDS
        finding = f"the usual speed is {rounded(usual, 2)} km/h"
    else:
        usual = float(np.median(given / straight))
        least, most = DETOURS
        finding = f"the usual way is {rounded(usual, 2)} times as long as a straight line"
    if least <= usual <= most:
        return []
    cause = f"If the matrix is in {unit}, {finding}."
    return [Message.warning("matrix_unit_unlikely", cause, "Check [[matrix_unit]].")]


def _rank_correlation(one: Array, other: Array) -> float:
    """Return Spearman's correlation, or 1 if one of the arrays holds only one value."""
    ranks = [np.searchsorted(np.sort(values), values) for values in (one, other)]
    if not (ranks[0].any() and ranks[1].any()):
        return 1.0
    return float(np.asarray(np.corrcoef(ranks))[0, 1])
