"""The comparison of a plan with what-if rules and the best plan without them."""

import dispersion_gis as dg

from ..made_up import along, lines, points, road


def plots(*kilometres, **attributes):
    names = [f"p{km}" for km in kilometres]
    return along([1000 * km for km in kilometres], name=names, **attributes)


def test_a_rule_that_leaves_more_of_the_route_unserved_is_priced_by_that_length():
    # Both plans have three sites, of which the closest two are 15 km apart.
    candidates = plots(10, 25, 41, 45)
    plan = dg.select_sites(road(60_000), candidates, max_spacing="20 km", exclude="p45")
    assert "4 km less of the route is too far from a site, with 3 sites" in repr(plan)


def test_fewer_sites_do_not_pass_for_a_gain_where_they_serve_less():
    plan = dg.select_sites(road(60_000), plots(10, 30, 50), max_spacing="20 km", exclude="p50")
    assert "20 km less of the route is too far from a site, with 3 sites" in repr(plan)


def test_a_loss_on_a_corridor_that_is_not_the_tightest_is_named():
    roads = lines([(0, 0), (2000, 0)], [(0, 9000), (10_000, 9000)], ref=["A", "B"])
    xy = [(0, 0), (2000, 0), (0, 9000), (6000, 9000), (10_000, 9000)]
    plan = dg.select_sites(roads, points(xy, name=list("abcde")), 2, by="ref", exclude="e")
    assert "a spread of 10 km on corridor B, 66.7% more" in repr(plan)


def test_the_same_total_with_less_spread_is_a_loss():
    candidates = plots(0, 6, 10, worth=[5, 5, 5])
    plan = dg.select_sites(road(), candidates, 2, value="worth", min_cost="1 km", exclude="p10")
    assert "the same total with a spread of 10 km, 66.7% more" in repr(plan)


def test_a_rule_that_costs_nothing_says_so():
    plan = dg.select_sites(road(), plots(0, 6, 10), 2, exclude="p6")
    assert "Without what-if rules: no better" in repr(plan)
