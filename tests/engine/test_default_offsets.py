"""With max_spacing, a site far from the route closes no gap unless the user says so."""

import pytest

import dispersion_gis as dg

from ..made_up import along, points, road, says

ROAD = road(60_000)
PLOT = along([30_000], offset=900, name=["Plot"])
OPEN = points([(10_000, 0), (30_000, 1100), (50_000, 0)], name=["West", "Far", "East"])


def warnings_of(plan):
    return [str(warning) for warning in plan._output.warnings]


def test_a_far_existing_site_closes_no_gap():
    plan = dg.select_sites(ROAD, PLOT, existing=OPEN, max_spacing="21 km")
    assert plan.sites.name.tolist() == ["Plot"]
    assert says(warnings_of(plan), "Far", "1.05 km", "a twentieth", "existing_offset")


@pytest.mark.parametrize("option", ["existing_offset", "max_offset"])
def test_a_given_offset_wins(option):
    plan = dg.select_sites(ROAD, PLOT, existing=OPEN, max_spacing="21 km", **{option: "2 km"})
    assert len(plan.sites) == 0
    assert not says(plan.warnings, "a twentieth")


def test_a_far_candidate_closes_no_gap():
    plan = dg.select_sites(ROAD, OPEN, max_spacing="21 km")
    assert plan.sites.name.tolist() == ["West", "East"]
    assert plan.gaps.length_m.tolist() == pytest.approx([19_000], abs=1)
    assert says(warnings_of(plan), "max_offset (1.05 km, by default a twentieth of max_spacing)")


def test_a_far_site_that_is_forced_in_is_pointed_out():
    plan = dg.select_sites(ROAD, OPEN, max_spacing="21 km", require=["Far"])
    assert says(warnings_of(plan), "as you asked", "a twentieth", "Far")


def test_an_error_names_the_default():
    with pytest.raises(dg.DispersionError, match=r"max_offset .*by default a twentieth"):
        dg.select_sites(ROAD, OPEN, 3, max_spacing="21 km")
