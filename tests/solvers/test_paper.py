"""The paper's algorithms, against brute force and against the default method."""

import numpy as np
import pytest

from dispersion_gis.solvers import CancelledError, InputError, solve

from .oracle import random_case

METHODS = [("p2s-dp", 2), ("matrix-search", 1), ("matrix-search", 2)] + [
    (method, c) for method in ("pcs-dp", "exhaustive") for c in range(1, 7)
]


@pytest.mark.parametrize(("method", "c"), METHODS)
def test_equals_brute_force(method, c):
    for seed in range(150):
        case = random_case(seed, c)
        solution = solve(case.positions, case.k, c, method=method)
        chosen = solution.indices.tolist()
        assert len(set(chosen)) == case.k
        assert solution.objective == case.score(chosen)[0] == case.best()[0], case
        assert (solution.method, solution.optimal) == (method, True)
        assert solution.upper_bound == solution.objective


@pytest.mark.parametrize(
    ("method", "n", "k", "c"),
    [
        ("matrix-search", 3000, 40, 1),
        ("matrix-search", 3000, 40, 2),
        ("p2s-dp", 200, 15, 2),
        ("pcs-dp", 60, 12, 3),
        ("pcs-dp", 32, 12, 4),
        ("pcs-dp", 24, 13, 5),
        ("exhaustive", 30, 12, 7),
    ],
)
def test_auto_agrees_beyond_the_reach_of_brute_force(method, n, k, c):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        town_count = 8 if seed % 2 else n
        towns = rng.uniform(0, 1e5, town_count)
        positions = rng.choice(towns, n) + rng.normal(0, 300, n)
        ours = solve(positions, k, c, time_limit=None)
        assert ours.optimal
        theirs = solve(positions, k, c, method=method, time_limit=None)
        assert ours.objective == pytest.approx(theirs.objective, rel=1e-11)


def test_lemma_6_is_corrected():
    assert solve([10, 16, 17, 33], 4, 3, method="pcs-dp").objective == 24
    assert solve([10, 11, 16, 17, 33], 4, 3, method="pcs-dp").objective == 29


@pytest.mark.parametrize("method", ["p2s-dp", "matrix-search", "pcs-dp", "exhaustive"])
@pytest.mark.parametrize(
    "option", [{"min_spacing": 1}, {"existing": [3]}, {"loop_length": 20}, {"require": [1]}]
)
def test_an_option_that_it_lacks_is_refused(method, option):
    with pytest.raises(InputError, match=r"does not handle.*auto"):
        solve(range(10), 4, 2, method=method, **option)


@pytest.mark.parametrize(
    ("method", "c"),
    [("p2s-dp", 1), ("p2s-dp", 2), ("matrix-search", 3), ("pcs-dp", 4), ("exhaustive", 4)],
)
def test_a_size_or_c_beyond_it_is_refused_before_any_work(method, c):
    polls = []
    with pytest.raises(InputError, match="auto"):
        solve(range(100_000), 50, c, method=method, cancelled=lambda: polls.append(1))
    assert not polls


def test_cancelling_raises():
    with pytest.raises(CancelledError):
        solve(range(30), 6, 3, method="pcs-dp", cancelled=lambda: True)
