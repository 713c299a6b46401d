"""Find where a path runs beside an earlier part of itself, and judge whether that is a dual road.

A path through a dual road may go up one side, and come back down the other::

    start  o--------------->---------------.     earlier pass
                                            )    turn
      end  o---------------<---------------'     later pass

Samples along the path are each matched with the nearest place on an earlier pass. On the way back,
the two chainages of every such pair have about the same mean, which is the chainage of the turn.
Consecutive samples that agree in this form a *parallel run*.

A hairpin bend gives a parallel run too. That of a dual road differs in two ways: it reaches an end
of the path, and it is very long for its width.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ..measure.grouping import row_of_smallest
from ..measure.route import Route
from ..measure.spatial_index import SegmentTree
from ..measure.surface import dot, norm, unit
from .linework import MAX_ROAD_WIDTH

# A near point is on another pass if it is this many times farther along the path than across.
DETOUR_RATIO = 3
SAME_LINE = 3.0  # metres: a pass that is closer than this is the same line, not a second side
WIDEST_SEPARATION = 4000.0  # metres: how far the two sides of one road may move apart for a while
LENGTH_PER_SEPARATION = 15  # wider than the road's length divided by this may be a ring's inside

# The least aspect ratio (length divided by width) of a run that is a dual road.
DUAL_ROAD_RATIO = 20
RATIO_IF_JOINED = 10  # if there is a junction at the turn
RATIO_IF_FAR_APART = 100  # if the sides never come within the road width, and nothing else helps
RATIO_IN_RING = 5  # for a run to count towards the doubled length of a closed path

NARROW_PERCENTILE = 20  # of a run's widths: stands for the width where the sides keep together
SHARP_CORNER = -0.2  # a cosine. One road makes no such turn, but two lines that merge do
DOUBLED_RING_SHARE = 0.3  # of a closed path's length. One that is doubled throughout has 0.5

FEWEST_SAMPLES = 200
MOST_SAMPLES = 100_000
SAMPLES_PER_ROAD_WIDTH = 2
RADIUS_GROWTH = 4  # from one search for earlier passes to the next
VERTICES_PER_RADIUS = 4  # in the coarse copy of the path that a wider search uses


class ParallelRun(NamedTuple):
    """A stretch of a path that runs beside an earlier one. The arrays have a value per sample."""

    later: Array  # the chainage of the sample
    earlier: Array  # the chainage of the nearest place on the earlier pass
    widths: Array  # the distance between those two places
    length: float  # of one side
    reaches_start: bool  # whether it comes within half its length of the path's start
    reaches_end: bool

    @property
    def reaches_an_end(self) -> bool:
        return self.reaches_start or self.reaches_end

    @property
    def width(self) -> float:
        """The typical distance between the two passes."""
        return float(np.median(self.widths))

    @property
    def narrow_width(self) -> float:
        """The width where the passes keep together. They may be apart for most of the way."""
        return float(np.percentile(self.widths, NARROW_PERCENTILE))

    @property
    def aspect_ratio(self) -> float:
        """The length divided by the typical width."""
        return self.length / max(self.width, 1e-9)

    @property
    def turn(self) -> float:
        """The chainage at which the path turns back."""
        return float(self.later[0] + self.earlier[0]) / 2

    @property
    def comes_back(self) -> bool:
        """Whether the passes have opposite directions. If not, the later one is a second lap."""
        return bool(self.earlier[-1] < self.earlier[0])


def find_parallel_runs(path: Route, road_width: float) -> list[ParallelRun]:
    """Return the stretches that run beside an earlier one, for longer than the two are apart."""
    wanted_samples = SAMPLES_PER_ROAD_WIDTH * path.length / road_width
    count = int(np.clip(wanted_samples, FEWEST_SAMPLES, MOST_SAMPLES))
    later, interval = np.linspace(0, path.length, count + 1, retstep=True)
    earlier, widths = _nearest_earlier_passes(path, later, road_width)

    # A sample whose nearest place is the path's very start has gone past that start.
    is_matched = np.nan_to_num(earlier) > 0
    later = later[is_matched]
    earlier = earlier[is_matched]
    widths = widths[is_matched]

    # Within a run, later + earlier stays the same on a way back, and later - earlier on a second
    # lap. Bends change it by up to about twice the width. A sample whose match does not move at all
    # changes it by one interval, which must end the run.
    allowed_change = 2 * np.maximum(widths[1:], widths[:-1]) + 0.9 * interval
    runs = []
    for direction in (-1, 1):
        change = np.abs(np.diff(later - direction * earlier))
        breaks = np.flatnonzero(change > allowed_change) + 1
        for samples in np.split(np.arange(len(later)), breaks):
            if len(samples) < 2:
                continue
            earlier_progress = direction * (earlier[samples[-1]] - earlier[samples[0]])
            if earlier_progress <= np.ptp(later[samples]) / 2:
                continue  # the earlier pass does not keep up, or it runs in the other direction
            length = len(samples) * float(interval)
            run = ParallelRun(
                later=later[samples],
                earlier=earlier[samples],
                widths=widths[samples],
                length=length,
                reaches_start=bool(earlier[samples].min() <= length / 2),
                reaches_end=bool(path.length - later[samples[-1]] <= length / 2),
            )
            if run.aspect_ratio > 1:
                runs.append(run)
    return runs


def is_dual_road(run: ParallelRun, path: Route, road_width: float, *, joined: bool = False) -> bool:
    """Return whether a parallel run has the shape of a dual road.

    It must be long for its width. The more other signs there are, the less long it needs to be.
    ``joined`` says that there is a junction at the turn.
    """
    if run.narrow_width > MAX_ROAD_WIDTH or run.length < DETOUR_RATIO * road_width:
        return False

    # Sides that end next to each other may part on the way, and still be one road.
    ratio = run.aspect_ratio
    if run.reaches_start and run.reaches_end and SAME_LINE < path.end_gap <= MAX_ROAD_WIDTH:
        ratio = run.length / max(run.narrow_width, 1e-9)

    if joined:
        return ratio >= RATIO_IF_JOINED
    if run.narrow_width <= road_width or _sides_merge(run, path) or _sides_bend_together(run, path):
        return ratio >= DUAL_ROAD_RATIO
    return run.aspect_ratio >= RATIO_IF_FAR_APART


def is_two_sides_of_a_road(ring: Route, road_width: float) -> bool:
    """Return whether a closed path goes up one side of a road and down the other.

    If not, it is a real ring.
    """
    runs = find_parallel_runs(ring, road_width)
    runs = [run for run in runs if run.aspect_ratio >= RATIO_IN_RING]
    doubled_length = sum(run.length for run in runs)
    if doubled_length <= DOUBLED_RING_SHARE * ring.length:
        return False
    widths = np.concatenate([run.widths for run in runs])
    if np.percentile(widths, NARROW_PERCENTILE) <= road_width:
        return True
    # The ring's start cuts the road into two runs. Judge each with the size of the whole road.
    whole_runs = (run._replace(widths=widths, length=doubled_length) for run in runs)
    return any(is_dual_road(run, ring, road_width) for run in whole_runs)


def widest_separation(length: float) -> float:
    """Return how far apart the two carriageways of a road may be, if the road has this length.

    A greater distance would reach across a ring or a horseshoe.
    """
    return min(WIDEST_SEPARATION, length / LENGTH_PER_SEPARATION)


def _sides_merge(run: ParallelRun, path: Route) -> bool:
    """Return whether the path turns back at a sharp corner, as it does where two sides merge."""
    first, last = np.searchsorted(path.chainage, [run.earlier[0], run.later[0]])
    around_turn = path.points[max(first - 1, 0) : last + 1]
    directions = unit(np.diff(around_turn, axis=0))
    return bool((dot(directions[1:], directions[:-1]) < SHARP_CORNER).any())


def _sides_bend_together(run: ParallelRun, path: Route) -> bool:
    """Return whether the run leaves a straight line by more than its width, on an open path.

    Two different streets may be parallel where they are straight, but seldom stay so in bends.
    """
    side = path.at(run.earlier)
    chord_direction = unit(side[-1] - side[0])
    off_chord = norm(np.cross(side - side[0], chord_direction))
    return bool(off_chord.max() > run.width and path.end_gap > SAME_LINE)


def _nearest_earlier_passes(path: Route, samples: Array, road_width: float) -> tuple[Array, Array]:
    """Return, for each sampled chainage, the chainage of the nearest earlier pass and its distance.

    Both are NaN where there is none. The search radius grows in steps. Each step uses a coarser
    copy of the path, so that the work stays proportional to the number of samples.
    """
    points = path.at(samples)
    earlier = np.full(len(samples), np.nan)
    widths = np.full(len(samples), np.inf)
    largest_radius = widest_separation(path.length)
    radius = road_width
    tree = path.tree
    vertex_chainage = path.chainage
    while True:
        unmatched = np.flatnonzero(np.isnan(earlier))
        for hits in tree.within(points[unmatched], radius):
            sample = unmatched[hits.point]
            start = vertex_chainage[hits.segment]
            chainage = start + hits.share * (vertex_chainage[hits.segment + 1] - start)
            is_earlier_pass = samples[sample] - chainage > DETOUR_RATIO * hits.distance + road_width

            rows = np.flatnonzero(is_earlier_pass)
            rows = rows[row_of_smallest(sample[rows], hits.distance[rows])]
            rows = rows[hits.distance[rows] < widths[sample[rows]]]  # beats the earlier batches
            earlier[sample[rows]] = chainage[rows]
            widths[sample[rows]] = hits.distance[rows]
        if radius >= largest_radius:
            return earlier, np.where(np.isnan(earlier), np.nan, widths)

        radius = min(RADIUS_GROWTH * radius, largest_radius)
        vertex_count = min(int(VERTICES_PER_RADIUS * path.length / radius), MOST_SAMPLES)
        vertex_chainage = np.linspace(0, path.length, vertex_count)
        vertices = path.at(vertex_chainage)
        tree = SegmentTree(vertices[:-1], vertices[1:], in_order=True)
