"""The most sites at a fixed spacing, by the method for many sites."""

import itertools

import numpy as np
import pytest

from dispersion_gis.solvers import CancelledError
from dispersion_gis.solvers.metric import PointMetric, thinning
from dispersion_gis.solvers.metric.exact import largest_independent_set

from .metric_oracle import KINDS, choose, feasible_plans, random_case, random_space
from .test_metric import assert_best, assert_true


@pytest.fixture(params=["branching", "HiGHS", "whole parts"])
def always_thin(request, monkeypatch):
    monkeypatch.setattr(thinning, "FEWEST_CANDIDATES", 1)
    monkeypatch.setattr(thinning, "FEWEST_SITES", 1)
    if request.param == "whole parts":
        monkeypatch.setattr(thinning.Widening, "_part_nearby", lambda *_: False)
    if request.param == "HiGHS":
        monkeypatch.setattr(largest_independent_set, "MOST_PLACES_FOR_BRANCHING", 0)
        monkeypatch.setattr(
            largest_independent_set, "_clique_count", lambda graph, _: graph.shape[0]
        )
        monkeypatch.setattr(
            largest_independent_set,
            "undominated_in_sparse_graph",
            lambda graph, _: np.arange(graph.shape[0]),
        )


@pytest.mark.parametrize("kind", KINDS)
def test_equals_brute_force(kind, always_thin):
    for seed in range(25):
        assert_best(*random_case(seed, kind, 1, "count", most=10))


@pytest.mark.parametrize("kind", KINDS)
def test_cancelled_at_any_moment_it_claims_only_what_is_true(kind, always_thin):
    for seed in range(3):
        metric, distances = random_space(kind, 11, np.random.default_rng(seed))
        spacing = max(1, np.quantile(distances, 0.35))
        arguments = {"candidates": range(11), "k": None, "c": 1, "min_cost": spacing}
        plans = feasible_plans(distances, arguments)
        for polls in (0, 6, 12, 25, 35, 50, 80, 120):
            counter = itertools.count(-polls)
            try:
                solution = choose(metric, **arguments, cancelled=lambda: next(counter) >= 0)  # noqa: B023
            except CancelledError:
                continue
            assert_true(solution, plans, arguments)


def test_thousands_of_clustered_records_keep_as_many_as_each_cluster_allows():
    """The clusters are far apart, so brute force can solve each alone."""
    random = np.random.default_rng(0)
    clusters = random.normal(0, 9, (450, 7, 2))
    most = 0
    widest = np.inf
    for cluster in clusters:
        distances = np.linalg.norm(cluster[:, None] - cluster, axis=2)
        np.fill_diagonal(distances, np.inf)
        plans = (plan for size in range(1, 8) for plan in itertools.combinations(range(7), size))
        scores = [(len(plan), distances[np.ix_(plan, plan)].min()) for plan in plans]
        count, gap = max(score for score in scores if score[1] >= 10)
        most += count
        widest = min(widest, gap)

    points = clusters + 1000 * np.arange(450)[:, None, None]
    solution = choose(PointMetric(points.reshape(-1, 2)), range(3150), None, min_cost=10)
    assert len(solution.indices) == solution.count_bound == most
    assert solution.objective == pytest.approx(widest, rel=1e-9)
    assert solution.optimal
    assert solution.ties_settled
