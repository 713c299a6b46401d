"""The report: one HTML file with no scripts and no links, made to be read and printed."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from ...solvers.messages import Message, with_options
from ..choose.result import Result
from ..draw.curves import draw_plans
from ..draw.plan_map import draw_map
from ..draw.strip import draw_strips
from ..explain.facts import facts
from ..explain.headline import headline
from ..explain.terms import date_of, neighbours_phrase, spread_meaning, title_of
from ..labels import with_labels
from ..options import Options
from ..result_table import Table
from . import html_parts, listing
from .assumptions import assumptions
from .listing_builder import Listing
from .output import Output

MOST_ROWS = 500  # of each table
COMPARISON_TITLES = {"tradeoff": "Spread against value", "sweep": "How many sites?"}


def report_html(result: Result, output: Output) -> str:
    """Return the report of a plan. The warnings are near the top, and the notes at the end."""
    fact_lines = [(fact.label, with_labels(fact.text)) for fact in facts(result)]
    assumptions_table = html_parts.table(assumptions(result, output))
    body = [
        html_parts.paragraph(with_labels(headline(result)), "headline"),
        html_parts.labelled_lines(fact_lines),
        _message_section("Warnings", output.warnings),
        draw_map(result).svg(),
        _catchment_caption(result),
        *(strip.svg() for strip in draw_strips(result)),
        _sites_section(result, output),
        _gaps_section(result, output),
        _existing_section(result, output),
        _comparison_section("tradeoff", result, output),
        _comparison_section("sweep", result, output),
        _replacements_section(result, output),
        _message_section("Notes", output.notes),
        html_parts.kept_together(html_parts.heading("Assumptions"), assumptions_table),
    ]
    return html_parts.page(title_of(result.options), date_of(result.options), body)


def plans_html(name: str, table: Table, options: Options, messages: Sequence[Message]) -> str:
    """Return the page of a comparison, whose ``name`` is "sweep" or "tradeoff"."""
    notes = [message for message in messages if message.is_note]
    warnings = [message for message in messages if not message.is_note]
    body = [
        html_parts.paragraph(spread_meaning(options), "aside"),
        _message_section("Warnings", warnings),
        draw_plans(table, options).svg(),
        html_parts.table(listing.plans(table, options, most=len(table))),
        _message_section("Notes", notes),
    ]
    return html_parts.page(options.title or COMPARISON_TITLES[name], date_of(options), body)


def summary_html(result: Result, output: Output, most_rows: int) -> str:
    """Return the piece of HTML that a notebook shows for a plan. Options appear as keywords."""
    fact_lines = [(fact.label, with_options(fact.text)) for fact in facts(result)]
    pieces = [
        f"<p><strong>{escape(headline(result))}</strong></p>",
        html_parts.labelled_lines(fact_lines),
        html_parts.bullets([f"Warning: {warning}" for warning in output.warnings], "warnings"),
        html_parts.table(listing.sites(result, output.tables["sites"], most_rows)),
        html_parts.bullets([f"Note: {note}" for note in output.notes], "notes"),
    ]
    return f"<div>{''.join(pieces)}</div>"


def _catchment_caption(result: Result) -> str:
    """Return a sentence that says why the catchments are no circles, or nothing if they are."""
    way = result.options.way
    if not (result.has_catchments and way.follows_lines):
        return ""
    text = (
        f"A place is within {result.options.catchment_text} of a site if that is enough to go "
        f"straight to the {way.lines_noun}, and then {way.phrase} to the site."
    )
    return html_parts.paragraph(text, "aside")


def _sites_section(result: Result, output: Output) -> str:
    """Return the table of the new sites, with a sentence that explains its distances."""
    options = result.options
    about = f"The table gives each site's distance {neighbours_phrase(options.c)}."
    if result.survey.lines is not None:
        about += f" The offset is how far the site lies from the {options.way.lines_noun}."
    return _table_section("Sites", about, listing.sites(result, output.tables["sites"], MOST_ROWS))


def _gaps_section(result: Result, output: Output) -> str:
    """Return the table of the stretches that cannot be served, if there are any."""
    if "gaps" not in output.tables:
        return ""
    about = "No candidate or existing site is near enough to these stretches of the route."
    gaps = listing.gaps(output.tables["gaps"], result.options, MOST_ROWS)
    return _table_section("Gaps that stay open", about, gaps)


def _existing_section(result: Result, output: Output) -> str:
    """Return the table of the existing sites that count, if there are any."""
    if "existing" not in output.tables:
        return ""
    about = (
        f"The table gives each existing site's distance {neighbours_phrase(result.options.c)}, "
        "before and after the new sites open."
    )
    existing = listing.existing(result, output.tables["existing"], MOST_ROWS)
    return _table_section("Existing sites", about, existing)


def _comparison_section(name: str, result: Result, output: Output) -> str:
    """Return the chart and the table of the "sweep" or the "tradeoff", if the plan has one."""
    if name not in output.tables:
        return ""
    table = output.tables[name]
    chart = html_parts.kept_together(
        html_parts.heading(COMPARISON_TITLES[name]),
        html_parts.paragraph(spread_meaning(result.options), "aside"),
        draw_plans(table, result.options, result).svg(),
    )
    return chart + html_parts.table(listing.plans(table, result.options, MOST_ROWS))


def _replacements_section(result: Result, output: Output) -> str:
    """Return the table of the candidates that could replace a site, if there are any."""
    if "replacements" not in output.tables:
        return ""
    about = "Each of these candidates could take a site's place while all other sites stay. "
    about += spread_meaning(result.options)
    replacements = listing.replacements(result, output.tables["replacements"], MOST_ROWS)
    return _table_section("If a site falls through", about, replacements)


def _table_section(title: str, about: str, table: Listing) -> str:
    """Return a table under a heading and an explanation, or nothing if it has no rows."""
    if not table.rows:
        return ""
    introduction = html_parts.heading(title) + html_parts.paragraph(about, "aside")
    return introduction + html_parts.table(table)


def _message_section(title: str, messages: Sequence[Message]) -> str:
    """Return the "Warnings" or the "Notes" under their heading, or nothing if there are none."""
    if not messages:
        return ""
    texts = [with_labels(message) for message in messages]
    return html_parts.heading(title) + html_parts.bullets(texts, css_class=title.lower())
