"""What each command does: check the outputs, run the job, write the files, and print the result."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..engine import parsing
from ..engine.choose.result import Result
from ..engine.draw.curves import draw_plans
from ..engine.explain.facts import facts
from ..engine.explain.headline import headline
from ..engine.explain.terms import spread_meaning
from ..engine.locate.survey import Survey
from ..engine.options import NOUNS, Options
from ..engine.progress import Monitor
from ..engine.ways import WAYS
from ..engine.wording import counted
from ..engine.write import listing, staging, tables
from ..engine.write.output import Output
from ..engine.write.report import COMPARISON_TITLES, plans_html
from ..files.write import targets
from ..files.write.formats import spreadsheet_bytes, write_geopackage
from ..job import Job
from ..solvers.errors import InputError
from ..solvers.messages import Message
from . import documents, terminal
from .watching import watched

MOST_ROWS = 60  # that are printed of each table of a plan
MOST_LOCATED_ROWS = 20


class _CommandLine:
    """The keywords of one command, sorted into input layers, outputs and declared options."""

    def __init__(self, command: str, keywords: dict[str, Any]) -> None:
        self._command = command
        self.options = dict(keywords)
        self.layers = {role: self.options.pop(role, None) for role in NOUNS}
        self._matrix: Path | None = self.options.pop("matrix", None)
        self.overwrite: bool = self.options.pop("overwrite", False)
        self.as_json: bool = self.options.pop("as_json", False)
        self._report: Path | None = self.options.pop("report", None)

        paths = list(self.options.pop("output", ()))
        if self._report is not None:
            paths.append(self._report)
        self.paths: list[Path] = list(dict.fromkeys(paths))

        if self._is_only_file_the_candidates():
            self.layers["candidates"] = self.layers["route"]
            self.layers["route"] = None

    def start_job(self, endings: Sequence[str], new_layers: list[str], monitor: Monitor) -> Job:
        """Read the inputs, and return the job. Raise an error now if an output cannot be written.

        ``endings`` are the allowed kinds of file. ``new_layers`` would be added to a GeoPackage.
        """
        for path in self.paths:
            targets.check_kind(path, (".html",) if path == self._report else endings)
        job = Job(self._command, self.layers, self.options, monitor, self._matrix)
        for path in self.paths:
            targets.check_target(path, new_layers, overwrite=self.overwrite, inputs=job.inputs)
        return job

    def finish(self, messages: Sequence[Message]) -> None:
        """Print the warnings, the notes, and the names of the files that were written."""
        if not self.as_json:
            terminal.repeat_warnings_in_saved_result(messages)
        terminal.print_messages(messages)
        if self.paths:
            terminal.print_aside(f"Wrote {', '.join(map(str, self.paths))}")

    def _is_only_file_the_candidates(self) -> bool:
        """Return whether just one file is given, for a way of measuring that needs no lines."""
        if self.layers["candidates"] is not None or "every" in self.options:
            return False
        if self._matrix is not None:
            return True
        way = WAYS.get(self.options.get("distance", ""))
        return way is not None and not way.follows_lines


def plan(command: str, keywords: dict[str, Any]) -> None:
    """Choose sites ("select") or score the given ones ("evaluate"). Write and print the plan."""
    given = _CommandLine(command, keywords)
    site_ids = given.options.pop("site", ())
    new_layers = ["sites", "candidates", "route", "summary"]
    new_layers += [name for name in ("existing", "sweep") if name in keywords]

    with watched() as monitor:
        if site_ids and given.layers["sites"]:
            raise InputError("Both [[sites]] and [[site]] are given.", "Give only one of them.")
        job = given.start_job(targets.FOR_PLAN, new_layers, monitor)
        new_plan = job.select() if command == "select" else job.evaluate(site_ids)
        for path in given.paths:
            new_plan._write(path, given.overwrite, monitor)

    if given.as_json:
        terminal.print_json(documents.plan_document(new_plan))
    else:
        _print_plan(new_plan._result, new_plan._output)
    given.finish(new_plan._output.messages)


def compare(command: str, keywords: dict[str, Any]) -> None:
    """Compare plans by their k ("sweep") or their spread ("tradeoff"). Write and print them."""
    given = _CommandLine(command, keywords)
    with watched() as monitor:
        values_of_k = None
        if command == "sweep":
            values_of_k = parsing.counts(given.options.pop("k"), "k")
        job = given.start_job(targets.FOR_PLANS, [], monitor)
        frame, output = job.compare(values_of_k)
        for path in given.paths:
            content = _comparison_bytes(path, command, frame, output, job.options)
            staging.write_bytes(path, content)

    if given.as_json:
        terminal.print_json(documents.comparison_document(command, frame, output))
    else:
        table = output.tables[command]
        terminal.print_table(listing.plans(table, job.options, len(table), terminal.with_flags))
        terminal.print_line(spread_meaning(job.options))
    given.finish(output.messages)


def locate(keywords: dict[str, Any]) -> None:
    """Find each point's position along the route. Write and print the table of points."""
    given = _CommandLine("locate", keywords)
    with watched() as monitor:
        job = given.start_job(targets.FOR_LOCATED, ["located"], monitor)
        frame, survey, messages = job.locate()
        for path in given.paths:
            if path.suffix.lower() == ".gpkg":
                layers = {"located": frame}
                write_geopackage(
                    path, layers, overwrite=given.overwrite, inputs=job.inputs, monitor=monitor
                )
            else:
                own_columns = tables.located(survey).columns
                staging.write_bytes(path, spreadsheet_bytes(path, frame, "located", own_columns))

    if given.as_json:
        terminal.print_json(documents.located_document(frame, survey.length, messages))
    else:
        _print_located(frame, survey, job.options)
    given.finish(messages)


def _print_plan(result: Result, output: Output) -> None:
    """Print a plan's tables. The headline and the facts come last, so that they stay in view."""
    layers = output.tables
    terminal.print_table(listing.sites(result, layers["sites"], MOST_ROWS))
    if result.existing_count:
        terminal.print_line("Existing sites", bold=True)
        terminal.print_table(listing.existing(result, layers["existing"], MOST_ROWS))
    for name, title in COMPARISON_TITLES.items():
        if name in layers:
            plans = listing.plans(layers[name], result.options, MOST_ROWS, terminal.with_flags)
            terminal.print_line(title, bold=True)
            terminal.print_table(plans)
    terminal.print_line(headline(result), bold=True)
    terminal.print_facts(facts(result))


def _print_located(frame: pd.DataFrame, survey: Survey, options: Options) -> None:
    """Print the first located points, and how many there are."""
    terminal.print_table(listing.located(survey, MOST_LOCATED_ROWS))
    points = counted(int(frame["chainage_m"].count()), "point")
    length = options.length_text(survey.length)
    terminal.print_line(f"{points} located along {length} of route.", bold=True)


def _comparison_bytes(
    path: Path, command: str, frame: pd.DataFrame, output: Output, options: Options
) -> bytes:
    """Return the content of a file with a sweep or a trade-off, in the format of its ending."""
    table = output.tables[command]
    ending = path.suffix.lower()
    if ending in targets.SPREADSHEETS:
        return spreadsheet_bytes(path, frame, command, table.columns)
    if ending == ".html":
        return plans_html(command, table, options, output.messages).encode(errors="replace")

    from ..display.figure import picture_bytes  # Matplotlib is slow to import

    return picture_bytes([draw_plans(table, options)], ending)
