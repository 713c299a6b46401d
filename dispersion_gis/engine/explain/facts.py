"""The few labelled facts under a plan's headline. Every front shows the same ones."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..choose.result import CorridorPlan, Result
from ..measure.spacing import least
from ..wording import amount_text, counted, share_text
from .headline import gaps_left
from .proof import room_to_improve
from .terms import neighbours_phrase, way_phrase
from .versus import price_of_spacing_rule, versus


class Fact(NamedTuple):
    label: str
    text: str  # it may name an [[option]], as a Message does


def facts(result: Result) -> list[Fact]:
    """Return the facts that apply to this plan, the most important first."""
    every_fact = [
        Fact("Not proven", _not_proven(result)),
        Fact("Best plan" if result.evaluated else "Without what-if rules", versus(result)),
        Fact("Demand served", _demand_served(result)),
        Fact("Gaps", _gaps(result)),
        Fact("Longest gap", _longest_gap(result)),
        Fact("Closest pair", _closest_pair(result)),
        Fact("Spread", _summed_spread(result)),
        Fact("Spacing rule", _spacing_rule(result)),
        Fact("Without it", price_of_spacing_rule(result)),
        Fact("Widest spread", _widest_without_rule(result)),
        Fact("Existing sites", _existing_sites(result)),
        Fact("Measured", _measured(result)),
    ]
    return [fact for fact in every_fact if fact.text]


def _not_proven(result: Result) -> str:
    """Return how much better another plan may be. Given sites are compared with the best plan."""
    unproven = [part for part in result.parts if not part.solution.optimal]
    if result.evaluated or not unproven:
        return ""
    if not result.survey.has_corridors:
        return room_to_improve(unproven[0].solution, result.options)
    return f"on {counted(len(unproven), 'corridor')}; the warnings say by how much"


def _demand_served(result: Result) -> str:
    """Return the share of all demand that is served, and what it was without the new sites."""
    if not result.survey.has_demand:
        return ""
    whole = result.all_demand or 1
    before = sum(part.served.before.sum() for part in result.parts)
    after = before + (result.total_value or 0)

    demand = result.survey.demand_points
    amount = amount_text(result.all_demand)
    field = result.options.demand_field or ""
    is_number_of_band = demand.is_raster and field.isdigit()
    if field and not is_number_of_band:
        amount += f" ({field})"
    elif not demand.is_raster:
        amount += " places"
    if not demand.is_whole:
        amount += " near the candidates"
    catchment = result.options.catchment_text
    text = f"{share_text(after / whole)} of {amount}, within {catchment} of a site"
    if result.existing_count:
        text += f"; {share_text(before / whole)} before"
    return text


def _gaps(result: Result) -> str:
    """Return the gaps that are left, unless the headline gives them."""
    if result.options.max_spacing and result.survey.has_value:
        return f"{gaps_left(result)} left"
    return ""


def _longest_gap(result: Result) -> str:
    """Return the longest distance between two consecutive sites, where gaps are to be closed."""
    if not result.options.max_spacing:
        return ""
    parts = [part for part in result.parts if len(part.spacing.gaps.distance)]
    if not parts:
        return ""
    part = max(parts, key=lambda part: part.spacing.gaps.distance.max())
    gaps = part.spacing.gaps
    longest = gaps.distance.argmax()
    return _pair(result, part, gaps.first[longest], gaps.second[longest], gaps.distance[longest])


def _closest_pair(result: Result) -> str:
    """Return the shortest distance from a new site to another site, with both names."""
    parts = [part for part in result.parts if not math.isnan(part.spacing.min_gap)]
    if not parts:
        return ""
    part = min(parts, key=lambda part: part.spacing.min_gap)
    spacing = part.spacing
    site = int(np.argmin(spacing.nearest_gap[: spacing.new]))
    neighbour = spacing.neighbours[site, spacing.apart[site].argmin()]
    return _pair(result, part, site, neighbour, spacing.min_gap)


def _pair(result: Result, part: CorridorPlan, first: int, second: int, distance: float) -> str:
    """Return a distance, followed by the names of the two sites that it lies between."""
    names = []
    for member in (first, second):
        name = result.name(part, member) or f"site {part.number(member)}"
        is_existing = member >= part.spacing.new
        names.append(f"{name} (existing)" if is_existing else name)
    return f"{result.measure.text(distance, brief=True)}, {names[0]} and {names[1]}"


def _summed_spread(result: Result) -> str:
    """Return the smallest cost, if neither the headline nor the closest pair shows it."""
    if result.options.c == 1 or result.is_for_spread or math.isnan(result.objective):
        return ""
    return _at_least(result, result.objective)


def _spacing_rule(result: Result) -> str:
    """Return the least cost that was allowed, beside the widest spread."""
    if math.isnan(result.floor):
        return ""
    text = _at_least(result, result.floor)
    if result.evaluated:
        text = f"the best plan keeps {text}"

    widest = _widest(result)
    if widest and result.floor_share:
        text += f": {result.floor_share} of the {widest}"
    elif widest:
        text += f", of the {widest}"
    if result.options.min_cost is None:
        text += " (default of [[min_cost]])"
    return text


def _widest_without_rule(result: Result) -> str:
    """Return the widest spread, for a plan that gives up any spread for its total."""
    if not math.isnan(result.floor):
        return ""
    spread = least([plan.objective for plan in result.widest_plans])
    if math.isnan(spread):
        return ""
    return f"a plan for spread alone reaches {result.measure.text(spread, brief=True)}"


def _widest(result: Result) -> str:
    """Return words such as "303 km that is possible", or none if that is not known."""
    spread = least([plan.objective for plan in result.widest_plans])
    if math.isnan(spread):
        return ""
    distance = result.measure.text(spread, brief=True)
    if all(plan.optimal for plan in result.widest_plans):
        return f"{distance} that is possible"
    return f"{distance} that was found possible"


def _at_least(result: Result, cost: float) -> str:
    """Return words for a smallest cost, such as "at least 486 km to the 2 nearest, summed"."""
    text = f"at least {result.measure.text(cost, brief=True)}"
    if result.options.c == 1:
        return text
    return f"{text} {neighbours_phrase(result.options.c)}"


def _existing_sites(result: Result) -> str:
    """Return how many existing sites count, and the demand that they lose."""
    if not result.existing_count:
        return ""
    text = f"{counted(result.existing_count, 'site')} taken into account"
    if not result.survey.has_demand:
        return text
    lost = sum(part.served.lost.sum() for part in result.parts)
    if not lost:
        return f"{text}; no demand moves to new sites"
    return f"{text}; a demand of {amount_text(lost)} moves to nearer new sites"


def _measured(result: Result) -> str:
    """Return the way between the sites, and the length of the lines that it follows."""
    way = result.options.way
    if not way.follows_lines:
        return way.phrase
    length = sum(part.route.length for part in result.parts)
    how = way_phrase(result.options).removeprefix(way.phrase)
    text = f"{way.phrase} ({result.options.length_text(length)}){how}"
    if result.survey.has_corridors:
        text += ", on each corridor alone"
    if result.branches_left_out:
        text += f", without {result.options.length_text(result.branches_left_out)} of branches"
    return text
