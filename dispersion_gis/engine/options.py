"""Every option, declared once. Python keywords, flags and Processing parameters derive from it."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, Callable, NamedTuple

from ..solvers.dispatch import METHODS
from ..solvers.errors import InputError
from . import parsing
from .measures import Length, Measure
from .ways import WAYS, Way
from .wording import UNITS, length_text

SELECT = frozenset({"select"})
TRADEOFF = frozenset({"tradeoff"})
CHOOSING = SELECT | TRADEOFF | {"sweep"}
SCORING = SELECT | {"evaluate"}
PLANNING = CHOOSING | SCORING
EVERY_JOB = PLANNING | {"locate"}

NOUNS = {  # for each role that a layer can have
    "route": "the route",
    "candidates": "the candidates",
    "existing": "the existing sites",
    "demand": "the demand",
    "sites": "the sites to evaluate",
}
CHOICES = {"method": METHODS, "metric": tuple(WAYS), "units": tuple(UNITS)}
# With max_spacing, the offsets default to it divided by this. The way to such a site and back
# then adds at most a tenth to the spacing.
SPACING_PER_OFFSET = 20

PARSERS: dict[str, Callable[[Any, str], Any]] = {
    "k": parsing.count_or_column,
    "count": parsing.count,
    "count from 0": partial(parsing.count, least=0),
    "counts": parsing.counts,
    "distance": parsing.distance,
    "floor": parsing.distance_or_share,
    "seconds": parsing.seconds,
    "point": parsing.point,
    "points": parsing.points,
    "ids": parsing.ids,
    "flag": parsing.flag,
    "yes or no": parsing.flag,
    **{kind: partial(parsing.choice, choices) for kind, choices in CHOICES.items()},
    "route column": parsing.text,
    "column": parsing.text,
    "columns": parsing.names,
    "layers": parsing.layer_names,
    "value": parsing.text,
    "demand column": parsing.text,
    "filter": parsing.text,
    "text": parsing.text,
    "crs": lambda value, _name: value,
}


class Spec(NamedTuple):
    name: str
    default: Any
    kind: str  # a key of PARSERS; it also picks the flag's type and the widget
    jobs: frozenset[str]
    label: str
    help: str
    topic: str = ""  # the heading that it stands under


def option(topic: str, default: Any, kind: str, jobs: frozenset[str], label: str, help: str) -> Any:
    return field(default=default, metadata={"spec": (kind, jobs, label, help, topic)})


_sites, _route = partial(option, "Sites and spacing"), partial(option, "The route")
_value, _reading = partial(option, "Value"), partial(option, "What people read")
_what_if, _search = partial(option, "What-if and names"), partial(option, "Search and extras")


@dataclass(frozen=True)
class Declared:
    """Base of a set of options: values are checked and normalised as they come in."""

    def __post_init__(self) -> None:
        for spec in self.specs():
            value = getattr(self, spec.name)
            if value is None and spec.kind != "seconds":  # there, None means no limit
                value = spec.default
            elif value is not spec.default:
                value = PARSERS[spec.kind](value, spec.name)
            object.__setattr__(self, spec.name, value)

    @classmethod
    def specs(cls, job: str | None = None) -> list[Spec]:
        every = (Spec(one.name, one.default, *one.metadata["spec"]) for one in fields(cls))
        return [spec for spec in every if job is None or job in spec.jobs]

    def changed(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        given = ((spec, getattr(self, spec.name)) for spec in self.specs())
        return {spec.name: value for spec, value in given if value != spec.default}


# fmt: off
@dataclass(frozen=True)
class Options(Declared):
    k: int | str | None = _sites(
        None, "k", SELECT | TRADEOFF, "Number of sites (k)",
        "How many new sites to choose. With by: on each corridor, or the route attribute that "
        "holds each corridor's number.")
    c: int = _sites(
        1, "count", PLANNING, "Neighbours that count (c)",
        "A site's cost is the summed distance to its c nearest neighbours, and higher is better. "
        "1 keeps every pair apart. 2 or more tolerates close pairs, so set a minimum spacing too.")
    min_spacing: float = _sites(
        0, "distance", PLANNING, "Minimum spacing",
        "The least distance from a new site to any other site.")
    max_offset: float | None = _sites(
        None, "distance", PLANNING, "Maximum offset",
        "Leave out candidates and existing sites that are farther than this from the route. "
        "With a maximum spacing, the default is a twentieth of that.")
    max_spacing: float | None = _sites(
        None, "distance", PLANNING, "Maximum spacing",
        "Close every gap: each point of the route is to lie within half of this from a site. "
        "Without k, the fewest sites that do it.")
    existing_offset: float | None = _sites(
        None, "distance", PLANNING, "Maximum offset of existing sites",
        "Count existing sites up to this far from the route, whatever the maximum offset.")
    every: float | None = _sites(
        None, "distance", PLANNING, "Candidate interval",
        "In place of a candidate layer: make one every so far along the route, and at its ends.")

    value: str | None = _value(
        None, "value", PLANNING, "Value",
        "The candidates' attribute to get the highest total of, such as population, while the "
        "sites stay well spread. It may be an expression, such as sales - rent.")
    min_cost: float | str | None = _value(
        None, "floor", PLANNING - TRADEOFF, "Spread to keep",
        "The floor under every site's cost: a distance, or with value or demand a share of the "
        "widest spread, such as 80%, which is the default there. Otherwise it stands in place of "
        "k, and chooses the most sites that keep to it.")
    demand_field: str | None = _value(
        None, "demand column", PLANNING, "Demand attribute",
        "The demand's attribute that says how much there is, such as people. Without it, 1 each.")
    catchment: float | None = _value(
        None, "distance", PLANNING, "Catchment",
        "Demand is served if its own way to the route, and on to a site, is no longer than this.")
    tradeoff: bool = _value(
        False, "flag", SELECT, "Compare spread with value",
        "Also list the plans from the widest spread to the best value.")

    distance: str = _route(
        "route", "metric", PLANNING, "Distance",
        "Measure along one route, by the shortest path over the whole network of lines, or in a "
        "straight line, which needs no lines.")
    start: tuple[float, float] | None = _route(
        None, "point", EVERY_JOB, "Start", "Where the route starts.")
    end: tuple[float, float] | None = _route(
        None, "point", EVERY_JOB, "End", "Where the route ends.")
    via: tuple[tuple[float, float], ...] = _route(
        (), "points", EVERY_JOB, "Via", "Places that the route passes, in order.")
    max_gap: float = _route(
        1000, "distance", EVERY_JOB, "Widest gap to bridge",
        "Bridge gaps in the linework up to this width, where that is needed to connect it.")
    loop: bool | None = _route(
        None, "yes or no", EVERY_JOB, "Loop",
        "Whether the route is a ring. Unless this is set, a closed route is one.")
    planar: bool = _route(
        False, "flag", EVERY_JOB, "Measure on the grid",
        "Measure on the candidates' map grid, not on the ground. For a local grid, or no CRS.")
    by: str | None = _route(
        None, "route column", EVERY_JOB, "Corridor attribute",
        "The route attribute that separates corridors. Each is planned on its own.")

    require: tuple[Any, ...] = _what_if(
        (), "ids", CHOOSING, "Force in (ids)",
        "Ids or names of candidates that must be chosen. They count towards k.")
    exclude: tuple[Any, ...] = _what_if(
        (), "ids", CHOOSING, "Rule out (ids)",
        "Ids or names of candidates that must not be chosen.")
    require_where: str | None = _what_if(
        None, "filter", CHOOSING, "Force in (filter)",
        "Force in the candidates that match this filter.")
    exclude_where: str | None = _what_if(
        None, "filter", CHOOSING, "Rule out (filter)",
        "Rule out the candidates that match this filter.")
    id_field: str | None = _what_if(
        None, "column", PLANNING, "Id attribute",
        "The candidates' attribute that ids refer to, where that is not evident.")
    name_field: str | None = _what_if(
        None, "column", SCORING | TRADEOFF, "Name attribute",
        "The candidates' attribute that labels a site. By default, one called name or the like.")

    sweep: tuple[int, ...] | None = _search(
        None, "counts", SELECT, "Values of k to compare",
        "Also work out the objective for each of these values of k, as in 3..30.")
    replacements: int = _search(
        3, "count from 0", SCORING, "Replacements for each site",
        "How many nearby candidates to list that could replace each site.")
    method: str = _search(
        "auto", "method", PLANNING, "Method",
        "auto, or one of the paper's algorithms, which solve only the bare problem.")
    time_limit: float = _search(
        30, "seconds", PLANNING, "Time limit (seconds)",
        "Seconds for each solve. At the limit you get the best plan found and a proven bound.")

    units: str | None = _reading(
        None, "units", EVERY_JOB, "Units",
        "The unit of the distances in sentences, tables and charts. Fields that end in _m stay "
        "metres, and so do the plain numbers that you give.")
    title: str | None = _reading(
        None, "text", SCORING | TRADEOFF, "Title", "The heading of the report and the workbook.")
    date: str | None = _reading(
        None, "text", SCORING | TRADEOFF, "Date",
        "The date under that heading, as you want it written. By default, today.")
    columns: tuple[str, ...] = _reading(
        (), "columns", SCORING, "Columns in the report",
        "The candidates' attributes to show beside each site in the report, as in address,rent.")
    # fmt: on

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.k, str) and self.by is None:
            raise InputError(
                f"k must be a whole number, not {self.k!r}. It can name an attribute only "
                "together with by. To compare several values of k, use sweep."
            )
        if self.by is not None and (self.start or self.end or self.via):
            raise InputError(
                "start, end and via describe one route, so they do not go with by. Leave them "
                "out, or plan that corridor on its own."
            )

    @property
    def way(self) -> Way:
        """The way from one site to another."""
        return WAYS[self.distance]

    @property
    def measured_by(self) -> Measure:
        """What the distances between sites are counted in."""
        return Length(self.units)

    @property
    def offset_limit(self) -> float | None:
        """Return the maximum offset that applies, in metres, or None if there is no limit.

        >>> Options(max_spacing="60 km").offset_limit
        3000.0
        """
        if self.max_offset is not None:
            return self.max_offset
        if self.max_spacing:
            return self.max_spacing / SPACING_PER_OFFSET
        return None

    def length_text(self, metres: float) -> str:
        return length_text(metres, self.units)

    def setting_text(self, name: str) -> str:
        """Return an option's value as a message gives it: a distance has its unit."""
        value = getattr(self, name)
        kinds = {spec.name: spec.kind for spec in self.specs()}
        if kinds[name] in ("distance", "floor") and not isinstance(value, str):
            return self.measured_by.text(value)
        return str(value)

    def route_columns(self) -> dict[str, str]:
        """The route's attributes that are named, each under the option that names it."""
        named = {"by": self.by, "k": self.k}
        return {option: name for option, name in named.items() if isinstance(name, str)}

    def amount_column(self, role: str) -> tuple[str, str] | None:
        """The option that names a layer's amounts, and what it says."""
        option = "demand_field" if role == "demand" else "value"
        name = None if role == "existing" else getattr(self, option)
        return None if name is None else (option, name)

    def of_survey(self) -> tuple[Any, ...]:
        """What a survey depends on. While that stays the same, it can be used again."""
        names = ["distance", "every", "value", "demand_field", "name_field"]
        names += (spec.name for spec in self.specs("locate"))
        return (self.route_columns(), *(getattr(self, name) for name in names))
