"""Public networks as they were published, against optima that were worked out independently."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import dispersion_gis as dg

from .made_up import REAL_DATA, needs_real_data

pytestmark = [needs_real_data, pytest.mark.filterwarnings("ignore::UserWarning")]

# The time limit is high, because speed is for the benchmarks.
NETWORK = {"distance": "network", "max_gap": 0, "snap": 0, "time_limit": 600}


def assert_proven(plan, km, objective):
    assert plan.optimal
    assert plan.route.length_m[0] / 1000 == pytest.approx(km, rel=0.01)
    assert plan.objective == pytest.approx(objective, rel=0.01)


@pytest.mark.parametrize(("k", "objective"), [(5, 1433), (8, 949), (20, 503)])
def test_geodanet_feet(k, objective):
    folder = REAL_DATA / "geodanet_feet"
    plan = dg.select_sites(folder / "streets.shp", folder / "crimes.shp", k, **NETWORK)
    assert_proven(plan, 31.8, objective)


@pytest.mark.parametrize(("k", "objective"), [(10, 3505), (20, 2194), (50, 1059)])
def test_baltimore(k, objective):
    folder = REAL_DATA / "baltimore"
    plan = dg.select_sites(folder / "streets.gpkg", folder / "pois.gpkg", k, **NETWORK)
    assert_proven(plan, 729, objective)


def test_porto_alegre_by_population():
    folder = REAL_DATA / "porto_alegre"
    plan = dg.select_sites(
        folder / "streets.gpkg", folder / "demand_hexgrid.csv", 10, value="population", **NETWORK
    )
    assert plan.optimal
    assert plan.total_value == pytest.approx(18_996, rel=0.02)
    assert plan.upper_bound == pytest.approx(6184, rel=0.01)
    assert plan.objective >= 0.8 * plan.upper_bound


@pytest.mark.parametrize(("k", "objective"), [(5, 24_090), (10, 8078)])
def test_yahara_river(k, objective):
    file = REAL_DATA / "yahara_river" / "sample_natseamless.gpkg"
    layers = (gpd.read_file(file, layer=name) for name in ("NHDFlowline_Network", "Gage"))
    assert_proven(dg.select_sites(*layers, k, max_offset=500, **NETWORK), 432, objective)


@pytest.mark.parametrize(
    ("name", "k", "objective"),
    [("rw1621", 5, 971), ("rw1621", 10, 558), ("pcb3038", 5, 2390), ("usa13509", 5, 229_767)],
)
def test_tsplib(name, k, objective):
    rows = map(str.split, (REAL_DATA / "tsplib" / f"{name}.tsp").read_text("utf-8").splitlines())
    xy = np.array([row[1:] for row in rows if row and row[0].isdigit()], dtype=float)
    places = gpd.GeoSeries(shapely.points(xy))
    plan = dg.select_sites(None, places, k, distance="straight", planar=True, time_limit=600)
    assert (round(plan.objective), plan.optimal) == (objective, True)
