"""The layers of a raw OpenStreetMap file give the plans that the command gives for that file."""

import zipfile

import processing
import pytest
from driving import add, fill, headline, listed, noted, query, run, said, save, settle, warned
from osm_files import ROAD, Town, as_xml
from planning import plugin
from qgis.core import QgsExpressionContext, QgsProcessingException, QgsProject


def layers_of(source):
    return add(f"{source}|layername=lines", "lines"), add(f"{source}|layername=points", "points")


def shortcut_town(**shortcut_tags):
    """Return two cafés that are 4.2 km apart by road, and 200 m by a line with these tags."""
    town = Town()
    town.way([(0, 0), (0, 2000), (200, 2000), (200, 0)], ROAD)
    if shortcut_tags:
        town.way([(0, 0), (200, 0)], shortcut_tags)
    town.node(-5, 0, {"amenity": "cafe", "name": "A"})
    town.node(205, 0, {"amenity": "cafe", "name": "B"})
    return town


def plan(dialog, source, **options):
    fill(dialog, *layers_of(source), **{"k": 2, "distance": "network", **options})
    run(dialog)


@pytest.mark.parametrize("name", ["town.osm", "town.osm.pbf"])
def test_only_the_roads_are_used(dialog, tmp_path, name):
    plan(dialog, shortcut_town(power="line").write(tmp_path / name))
    assert "4.2 km apart" in headline(dialog)
    assert "1 line of 2. Left out: power (1)" in noted(dialog)


def test_a_filter_takes_other_lines(dialog, tmp_path):
    plan(dialog, shortcut_town(route="ferry").write(tmp_path / "town.osm"))
    dialog.form.layers["route"].set_where("route = 'ferry'")
    run(dialog)
    assert "200 m apart" in headline(dialog)


def test_the_layer_s_own_filter_takes_other_lines(dialog, tmp_path):
    lines, points = layers_of(shortcut_town(waterway="river").write(tmp_path / "town.osm"))
    assert lines.setSubsetString("waterway = 'river' OR highway = 'residential'")
    fill(dialog, lines, points, k=2, distance="network")
    run(dialog)
    assert "200 m apart" in headline(dialog)
    assert "not all roads" in warned(dialog)


@pytest.mark.parametrize("name", ["town.osm", "town.osm.pbf", "town.zip"])
def test_no_segment_is_invented_where_nodes_are_missing(dialog, tmp_path, name):
    town = shortcut_town()
    town.way([(0, 0), (50, -50), (100, -900), (200, 0)], ROAD)
    town.lose_node(100, -900)
    source = town.write(tmp_path / name.replace(".zip", ".osm"))
    if name.endswith(".zip"):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.write(source, source.name)
        source = f"/vsizip/{tmp_path / name}/{source.name}"
    plan(dialog, source)
    assert "4.2 km apart" in headline(dialog)
    assert "lacks nodes of 1 way" in said(dialog) + noted(dialog)


def test_processing_refuses_a_road_that_has_only_its_ends(tmp_path):
    town = shortcut_town(barrier="fence")
    town.lose_node(0, 2000)
    town.lose_node(200, 2000)
    lines, points = layers_of(town.write(tmp_path / "town.osm"))
    parameters = {"ROUTE": lines, "CANDIDATES": points, "K": 2, "OUTPUT": "TEMPORARY_OUTPUT"}
    with pytest.raises(QgsProcessingException, match="lacks nodes of 1 way"):
        processing.run("dispersion:selectsites", parameters)


def cafes_with_rare_tags():
    """Return a road with four cafés, whose own tags are rarer than fifty others."""
    town = Town()
    town.way([(0, 0), (3000, 0)], {**ROAD, "bridge": "yes", "layer": "1"})
    common = {f"common_{number}": "yes" for number in range(50)}
    town.node(1500, 5, {"name": "Bench", **common})
    for at, seats in enumerate(["9", "100", "40", "12"]):
        tags = {"amenity": "cafe", "name": f"N{at}", "brand": f"B{at}", "capacity": seats}
        town.node(1000 * at, 5, {**common, **tags, f"only:{at}": "yes"})
    return town


def test_tags_serve_as_filter_value_and_name(dialog, tmp_path):
    path = cafes_with_rare_tags().write(tmp_path / "town.osm")
    fill(dialog, *layers_of(path), k=2, value="capacity", min_cost="500 m", name_field="brand")
    dialog.form.layers["candidates"].set_where("amenity = 'cafe' AND capacity > 10")
    run(dialog)
    assert "140" in headline(dialog)
    save(dialog, tmp_path / "plan.gpkg")
    sites = query(tmp_path / "plan.gpkg", "SELECT brand, capacity FROM sites")
    assert sites == [("B1", 100), ("B2", 40)]


def test_a_rare_tag_is_offered_and_can_be_named_after_loading(dialog, tmp_path):
    plan(dialog, cafes_with_rare_tags().write(tmp_path / "town.osm"), distance="route")
    assert listed(dialog) == ["N0", "N3"]
    assert dialog.form.editors["name_field"].combo.findText("only:3") > 0
    fill(dialog, exclude_where="\"only:3\" = 'yes'")
    settle()
    assert listed(dialog) == ["N0", "N2"]


def test_the_engine_can_ask_for_any_tag_of_the_route(tmp_path):
    lines, _ = layers_of(cafes_with_rare_tags().write(tmp_path / "town.osm"))
    snapshot = plugin("core.snapshot").Snapshot.of(lines, selected_only=False)
    snapshot.read(plugin("dispersion_gis.engine").Monitor())
    contexts = (QgsProject.instance().transformContext(), QgsExpressionContext())
    route = plugin("core.snapshot_layer").SnapshotLayer(snapshot, "route", contexts)
    assert {"highway", "bridge", "layer"} <= set(route.columns)
    assert (route.values("bridge"), route.values("layer")) == (["yes"], [1])


def test_a_selection_takes_other_lines(dialog, tmp_path):
    lines, points = layers_of(shortcut_town(railway="rail").write(tmp_path / "town.osm"))
    fill(dialog, lines, points, k=2, distance="network")
    lines.selectByExpression("highway IS NULL")
    dialog.form.layers["route"].selected_only.setChecked(True)
    run(dialog)
    assert "200 m apart" in headline(dialog)


def test_nodes_after_the_ways_give_no_false_shortcut(dialog, tmp_path):
    """Overpass writes the nodes that have tags first, and the others last."""
    town = shortcut_town()
    first = [town.nodes.pop(position) for position in [(0, 0), (200, 0), (-5, 0), (205, 0)]]
    path = tmp_path / "town.osm"
    path.write_text(as_xml([*first, *town.ways, *town.nodes.values()]))
    plan(dialog, path)
    assert "4.2 km apart" in headline(dialog), said(dialog)
    assert "has nodes after its ways" in said(dialog) + noted(dialog)
