"""However an output is spelled, it destroys no input and no layer of the user's."""

import processing
import pytest
from driving import add, query, road_and_plots, write
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsProperty,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
)

LAYERS = {"locatepoints": ("located", 11), "sweep": ("sweep", 2)}  # the output's name and row count
each_algorithm = pytest.mark.parametrize("algorithm", LAYERS)


def container(path):
    """Write a file with three layers. Return the sources of the route and the candidates."""
    road, plots = road_and_plots()
    for name, layer in {"river": road, "towns": plots, "notes": plots}.items():
        write(layer, path, name)
    return f"{path}|layername=river", f"{path}|layername=towns"


def call(algorithm, inputs, output, run=processing.run, **more):
    """Run an algorithm on a route and places, with OVERWRITE set. Return its OUTPUT."""
    route, places = inputs
    values = {"ROUTE": route, "OUTPUT": output, "OVERWRITE": True, **more}
    if algorithm == "locatepoints":
        values["POINTS"] = places
    else:
        values["CANDIDATES"] = places
        values["K"] = "2..3" if algorithm == "sweep" else 2
    return run(f"dispersion:{algorithm}", values)["OUTPUT"]


def assert_intact(path):
    """Check that the three layers from ``container`` are unchanged."""
    assert query(path, "SELECT count(*) FROM river") == [(2,)]
    for table in ("towns", "notes"):
        assert query(path, f"SELECT count(name) FROM {table}") == [(11,)]
        assert "chainage_m" not in str(query(path, f"PRAGMA table_info({table})"))


def count(uri):
    return len(list(QgsVectorLayer(uri).getFeatures()))


SPELLINGS = {
    "no ending": lambda path: str(path.with_suffix("")),
    "expression": lambda path: QgsProperty.fromExpression(f"'{path.with_suffix('')}' || '.gpkg'"),
    "definition": lambda path: QgsProcessingOutputLayerDefinition(
        QgsProperty.fromExpression(f"'{path}'")
    ),
    "table": lambda path: f"ogr:dbname='{path}' table=\"mine\" (geom)",
    "layername": lambda path: f"{path}|layername=mine",
    "provider": lambda path: f"ogr:{path}",
}


@each_algorithm
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_layer_is_added_beside_the_inputs(algorithm, spelling, tmp_path):
    path = tmp_path / "data.gpkg"
    inputs = container(path)
    output = SPELLINGS[spelling](path)
    name, rows = LAYERS[algorithm]
    for _ in range(2):
        uri = call(algorithm, inputs, output)
        assert_intact(path)
        assert uri in (f"{path}|layername={name}", f"{path}|layername=mine")
        assert count(uri) == rows
    with pytest.raises(QgsProcessingException, match="Set “Overwrite"):
        call(algorithm, inputs, output, OVERWRITE=False)


@each_algorithm
@pytest.mark.parametrize("ending", ["gpkg", "sqlite"])
@pytest.mark.parametrize(("table", "why"), [("RIVER", "is an input"), ("notes", "no earlier")])
def test_a_named_table_of_the_user_s_is_refused(algorithm, ending, table, why, tmp_path):
    path = tmp_path / f"data.{ending}"
    inputs = container(path)
    for output in (f"ogr:dbname='{path}' table=\"{table}\" (geom)", f"{path}|layername={table}"):
        with pytest.raises(QgsProcessingException, match=why):
            call(algorithm, inputs, output)
    assert_intact(path)


def test_a_table_of_another_provider_is_guarded(tmp_path):
    path = tmp_path / "data.sqlite"
    inputs = container(path)
    with pytest.raises(QgsProcessingException, match="is an input"):
        call("locatepoints", inputs, f"spatialite://dbname='{path}' table=\"river\" (geometry)")
    assert_intact(path)


def test_an_sqlite_file_keeps_its_layers(tmp_path):
    path = tmp_path / "data.sqlite"
    container(path)
    assert count(call("locatepoints", road_and_plots(), str(path))) == 11
    assert_intact(path)


