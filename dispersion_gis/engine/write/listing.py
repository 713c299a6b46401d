"""The short tables that people read: in the terminal, a notebook, the dialog and the report."""

from __future__ import annotations

from html import escape
from typing import Any, Callable, NamedTuple

from ..choose.result import Result
from ..locate.survey import Survey
from ..read.layers import Table
from . import tables


class Listing(NamedTuple):
    header: list[str]
    is_number: list[bool]
    rows: list[list[str]]
    more: int  # rows that are not shown

    def html(self) -> str:
        def row(tag: str, cells: list[str]) -> str:
            sides = ("right" if number else "left" for number in self.is_number)
            parts = (
                f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
                for cell, side in zip(cells, sides)
            )
            return f"<tr>{''.join(parts)}</tr>"

        body = "".join(row("td", cells) for cells in self.rows)
        table = f"<table><thead>{row('th', self.header)}</thead><tbody>{body}</tbody></table>"
        return table + (f"<p>And {self.more:,} more rows.</p>" if self.more else "")


Record = dict[str, Any]
Column = tuple[str, bool, Callable[[Record], Any]]


def sites(result: Result, table: Table, most: int) -> Listing:
    name = result.survey.candidates.places.name
    return _listing(
        table,
        most,
        ("No.", True, lambda site: site["site_no"]),
        ("Name", False, lambda site: name(site["row"])),
        _km("At km", "chainage_m", table),
        _km("Offset km", "offset_m", table),
        _km("Cost km", "cost_m", table),
        (
            "Note",
            False,
            lambda site: ", ".join(n for n in ("bottleneck", "required") if site.get(n)),
        ),
    )


def existing(result: Result, table: Table, most: int) -> Listing:
    name = result.survey.existing.places.name
    numbered = [(row, number) for row, number in enumerate(table.columns["site_no"]) if number]
    rows = [row for row, _ in sorted(numbered, key=lambda pair: int(pair[1][1:]))]
    counted = Table({key: column[rows] for key, column in table.columns.items()})
    return _listing(
        counted,
        most,
        ("No.", True, lambda site: site["site_no"]),
        ("Name", False, lambda site: name(rows[site["row"]])),
        _km("At km", "chainage_m", counted),
        _km("Cost before, km", "cost_before_m", counted),
        _km("Cost after, km", "cost_after_m", counted),
    )


def replacements(result: Result, table: Table, most: int) -> Listing:
    name = result.survey.candidates.places.name
    return _listing(
        table,
        most,
        ("Site", True, lambda swap: swap["replaces"]),
        ("Now", False, lambda swap: name(result.rows[swap["replaces"] - 1])),
        ("Could be", False, lambda swap: result.survey.candidates.label(swap["row"])),
        _km("Shift km", "shift_m", table),
        _km("Smallest cost then, km", "objective_m", table),
    )


def located(survey: Survey, most: int) -> Listing:
    table = tables.located(survey)
    return _listing(
        table,
        most,
        ("Point", False, lambda point: survey.candidates.label(point["row"])),
        _km("At km", "chainage_m", table),
        _km("Offset km", "offset_m", table),
        ("Side", False, lambda point: point["side"] or ""),
    )


def sweep(table: Table, most: int) -> Listing:
    return _listing(
        table,
        most,
        ("k", True, lambda row: row["k"]),
        _km("Smallest cost km", "objective_m", table),
        _km("Smallest gap km", "min_gap_m", table),
        (
            "Optimal",
            False,
            lambda row: row["note"] or ("proven" if row["optimal"] else "not proven"),
        ),
    )


def _km(label: str, column: str, table: Table) -> Column:
    decimals = 1 if (abs(table.columns[column]) >= 10_000).any() else 3

    def text(record: Record) -> str:
        return "" if record[column] is None else f"{record[column] / 1000:,.{decimals}f}"

    return label, True, text


def _listing(table: Table, most: int, *columns: Column) -> Listing:
    """A column that would be blank is left out."""
    if "route_id" in table.columns:
        columns = (("Corridor", False, lambda record: record["route_id"]), *columns)
    records = Table({name: column[:most] for name, column in table.columns.items()}).records()
    for at, record in enumerate(records):
        record["row"] = at if table.rows is None else int(table.rows[at])
    cells = [[str(value(record)) for record in records] for _, _, value in columns]
    shown = [at for at, column in enumerate(cells) if any(column)]
    return Listing(
        [columns[at][0] for at in shown],
        [columns[at][1] for at in shown],
        [list(row) for row in zip(*(cells[at] for at in shown))],
        len(table) - len(records),
    )
