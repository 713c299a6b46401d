"""Section 3, Theorem 6: the dynamic programme for any c, in O(k·n^(c+1)).

At c = 2 this is Algorithm 1 and Theorem 1 of section 2.1.

A table holds the highest objective for each choice of the last c sites. One more site completes a
window of c + 1 sites, whose first site is tried in every position (Lemmas 9 and 10).

The paper's base case (Lemma 6) gives c + 1 sites the distance between their ends. That is wrong
for c ≥ 3: {10, 16, 17, 33} has the objective 24, not 23. The base case here is the window's cost.

The site of rank r is candidate r + shift, with a shift of 0..n - k that never falls from rank to
rank. A table has one axis for each of the last c sites, indexed by its shift.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..clock import Clock

LARGEST_C = 30  # a step needs an array of c + 1 axes, and NumPy 1.x allows 32
NO_PLAN = -1  # in a table: below every objective
NO_WINDOW_YET = 2**62  # in a table: above every objective

# Rough figures, which only have to tell a hopeless size from a possible one.
SECONDS_A_COMPARISON = 2e-9
SECONDS_AN_ENTRY = 1e-8
SECONDS_A_SHIFT = 1e-5
BYTES_AN_ENTRY = 42


def seconds_and_bytes(n: int, k: int, c: int) -> tuple[float, float]:
    """Estimate the time and the memory that :func:`choose` needs for n candidates."""
    shifts = n - k + 1
    windows = k - c
    entries = float(shifts) ** c
    comparisons = entries * shifts / (c * (c + 1))
    seconds_a_window = (
        SECONDS_A_COMPARISON * comparisons + SECONDS_AN_ENTRY * entries + SECONDS_A_SHIFT * shifts
    )
    trace_bytes = 4 * windows * entries  # a 32-bit table for each window
    return windows * seconds_a_window, BYTES_AN_ENTRY * entries + trace_bytes


def choose(positions: Array, k: int, c: int, clock: Clock) -> Array:
    """Return the indices of an optimal plan among the sorted positions (Theorem 6)."""
    shift_count = len(positions) - k + 1
    axes = np.ix_(*[np.arange(shift_count)] * c)  # the shifts of each of the last c sites
    in_order = np.ones((shift_count,) * c, dtype=bool)
    for shift, next_shift in zip(axes, axes[1:]):
        in_order &= shift <= next_shift

    # Some optimum starts with the first candidate. Its first c sites complete no window yet.
    best = np.where(in_order & (axes[0] == 0), np.int64(NO_WINDOW_YET), NO_PLAN)
    first_shift_tables = []
    for first_rank in range(k - c):
        later_terms = _terms_of_later_sites(positions[first_rank + 1 :], axes)
        extended, first_shifts = _add_site(best, positions[first_rank:], later_terms, clock)
        best = np.where(in_order, extended, NO_PLAN)
        first_shift_tables.append(first_shifts)

    shifts = [int(shift) for shift in np.unravel_index(best.argmax(), best.shape)]
    for first_shifts in reversed(first_shift_tables):
        shifts.insert(0, int(first_shifts[tuple(shifts[:c])]))
    return np.array([rank + shift for rank, shift in enumerate(shifts)])


def _terms_of_later_sites(positions: Array, axes: tuple[Array, ...]) -> Array:
    """Return the table of a window's cost without the term of its first site.

    By Lemma 7 the cost is the sum of the window's last ⌈c/2⌉ positions less that of its first
    ⌈c/2⌉. ``positions`` starts at the earliest candidate for the window's second site.
    """
    c = len(axes)
    block = (c + 1) // 2
    signs = [-1] * block + [0] * (c + 1 - 2 * block) + [1] * block
    terms = [signs[1 + axis] * positions[axis + shifts] for axis, shifts in enumerate(axes)]
    return np.broadcast_to(sum(terms), (axes[0].size,) * c)


def _add_site(
    best: Array, first_positions: Array, later_terms: Array, clock: Clock
) -> tuple[Array, Array]:
    """Return the table for one more site, and the best shift of the site that drops out of it.

    That site is the first of the new window. ``first_positions`` gives its position at each shift.
    This is the recurrence of Lemmas 9 and 10.
    """
    c = best.ndim
    shift_count = len(best)
    extended = np.full_like(best, NO_PLAN)
    first_shifts = np.zeros(best.shape, dtype=np.int32)
    # The old table, with an axis for each of the window's later sites and then one for its first.
    so_far = np.moveaxis(best, 0, -1).copy()[..., None, :]
    so_far = np.broadcast_to(so_far, (shift_count,) * (c + 1))
    for second in range(shift_count):  # the shift of the window's second site
        clock.check()
        later = (slice(second, second + 1),) + (slice(second, None),) * (c - 1)
        first = slice(0, second + 1)
        objectives = later_terms[later][..., None] - first_positions[first]
        np.minimum(objectives, so_far[later][..., first], out=objectives)
        winner = objectives.argmax(axis=-1)
        first_shifts[later] = winner
        extended[later] = np.take_along_axis(objectives, winner[..., None], -1)[..., 0]
    return extended, first_shifts