def test_a_workbook_keeps_its_sheets(tmp_path):
    path = tmp_path / "data.xlsx"
    container(path)
    before = path.read_bytes()
    with pytest.raises(QgsProcessingException, match="would lose its layers"):
        call("sweep", road_and_plots(), str(path))
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "given",
    [
        lambda path: QgsProperty.fromExpression(f"'{path}'"),
        lambda path: QgsProcessingFeatureSourceDefinition(QgsProperty.fromExpression(f"'{path}'")),
    ],
)
def test_an_input_from_an_expression_is_guarded(given, tmp_path):
    road, plots = road_and_plots()
    path = write(plots, tmp_path / "plots.geojson")
    with pytest.raises(QgsProcessingException, match="is an input"):
        call("locatepoints", (road, given(path)), str(path))


def test_a_shapefile_s_other_files_are_guarded(tmp_path):
    road, plots = road_and_plots()
    shapefile = write(plots, tmp_path / "plots.shp")
    inputs = (road, str(shapefile))
    table = tmp_path / "plots.dbf"
    before = table.read_bytes()
    with pytest.raises(QgsProcessingException, match="is an input"):
        call("sweep", inputs, str(table))
    with pytest.raises(QgsProcessingException, match="is an input"):
        call("selectsites", inputs, "TEMPORARY_OUTPUT", REPORT=str(table))
    (tmp_path / "other.dbf").write_bytes(before)
    with pytest.raises(QgsProcessingException, match=r"other\.dbf already exists"):
        call("locatepoints", inputs, str(tmp_path / "other.shp"), OVERWRITE=False)
    assert table.read_bytes() == (tmp_path / "other.dbf").read_bytes() == before
    for ending in ("csv", "geojson"):  # the same name in another format is another file
        assert count(call("locatepoints", inputs, str(table.with_suffix(f".{ending}")))) == 11


def test_a_page_replaces_neither_a_geopackage_nor_the_plan(tmp_path):
    path = tmp_path / "data.gpkg"
    plan = str(tmp_path / "plan.gpkg")
    container(path)
    with pytest.raises(QgsProcessingException, match="would lose its layers"):
        call("sweep", road_and_plots(), "TEMPORARY_OUTPUT", CHART=str(path))
    with pytest.raises(QgsProcessingException, match="Two outputs"):
        call("selectsites", road_and_plots(), plan, REPORT=plan)
    assert_intact(path)


def test_a_plan_without_an_ending_joins_the_geopackage(tmp_path):
    path = tmp_path / "data.gpkg"
    assert call("selectsites", container(path), str(tmp_path / "data")) == str(path)
    assert_intact(path)


@pytest.mark.parametrize("ending", ["shp", "geojson", "csv", "xlsx", "ods", "gml", "tab", "fgb"])
def test_other_formats_are_written_and_loaded(ending, tmp_path):
    path = str(tmp_path / f"out.{ending}")
    call("locatepoints", road_and_plots(5), path)
    call("locatepoints", road_and_plots(), path, processing.runAndLoadResults)
    (loaded,) = (one for one in QgsProject.instance().mapLayers().values() if path in one.source())
    assert [one["name"] for one in loaded.getFeatures()].count("p10") == 1


def test_appending_adds_rows_but_not_to_an_input(tmp_path):
    path = tmp_path / "data.gpkg"
    inputs = container(path)

    def appending(table):
        layer = add(f"{path}|layername={table}")
        mapping = QgsRemappingSinkDefinition()
        mapping.setDestinationFields(layer.fields())
        mapping.setDestinationWkbType(layer.wkbType())
        mapping.addMappedField("name", QgsProperty.fromField("name"))
        output = QgsProcessingOutputLayerDefinition(f"ogr:dbname='{path}' table=\"{table}\"")
        output.setRemappingDefinition(mapping)
        return output

    with pytest.raises(QgsProcessingException, match="is an input"):
        call("locatepoints", inputs, appending("towns"))
    call("locatepoints", inputs, appending("notes"))
    assert query(path, "SELECT count(*) FROM notes") == [(22,)]
