"""The headline and the labelled facts of a plan."""

import re

import pytest

import dispersion_gis as dg
from dispersion_gis.engine.explain.facts import facts
from dispersion_gis.engine.explain.headline import headline

from ..made_up import RIVER, TOWNS, along, road

DANUBE = {"k": 9, "max_offset": "5 km", "value": "population"}
PLOTS = along([0, 3000, 5000, 9000], name=list("ABCD"), worth=[5, 90, 70, 1])
HOMES = along([100, 2900, 5100], people=[10, 20, 40])
JARGON = re.compile(r"\b(costs?|floor|bottleneck|bound|objective|optimum)\b", re.IGNORECASE)


def facts_of(plan):
    return dict(facts(plan._result))


@pytest.mark.parametrize(
    ("options", "sentence"),
    [
        ({"k": 3}, "3 sites, at least 4 km apart"),
        ({"k": 3, "c": 2}, "3 sites, each at least 9 km from its 2 nearest, summed"),
        ({"k": 1, "existing": along([0])}, "1 new site, at least 9 km from any other site"),
        ({"k": 2, "value": "worth", "min_cost": 0}, "2 sites with a total worth of 160"),
        ({"max_spacing": "6.5 km"}, "2 sites, leaving no gap over 6.5 km"),
        ({"k": 1, "demand": HOMES, "catchment": 500}, "1 site, serving a demand of 1"),
    ],
)
def test_the_headline_says_what_the_plan_is_for(options, sentence):
    plan = dg.select_sites(road(), PLOTS, **options)
    assert headline(plan._result) == f"{sentence} (proven best)"
    assert not JARGON.search(repr(plan))


def test_the_sample_states_the_price_of_the_default_rule():
    plan = dg.select_sites(RIVER, TOWNS, **DANUBE)
    assert headline(plan._result) == "9 sites with a total population of 5.16 million (proven best)"
    shown = facts_of(plan)
    assert shown["Closest pair"] == "249 km, Furtwangen and Donauwörth"
    assert shown["Spacing rule"].startswith("at least 243 km: 80% of the 303 km that is possible")

    eligible = plan.candidates[plan.candidates.offset_m <= 5000]
    nine_largest = eligible.population.nlargest(9).sum()
    assert shown["Without it"].startswith(f"a total of {nine_largest / 1e6:.2f} million")


def test_the_price_of_the_rule_is_stated_for_demand_too():
    asked = {"demand": HOMES, "demand_field": "people", "catchment": 500}
    plan = dg.select_sites(road(), PLOTS, 2, **asked)
    assert plan.total_value == 10
    assert facts_of(plan)["Without it"] == "a total of 60, 6 times as much"


def test_a_rule_that_costs_nothing_says_so():
    plan = dg.select_sites(road(), PLOTS.assign(worth=[9, 1, 1, 9]), 2, value="worth")
    assert facts_of(plan)["Without it"] == "no higher total"


def test_a_clean_run_has_notes_but_no_warning():
    plan = dg.select_sites(RIVER, TOWNS, **DANUBE)
    assert plan._output.warnings == []
    assert plan._output.notes
    assert plan.warnings == [str(note) for note in plan._output.notes]


def test_an_unproven_plan_says_how_much_higher_the_best_may_be():
    plan = dg.select_sites(RIVER, TOWNS, 30, 5, time_limit=0)
    stated = re.search(r"best possible spread is at most ([\d.,]+)% higher", repr(plan))
    true_percent = 100 * (plan.upper_bound / plan.objective - 1)
    assert true_percent <= float(stated[1].replace(",", "")) < true_percent + 1


def test_a_coverage_plan_gives_the_spacing_that_was_typed():
    plan = dg.select_sites(RIVER, None, every="1 mi", max_spacing="50 mi", units="mi")
    assert "no gap over 50 mi" in headline(plan._result)
