"""A matrix after it has been matched to the layers. Its amounts are metres or seconds."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....solvers.arrays import Array
from ....solvers.errors import InputError
from ....solvers.messages import Message
from ...matrix_units import dimension_of_unit
from ...measure_choice import EXAMPLES
from ...options import Options

# The statuses of places that the matrix leaves out.
NOT_IN_MATRIX = "not in the matrix"
UNREACHABLE = "unreachable in the matrix"
NO_WAY_TO_EXISTING = "no pair with an existing site in the matrix"


@dataclass(frozen=True, eq=False)
class TravelMatrix:
    """The *sites* are all rows of the candidates, followed by all rows of the existing sites."""

    unit: str  # that the table was written in
    # The shorter direction between each two sites, or NaN. None for spacing in straight lines.
    among_sites: Array | None
    from_demand: Array  # a row for each demand point and a column for each site; may be infinite
    left_out: dict[str, dict[int, str]]  # by role and by row: the status of a place
    messages: list[Message]

    @cached_property
    def is_unknown(self) -> Array | None:
        """A mask of the pairs of sites that have no amount, or None if spacing needs none."""
        return None if self.among_sites is None else np.isnan(self.among_sites)

    @property
    def arrays(self) -> list[Array]:
        """All that a plan takes from the matrix."""
        if self.among_sites is None:
            return [self.from_demand]
        return [self.among_sites, self.from_demand]

    def settled(self, options: Options) -> Options:
        """Return the options with the unit and the measure that this matrix gives them.

        Raise an InputError for a spacing or a catchment that is written in the other dimension.
        """
        is_straight = self.among_sites is None
        own = dimension_of_unit(self.unit)
        of_spacing = "length" if is_straight else own
        if options.measure not in (None, own):
            raise InputError(
                f"[[measure]] is {options.measure!r}, but the matrix holds {own}s.",
                "Leave [[measure]] out.",
            )
        for name, written in options.written_as or ():
            needed = own if name == "catchment" else of_spacing
            if written in (None, needed):
                continue
            reason = f"the matrix holds {own}s"
            if is_straight and name != "catchment":
                reason = "the spacing of the sites is measured in straight lines here"
            raise InputError(
                f"[[{name}]] is a {written}, but {reason}.",
                f'Give it as a {needed}, such as "{EXAMPLES[needed]}".',
            )
        measure = "time" if of_spacing == "time" else None
        return replace(
            options, matrix_unit=self.unit, measure=measure, has_straight_spacing=is_straight
        )
