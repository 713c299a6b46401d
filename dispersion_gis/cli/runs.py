"""What each command does: check the outputs, run the job, write, print."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..engine import parsing, sample
from ..engine.choose.result import Result
from ..engine.draw.curves import draw_plans
from ..engine.explain.headline import explanation, headline
from ..engine.explain.terms import spread_meaning
from ..engine.progress import Monitor
from ..engine.wording import counted
from ..engine.write import listing, staging
from ..engine.write.output import Output
from ..engine.write.report import plans_html
from ..engine.write.tables import located as located_table
from ..files.write import targets
from ..files.write.formats import flat, spreadsheet_bytes, write_geopackage
from ..job import Job
from ..plan import Plan
from ..solvers.errors import InputError, OutputError
from ..solvers.messages import with_options
from . import terminal
from .terminal import MOST_ROWS

DEMOS: list[tuple[str, str, dict[str, Any]]] = [
    ("danube_spread", "Nine towns, as far apart as can be", {"min_cost": "100%"}),
    ("danube_plan", "Nine towns, well spread, with the most people", {}),
]


class _Run:
    """Takes the command's own flags out of the keywords, and leaves the declared options."""

    def __init__(self, keywords: dict[str, Any]) -> None:
        self._keywords = keywords
        self.overwrite, self.as_json = (
            keywords.pop(name, False) for name in ("overwrite", "as_json")
        )
        self._report = [keywords.pop("report")] if "report" in keywords else []
        self.paths: list[Path] = list(dict.fromkeys([*keywords.pop("output", ()), *self._report]))

    def start(self, kind: str, endings: Sequence[str], layers: list[str], monitor: Monitor) -> Job:
        for path in self.paths:
            targets.check_kind(path, (".html",) if path in self._report else endings)
        roles = ("route", "candidates", "existing", "demand", "sites")
        inputs = {role: self._keywords.pop(role, None) for role in roles}
        if self._keywords.get("distance") == "straight" and not (
            inputs["candidates"] or "every" in self._keywords
        ):
            inputs["route"], inputs["candidates"] = None, inputs["route"]
        job = Job(kind, inputs, self._keywords, monitor)
        for path in self.paths:
            targets.check_target(path, layers, overwrite=self.overwrite, inputs=job.inputs)
        return job

    def finish(self, warnings: list[str]) -> None:
        terminal.warn(warnings)
        if self.paths:
            terminal.say(f"Wrote {', '.join(map(str, self.paths))}", aside=True)


def plan(kind: str, keywords: dict[str, Any]) -> None:
    run, ids = _Run(keywords), keywords.pop("site", ())
    layers = ["sites", "candidates", "route", "summary", *{"existing", "sweep"} & set(keywords)]
    with terminal.running() as monitor:
        if ids and "sites" in keywords:
            raise InputError("Give the sites either with --sites or with --site, not with both.")
        job = run.start(kind, targets.FOR_PLAN, layers, monitor)
        made = job.select() if kind == "select" else job.evaluate(ids)
        for path in run.paths:
            made._write(path, run.overwrite, monitor)
    if run.as_json:
        terminal.print_json(_as_document(made))
    else:
        _print(made._result, made._output)
    run.finish(made.warnings)


def _print(result: Result, output: Output) -> None:
    tables, options = output.tables, result.options
    terminal.show(listing.sites(result, tables["sites"], MOST_ROWS))
    if result.existing_count:
        terminal.show(listing.existing(result, tables["existing"], MOST_ROWS))
    for name in ("sweep", "tradeoff"):
        if name in tables:
            terminal.show(listing.plans(tables[name], options, MOST_ROWS, str))
    terminal.say(headline(result), bold=True)
    terminal.say(with_options(explanation(result)))
    terminal.keep_with_result(map(str, output.warnings))


