"""The rule that docs/architecture.md gives as an example works in every part of a plan."""

import itertools
import re

import numpy as np
import pytest

import dispersion_gis as dg
from dispersion_gis.engine.choose import replacements, rules, solving

from ..made_up import ROOT, points, road, says

METRES = np.array([0, 1000, 2400, 4000, 5000, 7000, 9100, 10_000])
IS_LEFT = np.array([1, 0, 0, 0, 1, 1, 0, 1], dtype=bool)
PLOTS = points(np.column_stack([METRES, np.where(IS_LEFT, 20, -20)]), worth=10 * IS_LEFT + 1)


@pytest.fixture(autouse=True)
def at_most_two_on_each_side(monkeypatch):
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    example = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], example)
    usual_rules = rules.rules_of

    def rules_of(eligible, options):
        return (*usual_rules(eligible, options), example["MaxPerSide"](eligible.located.side, 2))

    for module in (rules, solving, replacements):
        monkeypatch.setattr(module, "rules_of", rules_of)


def keeps_rule(sites):
    on_left = IS_LEFT[list(sites)].sum()
    return on_left <= 2 and len(sites) - on_left <= 2


def test_the_plan_is_the_best_that_keeps_it():
    plan = dg.select_sites(road(), PLOTS, 3, planar=True)
    allowed = filter(keeps_rule, itertools.combinations(range(len(METRES)), 3))
    best = max(np.diff(METRES[list(sites)]).min() for sites in allowed)
    assert best < 5000  # so the rule makes a difference
    assert (plan.objective, plan.optimal) == (pytest.approx(best), True)


def test_a_total_keeps_it():
    plan = dg.select_sites(road(), PLOTS, 4, value="worth", min_cost=0, planar=True)
    assert (plan.total_value, plan.optimal) == (11 + 11 + 1 + 1, True)


def test_replacements_keep_it():
    plan = dg.select_sites(road(), PLOTS, 4, planar=True)
    assert len(plan.replacements)
    for candidate, site_no in plan.replacements.replaces.items():
        assert keeps_rule([*np.delete(plan.sites.index, site_no - 1), candidate])


def test_evaluate_says_that_given_sites_break_it():
    plan = dg.evaluate(road(), PLOTS, [0, 4, 7], planar=True)
    assert says(plan.warnings, "3 sites are on one side", "max_per_side")
    assert not plan.optimal
