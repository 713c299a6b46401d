"""Whole networks and the plane: how lines join, and what the result holds."""

import heapq
import random
import re
import sys

import numpy as np
import pyogrio
import pytest
import shapely

import dispersion_gis as dg

from ..made_up import (
    GEOD,
    along,
    arc,
    check_with_gdal,
    lines,
    needing_action,
    points,
    road,
    says,
    scrambled,
)

NETWORK = {"distance": "network"}
RING_ROAD = [(-2000, 0), (-2000, 2000), (0, 2000)]


def apart(streets, first, second, **options):
    """Return the distance between two places over the network."""
    return dg.select_sites(streets, points([first, second]), 2, **NETWORK, **options).objective


def shortest(edges, source):
    """Return each node's distance from the source. An edge is (node, node, length)."""
    done = {}
    queue = [(0, source)]
    while queue:
        so_far, node = heapq.heappop(queue)
        if node not in done:
            done[node] = so_far
            for a, b, length in edges:
                if node in (a, b):
                    other = b if node == a else a
                    heapq.heappush(queue, (so_far + length, other))
    return done


@pytest.mark.parametrize("seed", range(8))
def test_distances_and_paths_agree_with_an_independent_search(seed):
    """Long streets cross at random. They meet only at their shared vertices."""
    rng = random.Random(seed)
    nodes = [(11 + rng.random() / 10, 48 + rng.random() / 10) for _ in range(14)]
    ways = [
        rng.sample(range(14), 14),
        *(rng.sample(range(14), rng.randint(2, 4)) for _ in range(5)),
    ]
    edges = [
        (a, b, GEOD.inv(*nodes[a], *nodes[b])[2]) for way in ways for a, b in zip(way, way[1:])
    ]
    streets = lines(*([nodes[at] for at in way] for way in ways), crs=4326)
    plan = dg.select_sites(streets, points(nodes, crs=4326), 5, c=2, snap=0, **NETWORK)
    chosen = list(plan.sites.index)
    for path in plan.paths.itertuples():
        start = chosen[path.site_no - 1]
        end = chosen[int(path.neighbour) - 1]
        assert path.length_m == pytest.approx(shortest(edges, start)[end], rel=1e-6)
        assert GEOD.geometry_length(path.geometry) == pytest.approx(path.length_m, rel=1e-6)
        assert np.allclose(
            [path.geometry.coords[0], path.geometry.coords[-1]], [nodes[start], nodes[end]]
        )
    costs = [sum(sorted(shortest(edges, a)[b] for b in chosen)[:3]) for a in chosen]
    assert plan.sites.cost_m.tolist() == pytest.approx(costs, rel=1e-6)
    assert plan.paths.groupby("site_no").length_m.sum().tolist() == pytest.approx(costs, rel=1e-6)


@pytest.mark.parametrize("c", [1, 2, 3])
@pytest.mark.parametrize("degrees", [300, 360])
def test_one_line_or_one_ring_gives_the_line_solvers_objective(degrees, c):
    line = lines(*scrambled(arc(3000, 0, degrees)))
    plots = points([arc(3020, at, at, 1)[0] for at in random.Random(c).sample(range(300), 14)])
    on_line, on_network = (
        dg.select_sites(line, plots, 5, c, distance=way) for way in ("route", "network")
    )
    assert on_network.optimal
    assert on_network.objective == pytest.approx(on_line.objective)
    assert on_network.route.length_m[0] == pytest.approx(on_line.route.length_m[0])


@pytest.mark.parametrize(
    ("crossing", "expected"),
    [
        ([[(0, -2000), (0, 2000)]], 8000),  # an overpass, at the very middle of both lines
        ([[(0, -2000), (0, 0), (0, 2000)]], 8000),  # a vertex of only one of them
        ([[(0, -2000), (0, 0)], [(0, 0), (0, 2000)]], 200),  # ends that touch the other line
        ([[(0, 0.05), (0, 2000)]], 200),
    ],
)
def test_an_overpass_is_no_junction(crossing, expected):
    streets = lines([(-2000, 0), (2000, 0)], RING_ROAD, *crossing)
    assert apart(streets, (100, 0), (0, 100)) == pytest.approx(expected, abs=0.1)


