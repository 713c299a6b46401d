"""Plain tables are read as the library reads them, and any layer can be filtered."""

import pytest
from driving import add, made_up, road_and_plots
from qgis.core import QgsExpressionContext, QgsExpressionContextUtils, QgsProject
from site_dispersion.core.loaded_layers import LoadedLayers, Options
from site_dispersion.core.snapshot import InputError, Monitor, Snapshot


def filtered(layer, where):
    """Return a snapshot of the rows that match the filter."""
    snapshot = Snapshot.of(layer, selected_only=False, where=where)
    snapshot.read(Monitor())
    return snapshot


def test_a_filter_sees_the_layer_s_variables():
    plots = road_and_plots()[1]
    QgsExpressionContextUtils.setLayerVariable(plots, "lease", "p3")
    assert filtered(plots, "name = @lease OR $x > 509500").values("name") == ["p3", "p10"]


def test_a_filter_on_a_table_under_a_title(tmp_path):
    (tmp_path / "t.csv").write_text("Sites,,\nname,lat,lon\na,48,11\nb,48,12\nc,tbd,13\n")
    snapshot = filtered(add(tmp_path / "t.csv"), "name <> 'a'")
    assert snapshot.values("name") == ["b", "c"]
    assert snapshot.reasons == {1: "cannot read 'tbd'"}


@pytest.mark.parametrize(
    ("where", "words"),
    [("name =", "cannot use"), ("nam = 'p1'", "no such attribute"), ("name = 'x'", "No row")],
)
def test_a_filter_that_gives_nothing_says_why(where, words):
    with pytest.raises(InputError, match=words):
        filtered(road_and_plots()[1], where)


NAMES = ["a", "b", "c", "d"]
LON = ["9.000123", "9.040123", "9.080123", "9.120123"]
LAT = ["47.853512", "47.853634", "47.853756", "47.853478"]  # along the made-up road
EAST = [500_009, 503_002, 505_994, 508_987]
NORTH = [5_300_020, 5_300_030, 5_300_040, 5_300_010]


def sheet(tmp_path, columns, before="", under="", after="", separator=","):
    """Return a CSV layer, with text ``before`` and ``under`` its header and ``after`` its data."""
    header = separator.join(columns) + "\n"
    data = "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns.values()))
    (tmp_path / "sites.csv").write_text(before + header + under + data + after, "utf-8")
    return add(tmp_path / "sites.csv", "Sites")


def loaded(table, route=True, **options):
    """Return the table read as candidates, along the made-up road if ``route`` is true."""
    snapshots = {"candidates": Snapshot.of(table, selected_only=False)}
    if route:
        road, _ = road_and_plots()
        snapshots["route"] = Snapshot.of(road, selected_only=False)
    contexts = (QgsProject.instance().transformContext(), QgsExpressionContext())
    return LoadedLayers(snapshots, Options(**options), contexts, Monitor())


@pytest.mark.parametrize(
    ("columns", "layout", "words"),
    [
        ({"緯度": LAT, "経度": LON}, {}, "'経度' as longitude"),
        ({"lat": LON, "lon": LAT}, {}, "swapped"),
        ({"at": [f"{y}, {x}" for x, y in zip(LON, LAT)]}, {"separator": ";"}, "latitude, long"),
        ({"form": [f"POINT({y} {x})" for x, y in zip(LON, LAT)]}, {}, "latitude, longitude"),
        ({"X": NORTH, "Y": EAST}, {}, "EPSG:32632"),
        ({"b": LAT, "l": LON}, {"before": "Our sites\n\n", "separator": ";"}, "from its file"),
    ],
)
def test_the_route_shows_how_a_table_is_meant(tmp_path, columns, layout, words):
    layers = loaded(sheet(tmp_path, {"name": NAMES, **columns}, **layout))
    chainage = layers.survey.candidates.located.chainage
    assert chainage == pytest.approx([9, 3003, 5996, 8990], abs=5)
    assert layers.layers["candidates"].values("name") == NAMES
    assert words in " ".join(layers.located().texts)


def test_numbers_units_and_totals(tmp_path):
    columns = {
        "no": [1, 2, 3, 4],
        "lat": LAT,
        "lon": LON,
        "people": ["950", "1,200", "$30", "2,500"],
    }
    table = sheet(tmp_path, columns, under=";°N;°E;a day\n", after="Total;;;4,680\n", separator=";")
    layers = loaded(table, value="people")
    assert layers.layers["candidates"].values("people") == [950, 1200, 30, 2500]
    assert layers.layers["candidates"].values("no") == [1, 2, 3, 4]
    output = layers.output(layers.plan(Options(k=2, value="people", min_cost=1), Monitor()))
    assert output.tables["sites"].columns["site_value"].tolist() == [1200, 2500]
    assert "'2,500' was read as 2500" in " ".join(map(str, output.warnings))
    assert filtered(table, "people > 1000").values("no") == [2, 4]


def test_a_filter_compares_typed_numbers_in_any_layer():
    rows = [["9,800"], ["21,200"], ["118,000"]]
    plots = made_up("Plots", ["Point(0 0)"] * 3, "&field=footfall:string", rows)
    snapshot = filtered(plots, "footfall > 20000")
    assert snapshot.values("footfall") == ["21,200", "118,000"]
    assert "was read as 9800" in snapshot.notes[0].cause
    assert filtered(plots, "footfall = '9,800'").values("footfall") == ["9,800"]


def test_where_the_data_cannot_decide_the_user_is_asked(tmp_path):
    table = sheet(tmp_path, {"b": LAT, "l": LON})
    with pytest.raises(InputError, match=r"no route shows.*Rename"):
        loaded(table, route=False, distance="straight")


def test_without_a_route_another_layer_shows_how_a_table_is_meant(tmp_path):
    _, plots = road_and_plots()
    snapshots = {
        "candidates": Snapshot.of(sheet(tmp_path, {"b": LAT, "l": LON}), selected_only=False),
        "existing": Snapshot.of(plots, selected_only=False),
    }
    contexts = (QgsProject.instance().transformContext(), QgsExpressionContext())
    layers = LoadedLayers(snapshots, Options(distance="straight"), contexts, Monitor())
    longitudes = layers.survey.candidates.places.xy[:, 0]
    assert longitudes == pytest.approx([float(text) for text in LON])
