"""Put a problem on an integer grid, where every comparison is exact.

Positions are scaled by a power of ten so that the line is about 10**15 steps long. Decimal
inputs such as 0.1, 0.2 and 0.3 land on the grid exactly, so their ties stay ties. Inside the
solvers a *plan* is the sorted array of the grid positions of the free sites.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, order_by
from ..errors import InputError

GRID_STEPS = 10**15  # the most on a line; below 2**53, so a float holds each of them exactly
HUGE = 2**62  # stands for infinity: above every cost, yet a cost can be added to it in 64 bits
LARGEST_SCALE_EXPONENT = 300  # 10**309 is not a finite float
HASH_SIZE = 1_000_003  # a prime, so that round positions do not share one remainder


@dataclass(frozen=True)
class GridProblem:
    """The candidates, the fixed sites and the spacing, all in whole grid steps."""

    positions: Array  # of the candidates that are not required, sorted
    preference: Array | None  # one for each of ``positions``; the lower wins a tie
    source: Array | None  # the caller's index of each of ``positions``; None without a preference
    as_given: Array  # all the candidates' positions in the caller's order; -1 for a required one
    fixed: Array  # positions of the existing and the required sites, sorted
    fixed_counted: Array  # for each of ``fixed``: True if it is required, so that its cost counts
    required: Array  # the caller's indices of the required sites, in their order in ``fixed``
    k: int  # the number of free sites
    c: int
    spacing: int  # the least gap beside a new site
    loop_length: int  # the length of a lap; 0 on an open line
    span: int  # every position lies in 0..span
    scale: float  # grid steps in one of the caller's units
    origin: float  # the caller's position that is step 0, before a loop is rotated
    rotation: int  # how many steps beyond the caller's origin a loop is cut open
    rounding: int  # the most steps by which rounding can have changed a distance

    @property
    def block(self) -> int:
        """The sites in a block. A window's cost is its last block sum less its first."""
        return (self.c + 1) // 2

    @property
    def stride(self) -> int:
        """How many ranks a window's last block lies beyond its first."""
        return self.c + 1 - self.block

    @property
    def site_count(self) -> int:
        """The number of sites in a plan, free and fixed."""
        return self.k + len(self.fixed)

    @property
    def empty_plan(self) -> Array:
        """The plan with no free site."""
        return self.positions[:0]

    def distance_in_steps(self, distance: float) -> int:
        """Convert a distance to grid steps. One above every possible cost is cut to just above."""
        return round(min(distance * self.scale, self.c * self.span + 1))

    def positions_in_steps(self, positions: Array) -> Array:
        """Convert further positions, such as those of demand, to grid steps.

        A position very far off the line is moved nearer, so that sums fit in 64 bits. It stays off
        the line. On a loop the caller has to take the result modulo the lap.
        """
        with np.errstate(over="ignore"):
            scaled = (positions - self.origin) * self.scale
        limited = scaled.clip(-HUGE // 8, HUGE // 8)
        return np.rint(limited).astype(np.int64) - self.rotation

    def caller_indices(self, plan: Array) -> Array:
        """Return the caller's indices of a plan's free sites, and then of the required sites.

        Where several candidates share a position, those with the lowest ``preference`` are taken.
        """
        if self.source is None:  # without a preference, the candidates' order was not stored
            source = self._candidates_that_may_be_in(plan)
            positions = self.as_given[source]
        else:
            source = self.source
            positions = self.positions
        earlier_repeats = np.arange(len(plan)) - np.searchsorted(plan, plan)
        free = source[np.searchsorted(positions, plan) + earlier_repeats]
        return np.concatenate([free, self.required])

    def _candidates_that_may_be_in(self, plan: Array) -> Array:
        """Return the caller's indices of the candidates at a plan's positions, and a few others.

        They come in order of position. A hash filter picks them, because sorting the indices of
        all the candidates would take about as long as the rest of a search for c ≤ 2.
        """
        is_hash_of_site = np.zeros(HASH_SIZE, dtype=bool)
        is_hash_of_site[plan % HASH_SIZE] = True
        indices = np.flatnonzero(is_hash_of_site[self.as_given % HASH_SIZE])
        return indices[np.argsort(self.as_given[indices], kind="stable")]


@dataclass(frozen=True)
class SortedPlaces:
    """The candidates and the fixed sites in one sorted list."""

    positions: Array
    fixed: Array  # the indices of the fixed sites in this list
    counted: Array  # for each place: False if it is an existing site

    @classmethod
    def of(cls, grid: GridProblem) -> SortedPlaces:
        """Insert the problem's fixed sites among its candidates."""
        candidates_before = np.searchsorted(grid.positions, grid.fixed, side="right")
        all_counted = np.ones(len(grid.positions), dtype=bool)
        return cls(
            positions=np.insert(grid.positions, candidates_before, grid.fixed),
            fixed=candidates_before + np.arange(len(grid.fixed)),
            counted=np.insert(all_counted, candidates_before, grid.fixed_counted),
        )

    def mirrored(self, span: int) -> SortedPlaces:
        """Return the same places, measured from the other end of a line of length ``span``."""
        last_index = len(self.positions) - 1
        return SortedPlaces(
            positions=span - self.positions[::-1],
            fixed=last_index - self.fixed[::-1],
            counted=self.counted[::-1],
        )


def make_grid_problem(
    positions: Array,
    k: int,
    c: int,
    *,
    min_spacing: float,
    existing: Array,
    loop_length: float | None,
    required: Array,
    preference: Array | None = None,
) -> GridProblem:
    """Put checked arguments on the grid. ``k`` includes the required sites."""
    if loop_length is None:
        origin = float(min(positions.min(), existing.min(initial=math.inf)))
        end = float(max(positions.max(), existing.max(initial=-math.inf)))
        length = end - origin
        largest_position = max(abs(origin), abs(end))
    else:
        origin = 0.0
        length = loop_length
        largest_position = max(positions.max(), existing.max(initial=0))
    scale = _steps_per_unit(length, c)
    span = round(length * scale)
    candidates = _in_steps(positions, origin, scale)
    existing = _in_steps(existing, origin, scale)

    loop_in_steps = span if loop_length else 0
    rotation = 0
    if loop_in_steps:
        rotation = _position_after_widest_gap(candidates % loop_in_steps, loop_in_steps)
        candidates = (candidates - rotation) % loop_in_steps
        existing = (existing - rotation) % loop_in_steps

    fixed = np.concatenate([existing, candidates[required]])
    fixed_order = np.argsort(fixed, kind="stable")
    is_required = fixed_order >= len(existing)

    candidates[required] = -1  # these now sort first, where they are cut off
    source = None
    if preference is None:
        free_positions = np.sort(candidates)[len(required) :]
    else:
        source = order_by(candidates, preference)[len(required) :]
        free_positions = candidates[source]
        preference = preference[source]
    return GridProblem(
        positions=free_positions,
        preference=preference,
        source=source,
        as_given=candidates,
        fixed=fixed[fixed_order],
        fixed_counted=is_required,
        required=required[fixed_order[is_required] - len(existing)],
        k=k - len(required),
        c=c,
        spacing=round(min(min_spacing * scale, span + 1)),
        loop_length=loop_in_steps,
        span=span,
        scale=scale,
        origin=origin,
        rotation=rotation,
        # Each end of a distance may be off by one step, and by one unit in its last digit.
        rounding=2 + math.ceil(2 * np.spacing(largest_position) * scale),
    )


def _steps_per_unit(length: float, c: int) -> float:
    """Return the largest power of ten by which a line of this length may be scaled."""
    if not math.isfinite(length * c):
        raise InputError("The positions lie too far apart to add up.", "Use a larger unit.")
    # The solvers add up to about (c + 1)² positions, which may be a few laps from the origin.
    most_steps = min(GRID_STEPS, HUGE // (4 * (c + 1) ** 2))
    exponent = math.log10(most_steps / (length or 1.0))
    return 10.0 ** math.floor(min(exponent, LARGEST_SCALE_EXPONENT))


def _in_steps(positions: Array, origin: float, scale: float) -> Array:
    """Round positions to the grid, with only one temporary array."""
    scaled = positions - origin
    scaled *= scale
    return np.rint(scaled, out=scaled).astype(np.int64)


def _position_after_widest_gap(positions: Array, loop_length: int) -> int:
    """Return where to cut a loop open, so that the plan does not depend on where it starts."""
    ordered = np.sort(positions)
    gaps_before = np.diff(ordered, prepend=ordered[-1] - loop_length)
    return int(ordered[np.argmax(gaps_before)])
