"""Areas, rasters and cell codes as demand, and a value of the route, in QGIS."""

import math

import numpy as np
import processing
import pytest
from driving import (
    ORIGIN,
    add,
    choose,
    facts,
    fill,
    listed,
    made_up,
    message,
    moved_to_file,
    open_saved,
    query,
    reopen,
    road_and_plots,
    run,
    said,
    save,
    settle,
)
from osgeo import gdal, osr
from qgis.core import QgsProcessingException, QgsProject, QgsRasterLayer, QgsRasterRange

DEMAND_AIM = "The most demand served"
NO_DATA = 9999


def raster_file(path, *bands, cell=1000, names=()):
    """Write a raster whose first cell has its middle at the start of the road."""
    height, width = np.shape(bands[0])
    file = gdal.GetDriverByName("GTiff").Create(
        str(path), width, height, len(bands), gdal.GDT_Float32
    )
    file.SetGeoTransform([ORIGIN[0] - cell / 2, cell, 0, ORIGIN[1] + height * cell / 2, 0, -cell])
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32632)
    file.SetProjection(crs.ExportToWkt())
    for number, values in enumerate(bands, start=1):
        band = file.GetRasterBand(number)
        band.WriteRaster(0, 0, width, height, np.array(values, np.float32).tobytes())
        band.SetNoDataValue(NO_DATA)
    for number, name in enumerate(names, start=1):
        file.GetRasterBand(number).SetDescription(name)
    file.FlushCache()
    return path


def raster(*arguments, **options):
    layer = QgsRasterLayer(str(raster_file(*arguments, **options)), "People")
    return QgsProject.instance().addMapLayer(layer)


PEOPLE = [[NO_DATA, 0, 100, 0, 0, NO_DATA, 0, 0, 300, 0]]


def total(dialog):
    assert dialog.live.preview is not None, said(dialog)
    return dialog.live.preview.result.total_value


def plan_for(dialog, demand, **options):
    fill(dialog, *road_and_plots(), k=1)
    choose(dialog.form.aim, DEMAND_AIM)
    fill(dialog, demand=demand, **{"catchment": "1.2 km", **options})
    run(dialog)


def test_the_aim_starts_without_a_spread_rule_and_the_other_aim_with_one(dialog):
    fill(dialog, *road_and_plots(), k=2)
    spread = dialog.form.editors["min_cost"]
    choose(dialog.form.aim, "The highest value")
    assert spread.stored() == "80%"
    choose(dialog.form.aim, DEMAND_AIM)
    fill(dialog, demand=made_up("Homes", ["Point(4000 0)", "Point(5000 0)"]), catchment="100 m")
    run(dialog)
    assert listed(dialog) == ["p4", "p5"]
    assert "Spacing rule" not in facts(dialog)

    fill(dialog, min_cost="80%")
    choose(dialog.form.aim, DEMAND_AIM)
    assert spread.stored() == "80%"
    fill(dialog, min_cost="0%")
    choose(dialog.form.aim, "The highest value")
    assert spread.stored() == "80%"


def test_an_area_with_a_hole_is_cut_anew_for_each_catchment(dialog):
    outer = "(0 -5000, 10000 -5000, 10000 5000, 0 5000, 0 -5000)"
    hole = "(1000 3000, 9000 3000, 9000 4000, 1000 4000, 1000 3000)"
    county = made_up("County", [f"Polygon({outer}, {hole})"], "&field=people:integer", [[9200]])
    plan_for(dialog, county, demand_field="people", catchment="2.5 km")
    loaded = dialog.live.loaded
    assert total(dialog) == pytest.approx(100 * 2 * 2.5**2, rel=0.02)
    fill(dialog, catchment="250 m")
    settle()
    assert total(dialog) == pytest.approx(100 * 2 * 0.25**2, rel=0.02)
    assert dialog.live.loaded is loaded


def test_a_raster_is_planned_saved_and_opened_again(dialog, tmp_path):
    plan_for(dialog, raster(tmp_path / "pop.tif", PEOPLE))
    assert (listed(dialog), total(dialog)) == (["p8"], 300)
    assert facts(dialog)["Demand served"].startswith("75% of 400, within")
    save(dialog, tmp_path / "plan.gpkg")
    cells = query(tmp_path / "plan.gpkg", "SELECT cell_demand, share_served FROM demand")
    assert cells == [(100, 0), (300, 1)]

    QgsProject.instance().removeAllMapLayers()
    open_saved(dialog, tmp_path / "plan.gpkg")
    assert isinstance(dialog.form.layers["demand"].layer, QgsRasterLayer)
    assert (listed(dialog), total(dialog)) == (["p8"], 300)


def test_a_project_keeps_its_raster(dialog, tmp_path):
    road, plots = road_and_plots()
    road = moved_to_file(road, tmp_path / "road.gpkg")
    fill(dialog, road, moved_to_file(plots, tmp_path / "plots.gpkg"), k=1)
    choose(dialog.form.aim, DEMAND_AIM)
    dialog.form.layers["demand"].open(raster_file(tmp_path / "pop.tif", PEOPLE))
    fill(dialog, catchment="1.2 km")
    run(dialog)
    reopen(tmp_path / "project.qgz")
    run(dialog)
    assert total(dialog) == 300


