"""Attributes and geometry that must arrive as they were."""

import enum
import json
import zipfile
from types import SimpleNamespace
from xml.etree import ElementTree

import processing
import pytest
from driving import add, fill, made_up, query, road_and_plots, run, save
from qgis.core import QgsVectorLayer
from site_dispersion.core import output_layer


def locate(route, points, output="TEMPORARY_OUTPUT"):
    """Run the Processing algorithm that locates points, and return its output."""
    values = {"ROUTE": route, "POINTS": points, "OUTPUT": str(output)}
    return processing.run("dispersion:locatepoints", values)["OUTPUT"]


def sheet_text(path):
    """Return every text in a workbook, after checking that its first sheet has no formula."""
    with zipfile.ZipFile(path) as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")
        return set(ElementTree.fromstring(book.read("xl/sharedStrings.xml")).itertext())


def test_times_with_a_zone_are_written_in_utc(dialog, tmp_path):
    features = [
        {
            "type": "Feature",
            "properties": {"opened": time, "local": "2024-05-06T08:00:00"},
            "geometry": {"type": "Point", "coordinates": [lon, 48]},
        }
        for lon, time in [(11, "2024-05-06T12:00:00.250+02:00"), (16, "2024-05-06T23:00:00-03:30")]
    ]
    path = tmp_path / "times.geojson"
    plan = tmp_path / "plan.gpkg"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    utc = ["2024-05-06T10:00:00.250Z", "2024-05-07T02:30:00.000Z"]
    fill(dialog, add("data/sample/danube.geojson"), add(path), k=2)
    run(dialog)
    save(dialog, plan)
    rows = query(plan, "SELECT opened, local FROM sites")
    assert rows == [(time, "2024-05-06T08:00:00.000") for time in utc]
    declared = query(plan, "SELECT type FROM pragma_table_info('sites') WHERE name = 'opened'")
    assert declared == [("DATETIME",)]

    for name in ("plan.csv", "plan.xlsx"):
        save(dialog, tmp_path / name, "export")
    assert all(time in (tmp_path / "plan.csv").read_text() for time in utc)
    assert set(utc) <= sheet_text(tmp_path / "plan.xlsx")
    locate("data/sample/danube.geojson", f"{plan}|layername=sites", tmp_path / "again.gpkg")
    assert query(tmp_path / "again.gpkg", "SELECT opened FROM located") == [(one,) for one in utc]


def test_lists_are_known_by_pyqt6_s_enums_simulated():
    kinds = enum.Enum("Type", {"QVariantMap": 8, "QVariantList": 9, "QString": 10})
    fields = [SimpleNamespace(type=lambda kind=kind: kind, typeName=str) for kind in kinds]
    assert list(map(output_layer.is_nested, fields)) == [True, True, False]


@pytest.fixture
def awkward():
    """A road, and places with a formula, a character that XML forbids and a very long number."""
    rows = [["=1+1", 2**53 + 1], ["a\ufffeb", 7]]
    fields = "&field=name:string&field=code:long"
    return road_and_plots()[0], made_up("Odd", ["Point(0 5)", "Point(9000 5)"], fields, rows)


def test_processing_s_csv_holds_no_live_formula(awkward, tmp_path):
    locate(*awkward, tmp_path / "out.csv")
    assert "'=1+1,9007199254740993," in (tmp_path / "out.csv").read_text()


@pytest.mark.parametrize("front", ["dialog", "processing"])
def test_excel_keeps_every_digit_and_stays_readable(front, awkward, dialog, tmp_path):
    path = tmp_path / "out.xlsx"
    if front == "dialog":
        fill(dialog, *awkward, k=2)
        run(dialog)
        save(dialog, path, "export")
    else:
        locate(*awkward, path)
    assert {"=1+1", "9007199254740993", "a\ufffdb"} <= sheet_text(path)


def test_nested_collections_as_route_and_places(tmp_path):
    def layer(name, *geometries):
        features = [{"type": "Feature", "properties": {}, "geometry": one} for one in geometries]
        path = tmp_path / f"{name}.geojson"
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return QgsVectorLayer(str(path))

    def nest(*parts):
        return {"type": "GeometryCollection", "geometries": parts}

    def lines(start, end):
        return {"type": "MultiLineString", "coordinates": [[[start, 0], [end, 0]]]}

    point = {"type": "MultiPoint", "coordinates": [[0.5, 0]]}
    square = [[1.4, -0.1], [1.6, -0.1], [1.6, 0.1], [1.4, 0.1], [1.4, -0.1]]
    area = {"type": "MultiPolygon", "coordinates": [[square]]}
    route = layer("route", nest(lines(0, 1), nest(nest(lines(1, 2)), point)))
    places = layer("places", nest(nest(point)), nest(lines(0, 1), nest(area)), nest(lines(0, 1)))
    first, second, line = locate(route, places).getFeatures()
    degree = 111_319.49  # of the equator
    assert [first["chainage_m"], second["chainage_m"]] == pytest.approx([degree / 2, degree * 1.5])
    assert not isinstance(line["chainage_m"], float)  # a line is no place
