"""A GTFS feed with stations, and with routes that share a line."""

import pytest

import dispersion_gis as dg

from ..made_up import says

SHAPE_LENGTH = 7463  # metres: 0.1 degrees of longitude at 48 degrees north
WEST_TO_EAST = 4478  # metres: 0.06 degrees
FILES = {
    "stops": """stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station
        west,West,48,11.02,,
        platform,Platform,48,11.05,0,hub
        east,East,48,11.08,0,
        hub,Hub,48,11.01,1,
        halt,Halt,48,11.06,1,
        door,Door,48,11.001,2,hub
        stairs,Stairs,48,11.099,3,hub
        front,Front,48,11.09,4,platform""",
    "routes": """route_id,route_short_name,route_type
        day,1,3
        night,N1,3""",
    "trips": """route_id,service_id,trip_id,shape_id,trip_headsign
        day,s,t1,main,East
        day,s,t2,main,Depot
        night,s,t3,main,East""",
    "stop_times": """trip_id,stop_id,stop_sequence
        t1,west,1
        t1,east,2
        t2,west,1
        t2,east,2
        t3,west,1
        t3,east,2""",
    "shapes": """shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence
        main,48,11,1
        main,48,11.1,2""",
}


@pytest.fixture
def feed(tmp_path):
    """A folder with the feed's files."""
    for name, text in FILES.items():
        (tmp_path / f"{name}.txt").write_text("\n".join(text.split()) + "\n")
    return tmp_path


def test_only_stops_are_places(feed):
    with pytest.warns(UserWarning, match="Not read"):
        located = dg.locate(feed, feed)
    assert located.stop_id.tolist() == ["west", "platform", "east", "halt"]
    left_out = "1 entrance, 1 generic node, 1 boarding area, 1 parent station"
    assert says(located.attrs["warnings"], left_out)


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("location_type = 1", ["hub", "halt"]),
        ("location_type IN (2, 4)", ["door", "front"]),
        ("parent_station = ''", ["west", "east", "hub", "halt"]),
    ],
)
def test_a_filter_may_ask_for_other_rows(feed, where, expected):
    assert dg.select_sites(feed, feed, 2, where=where).candidates.stop_id.tolist() == expected


@pytest.mark.parametrize("has_shapes", [True, False])
@pytest.mark.parametrize(
    "where", ["route_short_name = 'N1'", "trip_headsign = 'Depot'", "route_id <> ''", None]
)
def test_every_route_finds_the_line_that_it_shares(feed, has_shapes, where):
    if not has_shapes:
        (feed / "shapes.txt").unlink()
    plan = dg.select_sites(feed, feed, 2, route_where=where)
    assert plan.sites.stop_id.tolist() == ["west", "east"]
    length = SHAPE_LENGTH if has_shapes else WEST_TO_EAST
    assert plan.route.length_m[0] == pytest.approx(length, abs=5)


def test_a_corridor_that_loses_its_line_to_another_is_named(feed):
    plan = dg.select_sites(feed, feed, 2, by="route_short_name")
    assert plan.sites.route_id.tolist() == ["1", "1"]
    assert says(plan.warnings, "share", "N1")
