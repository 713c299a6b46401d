"""What the distance between two sites is counted in: length, or travel time.

A measure gives each segment of a line its weight. A site's cost, the spacing rules and the
catchment are sums of such weights, and are called *distances*. An offset, a chainage or a gap in
the linework is a *length* on the ground whatever the measure: see ``Options.length_text``.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..solvers.arrays import Array
from .wording import UNITS, length_text, rounded

KMH_PER_METRE_A_SECOND = 3.6
MINUTE = 60.0  # seconds


class Measure(ABC):
    """The weights of segments, their unit, and how to write an amount of them."""

    stored_unit: str  # of the weights. The name of a field that holds a distance ends in it
    is_length = False  # whether a distance can be compared with the length of a straight line
    junction_delay = 0.0  # the weight of passing through a junction of a network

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

    def with_speeds(self, speeds: Array, junction_delay: float) -> Measure:
        """Return the measure for lines that have these speeds. Only a time depends on them."""
        return self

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


@dataclass(frozen=True, eq=False)
class Time(Measure):
    """Distance as travel time, in seconds. People read minutes.

    ``speeds`` has the km/h of each row of the lines. One more comes last, for a bridged gap and
    for the way from a place to the lines.

    >>> Time().text(754), Time().text(20)
    ('12.6 min', '0.33 min')
    """

    speeds: Array | None = None
    junction_delay: float = 0.0
    stored_unit = "s"

    def with_speeds(self, speeds: Array, junction_delay: float) -> Time:
        return Time(speeds, junction_delay)

    def weights(self, lengths: Array, features: Array) -> Array:
        return lengths * KMH_PER_METRE_A_SECOND / np.asarray(self.speeds)[features]

    def text(self, distance: float, *, brief: bool = False) -> str:
        minutes = round(distance, 3) / MINUTE
        return f"{rounded(minutes, 3 if minutes >= 1 else 2)} min"

    def shown_unit(self, typical: float) -> tuple[str, float]:
        return "min", MINUTE
