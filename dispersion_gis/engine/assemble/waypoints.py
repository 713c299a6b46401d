"""Find the path through the start, the via points and the end that the user chose."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..measure.spatial_index import Hits
from ..measure.surface import Plane
from ..options import Options
from .graph import Graph
from .parallel_runs import DETOUR_RATIO, DUAL_ROAD_RATIO
from .shortest_paths import PathFinder
from .walks import Walk

ROUNDING = 1e-9  # the share of a path's length that rounding errors can account for

# The nodes at which a path may meet one stop, each with a penalty in metres.
StopNodes = dict[int, float]


@dataclass(frozen=True)
class Stops:
    """The places that the route must pass."""

    points: Array  # in space and in order: the start if any, the via points, the end if any
    has_start: bool = False
    has_end: bool = False

    @classmethod
    def from_options(cls, options: Options, surface: Plane) -> Stops:
        """Return the stops that the options start, via and end give. There may be none."""
        given = [place for place in (options.start, *options.via, options.end) if place is not None]
        xy = np.array(given, dtype=float).reshape(-1, 2)
        invalid = xy[~surface.holds(xy)]
        if len(invalid):
            x, y = invalid[0]
            raise InputError(
                f"{x:.10g},{y:.10g} is no longitude and latitude.",
                "Give [[start]], [[end]] and [[via]] as LON,LAT in degrees, whatever the layers' "
                "CRS.",
            )
        has_start = options.start is not None
        has_end = options.end is not None
        return cls(surface.to_space(xy), has_start, has_end)

    def __len__(self) -> int:
        return len(self.points)

    @property
    def has_both_ends(self) -> bool:
        return self.has_start and self.has_end

    def option_names(self) -> list[str]:
        """Return the name of the option that gave each point."""
        names = ["via"] * len(self)
        if self.has_start:
            names[0] = "start"
        if self.has_end:
            names[-1] = "end"
        return names

    def round_trip(self) -> Stops:
        """Return the stops of a trip that ends where it starts.

        It starts at the one end that is given, or else at the first via point.
        """
        points = self.points
        if self.has_end:
            points = np.vstack([points[-1], points[:-1]])
        return Stops(np.vstack([points, points[0]]), has_start=True, has_end=True)


def path_through_stops(
    graph: Graph, stops: Stops, road_width: float = 0, other_side: Sequence[int] = ()
) -> Walk:
    """Return the shortest path through the stops. A missing start or end lies as far on as it can.

    If ``road_width`` is given, a stop may also be met on a line beside its nearest one. It then
    does not matter on which side of a dual road the user clicked. A missing start or end is never
    put on the edges ``other_side``.
    """
    split_graph, stop_nodes = _nodes_of_stops(graph, stops.points, road_width)
    may_be_end = np.zeros(len(split_graph.points), dtype=bool)
    may_be_end[: len(graph.points)] = True
    may_be_end[graph.edges[list(other_side)]] = False

    finder = PathFinder(split_graph)
    if not stops.has_end:
        stop_nodes.append(_farthest_onward(finder, stop_nodes, may_be_end, road_width))
    if not stops.has_start:
        stop_nodes.insert(0, _farthest_onward(finder, stop_nodes[::-1], may_be_end, road_width))
    walk = _shortest_walk(finder, stop_nodes)

    if walk.length() < DETOUR_RATIO * road_width:
        # The stops lie side by side, so the user means the long way from one line to the other.
        return path_through_stops(graph, stops, road_width=0, other_side=other_side)
    if walk.length() == 0:
        raise InputError(
            "[[start]] and [[end]] fall on the same place of the route.",
            "Move one, or add [[via]] points.",
        )
    walk = walk.without_end_bridges()
    stops_give_direction = len(stops) > 1 or stops.has_start or stops.has_end
    return walk if stops_give_direction else walk.in_drawn_direction()


def _nodes_of_stops(
    graph: Graph, points: Array, road_width: float
) -> tuple[Graph, list[StopNodes]]:
    """Return the graph with a node wherever a stop may be met, and those nodes for each stop.

    The nearest place has no penalty. A place on a line beside it has a high one, so that it is used
    only to avoid a way there and back that is as long as a dual road.
    """
    nearest = graph.tree.nearest(points)
    beside = Hits.joined([])
    if road_width:
        nearest_points = graph.at(nearest.segment, nearest.share)
        beside = graph.tree.all_within(nearest_points, DETOUR_RATIO * road_width)
    one_way_detour = np.maximum(DUAL_ROAD_RATIO * beside.distance, DETOUR_RATIO * road_width)

    # The nearest places come last, so that theirs is the penalty of a node that is listed twice.
    places = Hits.joined([beside, nearest])
    penalties = np.append(2 * one_way_detour, np.zeros(len(points)))
    graph, nodes = graph.split(places.segment, places.share)
    stop_nodes = []
    for stop in range(len(points)):
        is_own = places.point == stop
        stop_nodes.append(dict(zip(nodes[is_own].tolist(), penalties[is_own].tolist())))
    return graph, stop_nodes


def _farthest_onward(
    finder: PathFinder, stop_nodes: list[StopNodes], may_be_end: Array, road_width: float
) -> StopNodes:
    """Return the farthest node from the last stop that can be reached without turning back.

    If there is none, the result is the last stop itself.
    """
    last_stop = stop_nodes[-1]
    from_last = finder.search(dict.fromkeys(last_stop, 0.0))
    if len(stop_nodes) > 1:
        # A node lies onward if the shortest path to it from the stop before passes the last stop.
        direct = finder.search(dict.fromkeys(stop_nodes[-2], 0.0)).distance
        by_way_of_last = direct[list(last_stop)].min() + from_last.distance
        lies_onward = direct >= by_way_of_last * (1 - ROUNDING) - DETOUR_RATIO * road_width
        may_be_end = may_be_end & lies_onward
    if not may_be_end.any():
        return last_stop
    return {from_last.farthest(may_be_end): 0.0}


def _shortest_walk(finder: PathFinder, stop_nodes: list[StopNodes]) -> Walk:
    """Return the walk through one node of each stop that has the least length plus penalties."""
    # Forwards: find the least total with which each node of each stop can be reached.
    trees = []
    totals = stop_nodes[0]
    for stop in stop_nodes[1:]:
        tree = finder.search(totals)
        totals = {node: float(tree.distance[node]) + penalty for node, penalty in stop.items()}
        if np.isinf(min(totals.values())):
            raise _not_connected_error(finder.graph, np.isfinite(tree.distance))
        trees.append(tree)

    # Backwards: collect the legs, starting from the best node of the last stop.
    node = min(totals, key=lambda last_node: totals[last_node])
    legs: list[Array] = []
    for tree in reversed(trees):
        leg = finder.walk_to(tree, node)
        legs.insert(0, leg.steps)
        if len(leg.steps):
            node, _ = leg.end_nodes()
    return Walk(finder.graph, np.concatenate(legs))


def _not_connected_error(graph: Graph, is_reached: Array) -> InputError:
    """Return an error that names the narrowest gap between the reached nodes and the others."""
    unreached_points = graph.points[~is_reached]
    hits = graph.tree_of(is_reached[graph.edges[:, 0]]).nearest(unreached_points)
    closest = hits.distance.argmin()
    width = graph.surface.length_text(hits.distance[closest])
    place = graph.surface.place_text(unreached_points[closest])
    return InputError(
        "No line connects [[start]], [[via]] and [[end]]: the linework stops at a gap of "
        f"{width} at {place}.",
        "Raise [[max_gap]] to bridge it, or move the points.",
    )
