"""The warnings of a plan: all that was left out, and every reason to look twice at a site."""

from __future__ import annotations

import numpy as np

from ...solvers import Solution
from ...solvers.arrays import Array
from ..assemble.left_out import for_a_plan
from ..measure.route import Route
from ..measure.surface import norm
from ..read.crs_checks import far_limit
from ..wording import Caution, amount_text, counted, listed
from .headline import branches_left_out
from .replacements import MOST_SITES, is_too_large
from .result import CorridorPlan, Result
from .straight_lines import straight_line_warnings
from .value_warnings import value_warnings
from .worth import is_beyond_proof

STRAY = 6  # times the radius that holds three quarters of the candidates
TWINS = 0.25  # of the mean gap


def warnings_of(result: Result) -> list[str]:
    """Those that change what the result means are of the type Caution."""
    survey = for_a_plan(result.survey.notes(), branches_in_headline=bool(branches_left_out(result)))
    notes = [*result.notes, *survey, *result.eligibility.notes()]
    for corridor, answer in zip(result.survey.corridors, result.answers):
        if not isinstance(answer, Solution):
            notes.append(corridor.about(Caution(f"no plan. {answer}")))
    for part in result.parts:
        found = [] if result.evaluated else _unproven(result, part)
        found += map(
            Caution, _open_gaps(result, part) + _far_off(result, part) + _twins(result, part)
        )
        notes += map(part.corridor.about, found + _two_passes(result, part))
    options = result.options
    notes += value_warnings(result)
    if options.replacements and any(map(is_too_large, result.parts)):
        notes.append(f"No replacements are listed for more than {MOST_SITES} sites here.")
    if result.survey.has_corridors:
        notes.append(
            "Each corridor is planned on its own: sites on different corridors do not see each "
            "other, and count in neither cost nor spacing."
        )
    return notes + straight_line_warnings(result)


def _unproven(result: Result, part: CorridorPlan) -> list[str]:
    solution = part.solution
    text, count = result.options.distance_text, len(solution.indices)
    if solution.optimal:
        if solution.ties_settled or solution.method != "auto":
            return []
        aim = "objective" if solution.total_value is None else "total"
        return [f"The {aim} is optimal, but an equally good plan may have wider gaps."]
    if part.eligible.has_value and is_beyond_proof(part.eligible, solution.indices):
        note = (
            "The plan is not proven optimal: some values are so large that the small ones are "
            "lost in the total. Check the largest values. To insist on a site, force it in."
        )
        return [Caution(note)]
    facts = []
    if (solution.count_bound or 0) > count:
        facts.append(
            f"{count} sites reach min_cost, but up to {solution.count_bound} are not ruled out"
        )
    if solution.total_value is None or solution.value_bound is None:
        if solution.objective < solution.upper_bound:
            facts.append(
                f"its objective is {text(solution.objective)}, and no plan can pass "
                f"{text(solution.upper_bound)}"
            )
    elif solution.total_value < solution.value_bound:
        facts.append(
            f"its total is {amount_text(solution.total_value)}, and no plan can pass "
            f"{amount_text(solution.value_bound)}"
        )
    if solution.widest and not solution.widest.optimal:
        facts.append(f"the widest spread may be up to {text(solution.widest.upper_bound)}")
    why = f": {'; '.join(facts)}" if facts else ""
    return [Caution(f"The plan is not proven optimal{why}. A higher time_limit may narrow that.")]


def _open_gaps(result: Result, part: CorridorPlan) -> list[str]:
    gaps, text = result.open_gaps(part), result.options.distance_text
    if not len(gaps):
        return []
    lengths = gaps[:, 1] - gaps[:, 0]
    texts = (
        f"{text(lengths[at])} long, starting at {text(gaps[at, 0])}" for at in np.argsort(-lengths)
    )
    rules = "Rule out fewer candidates, add some" if result.eligibility.excluded.any() else ""
    return [
        f"No {'remaining ' * bool(rules)}candidate or existing site can serve "
        f"{text(lengths.sum())} of the route, in {counted(len(gaps), 'gap')}: "
        f"{listed(texts, len(gaps))}. {rules or 'Add candidates'} there, or raise max_offset or "
        "max_spacing."
    ]


def _worst_first(result: Result, part: CorridorPlan, distances: Array, limit: float) -> str:
    members = np.flatnonzero(distances > limit)
    members = members[np.argsort(-distances[members])]
    texts = (
        f"{result.label(part, at)}, {result.options.distance_text(distances[at])}"
        for at in members.tolist()
    )
    return listed(texts, len(members))


def _far_off(result: Result, part: CorridorPlan) -> list[str]:
    if result.options.max_offset is not None:
        return []
    if result.survey.lines is None:
        return _strays(result, part)
    located, notes = result.survey.candidates.located.only(part.rows), []
    limit = far_limit(part.route.span)
    if far := _worst_first(result, part, located.offset, limit):
        notes.append(
            f"Far from the {result.options.line_noun}: {far}. Set max_offset to leave such "
            "candidates out."
        )
    if beyond := _worst_first(result, part, located.beyond, limit / 5):
        notes.append(
            f"Beyond an end of the route, and counted as at that end: {beyond}. Set max_offset to "
            "leave such candidates out."
        )
    return notes


def _strays(result: Result, part: CorridorPlan) -> list[str]:
    """With no lines to be far from. A mistyped coordinate would always win."""
    points, distance = result.survey.candidates.points, result.survey.surface.distance
    everyone = points[part.eligible.rows]
    middle = everyone[[norm(everyone - np.median(everyone, axis=0)).argmin()]]
    usual = np.sort(distance(everyone, middle))[3 * (len(everyone) - 1) // 4]
    far = _worst_first(result, part, distance(points[part.rows], middle), STRAY * usual or np.inf)
    return [f"Far from the other candidates: {far}. Check that its position is right."] * bool(far)


def _twins(result: Result, part: CorridorPlan) -> list[str]:
    first, second, gaps = part.spacing.gaps
    if not len(gaps):
        return []
    close = (np.minimum(first, second) < part.spacing.new) & (gaps < TWINS * (gaps.mean() or 1))
    twins = np.flatnonzero(close)
    if not len(twins):
        return []
    pairs = (
        f"{result.label(part, first[at])} and {result.label(part, second[at])}, "
        f"{result.options.distance_text(gaps[at])} apart"
        for at in twins[np.argsort(gaps[twins])]
    )
    least = result.options.min_spacing
    remedy = (
        f"Raise min_spacing from {result.options.distance_text(least)}"
        if least
        else "Set min_spacing"
    )
    return [
        f"Twin sites, where the mean gap is {result.options.distance_text(gaps.mean())}: "
        f"{listed(pairs, len(twins))}. {remedy} to keep them apart."
    ]


def _two_passes(result: Result, part: CorridorPlan) -> list[str]:
    if not isinstance(part.route, Route) or not len(part.rows):
        return []
    candidates = result.survey.candidates
    located = candidates.located.only(part.rows)
    other = part.route.second_pass(candidates.points[part.rows], located)
    members = np.flatnonzero(~np.isnan(other))
    if not len(members):
        return []
    texts = (
        f"{result.label(part, at)}, counted at "
        f"{result.options.distance_text(located.chainage[at])} and not at "
        f"{result.options.distance_text(other[at])}"
        for at in members.tolist()
    )
    return [
        f"The route passes twice, and the nearer pass is used: {listed(texts, len(members))}. "
        "Set start and end to keep to one pass."
    ]
