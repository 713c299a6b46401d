"""Demand from a raster. The expected totals are sums of cells, or a density times an area."""

import pickle
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.shutil
from rasterio.transform import Affine

import dispersion_gis as dg
from dispersion_gis.engine.locate import raster_cells
from dispersion_gis.files.read import rasters
from tests.made_up import LOCAL, along, points, road, says

STRAIGHT = {"distance": "straight", "min_cost": 0}


def from_origin(west, north, width, height):
    return Affine(width, 0, west, 0, -height, north)


def write(path, bands, transform, crs=LOCAL, names=(), **profile):
    bands = np.array(bands, ndmin=3)
    count, height, width = bands.shape
    profile.update(count=count, height=height, width=width, dtype=bands.dtype)
    with rasterio.open(path, "w", driver="GTiff", transform=transform, crs=crs, **profile) as file:
        file.write(bands)
        for band, name in enumerate(names, start=1):
            file.set_band_description(band, name)
    return path


def one_site(path, catchment, site=(0, 0), crs=LOCAL, **options):
    plots = points([site], crs=crs)
    return dg.select_sites(None, plots, 1, demand=path, catchment=catchment, **STRAIGHT, **options)


def test_the_site_with_the_most_people_wins_and_no_data_is_not_counted(tmp_path):
    people = np.full((1, 10), 9999, np.float32)
    people[0, [2, 5, 8]] = [100, 0, 300]
    path = write(tmp_path / "pop.tif", people, from_origin(-500, 500, 1000, 1000), nodata=9999)
    plan = dg.select_sites(road(), along([2000, 8000]), 1, demand=path, catchment="2 km")
    assert (plan.sites.index.tolist(), plan.total_value) == ([1], 300)
    assert plan.demand.cell_demand.tolist() == [100, 300]
    assert plan.demand.share_served.tolist() == [0, 1]
    assert plan.demand.total_bounds == pytest.approx([1500, -500, 8500, 500])
    assert "75% of 400, within 2 km" in str(plan)
    assert pickle.loads(pickle.dumps(plan)).demand.equals(plan.demand)
    plan.to_file(tmp_path / "plan.gpkg")


def test_a_large_cell_counts_by_its_share(tmp_path):
    path = write(tmp_path / "pop.tif", [[1000.0]], from_origin(-5000, 5000, 10_000, 10_000))
    assert one_site(path, 1000).total_value == pytest.approx(10 * np.pi, rel=0.015)


def test_merged_cells_keep_their_total(tmp_path):
    people = np.random.default_rng(1).gamma(0.3, 5, (701, 853))
    path = write(tmp_path / "pop.tif", people, from_origin(-4000, 3500, 10, 10))
    plan = one_site(path, 2000)
    assert len(plan.demand) < people.size / 50
    assert plan.demand.cell_demand.sum() == pytest.approx(people.sum(), rel=1e-12)
    assert says(plan.warnings, "the sum of up to 10 by 10 cells")

    rows, columns = np.indices(people.shape) + 0.5
    is_near = np.hypot(10 * columns - 4000, 3500 - 10 * rows) <= 2000
    assert plan.total_value == pytest.approx(people[is_near].sum(), rel=0.015)


@pytest.mark.parametrize("cell", [10, 50, 62.5, 100, 250])
def test_no_place_gains_from_cells_that_are_aligned_with_the_road(tmp_path, cell):
    people = np.ones((int(5000 / cell), int(7000 / cell)), "uint8")
    path = write(tmp_path / "pop.tif", people, from_origin(0, 2500, cell, cell))
    plan = dg.select_sites(road(), along(range(3000, 4000, 10)), 1, demand=path, catchment="2 km")
    assert plan.total_value == pytest.approx(2 * (2000 / cell) ** 2, rel=0.02)


def test_only_the_windows_near_the_sites_are_read(tmp_path, monkeypatch):
    path = tmp_path / "huge.tif"
    profile = {"count": 1, "dtype": "float32", "nodata": -1, "tiled": True, "sparse_ok": True}
    transform = from_origin(-3e6, 3e6, 100, 100)
    with rasterio.open(
        path, "w", "GTiff", 60_000, 60_000, crs=3857, transform=transform, **profile
    ) as file:
        for first in (9800, 49_800):
            file.write(
                np.ones((400, 400), "float32"), 1, window=((29_800, 30_200), (first, first + 400))
            )
    cells_read = []
    read_window = rasters._read_window

    def counting(dataset, path, band, window):
        cells_read.append(window.width * window.height)
        return read_window(dataset, path, band, window)

    monkeypatch.setattr(rasters, "_read_window", counting)
    plots = points([(-2e6, 0), (2e6, 0)], crs=3857)
    plan = dg.select_sites(None, plots, 2, demand=path, catchment="3 km", **STRAIGHT)
    assert plan.sites.site_value.tolist() == pytest.approx([900 * np.pi] * 2, rel=0.015)
    assert 0 < sum(cells_read) <= 8 * 512**2
    assert "near the candidates" in str(plan)

    monkeypatch.setattr(raster_cells, "MOST_KEPT", 1000)
    with pytest.raises(dg.InputError, match=r"limit of 1,000 cells with demand.*larger cells"):
        dg.select_sites(None, plots, 2, demand=path, catchment="3 km", **STRAIGHT)


