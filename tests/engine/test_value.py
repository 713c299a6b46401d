"""What a planner sees of value, demand, gaps and made candidates."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest

import dispersion_gis as dg

from ..made_up import RIVER, TOWNS, along, arc, check_with_gdal, lines, points, road, says

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DANUBE = {"k": 9, "max_offset": "5 km", "value": "population"}


@pytest.mark.parametrize(
    ("min_cost", "floor", "total"),
    [("100%", 303.3, 198_362), ("95%", 288.1, 1_996_716), (None, 242.6, 5_158_555)],
)
def test_the_danube(min_cost, floor, total):
    plan = dg.select_sites(RIVER, TOWNS, min_cost=min_cost, **DANUBE)
    assert (plan.total_value, plan.value_bound, plan.optimal) == (total, total, True)
    assert plan.summary.floor_m[0] / 1000 == pytest.approx(floor, abs=0.05)


def test_a_plain_plan_has_none_of_it():
    plan = dg.select_sites(road(), along([0, 5000, 9000]), 2)
    assert {plan.total_value, plan.value_bound, plan.gaps, plan.paths, plan.tradeoff} == {None}
    assert "site_value" not in plan.sites
    assert "total_value" not in plan.summary


def test_a_long_tradeoff_is_sampled_from_end_to_end():
    rng = np.random.default_rng(0)
    plots = along(rng.uniform(0, 10_000, 1500), worth=rng.lognormal(size=1500))
    curve = dg.tradeoff(road(), plots, 12, value="worth")
    assert len(curve) == 50
    assert curve.optimal.all()
    assert (curve.objective_m.diff()[1:] < 0).all()
    assert (curve.total_value.diff()[1:] > 0).all()
    assert curve.objective_m[0] == pytest.approx(dg.select_sites(road(), plots, 12).objective)
    assert curve.total_value.max() == pytest.approx(plots.worth.nlargest(12).sum())
    row = curve.iloc[20]
    again = dg.select_sites(road(), plots, 12, value="worth", min_cost=row.objective_m)
    assert list(again.sites.index) == row.sites


def test_a_row_without_a_value_is_left_out_and_not_taken_as_zero():
    plots = along([0, 3000, 6000, 10_000], name=list("abcd"), rent=[None, "-5", "-7", "ask"])
    plan = dg.select_sites(road(), plots, 2, value="rent")
    assert (list(plan.sites.name), plan.total_value) == (["b", "c"], -12)
    assert list(plan.candidates.status[[0, 3]]) == [
        "no value: empty",
        "no value: cannot read 'ask'",
    ]
    assert says(plan.warnings, "no usable value", "2 candidates", "d (cannot read 'ask')")
    with pytest.raises(dg.InputError, match="must be in the plan, but has no usable value"):
        dg.select_sites(road(), plots, 2, value="rent", require="a")
    with pytest.raises(dg.InputError, match="no row of the candidates has a number"):
        dg.select_sites(road(), plots, 2, value="name")


def test_demand_is_shared_out():
    homes = points(
        [(500, 0), (1400, 0), (2900, 50), (8000, 600), (8000, 1100), (9000, 0), (9100, 0)],
        people=[10, 20, 40, 80, 160, None, -1],
    )
    asked = {"demand": homes, "demand_field": "people", "catchment": "1 km", "min_cost": 0}
    plan = dg.select_sites(road(), along([2000, 5000, 8300]), 2, existing=along([600]), **asked)
    assert list(plan.sites.site_value) == [40, 80]
    assert list(plan.sites.demand_taken) == [20, 0]
    assert plan.sites.demand_share.tolist() == pytest.approx([40 / 310, 80 / 310])
    assert plan.existing[["demand_before", "demand_lost"]].iloc[0].tolist() == [30, 20]
    assert plan.summary[["share_before", "share_after"]].iloc[0].tolist() == pytest.approx(
        [30 / 310, 150 / 310]
    )
    assert plan.demand.served_by.fillna("").tolist() == ["E1", "1", "1", "2", "", "", ""]
    fates = ["served before"] * 2 + ["newly served"] * 2 + ["not served", "no value: empty"]
    assert plan.demand.status.tolist() == [*fates, "no value: below zero"]
    assert "48.4% of 310 (people), within 1 km of a site; 9.7% before" in repr(plan)
    assert says(plan.warnings, "2 demand points", "row 6 (empty)", "row 7 (-1, below zero)")


def test_demand_may_be_areas_and_counts_one_each():
    blocks = gpd.GeoDataFrame(geometry=along([1000, 1200, 7000]).buffer(50))
    plan = dg.select_sites(road(), along([1100, 7000]), 1, demand=blocks, catchment=500)
    assert (list(plan.sites.index), plan.total_value) == ([0], 2)


def test_gaps_that_nobody_can_close_are_mapped(tmp_path):
    plots = along([900, 1000, 2500, 8000, 9500])
    plan = dg.select_sites(road(), plots, max_spacing="2 km")
    assert list(plan.sites.index) in ([0, 2, 3, 4], [1, 2, 3, 4])
    assert plan.gaps[["from_m", "to_m", "length_m"]].round().to_numpy().tolist() == [
        [3500, 7000, 3500]
    ]
    assert plan.gaps.total_bounds[[0, 2]] == pytest.approx([3500, 7000], abs=0.01)
    assert says(plan.warnings, "can serve 3.5 km of the route")
    with pytest.raises(dg.InfeasibleError, match="at least 4 new sites, not 3"):
        dg.select_sites(road(), plots, 3, max_spacing="2 km")
    plan.to_file(tmp_path / "plan.gpkg")
    check_with_gdal(tmp_path / "plan.gpkg")


def test_a_gap_may_span_the_start_of_a_loop():
    ring = lines(arc(1000, 0, 360, 721))
    plan = dg.select_sites(ring, points(arc(1000, 90, 270, 3)), max_spacing=1600)
    assert plan.gaps.length_m.tolist() == pytest.approx([np.pi * 1000 - 1600], abs=0.1)
    assert plan.gaps.length.tolist() == pytest.approx(plan.gaps.length_m.tolist())


@pytest.mark.parametrize(("existing", "count"), [(None, 1), ([5000], 0), ([1000], 1)])
def test_none_or_one_site_is_an_answer(existing, count, tmp_path):
    asked = {"max_spacing": "11 km", "existing": existing and along(existing)}
    plan = dg.select_sites(road(), along([2000, 5200, 9000]), **asked)
    assert (len(plan.sites), len(plan.gaps), plan.optimal) == (count, 0, True)
    assert "nan" not in repr(plan)
    for ending in ("gpkg", "html", "png", "xlsx"):
        plan.to_file(tmp_path / f"plan.{ending}")
    assert "nan" not in (tmp_path / "plan.html").read_text("utf-8").replace("nant", "")
    assert len(pyogrio.read_dataframe(tmp_path / "plan.gpkg", layer="sites")) == count


def test_candidates_are_made_along_the_route():
    plan = dg.select_sites(road(10_300), None, 3, every="1 km", exclude="km 5.0")
    assert plan.candidates.chainage_m.tolist() == pytest.approx([*range(0, 10_001, 1000), 10_300])
    assert plan.candidates.geometry.x.tolist() == pytest.approx(
        plan.candidates.chainage_m.tolist(), abs=1e-3
    )
    assert (list(plan.sites.name), plan.sites.crs) == (["km 0.0", "km 6.0", "km 10.3"], road().crs)
    assert len(dg.select_sites(road(), None, 2, every=2500).candidates) == 5
    ring = lines([(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)], crs=None)
    assert len(dg.select_sites(ring, None, 2, every=50, planar=True).candidates) == 8
    scored = dg.evaluate(road(), None, along([0, 4321]), every="1 km")
    assert (scored.objective, scored.optimum.objective) == pytest.approx((4321, 10_000))


def test_each_corridor_has_its_own_total():
    roads = lines([(0, 0), (9000, 0)], [(0, 5000), (9000, 5000)], ref=["A", "B"])
    plots = pd.concat(
        [along([0, 500, 9000], y, worth=[1, 5, y + 1]) for y in (0, 5000)], ignore_index=True
    )
    plan = dg.select_sites(roads, plots, 2, by="ref", value="worth")
    assert (plan.summary.total_value.tolist(), plan.total_value) == ([6, 5006], 5012)
    curve = dg.tradeoff(roads, plots, 2, by="ref", value="worth")
    assert (curve.route_id.tolist(), curve.sites.tolist()) == (
        list("AABB"),
        [[0, 2], [1, 2], [3, 5], [4, 5]],
    )
    assert dg.select_sites(
        roads, None, by="ref", every=500, max_spacing=3000
    ).summary.k.tolist() == [3, 3]


def test_existing_sites_have_their_own_reach():
    plots, ours = along([0, 5000, 10_000]), points([(10_000, 1500)], name=["Old"])
    asked = {"existing": ours, "max_offset": 500, "min_spacing": "4 km"}
    blind = dg.select_sites(road(), plots, 2, **asked)
    assert list(blind.sites.index) == [0, 2]
    assert says(blind.warnings, "straight line than min_spacing", "not counted (Old), 1.5 km")
    seeing = dg.select_sites(road(), plots, 2, existing_offset="2 km", **asked)
    assert list(seeing.sites.index) == [0, 1]
    assert not says(seeing.warnings, "straight line")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"value": "worth", "demand": along([1]), "catchment": 1}, "one total"),
        ({"demand": along([1])}, "set catchment"),
        ({"catchment": 5}, "describes the demand"),
        ({"every": 100}, "does not go with a layer"),
        ({"candidates": None}, "set every"),
        ({"candidates": None, "every": 100, "value": "worth"}, "no such attribute in the route"),
        ({"candidates": None, "every": 0.001}, "passes the limit"),
        ({"max_spacing": 0}, "above zero"),
        ({"min_cost": "80%"}, "Set value or demand"),
        ({"min_cost": "120%", "value": "worth"}, "from 0% to 100%"),
        ({"k": None, "min_cost": "80%", "value": "worth"}, "needs k"),
        ({"min_cost": "11 km", "value": "worth"}, "with 2 sites the widest possible is 9 km"),
        ({"value": "worth", "method": "exhaustive"}, "paper's methods"),
        ({"value": "wroth"}, "no such attribute"),
        ({"tradeoff": True}, "weighs spread against value"),
        ({"existing_offset": 5}, "there are none"),
    ],
)
def test_what_makes_no_sense_is_refused(options, words):
    plots = along([0, 5000, 9000], worth=[1, 2, 3])
    with pytest.raises(dg.DispersionError, match=words):
        dg.select_sites(**{"route": road(), "candidates": plots, "k": 2, **options})


WORTH = along([0, 3000, 5000, 9000], name=list("ABCD"), worth=[5, 90, 70, 1])


def test_a_row_of_the_tradeoff_can_be_given_back_as_the_floor(tmp_path):
    plots = along([0, 24_670, 50_000], worth=[9, 9, 1])
    plan = dg.select_sites(road(50_000), plots, 2, value="worth", tradeoff=True)
    plan.to_file(tmp_path / "plan.xlsx")
    rows = pd.read_excel(tmp_path / "plan.xlsx", "tradeoff", engine="openpyxl").to_numpy()
    assert rows[:, :2].tolist() == [[10, 50], [18, 24.6]]
    for total, floor in rows[:, :2]:
        again = dg.select_sites(road(50_000), plots, 2, value="worth", min_cost=f"{floor} km")
        assert again.total_value == total


def test_a_what_if_that_seems_to_gain_names_its_lower_floor():
    plan = dg.select_sites(road(), WORTH, 2, value="worth", exclude="D")
    assert plan.total_value > plan.optimum.total_value
    assert "its spacing rule is stricter, 7.2 km" in repr(plan)


def test_a_count_that_costs_force_is_named():
    plan = dg.select_sites(road(), WORTH.assign(worth=[-9, 5, -8, -9]), value="worth", min_cost=1)
    assert says(plan.warnings, "needs 2 sites", "negative value")


def test_demand_that_nobody_reaches_gets_a_warning():
    plan = dg.select_sites(road(), WORTH, 2, demand=along([1000]), catchment=25)
    assert says(plan.warnings, "no demand within 25 m")


def test_demand_near_a_site_on_another_corridor_gets_a_warning():
    two = lines([(0, 0), (9000, 0)], [(0, 600), (9000, 600)], road=["A", "B"])
    plots, homes = points([(4000, 0), (0, 600)]), points([(4000, 200), (0, 500)], people=[100, 1])
    asked = {"by": "road", "demand": homes, "demand_field": "people", "catchment": 500}
    plan = dg.select_sites(two, plots, 1, existing=points([(4000, 600)]), **asked)
    assert says(plan.warnings, "only from its nearest corridor", "(100)")


def test_a_corridor_without_candidates_has_its_gap_mapped(tmp_path):
    two = lines([(0, 0), (9000, 0)], [(0, 6000), (9000, 6000)], road=["A", "B"])
    plan = dg.select_sites(two, WORTH, by="road", max_spacing=6000, value="worth")
    assert plan.optimal
    assert plan.gaps.route_id.tolist() == ["B"]
    assert plan.gaps.length_m[0] == pytest.approx(9000)
    for name in ("plan.html", "plan.xlsx", "plan.gpkg", "plan.svg"):
        plan.to_file(tmp_path / name)


def test_a_gap_that_a_rule_opens_is_not_blamed_on_the_candidates():
    plan = dg.select_sites(road(), WORTH, max_spacing=4000, exclude="D")
    assert says(plan.warnings, "No remaining candidate", "Rule out fewer")


def test_sites_without_an_optimum_are_compared_with_none():
    plan = dg.evaluate(road(), WORTH, ["A", "B"], max_spacing=4000)
    assert says(plan.warnings, "no best plan to compare with", "takes at least")
    assert not says(plan.warnings, "Raise k")
    assert not says(plan.warnings, "favours")


def test_a_huge_value_does_not_make_a_poorer_plan_optimal():
    plots = along([0, 5000, 10_000], name=list("ABC"), worth=[1e13, 1, 2])
    options = {"value": "worth", "min_cost": "1 km"}
    assert not dg.evaluate(road(), plots, ["A", "B"], **options).optimal
    assert dg.evaluate(road(), plots, ["A", "C"], **options).optimal
    ruled = dg.select_sites(road(), plots, 2, exclude="C", **options)
    assert "a total of 10,000 billion, 1 more" in repr(ruled)


def test_values_too_far_apart_for_a_proof_are_named_as_the_cause():
    plots = along([0, 4000, 7000, 10_000], worth=[1e19, 1, 2, 3])
    plan = dg.select_sites(road(), plots, 2, value="worth", min_cost="1 km")
    assert not plan.optimal
    assert says(plan.warnings, "not proven best", "Check the largest values")
    assert not says(plan.warnings, "time_limit")
