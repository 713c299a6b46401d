"""The most valuable plan against brute force."""

import math

import pytest

from dispersion_gis.solvers import InfeasibleError
from dispersion_gis.solvers.line.value.cell_bound import CellBound
from dispersion_gis.solvers.line.value.rank_ranges import rank_ranges

from .problems import best_path
from .value_oracle import random_valued_case

SEEDS = range(25)


def check(case):
    """Check the plan and every claim about it, or the error if there is no plan."""
    optimum = case.optimum()
    if optimum is None:
        with pytest.raises(InfeasibleError) as caught:
            best_path(case)
        fewest = case.fewest() if case.max_spacing and case.k else None
        expected = fewest if fewest is not None and fewest > case.k else None
        assert getattr(caught.value, "fewest", None) == expected, case
        return
    found = best_path(case)
    valued = case.value is not None or case.demand is not None
    chosen = found.indices.tolist()
    assert len(set(chosen)) == len(chosen) in case.counts(), case
    assert case.allows(chosen, case.servers()), case
    assert (case.total(chosen), case.objective(chosen)) == optimum, case
    assert found.total_value == found.value_bound == (optimum[0] if valued else None), case
    assert (found.optimal, found.ties_settled) == (True, True), case
    objective = optimum[1] if optimum[1] < math.inf else math.nan
    assert [found.objective, found.upper_bound] == pytest.approx([objective] * 2, nan_ok=True)


@pytest.mark.parametrize("counted", [True, False], ids=["k", "any count"])
@pytest.mark.parametrize("covering", [False, True], ids=["any gap", "max_spacing"])
@pytest.mark.parametrize("loop", [False, True], ids=["open", "loop"])
@pytest.mark.parametrize("aim", ["value", "demand", "spread"])
@pytest.mark.parametrize("c", [1, 2, 3, 4])
def test_every_combination_equals_brute_force(c, aim, loop, covering, counted):
    for seed in SEEDS:
        check(random_valued_case(seed, c, aim, loop=loop, covering=covering, counted=counted))


@pytest.mark.parametrize("size", [2, 4])
@pytest.mark.parametrize("aim", ["value", "demand"])
@pytest.mark.parametrize("loop", [False, True], ids=["open", "loop"])
@pytest.mark.parametrize("c", [3, 4])
def test_coarse_cells_rule_out_no_best_plan(c, loop, aim, size, monkeypatch):
    """Small cases would otherwise have a place to a cell."""
    made = []

    def coarse(steps, _entries):
        ranges = rank_ranges(steps, []) if steps.c > 2 and steps.count.exact else None
        made.append(ranges and CellBound(steps, ranges, size))
        return made[-1]

    monkeypatch.setattr(CellBound, "within", coarse)
    for seed in SEEDS:
        check(random_valued_case(seed, c, aim, loop=loop, covering=False, counted=True, most=11))
    assert sum(map(bool, made)) >= 5
