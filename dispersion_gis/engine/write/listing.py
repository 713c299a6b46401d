"""The short tables that people read: in the terminal, a notebook, the panel and the report.

Each function takes one of a result's tables, and shows its first ``most`` rows.
"""

from __future__ import annotations

import math
from typing import Any, Callable

from ...solvers import Solution
from ...solvers.messages import Message
from ..choose.comparisons import SweepTable
from ..choose.result import Result
from ..choose.solving import Answer
from ..explain.proof import room_to_improve
from ..explain.terms import value_name, value_noun
from ..labels import with_labels
from ..locate.survey import Survey
from ..measures import Length
from ..options import Options
from ..result_table import Table
from ..wording import at_most_higher
from . import tables
from .listing_builder import Listing, ListingBuilder

PROVEN = "proven best"
LONGEST_NAMES = 110  # letters, for the names of all sites of one plan in a trade-off


def sites(result: Result, table: Table, most: int) -> Listing:
    """Return the listing of the new sites."""
    options = result.options
    builder = _builder(table, most, options)
    builder.add_counts("No.", "site_no")
    builder.add_texts("Name", map(result.survey.candidates.places.name, builder.source_rows))
    for title, values in result.columns.items():
        is_the_value = title.lower() == (options.value or "").lower()
        if not is_the_value:  # which has its own column
            builder.add_attribute(title, values)
    if result.survey.has_demand:
        builder.add_amounts("Newly served", "site_value")
        is_whole = result.survey.demand_points.is_whole
        builder.add_shares("Of all demand" if is_whole else "Of nearby demand", "demand_share")
    else:
        builder.add_amounts(_capitalised(value_name(options)), "site_value")
    builder.add_lengths("At", "chainage_m")
    builder.add_lengths("Offset", "offset_m")
    builder.add_distances(_short_cost_title(options), "cost")

    is_closest = [result.is_for_spread and flag for flag in builder.values("bottleneck")]
    builder.add_texts("Note", map(_site_note, is_closest, builder.values("required")))
    marked = tuple(row for row, flag in enumerate(is_closest) if flag)
    return builder.listing()._replace(marked=marked)


def existing(result: Result, table: Table, most: int) -> Listing:
    """Return the listing of the existing sites that count, in the order of their numbers."""
    counted_rows = [row for part in result.parts for row in part.eligible.existing.tolist()]
    names = map(result.survey.existing.places.name, counted_rows[:most])
    title = _short_cost_title(result.options)

    builder = _builder(table.only(counted_rows), most, result.options)
    builder.add_texts("No.", builder.values("site_no"), is_number=True)
    builder.add_texts("Name", names)
    builder.add_lengths("At", "chainage_m")
    builder.add_lengths("Offset", "offset_m")
    builder.add_distances(f"{title} before,", "cost_before")
    builder.add_distances(f"{title} after,", "cost_after")
    builder.add_amounts("Served before", "demand_before")
    builder.add_amounts("Lost to new sites", "demand_lost")
    return builder.listing()


def replacements(result: Result, table: Table, most: int) -> Listing:
    """Return the listing of the candidates that could take the place of a site."""
    candidates = result.survey.candidates
    builder = _builder(table, most, result.options)
    replaced_rows = [result.rows[site_no - 1] for site_no in builder.values("replaces")]

    builder.add_counts("Site", "replaces")
    builder.add_texts("Now", map(candidates.places.name, replaced_rows))
    builder.add_texts("Could be", map(candidates.label, builder.source_rows))
    builder.add_distances("Shift", "shift")
    if result.options.way.is_one_line:
        shifts = builder.values(result.measure.field("shift"))
        builder.add_texts("Direction", map(_direction, shifts))
    builder.add_amounts("Total then", "total_value")
    builder.add_distances("Spread then,", "objective")
    return builder.listing()


def gaps(table: Table, options: Options, most: int) -> Listing:
    """Return the listing of the stretches of route that no site can serve."""
    builder = _builder(table, most, options)
    builder.add_lengths("From", "from_m")
    builder.add_lengths("To", "to_m")
    builder.add_lengths("Length", "length_m")
    if options.measure == "time":
        builder.add_distances("Time", "length")
    return builder.listing()


