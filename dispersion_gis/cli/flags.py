"""The flags of the commands: how they are made from the declared options, listed and named."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..engine.declaration import CHOICES, Spec
from ..engine.options import Options
from ..files.read.file_options import FileOptions

# What the help shows in place of a flag's value, for each kind of option.
PLACEHOLDERS = {
    "k": "N",
    "count": "N",
    "count from 0": "N",
    "counts": "A..B",
    "distance": "DISTANCE",
    "tolerance": "DISTANCE",
    "spacing": "DISTANCE|TIME",
    "speed": "NAME|SPEED",
    "floor": "DISTANCE|TIME|N%",
    "seconds": "SECONDS",
    "point": "LON,LAT",
    "points": "LON,LAT",
    "ids": "ID",
    "column": "NAME",
    "route column": "NAME",
    "columns": "NAME,NAME",
    "value": "NAME|SQL",
    "demand column": "NAME|SQL",
    "filter": "SQL",
    "layers": "NAME",
    "text": "NAME",
    "crs": "CRS",
    "unit": "UNIT",
    **{kind: "|".join(choices) for kind, choices in CHOICES.items()},
}
REPEATABLE_KINDS = ("points", "ids", "layers")
ARGUMENTS = ("route", "candidates")  # these are given by their position, and have no flag

# The heading under which the help lists each flag.
TOPICS = {spec.name: spec.topic for spec in (*Options.specs(), *FileOptions.specs())}
TOPICS["demand"] = TOPICS["value"]
TOPICS["matrix"] = TOPICS["matrix_unit"]
FIRST_TOPICS = (TOPICS["k"], TOPICS["value"])
TOPIC_OF_OTHER_FLAGS = "Files"


class _HomePath(click.Path):
    """A path in which a leading ~ is the home folder. The shells of Windows do not expand it."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(value)
        if path.parts and path.parts[0] == "~":
            path = path.expanduser()
        return super().convert(path, param, ctx)


PATH = _HomePath(path_type=Path, readable=False)


class CommandWithTopics(click.Command):
    """A command whose help lists the flags by topic. Its ``epilog`` is the example above them."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the example, and then each topic with its flags."""
        formatter.write(f"\nExample:\n  {self.epilog}\n")

        by_topic: dict[str, list[tuple[str, str]]] = {topic: [] for topic in FIRST_TOPICS}
        for parameter in self.get_params(ctx):
            help_line = parameter.get_help_record(ctx)
            if isinstance(parameter, click.Option) and help_line:
                topic = TOPICS.get(str(parameter.name), TOPIC_OF_OTHER_FLAGS)
                by_topic.setdefault(topic, []).append(help_line)

        for topic, help_lines in by_topic.items():
            if help_lines:
                with formatter.section(topic):
                    formatter.write_dl(help_lines)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        formatter.write("\nA DISTANCE is in metres, or has a unit: 50km, 3mi, 500ft.\n")


def as_flag(name: str, value: str | None = None) -> str:
    """Write an option as it is typed on the command line. ``value`` is as Python writes it.

    >>> as_flag("max_gap"), as_flag("k"), as_flag("distance", '"network"'), as_flag("loop", "False")
    ('--max-gap', '-k', '--distance network', '--no-loop')
    """
    if name in ARGUMENTS:
        return name.upper()
    words = name.replace("_", "-")
    if value == "False":
        return f"--no-{words}"
    flag = f"-{words}" if len(words) == 1 else f"--{words}"
    if value is None or value == "True":
        return flag
    needs_quotes = " " in value
    if not needs_quotes:
        value = value.strip('"')
    return f"{flag} {value}"


def declared_flags(command: str) -> list[click.Parameter]:
    """Return a flag for each declared option that this command takes."""
    specs = [*Options.specs(command), *FileOptions.specs(command)]
    return [_flag_for(spec) for spec in specs]


def file_flag(flag: str, help_text: str, metavar: str = "FILE") -> click.Option:
    """Return a flag that takes one file."""
    return click.Option(
        [flag], type=PATH, multiple=True, callback=_single_value, metavar=metavar, help=help_text
    )


def typed_only(keywords: dict[str, Any]) -> dict[str, Any]:
    """Return Click's keywords without those that have no value, so that our defaults apply."""
    return {name: value for name, value in keywords.items() if value is not None and value != ()}


def _flag_for(spec: Spec) -> click.Option:
    """Return the flag for one declared option. The engine parses its value later."""
    flag = as_flag(spec.name)
    if spec.kind == "flag":
        return click.Option([flag], is_flag=True, help=spec.help)
    if spec.kind == "yes or no":
        negation = as_flag(spec.name, "False")
        return click.Option([f"{flag}/{negation}"], default=None, help=spec.help)

    is_filter = spec.kind == "filter"
    is_free_text = spec.name in ("title", "date")
    return click.Option(
        [flag],
        type=float if spec.kind == "seconds" else str,
        multiple=is_filter or spec.kind in REPEATABLE_KINDS,
        callback=_single_value if is_filter else None,
        metavar="TEXT" if is_free_text else PLACEHOLDERS[spec.kind],
        help=_help_text(spec),
    )


def _help_text(spec: Spec) -> str:
    """Return an option's help, followed by whether it may be repeated, and by its default."""
    text = spec.help
    if spec.kind in REPEATABLE_KINDS:
        text += " May be repeated."
    if spec.default:
        unit = " m" if spec.kind == "distance" else ""
        text += f" Default: {spec.default}{unit}."
    return text


def _single_value(_context: click.Context, flag: click.Parameter, values: tuple[Any, ...]) -> Any:
    """Return the one value of a flag, or raise an error if it was given with different values.

    Click alone would keep the last. For a file or a filter, that would drop data without a word.
    """
    if len(set(values)) > 1:
        remedy = "Join the filters with AND or OR" if flag.metavar == "SQL" else "Give one file"
        raise click.UsageError(f"{flag.opts[0]} is given {len(values)} times. {remedy}.")
    return values[0] if values else None
