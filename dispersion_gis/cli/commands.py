"""The commands, with their arguments and their help. ``runs`` does their work.

Each command imports ``runs`` only when it is called. That module loads GeoPandas, which would
make ``--help`` slow.
"""

from __future__ import annotations

import io
import sys
from pathlib import Path
from typing import Any, Callable

import click

from ..files.write import targets
from ..version import VERSION
from .flags import PATH, CommandWithTopics, declared_flags, file_flag, typed_only

Decorator = Callable[[Callable[..., None]], Callable[..., None]]

EXISTING = file_flag(
    "--existing", "Sites that are open already. They count as neighbours, but not towards k."
)
DEMAND = file_flag(
    "--demand",
    "People or jobs to serve: points, areas, a raster, or a table of grid cells.",
)
MATRIX = file_flag(
    "--matrix",
    "A table of times or lengths between the places, long or square, as a routing tool wrote it.",
)
REPORT = file_flag("--report", "Write a report that works offline.", metavar="FILE.html")
SITES = file_flag("--sites", "A file with the sites to score.")
SITE = click.Option(
    ["--site"], multiple=True, metavar="ID", help="A candidate to score. May be repeated."
)
VALUES_OF_K = click.Option(
    ["-k"], required=True, metavar="A..B", help="The values of k: 3..30 or 5,10,20."
)


class _Program(click.Group):
    """The group of all commands. It behaves on Windows as it does elsewhere."""

    def main(self, *args: Any, **keywords: Any) -> Any:
        """Run a command, with UTF-8 in pipes, and with file names taken as they are typed."""
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                # On Windows, Python would write to a pipe in a code page that lacks most letters.
                encoding = None if stream.isatty() else "utf-8"
                stream.reconfigure(encoding=encoding, errors="replace")
        keywords["windows_expand_args"] = False  # or Click takes towns[1].csv for a pattern
        return super().main(*args, **keywords)


@click.group(
    cls=_Program,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, prog_name="dispersion-gis")
def main() -> None:
    """Choose sites along a road or river that compete with each other as little as possible.

    To see it work, run: dispersion-gis demo
    """


def _command(
    name: str, *, endings: tuple[str, ...], example: str, own_flags: list[click.Parameter]
) -> Decorator:
    """Return the decorator that adds a command which reads a route and a layer of points.

    ``endings`` are those of the files that it can write. ``example`` has the flags for the example
    in its help. The flags for the declared options are added to ``own_flags``.
    """
    if name == "locate":
        points = click.Argument(["candidates"], type=PATH, metavar="POINTS")
    else:
        points = click.Argument(["candidates"], type=PATH, required=False)
    output_help = f"A file to write; its ending says how ({', '.join(endings)}). May be repeated."
    parameters: list[click.Parameter] = [
        click.Argument(["route"], type=PATH),
        points,
        *own_flags,
        click.Option(
            ["-o", "--output"], type=PATH, multiple=True, metavar="FILE", help=output_help
        ),
        click.Option(["--overwrite"], is_flag=True, help="Replace an earlier result."),
        click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON object."),
        *declared_flags(name),
    ]
    whole_example = f"dispersion-gis {name} road.gpkg plots.csv {example}"
    return main.command(name, cls=CommandWithTopics, params=parameters, epilog=whole_example)


@_command(
    "select",
    endings=targets.FOR_PLAN,
    example="-k 9 --value population -o plan.gpkg",
    own_flags=[EXISTING, DEMAND, MATRIX, REPORT],
)
def select(**keywords: Any) -> None:
    """Choose k of the CANDIDATES, spread as well as possible along the ROUTE.

    The plan keeps each site as far as possible from the nearest site, or with -c from several of
    the nearest, summed. With --value or --demand, it makes the total as high as possible while the
    sites stay well spread.

    With --every, give only the ROUTE. With --matrix or --distance straight, the CANDIDATES are
    enough.
    """
    from . import runs

    runs.plan("select", typed_only(keywords))


@_command(
    "evaluate",
    endings=targets.FOR_PLAN,
    example="--sites ours.csv",
    own_flags=[SITES, SITE, EXISTING, DEMAND, MATRIX, REPORT],
)
def evaluate(**keywords: Any) -> None:
    """Score your own sites, and compare them with the best choice of as many CANDIDATES.

    Give them with --sites, with --site, or as a filter on the candidates with --sites-where.
    """
    from . import runs

    runs.plan("evaluate", typed_only(keywords))


@_command(
    "sweep",
    endings=targets.FOR_PLANS,
    example="-k 3..30 -o curve.png",
    own_flags=[VALUES_OF_K, EXISTING, DEMAND, MATRIX],
)
def sweep(**keywords: Any) -> None:
    """Show how the spread, or the total value, changes as k grows."""
    from . import runs

    runs.compare("sweep", typed_only(keywords))


@_command(
    "tradeoff",
    endings=targets.FOR_PLANS,
    example="-k 9 --value population -o curve.png",
    own_flags=[EXISTING, DEMAND, MATRIX],
)
def tradeoff(**keywords: Any) -> None:
    """List the plans from the widest spread to the best value."""
    from . import runs

    runs.compare("tradeoff", typed_only(keywords))


@_command("locate", endings=targets.FOR_LOCATED, example="-o located.csv", own_flags=[])
def locate(**keywords: Any) -> None:
    """Measure the POINTS along the ROUTE: chainage, offset and side."""
    from . import runs

    runs.locate(typed_only(keywords))


@main.command()
@click.argument("folder", type=PATH, default="demo")
def demo(folder: Path) -> None:
    """Plan nine sites on the Danube: for spread alone, and then for people.

    The sample and the results go to FOLDER (default: demo).
    """
    from .demo import run_demo

    run_demo(folder)
