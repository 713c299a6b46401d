"""How an option is declared, and how a set of options checks the values that it is given."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, Callable, NamedTuple

from ..solvers.dispatch import METHODS
from . import parsing
from .matrix_units import checked_unit
from .travel_modes import TRAVEL_MODES
from .ways import WAYS
from .wording import UNITS

# A job is a command, or the function of the same name. Each option lists the jobs that take it.
SELECT = frozenset({"select"})
TRADEOFF = frozenset({"tradeoff"})
CHOOSING = frozenset({"select", "sweep", "tradeoff"})  # the jobs that choose sites
SCORING = frozenset({"select", "evaluate"})  # the jobs that give one whole plan
PLANNING = CHOOSING | SCORING
EVERY_JOB = PLANNING | {"locate"}

# The kinds of option that take one word from a list.
CHOICES = {
    "method": METHODS,
    "metric": tuple(WAYS),
    "units": tuple(UNITS),
    "travel": tuple(TRAVEL_MODES),
    "measure": ("length", "time"),
}
# The kinds of option that are counted in the plan's measure: in metres, or in seconds.
MEASURED_KINDS = ("spacing", "floor")

# For each kind of option, the function that takes a value and the option's name, and returns the
# checked value.
PARSERS: dict[str, Callable[[Any, str], Any]] = {
    "k": parsing.count_or_column,
    "count": parsing.count,
    "count from 0": partial(parsing.count, least=0),
    "counts": parsing.counts,
    "distance": parsing.distance,
    "tolerance": parsing.distance,  # a distance for which 0 is a setting, and not "none"
    "spacing": parsing.distance_or_time,
    "floor": parsing.distance_or_share,
    "seconds": parsing.seconds,
    "point": parsing.point,
    "points": parsing.points,
    "ids": parsing.ids,
    "flag": parsing.flag,
    "yes or no": parsing.flag,
    "method": partial(parsing.choice, CHOICES["method"]),
    "metric": partial(parsing.choice, CHOICES["metric"]),
    "units": partial(parsing.choice, CHOICES["units"]),
    "travel": partial(parsing.choice, CHOICES["travel"]),
    "measure": partial(parsing.choice, CHOICES["measure"]),
    "speed": parsing.speed_or_column,
    "unit": checked_unit,
    "route column": parsing.text,
    "column": parsing.text,
    "columns": parsing.names,
    "layers": parsing.layer_names,
    "value": parsing.text,
    "demand column": parsing.text,
    "filter": parsing.text,
    "text": parsing.text,
    "crs": parsing.unchanged,
}


class Spec(NamedTuple):
    """The declaration of one option. Keywords, flags, parameters and widgets are made from it."""

    name: str
    default: Any
    kind: str  # a key of PARSERS; it also picks the flag's type and the widget
    jobs: frozenset[str]
    label: str  # its name in QGIS
    help: str
    topic: str = ""  # the heading that it stands under


def option(topic: str, default: Any, kind: str, jobs: frozenset[str], label: str, help: str) -> Any:
    """Return a dataclass field that declares an option. The arguments are those of a Spec."""
    metadata = {"kind": kind, "jobs": jobs, "label": label, "help": help, "topic": topic}
    return field(default=default, metadata=metadata)


@dataclass(frozen=True)
class Declared:
    """The base of a set of options. Each value is checked and converted when the set is made."""

    def __post_init__(self) -> None:
        for spec in self.specs():
            value = _checked(getattr(self, spec.name), spec)
            object.__setattr__(self, spec.name, value)  # the dataclass is frozen

    @classmethod
    def specs(cls, job: str | None = None) -> list[Spec]:
        """Return the declarations of the options that a job takes, or of all options."""
        declared = [one for one in fields(cls) if one.metadata]
        specs = [Spec(one.name, one.default, **one.metadata) for one in declared]
        if job is None:
            return specs
        return [spec for spec in specs if job in spec.jobs]

    def changed(self) -> dict[str, Any]:
        """Return the options that differ from their defaults, by name."""
        changed = {}
        for spec in self.specs():
            value = getattr(self, spec.name)
            if value != spec.default:
                changed[spec.name] = value
        return changed


def _checked(value: Any, spec: Spec) -> Any:
    """Return an option's value in its standard form, or raise an InputError.

    None stands for the default, except in a time limit, where it stands for no limit.
    """
    if value is spec.default:
        return value
    if value is None and spec.kind != "seconds":
        return spec.default
    return PARSERS[spec.kind](value, spec.name)
