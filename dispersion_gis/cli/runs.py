"""What each command does: check the outputs, run the job, write, print."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..engine import parsing, sample
from ..engine.draw.charts import draw_sweep
from ..engine.progress import Monitor
from ..engine.wording import cost_meaning, counted
from ..engine.write import listing, staging
from ..files.write import targets
from ..files.write.formats import flat, spreadsheet_bytes, write_geopackage
from ..job import Job
from ..plan import Plan
from ..solvers.errors import InputError, OutputError
from . import terminal
from .terminal import MOST_ROWS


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
        roles = ("route", "candidates", "existing", "sites")
        inputs = {role: self._keywords.pop(role, None) for role in roles}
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
        result, tables = made._result, made._output.tables
        terminal.show(listing.sites(result, tables["sites"], MOST_ROWS))
        if any(len(part.eligible.existing) for part in result.parts):
            terminal.show(listing.existing(result, tables["existing"], MOST_ROWS))
        if "sweep" in tables:
            terminal.show(listing.sweep(tables["sweep"], MOST_ROWS))
        terminal.say(result.headline(), bold=True)
        terminal.say(result.explanation())
    run.finish(made.warnings)


def sweep(keywords: dict[str, Any]) -> None:
    run = _Run(keywords)
    with terminal.running() as monitor:
        ks = parsing.counts(keywords.pop("k"), "k")
        table, warnings = run.start("sweep", targets.FOR_SWEEP, [], monitor).sweep(ks)
        for path in run.paths:
            if path.suffix.lower() in targets.SPREADSHEETS:
                content = spreadsheet_bytes(path, pd.DataFrame(table.columns), "sweep")
            else:
                from ..display.figure import picture_bytes

                content = picture_bytes([draw_sweep(table)], path.suffix)
            staging.write_bytes(path, content)
    if run.as_json:
        terminal.print_json({"sweep": table.records(), "warnings": warnings})
    else:
        terminal.show(listing.sweep(table, most=len(table)))
        terminal.say(cost_meaning(int(keywords.get("c", 1))))
    run.finish(warnings)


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
                staging.write_bytes(path, spreadsheet_bytes(path, frame, "located"))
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
        terminal.say(f"{located} located along {survey.length / 1000:,.1f} km of route.", bold=True)
    run.finish(warnings)


def demo(folder: Path) -> None:
    with terminal.running():
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"Cannot create {folder}: {error.strerror}. Name another.") from None
        for name in (sample.ROUTE, sample.TOWNS, sample.CREDITS):
            if not (folder / name).exists():  # a copy that the user has edited stays
                staging.write_bytes(folder / name, (sample.FOLDER / name).read_bytes())
    inputs = {"route": folder / sample.ROUTE, "candidates": folder / sample.TOWNS}
    outputs = [folder / f"danube_plan{ending}" for ending in (".gpkg", ".png", ".html")]
    plan("select", {**inputs, **sample.OPTIONS, "output": outputs, "overwrite": True})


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
    if "sweep" in tables:
        document["sweep"] = tables["sweep"].records()
    return document
