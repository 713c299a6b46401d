"""The pieces of our HTML pages. Every text is escaped here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

from ...version import VERSION
from ..draw import palette
from ..wording import number
from .listing_builder import Listing

# The browser is told to load nothing and to run no script.
SECURITY_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
STYLE = f"""
body {{ font: 15px/1.5 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; color: {palette.INK};
  background: #fff; max-width: 62rem; margin: 2.5rem auto; padding: 0 1.25rem; }}
header {{ display: flex; justify-content: space-between; align-items: baseline; gap: 2em;
  border-bottom: 2px solid {palette.SITE}; }}
header span {{ color: {palette.FAINT_INK}; white-space: nowrap; }}
h1 {{ font-size: 1.9em; line-height: 1.2; margin: 0 0 .2em; }}
h2 {{ font-size: 1.15em; margin: 1.8em 0 .3em; break-after: avoid; }}
.headline {{ font-size: 1.25em; line-height: 1.3; font-weight: 600; margin: .7em 0 .4em;
  color: {palette.SITE}; }}
.aside, footer {{ color: {palette.FAINT_INK}; margin: .3em 0 .8em; }}
h2 + .aside {{ break-after: avoid; }}
footer {{ margin-top: 2em; font-size: .85em; }}
svg {{ display: block; width: 100%; margin: 1em 0; break-inside: avoid; }}
table {{ border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }}
th, td {{ padding: .25em .7em; border-bottom: 1px solid {palette.RULE}; }}
td {{ overflow-wrap: anywhere; min-width: 7em; }}
th {{ border-bottom-color: {palette.INK}; vertical-align: bottom; }}
td.number {{ white-space: nowrap; min-width: 0; }}
.facts {{ width: auto; }}
.facts th, .facts td {{ border: 0; padding: .05em 1.5em .05em 0; vertical-align: top; }}
.facts th {{ color: {palette.FAINT_INK}; font-weight: normal; white-space: nowrap; }}
tr, li, .together {{ break-inside: avoid; }}
ul {{ margin: .5em 0; padding-left: 1.8em; }}
.warnings {{ border-left: 3px solid {palette.EXISTING}; }}
.notes {{ color: {palette.FAINT_INK}; }}
@page {{ margin: 16mm; }}
@media print {{ body {{ font-size: 9.5pt; max-width: none; margin: 0; padding: 0; }} }}
"""


def page(title: str, date: str, body: Iterable[str]) -> str:
    """Return a whole page, with the title and the date above these pieces of HTML."""
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{SECURITY_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{escape(title)}</title>'
        f"<style>{STYLE}</style></head>\n"
        f"<body><header><h1>{escape(title)}</h1><span>{escape(date)}</span></header>"
        f"{''.join(body)}"
        f"<footer>Made with dispersion-gis {VERSION}.</footer></body></html>\n"
    )


def heading(text: str) -> str:
    return f"<h2>{escape(text)}</h2>"


def paragraph(text: str, css_class: str) -> str:
    return f'<p class="{css_class}">{escape(text)}</p>'


def kept_together(*pieces: str) -> str:
    """Return pieces of HTML in a block that is printed on one page, if it fits."""
    return f'<div class="together">{"".join(pieces)}</div>'


def bullets(texts: Sequence[str], css_class: str) -> str:
    """Return a list with bullets, or nothing if there are no texts."""
    if not texts:
        return ""
    items = "".join(f"<li>{escape(text)}</li>" for text in texts)
    return f'<ul class="{css_class}">{items}</ul>'


def labelled_lines(lines: Iterable[tuple[str, str]]) -> str:
    """Return pairs of a label and a text as two aligned columns."""
    rows = "".join(
        f'<tr><th scope="row" style="text-align:left">{escape(label)}</th>'
        f'<td style="text-align:left">{escape(text)}</td></tr>'
        for label, text in lines
    )
    return f'<table class="facts">{rows}</table>'


def table(listing: Listing) -> str:
    """Return a listing as a table, followed by the number of rows that it leaves out."""
    header = _table_row("th", listing.header, listing.is_number)
    rows = "".join(_table_row("td", cells, listing.is_number) for cells in listing.rows)
    html = f"<table><thead>{header}</thead><tbody>{rows}</tbody></table>"
    if listing.more:
        html += f"<p>And {number(listing.more)} more rows.</p>"
    return html


def _table_row(tag: str, cells: list[str], are_numbers: list[bool]) -> str:
    """Return one row. Each cell has its own alignment, because a notebook lacks our style sheet."""
    html = ""
    for cell, is_number in zip(cells, are_numbers):
        if is_number:
            html += f'<{tag} class="number" style="text-align:right">{escape(cell)}</{tag}>'
        else:
            html += f'<{tag} style="text-align:left">{escape(cell)}</{tag}>'
    return f"<tr>{html}</tr>"
