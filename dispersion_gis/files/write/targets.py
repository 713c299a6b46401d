"""Check, before the work is done, that a job can write its files. This needs no GeoPandas."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from ...engine.write import geopackage, staging
from ...solvers.errors import OutputError

SPREADSHEETS = (".csv", ".xlsx")
PICTURES = (".png", ".svg", ".pdf")
FOR_PLAN = (".gpkg", ".html", *SPREADSHEETS, *PICTURES)
FOR_LOCATED = (".gpkg", *SPREADSHEETS)
FOR_PLANS = (".html", *SPREADSHEETS, *PICTURES)  # for a sweep or a trade-off


def check_kind(path: Path, allowed: Sequence[str]) -> None:
    """Refuse a path that has none of the allowed endings, or where no file can be written."""
    if path.suffix.lower() not in allowed:
        raise OutputError(f"Cannot write {path}: its name must end in one of {', '.join(allowed)}.")
    staging.check_place(path)


def check_target(
    path: Path, layers: Iterable[str], *, overwrite: bool, inputs: staging.Inputs
) -> None:
    """Refuse to replace an input, or an earlier result unless ``overwrite`` is set.

    ``layers`` are the names of the layers that would be written into a GeoPackage.
    """
    if path.suffix.lower() == ".gpkg":
        geopackage.check(path, layers, overwrite=overwrite, inputs=inputs)
    else:
        staging.check_file(path, overwrite=overwrite, inputs=inputs)
