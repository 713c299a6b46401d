"""The options of a plan, and what follows from them. ``declared_options`` lists them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..solvers.errors import InputError
from .declaration import (
    MEASURED_KINDS,
)
from .declared_options import TRAVEL, DeclaredOptions
from .matrix_units import dimension_of_unit
from .measure_choice import chosen_measure
from .measures import KMH_PER_METRE_A_SECOND, Length, Measure, Time
from .parsing import dimension
from .travel_modes import CAR, OTHER_CLASS, TRAVEL_MODES, TravelMode
from .ways import MATRIX, MATRIX_FOR_DEMAND, WAYS, Way
from .wording import length_text

# What a message calls each layer, by the layer's role.
NOUNS = {
    "route": "the route",
    "candidates": "the candidates",
    "existing": "the existing sites",
    "demand": "the demand",
    "sites": "the sites to evaluate",
}

# With max_spacing, the offsets default to it divided by this. The way to such a site and back
# then adds at most a tenth to the spacing.
SPACING_PER_OFFSET = 20


@dataclass(frozen=True)
class Options(DeclaredOptions):
    """The options of a plan. Distances are metres and times are seconds. None means “not set”."""

    # These are not options. A front sets the first, and ``TravelMatrix.settled`` the second.
    has_matrix: bool = False
    has_straight_spacing: bool = False  # the matrix gives only the way from the demand to a site
    # With a matrix: each spacing or catchment, and whether it was written as a length or a time.
    written_as: tuple[tuple[str, str | None], ...] | None = None

    def __post_init__(self) -> None:
        """Check each value, and refuse the options that do not go with ``by``, or need it."""
        measured = [spec.name for spec in self.specs() if spec.kind in MEASURED_KINDS]
        as_given = {name: getattr(self, name) for name in measured}
        super().__post_init__()
        checked = {name: getattr(self, name) for name in measured}
        amounts = {name: as_given[name] for name in measured if _is_amount(checked[name])}
        if not self.has_matrix:
            object.__setattr__(self, "measure", chosen_measure(self.measure, amounts))
        elif self.written_as is None:  # the measure is chosen once the matrix has been read
            written = [(name, dimension(one) or self.measure) for name, one in amounts.items()]
            object.__setattr__(self, "written_as", tuple(written))
        if isinstance(self.k, str) and self.by is None:
            raise InputError(
                f"[[k]] must be a whole number, not {self.k!r}. It can name an attribute only "
                "together with [[by]].",
                "To compare several numbers of sites, use [[sweep]].",
            )
        if self.by is not None and (self.start or self.end or self.via):
            raise InputError(
                "[[start]], [[end]] and [[via]] describe one route, so they do not go with [[by]].",
                "Leave them out, or plan that corridor on its own.",
            )

    @property
    def way(self) -> Way:
        """The way from one site to another."""
        if self.has_matrix:
            return MATRIX_FOR_DEMAND if self.has_straight_spacing else MATRIX
        return WAYS[self.distance]

    @property
    def matrix_dimension(self) -> str | None:
        """Whether the options ask a matrix for "time" or for "length". None if they do not say."""
        if not self.has_matrix:
            return None
        if self.matrix_unit is not None:
            return dimension_of_unit(self.matrix_unit)
        written = {name: own for name, own in self.written_as or () if own}
        return self.measure or written.get("catchment") or next(iter(written.values()), None)

    @property
    def catchment_text(self) -> str:
        """The catchment as people read it. With a matrix, it may be a time in a plan by length."""
        measure = Time() if self.matrix_dimension == "time" else self.measured_by
        return measure.text(self.catchment or 0)

    @property
    def measured_by(self) -> Measure:
        """What the distances between sites are counted in."""
        return Time() if self.measure == "time" else Length(self.units)

    @property
    def travel_mode(self) -> TravelMode | None:
        """How people travel. A plan by time that is given no speed is a plan by car."""
        if self.travel is not None:
            return TRAVEL_MODES[self.travel]
        if self.measure == "time" and self.speed is None and self.way.follows_lines:
            return CAR
        return None

    @property
    def junction_delay(self) -> float:
        """The seconds that are lost at each junction. The user's own speeds include that loss."""
        if self.travel_mode is None or self.speed is not None:
            return 0.0
        return self.travel_mode.junction_delay

    @property
    def uses_traffic(self) -> bool:
        """Whether the lines have speeds, directions or rules on who may use them."""
        return not (self.travel_mode is None and self.speed is None and self.oneway is None)

    @property
    def offset_limit(self) -> float | None:
        """The maximum offset that applies, in metres, or None if there is no limit.

        >>> Options(max_spacing="60 km").offset_limit
        3000.0
        """
        if self.max_offset is not None:
            return self.max_offset
        if self.max_spacing:
            return self.as_length(self.max_spacing / SPACING_PER_OFFSET)
        return None

    @property
    def catchment_length(self) -> float:
        """About how many metres the catchment reaches; 0 without one."""
        return self.as_length(self.catchment or 0)

    def as_length(self, distance: float) -> float:
        """Return about how many metres a distance covers. A time is spent on a minor road."""
        if self.measure != "time":
            return distance
        if isinstance(self.speed, float):
            return distance * self.speed / KMH_PER_METRE_A_SECOND
        return distance * (self.travel_mode or CAR).speed_on(OTHER_CLASS) / KMH_PER_METRE_A_SECOND

    def length_text(self, metres: float) -> str:
        """Return a length on the ground, such as an offset, in the unit that people read."""
        return length_text(metres, self.units)

    def setting_text(self, name: str) -> str:
        """Return an option's value as a message gives it: a distance has its unit."""
        value = getattr(self, name)
        kinds = {spec.name: spec.kind for spec in self.specs()}
        if kinds[name] in MEASURED_KINDS and not isinstance(value, str):
            return self.measured_by.text(value)
        if kinds[name] in ("distance", "tolerance"):
            return self.length_text(value)
        return str(value)

    def route_columns(self) -> dict[str, str]:
        """Return the attributes of the route that the options name, by the option's name."""
        columns = {}
        if self.by is not None:
            columns["by"] = self.by
        if isinstance(self.k, str):
            columns["k"] = self.k
        return columns

    def of_survey(self) -> tuple[Any, ...]:
        """Return the settings that a survey depends on. While they are the same, it is reused."""
        names = [
            "distance",
            "snap",
            "join_crossings",
            "every",
            "value",
            "demand_field",
            "name_field",
        ]
        names += [spec.name for spec in self.specs() if spec.topic == TRAVEL]
        names += [spec.name for spec in self.specs("locate")]
        values = [getattr(self, name) for name in names]
        return (self.route_columns(), self.matrix_dimension, *values)


def _is_amount(checked: float | str | None) -> bool:
    """Return whether an option's value needs a unit. Zero and a share such as "80%" need none."""
    return bool(checked) and not isinstance(checked, str)
