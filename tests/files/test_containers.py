"""Archives, folders of KML, GTFS feeds and OpenStreetMap XML lose nothing in silence."""

import json
import zipfile

import pytest

import dispersion_gis as dg

from ..made_up import command, says
from .tables import LAT, LON, NAMES, PLACES, ROAD, located, table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
VERTICES = ROAD.get_coordinates().to_numpy().tolist()


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def shapefile(folder, frame, name):
    frame.to_file(folder / "made.shp")
    return {name + one.suffix: one.read_bytes() for one in folder.glob("made.*")}


def test_namesakes_in_a_zip_are_listed_and_taken_together(tmp_path):
    members = shapefile(tmp_path, PLACES[:3], "./data/west/sites")
    members |= shapefile(tmp_path, PLACES[3:].to_crs(25832).assign(bays=2), "data\\east\\sites")
    path = zipped(tmp_path / "sites.zip", members)
    for options in ({}, {"layer": "sites"}):
        with pytest.raises(dg.InputError, match="west/sites, east/sites"):
            dg.locate(ROAD, path, **options)
    assert dg.locate(ROAD, path, layer="east/sites").name.tolist() == NAMES[3:]
    for layer in (["west/sites", "east\\sites"], "west, east", "data"):
        assert "west/sites (3 rows); east/sites (4 rows)" in located(path, layer=layer)
    ROAD.to_file(tmp_path / "road.geojson")
    line = ["locate", "road.geojson", path, "--layer", "west", "--layer", "east", "--json"]
    rows = json.loads(command(*line, cwd=tmp_path).stdout)["points"]
    assert [(row["layer"], row["bays"]) for row in rows[2:4]] == [
        ("west/sites", None),
        ("east/sites", 2),
    ]


def test_every_layer_that_was_taken_is_guarded_as_an_input(tmp_path):
    path = tmp_path / "plan.gpkg"
    dg.select_sites(ROAD, PLACES[3:], 2).to_file(path)
    PLACES[:3].to_file(path, layer="more")
    ROAD.to_file(tmp_path / "road.gpkg")
    line = ["select", tmp_path / "road.gpkg", path, "-k", 2, "--layer", "more", "--layer", "sites"]
    assert "is an input" in command(*line, "-o", path, "--overwrite").stderr
    with pytest.raises(dg.OutputError, match="is an input"):
        dg.select_sites(ROAD, path, 2, layer=["more", "sites"]).to_file(path, overwrite=True)


def test_tables_and_archives_inside_a_zip(tmp_path):
    csv = table(tmp_path / "t.csv", {"name": NAMES, "b": LAT, "l": LON}).read_bytes()
    inner = zipped(tmp_path / "inner.zip", shapefile(tmp_path, ROAD, "road")).read_bytes()
    path = zipped(
        tmp_path / "all.zip", {"a/sites.csv": csv, "b/road.zip": inner, "README.txt": "Hi"}
    )
    assert "Not read" not in located(path, path)
    members = {
        **shapefile(tmp_path, PLACES, "licensed"),
        "more.csv": csv,
        "old.7z": "?",
        "x.gpkg": "?",
    }
    assert "Not read: more; old.7z; x.gpkg" in located(zipped(path, members))
    with pytest.raises(dg.InputError, match=r"Row 2 of \S*all.zip.sites.csv opens a quotation"):
        dg.locate(ROAD, zipped(path, {"sites.csv": 'name,lat,lon\n"a,48,11\n'}))


def folder(name, *content):
    return f"<Folder><name>{name}</name>{''.join(content)}</Folder>"


def placemarks(first, last):
    return "".join(
        f'<Placemark><name>{name}</name><ExtendedData><Data name="bays"><value>2</value></Data>'
        f"</ExtendedData><Point><coordinates>{x},{y},0</coordinates></Point></Placemark>"
        for name, x, y in list(zip(NAMES, LON, LAT))[first:last]
    )


@pytest.mark.parametrize(
    "sites",
    [
        folder("Sites", placemarks(0, 3), folder("Far half", placemarks(3, 7))),
        folder("Sites", folder("Near", placemarks(0, 3)), folder("Far", placemarks(3, 7))),
        folder(
            "Sites", folder("", placemarks(0, 2)), folder("A", folder("Sites", placemarks(2, 7)))
        ),
        folder("Sites", placemarks(0, 4)) + folder("Sites", placemarks(4, 7)),
    ],
    ids=["subfolder", "only subfolders", "unnamed and deep", "namesakes"],
)
@pytest.mark.parametrize("ending", [".kml", ".kmz"])
def test_a_kml_folder_holds_its_subfolders(tmp_path, sites, ending):
    line = " ".join(f"{x},{y}" for x, y in VERTICES)
    road = f"<Placemark><LineString><coordinates>{line}</coordinates></LineString></Placemark>"
    content = (
        '<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2">'
        f'<Document xsi:schemaLocation="x"><name>Trip</name>{folder("Road", road)}{sites}'
        f"{folder('Other', placemarks(0, 1))}</Document></kml>"
    )
    path = tmp_path / f"trip{ending}"
    zipped(path, {"doc.kml": content}) if ending == ".kmz" else path.write_text(content)
    assert "Taken together" in located(path, path, layer="Sites")
    with pytest.raises(dg.InputError, match=r"Several layers.*Sites.*Other"):
        dg.locate(path, path)


