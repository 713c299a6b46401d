"""From a raw OpenStreetMap file come its roads and its tags, and no segment that it lacks."""

import json
import zipfile

import geopandas as gpd
import pytest

import dispersion_gis as dg
from dispersion_gis.engine.read import OsmTags
from dispersion_gis.files.read import osm
from dispersion_gis.files.read.file_options import FileOptions
from dispersion_gis.files.read.frame_layer import FrameLayer
from dispersion_gis.files.read.loading import load

from ..made_up import command, needing_action, says
from ..qgis_plugin.osm_files import ROAD, Town, as_json, degrees

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LONG_WAY = [(0, 0), (0, 2000), (200, 2000), (200, 0)]  # 4,200 m
SHORTCUT = [(0, 0), (200, 0)]
ENDS = gpd.GeoSeries.from_xy(*zip(degrees(0, 0), degrees(200, 0)), crs=4326)


@pytest.fixture(params=["town.osm", "town.osm.pbf", "town.json"])
def path(request, tmp_path):
    return tmp_path / request.param


def town_with(*ways):
    """Return a town with these ways, each given as its positions and its tags."""
    town = Town()
    for positions, tags in ways:
        town.way(positions, tags)
    return town


def between_ends(route, **options):
    """Return the distance between the two ends over the network, and the plan."""
    plan = dg.select_sites(route, ENDS, 2, distance="network", **options)
    return pytest.approx(plan.sites.cost_m.min(), abs=1), plan


def route_layer(path, **options):
    request = FileOptions(**options).request("route", guide=None)
    return FrameLayer(load(path, request, []), request)


# Which lines are the route


@pytest.mark.parametrize(
    ("tags", "kind"),
    [
        ({"power": "line"}, "power"),
        ({"railway": "rail"}, "railway"),
        ({"route": "ferry"}, "ferry"),
        ({"highway": "proposed"}, "highway=proposed"),
        ({"highway": "construction", "construction": "primary"}, "highway=construction"),
        ({"highway": "pedestrian", "area": "yes"}, "area"),
        ({"name": "A note"}, "other"),
    ],
)
def test_only_roads_are_used(path, tags, kind):
    metres, plan = between_ends(town_with((LONG_WAY, ROAD), (SHORTCUT, tags)).write(path))
    assert metres == 4200
    assert says(plan.warnings, "1 line of 2", f"Left out: {kind} (1)", "route_where")
    assert not says(needing_action(plan), "Left out")


def test_a_roundabout_is_a_road_but_the_outline_of_a_square_is_not(path):
    ring = [(50, 0), (50, 500), (150, 500), (150, 0), (100, -2000), (50, 0)]
    square = [(0, 0), (200, 0), (100, -50), (0, 0)]
    town = town_with(
        ([(0, 0), (50, 0)], ROAD),
        (ring, {**ROAD, "junction": "roundabout"}),
        ([(150, 0), (200, 0)], ROAD),
        (square, {"highway": "pedestrian", "area": "yes"}),
    )
    assert between_ends(town.write(path))[0] == 1200


@pytest.mark.parametrize("where", ["route = 'ferry'", "other_tags LIKE '%ferry%'"])
def test_a_filter_takes_other_lines(path, where):
    town_with((LONG_WAY, ROAD), (SHORTCUT, {"route": "ferry"})).write(path)
    metres, plan = between_ends(path, route_where=where)
    assert metres == 200
    assert not says(plan.warnings, "roads")


def test_a_filter_that_lets_other_lines_in_beside_roads_gets_a_warning(path):
    town_with((LONG_WAY, {**ROAD, "lit": "yes"}), (SHORTCUT, {"power": "line"})).write(path)
    metres, plan = between_ends(path, route_where="coalesce(lit, 'yes') = 'yes'")
    assert metres == 200
    assert says(needing_action(plan), "not all roads", "power (1)")


def test_a_file_without_roads_is_used_whole(path):
    assert between_ends(town_with((LONG_WAY, {"waterway": "river"})).write(path))[0] == 4200


