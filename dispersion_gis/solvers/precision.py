"""When two totals count as equal, and when floating point is too coarse for a proof.

The tolerance comes from the plan that is compared, so a huge value that is not chosen has no
effect on it. Totals tie if they agree to 12 digits of the plan's own terms.

A huge value that is chosen would still hide the small ones. So the tolerance is also kept far
below a small value, as far as the rounding error of a sum allows. Where that error is too large,
the search cannot tell good plans from bad ones, and no total may be called optimal.
"""

from __future__ import annotations

import sys

import numpy as np

from .arrays import Array
from .errors import InputError
from .solution import TIE

EPSILON = sys.float_info.epsilon
TIE_SHARE = 1e-3  # of a small value: the most by which equal totals should differ
PROOF_SHARE = 1e-2  # of a small value: the largest rounding error that still allows a proof
SPARE_ROUNDINGS = 4  # a total is rounded once for each site, and a few more times in a comparison
LARGEST_VALUE = 1e290  # sums of larger values could overflow


class Precision:
    """The tolerances for totals of some values, or of some demand weights.

    With ``fixed_terms``, every plan's total has the same number of terms. A value below all of a
    plan's terms can then only lower its total, so it does not need to be resolved.
    """

    def __init__(self, values: Array, *, fixed_terms: bool = False) -> None:
        magnitudes = np.abs(values[values != 0])
        if not len(magnitudes):
            magnitudes = np.ones(1)
        self._fixed_terms = fixed_terms
        self._smallest = float(magnitudes.min())
        self._lower_quartile = lower_quartile(magnitudes)
        gains = float(values[values > 0].sum())
        losses = -float(values[values < 0].sum())
        self._cancelling = min(gains, losses)  # the most that can cancel out within one total

    def tie(self, terms: Array, sites: int) -> float:
        """Return how far another total may lie from the sum of these terms and still equal it."""
        magnitude = max(float(np.abs(terms).sum()), self._smallest)
        wanted = min(TIE * magnitude, TIE_SHARE * self._small_value(terms))
        return max(wanted, _rounding_share(sites) * magnitude)

    def error(self, terms: Array, sites: int) -> float:
        """Return how far rounding may move this total, or that of a plan that competes with it."""
        magnitude = float(np.abs(terms).sum()) + 2 * self._cancelling
        return _rounding_share(sites) * magnitude

    def can_prove(self, terms: Array, sites: int) -> bool:
        """Return whether the rounding error is too small to hide a better plan."""
        return self.error(terms, sites) <= PROOF_SHARE * self._small_value(terms)

    def _small_value(self, terms: Array) -> float:
        """Return the size of a small value that must still make a difference to this total."""
        if not (self._fixed_terms and len(terms)):
            return self._lower_quartile
        return max(self._lower_quartile, float(np.abs(terms).min()))


def _rounding_share(sites: int) -> float:
    """Return the largest rounding error of a total over this many sites, as a share of it."""
    return min(EPSILON * (sites + SPARE_ROUNDINGS), TIE)


def lower_quartile(numbers: Array) -> float:
    """Return the number that a quarter of the others lie below."""
    rank = (len(numbers) - 1) // 4
    return float(np.partition(numbers, rank)[rank])


def summable(values: Array) -> Array:
    """Limit the values so that no sum overflows. See :func:`check_summable`."""
    return values.clip(-LARGEST_VALUE, LARGEST_VALUE)


def check_summable(terms: Array) -> None:
    """Refuse a plan whose total holds a value that :func:`summable` has changed."""
    if (np.abs(terms) >= LARGEST_VALUE).any():
        raise InputError(
            f"The total holds a number of {LARGEST_VALUE:g} or more in size, which is too large to "
            "add up.",
            "If it is a code for missing data, leave that place out.",
        )
