"""Hold sites against the rules: the spacing, the floor, and the gaps that are to be closed."""

from __future__ import annotations

import numpy as np

from ...solvers import Solution
from ...solvers.arrays import Array
from ...solvers.value import uncoverable
from ..measure.distances import NOISE, AlongRoute
from ..options import Options
from .eligibility import Eligible


def open_gaps(eligible: Eligible, options: Options, chosen: Array | None = None) -> Array:
    """The stretches that these sites leave open, as chainages; by default, that all would."""
    line = eligible.distances
    if not options.max_spacing or not isinstance(line, AlongRoute):
        return np.empty((0, 2))
    sites = line.chainage[np.arange(len(eligible.rows)) if chosen is None else chosen]
    existing, spacing = line.chainage[eligible.existing_places], options.max_spacing * (1 + NOISE)
    gaps = uncoverable(sites, existing, spacing, (0, line.length), line.lap)
    if line.lap and len(gaps) > 1 and gaps[0, 0] == 0 and gaps[-1, 1] == line.lap:
        gaps[-1, 1] += gaps[0, 1]  # one gap, which runs on past the loop's start
        return gaps[1:]
    return gaps


def broken_rules(
    eligible: Eligible, given: Solution, floor: float | None, options: Options
) -> list[str]:
    """For sites that were given and not chosen."""
    text, facts = options.length_text, []
    gap = eligible.spacing(given.indices, options.c).min_gap
    if gap < options.min_spacing * (1 - NOISE):
        facts.append(f"Two of the sites are {text(gap)} apart, which breaks min_spacing.")
    if floor and given.objective < floor * (1 - NOISE):
        what = "The least distance between sites is" if options.c == 1 else "The smallest cost is"
        facts.append(
            f"{what} {text(given.objective)}, which breaks the floor of {text(floor)} (min_cost)."
        )
    own, anyway = (
        np.diff(open_gaps(eligible, options, one)).sum() for one in (given.indices, None)
    )
    if own - anyway > NOISE * (options.max_spacing or 0):
        facts.append(
            f"{text(own - anyway)} of the route could be served and is not, which breaks "
            "max_spacing."
        )
    return facts
