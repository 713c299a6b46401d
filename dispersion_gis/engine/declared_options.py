"""Every option, declared once. Python keywords, flags and Processing parameters derive from it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .declaration import CHOOSING, EVERY_JOB, PLANNING, SCORING, SELECT, TRADEOFF, Declared, option

# The topics: the headings under which the options are listed.
SITES = "Sites and spacing"
VALUE = "Value"
ROUTE = "The route"
TRAVEL = "Travel and time"
WHAT_IF = "What-if and names"
SEARCH = "Search and extras"
TEXT = "What people read"


@dataclass(frozen=True)
class DeclaredOptions(Declared):
    """The fields of ``Options``, each with its label, its help and the jobs that take it."""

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
