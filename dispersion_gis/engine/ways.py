"""The ways from one site to another, among which the option ``distance`` chooses.

Other code asks a way for these properties, and never compares its name.
"""

from __future__ import annotations

from typing import NamedTuple


class Way(NamedTuple):
    name: str  # the value of the option
    phrase: str  # completes "The distance is measured ..."
    lines_noun: str  # what the layer of lines is called
    follows_lines: bool  # if not, the lines are optional, and only say which places are near
    is_one_line: bool  # if so, the sites have an order, and each has a chainage and a side

    @property
    def has_junctions(self) -> bool:
        """Whether a path can turn from one line into another."""
        return self.follows_lines and not self.is_one_line


ROUTE = Way("route", "along the route", "route", follows_lines=True, is_one_line=True)
NETWORK = Way("network", "over the network", "network", follows_lines=True, is_one_line=False)
STRAIGHT = Way("straight", "in a straight line", "network", follows_lines=False, is_one_line=False)

WAYS = {way.name: way for way in (ROUTE, NETWORK, STRAIGHT)}

# These two are no values of ``distance``. A plan takes one of them if it is given a matrix.
MATRIX = STRAIGHT._replace(name="matrix", phrase="by the matrix, in the shorter direction")
MATRIX_FOR_DEMAND = STRAIGHT._replace(
    name="matrix for demand",
    phrase="in a straight line between sites, and by the matrix for demand",
)
