"""A dispersion problem on an integer grid, where every comparison is exact.

Positions are scaled by a power of ten so that the line is about 10**15 steps long. Decimal
inputs such as 0.1, 0.2 and 0.3 land on the grid exactly, so their ties stay ties. Inside the
solvers a *plan* is the sorted array of the grid positions of the freely chosen sites.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import checks
from ..arrays import Array, order_by
from ..errors import InputError

GRID_STEPS = 10**15
FILTER_SIZE = 1_000_003  # a prime
HUGE = 2**62  # beyond every cost, with room left for sums


@dataclass(frozen=True)
class Problem:
    positions: Array  # of the candidates that are free to choose, sorted
    preference: Array | None  # theirs; the lower wins a tie
    as_given: Array  # all the candidates' positions in the caller's order; -1 for a required one
    source: Array | None  # the index there of each free candidate, if the sort has found it
    fixed: Array  # positions of the existing and the required sites, sorted
    fixed_counted: Array  # True for a required site: its cost counts in the objective
    required: Array  # the caller's indices of the required sites, in their order in ``fixed``
    k: int  # sites to choose freely
    c: int
    spacing: int
    loop: int  # the length of a lap; 0 on an open line
    span: int  # every position lies in 0..span
    scale: float  # grid steps in one of the caller's units

    @property
    def block(self) -> int:
        """A window's cost is the sum of its last ``block`` sites less that of its first."""
        return (self.c + 1) // 2

    @property
    def stride(self) -> int:
        """How many ranks a window's last block lies beyond its first."""
        return self.c + 1 - self.block

    def to_grid(self, distance: float) -> int:
        """A distance in grid steps. One that no plan can reach is capped just out of reach."""
        return round(min(distance * self.scale, self.c * self.span + 1))

    def caller_indices(self, plan: Array) -> Array:
        """The plan and the required sites. Of repeated positions the preferred ones are taken."""
        source, positions = self.source, self.positions
        if source is None:
            # Sorting values is ten times faster than sorting indices, so only the few candidates
            # that pass a hash filter have their indices sorted.
            wanted = np.zeros(FILTER_SIZE, dtype=bool)
            wanted[plan % FILTER_SIZE] = True
            source = np.flatnonzero(wanted[self.as_given % FILTER_SIZE])
            source = source[np.argsort(self.as_given[source], kind="stable")]
            positions = self.as_given[source]
        repeat = np.arange(len(plan)) - np.searchsorted(plan, plan)
        return np.concatenate([source[np.searchsorted(positions, plan) + repeat], self.required])


def make_problem(
    positions: Array,
    k: int,
    c: int,
    *,
    min_spacing: float,
    existing: Array,
    loop_length: float | None,
    required: Array,
    preference: Any = None,
) -> Problem:
    """Put checked arguments on the grid. ``k`` includes the required sites."""
    if loop_length is None:
        origin = float(min(positions.min(), existing.min(initial=math.inf)))
        extent = float(max(positions.max(), existing.max(initial=-math.inf))) - origin
    else:
        origin, extent = 0.0, loop_length
    if not math.isfinite(extent * c):
        raise InputError("The positions lie too far apart to add up. Use a larger unit.")
    steps = min(GRID_STEPS, HUGE // (4 * (c + 1) ** 2))
    scale = 10.0 ** math.floor(min(math.log10(steps / (extent or 1.0)), 300))
    span = round(extent * scale)
    grid, old = (_on_grid(values, origin, scale) for values in (positions, existing))
    loop = span if loop_length else 0
    if loop:
        start = _after_widest_gap(grid % loop, loop)
        grid, old = (grid - start) % loop, (old - start) % loop

    fixed = np.concatenate([old, grid[required]])
    along = np.argsort(fixed, kind="stable")
    grid[required] = -1  # sorts first, and is cut off
    source = None
    if preference is not None:
        preference = checks.finite_positions(preference, "preference")
        if len(preference) != len(positions):
            raise InputError("preference needs one number for each position.")
        source = order_by(grid, preference)[len(required) :]
    return Problem(
        positions=np.sort(grid)[len(required) :] if source is None else grid[source],
        as_given=grid,
        source=source,
        preference=None if preference is None else preference[source],
        fixed=fixed[along],
        fixed_counted=along >= len(old),
        required=required[along[along >= len(old)] - len(old)],
        k=k - len(required),
        c=c,
        spacing=round(min(min_spacing * scale, span + 1)),
        loop=loop,
        span=span,
        scale=scale,
    )


def _on_grid(values: Array, origin: float, scale: float) -> Array:
    scaled = values - origin
    scaled *= scale
    return np.rint(scaled, out=scaled).astype(np.int64)


def _after_widest_gap(grid: Array, loop: int) -> int:
    """Where to open a loop, so that the plan does not depend on where its chainage starts."""
    ordered = np.sort(grid)
    return int(ordered[np.argmax(np.diff(ordered, prepend=ordered[-1] - loop))])