def test_the_no_data_of_the_layer_properties_counts(dialog, tmp_path):
    layer = raster(tmp_path / "pop.tif", PEOPLE)
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(300, 300)])
    plan_for(dialog, layer)
    assert (listed(dialog), total(dialog)) == (["p2"], 100)


def test_the_mask_of_a_file_is_no_band_and_hides_its_cells(dialog, tmp_path):
    path = raster_file(tmp_path / "pop.tif", PEOPLE)
    file = gdal.Open(str(path), gdal.GA_Update)
    file.CreateMaskBand(gdal.GMF_PER_DATASET)
    file.GetRasterBand(1).GetMaskBand().WriteRaster(0, 0, 10, 1, bytes([255] * 8 + [0] * 2))
    del file
    plan_for(dialog, QgsProject.instance().addMapLayer(QgsRasterLayer(str(path), "People")))
    assert (listed(dialog), total(dialog)) == (["p2"], 100)


def test_bands_are_offered_by_name(dialog, tmp_path):
    layer = raster(tmp_path / "ages.tif", PEOPLE, np.fliplr(PEOPLE), names=["young", "old"])
    plan_for(dialog, layer)
    assert "2 bands: young, old" in said(dialog)
    choose(dialog.form.editors["demand_field"].combo, "old")
    assert listed(dialog) == ["p1"]


def test_processing_merges_the_cells_of_a_raster_and_keeps_their_total(tmp_path):
    people = np.random.default_rng(2).integers(0, 9, (601, 1000))
    path = raster_file(tmp_path / "pop.tif", np.zeros(people.shape), people, cell=10)
    road, plots = road_and_plots()
    given = {"ROUTE": road, "CANDIDATES": plots, "K": 1, "CATCHMENT": "2 km"}
    for number, demand in enumerate(
        [{"DEMAND_RASTER": str(path), "DEMAND_BAND": 2}, {"DEMAND": str(path), "DEMAND_FIELD": "2"}]
    ):
        output = tmp_path / f"plan{number}.gpkg"
        results = processing.run(
            "dispersion:selectsites", {**given, **demand, "OUTPUT": str(output)}
        )
        assert query(output, "SELECT sum(cell_demand) FROM demand") == [(people.sum(),)]
        assert results["TOTAL_VALUE"] == pytest.approx(4 * 2 * 200**2, rel=0.02)

    both = {"DEMAND": plots, "DEMAND_RASTER": str(path), "OUTPUT": "TEMPORARY_OUTPUT"}
    with pytest.raises(QgsProcessingException, match="as a layer and as a raster"):
        processing.run("dispersion:selectsites", {**given, **both})


def test_the_copy_of_a_raster_gives_the_same_total(dialog, tmp_path):
    road, plots = road_and_plots()
    given = {"ROUTE": road, "CANDIDATES": plots, "K": 1, "CATCHMENT": "500 m"}
    given |= {"DEMAND_RASTER": raster(tmp_path / "pop.tif", PEOPLE)}
    processing.run("dispersion:selectsites", {**given, "OUTPUT": str(tmp_path / "plan.gpkg")})
    open_saved(dialog, tmp_path / "plan.gpkg")
    assert total(dialog) == pytest.approx(150, rel=0.03)
    assert "holds only the cells that this plan needed" in message()


def test_a_table_of_cell_codes(dialog, tmp_path):
    rows = "CRS3035RES1000mN2989000E4321000,100\nCRS3035RES1000mN2995000E4321000,300\n"
    (tmp_path / "grid.csv").write_text("GRD_ID,people\n" + rows)
    x, y = 4_321_500 - ORIGIN[0], 2_995_500 - ORIGIN[1]
    fill(dialog, candidates=made_up("Plots", [f"Point({x} {y})"], crs="EPSG:3035"), k=1)
    choose(dialog.form.aim, DEMAND_AIM)
    fill(dialog, demand=add(tmp_path / "grid.csv"), demand_field="people", catchment="400 m")
    fill(dialog, distance="straight")
    run(dialog)
    assert total(dialog) == pytest.approx(300 * math.pi * 0.4**2, rel=0.02)
    save(dialog, tmp_path / "plan.gpkg")
    assert query(tmp_path / "plan.gpkg", "SELECT status FROM demand") == [
        ("not served",), ("partly served",)
    ]  # fmt: skip


def test_the_value_may_be_an_attribute_of_the_route(dialog, tmp_path):
    shapes = [
        "LineString(0 0, 6500 0)",
        "LineString(6500 0, 7500 0)",
        "LineString(7500 0, 10000 0)",
    ]
    counts = made_up("Counts", shapes, "&field=AADT:integer", [[10], [40], [20]])
    _, plots = road_and_plots()
    fill(dialog, counts, plots, k=1)
    choose(dialog.form.aim, "The highest value")
    choose(dialog.form.editors["value"].combo, "AADT")
    run(dialog)
    assert (listed(dialog), total(dialog)) == (["p7"], 40)
    fill(dialog, candidates=road_and_plots(3)[1])
    run(dialog)
    assert total(dialog) == 20

    path = tmp_path / "plan.gpkg"
    given = {"ROUTE": counts, "CANDIDATES": plots, "K": 1, "VALUE": '"AADT" * 2'}
    processing.run("dispersion:selectsites", {**given, "OUTPUT": str(path)})
    open_saved(dialog, path)
    assert (listed(dialog), total(dialog)) == (["p7"], 80)
