"""A plan in plain words: the sentence that leads, and the few that explain it."""

from __future__ import annotations

import datetime
import math

import numpy as np

from ..measure.route import Route
from ..measure.spacing import least
from ..options import Options
from ..wording import amount_text, counted, distance_text, number, share_text
from .result import Result
from .solving import floor_for
from .versus import versus

MUCH = 0.25  # of the linework: leaving out more is part of the result
LONGEST_NAME = 30  # of a value; anything longer is an expression
AS_GIVEN = "as given"
HOW = {"route": "along the route", "network": "over the network", "straight": "in a straight line"}


def title_of(options: Options) -> str:
    return options.title or "Site plan"


def date_of(options: Options) -> str:
    return datetime.date.today().isoformat() if options.date is None else options.date


def headline(result: Result) -> str:
    gaps, proof = _gaps_closed(result), _proof(result)
    if not result.survey.has_value:
        text = f"{'; '.join(filter(None, [gaps, _spread(result)]))}, {proof}."
        return f"{_what_and_where(result)}: {text}{_branches(result)}"
    # The floor is what the plan promises. Its sites may stand farther apart.
    floor = result.floor if result.options.c == 1 and not result.evaluated else math.nan
    spread, closest = _spread(result, floor), _brief(result, result.objective)
    facts = [f"{_total(result)}{spread and f', with {spread}'}{_price(result)}"]
    if spread != _spread(result):
        among_old = f"In fact none is closer than {closest}"
        facts.append(among_old if result.existing_count else f"The closest two are {closest} apart")
    facts += [gaps.capitalize()] * bool(gaps)
    facts.append(f"The sites are {proof}" if proof == AS_GIVEN else f"The total is {proof}")
    return f"{_what_and_where(result)}: {'. '.join(facts)}.{_branches(result)}"


def explanation(result: Result) -> str:
    """The floor, the demand served, the plan beside the free optimum, and what cost is."""
    sentences = _floor(result), _served(result), _versus(result), cost_meaning(result.options)
    return " ".join(filter(None, sentences))


def cost_meaning(options: Options) -> str:
    c = options.c
    neighbours = "its nearest neighbour" if c == 1 else f"its {c} nearest neighbours, summed"
    return (
        f"A site's cost is the distance {HOW[options.distance]} to {neighbours}: higher is better."
    )


def value_name(options: Options) -> str:
    name = options.value or options.demand_field or ""
    if 0 < len(name) <= LONGEST_NAME:
        return name.strip('"')
    return "value" if options.value else "demand"


def value_noun(options: Options) -> str:
    """What is totalled."""
    return f"{'total' if options.value else 'newly served'} {value_name(options)}"


def _brief(result: Result, metres: float) -> str:
    return distance_text(metres, result.options.units, brief=True)


def _what_and_where(result: Result) -> str:
    existing, options = result.existing_count, result.options
    what = counted(len(result.rows), "new site" if existing else "site")
    what += f" among {number(existing)} existing" if existing else ""
    where = f"{options.distance_text(result.survey.length)} of {options.line_noun}"
    if result.survey.has_corridors:
        solved, total = len(result.parts), counted(len(result.answers), "corridor")
        where = total if solved == len(result.answers) else f"{solved} of {total}"
    elif options.distance == "straight":
        return f"{what}, by straight-line distance"
    return f"{what} {'along' if options.distance == 'route' else 'on'} {where}"


def _spread(result: Result, floor: float = math.nan) -> str:
    gap, c = least([part.spacing.min_gap for part in result.parts]), result.options.c
    if math.isnan(gap):
        return ""
    apart, among_old = _brief(result, least([gap, floor])), result.existing_count > 0
    if result.survey.has_value:
        text = (
            f"new sites at least {apart} from any other"
            if among_old
            else f"sites at least {apart} apart"
        )
    else:
        text = (
            f"no new site is closer than {apart} to another"
            if among_old
            else f"no two sites are closer than {apart}"
        )
    text += " on a corridor" if result.survey.has_corridors else ""
    if c == 1 or math.isnan(result.objective):
        return text
    summed = _brief(result, result.objective)
    return f"{text}, and the distances to a site's {c} nearest add up to at least {summed}"


