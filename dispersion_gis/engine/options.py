"""Every option, declared once. Python keywords, flags and Processing parameters derive from it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..solvers.errors import InputError
from .declaration import (
    CHOOSING,
    EVERY_JOB,
    MEASURED_KINDS,
    PLANNING,
    SCORING,
    SELECT,
    TRADEOFF,
    Declared,
    option,
)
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

# The topics: the headings under which the options are listed.
SITES = "Sites and spacing"
VALUE = "Value"
ROUTE = "The route"
TRAVEL = "Travel and time"
WHAT_IF = "What-if and names"
SEARCH = "Search and extras"
TEXT = "What people read"


@dataclass(frozen=True)
class Options(Declared):
    """The options of a plan. Distances are metres and times are seconds. None means “not set”."""

    k: int | str | None = option(
        topic=SITES,
        default=None,
        kind="k",
        jobs=SELECT | TRADEOFF,
        label="Number of sites (k)",
        help="How many new sites to choose. With corridors, it is the number on each corridor, or "
        "the route attribute that holds that number.",
    )
    c: int = option(
        topic=SITES,
        default=1,
        kind="count",
        jobs=PLANNING,
        label="Neighbours that count (c)",
        help="The plan keeps each site far from this many of its nearest sites, by the sum of the "
        "distances. 1 keeps every pair apart. 2 or more allows close pairs, so set a minimum "
        "spacing too.",
    )
    min_spacing: float = option(
        topic=SITES,
        default=0,
        kind="spacing",
        jobs=PLANNING,
        label="Minimum spacing",
        help="The least distance from a new site to any other site.",
    )
    max_offset: float | None = option(
        topic=SITES,
        default=None,
        kind="distance",
        jobs=PLANNING,
        label="Maximum offset",
        help="Leave out candidates and existing sites that are farther than this from the route. "
        "With a maximum spacing, the default is a twentieth of that spacing.",
    )
    max_spacing: float | None = option(
        topic=SITES,
        default=None,
        kind="spacing",
        jobs=PLANNING,
        label="Maximum spacing",
        help="Leave no gap between sites that is longer than this. Each end of the route must be "
        "within half of it from a site. Without k, the plan has the fewest sites that do "
        "this.",
    )
    existing_offset: float | None = option(
        topic=SITES,
        default=None,
        kind="distance",
        jobs=PLANNING,
        label="Maximum offset of existing sites",
        help="Count existing sites up to this far from the route, whatever the maximum offset is.",
    )
    every: float | None = option(
        topic=SITES,
        default=None,
        kind="distance",
        jobs=PLANNING,
        label="Candidate interval",
        help="Create a candidate at this interval along the route, and at both ends. Use it in "
        "place of a layer of candidates.",
    )

    value: str | None = option(
        topic=VALUE,
        default=None,
        kind="value",
        jobs=PLANNING,
        label="Value",
        help="The attribute to get the highest total of, while the sites stay well spread. It is "
        "the candidates', such as population, or the route's, such as a traffic count. It may be "
        "an expression, such as sales - rent.",
    )
    min_cost: float | str | None = option(
        topic=VALUE,
        default=None,
        kind="floor",
        jobs=PLANNING - TRADEOFF,
        label="Spread to keep",
        help="The least distance from each new site to its nearest site (or its c nearest, "
        "summed). With a value or demand, it may be a share of the widest possible spread; "
        "the default is then 80%. Without them, give it in place of k to get the most sites "
        "that fit.",
    )
    demand_field: str | None = option(
        topic=VALUE,
        default=None,
        kind="demand column",
        jobs=PLANNING,
        label="Demand attribute",
        help="The attribute that says how much demand each feature has, such as people. Without "
        "it, each feature counts as 1. For a raster with several bands, it names the band.",
    )
    catchment: float | None = option(
        topic=VALUE,
        default=None,
        kind="spacing",
        jobs=PLANNING,
        label="Catchment",
        help="Demand is served if it is no farther than this from a site. The distance includes "
        "its own way to the route.",
    )
    tradeoff: bool = option(
        topic=VALUE,
        default=False,
        kind="flag",
        jobs=SELECT,
        label="Compare spread with value",
        help="Also list the plans from the widest spread to the best value.",
    )

    distance: str = option(
        topic=ROUTE,
        default="route",
        kind="metric",
        jobs=PLANNING,
        label="Distance",
        help="Measure along one route, by the shortest path over the whole network of lines, or "
        "in a straight line, which needs no lines.",
    )
    travel: str | None = option(
        topic=TRAVEL,
        default=None,
        kind="travel",
        jobs=PLANNING,
        label="Travel by",
        help="Use only the lines that a car, a bicycle or a pedestrian may use, with their one-way "
        "rules and speeds. These come from OpenStreetMap's attributes.",
    )
    measure: str | None = option(
        topic=TRAVEL,
        default=None,
        kind="measure",
        jobs=PLANNING,
        label="Measure",
        help="Count the distance between sites as length, or as travel time. The default is "
        "length, unless a spacing or the catchment is given as a time, such as 10 min.",
    )
    speed: float | str | None = option(
        topic=TRAVEL,
        default=None,
        kind="speed",
        jobs=PLANNING,
        label="Speed",
        help="For travel time: the lines' attribute that holds their speed in km/h, or one speed "
        "for all, such as 5 km/h.",
    )
    oneway: str | None = option(
        topic=TRAVEL,
        default=None,
        kind="route column",
        jobs=PLANNING,
        label="One-way attribute",
        help="The lines' attribute that says in which direction each may be used: 1, yes or FT as "
        "it is drawn; -1 or TF the other way; 0, no, B or nothing for both.",
    )
    matrix_unit: str | None = option(
        topic=TRAVEL,
        default=None,
        kind="unit",
        jobs=PLANNING,
        label="Unit of the matrix",
        help="The unit of the numbers in the matrix: s, min, h, m, km, mi or ft. It is needed "
        "unless the title of their column gives it. It also picks between a time and a length.",
    )

    start: tuple[float, float] | None = option(
        topic=ROUTE,
        default=None,
        kind="point",
        jobs=EVERY_JOB,
        label="Start",
        help="Where the route starts.",
    )
    end: tuple[float, float] | None = option(
        topic=ROUTE,
        default=None,
        kind="point",
        jobs=EVERY_JOB,
        label="End",
        help="Where the route ends.",
    )
    via: tuple[tuple[float, float], ...] = option(
        topic=ROUTE,
        default=(),
        kind="points",
        jobs=EVERY_JOB,
        label="Via",
        help="Places that the route passes, in order.",
    )
    max_gap: float = option(
        topic=ROUTE,
        default=1000,
        kind="distance",
        jobs=EVERY_JOB,
        label="Widest gap to bridge",
        help="Bridge gaps between the lines up to this width, where that is needed to connect "
        "them.",
    )
    snap: float | None = option(
        topic=ROUTE,
        default=None,
        kind="tolerance",
        jobs=PLANNING,
        label="Join near misses within",
        help="On a network, join a dead end to a line that is this near. The default is 1.5 m, or "
        "more if the coordinates are coarsely rounded. With 0, lines join only at shared vertices.",
    )
    join_crossings: bool = option(
        topic=ROUTE,
        default=False,
        kind="flag",
        jobs=PLANNING,
        label="Join lines that cross",
        help="On a network, make a junction where lines cross without a shared vertex, unless the "
        "layer shows that one passes over the other.",
    )
    loop: bool | None = option(
        topic=ROUTE,
        default=None,
        kind="yes or no",
        jobs=EVERY_JOB,
        label="Loop",
        help="Whether the route is a ring. By default, it is a ring if it ends where it starts.",
    )
    planar: bool = option(
        topic=ROUTE,
        default=False,
        kind="flag",
        jobs=EVERY_JOB,
        label="Measure on the grid",
        help="Measure on the candidates' map grid, not on the ground. Use it for a local grid, or "
        "for data with no CRS.",
    )
    by: str | None = option(
        topic=ROUTE,
        default=None,
        kind="route column",
        jobs=EVERY_JOB,
        label="Corridor attribute",
        help="The route attribute that separates corridors. Each corridor is planned on its own.",
    )

    require: tuple[Any, ...] = option(
        topic=WHAT_IF,
        default=(),
        kind="ids",
        jobs=CHOOSING,
        label="Force in (ids)",
        help="Ids or names of candidates that must be chosen. They count towards k.",
    )
    exclude: tuple[Any, ...] = option(
        topic=WHAT_IF,
        default=(),
        kind="ids",
        jobs=CHOOSING,
        label="Rule out (ids)",
        help="Ids or names of candidates that must not be chosen.",
    )
    require_where: str | None = option(
        topic=WHAT_IF,
        default=None,
        kind="filter",
        jobs=CHOOSING,
        label="Force in (filter)",
        help="Force in the candidates that match this filter.",
    )
    exclude_where: str | None = option(
        topic=WHAT_IF,
        default=None,
        kind="filter",
        jobs=CHOOSING,
        label="Rule out (filter)",
        help="Rule out the candidates that match this filter.",
    )
    id_field: str | None = option(
        topic=WHAT_IF,
        default=None,
        kind="column",
        jobs=PLANNING,
        label="Id attribute",
        help="The candidates' attribute that holds the ids. Give it if an id could mean two rows.",
    )
    name_field: str | None = option(
        topic=WHAT_IF,
        default=None,
        kind="column",
        jobs=SCORING | TRADEOFF,
        label="Name attribute",
        help="The candidates' attribute that labels a site. By default, one that is called name "
        "or something similar.",
    )

    sweep: tuple[int, ...] | None = option(
        topic=SEARCH,
        default=None,
        kind="counts",
        jobs=SELECT,
        label="Values of k to compare",
        help="Also compare the best plans for each of these values of k, as in 3..30.",
    )
    replacements: int = option(
        topic=SEARCH,
        default=3,
        kind="count from 0",
        jobs=SCORING,
        label="Replacements for each site",
        help="How many nearby candidates to list that could replace each site.",
    )
    method: str = option(
        topic=SEARCH,
        default="auto",
        kind="method",
        jobs=PLANNING,
        label="Method",
        help="auto, or one of the paper's algorithms. Those take only the candidates, k and c.",
    )
    time_limit: float = option(
        topic=SEARCH,
        default=30,
        kind="seconds",
        jobs=PLANNING,
        label="Time limit (seconds)",
        help="Seconds for each search. At the limit you get the best plan found, and how much "
        "better the best possible plan can be.",
    )

    units: str | None = option(
        topic=TEXT,
        default=None,
        kind="units",
        jobs=EVERY_JOB,
        label="Units",
        help="The unit of the distances in sentences, tables and charts. Fields that end in _m "
        "stay in metres, and so do the plain numbers that you give.",
    )
    title: str | None = option(
        topic=TEXT,
        default=None,
        kind="text",
        jobs=SCORING | TRADEOFF,
        label="Title",
        help="The heading of the report and the workbook.",
    )
    date: str | None = option(
        topic=TEXT,
        default=None,
        kind="text",
        jobs=SCORING | TRADEOFF,
        label="Date",
        help="The date under that heading, as you want it written. By default, today.",
    )
    columns: tuple[str, ...] = option(
        topic=TEXT,
        default=(),
        kind="columns",
        jobs=SCORING,
        label="Columns in the report",
        help="The candidates' attributes to show beside each site in the report, as in "
        "address,rent.",
    )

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