def test_a_shared_vertex_is_a_junction_anywhere_along_the_lines():
    streets = lines([(-2000, 0), (0, 0), (2000, 0)], RING_ROAD, [(0, -2000), (0, 0), (0, 2000)])
    assert apart(streets, (100, 0), (0, 100)) == pytest.approx(200)


def test_a_gap_is_bridged_to_connect_and_never_as_a_shortcut():
    horseshoe = [(0, 0), (0, 3000), (50, 3000), (50, 0)]
    assert apart(lines(horseshoe), (0, 0), (50, 0)) == pytest.approx(6050)
    streets = lines(horseshoe, [(0, -30), (0, -1000)], [(9000, 0), (9000, 400)])
    plan = dg.select_sites(streets, points([(0, -1000), (50, 0)]), 2, **NETWORK)
    assert (plan.objective, plan.route.bridged_m[0]) == pytest.approx((7050, 30))
    assert says(plan.warnings, "bridged", "30 m")
    assert says(plan.warnings, "400 m of linework", "left out")


def test_an_island_is_not_bridged_over_a_street_to_a_dead_end_that_faces_it():
    ring = [(-500, 0), (500, 0), (500, -600), (0, -600), (-500, -600), (-500, 0)]
    dead_end = [(0, -600), (0, -100)]
    island = [(0, 300), (0, 60)]
    for streets, gap in ((ring, 60), ([(-500, 200), (500, -200), *ring[2:-1], (-500, 200)], 55.7)):
        plan = dg.select_sites(lines(streets, dead_end, island), along([-400, 400]), 2, **NETWORK)
        assert plan.route.bridged_m[0] == pytest.approx(gap, abs=0.1)


def test_a_part_that_only_crosses_is_left_out_and_named():
    streets = lines([(-5000, 0), (5000, 0)], [(0, -3000), (0, 0.01), (0, 3000)])
    plan = dg.select_sites(streets, along([-4000, 4000]), 2, **NETWORK)
    assert plan.route.length_m[0] == pytest.approx(10_000)
    assert says(plan.warnings, "6 km of linework", "left out")
    assert says(needing_action(plan), "cut off 6 km", "join_crossings=True")


def test_sites_that_face_each_other_across_a_median_get_a_warning():
    divided = lines([(0, 0), (9000, 0), (9000, 30), (0, 30)])
    plan = dg.select_sites(divided, points([(100, -5), (100, 35), (8000, -5)]), 2, **NETWORK)
    assert says(plan.warnings, "Close in a straight line", "40 m")
    assert says(needing_action(plan), "30 m apart, like a divided road", 'snap="31 m"')


def test_the_result_has_the_same_layers(tmp_path):
    streets = lines([(0, 0), (1000, 0), (2000, 0)], [(1000, 0), (1000, 1500)])
    plots = points([(0, 9), (2000, 9), (1009, 1500), (900, 9)])
    asked = {"existing": along([1900])}
    plan, on_line = (dg.select_sites(streets, plots, 2, **asked, **way) for way in (NETWORK, {}))
    for layer in ("sites", "candidates", "route", "existing", "replacements", "summary"):
        assert list(getattr(plan, layer)) == list(getattr(on_line, layer))
    assert plan.sites[["chainage_m", "side", "gap_prev_m", "gap_next_m"]].isna().all(axis=None)
    assert plan.sites[["offset_m", "cost_m"]].round().to_numpy().tolist() == [[9, 1900], [9, 2400]]
    assert plan.route.length[0] == pytest.approx(3500)
    for ending in ("gpkg", "html", "png", "csv"):
        plan.to_file(tmp_path / f"plan.{ending}")
    assert pyogrio.read_dataframe(tmp_path / "plan.gpkg", layer="paths").neighbour.tolist() == [
        "E1",
        "E1",
    ]
    assert not re.search(r"\bnan\b", (tmp_path / "plan.html").read_text("utf-8"))
    assert "polyline" in plan.explore(tiles=None).get_root().render()
    check_with_gdal(tmp_path / "plan.gpkg")


