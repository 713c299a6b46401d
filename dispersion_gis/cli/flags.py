"""Command-line flags, made from the declared options."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..engine.options import CHOICES, Options, Spec
from ..files.read.file_options import FileOptions


class _HomePath(click.Path):
    """The shells of Windows leave ~ to the program."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(value)
        return super().convert(path.expanduser() if path.parts[:1] == ("~",) else path, param, ctx)


PATH = _HomePath(path_type=Path, readable=False)
METAVARS = {
    "k": "N", "count": "N", "count from 0": "N", "counts": "A..B", "distance": "DISTANCE",
    "seconds": "SECONDS", "point": "LON,LAT", "points": "LON,LAT", "ids": "ID",
    "route column": "NAME", "column": "NAME", "filter": "SQL", "text": "NAME", "crs": "CRS",
    "layers": "NAME",
    "floor": "DISTANCE|N%", "columns": "NAME,NAME", "value": "NAME|SQL",
    "demand column": "NAME|SQL",
    **{kind: "|".join(choices) for kind, choices in CHOICES.items()},
}  # fmt: skip


TOPICS = {spec.name: spec.topic for spec in (*Options.specs(), *FileOptions.specs())}
TOPICS["demand"] = TOPICS["value"]


class Command(click.Command):
    """Its help starts with an example, the epilog, and lists the flags under their topics."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        formatter.write(f"\nExample:\n  {self.epilog}\n")
        topics: dict[str, list[tuple[str, str]]] = {TOPICS["k"]: [], TOPICS["value"]: []}
        for flag in self.get_params(ctx):
            if isinstance(flag, click.Option) and (record := flag.get_help_record(ctx)):
                topics.setdefault(TOPICS.get(str(flag.name), "Files"), []).append(record)
        for topic in filter(topics.get, topics):
            with formatter.section(topic):
                formatter.write_dl(topics[topic])

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        formatter.write("\nA DISTANCE is in metres, or has a unit: 50km, 3mi, 500ft.\n")


def declared_flags(kind: str) -> list[click.Parameter]:
    return [_flag(spec) for spec in (*Options.specs(kind), *FileOptions.specs(kind))]


def given(keywords: dict[str, Any]) -> dict[str, Any]:
    """Less the flags that were not typed, so that the declared defaults apply."""
    return {name: value for name, value in keywords.items() if value is not None and value != ()}


def _once(_context: click.Context, flag: click.Parameter, values: tuple[Any, ...]) -> Any:
    """For files and filters, where letting the last one win would drop data in silence."""
    if len(set(values)) > 1:
        remedy = "Join the filters with AND or OR" if flag.metavar == "SQL" else "Give one file"
        raise click.UsageError(f"{flag.opts[0]} is given {len(values)} times. {remedy}.")
    return values[0] if values else None


def file_flag(name: str, about: str, metavar: str = "FILE") -> click.Option:
    return click.Option(
        [name], type=PATH, multiple=True, callback=_once, metavar=metavar, help=about
    )


def _flag(spec: Spec) -> click.Option:
    name = spec.name.replace("_", "-")
    if spec.kind == "flag":
        return click.Option([f"--{name}"], is_flag=True, help=spec.help)
    if spec.kind == "yes or no":
        return click.Option([f"--{name}/--no-{name}"], default=None, help=spec.help)
    repeats = spec.kind in ("points", "ids", "layers")
    about = spec.help + (" May be repeated." if repeats else "")
    if spec.default:
        about += f" Default: {spec.default}{' m' if spec.kind == 'distance' else ''}."
    return click.Option(
        [f"-{name}" if len(name) == 1 else f"--{name}"],
        type=float if spec.kind == "seconds" else str,
        multiple=repeats or spec.kind == "filter",
        callback=_once if spec.kind == "filter" else None,
        metavar="TEXT" if spec.name in ("title", "date") else METAVARS[spec.kind],
        help=about,
    )
