"""Reasons to check the sites of one corridor: open gaps, odd positions and close pairs."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array
from ...solvers.messages import Message
from ..choose.result import CorridorPlan, Result
from ..measure.route import Route
from ..measure.surface import norm
from ..read.crs_checks import far_limit
from ..wording import counted, listed

# These three limits were chosen by trial.
BEYOND_END_SHARE = 0.2  # of the offset that counts as far: this much past an end is too much
OUTLIER_FACTOR = 6  # times the radius that holds three quarters of the candidates
CLOSE_PAIR_SHARE = 0.25  # of the mean gap

SET_MAX_OFFSET = "Set [[max_offset]] to leave such candidates out."


def site_warnings(result: Result, part: CorridorPlan) -> list[Message]:
    """Return the warnings about this corridor's sites."""
    messages = _open_gaps(result, part)
    if result.options.max_offset is None:
        if result.survey.lines is None:
            messages += _outliers(result, part)
        else:
            messages += _far_from_lines(result, part)
    messages += _close_pairs(result, part)
    messages += _two_passes(result, part)
    return messages


def _open_gaps(result: Result, part: CorridorPlan) -> list[Message]:
    """Warn of the stretches of route that no candidate could serve."""
    gaps = result.open_gaps(part)
    if not len(gaps):
        return []
    text = result.measure.text
    starts = [result.options.length_text(start) for start in gaps[:, 0]]
    sizes = result.open_gap_sizes(part)
    longest_first = np.argsort(-sizes)
    each = (f"{text(sizes[gap])} long, starting at {starts[gap]}" for gap in longest_first)

    if result.eligibility.excluded.any():
        candidate = "remaining candidate"
        remedy = "Rule out fewer candidates, add some there"
    else:
        candidate = "candidate"
        remedy = "Add candidates there"
    cause = (
        f"No {candidate} or existing site can serve {text(sizes.sum())} of the route, in "
        f"{counted(len(gaps), 'gap')}: {listed(each, len(gaps))}."
    )
    remedy += ", or raise [[max_offset]] or [[max_spacing]]."
    return [Message.warning("open_gaps", cause, remedy)]


def _far_from_lines(result: Result, part: CorridorPlan) -> list[Message]:
    """Warn of sites that lie far beside the lines, or far past an end of the route."""
    located = result.survey.candidates.located.only(part.rows)
    limit = far_limit(part.route.span)
    messages = []

    far = _sites_over(result, part, located.offset, limit)
    if far:
        cause = f"Far from the {result.options.way.lines_noun}: {far}."
        messages.append(Message.warning("site_far_from_lines", cause, SET_MAX_OFFSET))

    beyond = _sites_over(result, part, located.beyond, BEYOND_END_SHARE * limit)
    if beyond:
        cause = f"Beyond an end of the route, and counted as at that end: {beyond}."
        messages.append(Message.warning("site_beyond_end", cause, SET_MAX_OFFSET))
    return messages


def _outliers(result: Result, part: CorridorPlan) -> list[Message]:
    """Warn of sites far from the other candidates. A mistyped coordinate would always be chosen."""
    points = result.survey.candidates.points
    distance = result.survey.surface.distance
    eligible = points[part.eligible.rows]

    most_central = norm(eligible - np.median(eligible, axis=0)).argmin()
    centre = eligible[[most_central]]
    upper_quartile = 3 * (len(eligible) - 1) // 4
    radius = np.sort(distance(eligible, centre))[upper_quartile]
    if not radius:
        return []

    far = _sites_over(result, part, distance(points[part.rows], centre), OUTLIER_FACTOR * radius)
    if not far:
        return []
    cause = f"Far from the other candidates: {far}."
    return [Message.warning("site_is_outlier", cause, "Check that its position is right.")]


def _sites_over(result: Result, part: CorridorPlan, lengths: Array, limit: float) -> str:
    """List the sites whose length is over the limit, the longest first; empty if there is none."""
    sites = np.flatnonzero(lengths > limit)
    longest_first = sites[np.argsort(-lengths[sites])]
    each = (
        f"{result.label(part, site)}, {result.options.length_text(lengths[site])}"
        for site in longest_first.tolist()
    )
    return listed(each, len(sites))


def _close_pairs(result: Result, part: CorridorPlan) -> list[Message]:
    """Warn of a new site that is much nearer to its neighbour than most sites are."""
    first, second, gaps = part.spacing.gaps
    if not len(gaps):
        return []
    has_new_site = np.minimum(first, second) < part.spacing.new
    is_short = gaps < CLOSE_PAIR_SHARE * (gaps.mean() or 1)
    close = np.flatnonzero(has_new_site & is_short)
    if not len(close):
        return []

    text = result.measure.text
    closest_first = close[np.argsort(gaps[close])]
    each = (
        f"{result.label(part, first[pair])} and {result.label(part, second[pair])}, "
        f"{text(gaps[pair])} apart"
        for pair in closest_first
    )
    cause = f"Close pairs, where the mean gap is {text(gaps.mean())}: {listed(each, len(close))}."
    if result.options.min_spacing:
        remedy = (
            f"Raise [[min_spacing]] from {text(result.options.min_spacing)} to keep them apart."
        )
    else:
        remedy = "Set [[min_spacing]] to keep them apart."
    return [Message.warning("close_pairs", cause, remedy)]


def _two_passes(result: Result, part: CorridorPlan) -> list[Message]:
    """Say which chainage was taken for a site that the route passes twice."""
    if not isinstance(part.route, Route) or not len(part.rows):
        return []
    candidates = result.survey.candidates
    located = candidates.located.only(part.rows)
    other_chainage = part.route.second_pass(candidates.points[part.rows], located)
    sites = np.flatnonzero(~np.isnan(other_chainage))
    if not len(sites):
        return []

    text = result.options.length_text
    each = (
        f"{result.label(part, site)}, counted at {text(located.chainage[site])} and not at "
        f"{text(other_chainage[site])}"
        for site in sites.tolist()
    )
    cause = f"The route passes twice, and the nearer pass is used: {listed(each, len(sites))}."
    return [Message.note("two_passes", cause, "Set [[start]] and [[end]] to keep to one pass.")]