def test_few_roads_among_other_lines_get_a_warning(path):
    tracks = [(LONG_WAY[at : at + 2], {"railway": "tram"}) for at in range(3)]
    _, plan = between_ends(town_with((SHORTCUT, ROAD), *tracks).write(path))
    assert says(needing_action(plan), "Left out: railway (3)")


def test_a_route_relation_is_used_whole(path):
    town = town_with((LONG_WAY[:2], {}), (LONG_WAY[1:], {}))
    town.relation([way["id"] for way in town.ways], {"type": "route", "route": "train"})
    assert between_ends(town.write(path))[0] == 4200


def test_roads_are_preferred_to_relations_unless_those_are_named(path):
    town = town_with((LONG_WAY, ROAD))
    town.relation([town.way(SHORTCUT, {"railway": "rail"})], {"type": "route", "route": "train"})
    metres, plan = between_ends(town.write(path))
    assert metres == 4200
    assert says(plan.warnings, "Not read: multilinestrings")
    assert between_ends(path, route_layer="multilinestrings")[0] == 200


def test_a_prepared_layer_is_used_whole_but_offers_its_tags(tmp_path):
    raw = town_with((LONG_WAY, ROAD), (SHORTCUT, {"power": "line"})).write(tmp_path / "town.osm")
    prepared = tmp_path / "prepared.gpkg"
    gpd.read_file(raw, layer="lines").to_file(prepared, layer="lines")
    assert between_ends(prepared)[0] == 200
    assert between_ends(prepared, route_where="power IS NULL")[0] == 4200


@pytest.mark.parametrize("member", ["data/{}", "interpreter"])
def test_a_zipped_file_is_read_in_the_same_way(path, member):
    town_with((LONG_WAY, ROAD), (SHORTCUT, {"power": "line"})).write(path)
    zipped = path.with_name("town.zip")
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.write(path, member.format(path.name))
    assert between_ends(zipped)[0] == 4200


# Tags


def cafes():
    """Return a road with four cafés, whose own tags are rarer than 2,500 others."""
    town = town_with(([(0, 0), (3000, 0)], ROAD))
    for at in range(500):
        own_tags = {f"key_{at}_{number}": "yes" for number in range(5)}
        common_tags = {f"common_{number}": "yes" for number in range(30)}
        town.node(at, 50, {"amenity": "bench", **own_tags, **common_tags})
    for at, seats in enumerate(["9", "100", "40", "12"]):
        tags = {"amenity": "cafe", "capacity": seats, "brand": f'"B{at}", \\ ö', "addr:flats": "7"}
        town.node(1000 * at, 5, tags)
    return town


def test_tags_serve_as_filter_value_and_name(path):
    cafes().write(path)
    options = {"value": "capacity + 1", "name_field": "brand", "min_cost": 500}
    plan = dg.select_sites(path, path, 2, where="amenity = 'cafe' AND capacity > 10", **options)
    assert len(plan.candidates) == 3
    assert plan.sites.capacity.sum() == 140
    assert plan.sites.brand.tolist() == ['"B1", \\ ö', '"B2", \\ ö']
    assert plan.sites["addr:flats"].tolist() == ["7", "7"]


def test_a_number_tag_is_compared_as_numbers_even_if_one_value_is_a_word(path):
    town = cafes()
    town.node(1500, 5, {"amenity": "parking", "capacity": "yes"})
    town.write(path)
    plan = dg.select_sites(path, path, 2, where="capacity > 10", value="capacity", min_cost=500)
    assert (len(plan.candidates), plan.total_value) == (3, 140)
    assert says(plan.warnings, "'capacity' holds no number in 1 row")


def test_a_tag_that_gdal_usually_drops_serves_as_value(path):
    town = town_with((LONG_WAY, ROAD))
    for x, height in ((0, "800"), (100, "950"), (200, "700")):
        town.node(x, -5, {"natural": "peak", "ele": height})
    town.write(path)
    assert dg.select_sites(path, path, 2, value="ele", min_cost=0).total_value == 1750


