"""A street network is read from GraphML as OSMnx writes it."""

import zipfile

import pytest

import dispersion_gis as dg
from dispersion_gis.files.read import limits

from ..made_up import lines, points

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CORNERS = [(0, 0), (200, 0), (500, 0)]
LONG_WAY = [(0, 0), (0, 2000), (200, 2000), (200, 0)]
ENDS = points([CORNERS[0], CORNERS[-1]])
TITLES = ["crs", "x", "y", "street_count", "highway", "oneway", "length", "geometry"]


def data(**attributes):
    """Return attributes as OSMnx writes them: all as text, under keys such as d4."""
    return "".join(f'<data key="d{TITLES.index(k)}">{v}</data>' for k, v in attributes.items())


def graphml(path, crs=4326, stated=None):
    """Write a bent street of 4,200 m in both directions, and then a straight one-way of 300 m."""
    owners = ["graph", *["node"] * 3, *["edge"] * 4]
    parts = [
        f'<key id="d{at}" for="{owner}" attr.name="{title}" attr.type="string" />'
        for at, (owner, title) in enumerate(zip(owners, TITLES))
    ]
    parts.append('<graph edgedefault="directed">')
    for at, point in enumerate(points(CORNERS).to_crs(crs).geometry):
        parts.append(f'<node id="{at}">{data(x=point.x, y=point.y, street_count=at + 1)}</node>')
    bent = lines(LONG_WAY).to_crs(crs).geometry[0]
    for source, target, line in [(0, 1, bent), (1, 0, bent.reverse())]:
        tags = data(highway="['primary', 'trunk']", oneway=False, length=4200.0, geometry=line.wkt)
        parts.append(f'<edge source="{source}" target="{target}" id="0">{tags}</edge>')
    tags = data(highway="service", oneway=True, length=300.0)
    parts.append(f'<edge source="1" target="2" id="0">{tags}</edge>')
    parts.append(data(crs=stated or f"epsg:{crs}"))
    root = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    path.write_text(f"<?xml version='1.0'?>\n{root}{''.join(parts)}</graph></graphml>")
    return path


@pytest.fixture
def streets(tmp_path):
    return graphml(tmp_path / "streets.graphml")


def spread(route, places=ENDS, **options):
    return dg.select_sites(route, places, 2, **options).sites.cost_m.min()


@pytest.mark.parametrize("distance", ["network", "route"])
@pytest.mark.parametrize("crs", [4326, 3857])
def test_edges_follow_their_geometry_or_else_run_straight(tmp_path, crs, distance):
    path = graphml(tmp_path / "streets.graphml", crs)
    assert spread(path, distance=distance) == pytest.approx(4500, abs=3)


@pytest.mark.parametrize("where", ["length > 1000", "oneway = 'False'", "highway LIKE '%trunk%'"])
def test_edges_keep_their_attributes(streets, where):
    assert spread(streets, route_where=where) == pytest.approx(4200, abs=3)


def test_nodes_serve_as_places(streets):
    plan = dg.select_sites(streets, streets, 2, value="street_count", min_cost=100)
    assert sorted(plan.sites.osmid) == [1, 2]


def test_a_zipped_graph_is_read(streets, tmp_path):
    with zipfile.ZipFile(tmp_path / "streets.zip", "w") as archive:
        archive.write(streets, streets.name)
    assert spread(tmp_path / "streets.zip") == pytest.approx(4500, abs=3)


def test_an_unknown_crs_is_refused_until_the_user_gives_one(tmp_path):
    path = graphml(tmp_path / "streets.graphml", 3857, stated="our grid")
    with pytest.raises(dg.InputError, match=r"our grid.*route_crs"):
        spread(path)
    assert spread(path, route_crs=3857) == pytest.approx(4500, abs=3)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("</graphml>", "", "incomplete or damaged"),
        ('attr.name="x"', 'attr.name="colour"', "has the attributes x and y"),
    ],
)
def test_a_bad_file_is_refused(streets, old, new, words):
    streets.write_text(streets.read_text().replace(old, new))
    with pytest.raises(dg.InputError, match=words):
        spread(streets)


def test_the_limit_on_rows_applies(streets, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 2)
    with pytest.raises(dg.InputError, match="more rows than the limit"):
        spread(streets)