def _total(result: Result) -> str:
    return f"{value_noun(result.options)} {amount_text(result.total_value or 0)}"


def _price(result: Result) -> str:
    plans = [part.solution.widest for part in result.parts if part.solution.widest]
    widest = least([plan.objective for plan in plans])
    if math.isnan(widest):
        return ""
    known = "possible" if all(plan.optimal for plan in plans) else "found"
    return f"; the widest {known} is {_brief(result, widest)}"


def _gaps_closed(result: Result) -> str:
    if not result.options.max_spacing:
        return ""
    gaps = sum(len(result.open_gaps(part, own=result.evaluated)) for part in result.parts)
    text = (
        f"the route is never more than {_brief(result, result.options.max_spacing / 2)} from a site"
    )
    kind = "remaining candidate" if result.eligibility.excluded.any() else "candidate"
    reason = "" if result.evaluated else f" that no {kind} can close"
    return text + (f", but in {counted(gaps, 'gap')}{reason}" if gaps else "")


def _proof(result: Result) -> str:
    solutions = [part.solution for part in result.parts]
    if all(one.optimal for one in solutions):
        ruled = result.optimum is not None and not result.evaluated
        return "proven optimal" + (" under your what-if rules" if ruled else "")
    if result.evaluated:
        return AS_GIVEN
    pairs = [
        (one.objective, one.upper_bound)
        if one.total_value is None
        else (one.total_value, one.value_bound)
        for one in solutions
    ]
    gap = max((bound - found) / (abs(bound) or 1) for found, bound in np.array(pairs).tolist())
    return "not proven optimal" + (f" (within {share_text(gap)} of the bound)" if gap > 0 else "")


def branches_left_out(result: Result) -> float:
    """The length of the linework that the routes leave aside, if that is much of it."""
    routes = [part.route for part in result.parts if isinstance(part.route, Route)]
    branches = sum(route.branches for route in routes)
    return branches if branches > MUCH * (branches + result.survey.length) else 0


def _branches(result: Result) -> str:
    if not (branches := branches_left_out(result)):
        return ""
    return (
        f" The route leaves out {_brief(result, branches)} of branching lines: to plan on them "
        'all, set distance="network".'
    )


def _floor(result: Result) -> str:
    options, floor = result.options, result.floor
    if math.isnan(floor):
        return ""
    share = floor_for(len(result.rows), options)
    who = "The optimum" if result.evaluated else "The plan"
    at_least = f"{options.distance_text(floor)} or more"
    kept = f"its sites {at_least} apart" if options.c == 1 else f"every cost at {at_least}"
    text = f"{who} has to keep {kept}"
    text += f", which is {share} of the widest spread" if isinstance(share, str) else ""
    return text + (
        ": that is the default, and min_cost sets it." if options.min_cost is None else "."
    )


def _served(result: Result) -> str:
    if not result.survey.has_demand:
        return ""
    everyone, before = result.all_demand, sum(part.served.before.sum() for part in result.parts)
    shares = [
        share_text(one / (everyone or 1)) for one in (before, before + (result.total_value or 0))
    ]
    catchment = result.options.distance_text(result.options.catchment or 0)
    text = f"Of all the demand ({amount_text(everyone)}), {shares[1]} is served within {catchment}"
    if not result.existing_count:
        return f"{text}."
    lost = sum(part.served.lost.sum() for part in result.parts)
    return (
        f"{text}, against {shares[0]} before. Existing sites lose {amount_text(lost)} to nearer "
        "new ones."
    )


def _versus(result: Result) -> str:
    free = result.optimum
    return "" if free is None else versus(result, free, _spread(free))