@pytest.mark.parametrize(("west", "longitude"), [(-180, 179.99), (0, -30), (0, 0.01)])
def test_a_raster_of_the_world_has_no_edge(tmp_path, west, longitude):
    people = np.ones((200, 7200), np.uint8)
    path = write(tmp_path / "world.tif", people, from_origin(west, 5, 0.05, 0.05), crs=4326)
    plan = one_site(path, "100 km", site=(longitude, 0), crs=4326)
    assert plan.total_value == pytest.approx(np.pi * 100**2 / (5.566 * 5.529), rel=0.015)


@pytest.mark.parametrize(
    "transform",
    [
        Affine(100, 0, -3000, 0, 100, -3000),
        Affine(80, 60, -4200, 60, -80, 600),
    ],
    ids=["south up", "rotated"],
)
def test_any_orientation_is_read(tmp_path, transform):
    path = write(tmp_path / "pop.tif", np.ones((60, 60)), transform)
    assert one_site(path, 1000).total_value == pytest.approx(100 * np.pi, rel=0.015)


@pytest.mark.parametrize(
    ("code", "dtype"), [(-200, "float32"), (65_535, "uint16"), (255, "uint8"), (3.4e38, "f4")]
)
def test_an_undeclared_no_data_code_is_left_out_with_a_warning(tmp_path, code, dtype):
    path = write(tmp_path / "pop.tif", np.array([[5, code]], dtype), from_origin(0, 0, 100, 100))
    plan = one_site(path, 1000)
    assert says(plan.warnings, "as no count of demand", "(1 cell)")
    assert plan.total_value == 5


def test_a_zip_file_of_one_raster_and_its_documents(tmp_path):
    path = write(tmp_path / "pop.tif", [[5.0]], from_origin(-50, 50, 100, 100))
    with ZipFile(tmp_path / "Bevölkerung.zip", "w", ZIP_DEFLATED) as archive:
        archive.write(path, "tile/pop.tif")
        archive.writestr("metadata.xlsx", "")
    assert one_site(tmp_path / "Bevölkerung.zip", 1000).total_value == 5


def test_candidates_beyond_the_edge_give_a_warning(tmp_path):
    path = write(tmp_path / "pop.tif", np.ones((2, 5)), from_origin(0, 1000, 1000, 1000))
    for last, is_warned in [(4900, False), (5100, True)]:
        plan = dg.select_sites(road(), along([1000, last]), 1, demand=path, catchment=500)
        assert says(plan.warnings, "does not cover 1 of the 2 candidates") == is_warned


def test_a_virtual_raster_is_read(tmp_path):
    path = write(tmp_path / "Odense.tif", [[5.0]], from_origin(-50, 50, 100, 100))
    rasterio.shutil.copy(path, tmp_path / "Odense.vrt", driver="VRT")
    plan = one_site(tmp_path / "Odense.vrt", 1000)
    assert plan.total_value == 5
    assert not says(plan.warnings, "density")


def test_a_scale_is_applied(tmp_path):
    path = write(tmp_path / "pop.tif", np.array([[50]], "int16"), from_origin(0, 0, 100, 100))
    with rasterio.open(path, "r+") as file:
        file.scales = [0.1]
    assert one_site(path, 1000).total_value == 5


def test_one_of_several_bands_must_be_named(tmp_path):
    transform = from_origin(0, 0, 100, 100)
    path = write(tmp_path / "ages.tif", [[[3.0]], [[4.0]]], transform, names=["young", "old"])
    with pytest.raises(dg.InputError, match=r"2 bands: young, old.*demand_field"):
        one_site(path, 1000)
    assert one_site(path, 1000, demand_field="old").total_value == 4
    assert one_site(path, 1000, demand_field="1").total_value == 3
    with pytest.raises(dg.InputError, match="can only name a band"):
        one_site(path, 1000, demand_field="old * 0.25")


def test_a_name_that_suggests_a_density_gives_a_warning(tmp_path):
    path = write(tmp_path / "deu_pd_2020_1km.tif", [[5.0]], from_origin(0, 0, 100, 100))
    plan = one_site(path, 1000)
    assert says(plan.warnings, "suggests a density")


def test_a_missing_crs_can_be_given(tmp_path):
    path = write(tmp_path / "pop.tif", [[5.0]], from_origin(0, 0, 100, 100), crs=None)
    with pytest.raises(dg.InputError, match=r"no CRS.*demand_crs"):
        one_site(path, 1000)
    assert one_site(path, 1000, demand_crs=LOCAL).total_value == 5


def test_rasters_that_cannot_be_used_are_refused_with_the_reason(tmp_path):
    path = write(tmp_path / "pop.tif", np.ones((300, 300)), from_origin(0, 0, 100, 100))
    with pytest.raises(dg.InputError, match="no demand within catchment"):
        one_site(path, 1000, site=(-50_000, 0))
    with pytest.raises(dg.InputError, match="demand_where does not apply"):
        one_site(path, 1000, demand_where="a > 1")
    with pytest.raises(dg.InputError, match="Only the demand may be a raster"):
        dg.select_sites(road(), path, 2)
    with pytest.raises(dg.InputError, match="matrix has no distances"):
        dg.select_sites(None, along([1]), 1, demand=path, catchment=1, matrix=pd.DataFrame([[0]]))
    for kept in (20, 5000):
        cut_off = tmp_path / f"first_{kept}_bytes.tif"
        cut_off.write_bytes(path.read_bytes()[:kept])
        with pytest.raises(dg.InputError, match=r"cannot be read.*again"):
            one_site(cut_off, 1000)
