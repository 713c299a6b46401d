"""Warnings that a plan's total may not mean what it seems to."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...solvers.messages import Message
from ..choose.result import Result
from ..measure.spatial_index import SegmentTree
from ..wording import amount_text, counted


def value_warnings(result: Result) -> list[Message]:
    """Return the messages that apply only to a plan with a value or demand."""
    messages: list[Message] = []
    options = result.options
    has_free_count = options.k is None and not (result.evaluated or options.max_spacing)
    if result.survey.has_value and has_free_count:
        messages += _free_count_warnings(result)
    if result.survey.has_demand:
        messages += _demand_warnings(result)
    return messages


def _free_count_warnings(result: Result) -> Iterator[Message]:
    """Yield the warnings for a plan that takes as many sites as give the best total."""
    options = result.options
    if not (options.min_cost or options.min_spacing):
        cause = "Nothing limits the sites or keeps them apart."
        yield Message.warning("sites_unlimited", cause, "Set [[k]] or [[min_cost]].")

    amounts = result.survey.candidates.places.amounts
    if amounts is None:
        return
    is_negative = amounts.values[result.rows] < 0
    is_forced = result.eligibility.required[result.rows]
    if (is_negative & ~is_forced).any():
        cause = (
            f"A plan needs {counted(options.c + 1, 'site')} to have a spread, so this one holds "
            "some of negative value."
        )
        yield Message.warning("negative_sites", cause, "Set [[k]] to 1 for the best single site.")


def _demand_warnings(result: Result) -> Iterator[Message]:
    """Yield the warnings that the plan counts less demand than the user may expect."""
    if len(result.rows) and not result.total_value:
        catchment = result.options.catchment_text
        cause = f"The sites newly serve no demand within {catchment}."
        remedy = "Check [[catchment]], and where the demand lies."
        yield Message.warning("no_demand_served", cause, remedy)

    if not (result.survey.has_corridors and result.members) or result.options.has_matrix:
        return
    amount = _demand_near_other_corridors(result)
    if amount:
        cause = (
            f"Demand is served only from its nearest corridor, but some ({amount_text(amount)}) "
            "lies within the catchment of a site on another, in a straight line."
        )
        remedy = 'If the corridors meet, plan them as one with [[distance="network"]].'
        yield Message.warning("demand_across_corridors", cause, remedy)


def _demand_near_other_corridors(result: Result) -> float:
    """Return the demand that has a site of another corridor in reach, in a straight line."""
    survey = result.survey
    sites = np.vstack([result.points(part) for part in result.parts])
    corridors = [survey.corridors.index(part.corridor) for part in result.parts]
    site_counts = [len(part.spacing.places) for part in result.parts]
    corridor_of_site = np.repeat(corridors, site_counts)

    rows = np.flatnonzero(survey.weights > 0)
    is_near_other = np.zeros(len(survey.weights), dtype=bool)
    tree = SegmentTree(sites, sites)
    for hits in tree.within(survey.demand.points[rows], result.options.catchment or 0):
        near = rows[hits.point]
        is_other = survey.demand.corridor[near] != corridor_of_site[hits.segment]
        is_near_other[near[is_other]] = True
    return float(survey.weights[is_near_other].sum())
