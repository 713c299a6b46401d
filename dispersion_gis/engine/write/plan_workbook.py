"""A plan's workbook: the sites, and sheets that say what the plan is and what it rests on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Callable

from ...solvers.messages import Message
from ..choose.result import Result
from ..explain.facts import facts
from ..explain.headline import headline
from ..explain.terms import date_of, title_of
from ..labels import with_labels
from ..options import Options
from . import listing
from .assumptions import assumptions
from .field_names import safe_names
from .listing_builder import Listing
from .output import Output
from .xlsx import Sheet, workbook_bytes

NUMBER_KINDS = ("k", "count", "count from 0", "seconds")  # the kinds of option that are numbers


def plan_workbook(
    result: Result, output: Output, header: Sequence[str], rows: Sequence[Sequence[Any]]
) -> bytes:
    """Return the Excel file of a plan.

    ``header`` and ``rows`` are the layer of sites, with the user's attributes.
    """
    # Programs find a column by its title, so the unit in it must not change with the plan's size.
    options = replace(result.options, units=result.options.units or "km")
    # The user's attributes all follow, so none is repeated among the first columns.
    for_columns = replace(result, options=options, columns={})
    sheets = [
        _sites_sheet(for_columns, output, header, rows),
        _summary_sheet(result, output, listing.summary(for_columns, output.tables["summary"])),
        _assumptions_sheet(result, output),
        _messages_sheet(output),
        *_optional_sheets(for_columns, output),
    ]
    return workbook_bytes(sheets)


def _sites_sheet(
    result: Result, output: Output, header: Sequence[str], rows: Sequence[Sequence[Any]]
) -> Sheet:
    """Return the sheet of sites: the columns that the report shows, and then the whole layer."""
    table = output.tables["sites"]
    shown = listing.sites(result, table, most=len(rows))
    taken = {name.lower() for name in header}
    titles = []
    for title in shown.header:
        titles.append(f"Site {title.lower()}" if title.lower() in taken else title)
    whole_header = [*safe_names(titles, header), *header]
    whole_rows = [[*shown_cells, *fields] for shown_cells, fields in zip(shown.rows, rows)]
    return Sheet("sites", whole_header, whole_rows, own_columns=table.columns)


def _summary_sheet(result: Result, output: Output, figures: Listing) -> Sheet:
    """Return the sheet with the headline, the facts, the warnings and each corridor's figures."""
    rows = [["Result", with_labels(headline(result))]]
    rows += [[fact.label, with_labels(fact.text)] for fact in facts(result)]
    rows += [["Warning", with_labels(warning)] for warning in output.warnings]
    for of_corridor in figures.rows:
        rows.append(["", ""])
        rows += [[title, figure] for title, figure in zip(figures.header, of_corridor)]
    header = [title_of(result.options), date_of(result.options)]
    return Sheet("summary", header, rows, is_prose=True, heading_rows=[0])


def _assumptions_sheet(result: Result, output: Output) -> Sheet:
    """Return the sheet of assumptions, in which counts and seconds are stored as numbers."""
    numbers = {}  # by the label of the option
    for spec in Options.specs():
        value = getattr(result.options, spec.name)
        if spec.kind in NUMBER_KINDS and isinstance(value, (int, float)) and math.isfinite(value):
            numbers[spec.label] = value
    shown = assumptions(result, output)
    rows = [[label, numbers.get(label, text)] for label, text in shown.rows]
    return Sheet("assumptions", shown.header, rows, is_prose=True)


def _messages_sheet(output: Output) -> Sheet:
    """Return the sheet with the warnings, and below them the notes under their own heading."""
    rows = [*_message_rows(output.warnings), [""]]
    notes_heading = len(rows)
    rows += [["Note"], *_message_rows(output.notes)]
    return Sheet("warnings", ["Warning"], rows, is_prose=True, heading_rows=[notes_heading])


def _message_rows(messages: list[Message]) -> list[list[str]]:
    if not messages:
        return [["None."]]
    return [[with_labels(message)] for message in messages]


def _optional_sheets(result: Result, output: Output) -> list[Sheet]:
    """Return a sheet for each further table of the report, if it has rows."""
    listers: dict[str, Callable[..., Listing]] = {
        "existing": partial(listing.existing, result),
        "replacements": partial(listing.replacements, result),
        "gaps": partial(listing.gaps, options=result.options),
        "tradeoff": partial(listing.plans, options=result.options),
        "sweep": partial(listing.plans, options=result.options),
    }
    sheets = []
    for name, make_listing in listers.items():
        table = output.tables.get(name)
        if table is None:
            continue
        shown = make_listing(table, most=len(table))
        if shown.rows:
            sheets.append(Sheet(name, shown.header, shown.rows))
    return sheets
