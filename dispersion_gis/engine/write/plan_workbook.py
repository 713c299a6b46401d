"""A plan's workbook: the sites, and sheets that say what the plan is and what it rests on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..choose.result import Result
from ..explain.headline import explanation, headline
from ..explain.terms import date_of, title_of
from ..labels import with_labels
from . import listing
from .assumptions import assumptions
from .field_names import safe_names
from .output import Output
from .xlsx import Sheet, workbook_bytes

NUMBER_KINDS = ("k", "count", "count from 0", "seconds")  # of options


def plan_workbook(
    result: Result, output: Output, header: Sequence[str], rows: Sequence[Sequence[Any]]
) -> bytes:
    """``header`` and ``rows`` are the layer of sites, with the user's attributes."""
    options, tables = result.options, output.tables
    leading = listing.sites(replace(result, columns={}), tables["sites"], len(rows))
    taken = {name.lower() for name in header}
    names = [f"Site {name.lower()}" if name.lower() in taken else name for name in leading.header]
    warnings = [[with_labels(one)] for one in output.messages] or [["None."]]
    sheets = [
        Sheet(
            "sites",
            [*safe_names(names, header), *header],
            [[*ours, *theirs] for ours, theirs in zip(leading.rows, rows)],
            own_columns=tables["sites"].columns,
        ),
        Sheet("summary", [title_of(options), date_of(options)], _summary(result, output), True),
        Sheet("assumptions", ["Assumption", "Setting"], _assumptions(result, output), True),
        Sheet("warnings", ["Warning"], warnings, True),
    ]
    for name in ("gaps", "tradeoff", "sweep"):
        if len(tables.get(name, ())):
            make = listing.gaps if name == "gaps" else listing.plans
            shown = make(tables[name], options, len(tables[name]))
            sheets.append(Sheet(name, shown.header, shown.rows))
    return workbook_bytes(sheets)


def _assumptions(result: Result, output: Output) -> list[list[Any]]:
    """Return the rows of the assumptions, with counts and seconds as numbers."""
    options = result.options
    numbers = {}
    for spec in options.specs():
        value = getattr(options, spec.name)
        if spec.kind in NUMBER_KINDS and isinstance(value, (int, float)) and math.isfinite(value):
            numbers[spec.label] = value
    rows = assumptions(result, output).rows
    return [[label, numbers.get(label, setting)] for label, setting in rows]


def _summary(result: Result, output: Output) -> list[list[str]]:
    figures = listing.summary(result, output.tables["summary"])
    return [
        ["Result", with_labels(headline(result))],
        ["How to read it", with_labels(explanation(result))],
        *(["Take note", with_labels(caution)] for caution in output.warnings),
        *(list(pair) for row in figures.rows for pair in [("", ""), *zip(figures.header, row)]),
    ]
