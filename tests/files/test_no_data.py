"""No-data codes are not amounts. True negative amounts are."""

import numpy as np
import pytest

import dispersion_gis as dg

from ..made_up import along, road, says

POSITIONS = [0, 3000, 6000, 9000]


def plan_for(values, k):
    return dg.select_sites(road(), along(POSITIONS, income=values), k, value="income", min_cost=0)


@pytest.mark.parametrize(
    ("code", "text"),
    [
        (-666666666, "-666666666"),
        (-222222222, "-222222222"),
        (float(np.float32(-666666666)), "-666666688"),
        ("-999,999,999", "-999999999"),
        (-999, "-999"),
        (-9999, "-9999"),
        (-99999, "-99999"),
        (-32768, "-32768"),
        (-(2**31), "-2147483648"),
        (2**32 - 1, "4294967295"),
        (-3.4e38, "-3.4e+38"),
        (float(np.finfo(np.float32).max), "3.40282346639e+38"),
        (float(np.finfo(np.float64).min), "-1.79769313486e+308"),
    ],
)
def test_a_code_is_left_out_and_named(code, text):
    plan = plan_for([code, 500, -20, 700], 3)
    assert plan.total_value == 1180
    assert plan.candidates.status[0] == f"no value: no-data code {text}"
    assert says(map(str, plan._output.warnings), "'income'", "no-data code", text)


def test_a_code_is_no_demand():
    demand = along([0, 3000, 9000], people=[3.4028235e38, -9999, 40])
    options = {"demand": demand, "demand_field": "people", "catchment": 100}
    plan = dg.select_sites(road(), along(POSITIONS), 1, **options)
    assert plan.total_value == 40
    assert says(plan.warnings, "no-data code", "-9999", "e+38")


def test_one_code_does_not_make_another_plausible():
    assert plan_for([-9999, -99999, 5, 7], 2).candidates.status.str.contains("code").sum() == 2


@pytest.mark.parametrize(
    "values", [[-999, -750, 300, -1200], [-5, -99, 9999, 65535], [-1e9, 1e9, -1e8, 5]]
)
def test_true_amounts_stay(values):
    plan = plan_for(values, 4)
    assert plan.total_value == sum(values)
    assert plan.warnings == []


@pytest.mark.parametrize("values", [[-9999, -1500, 300, 40], [-999, -999, -800, 40]])
def test_a_doubtful_amount_stays_with_a_warning(values):
    plan = plan_for(values, 4)
    assert plan.total_value == sum(values)
    assert says(map(str, plan._output.warnings), str(values[0]), "counts as a true amount")