def feed(*shapes, prefix=""):
    stops = [f"0{at},{NAMES[at]},{LAT[at]},{LON[at]}" for at in range(7)]
    vertices = [
        f"{name},{y + shift},{x},{5 * at}"
        for shift, name in enumerate(shapes)
        for at, (x, y) in enumerate(VERTICES)
    ]
    files = {
        "stops": ["\ufeffstop_id,stop_name,stop_lat,stop_lon", *stops],
        "routes": ["route_id,route_short_name,route_type", "r,U7,3"],
        "trips": ["route_id,service_id,trip_id,shape_id"]
        + [f"r,s,t{at},{name}" for at, name in enumerate(shapes or ["", ""])],
        "stop_times": ["trip_id,stop_id,stop_sequence"]
        + [f"t{trip},0{at},{at}" for trip in (0, 1) for at in range(7)],
        "shapes": ["shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence", *vertices[::-1]],
    }
    if not shapes:
        del files["shapes"]
    return {f"{prefix}{name}.txt": "\n".join(rows) + "\n" for name, rows in files.items()}


@pytest.mark.parametrize("prefix", ["", "export/"])
def test_a_gtfs_feed(tmp_path, prefix):
    path = zipped(tmp_path / "feed.zip", feed("H", prefix=prefix))
    plan = dg.select_sites(path, path, 3)
    assert (plan.sites.stop_id.tolist(), plan.warnings) == (["00", "03", "06"], [])
    assert plan.route.length_m[0] == pytest.approx(60_000, abs=1)
    zipfile.ZipFile(path).extractall(tmp_path / "open")
    files = tmp_path / "open" / prefix
    assert located(files, files) == located(files / "stops.txt", files / "shapes.txt") == ""


def test_a_feed_with_several_shapes_or_none(tmp_path):
    path = zipped(tmp_path / "feed.zip", feed("H", "R"))
    with pytest.raises(dg.InputError, match=r"H \(U7\); R \(U7\).*--route-where.*shape_id = 'H'"):
        dg.locate(path, path)
    assert located(path, path, route_where="shape_id = 'H'") == ""
    plan = dg.select_sites(zipped(path, feed()), path, 3)
    assert plan.route.length_m[0] == pytest.approx(60_000, abs=100)
    assert says(plan.warnings, "no shapes")


def osm(ids=(30, 10, 20), *, inline=False, nodes=3):
    places = [f'lon="{x}" lat="{y}"' for x, y in VERTICES]
    refs = "".join(f'<nd ref="{key}" {place * inline}/>' for key, place in zip(ids, places))
    rest = [f'<node id="{key}" {place}/>' for key, place in zip(ids, places)][:nodes]
    return f'<way id="7">{refs}<tag k="highway" v="primary"/></way>{"".join(rest)}'


def osm_file(path, body):
    path.write_text(f'<?xml version="1.0"?>\n<osm version="0.6"><note>Made up</note>{body}</osm>')
    return path


@pytest.mark.parametrize(
    ("name", "body"),
    [("a.osm", osm()), ("a.xml", osm((-1, -2, -3))), ("interpreter", osm(inline=True, nodes=0))],
)
def test_overpass_xml_in_any_order(tmp_path, name, body):
    assert located(PLACES, osm_file(tmp_path / name, body)) == ""


def test_overpass_centres_and_missing_nodes(tmp_path):
    shops = "".join(
        f'<way id="{100 + at}"><center lon="{x}" lat="{y}"/><nd ref="9"/>'
        '<tag k="name" v="s"/></way>'
        for at, (x, y) in enumerate(zip(LON, LAT))
    )
    path = osm_file(tmp_path / "a.osm", osm() + shops)
    assert located(path, path) == ""
    frame = dg.locate(osm_file(path, osm(nodes=2)), PLACES)
    assert says(frame.attrs["warnings"], "lacks nodes of 1 way")


def test_messages_say_only_what_is_known(tmp_path):
    line = {"hasM": True, "paths": [[[11, 48, 0], [11.4, 48, None], [11.8, 48, 3]]]}
    esri = {"hasM": True, "geometryType": "esriGeometryPolyline", "fields": []}
    esri |= {"spatialReference": {"wkid": 4326}, "features": [{"attributes": {}, "geometry": line}]}
    (tmp_path / "route.json").write_text(json.dumps(esri))
    for route, places, words in [
        (tmp_path / "route.json", PLACES, "geometry of .*route.json .* could not be read"),
        (PLACES, PLACES, "holds points, not lines. Give the lines"),
        (ROAD, ROAD, "holds lines, not points or areas. Give"),
        (PLACES, ROAD, "The candidates hold lines, so the two are swapped"),
        (ROAD, zipped(tmp_path / "a.zip", {"a.7z": "?", "b.rar": "?"}), "it has: a.7z, b.rar"),
    ]:
        with pytest.raises(dg.InputError, match=words):
            dg.locate(route, places)
