"""A plan in one short sentence: how many sites, what they achieve, and whether that is proven."""

from __future__ import annotations

import math

from ..choose.result import Result
from ..wording import amount_text, counted, number
from .terms import value_name


def headline(result: Result) -> str:
    """Return a sentence such as "9 sites, at least 303 km apart (proven best)"."""
    return f"{_sites(result)}{_achievement(result)} ({_proof(result)})"


def _sites(result: Result) -> str:
    """Return the number of sites, and the number of corridors if there are any."""
    noun = "new site" if result.existing_count else "site"
    sites = counted(len(result.rows), noun)
    if not result.survey.has_corridors:
        return sites

    corridors = counted(len(result.answers), "corridor")
    if len(result.parts) < len(result.answers):
        corridors = f"{number(len(result.parts))} of {corridors}"
    return f"{sites} on {corridors}"


def _achievement(result: Result) -> str:
    """Return the words on what the plan is for: its total, its gaps or its spread."""
    total = amount_text(result.total_value or 0)
    if result.survey.has_demand:
        demand = "an extra demand" if result.existing_count else "a demand"
        return f", serving {demand} of {total}"
    if result.survey.has_value:
        return f" with a total {value_name(result.options)} of {total}"
    if result.options.max_spacing:
        return f", leaving {gaps_left(result)}"
    return _spread(result)


def gaps_left(result: Result) -> str:
    """Return words such as "no gap over 50 km", for a plan with a maximum spacing."""
    count = sum(len(result.open_gaps(part, own=result.evaluated)) for part in result.parts)
    gaps = counted(count, "gap") if count else "no gap"
    return f"{gaps} over {result.measure.text(result.options.max_spacing or 0, brief=True)}"


def _spread(result: Result) -> str:
    """Return the words on the smallest cost; none if the sites are too few to have costs."""
    if math.isnan(result.objective):
        return ""
    distance = result.measure.text(result.objective, brief=True)
    if result.options.c > 1:
        return f", each at least {distance} from its {result.options.c} nearest, summed"
    if result.existing_count:
        return f", at least {distance} from any other site"
    return f", at least {distance} apart"


def _proof(result: Result) -> str:
    """Return whether the plan is proven, for the corridors that have a plan."""
    if not all(part.solution.optimal for part in result.parts):
        return "as given" if result.evaluated else "not proven best"
    if result.rescored:
        return "proven best only if no junction is missing"
    if any(part.eligible.missing_pairs is not None for part in result.parts):
        return "proven best only without the pairs that the matrix lacks"
    if result.has_what_if_rules:
        return "proven best under your what-if rules"
    return "proven best"