def test_only_named_and_common_tags_become_columns(path):
    cafes().write(path)
    plan = dg.select_sites(path, path, 2, require_where="key_7_3 = 'yes'")
    assert plan.sites.key_7_3.tolist().count("yes") == 1
    assert {"osm_id", "other_tags", "amenity"} <= set(plan.sites.columns)
    assert len(plan.sites.columns) < 60


def test_a_tag_is_found_in_points_and_areas_together(path):
    town = cafes()
    town.way([(500, 10), (520, 10), (520, 30), (500, 10)], {"amenity": "cafe"})
    town.write(path)
    found = dg.locate(path, path, layer=["points", "multipolygons"], where="amenity = 'cafe'")
    assert len(found) == 5


def test_a_tag_separates_corridors_in_the_command(tmp_path):
    town = town_with(
        ([(0, 0), (900, 0)], {**ROAD, "ref": "A 1"}), ([(0, 500), (900, 500)], {**ROAD, "ref": "B"})
    )
    path = town.write(tmp_path / "town.osm")
    output = tmp_path / "sites.gpkg"
    command("select", path, "--every", "300", "-k", "2", "--by", "ref", "-o", output)
    assert sorted(gpd.read_file(output, layer="sites").route_id) == ["A 1", "A 1", "B", "B"]


def test_the_engine_can_ask_for_any_tag_of_the_route(path):
    common_tags = {f"common_{number}": "yes" for number in range(30)}
    bridge = {**ROAD, **common_tags, "bridge": "yes", "layer": "1"}
    route = route_layer(town_with((LONG_WAY, ROAD | common_tags), (SHORTCUT, bridge)).write(path))
    assert {"highway", "bridge", "layer"} <= set(route.columns)
    assert (route.values("bridge"), route.values("layer")) == ([None, "yes"], [None, 1])


def test_a_key_is_not_found_inside_another_tag():
    packed = r'"note"=>"say \"lit\"=>\"no\"","a\"lit"=>"no","b"=>"x,"'
    tags = OsmTags(["other_tags"], lambda _: [packed, None])
    assert tags.keys == ["note", 'a"lit', "b"]
    assert (tags.values("lit"), tags.values('a"lit')) == ([None, None], ["no", None])


# Missing nodes


def test_a_way_is_cut_where_a_node_is_missing(path):
    crescent = [(0, 0), (0, -30), (100, -900), (200, -40), (200, 0)]
    town = town_with((LONG_WAY, ROAD), (crescent, ROAD))
    town.lose_node(100, -900)
    metres, plan = between_ends(town.write(path))
    assert metres == 4200
    assert says(plan.warnings, "network is 4.27 km long")  # with the 30 m and 40 m that are whole
    assert says(needing_action(plan), "lacks nodes of 1 way", "complete ways")


def test_a_real_way_between_the_same_nodes_stays(path):
    town = town_with(([(0, 0), (100, -900), (200, 0)], ROAD), (SHORTCUT, ROAD))
    town.lose_node(100, -900)
    assert between_ends(town.write(path), max_gap=0)[0] == 200


def test_a_relation_is_cut_too(path):
    town = town_with((LONG_WAY, {}), ([(0, 0), (100, -900), (200, 0)], {}))
    town.relation([way["id"] for way in town.ways], {"type": "route", "route": "bus"})
    town.lose_node(100, -900)
    assert between_ends(town.write(path))[0] == 4200


@pytest.mark.parametrize("lost", [LONG_WAY[1:3], LONG_WAY[1:], LONG_WAY])
def test_a_road_without_two_neighbouring_nodes_is_an_error(path, lost):
    town = town_with((LONG_WAY, ROAD))
    for position in lost:
        town.lose_node(*position)
    with pytest.raises(dg.InputError, match=r"lacks nodes of 1 way.*no line for the route"):
        between_ends(town.write(path))


