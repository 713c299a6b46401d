"""The commands and their arguments."""

from __future__ import annotations

import io
import sys
from pathlib import Path
from typing import Any, Callable

import click

from ..files.write import targets
from ..version import VERSION
from .flags import PATH, Command, declared_flags, file_flag, given

Decorator = Callable[[Callable[..., None]], Callable[..., None]]

EXISTING = file_flag(
    "--existing", "Sites that are open already. They count as neighbours, but not towards k."
)
DEMAND = file_flag(
    "--demand", "Points or areas with people, jobs or traffic, to serve the most of."
)
REPORT = file_flag("--report", "Write a report that works offline.", "FILE.html")


class _Program(click.Group):
    def main(self, *args: Any, **keywords: Any) -> Any:
        """Behave on Windows as elsewhere. There Click would take towns[1].csv for a pattern, and
        Python would write to a pipe in a code page that lacks most letters."""
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
        return super().main(*args, **{**keywords, "windows_expand_args": False})


@click.group(
    cls=_Program,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, prog_name="dispersion-gis")
def main() -> None:
    """Choose sites along a road or river that compete with each other as little as possible.

    To see it work, run: dispersion-gis demo
    """


def _command(kind: str, endings: tuple[str, ...], example: str, *own: click.Parameter) -> Decorator:
    output = f"A file to write; its ending says how ({', '.join(endings)}). May be repeated."
    params: list[click.Parameter] = [
        click.Argument(["route"], type=PATH),
        click.Argument(
            ["candidates"],
            type=PATH,
            required=kind == "locate",
            metavar="POINTS" if kind == "locate" else None,
        ),
        *own,
        click.Option(["-o", "--output"], type=PATH, multiple=True, metavar="FILE", help=output),
        click.Option(["--overwrite"], is_flag=True, help="Replace an earlier result."),
        click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON object."),
        *declared_flags(kind),
    ]
    example = f"dispersion-gis {kind} road.gpkg plots.csv {example}"
    return main.command(kind, cls=Command, params=params, epilog=example)


@_command(
    "select", targets.FOR_PLAN, "-k 9 --value population -o plan.gpkg", EXISTING, DEMAND, REPORT
)
def select(**keywords: Any) -> None:
    """Choose k of the CANDIDATES, spread as well as possible along the ROUTE.

    A site's cost is the summed distance to its c nearest neighbours, so higher is better. The plan
    makes the smallest cost as high as it can be. With --value or --demand, it makes the total as
    high as it can be while the sites stay well spread.

    Give only the ROUTE with --every, and only the CANDIDATES with --distance straight.
    """
    from . import runs

    runs.plan("select", given(keywords))


@_command(
    "evaluate",
    targets.FOR_PLAN,
    "--sites ours.csv",
    file_flag("--sites", "The sites to score."),
    click.Option(["--site"], multiple=True, metavar="ID", help="Or a candidate. May be repeated."),
    EXISTING,
    DEMAND,
    REPORT,
)
def evaluate(**keywords: Any) -> None:
    """Score your own sites, beside the best choice of as many CANDIDATES.

    Give them with --sites, with --site, or as a filter on the candidates with --sites-where.
    """
    from . import runs

    runs.plan("evaluate", given(keywords))


@_command(
    "sweep",
    targets.FOR_PLANS,
    "-k 3..30 -o curve.png",
    click.Option(["-k"], required=True, metavar="A..B", help="The values of k: 3..30 or 5,10,20."),
    EXISTING,
    DEMAND,
)
def sweep(**keywords: Any) -> None:
    """Show how the spread, or the total value, changes as k grows."""
    from . import runs

    runs.compare("sweep", given(keywords))


@_command("tradeoff", targets.FOR_PLANS, "-k 9 --value population -o curve.png", EXISTING, DEMAND)
def tradeoff(**keywords: Any) -> None:
    """List the plans from the widest spread to the best value."""
    from . import runs

    runs.compare("tradeoff", given(keywords))


@_command("locate", targets.FOR_LOCATED, "-o located.csv")
def locate(**keywords: Any) -> None:
    """Measure the POINTS along the ROUTE: chainage, offset and side."""
    from . import runs

    runs.locate(given(keywords))


@main.command()
@click.argument("folder", type=PATH, default="demo")
def demo(folder: Path) -> None:
    """Plan nine sites on the Danube: for spread alone, and then for people.

    The sample and the results go to FOLDER (default: demo).
    """
    from . import runs

    runs.demo(folder)
