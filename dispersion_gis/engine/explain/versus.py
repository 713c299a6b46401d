"""Compare a plan in words with the best plan that has fewer rules.

The comparison follows what the plan is for, in the order in which the search does: first the
length of route that is served, then the number of sites, then the total, and last the spread.
"""

from __future__ import annotations

from typing import Callable

from ..choose.result import Result
from ..choose.worth import total_tolerance
from ..measure.distances import RELATIVE_ERROR
from ..wording import amount_text, counted, number, rounded, share_text

SMALLEST_SHARE = 0.01  # a smaller difference is given as an amount, and not as a share
LARGEST_SHARE = 3  # a larger one is given as a multiple: "5 times as much"


def versus(own: Result) -> str:
    """Return what the best plan without what-if rules does better; nothing if there is none."""
    free = own.optimum
    if free is None:
        return ""
    text = _coverage(own, free) or _count(own, free)
    if not text:
        text = _total(own, free) or _spread(own, free) or "no better"
        text += _stricter_rule(own, free)
    if not free.optimal:
        text += " (not proven best)"
    return text


def price_of_spacing_rule(own: Result) -> str:
    """Return the total that the plan could have with no spacing rule; nothing if not known."""
    bunched = own.without_floor
    if bunched is None:
        return ""
    is_higher = (bunched.total_value or 0) > (own.total_value or 0)
    total = _total(own, bunched) if is_higher else ""
    if all(part.solution.optimal for part in bunched.parts):
        return total or "no higher total"
    if total:
        return f"at least {total}"
    return f"no higher total was found; at most {amount_text(bunched.value_bound or 0)} is possible"


def _coverage(own: Result, free: Result) -> str:
    """Compare the lengths of route that are too far from a site."""
    spacing = own.options.max_spacing
    if not spacing:
        return ""
    ours = own.unserved_length(spacing)
    theirs = free.unserved_length(spacing)
    if abs(ours - theirs) <= RELATIVE_ERROR * own.survey.length:
        return ""
    text = own.options.length_text
    side = "less" if theirs < ours else "more"
    sites = counted(len(free.rows), "site")
    return f"{text(abs(ours - theirs))} {side} of the route is too far from a site, with {sites}"


def _count(own: Result, free: Result) -> str:
    """Compare the numbers of sites, where the aim is the most sites or the fewest."""
    is_for_total = own.survey.has_value and not own.options.max_spacing
    if is_for_total or len(free.rows) == len(own.rows):
        return ""
    return f"{counted(len(free.rows), 'site')}, against {number(len(own.rows))} in this plan"


def _total(own: Result, other: Result) -> str:
    """Compare the totals of value or demand."""
    ours = own.total_value
    theirs = other.total_value
    if ours is None or theirs is None:
        return ""
    tolerance = sum(total_tolerance(part.eligible, part.solution.indices) for part in other.parts)
    if abs(theirs - ours) <= tolerance:
        return ""
    text = f"a total of {amount_text(theirs)}"
    if len(other.rows) != len(own.rows):
        text += f" with {counted(len(other.rows), 'site')}"
    return f"{text}, {_difference(ours, theirs, amount_text)}"


def _spread(own: Result, free: Result) -> str:
    """Compare the spreads. With corridors, name the one on which they differ the most."""
    free_objectives = {part.corridor: part.solution.objective for part in free.parts}
    differing = []
    for part in own.parts:
        ours = part.solution.objective
        theirs = free_objectives[part.corridor]
        difference = abs(theirs - ours)
        if difference > RELATIVE_ERROR * theirs:  # false for NaN, where the sites are too few
            differing.append((difference, part))
    if not differing:
        return ""

    _, part = max(differing, key=lambda pair: pair[0])
    ours = part.solution.objective
    theirs = free_objectives[part.corridor]
    text = f"a spread of {own.measure.text(theirs)}"
    if own.survey.has_value:
        text = f"the same total with {text}"
    if own.survey.has_corridors:
        text += f" on corridor {part.corridor.id}"
    text += f", {_difference(ours, theirs, own.measure.text)}"
    if len(differing) > 1:
        text += f"; it also differs on {counted(len(differing) - 1, 'other corridor')}"
    return text


def _difference(ours: float, theirs: float, text: Callable[[float], str]) -> str:
    """Return how their figure differs from ours, in words such as "41% more"."""
    side = "more" if theirs > ours else "less"
    difference = abs(theirs - ours)
    share_is_meaningful = ours > 0 and difference >= SMALLEST_SHARE * ours
    if not share_is_meaningful:
        return f"{text(difference)} {side}"
    if theirs - ours > LARGEST_SHARE * ours:
        return f"{rounded(theirs / ours, 2)} times as much"
    return f"{share_text(difference / ours)} {side}"


def _stricter_rule(own: Result, free: Result) -> str:
    """Say so if the what-if rules have loosened the spacing rule, as that can raise the total."""
    if not free.floor > own.floor * (1 + RELATIVE_ERROR):
        return ""
    return f"; its spacing rule is stricter, {own.measure.text(free.floor)}"
