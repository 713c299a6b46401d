"""What-if, min_cost, replacements, evaluate and sweep, through the public functions."""

import random
from dataclasses import replace

import numpy as np
import pytest

import dispersion_gis as dg

from ..made_up import lines, points
from ..solvers.oracle import random_case

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
KINDS = [
    pytest.param(c, features, id=f"c={c} {'+'.join(features)}")
    for c in (1, 2, 3)
    for features in ({}, {"spacing": True, "existing": True}, {"loop": True, "existing": c == 2})
]


def as_layers(case):
    """The case on a straight road, or round a square."""
    length = case.loop_length or 10_000
    side = length / 4
    corners = [(0, 0), (side, 0), (side, side), (0, side), (0, 0)]
    route = lines(corners if case.loop_length else [(0, 0), (length, 0)], crs=None)

    def layer(positions):
        return points([route.geometry[0].interpolate(at).coords[0] for at in positions], crs=None)

    existing = layer(case.existing) if case.existing else None
    options = {"c": case.c, "min_spacing": case.min_spacing, "existing": existing, "planar": True}
    return route, layer(case.positions), options


def feasible_cases(c, features, **more):
    cases = (random_case(seed, c, **features, **more, most=9) for seed in range(12))
    return [case for case in cases if case.best() is not None]


@pytest.mark.parametrize(("c", "features"), KINDS)
def test_forced_and_excluded_sites(c, features):
    for case in feasible_cases(c, features, require=True):
        route, candidates, options = as_layers(case)
        spare = [row for row in range(len(case.positions)) if row not in case.require]
        out = spare[: (len(case.positions) - case.k + 1) // 2]
        kept = [row for row in range(len(case.positions)) if row not in out]
        best = replace(
            case,
            positions=[case.positions[row] for row in kept],
            require=[kept.index(row) for row in case.require],
        ).best()
        ruled = {"require": case.require, "exclude": out, **options}
        if best is None:
            with pytest.raises(dg.InfeasibleError):
                dg.select_sites(route, candidates, case.k, **ruled)
            continue
        plan = dg.select_sites(route, candidates, case.k, **ruled)
        assert case.merit(list(plan.sites.index)) == best
        assert set(plan.sites.index[plan.sites.required]) == set(case.require)
        assert (plan.candidates.status[out] == "excluded").all()
        assert plan.optimum.objective == pytest.approx(replace(case, require=[]).best()[0])


@pytest.mark.parametrize(("c", "features"), KINDS)
def test_min_cost(c, features):
    for case in feasible_cases(c, features):
        route, candidates, options = as_layers(case)
        for min_cost in (case.best()[0], case.best()[0] + 1):
            if not case.most(min_cost):
                with pytest.raises(dg.DispersionError):
                    dg.select_sites(route, candidates, min_cost=min_cost, **options)
                continue
            plan = dg.select_sites(route, candidates, min_cost=min_cost, **options)
            assert len(plan.sites) == case.most(min_cost)
            assert plan.objective == pytest.approx(case.best(len(plan.sites))[0])
            assert plan.optimal


@pytest.mark.parametrize(("c", "features"), KINDS)
def test_evaluate_and_replacements(c, features):
    swaps = 0
    for case in feasible_cases(c, features):
        route, candidates, options = as_layers(case)
        ours = random.Random(case.k).sample(range(len(case.positions)), case.k)
        plan = dg.evaluate(route, candidates, ours, replacements=20, **options)
        chosen = list(plan.sites.index)
        assert sorted(chosen) == sorted(ours)
        assert plan.sites.cost_m.tolist() == pytest.approx(case.costs(chosen))
        assert plan.optimum.objective == pytest.approx(case.best()[0])
        objective, gap = case.score(chosen)
        assert plan.optimal == (objective == case.best()[0] and gap >= case.min_spacing)

        listed = set(zip(plan.replacements.replaces - 1, plan.replacements.index))
        for row, swap in plan.replacements.iterrows():
            after = [*chosen[: swap.replaces - 1], row, *chosen[swap.replaces :]]
            assert swap.objective_m == pytest.approx(case.score(after)[0])
            assert case.distances(after)[swap.replaces - 1][0] >= case.min_spacing
            swaps += 1
        if not case.loop_length:
            assert listed >= set(possible_swaps(case, chosen))
    assert swaps


def possible_swaps(case, chosen):
    for at, site in enumerate(chosen):
        others = [case.positions[row] for row in chosen if row != site] + case.existing
        for row in set(range(len(case.positions))) - set(chosen):
            low, high = sorted([case.positions[site], case.positions[row]])
            spaced = all(abs(case.positions[row] - other) >= case.min_spacing for other in others)
            if spaced and not any(low <= other <= high for other in others):
                yield at, row


@pytest.mark.parametrize(("c", "features"), KINDS)
def test_sweep(c, features):
    for case in feasible_cases(c, features)[:4]:
        route, candidates, options = as_layers(case)
        table = dg.sweep(route, candidates, range(1, 11), **options)
        assert table.k.tolist() == list(range(1, 11))
        for row in table.itertuples():
            best = case.best(row.k) if row.k + len(case.existing) > c else None
            assert row.optimal == (best is not None)
            assert (row.objective_m, row.min_gap_m) == pytest.approx(
                best[:2] if best else [np.nan] * 2, nan_ok=True
            )
            assert isinstance(row.note, str) == (best is None)