def test_a_file_that_is_too_large_to_sort_is_cut_too(tmp_path, monkeypatch):
    monkeypatch.setattr(osm, "MOST_SORTED_BYTES", 10)
    town = town_with((LONG_WAY, ROAD), ([(0, 0), (100, -900), (200, 0)], ROAD))
    town.lose_node(100, -900)
    assert between_ends(town.write(tmp_path / "town.osm"))[0] == 4200
    with pytest.raises(dg.InputError, match="limit of 300 MB"):
        between_ends(town.write(tmp_path / "town.json"))


@pytest.mark.parametrize("lost_bytes", [1, 30])
def test_a_truncated_file_is_refused(path, lost_bytes):
    town_with((LONG_WAY, ROAD)).write(path)
    path.write_bytes(path.read_bytes()[:-lost_bytes])
    with pytest.raises(dg.InputError, match=r"town.* is incomplete or damaged.*Download"):
        between_ends(path)


# The forms of Overpass's JSON


def geometry(positions):
    return [position and dict(zip(("lon", "lat"), degrees(*position))) for position in positions]


def answer(tmp_path, elements, encoding="utf-8", **more):
    path = tmp_path / "interpreter"
    path.write_text(as_json(elements, **more), encoding)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("ids", [{"nodes": [4, 3, 2, 1]}, {}])
def test_out_geom(tmp_path, ids, encoding):
    way = {"type": "way", "id": 7, "geometry": geometry(LONG_WAY), "tags": ROAD, **ids}
    assert between_ends(answer(tmp_path, [way], encoding))[0] == 4200


def test_out_geom_of_a_relation_that_leaves_its_box(tmp_path):
    members = [
        {"type": "way", "ref": 1, "role": "", "geometry": geometry(LONG_WAY)},
        {"type": "way", "ref": 2, "role": "", "geometry": geometry([(0, 0), None, (200, 0)])},
        {"type": "node", "ref": 3, "role": "stop", "lat": 0, "lon": -30},
    ]
    relation = {"type": "relation", "id": 7, "members": members, "tags": {"type": "route"}}
    metres, plan = between_ends(answer(tmp_path, [relation]))
    assert metres == 4200
    assert says(plan.warnings, "lacks nodes of 1 way")


def test_out_center(tmp_path):
    west, east = geometry(SHORTCUT)
    elements = [
        {"type": "node", "id": 1, **west, "tags": {"shop": "bakery"}},
        {"type": "way", "id": 1, "center": east, "nodes": [5, 6, 7, 5], "tags": {"shop": "mall"}},
        {"type": "count", "id": 0, "tags": {"total": "2"}},
    ]
    route = town_with((LONG_WAY, ROAD)).write(tmp_path / "road.osm")
    found = dg.locate(route, answer(tmp_path, elements))
    assert found.shop.tolist() == ["bakery", "mall"]
    assert abs(found.chainage_m.diff().iloc[1]) == pytest.approx(4200, abs=1)
    assert not says(found.attrs["warnings"], "lacks nodes")


def test_the_server_s_remark_is_passed_on(tmp_path):
    remark = "runtime error: Query timed out"
    way = {"type": "way", "id": 7, "geometry": geometry(LONG_WAY), "tags": ROAD}
    _, plan = between_ends(answer(tmp_path, [way], remark=remark))
    assert says(needing_action(plan), remark)
    with pytest.raises(dg.InputError, match=f"holds nothing for the route.*{remark}"):
        between_ends(answer(tmp_path, [], remark=remark))


def test_geojson_with_an_attribute_called_elements_is_not_overpass(tmp_path):
    line = {"type": "LineString", "coordinates": [degrees(*xy) for xy in LONG_WAY]}
    feature = {"type": "Feature", "properties": {"elements": [1]}, "geometry": line}
    (tmp_path / "road.json").write_text(json.dumps(feature))
    assert between_ends(tmp_path / "road.json")[0] == 4200
