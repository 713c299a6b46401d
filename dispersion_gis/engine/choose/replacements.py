"""For each site, the nearby candidates that could take its place while the others stay."""

from __future__ import annotations

import numpy as np

from ...solvers.arrays import Array, expand, run_starts
from ..options import Options
from .result import CorridorPlan
from .solving import swaps


def replacements(part: CorridorPlan, options: Options) -> tuple[Array, Array, Array, Array]:
    """Site numbers, candidates' rows, shifts and objectives. Of equals, the nearest comes first."""
    site, candidate, shift, objective = swaps(part.eligible, part.choice.indices, options)
    site_no = part.sites_before + 1 + np.searchsorted(part.choice.indices, site)
    order = np.lexsort([np.abs(shift), -objective, site_no])
    _, place = expand(np.diff(run_starts(site_no[order]), append=len(order)))
    best = order[place < options.replacements]
    return site_no[best], part.eligible.rows[candidate[best]], shift[best], objective[best]
