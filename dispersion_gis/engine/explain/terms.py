"""The words for a plan's parts, which every sentence, table and chart shares."""

from __future__ import annotations

import datetime

from ..options import Options

LONGEST_NAME = 30  # characters. A longer value is an expression, and is just called "value"


def title_of(options: Options) -> str:
    return options.title or "Site plan"


def date_of(options: Options) -> str:
    if options.date is None:
        return datetime.date.today().isoformat()
    return options.date


def neighbours_phrase(c: int) -> str:
    """Return the words that follow a cost, to say what it is measured to.

    >>> neighbours_phrase(1), neighbours_phrase(2)
    ('to the nearest site', 'to the 2 nearest, summed')
    """
    if c == 1:
        return "to the nearest site"
    return f"to the {c} nearest, summed"


def way_phrase(options: Options) -> str:
    """Return the words that complete "The distance is measured ...".

    >>> way_phrase(Options(distance="network", catchment="10 min"))
    'over the network, in free-flow time by car'
    """
    words = []
    if options.measure == "time" and options.uses_traffic:
        words.append("in free-flow time")
    if options.travel_mode is not None:
        words.append(options.travel_mode.phrase)
    if not words:
        return options.way.phrase
    return f"{options.way.phrase}, {' '.join(words)}"


def spread_meaning(options: Options) -> str:
    """Return the sentence that explains the word "spread", for tables that compare plans."""
    return (
        f"A plan's spread is the smallest distance from a new site {neighbours_phrase(options.c)}. "
        f"It is measured {way_phrase(options)}."
    )


def value_name(options: Options) -> str:
    """Return the name of the attribute that is added up, such as "population"."""
    name = options.value or options.demand_field or ""
    if 0 < len(name) <= LONGEST_NAME:
        return name.strip('"')
    return "value" if options.value else "demand"


def value_noun(options: Options) -> str:
    """Return what a plan's total is called, such as "total population"."""
    if options.value:
        return f"total {value_name(options)}"
    return f"newly served {value_name(options)}"