def summary(result: Result, table: Table) -> Listing:
    """Return the main figures of a plan, with one row for each corridor."""
    options = result.options
    builder = _builder(table, len(table), options)
    builder.add_counts("New sites", "k")
    builder.add_amounts(_capitalised(value_noun(options)), "total_value")
    builder.add_shares("Demand served before", "share_before")
    builder.add_shares("Demand served after", "share_after")
    builder.add_distances("Closest two sites,", "min_gap")
    if options.c > 1:  # with c = 1, the spread is the distance of the closest two
        builder.add_distances("Spread,", "objective")
    builder.add_distances("Widest possible,", "widest")
    builder.add_lengths(f"Length of the {options.way.lines_noun},", "route_length_m")

    builder.add_texts("Status", [_corridor_status(result, answer) for answer in result.answers])
    return builder.listing()


def located(survey: Survey, most: int) -> Listing:
    """Return the listing of where each point lies along the route."""
    units = survey.surface.units
    builder = ListingBuilder(tables.located(survey), most, Length(units), units)
    builder.add_texts("Point", map(survey.candidates.label, builder.source_rows))
    builder.add_lengths("At", "chainage_m")
    builder.add_lengths("Offset", "offset_m")
    builder.add_texts("Side", builder.values("side"))
    return builder.listing()


def plans(
    table: Table, options: Options, most: int, write_error: Callable[[Message], str] = with_labels
) -> Listing:
    """Return the listing of a sweep or a trade-off, with one row for each plan.

    A row that has no plan gives the reason. ``write_error`` turns that error into text.
    """
    # A trade-off's distances are rounded down, so that each can be given back as min_cost.
    is_tradeoff = "sites" in table.columns
    builder = _builder(table, most, options)
    builder.add_counts("k", "k")
    builder.add_amounts(_capitalised(value_noun(options)), "total_value")
    builder.add_distances("Spread", "objective", round_down=is_tradeoff)
    if options.c > 1:  # with c = 1, the spread is the distance of the closest pair
        builder.add_distances("Closest pair", "min_gap", round_down=is_tradeoff)

    errors = table.errors if isinstance(table, SweepTable) else [None] * len(table)
    statuses = []
    for row, error in zip(table.only(slice(most)).records(), errors):
        statuses.append(_plan_status(row, options) if error is None else write_error(error))
    builder.add_texts("Status", statuses)
    if is_tradeoff:
        builder.add_texts("Sites", map(_first_names, builder.values("names")))
    return builder.listing()


def _builder(table: Table, most: int, options: Options) -> ListingBuilder:
    return ListingBuilder(table, most, options.measured_by, options.units)


def _short_cost_title(options: Options) -> str:
    """Return the title of a column of costs, short enough for the QGIS panel."""
    if options.c == 1:
        return "To nearest"
    return f"To {options.c} nearest, summed"


def _site_note(is_closest: bool, is_required: bool | None) -> str:
    """Return the words that mark a site as one of the closest, or as forced in."""
    words = []
    if is_closest:
        words.append("closest")
    if is_required:
        words.append("required")
    return ", ".join(words)


def _direction(shift: float) -> str:
    """Return the direction of a move along the route, or nothing if there is no move."""
    if not shift:
        return ""
    return "back" if shift < 0 else "forward"


def _corridor_status(result: Result, answer: Answer) -> str:
    """Return whether a corridor's plan is proven best, or why the corridor has no plan."""
    if not isinstance(answer, Solution):
        return with_labels(answer.message)
    if answer.optimal:
        return PROVEN
    if result.evaluated:
        return "as given"
    return room_to_improve(answer, result.options)


def _plan_status(row: dict[str, Any], options: Options) -> str:
    """Return whether a plan of a sweep or a trade-off is proven, or how much better one may be."""
    if row["optimal"]:
        return PROVEN
    if "total_value" in row:
        found = row["total_value"]
        bound = row["value_bound"]
    else:
        field = options.measured_by.field
        found = row[field("objective")]
        bound = row[field("upper_bound")]
    if found is None or bound is None or not 0 < found < bound < math.inf:
        return "not proven best"
    return f"the best possible is {at_most_higher(found, bound)}"


def _first_names(names: str) -> str:
    """Shorten a list of names, which are joined by semicolons, to the whole names that fit."""
    if len(names) <= LONGEST_NAMES:
        return names
    whole_names, _, _ = names[:LONGEST_NAMES].rpartition(";")
    return f"{whole_names}; …"


def _capitalised(text: str) -> str:
    """Return the text with a capital first letter. Unlike ``str.capitalize``, keep the rest."""
    return text[:1].upper() + text[1:]
