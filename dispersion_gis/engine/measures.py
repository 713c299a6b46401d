"""What the distance between two sites is counted in. Today that is always length.

A measure gives each segment of a line its weight. A site's cost, the spacing rules and the
catchment are sums of such weights, and are called *distances*. An offset, a chainage or a gap in
the linework is a *length* on the ground whatever the measure: see ``Options.length_text``.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ..solvers.arrays import Array
from .wording import UNITS, length_text


class Measure(ABC):
    """The weights of segments, their unit, and how to write an amount of them."""

    stored_unit: str  # of the weights. The name of a field that holds a distance ends in it
    is_length = False  # whether a distance can be compared with the length of a straight line

    @abstractmethod
    def weights(self, lengths: Array, features: Array) -> Array:
        """Return the weight of each segment.

        ``lengths`` are in metres. ``features`` holds each segment's row in the layer of lines, or
        -1 for a segment that bridges a gap.
        """

    @abstractmethod
    def text(self, distance: float, *, brief: bool = False) -> str:
        """Return a distance with its unit, as a planner would say it."""

    @abstractmethod
    def shown_unit(self, typical: float) -> tuple[str, float]:
        """Return the unit for a column or an axis of distances: its name, and its size."""

    def field(self, name: str) -> str:
        """Return the name of a field that holds a distance, such as "cost_m" for "cost"."""
        return f"{name}_{self.stored_unit}"


@dataclass(frozen=True)
class Length(Measure):
    """Distance as length, in metres.

    >>> Length("mi").text(194_000)
    '120.5 mi'
    >>> Length().shown_unit(typical=31_829)
    ('km', 1000.0)
    """

    units: str | None = None  # that people read; None takes metres or kilometres by size
    stored_unit = "m"
    is_length = True

    def weights(self, lengths: Array, features: Array) -> Array:
        return lengths

    def text(self, distance: float, *, brief: bool = False) -> str:
        return length_text(distance, self.units, brief=brief)

    def shown_unit(self, typical: float) -> tuple[str, float]:
        name = self.units or ("m" if typical < 1000 else "km")
        return name, UNITS[name]
