"""Archives, folders of KML, GTFS feeds and OpenStreetMap XML lose no data without a message."""

import json
import zipfile

import pytest

import dispersion_gis as dg

from ..made_up import command, says
from .tables import LAT, LON, NAMES, PLACES, ROAD, located, table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
VERTICES = ROAD.get_coordinates().to_numpy().tolist()


def zipped(path, members):
    """Write a zip archive with this content under each name, and return its path."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def shapefile(folder, frame, name):
    """Return the files of a shapefile with this name, as members for ``zipped``."""
    frame.to_file(folder / "made.shp")
    return {name + file.suffix: file.read_bytes() for file in folder.glob("made.*")}


@pytest.fixture
def west_and_east(tmp_path):
    """An archive with two layers called "sites", which differ in their CRS and attributes."""
    west = shapefile(tmp_path, PLACES[:3], "./data/west/sites")
    east = shapefile(tmp_path, PLACES[3:].to_crs(25832).assign(bays=2), "data\\east\\sites")
    return zipped(tmp_path / "sites.zip", west | east)


@pytest.mark.parametrize("layer", [None, "sites"])
def test_layers_with_the_same_name_are_listed_with_their_folders(west_and_east, layer):
    with pytest.raises(dg.InputError, match="west/sites, east/sites"):
        dg.locate(ROAD, west_and_east, layer=layer)


def test_a_layer_is_chosen_by_its_folder(west_and_east):
    assert dg.locate(ROAD, west_and_east, layer="east/sites").name.tolist() == NAMES[3:]


@pytest.mark.parametrize("layer", [["west/sites", "east\\sites"], "west, east", "data"])
def test_several_layers_are_taken_together(west_and_east, layer):
    assert "west/sites (3 rows); east/sites (4 rows)" in located(west_and_east, layer=layer)


def test_joined_rows_keep_their_attributes_and_name_their_layer(west_and_east, tmp_path):
    ROAD.to_file(tmp_path / "road.geojson")
    layers = ["--layer", "west", "--layer", "east"]
    done = command("locate", "road.geojson", west_and_east, *layers, "--json", cwd=tmp_path)
    rows = json.loads(done.stdout)["points"]
    assert (rows[2]["layer"], rows[2]["bays"]) == ("west/sites", None)
    assert (rows[3]["layer"], rows[3]["bays"]) == ("east/sites", 2)


def test_every_layer_that_was_taken_is_guarded_as_an_input(tmp_path):
    path = tmp_path / "plan.gpkg"
    dg.select_sites(ROAD, PLACES[3:], 2).to_file(path)
    PLACES[:3].to_file(path, layer="more")
    ROAD.to_file(tmp_path / "road.gpkg")
    line = ["select", tmp_path / "road.gpkg", path, "-k", 2, "--layer", "more", "--layer", "sites"]
    assert "is an input" in command(*line, "-o", path, "--overwrite").stderr
    with pytest.raises(dg.OutputError, match="is an input"):
        dg.select_sites(ROAD, path, 2, layer=["more", "sites"]).to_file(path, overwrite=True)


@pytest.fixture
def csv(tmp_path):
    """The bytes of a table of the places, whose header does not name the coordinates."""
    return table(tmp_path / "t.csv", {"name": NAMES, "b": LAT, "l": LON}).read_bytes()


def test_tables_and_archives_inside_a_zip(tmp_path, csv):
    inner = zipped(tmp_path / "inner.zip", shapefile(tmp_path, ROAD, "road")).read_bytes()
    members = {"a/sites.csv": csv, "b/road.zip": inner, "README.txt": "Hi"}
    path = zipped(tmp_path / "all.zip", members)
    assert "Not read" not in located(path, path)


def test_members_that_were_not_read_are_named(tmp_path, csv):
    members = shapefile(tmp_path, PLACES, "licensed")
    members |= {"more.csv": csv, "old.7z": "?", "x.gpkg": "?"}
    assert "Not read: more; old.7z; x.gpkg" in located(zipped(tmp_path / "all.zip", members))


def test_an_error_names_the_archive_and_not_the_unpacked_copy(tmp_path):
    path = zipped(tmp_path / "all.zip", {"sites.csv": 'name,lat,lon\n"a,48,11\n'})
    with pytest.raises(dg.InputError, match=r"Row 2 of \S*all.zip.sites.csv opens a quotation"):
        dg.locate(ROAD, path)


def test_a_damaged_member_is_skipped_even_if_its_name_holds_the_word_limit(tmp_path):
    members = shapefile(tmp_path, PLACES, "sites") | {"speed_limits.gpkg": "?"}
    assert "Not read: speed_limits.gpkg" in located(zipped(tmp_path / "all.zip", members))


def folder(name, *content):
    return f"<Folder><name>{name}</name>{''.join(content)}</Folder>"


def placemarks(start, stop):
    """Return the KML of the places in this range."""
    return "".join(
        f"<Placemark><name>{NAMES[row]}</name>"
        '<ExtendedData><Data name="bays"><value>2</value></Data></ExtendedData>'
        f"<Point><coordinates>{LON[row]},{LAT[row]},0</coordinates></Point></Placemark>"
        for row in range(start, stop)
    )


KML_SITES = {
    "subfolder": folder("Sites", placemarks(0, 3), folder("Far half", placemarks(3, 7))),
    "only subfolders": folder(
        "Sites", folder("Near", placemarks(0, 3)), folder("Far", placemarks(3, 7))
    ),
    "unnamed and deep": folder(
        "Sites", folder("", placemarks(0, 2)), folder("A", folder("Sites", placemarks(2, 7)))
    ),
    "same name twice": folder("Sites", placemarks(0, 4)) + folder("Sites", placemarks(4, 7)),
}


@pytest.mark.parametrize("case", KML_SITES)
@pytest.mark.parametrize("ending", [".kml", ".kmz"])
def test_a_kml_folder_holds_its_subfolders(tmp_path, case, ending):
    line = " ".join(f"{x},{y}" for x, y in VERTICES)
    road = f"<Placemark><LineString><coordinates>{line}</coordinates></LineString></Placemark>"
    folders = folder("Road", road) + KML_SITES[case] + folder("Other", placemarks(0, 1))
    content = (
        '<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2">'
        f'<Document xsi:schemaLocation="x"><name>Trip</name>{folders}</Document></kml>'
    )
    path = tmp_path / f"trip{ending}"
    if ending == ".kmz":
        zipped(path, {"doc.kml": content})
    else:
        path.write_text(content)
    assert "Taken together" in located(path, path, layer="Sites")
    with pytest.raises(dg.InputError, match=r"Several layers.*Sites.*Other"):
        dg.locate(path, path)


def feed(*shapes, prefix=""):
    """Return the files of a GTFS feed with these shapes, as members for ``zipped``.

    The first shape is the road, and each further one lies a degree more to the north.
    """
    stops = ["\ufeffstop_id,stop_name,stop_lat,stop_lon"]
    for row, name in enumerate(NAMES):
        stops.append(f"0{row},{name},{LAT[row]},{LON[row]}")
    trips = ["route_id,service_id,trip_id,shape_id"]
    for trip, shape in enumerate(shapes or ["", ""]):
        trips.append(f"r,s,t{trip},{shape}")
    stop_times = ["trip_id,stop_id,stop_sequence"]
    for trip in (0, 1):
        stop_times += [f"t{trip},0{row},{row}" for row in range(len(NAMES))]
    routes = ["route_id,route_short_name,route_type", "r,U7,3"]
    files = {"stops": stops, "routes": routes, "trips": trips, "stop_times": stop_times}

    vertices = []
    for shift, shape in enumerate(shapes):
        for number, (x, y) in enumerate(VERTICES):
            vertices.append(f"{shape},{y + shift},{x},{5 * number}")
    if vertices:  # in reverse, because only the sequence numbers give their order
        header = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence"
        files["shapes"] = [header, *reversed(vertices)]
    return {f"{prefix}{name}.txt": "\n".join(rows) + "\n" for name, rows in files.items()}


@pytest.mark.parametrize("prefix", ["", "export/"])
def test_a_gtfs_feed(tmp_path, prefix):
    path = zipped(tmp_path / "feed.zip", feed("H", prefix=prefix))
    plan = dg.select_sites(path, path, 3)
    assert plan.sites.stop_id.tolist() == ["00", "03", "06"]
    assert plan.warnings == []
    assert plan.route.length_m[0] == pytest.approx(60_000, abs=1)

    zipfile.ZipFile(path).extractall(tmp_path / "open")
    unpacked = tmp_path / "open" / prefix
    assert located(unpacked, unpacked) == ""
    assert located(unpacked / "stops.txt", unpacked / "shapes.txt") == ""


def test_a_feed_with_several_shapes_needs_a_filter(tmp_path):
    path = zipped(tmp_path / "feed.zip", feed("H", "R"))
    with pytest.raises(dg.InputError, match=r"H \(U7\); R \(U7\).*route_where.*shape_id = 'H'"):
        dg.locate(path, path)
    assert located(path, path, route_where="shape_id = 'H'") == ""


def test_a_feed_without_shapes_runs_from_stop_to_stop(tmp_path):
    path = zipped(tmp_path / "feed.zip", feed())
    plan = dg.select_sites(path, path, 3)
    assert plan.route.length_m[0] == pytest.approx(60_000, abs=100)
    assert says(plan.warnings, "no shapes")


def osm(ids=(30, 10, 20), *, inline=False, node_count=3):
    """Return the road as an OpenStreetMap way, and then its first nodes.

    With ``inline``, the way holds the coordinates itself, as after Overpass's "out geom".
    """
    references = []
    nodes = []
    for node_id, (x, y) in zip(ids, VERTICES):
        position = f'lon="{x}" lat="{y}"'
        references.append(f'<nd ref="{node_id}" {position if inline else ""}/>')
        nodes.append(f'<node id="{node_id}" {position}/>')
    way = f'<way id="7">{"".join(references)}<tag k="highway" v="primary"/></way>'
    return way + "".join(nodes[:node_count])


def osm_file(path, body):
    path.write_text(f'<?xml version="1.0"?>\n<osm version="0.6"><note>Made up</note>{body}</osm>')
    return path


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("a.osm", osm()),
        ("a.xml", osm(ids=(-1, -2, -3))),
        ("interpreter", osm(inline=True, node_count=0)),
    ],
)
def test_overpass_xml_in_any_order(tmp_path, name, body):
    assert located(PLACES, osm_file(tmp_path / name, body)) == ""


def test_the_centres_of_overpass_ways_are_places(tmp_path):
    shops = "".join(
        f'<way id="{100 + row}"><center lon="{x}" lat="{y}"/><nd ref="9"/>'
        '<tag k="name" v="s"/></way>'
        for row, (x, y) in enumerate(zip(LON, LAT))
    )
    path = osm_file(tmp_path / "a.osm", osm() + shops)
    assert located(path, path) == ""


def test_a_way_that_lacks_nodes_is_reported(tmp_path):
    frame = dg.locate(osm_file(tmp_path / "a.osm", osm(node_count=2)), PLACES)
    assert says(frame.attrs["warnings"], "lacks nodes of 1 way")


def test_geometry_that_gdal_cannot_read_is_reported_as_such(tmp_path):
    line = {"hasM": True, "paths": [[[11, 48, 0], [11.4, 48, None], [11.8, 48, 3]]]}
    esri = {
        "hasM": True,
        "geometryType": "esriGeometryPolyline",
        "fields": [],
        "spatialReference": {"wkid": 4326},
        "features": [{"attributes": {}, "geometry": line}],
    }
    (tmp_path / "route.json").write_text(json.dumps(esri))
    with pytest.raises(dg.InputError, match=r"geometry of .*route.json .* could not be read"):
        dg.locate(tmp_path / "route.json", PLACES)


@pytest.mark.parametrize(
    ("route", "places", "words"),
    [
        (PLACES, PLACES, "holds points, not lines. Give the lines"),
        (ROAD, ROAD, "holds lines, not points or areas. Give"),
        (PLACES, ROAD, "The candidates hold lines, so the two are swapped"),
    ],
)
def test_the_wrong_kind_of_geometry_is_named(route, places, words):
    with pytest.raises(dg.InputError, match=words):
        dg.locate(route, places)


def test_an_archive_without_a_fitting_layer_lists_what_it_holds(tmp_path):
    path = zipped(tmp_path / "a.zip", {"a.7z": "?", "b.rar": "?"})
    with pytest.raises(dg.InputError, match=r"it has: a.7z, b.rar"):
        dg.locate(ROAD, path)
