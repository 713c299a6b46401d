"""Compare a plan with the optimum that has no what-if rules, in words.

The comparison follows what the plan is for, in the order in which the search does: first the
length of route that is served, then the number of sites, then the total, and last the spread.
"""

from __future__ import annotations

from typing import Callable

from ..measure.distances import NOISE
from ..wording import amount_text, counted, number
from .result import Result
from .worth import total_tolerance


def versus(own: Result, free: Result, free_spread: str) -> str:
    """Return what the free optimum does better. ``free_spread`` is its spread in words."""
    best = "The free optimum" if free.optimal else "The free best plan found"
    subject = f"{best}, with {counted(len(free.rows), 'site')},"
    if coverage := _coverage(own, free):
        return f"{subject} {coverage}"
    if count := _count(own, free):
        return f"{best} {count}"
    verdict = _total(own, free, free_spread) or _spread(own, free) or "does no better."
    return f"{subject} {verdict}{_floor(own, free)}"


def _coverage(own: Result, free: Result) -> str:
    """Compare the lengths of route that are too far from a site."""
    spacing = own.options.max_spacing
    if not spacing:
        return ""
    ours = own.unserved_length(spacing)
    theirs = free.unserved_length(spacing)
    if abs(ours - theirs) <= NOISE * own.survey.length:
        return ""
    text = own.options.distance_text
    left = text(theirs) if theirs else "none"
    more = f"{text(abs(ours - theirs))} {'more' if ours > theirs else 'less'}"
    return (
        f"leaves {left} of the route farther than {text(spacing / 2)} from a site: "
        f"this plan leaves {more}."
    )


def _count(own: Result, free: Result) -> str:
    """Compare the numbers of sites, where the aim is the most sites or the fewest."""
    options = own.options
    is_for_total = own.survey.has_value and not options.max_spacing
    if is_for_total or len(free.rows) == len(own.rows):
        return ""
    count = counted(len(free.rows), "site")
    if options.min_cost:
        count += " at that minimum cost"
    return f"has {count}, against {number(len(own.rows))} in this plan."


def _total(own: Result, free: Result, free_spread: str) -> str:
    """Compare the totals of value or demand."""
    ours = own.total_value
    theirs = free.total_value
    if ours is None or theirs is None:
        return ""
    tolerance = sum(total_tolerance(part.eligible, part.solution.indices) for part in free.parts)
    if abs(theirs - ours) <= tolerance:
        return ""
    reached = amount_text(theirs)
    if free_spread:
        reached += f" with {free_spread}"
    return f"reaches {reached}: {_shortfall(ours, theirs, amount_text)}"


def _spread(own: Result, free: Result) -> str:
    """Compare the spreads. With corridors, name the one on which they differ the most."""
    free_objectives = {part.corridor: part.solution.objective for part in free.parts}
    differing = []
    for part in own.parts:
        ours = part.solution.objective
        theirs = free_objectives[part.corridor]
        if abs(theirs - ours) > NOISE * theirs:  # false for NaN, where the sites are too few
            differing.append((part.corridor.id, ours, theirs))
    if not differing:
        return ""

    corridor, ours, theirs = max(differing, key=lambda one: abs(one[2] - one[1]))
    text = own.options.distance_text
    reached = text(theirs)
    if own.survey.has_value:
        reached = f"the same total with a spread of {reached}"
    if own.survey.has_corridors:
        reached += f" on corridor {corridor}"
    verdict = f"reaches {reached}: {_shortfall(ours, theirs, text)}"
    if len(differing) > 1:
        verdict += f" The spread also differs on {counted(len(differing) - 1, 'other corridor')}."
    return verdict


def _shortfall(ours: float, theirs: float, text: Callable[[float], str]) -> str:
    loss = theirs - ours
    share = f" ({number(abs(loss / theirs), '.1%')})" if theirs else ""
    side = "below" if loss > 0 else "above"
    return f"this plan is {text(abs(loss))}{share} {side} that."


def _floor(own: Result, free: Result) -> str:
    """Say so if the rules have lowered the floor, because that can raise the total."""
    if not free.floor > own.floor * (1 + NOISE):
        return ""
    higher = own.options.distance_text(free.floor)
    return f" It has a higher floor to keep, {higher}: the rules narrow the widest spread."
