"""The command ``demo``: copy the samples to a folder, and make two plans for the Danube."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..engine import sample
from ..engine.write import staging
from ..solvers.errors import OutputError
from . import runs, terminal
from .watching import watched

SAMPLE_FILES = (sample.ROUTE, sample.TOWNS, sample.STREETS, sample.CAFES, sample.CREDITS)
ENDINGS = (".gpkg", ".png", ".html")
# The options of each plan beside those of the sample, by the name of the plan's files.
PLANS: dict[str, dict[str, Any]] = {
    "danube_spread": {"title": "Nine towns, as far apart as can be", "min_cost": "100%"},
    "danube_plan": {"title": "Nine towns, well spread, with the most people"},
}


def run_demo(folder: Path) -> None:
    """Copy the samples, and then print and write each plan. Earlier results are replaced."""
    with watched():
        _copy_samples(folder)
    for name, options in PLANS.items():
        terminal.print_line()
        terminal.print_line(options["title"], bold=True)
        terminal.print_line()
        keywords = {
            "route": folder / sample.ROUTE,
            "candidates": folder / sample.TOWNS,
            "output": [folder / f"{name}{ending}" for ending in ENDINGS],
            "overwrite": True,
            **sample.OPTIONS,
            **options,
        }
        runs.plan("select", keywords)


def _copy_samples(folder: Path) -> None:
    """Copy the sample files that a folder lacks. The user may have edited those that it has."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"Cannot create {folder}: {error.strerror}."
        raise OutputError(cause, "Name another folder.") from None
    for name in SAMPLE_FILES:
        if not (folder / name).exists():
            staging.write_bytes(folder / name, (sample.FOLDER / name).read_bytes())
