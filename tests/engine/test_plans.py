"""The columns and warnings of a plan, on roads small enough to check by eye."""

import inspect
import pickle

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import dispersion_gis as dg

from ..made_up import GEOD, RIVER, TOWNS, along, arc, lines, points, road, says


def near(values):
    return pytest.approx(values, abs=0.01, nan_ok=True)


def test_the_fields_of_a_site():
    candidates = points([(9000, -20), (0, 10), (1000, 0), (4000, 30)], name=list("dabc"))
    candidates.index = pd.Index([40, 10, 20, 30], name="plot")
    plan = dg.select_sites(road(), candidates, 4, c=2)
    sites = plan.sites
    assert sites.index.tolist() == [10, 20, 30, 40]
    assert sites.site_no.tolist() == [1, 2, 3, 4]
    assert sites.side.tolist() == ["left", "on", "left", "right"]
    assert sites.cost_m.tolist() == near([5000, 4000, 7000, 13_000])
    assert sites.gap_prev_m.tolist() == near([np.nan, 1000, 3000, 5000])
    assert sites.gap_next_m.tolist() == near([1000, 3000, 5000, np.nan])
    assert sites.neighbours.tolist() == ["2, 3", "1, 3", "1, 2", "2, 3"]
    assert sites.direct_m.tolist() == near(np.hypot([1000, 1000, 3000, 5000], [10, 10, 30, 50]))
    assert sites.bottleneck.tolist() == [False, True, False, False]
    assert sites.geometry.equals(candidates.geometry[sites.index])
    assert list(candidates.columns) == ["name", "geometry"]
    assert pickle.loads(pickle.dumps(plan)).sites.equals(sites)


@pytest.mark.parametrize(
    "crs", [3857, 3035, "+proj=lcc +lat_1=44 +lat_2=49 +lon_0=18 +units=us-ft"]
)
@pytest.mark.parametrize("c", [1, 2, 3])
def test_the_sample_gives_the_same_towns_in_any_crs_and_order(crs, c):
    expected = dg.select_sites(RIVER, TOWNS, 9, c, min_spacing="100 km")
    towns = expected.candidates[["name", "geometry"]].to_crs(crs).sample(frac=1, random_state=c)
    river = gpd.read_file(RIVER).explode().to_crs(crs).sample(frac=1, random_state=c)
    plan = dg.select_sites(river, towns, 9, c, min_spacing="100 km")
    assert plan.sites.name.tolist() == expected.sites.name.tolist()
    assert plan.route.crs == plan.sites.crs == towns.crs


def test_the_sample_has_its_published_figures():
    plan = dg.select_sites(RIVER, TOWNS, 9, max_offset="5 km")
    assert round(plan.route.length_m[0] / 1000) == 2569
    assert plan.route.length_m[0] == pytest.approx(
        GEOD.geometry_length(plan.route.geometry[0]), rel=1e-6
    )
    assert plan.candidates.status.value_counts().to_dict() == {
        "beyond max_offset": 310, "available": 220, "selected": 9
    }  # fmt: skip
    assert says(plan.warnings, "310 of 539")
    assert plan.sites.direct_m.iloc[0] == pytest.approx(
        GEOD.inv(*plan.sites.geometry.iloc[0].coords[0], *plan.sites.geometry.iloc[1].coords[0])[2],
        rel=1e-6,
    )


def test_far_sites_and_sites_beyond_the_ends_are_pointed_out():
    candidates = points(
        [(-400, 0), (5000, 3000), (9900, 0), (100, 0), (4000, 5)], name=list("abcde")
    )
    plan = dg.select_sites(road(), candidates, 3)
    assert says(plan.warnings, "Far from the route", "(b)", "max_offset")
    assert says(plan.warnings, "Beyond an end", "(a)")
    limited = dg.select_sites(road(), candidates, 3, max_offset=100)
    assert limited.sites.name.tolist() == ["d", "e", "c"]
    assert len(limited.warnings) == 1


def test_a_tie_goes_to_the_candidate_nearer_the_route():
    candidates = points([(0, 90), (0, -20), (0, 50), (9000, 0)])
    assert dg.select_sites(road(), candidates, 2, planar=True).sites.index.tolist() == [1, 3]


def test_twins_are_pointed_out_and_min_spacing_parts_them():
    candidates = along(range(0, 10_001, 100))
    assert says(
        dg.select_sites(road(), candidates, 6, 2, planar=True).warnings,
        "Close pairs",
        "min_spacing",
    )
    assert dg.select_sites(road(), candidates, 6, 2, min_spacing="1.4 km").warnings == []


@pytest.mark.parametrize("azimuth", [0, 37, 90])
def test_rounding_does_not_build_twins_among_evenly_spaced_posts(azimuth):
    posts = [GEOD.fwd(11, 48, azimuth, 5000 * step)[:2] for step in range(21)]
    route, candidates = lines([posts[0], posts[-1]], crs=4326), points(posts, crs=4326)
    assert dg.select_sites(route, candidates, 7, 2).sites.gap_next_m.min() == near(15_000)
    assert len(dg.select_sites(route, candidates, 21, min_spacing="5 km").sites) == 21


