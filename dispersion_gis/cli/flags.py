"""Command-line flags, made from the declared options."""

from __future__ import annotations

from typing import Any

import click

from ..files.reading import Reading
from ..planning.options import Options, Spec
from ..solvers.api import METHODS

METAVARS = {
    "k": "N", "count": "N", "count from 0": "N", "counts": "A..B", "distance": "DISTANCE",
    "seconds": "SECONDS", "point": "LON,LAT", "points": "LON,LAT", "ids": "ID",
    "route column": "NAME", "column": "NAME", "filter": "SQL", "text": "NAME", "crs": "CRS",
    "method": "|".join(METHODS),
}  # fmt: skip


def declared_flags(kind: str) -> list[click.Parameter]:
    return [_flag(spec) for spec in (*Options.specs(kind), *Reading.specs(kind))]


def given(keywords: dict[str, Any]) -> dict[str, Any]:
    """Less the flags that were not typed, so that the declared defaults apply."""
    return {name: value for name, value in keywords.items() if value is not None and value != ()}


def _flag(spec: Spec) -> click.Option:
    name = spec.name.replace("_", "-")
    if spec.kind == "flag":
        return click.Option([f"--{name}"], is_flag=True, help=spec.help)
    if spec.kind == "yes or no":
        return click.Option([f"--{name}/--no-{name}"], default=None, help=spec.help)
    repeats = spec.kind in ("points", "ids")
    about = spec.help + (" May be repeated." if repeats else "")
    if spec.default:
        about += f" Default: {spec.default}{' m' if spec.kind == 'distance' else ''}."
    return click.Option(
        [f"-{name}" if len(name) == 1 else f"--{name}"],
        type=float if spec.kind == "seconds" else str,
        multiple=repeats,
        metavar=METAVARS[spec.kind],
        help=about,
    )
