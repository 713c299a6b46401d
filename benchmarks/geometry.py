"""Locating against Shapely, and assembling a route from shuffled pieces."""

from __future__ import annotations

import numpy as np
import shapely

from dispersion_gis.engine.assemble.linework import Linework
from dispersion_gis.engine.assemble.single_route import assemble
from dispersion_gis.engine.assemble.waypoints import Stops
from dispersion_gis.engine.measure.route import Located, Route
from dispersion_gis.engine.measure.surface import Plane
from dispersion_gis.solvers.arrays import Array

from .scatter import places_near, river
from .timing import allocated, report, timed

PLANE, SEGMENTS, POINTS, SAMPLE = Plane(), 10**5, 10**6, 1000


def locate(line: Array, xy: Array) -> Located:
    return Route.through(PLANE, PLANE.to_space(line)).locate(PLANE.to_space(xy))


def with_strtree(line: Array, points: Array) -> Array:
    tree = shapely.STRtree(shapely.linestrings(np.stack([line[:-1], line[1:]], axis=1)))
    return tree.query_nearest(points, return_distance=True, all_matches=False)[1]


def against_shapely() -> None:
    line = river(SEGMENTS)
    xy = places_near(line, POINTS, 500)
    points = shapely.points(xy)
    ours, located = timed(locate, line, xy)
    tree, offsets = timed(with_strtree, line, points)
    scan, chainages = timed(shapely.line_locate_point, shapely.LineString(line), points[:SAMPLE])
    scan *= POINTS / SAMPLE
    report("locate 1e6 points on 1e5 segments", f"{ours:.2f} s")
    difference = np.abs(located.offset - offsets).max()
    figures = f"{tree:.1f} s; {tree / ours:.1f}×; offsets differ by at most {difference:.1g} m"
    report("  STRtree.query_nearest", figures, "2×", tree / ours >= 2 and difference < 1e-3)
    difference = np.abs(located.chainage[:SAMPLE] - chainages).max()
    figures = f"{scan:.0f} s; {scan / ours:.0f}×; chainages differ by at most {difference:.1g} m"
    case = f"  line_locate_point, timed on {SAMPLE:,} and scaled"
    report(case, figures, "300×", scan / ours >= 300 and difference < 1e-3)


def awkward_places() -> None:
    line, angles = river(SEGMENTS), np.linspace(0, 2 * np.pi, SEGMENTS + 1)
    ring = 10 * SEGMENTS / (2 * np.pi) * np.column_stack([np.cos(angles), np.sin(angles)])
    centre = np.zeros((1, 2))
    for case, route, xy in [
        ("1e6 points near the line (σ = 500 m)", line, places_near(line, POINTS, 500)),
        ("1e6 points far from it (σ = 200 km)", line, places_near(line, POINTS, 2e5)),
        ("1e6 points near a ring's centre (σ = 1 km)", ring, places_near(centre, POINTS, 1000)),
        ("1,000 points exactly at its centre", ring, np.zeros((1000, 2))),
    ]:
        report(case, f"{timed(locate, route, xy)[0]:.1f} s; {allocated(locate, route, xy):.0f} MB")


def assembly_seconds(pieces: int, *, tangled: bool) -> float:
    """Tangled: as two carriageways, each with a gap in every thousand pieces."""
    line, rng = river(pieces // 2 if tangled else pieces), np.random.default_rng(0)
    segments = np.stack([line[:-1], line[1:]], axis=1)
    if tangled:
        segments = np.vstack([segments, segments + np.array([0, 25])])
        segments = segments[np.arange(len(segments)) % 1000 != 500]
    flipped = rng.random(len(segments)) < 0.5
    segments[flipped] = segments[flipped, ::-1]
    xy = rng.permutation(segments).reshape(-1, 2)

    def work() -> Route:
        linework = Linework.from_map(PLANE, xy, np.arange(len(xy)) // 2)
        return assemble(linework, Stops(np.empty((0, 3)), False, False), max_gap=1000, loop=None)[0]

    seconds, route = timed(work, repeats=3)
    assert abs(route.length / (10 * (len(line) - 1)) - 1) < 0.03
    return seconds


if __name__ == "__main__":
    against_shapely()
    awkward_places()
    for kind, tangled in (("one line", False), ("two carriageways with gaps", True)):
        few, many = (assembly_seconds(pieces, tangled=tangled) for pieces in (10**4, 10**5))
        figures = f"{few:.3g} s, {many:.3g} s; {many / few:.1f}×"
        report(f"assemble 1e4, 1e5 pieces, {kind}", figures, "15×", many / few <= 15)
