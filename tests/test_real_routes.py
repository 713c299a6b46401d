"""Public data as it was published, against independently calculated lengths."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import dispersion_gis as dg

from .made_up import REAL_DATA, check_with_gdal, command, needs_real_data, says

pytestmark = [needs_real_data, pytest.mark.filterwarnings("ignore::UserWarning")]


def plan_for(folder, route, candidates, k=6, **options):
    return dg.select_sites(
        REAL_DATA / folder / route, REAL_DATA / folder / candidates, k, **options
    )


def km(plan):
    return plan.route.length_m[0] / 1000


def test_danube():
    plan = plan_for("danube", "line.geojson", "places.geojson")
    assert 2630 <= km(plan) <= 2661
    assert plan.route.geometry[0].coords[0][0] < 9 < 28 < plan.route.geometry[0].coords[-1][0]
    assert says(plan.warnings, "Far from the route", "max_offset")


def test_a5_autobahn():
    plan = plan_for("a5_autobahn", "line.geojson", "milestones.geojson", max_offset=100)
    assert km(plan) == pytest.approx(69, rel=0.01)
    posts = plan.candidates[plan.candidates.offset_m < 100]
    marked = pd.to_numeric(posts["distance"], errors="coerce") * 1000
    errors = [(sign * marked - posts.chainage_m).dropna() for sign in (1, -1)]
    assert min(np.median(abs(error - error.median())) for error in errors) <= 25


def test_i55_walmart(tmp_path):
    plan = plan_for("i55_walmart", "line.geojson", "stores.csv", max_offset="5 km")
    assert km(plan) == pytest.approx(1518, rel=0.01)
    assert plan.sites.state.iloc[[0, -1]].tolist() == ["LA", "IL"]
    assert (plan.candidates.offset_m <= 5000).sum() == pytest.approx(59, abs=1)
    assert says(plan.warnings, "477 m")
    plan.to_file(tmp_path / "plan.gpkg")
    assert gpd.read_file(tmp_path / "plan.gpkg", layer="candidates").cty_fips[0] == "05001"


def test_the_planning_story_on_i55(tmp_path):
    route, stores = (REAL_DATA / "i55_walmart" / name for name in ("line.geojson", "stores.csv"))
    common = [route, stores, "--where", "auth_year >= 2000", "--max-offset", "5km"]
    common += ["--existing", stores, "--existing-where", "auth_year < 2000"]
    free = dg.select_sites(
        route, stores, 5, where="auth_year >= 2000", max_offset="5km",
        existing=stores, existing_where="auth_year < 2000",
    )  # fmt: skip
    counted = free.existing[free.existing.status == "counted"]
    assert (counted.cost_after_m <= counted.cost_before_m).all()
    assert (counted.cost_after_m < counted.cost_before_m).any()
    lease = free.candidates.query("status == 'available'").record_id.iloc[0]
    steps = [
        ["sweep", *common, "-k", "1..8", "-o", "sweep.csv", "-o", "sweep.png"],
        ["select", *common, "--min-cost", "10km"],
        ["evaluate", *common, "--site", lease, "--site", free.sites.record_id.iloc[0]],
        [
            "select",
            *common,
            "-k",
            5,
            "--require",
            lease,
            "-o",
            "plan.gpkg",
            "--report",
            "plan.html",
        ],
    ]
    for step in steps:
        done = command(*step, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
    assert pd.read_csv(tmp_path / "sweep.csv").objective_m[4] == pytest.approx(free.objective)
    summary = gpd.read_file(tmp_path / "plan.gpkg", layer="summary").iloc[0]
    assert summary.objective_m <= summary.free_objective_m == free.objective


def test_mississippi_network():
    files = "mississippi_network", "line.geojson", "places.geojson"
    assert says(plan_for(*files).warnings, "branches", "start", "end")
    steered = plan_for(*files, start="-80.012,40.441", end="-90.062,29.946")
    assert km(steered) == pytest.approx(2769, rel=0.01)


def test_glasgow_subway(tmp_path):
    plan = plan_for("glasgow_subway", "line.geojson", "stops.geojson", k=5, c=2)
    assert km(plan) == pytest.approx(10.534, rel=0.001)
    assert plan.sites.gap_prev_m.iloc[0] == plan.sites.gap_next_m.iloc[-1]
    assert "5" in plan.sites.neighbours.iloc[0]
    plan.to_file(tmp_path / "plan.gpkg")
    check_with_gdal(tmp_path / "plan.gpkg")


def test_bob_graham_round():
    plan = plan_for("bob_graham_round", "bob-graham-round.gpx", "bob-graham-round.gpx")
    assert km(plan) == pytest.approx(101, rel=0.01)
    assert plan.route["loop"][0]


def test_geodanet_feet():
    files = "geodanet_feet", "streets.shp", "crimes.shp"
    assert says(plan_for(*files).warnings, "most of its 31.8 km is not on the route")
    streets = gpd.read_file(REAL_DATA / "geodanet_feet" / "streets.shp")
    street = streets.iloc[[streets.length.argmax()]]
    start, via, end = (street.interpolate(share, normalized=True) for share in (0, 0.5, 1))
    plan = plan_for(*files, k=2, start=start, via=via, end=end)
    assert km(plan) == pytest.approx(street.length.iloc[0] * 0.3048 / 1000, rel=0.01)
