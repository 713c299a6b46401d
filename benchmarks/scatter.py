"""The made-up inputs."""

from __future__ import annotations

import numpy as np

from dispersion_gis.solvers.arrays import Array

LENGTH = 1_000_000
KINDS = ("even", "towns")
SEEDS = range(3)


def positions(kind: str, count: int, seed: int) -> Array:
    """Uniform on the line; or normal, with σ a thousandth of it, around 30 uniform centres."""
    rng = np.random.default_rng(seed)
    if kind == "even":
        return rng.uniform(0, LENGTH, count)
    return rng.choice(rng.uniform(0, LENGTH, 30), count) + rng.normal(0, LENGTH / 1000, count)


def river(segments: int) -> Array:
    """Steps of 10 m, on a heading that meanders at three scales."""
    step = np.arange(segments)
    heading = 0.9 * np.sin(step / 130) + 0.6 * np.sin(step / 1100) + 0.3 * np.sin(step / 17)
    moves = 10 * np.column_stack([np.cos(heading), np.sin(heading)])
    return np.vstack([[0, 0], np.cumsum(moves, axis=0)])


def places_near(line: Array, count: int, spread: float) -> Array:
    """In no order, as the rows of a real table are."""
    rng = np.random.default_rng(0)
    return line[rng.integers(0, len(line), count)] + rng.normal(0, spread, (count, 2))