def test_a_meander_is_pointed_out():
    plan = dg.select_sites(lines(arc(3000, 20, 340)), points(arc(3000, 20, 340, 2)), 2)
    assert says(plan.warnings, "Close in a straight line", "2.05 km")


def test_existing_sites_show_their_cost_before_and_after():
    stores = points([(10_000, 0), (0, 0), (200, 0), (5000, 9000)], name=list("zxyq")).to_crs(4326)
    plan = dg.select_sites(road(), along(range(500, 10_000, 500)), 1, existing=stores)
    assert plan.sites.chainage_m.tolist() == near([5000])
    assert plan.sites.neighbours.tolist() == ["E2"]
    assert plan.existing.cost_before_m.tolist() == near([9800, 200, 200, np.nan])
    assert plan.existing.cost_after_m.tolist() == near([5000, 200, 200, np.nan])
    assert plan.existing.status[3] == "too far from the route"
    assert plan.existing.crs == plan.sites.crs
    assert says(plan.warnings, "1 existing site left out", "q (9 km)")


def test_what_if_by_name_id_and_filter():
    candidates = along([0, 2000, 5000, 9000], name=list("abcd"), store_id=[7, 8, 9, 10])

    def chosen(**rules):
        return "".join(dg.select_sites(road(), candidates, 2, **rules).sites.name)

    assert chosen(require="b") == chosen(require=[8]) == chosen(require=[1]) == "bd"
    assert chosen(exclude_where="store_id > 9") == "ac"
    assert chosen(require_where="name = 'c'", exclude=["a"]) == "cd"


def test_a_forced_site_overrides_max_offset_and_says_so():
    candidates = points([(0, 0), (4000, 800), (9000, 0)])
    plan = dg.select_sites(road(), candidates, 2, require=[1], max_offset=100)
    assert plan.sites.index.tolist() == [1, 2]
    assert says(plan.warnings, "as you asked")
    assert "Without what-if rules: a spread of 9 km, 80% more" in repr(plan)


def test_evaluate_takes_a_layer_and_adds_the_sites_that_are_no_candidates():
    ours = along([2000, 3300], name=["b", "new"], rent=[5, 6]).to_crs(4326)
    plan = dg.evaluate(road(), along([0, 2000, 9000], name=list("abc"), size=[1, 2, 3]), ours)
    assert plan.sites.name.tolist() == ["b", "new"]
    assert (plan.objective, plan.upper_bound, plan.optimal) == (near(1300), near(9000), False)
    assert plan.optimum.sites.name.tolist() == ["a", "c"]
    assert plan.candidates["size"].tolist() == [1, 2, 3, pd.NA]
    assert says(plan.warnings, "Added to the candidates")


def test_a_plan_cut_short_is_not_called_optimal():
    plan = dg.select_sites(RIVER, TOWNS, 30, 5, time_limit=0)
    assert not plan.optimal
    assert plan.objective < plan.upper_bound
    assert says(plan.warnings, "not proven best", "time_limit")
    assert "not proven best" in repr(plan)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 4, "min_spacing": "4 km"}, "At 4 km apart at most 3 sites fit"),
        ({"k": 2, "require": ["a", "Wien"], "min_spacing": 3000}, "a is forced in.*2 km from Wien"),
        ({"k": 2, "c": 2}, "Raise k to at least 3"),
        ({"k": 5}, "only 4 candidates"),
        ({"k": 4, "exclude": ["a"]}, "only 3 candidates .not counting 1 ruled out"),
        ({}, "give k, or min_cost"),
        ({"k": 2, "min_cost": 5}, "only one of them"),
        ({"min_cost": "20 km"}, "even with 2 sites the widest possible is 9 km"),
        ({"k": 2.5}, "whole number"),
        ({"k": 2, "min_spacing": "1,5 km"}, "not a distance"),
        ({"k": 2, "min_spacing": -1}, "zero or more"),
        ({"k": 2, "min_spaceing": 1}, "Did you mean min_spacing"),
        ({"k": 2, "method": "fast"}, "no method"),
        ({"k": 2, "require": ["Wine"]}, "Did you mean 'Wien'"),
        ({"k": 2, "require": ["twin"]}, "fits 2 candidates"),
        ({"k": 2, "require": [1]}, "index and in id.*id_field"),
        ({"k": 2, "require": [True, False, False, False]}, "not a mask"),
        ({"k": 2, "require": "a", "exclude": "a"}, "both forced in and ruled out"),
        ({"k": 2, "name_field": "nome"}, "no such attribute"),
    ],
)
def test_a_bad_request_names_cause_and_remedy(options, message):
    candidates = along([0, 2000, 4500, 9000], name=["a", "Wien", "twin", "twin"], id=[1, 2, 3, 4])
    with pytest.raises(dg.DispersionError, match=message):
        dg.select_sites(road(), candidates, **options)


def test_help_shows_every_option():
    parameters = inspect.signature(dg.select_sites).parameters
    assert (parameters["max_gap"].default, parameters["via"].default) == (1000, ())
    assert all(name in dg.select_sites.__doc__ for name in parameters)