def compare(kind: str, keywords: dict[str, Any]) -> None:
    """A sweep or a trade-off."""
    run = _Run(keywords)
    with terminal.running() as monitor:
        ks = parsing.counts(keywords.pop("k"), "k") if kind == "sweep" else None
        job = run.start(kind, targets.FOR_PLANS, [], monitor)
        frame, output = job.compare(ks)
        table, options = output.tables[kind], job.options
        for path in run.paths:
            if path.suffix.lower() in targets.SPREADSHEETS:
                content = spreadsheet_bytes(path, frame, kind, table.columns)
            elif path.suffix.lower() == ".html":
                content = plans_html(kind, table, options, output.messages).encode(errors="replace")
            else:
                from ..display.figure import picture_bytes

                content = picture_bytes([draw_plans(table, options)], path.suffix)
            staging.write_bytes(path, content)
    if run.as_json:
        terminal.print_json({kind: frame.to_dict("records"), "warnings": output.texts})
    else:
        terminal.show(listing.plans(table, options, len(table), str))
        terminal.say(spread_meaning(options))
    run.finish(output.texts)


def locate(keywords: dict[str, Any]) -> None:
    run = _Run(keywords)
    with terminal.running() as monitor:
        job = run.start("locate", targets.FOR_LOCATED, ["located"], monitor)
        frame, survey, warnings = job.locate()
        for path in run.paths:
            if path.suffix.lower() == ".gpkg":
                layers = {"located": frame}
                write_geopackage(
                    path, layers, overwrite=run.overwrite, inputs=job.inputs, monitor=monitor
                )
            else:
                own_columns = located_table(survey).columns
                staging.write_bytes(path, spreadsheet_bytes(path, frame, "located", own_columns))
    if run.as_json:
        document = {
            "route_length_m": survey.length,
            "points": _records(frame),
            "warnings": warnings,
        }
        terminal.print_json(document)
    else:
        terminal.show(listing.located(survey, most=20))
        located = counted(int(frame["chainage_m"].count()), "point")
        terminal.say(
            f"{located} located along {job.options.length_text(survey.length)} of route.",
            bold=True,
        )
    run.finish(warnings)


def demo(folder: Path) -> None:
    with terminal.running():
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"Cannot create {folder}: {error.strerror}. Name another.") from None
        for name in (sample.ROUTE, sample.TOWNS, sample.STREETS, sample.CAFES, sample.CREDITS):
            if not (folder / name).exists():  # a copy that the user has edited stays
                staging.write_bytes(folder / name, (sample.FOLDER / name).read_bytes())
    inputs = {"route": folder / sample.ROUTE, "candidates": folder / sample.TOWNS}
    for name, heading, options in DEMOS:
        for line in ("", heading, ""):
            terminal.say(line, bold=True)
        outputs = [folder / f"{name}{ending}" for ending in (".gpkg", ".png", ".html")]
        keywords = {**inputs, **sample.OPTIONS, **options, "title": heading}
        plan("select", {**keywords, "output": outputs, "overwrite": True})


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    header, rows = flat(frame)
    return [dict(zip(header, row)) for row in rows]


def _as_document(made: Plan) -> dict[str, Any]:
    result, tables = made._result, made._output.tables
    names = map(result.survey.candidates.places.name, result.rows)
    document = {
        "objective_m": made.objective,
        "upper_bound_m": made.upper_bound,
        "optimal": made.optimal,
        "route_length_m": result.survey.length,
        "sites": [{"name": name, **site} for name, site in zip(names, _records(made.sites))],
        "warnings": made.warnings,
    }
    if result.optimum is not None:
        document["free_objective_m"] = result.optimum.objective
    if result.survey.has_corridors:
        document["corridors"] = tables["summary"].records()
    if result.survey.has_value:
        document |= {"total_value": made.total_value, "value_bound": made.value_bound}
    for name in ("sweep", "gaps"):
        if name in tables:
            document[name] = tables[name].records()
    if made.tradeoff is not None:
        document["tradeoff"] = made.tradeoff.to_dict("records")
    return document
