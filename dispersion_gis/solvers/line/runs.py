"""Pick the best entry of each run of equal keys."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, run_starts


def best_of_each_run(keys: Array, scores: Array) -> Array:
    """Return for each run of equal keys the index of its first entry with the highest score.

    >>> best_of_each_run(np.array([4, 4, 4, 7]), np.array([1, 5, 5, 2])).tolist()
    [1, 3]
    """
    starts = run_starts(keys)
    if not len(starts):
        return starts
    run_lengths = np.diff(starts, append=len(keys))
    highest_of_run = np.repeat(np.maximum.reduceat(scores, starts), run_lengths)
    best = np.flatnonzero(scores == highest_of_run)
    return best[run_starts(keys[best])]
