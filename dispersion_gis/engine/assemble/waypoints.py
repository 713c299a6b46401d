"""The path through a start, via points and an end that the user chose."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..measure.spatial_index import Hits
from .folds import DETOUR, SLENDER
from .graph import Graph
from .shortest_paths import Walk, Walker

Entries = dict[int, float]  # the nodes at which a stop may be met, each with a penalty


@dataclass(frozen=True)
class Stops:
    points: Array  # in space and in order: the start if any, the via points, the end if any
    has_start: bool
    has_end: bool

    def names(self) -> list[str]:
        vias = len(self.points) - self.has_start - self.has_end
        return ["start"] * self.has_start + ["via"] * vias + ["end"] * self.has_end

    def round_trip(self) -> Stops:
        """From the one end that is given, or else the first via point, back to the same place."""
        points = np.roll(self.points, self.has_end, axis=0)
        return Stops(np.vstack([points, points[0]]), has_start=True, has_end=True)


def steer(graph: Graph, stops: Stops, corridor: float, set_aside: list[int]) -> Walk:
    """The shortest path through the stops. An end that is not given lies as far on as possible.

    A stop may also be met on a line close beside the nearest one, at a penalty. It then does not
    matter on which carriageway the user clicked. ``corridor`` is zero to forbid that.
    """
    eligible = np.ones(len(graph.points), dtype=bool)
    eligible[graph.edges[set_aside]] = False
    split, entries = _entries(graph, stops.points, corridor)
    eligible = np.append(eligible, np.zeros(len(split.points) - len(eligible), bool))
    walker = Walker(split)
    if not stops.has_end:
        entries.append(_onward(walker, entries, eligible, corridor))
    if not stops.has_start:
        entries.insert(0, _onward(walker, entries[::-1], eligible, corridor))

    walk = _through(walker, entries)
    if corridor and (not len(walk.steps) or walk.chainage()[-1] < DETOUR * corridor):
        return steer(graph, stops, 0, set_aside)  # stops side by side ask for the way round
    if not len(walk.steps) or not walk.chainage()[-1]:
        raise InputError(
            "start and end fall on the same place of the route. Move one, or add via points."
        )
    walk = walk.without_end_bridges()
    has_direction = len(stops.points) > 1 or stops.has_start or stops.has_end
    return walk if has_direction or walk.as_drawn() >= 0 else walk.reversed()


def _entries(graph: Graph, stops: Array, corridor: float) -> tuple[Graph, list[Entries]]:
    nearest = graph.tree.nearest(stops)
    feet = graph.at(nearest.segment, nearest.share)
    others = Hits.joined(list(graph.tree.within(feet, DETOUR * corridor)) if corridor else [])
    penalty = 2 * np.maximum(SLENDER * others.distance, DETOUR * corridor)
    hits = Hits.joined(
        [others._replace(distance=penalty), nearest._replace(distance=0 * nearest.distance)]
    )
    graph, nodes = graph.split(hits.segment, hits.share)
    return graph, [
        dict(zip(nodes[hits.point == stop].tolist(), hits.distance[hits.point == stop].tolist()))
        for stop in range(len(stops))
    ]


def _onward(walker: Walker, entries: list[Entries], eligible: Array, corridor: float) -> Entries:
    """The farthest node beyond the last stop, as seen from the stop before."""
    from_last = walker.reach(dict.fromkeys(entries[-1], 0.0))
    if len(entries) > 1:
        from_before = walker.reach(dict.fromkeys(entries[-2], 0.0)).distance
        by_way_of_last = from_before[list(entries[-1])].min() + from_last.distance
        eligible = eligible & (from_before >= by_way_of_last * (1 - 1e-9) - DETOUR * corridor)
    return {from_last.farthest(eligible): 0.0} if eligible.any() else entries[-1]


def _through(walker: Walker, entries: list[Entries]) -> Walk:
    legs, totals = [], entries[0]
    for stop in entries[1:]:
        reach = walker.reach(totals)
        totals = {node: float(reach.distance[node]) + penalty for node, penalty in stop.items()}
        if np.isinf(min(totals.values())):
            raise _unconnected(walker.graph, np.isfinite(reach.distance))
        legs.append(reach)
    node, steps = min(totals, key=totals.__getitem__), []
    for reach in reversed(legs):
        walk = walker.walk_to(reach, node)
        steps.append(walk.steps)
        node = int(walk.nodes()[0]) if len(walk.steps) else node
    return Walk(walker.graph, np.concatenate(steps[::-1]))


def _unconnected(graph: Graph, reached: Array) -> InputError:
    others = graph.points[~reached]
    hits = graph.tree_of(reached[graph.edges[:, 0]]).nearest(others)
    closest = hits.distance.argmin()
    return InputError(
        "No line connects start, via and end: the linework stops at a gap of "
        f"{graph.surface.length_text(hits.distance[closest])} at "
        f"{graph.surface.place_text(others[closest])}. Raise max_gap to bridge it, or move "
        "the points."
    )
