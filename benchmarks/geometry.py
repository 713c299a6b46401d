"""Time the locating of points against Shapely, and the assembling of a route from shuffled pieces.

``python -m benchmarks.geometry``
"""

from __future__ import annotations

import numpy as np
import shapely

from dispersion_gis.engine.assemble.linework import MapLines
from dispersion_gis.engine.assemble.single_route import assemble_route
from dispersion_gis.engine.measure.measured_lines import Located
from dispersion_gis.engine.measure.route import Route
from dispersion_gis.engine.measure.surface import Plane
from dispersion_gis.engine.options import Options
from dispersion_gis.solvers.arrays import Array

from .scatter import places_near, river
from .timing import allocated, report, timed

PLANE = Plane()
SEGMENTS = 10**5
SEGMENT_LENGTH = 10  # metres, as ``river`` draws them
POINTS = 10**6
SAMPLE = 1000  # of the points. Shapely's line_locate_point is too slow for all of them
SAME_RESULT = 1e-3  # metres
MEDIAN = 25  # metres between two carriageways


def locate(line: Array, xy: Array) -> Located:
    """Build a route and its spatial index, and locate the points on it."""
    return Route.through(PLANE, PLANE.to_space(line)).locate(PLANE.to_space(xy))


def segments_of(line: Array) -> Array:
    """Return the start and the end of each segment, with the shape (segments, 2, 2)."""
    return np.stack([line[:-1], line[1:]], axis=1)


def offsets_by_strtree(line: Array, points: Array) -> Array:
    """Return each point's distance from the line, by Shapely's spatial index."""
    tree = shapely.STRtree(shapely.linestrings(segments_of(line)))
    _, distances = tree.query_nearest(points, return_distance=True, all_matches=False)
    return distances


def against_shapely() -> None:
    """Print the time to locate many points, beside that of Shapely's two ways to do it."""
    line = river(SEGMENTS)
    xy = places_near(line, POINTS, 500)
    points = shapely.points(xy)
    our_seconds, located = timed(locate, line, xy)
    report("locate 1e6 points on 1e5 segments", f"{our_seconds:.2f} s")

    seconds, offsets = timed(offsets_by_strtree, line, points)
    speedup = seconds / our_seconds
    difference = np.abs(located.offset - offsets).max()
    figures = f"{seconds:.1f} s; {speedup:.1f}×; offsets differ by at most {difference:.1g} m"
    report("  STRtree.query_nearest", figures, "2×", speedup >= 2 and difference < SAME_RESULT)

    seconds, chainages = timed(shapely.line_locate_point, shapely.LineString(line), points[:SAMPLE])
    seconds *= POINTS / SAMPLE
    speedup = seconds / our_seconds
    difference = np.abs(located.chainage[:SAMPLE] - chainages).max()
    figures = f"{seconds:.0f} s; {speedup:.0f}×; chainages differ by at most {difference:.1g} m"
    case = f"  line_locate_point, timed on {SAMPLE:,} and scaled"
    report(case, figures, "300×", speedup >= 300 and difference < SAME_RESULT)


def awkward_places() -> None:
    """Print time and memory for points that are about equally near to many segments."""
    line = river(SEGMENTS)
    angles = np.linspace(0, 2 * np.pi, SEGMENTS + 1)
    radius = SEGMENT_LENGTH * SEGMENTS / (2 * np.pi)
    ring = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    centre = np.zeros((1, 2))
    for case, route, xy in [
        ("1e6 points near the line (σ = 500 m)", line, places_near(line, POINTS, 500)),
        ("1e6 points far from it (σ = 200 km)", line, places_near(line, POINTS, 2e5)),
        ("1e6 points near a ring's centre (σ = 1 km)", ring, places_near(centre, POINTS, 1000)),
        ("1,000 points exactly at its centre", ring, np.zeros((1000, 2))),
    ]:
        seconds, _ = timed(locate, route, xy)
        megabytes = allocated(locate, route, xy)
        report(case, f"{seconds:.1f} s; {megabytes:.0f} MB")


def assembly_seconds(pieces: int, *, is_dual: bool) -> float:
    """Return the time to assemble a route from so many single segments, shuffled and flipped.

    With ``is_dual`` they form two carriageways, and one segment in every thousand is missing.
    """
    line = river(pieces // 2 if is_dual else pieces)
    segments = segments_of(line)
    if is_dual:
        segments = np.vstack([segments, segments + np.array([0, MEDIAN])])
        segments = np.delete(segments, np.arange(500, len(segments), 1000), axis=0)
    rng = np.random.default_rng(0)
    is_flipped = rng.random(len(segments)) < 0.5
    segments[is_flipped] = segments[is_flipped, ::-1]
    xy = rng.permutation(segments).reshape(-1, 2)
    piece = np.arange(len(xy)) // 2

    lines = MapLines(PLANE, xy, piece, feature=piece)
    seconds, (route, _) = timed(assemble_route, lines, Options(max_gap=1000), repeats=3)
    true_length = SEGMENT_LENGTH * (len(line) - 1)
    assert abs(route.length / true_length - 1) < 0.03
    return seconds


def assembly_growth() -> None:
    """Print how much longer it takes to assemble ten times as many pieces."""
    for kind, is_dual in (("one line", False), ("two carriageways with gaps", True)):
        few = assembly_seconds(10**4, is_dual=is_dual)
        many = assembly_seconds(10**5, is_dual=is_dual)
        figures = f"{few:.3g} s, {many:.3g} s; {many / few:.1f}×"
        report(f"assemble 1e4, 1e5 pieces, {kind}", figures, "15×", many / few <= 15)


if __name__ == "__main__":
    against_shapely()
    awkward_places()
    assembly_growth()
