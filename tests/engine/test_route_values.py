"""A value that is an attribute of the route, such as a traffic count."""

import pytest

import dispersion_gis as dg
from tests.made_up import along, lines, points, says


@pytest.fixture
def counts():
    """Ten short sections with little traffic, and a long one with much."""
    quiet = [[(x + 1000, 0), (x, 0)] for x in range(0, 10_000, 1000)]
    return lines(*quiet, [(10_000, 0), (40_000, 0)], AADT=[10_000] * 10 + [40_000], lorries=0.25)


@pytest.mark.parametrize("distance", ["route", "network", "straight"])
def test_a_candidate_takes_the_traffic_of_its_own_line_once(counts, distance):
    plots = along([5000, 35_000], offset=50, name=["Quiet", "Busy"])
    plan = dg.select_sites(counts.to_crs(4326), plots, 1, value="AADT", distance=distance)
    assert (plan.sites.name.tolist(), plan.total_value) == (["Busy"], 40_000)
    assert says(plan.warnings, "takes 'AADT' from the line")
    assert not says(plan.warnings, "on top")


def test_an_expression_of_the_route_and_made_candidates(counts):
    plan = dg.select_sites(counts, None, 2, every="4 km", value="AADT * lorries", min_cost="30 km")
    assert sorted(plan.sites.site_value) == [2500, 10_000]


def test_the_candidates_own_attribute_comes_first(counts):
    plan = dg.select_sites(counts, along([5000, 35_000], AADT=[7, 3]), 1, value="AADT")
    assert plan.total_value == 7


def test_given_sites_take_their_value_from_the_lines_too(counts):
    plan = dg.evaluate(counts, along([5500, 20_000]), along([5500, 35_000]), value="AADT")
    assert sorted(plan.sites.site_value) == [10_000, 40_000]


def test_each_carriageway_has_its_own_traffic():
    road = lines([(0, 15), (20_000, 15)], [(20_000, -15), (0, -15)], AADT=[30_000, 20_000])
    plots = points([(5000, 60), (15_000, -60)])
    plan = dg.select_sites(road, plots, 2, value="AADT")
    assert plan.sites.sort_index().site_value.tolist() == [30_000, 20_000]


def test_a_shop_above_a_tunnel_takes_the_traffic_of_its_street():
    streets = lines(
        [(0, 0), (500, 30), (1000, 0)],
        [(0, 0), (1000, 0)],
        tunnel=[None, "yes"],
        highway=["residential", "primary"],
        AADT=[900, 80_000],
    )
    plan = dg.select_sites(streets, points([(500, 1)]), 1, value="AADT", distance="network")
    assert plan.total_value == 900


@pytest.mark.parametrize("distance", ["route", "network"])
def test_a_candidate_at_a_gap_takes_the_nearest_line(distance):
    road = lines([(0, 0), (4000, 0)], [(4400, 0), (9000, 0)], AADT=[1, 2])
    plan = dg.select_sites(road, along([4100, 4300]), 2, value="AADT", distance=distance)
    assert plan.sites.sort_index().site_value.tolist() == [1, 2]


def test_a_line_without_a_count_leaves_its_candidates_out(counts):
    counts.loc[10, "AADT"] = None
    plan = dg.select_sites(counts, along([5500, 35_000]), 1, value="AADT")
    assert says(plan.warnings, "on its line: empty")
    assert plan.candidates.status.tolist() == ["selected", "no value: on its line: empty"]


@pytest.mark.parametrize("distance", ["route", "network"])
@pytest.mark.parametrize("of_road", [None, 100, 900])
def test_a_counted_section_on_top_of_its_road(distance, of_road):
    road = lines([(0, 0), (9000, 0)], [(3000, 0), (5000, 0)], AADT=[of_road, 900])
    plan = dg.select_sites(road, along([4000], offset=30), 1, value="AADT", distance=distance)
    assert says(plan.warnings, "different values lie on top") == (of_road == 100)
    assert plan.total_value in (of_road, 900)


def test_an_unknown_value_lists_the_attributes_of_both_layers(counts):
    with pytest.raises(dg.InputError, match=r"rent.*attributes of the route: AADT, lorries"):
        dg.select_sites(counts, along([1, 2], rent=[1, 2]), 1, value="AADT / rent")


def test_traffic_as_demand_is_sent_to_the_route(counts):
    options = {"demand_field": "AADT", "catchment": "5 km"}
    with pytest.raises(dg.InputError, match="give the lines as the route"):
        dg.select_sites(counts, along([5000]), 1, demand=counts, **options)
    plan = dg.select_sites(counts, along([5000]), 1, demand=along([1, 2], AADT=[5, 5]), **options)
    assert says(plan.warnings, "the same vehicles count again")