def test_candidates_are_made_over_the_whole_network():
    streets = lines([(0, 0), (1000, 0), (2000, 0)], [(1000, 0), (1000, 1200)])
    plan = dg.select_sites(streets, None, 3, every=500, **NETWORK)
    assert (len(plan.candidates), plan.objective) == (8, pytest.approx(2000))
    assert plan.candidates.distance(shapely.union_all(streets.geometry)).max() < 0.001


def test_a_route_that_drops_much_says_so_in_its_facts_and_in_a_warning():
    cross = lines([(0, 0), (5000, 0), (10_000, 0)], [(5000, -4000), (5000, 0), (5000, 4000)])
    plots = along([0, 4000, 10_000])
    plan = dg.select_sites(cross, plots, 2)
    assert "without 8 km of branches" in repr(plan)
    assert says(needing_action(plan), "8 km is left out", 'distance="network"')
    assert "network" not in repr(dg.select_sites(road(), plots, 2))


@pytest.mark.parametrize("degrees", [0.01, 3, 30, 70])
def test_straight_is_the_geodesic_and_needs_no_route(degrees, tmp_path):
    xy = np.random.default_rng(1).uniform(-degrees, degrees, (9, 2)) + np.array([179.99, 15])
    plan = dg.select_sites(None, points(xy, crs=4326), 4, distance="straight")
    sites = xy[plan.sites.index]
    costs = [sorted(GEOD.inv(*one, *other)[2] for other in sites)[1] for one in sites]
    assert plan.sites.cost_m.tolist() == pytest.approx(costs, rel=3e-6)
    assert (len(plan.route), plan.sites.offset_m.count()) == (0, 0)
    for ending in ("gpkg", "html"):
        plan.to_file(tmp_path / f"plan.{ending}")


def test_straight_distance_with_lines_keeps_to_places_near_them():
    plots = points([(0, 0), (10_000, 0), (5000, 30_000), (5000, 4000)])
    both = lines([(0, 0), (10_000, 0)], [(5000, 3900), (6000, 3900)])
    plan = dg.select_sites(both, plots, 3, distance="straight", max_offset=200)
    assert (sorted(plan.sites.index), plan.objective) == (
        [0, 1, 3],
        pytest.approx(np.hypot(5000, 4000)),
    )


@pytest.mark.parametrize(
    "options", [{"start": (11, 48)}, {"loop": True}, {"max_spacing": 900}, {"method": "p2s-dp"}]
)
@pytest.mark.parametrize("distance", ["network", "straight"])
def test_what_belongs_to_a_line_is_refused(options, distance):
    with pytest.raises(dg.InputError, match=f"{next(iter(options))} belongs to a single line"):
        dg.select_sites(road(), along([0, 1, 2]), 2, distance=distance, **options)


def test_only_straight_needs_no_route():
    with pytest.raises(dg.InputError, match="Give the route"):
        dg.select_sites(None, along([0, 1, 2]), 2, **NETWORK)
    with pytest.raises(dg.InputError, match="max_offset needs a route"):
        dg.select_sites(None, along([0, 1, 2]), 2, distance="straight", max_offset=5)


def test_without_scipy_the_message_says_how_to_add_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.optimize", None)
    with pytest.raises(dg.InputError, match=r"needs SciPy.*pip install"):
        dg.select_sites(road(), along([0, 1, 2]), 2, **NETWORK)


@pytest.mark.parametrize(("route", "words"), [(None, "other candidates"), (road(), "the network")])
def test_a_stray_that_wins_in_a_straight_line_gets_a_warning(route, words):
    places = [(x, 0) for x in range(0, 10_001, 2000)]
    for more, is_stray in (((5000, 90_000), True), ((5000, 300), False)):
        plan = dg.select_sites(route, points([*places, more]), 3, distance="straight")
        assert says(plan.warnings, "Far from", words) == is_stray
