"""The report: one HTML file with no scripts and no links, made to be read and printed."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

from ...version import VERSION
from ..choose.result import Result
from ..draw import palette
from ..draw.curves import draw_plans
from ..draw.plan_map import draw_map
from ..draw.strip import draw_strips
from ..explain.headline import explanation, headline
from ..explain.terms import date_of, spread_meaning, title_of
from ..labels import with_labels
from ..options import Options
from ..read.layers import Table
from . import listing
from .assumptions import assumptions
from .output import Output

MOST_ROWS = 500
QUESTIONS = {"tradeoff": "Spread against value", "sweep": "How many sites?"}
POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
STYLE = f"""
body {{ font: 15px/1.5 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; color: {palette.INK};
  background: #fff; max-width: 62rem; margin: 2.5rem auto; padding: 0 1.25rem; }}
header {{ display: flex; justify-content: space-between; align-items: baseline; gap: 2em;
  border-bottom: 2px solid {palette.SITE}; }}
header span {{ color: {palette.FAINT_INK}; white-space: nowrap; }}
h1 {{ font-size: 1.9em; line-height: 1.2; margin: 0 0 .2em; }}
h2 {{ font-size: 1.15em; margin: 1.8em 0 .3em; break-after: avoid; }}
.headline {{ font-size: 1.25em; line-height: 1.3; font-weight: 600; margin: .7em 0 .3em;
  color: {palette.SITE}; }}
.aside, footer {{ color: {palette.FAINT_INK}; margin: .3em 0 .8em; }}
h2 + .aside {{ break-after: avoid; }}
footer {{ margin-top: 2em; font-size: .85em; }}
svg {{ display: block; width: 100%; margin: 1em 0; break-inside: avoid; }}
table {{ border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }}
th, td {{ padding: .25em .7em; border-bottom: 1px solid {palette.RULE}; overflow-wrap: anywhere; }}
th {{ border-bottom-color: {palette.INK}; white-space: nowrap; }}
tr, li, .together {{ break-inside: avoid; }}
ul {{ border-left: 3px solid {palette.EXISTING}; margin: .5em 0; padding-left: 1.8em; }}
@page {{ margin: 16mm; }}
@media print {{ body {{ font-size: 9.5pt; max-width: none; margin: 0; padding: 0; }} }}
"""


def report_html(result: Result, output: Output) -> str:
    tables, options = output.tables, result.options
    others = output.notes
    body = [
        _heading(title_of(options), options),
        f'<p class="headline">{escape(with_labels(headline(result)))}</p>',
        _aside(with_labels(explanation(result))),
        _warnings("Warnings", output.warnings),
        draw_map(result).svg(),
        *(strip.svg() for strip in draw_strips(result)),
        _section(
            "Sites",
            "The bottleneck sites are those closest to their neighbours.",
            listing.sites(result, tables["sites"], MOST_ROWS),
        ),
    ]
    if "gaps" in tables:
        about = "No candidate or existing site is near enough to these stretches of the route."
        body.append(
            _section("Gaps that stay open", about, listing.gaps(tables["gaps"], options, MOST_ROWS))
        )
    if "existing" in tables:
        about = "Where a cost falls, a new site has become one of that site's nearest neighbours."
        existing = listing.existing(result, tables["existing"], MOST_ROWS)
        body.append(_section("Existing sites", about, existing))
    for name, question in QUESTIONS.items():
        if name in tables:
            chart = draw_plans(tables[name], options, result).svg()
            body.append(f'<div class="together"><h2>{question}</h2>{chart}</div>')
            body.append(listing.plans(tables[name], options, MOST_ROWS).html())
    if "replacements" in tables:
        about = "Nearby candidates that could take a site's place while all the others stay."
        swaps = listing.replacements(result, tables["replacements"], MOST_ROWS)
        body.append(_section("If a site falls through", about, swaps))
    body += [
        _warnings("More warnings" if output.warnings else "Warnings", others),
        "" if output.messages else f"<h2>Warnings</h2>{_aside('None.')}",
        f'<div class="together"><h2>Assumptions</h2>{assumptions(result, output).html()}</div>',
    ]
    return _page(title_of(options), body)


def plans_html(name: str, table: Table, options: Options, warnings: list[str]) -> str:
    """The page of a sweep or a trade-off."""
    title = options.title or QUESTIONS[name]
    heading = _heading(title, options) + _aside(spread_meaning(options))
    rows = listing.plans(table, options, len(table)).html()
    chart = draw_plans(table, options).svg()
    return _page(title, [heading, chart, rows, _warnings("Warnings", warnings)])


def _heading(title: str, options: Options) -> str:
    return f"<header><h1>{escape(title)}</h1><span>{escape(date_of(options))}</span></header>"


def _page(title: str, body: list[str]) -> str:
    footer = f"<footer>Made with dispersion-gis {VERSION}.</footer>"
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{escape(title)}</title>'
        f"<style>{STYLE}</style></head>\n"
        f"<body>{''.join(body)}{footer}</body></html>\n"
    )


def summary_html(result: Result, output: Output, most_rows: int) -> str:
    """A fragment for a notebook."""
    return (
        f"<div><p><strong>{escape(headline(result))}</strong><br>{escape(explanation(result))}</p>"
        f"{listing.sites(result, output.tables['sites'], most_rows).html()}"
        f"{_bullets(output.texts)}</div>"
    )


def _aside(text: str) -> str:
    return f'<p class="aside">{escape(text)}</p>'


def _bullets(texts: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in texts)
    return items and f"<ul>{items}</ul>"


def _warnings(title: str, texts: list[str]) -> str:
    return f"<h2>{title}</h2>{_bullets(map(with_labels, texts))}" if texts else ""


def _section(title: str, about: str, table: listing.Listing) -> str:
    return f"<h2>{title}</h2>{_aside(about)}{table.html()}" if table.rows else ""
