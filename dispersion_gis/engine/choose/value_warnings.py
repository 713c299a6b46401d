"""Warnings that a plan's total may not mean what it seems to."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..measure.spatial_index import SegmentTree
from ..wording import Caution, amount_text, counted
from .result import Result


def value_warnings(result: Result) -> list[str]:
    if not result.survey.has_value:
        return []
    return [Caution(text) for text in (*_of_the_count(result), *_of_demand(result))]


def _of_the_count(result: Result) -> Iterator[str]:
    options = result.options
    if result.evaluated or options.k is not None or options.max_spacing:
        return
    if not (options.min_cost or options.min_spacing):
        yield "Nothing limits the sites or keeps them apart. Set k or min_cost."
    amounts, free = result.survey.candidates.places.amounts, ~result.eligibility.required
    if amounts is not None and ((amounts.values < 0) & free)[result.rows].any():
        yield (
            f"It takes {counted(options.c + 1, 'site')} for a site to have a cost, so the plan "
            "holds some of negative value. Set k to 1 for the best single site."
        )


def _of_demand(result: Result) -> Iterator[str]:
    survey, catchment = result.survey, result.options.catchment or 0
    if not survey.has_demand:
        return
    if len(result.rows) and not result.total_value:
        yield (
            f"The sites newly serve no demand within {result.options.distance_text(catchment)}. "
            "Check catchment, and where the demand lies."
        )
    if not survey.has_corridors or not result.members:
        return
    sites = np.vstack([result.points(part) for part in result.parts])
    corridor = np.array([survey.corridors.index(part.corridor) for part in result.parts])
    corridor = corridor.repeat([len(part.spacing.places) for part in result.parts])
    rows, across = np.flatnonzero(survey.weights > 0), np.zeros(len(survey.weights), bool)
    for hits in SegmentTree(sites, sites).within(survey.demand.points[rows], catchment):
        near = rows[hits.point]
        across[near[survey.demand.corridor[near] != corridor[hits.segment]]] = True
    if across.any():
        yield (
            f"Demand is served only from its nearest corridor, but some "
            f"({amount_text(survey.weights[across].sum())}) lies within the catchment of a site on "
            "another, in a straight line. If the corridors meet, plan them as one with "
            'distance="network".'
        )
