"""Made-up inputs for the benchmarks. The same arguments always give the same numbers."""

from __future__ import annotations

import numpy as np

from dispersion_gis.solvers.arrays import Array

LENGTH = 1_000_000  # of the line
KINDS = ("even", "towns")
SEEDS = range(3)
TOWN_COUNT = 30
TOWN_SIZE = LENGTH / 1000  # the standard deviation of positions around a town's centre
RIVER_SEGMENT = 10  # metres


def positions(kind: str, count: int, seed: int) -> Array:
    """Return positions that are uniform on the line ("even"), or clustered around "towns"."""
    rng = np.random.default_rng(seed)
    if kind == "even":
        return rng.uniform(0, LENGTH, count)
    centres = rng.uniform(0, LENGTH, TOWN_COUNT)
    return rng.choice(centres, count) + rng.normal(0, TOWN_SIZE, count)


def river(segments: int) -> Array:
    """Return the x and y, in metres, of the vertices of a line that winds at three scales."""
    step = np.arange(segments)
    # In radians. The sizes and the lengths of the three waves are arbitrary.
    heading = 0.9 * np.sin(step / 130) + 0.6 * np.sin(step / 1100) + 0.3 * np.sin(step / 17)
    moves = RIVER_SEGMENT * np.column_stack([np.cos(heading), np.sin(heading)])
    return np.vstack([[0, 0], np.cumsum(moves, axis=0)])


def places_near(line: Array, count: int, spread: float) -> Array:
    """Return points around a line's vertices, with the standard deviation ``spread``.

    They come in no order, as the rows of a real table do.
    """
    rng = np.random.default_rng(0)
    vertices = line[rng.integers(0, len(line), count)]
    return vertices + rng.normal(0, spread, (count, 2))
