"""Off a line, a wrong total, objective or bound is withheld. The faults are planted."""

import pytest

from dispersion_gis.solvers import Demand, DispersionError
from dispersion_gis.solvers.metric import PointMetric, api
from dispersion_gis.solvers.metric.model.instance import MetricInstance
from dispersion_gis.solvers.metric.model.table import DistanceTable

from .metric_oracle import choose

ROW = PointMetric([(x, 0) for x in (0, 1, 5, 9, 10)])
AIMS = {
    "spread": {"k": 3},
    "count": {"k": None, "min_cost": 4},
    "value": {"k": 3, "min_cost": 2, "value": [1, 7, 1, 7, 1]},
    "demand": {"k": 3, "min_cost": 2, "demand": Demand([1, 2, 3], [0.5] * 3, [7, 1, 7])},
}


def plant_in_scores(monkeypatch, change):
    """Make the same mistake wherever the solver scores a plan."""
    for owner in (MetricInstance, DistanceTable):
        monkeypatch.setattr(owner, "plan", lambda *a, real=owner.plan: change(real(*a)))


@pytest.mark.parametrize("c", [1, 2])
@pytest.mark.parametrize("factor", [2, 0.5, 1 + 1e-9])
@pytest.mark.parametrize("aim", ["value", "demand"])
def test_a_wrong_total_is_withheld(monkeypatch, aim, factor, c):
    plant_in_scores(monkeypatch, lambda plan: plan._replace(total=factor * plan.total))
    with pytest.raises(DispersionError, match="total is"):
        choose(ROW, range(5), c=c, **AIMS[aim], cancelled=stop_after(200))


@pytest.mark.parametrize("c", [1, 2])
@pytest.mark.parametrize("factor", [1.01, 0.99])
@pytest.mark.parametrize("aim", AIMS)
def test_a_wrong_objective_is_withheld(monkeypatch, aim, factor, c):
    plant_in_scores(monkeypatch, lambda plan: plan._replace(costs=factor * plan.costs))
    with pytest.raises(DispersionError, match="objective is"):
        choose(ROW, range(5), c=c, **AIMS[aim], cancelled=stop_after(200))


@pytest.mark.parametrize("aim", ["count", "value", "demand"])
def test_a_bound_below_the_total_is_no_bound(monkeypatch, aim):
    real = api.maximise_total

    def lower_the_bound(search, time_share):
        real(search, time_share)
        search.total_bound -= 1

    monkeypatch.setattr(api, "maximise_total", lower_the_bound)
    with pytest.raises(DispersionError, match="total is"):
        choose(ROW, range(5), **AIMS[aim])


@pytest.mark.parametrize("aim", ["value", "demand"])
def test_a_total_below_its_bound_is_not_optimal(monkeypatch, aim):
    real = api.Solution
    monkeypatch.setattr(api, "Solution", lambda **fields: real(**fields | {"optimal": True}))
    with pytest.raises(DispersionError, match="is called optimal"):
        choose(ROW, range(5), **AIMS[aim], known=[[0, 2, 4]], cancelled=lambda: True)


def stop_after(polls):
    """A planted fault may keep the search from ending by itself."""
    left = iter(range(polls))
    return lambda: next(left, None) is None
