"""The short tables that people read: in the terminal, a notebook, the panel and the report."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from html import escape
from typing import Any, Callable, NamedTuple

import numpy as np

from ..choose.result import Result
from ..explain.terms import value_name, value_noun
from ..labels import with_labels
from ..locate.survey import Survey
from ..options import Options
from ..read.columns import id_text
from ..read.layers import Table
from ..wording import UNITS, number, share_text
from . import tables

LONGEST_NAMES = 110  # letters, for the sites of one plan in a trade-off
MOST_DECIMALS = 6  # for a small amount among large ones
IDS = re.compile(r"(?i)(id|no|nr|code|zip|plz|fips|ref|phone)\b")


class Figure(str):
    """A number as people read it. A workbook takes its ``value``, and shows it in this ``form``."""

    value: float
    form: str

    @classmethod
    def of(cls, value: float, decimals: int, grouped: bool = True) -> Figure:
        figure = cls(number(value, f"{',' * grouped}.{decimals}f"))
        figure.value = round(value, decimals) if decimals else round(value)
        figure.form = ("#,##0" if grouped else "0") + ("." + "0" * decimals) * bool(decimals)
        return figure


class Listing(NamedTuple):
    header: list[str]
    is_number: list[bool]
    rows: list[list[str]]
    more: int  # rows that are not shown

    def html(self) -> str:
        def row(tag: str, cells: list[str]) -> str:
            sides = ("right" if is_number else "left" for is_number in self.is_number)
            parts = (
                f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
                for cell, side in zip(cells, sides)
            )
            return f"<tr>{''.join(parts)}</tr>"

        body = "".join(row("td", cells) for cells in self.rows)
        table = f"<table><thead>{row('th', self.header)}</thead><tbody>{body}</tbody></table>"
        return table + (f"<p>And {number(self.more)} more rows.</p>" if self.more else "")


Record = dict[str, Any]
Column = tuple[str, bool, Callable[[Record], Any]]


def sites(result: Result, table: Table, most: int) -> Listing:
    name, of = result.survey.candidates.places.name, _Columns(table, result.options.units)
    worth = _capital(value_name(result.options))
    shown = (result.options.value or "").lower()
    chosen = [pair for pair in result.columns.items() if pair[0].lower() != shown]
    return of.listing(
        most,
        ("No.", True, lambda site: site["site_no"]),
        ("Name", False, lambda site: name(site["row"])),
        *(of.attribute(label, values) for label, values in chosen),
        of.amount("Newly served" if result.survey.has_demand else worth, "site_value"),
        of.share("Of all demand", "demand_share"),
        of.distance("At", "chainage_m"),
        of.distance("Offset", "offset_m"),
        of.distance("Cost", "cost_m"),
        ("Note", False, lambda site: ", ".join(filter(site.get, ("bottleneck", "required")))),
    )


def existing(result: Result, table: Table, most: int) -> Listing:
    name = result.survey.existing.places.name
    numbered = [(row, label) for row, label in enumerate(table.columns["site_no"]) if label]
    rows = [row for row, _ in sorted(numbered, key=lambda pair: int(pair[1][1:]))]
    of = _Columns(table.only(rows), result.options.units)
    return of.listing(
        most,
        ("No.", True, lambda site: site["site_no"]),
        ("Name", False, lambda site: name(rows[site["row"]])),
        of.distance("At", "chainage_m"),
        of.distance("Offset", "offset_m"),
        of.distance("Cost before,", "cost_before_m"),
        of.distance("Cost after,", "cost_after_m"),
        of.amount("Served before", "demand_before"),
        of.amount("Lost to new sites", "demand_lost"),
    )


def replacements(result: Result, table: Table, most: int) -> Listing:
    name, of = result.survey.candidates.places.name, _Columns(table, result.options.units)

    def direction(swap: Record) -> str:
        if result.options.distance != "route" or not swap["shift_m"]:
            return ""
        return "back" if swap["shift_m"] < 0 else "forward"

    return of.listing(
        most,
        ("Site", True, lambda swap: swap["replaces"]),
        ("Now", False, lambda swap: name(result.rows[swap["replaces"] - 1])),
        ("Could be", False, lambda swap: result.survey.candidates.label(swap["row"])),
        of.distance("Shift", "shift_m"),
        ("Direction", False, direction),
        of.amount("Total then", "total_value"),
        of.distance("Smallest cost then,", "objective_m"),
    )


def gaps(table: Table, options: Options, most: int) -> Listing:
    of = _Columns(table, options.units)
    spans = (("From", "from_m"), ("To", "to_m"), ("Length", "length_m"))
    return of.listing(most, *(of.distance(*span) for span in spans))


def summary(result: Result, table: Table) -> Listing:
    """A row for each corridor."""
    of, noun = _Columns(table, result.options.units), value_noun(result.options)
    return of.listing(
        len(table),
        ("New sites", True, lambda row: row["k"]),
        of.amount(_capital(noun), "total_value"),
        of.share("Demand served before", "share_before"),
        of.share("Demand served after", "share_after"),
        of.distance("Closest two sites,", "min_gap_m"),
        of.distance("Smallest cost,", "objective_m" if result.options.c > 1 else ""),
        of.distance("Widest possible,", "widest_m"),
        of.distance(f"Length of the {result.options.way.lines_noun},", "route_length_m"),
        ("Optimal", False, lambda row: with_labels(row["error"] or _proof(row))),
    )


def _proof(row: Record) -> str:
    return row.get("note") or ("proven" if row["optimal"] else "not proven")


def located(survey: Survey, most: int) -> Listing:
    of = _Columns(tables.located(survey), survey.surface.units)
    return of.listing(
        most,
        ("Point", False, lambda point: survey.candidates.label(point["row"])),
        of.distance("At", "chainage_m"),
        of.distance("Offset", "offset_m"),
        ("Side", False, lambda point: point["side"] or ""),
    )


def plans(
    table: Table, options: Options, most: int, worded: Callable[[str], str] = with_labels
) -> Listing:
    """Of a sweep or a trade-off. ``worded`` is applied to the reason why a k has no plan."""

    def names(row: Record) -> str:
        text = row.get("names", "")
        return (
            text if len(text) <= LONGEST_NAMES else f"{text[:LONGEST_NAMES].rpartition(';')[0]}; …"
        )

    of = _Columns(table, options.units)
    is_tradeoff = "sites" in table.columns
    is_twice = options.c == 1 and "total_value" in table.columns  # the gap is then the cost
    return of.listing(
        most,
        ("k", True, lambda row: row.get("k", "")),
        of.amount(_capital(value_noun(options)), "total_value"),
        of.distance("Smallest cost", "" if is_twice else "objective_m", down=is_tradeoff),
        of.distance("Smallest gap", "min_gap_m", down=is_tradeoff),
        ("Optimal", False, lambda row: worded(_proof(row))),
        ("Sites", False, names),
    )


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    return Figure.of(cell, 0, grouped=False)


def _decimals(amounts: Any) -> int:
    """Return how many decimals show four digits of the largest amount, and two of one below 1.

    Decimals that every amount can do without are left off.

    >>> _decimals([1500.25, 30.5]), _decimals([1500, 0.4]), _decimals([2.5, 3])
    (0, 1, 1)
    """
    known = np.abs(np.asarray(amounts, dtype=float))
    known = known[np.isfinite(known) & (known > 0)]
    if not len(known):
        return 0
    most = max(0, 3 - int(np.floor(np.log10(known.max()))))
    if known.min() < 1:
        for_smallest = 1 - int(np.floor(np.log10(known.min())))
        most = max(most, min(for_smallest, MOST_DECIMALS))
    full = known.round(most)
    return next(count for count in range(most + 1) if (known.round(count) == full).all())


class _Columns:
    """Formats for a table's columns. One that it lacks, or that would be blank, is left out."""

    def __init__(self, table: Table, units: str | None) -> None:
        self._table, self._units = table, units or "km"

    def distance(self, label: str, column: str, *, down: bool = False) -> Column:
        """Return a column of distances, without their signs.

        Rounded ``down``, a figure can be given back as a floor that this plan keeps.
        """
        metres = UNITS[self._units]
        decimals = 0 if metres <= 1 else 1 if self._reaches(column, 10 * metres) else 3
        label = f"{label} {self._units}"
        less = down * 0.4999 * 10.0**-decimals

        def figure(length: float) -> Figure:
            return Figure.of(max(abs(length) / metres - less, 0), decimals)

        return self._numbers(label, column, figure)

    def amount(self, label: str, column: str) -> Column:
        decimals = _decimals(self._table.columns.get(column, ()))

        def figure(value: float) -> Figure:
            shown = Figure.of(value, decimals)
            shown.value = value  # the user's own number, so a workbook keeps all of it
            return shown

        return self._numbers(label, column, figure)

    def attribute(self, label: str, values: Sequence[Any]) -> Column:
        """One of the user's own, in full. Years and ids get no separators."""
        shown = [values[row] for row in np.asarray(self._table.rows)]
        known = [one for one in shown if id_text(one)]
        is_number = bool(known) and all(type(one) in (int, float, Decimal) for one in known)
        is_amount = is_number and max(map(abs, known)) >= 10_000 and not IDS.search(label)

        def text(record: Record) -> str:
            value = values[record["row"]]
            if not (is_number and id_text(value)):
                return id_text(value)
            return number(value, "," * is_amount + ("d" if isinstance(value, int) else ".12g"))

        return label, is_number, text

    def share(self, label: str, column: str) -> Column:
        def text(value: float) -> Figure:
            figure = Figure(share_text(value))
            figure.value, figure.form = round(value, 4), "0.0%"
            return figure

        return self._numbers(label, column, text)

    def listing(self, most: int, *columns: Column) -> Listing:
        table = self._table
        columns = (("Corridor", False, lambda record: record.get("route_id", "")), *columns)
        records = table.only(slice(most)).records()
        for at, record in enumerate(records):
            record["row"] = at if table.rows is None else int(table.rows[at])
        cells = [[_text(value(record)) for record in records] for _, _, value in columns]
        shown = [at for at, column in enumerate(cells) if any(column)]
        return Listing(
            [columns[at][0] for at in shown],
            [columns[at][1] for at in shown],
            [list(row) for row in zip(*(cells[at] for at in shown))],
            len(table) - len(records),
        )

    def _reaches(self, column: str, size: float) -> bool:
        return bool((np.abs(self._table.columns.get(column, 0)) >= size).any())

    @staticmethod
    def _numbers(label: str, column: str, text: Callable[[float], str]) -> Column:
        return (
            label,
            True,
            lambda record: "" if record.get(column) is None else text(record[column]),
        )
