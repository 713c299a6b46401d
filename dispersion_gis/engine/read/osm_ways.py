"""Cut the ways of an OpenStreetMap file where the file lacks their nodes.

GDAL joins the nodes that remain, and so draws a straight line where there is no road.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ...solvers.messages import Message
from ..wording import counted
from .osm_roads import WAYS_LAYER
from .osm_scan import OsmScan
from .osm_tags import CellsOfColumn

NODES_LAYER = "points"  # the only one of GDAL's layers that is not made of ways
STEPS_PER_DEGREE = 1e7  # GDAL rounds the vertices of ways to these

# The codes of the warnings.
NODES_MISSING = "osm_nodes_missing"
NOT_SORTED = "osm_not_sorted"


class OsmWays:
    """The ways of a file, and which of their nodes it has. ``name`` is what messages call it."""

    def __init__(self, scan: OsmScan, name: str) -> None:
        self._scan = scan
        self._name = name
        self._way_ids = np.asarray(scan.way_ids)
        self._way_order = np.argsort(self._way_ids, kind="stable")
        sizes = np.asarray(scan.way_sizes)
        self._stops = np.cumsum(sizes)
        self._starts = self._stops - sizes

        # For each vertex of each way, the place of its node in the scan, or -1 if that is missing.
        node_ids = np.asarray(scan.node_ids)
        node_order = np.argsort(node_ids, kind="stable")
        self._nodes = _places_of(np.asarray(scan.way_nodes), node_ids, node_order)

        missing_vertices = np.flatnonzero(self._nodes < 0)
        incomplete = np.searchsorted(self._stops, missing_vertices, side="right")
        self._incomplete_ids = set(self._way_ids[incomplete].tolist())

    def warnings(self) -> list[Message]:
        """Return the warnings on what is missing from the layers that are made of ways."""
        warnings = []
        if self._incomplete_ids:
            warning = Message.warning(
                NODES_MISSING,
                f"{self._name} lacks nodes of {counted(len(self._incomplete_ids), 'way')}. Of such "
                "a line, only the parts between neighbouring nodes are used.",
                "Get the file again with complete ways. End an Overpass query with "
                "“(._;>;); out;”, or cut an extract with “osmium extract”.",
            )
            warnings.append(warning)
        if self._scan.has_node_after_way:
            warning = Message.warning(
                NOT_SORTED,
                f"{self._name} has nodes after its ways, so some ways may not have been read.",
                "End an Overpass query with “(._;>;); out;”, or sort the file with “osmium sort”.",
            )
            warnings.append(warning)
        return warnings

    def replacements(
        self, layer: str, columns: Sequence[Any], values: CellsOfColumn
    ) -> dict[int, list[Array]]:
        """Return the true lines of each row that GDAL may have drawn wrongly. There may be none.

        ``layer`` is GDAL's name for the layer. ``values`` returns the cells of one of its columns.
        """
        is_all_doubtful = self._scan.has_node_after_way  # GDAL may not have seen those nodes
        if not self._incomplete_ids and not is_all_doubtful:
            return {}
        lines_by_row = {}
        for row, way_ids in enumerate(self._ways_of_rows(layer, columns, values)):
            if is_all_doubtful or not self._incomplete_ids.isdisjoint(way_ids):
                lines_by_row[row] = self._whole_runs(way_ids)
        return lines_by_row

    def _ways_of_rows(
        self, layer: str, columns: Sequence[Any], values: CellsOfColumn
    ) -> list[list[int]]:
        """Return the ids of the ways that each row of a layer is made of."""
        ids = values("osm_id")
        if layer == WAYS_LAYER:
            return [[int(way_id)] for way_id in ids]

        # The other layers hold relations. That of the areas also holds closed ways.
        closed_way_ids = values("osm_way_id") if "osm_way_id" in columns else [None] * len(ids)
        ways_of_rows = []
        for relation_id, way_id in zip(ids, closed_way_ids):
            if way_id is None:
                ways_of_rows.append(self._scan.ways_of_relation[int(relation_id)])
            else:
                ways_of_rows.append([int(way_id)])
        return ways_of_rows

    def _whole_runs(self, way_ids: list[int]) -> list[Array]:
        """Return the vertices of each stretch of these ways in which no node is missing."""
        ways = _places_of(np.array(way_ids, np.int64), self._way_ids, self._way_order)
        runs = []
        for way in ways[ways >= 0]:
            nodes = self._nodes[self._starts[way] : self._stops[way]]
            for stretch in np.split(nodes, np.flatnonzero(nodes < 0)):
                present = stretch[stretch >= 0]
                if len(present) > 1:
                    runs.append(self._positions(present))
        return runs

    def _positions(self, nodes: Array) -> Array:
        """Return where these nodes lie, rounded as GDAL does, so that the lines still meet."""
        longitudes = np.asarray(self._scan.longitudes)[nodes]
        latitudes = np.asarray(self._scan.latitudes)[nodes]
        xy = np.column_stack([longitudes, latitudes])
        return np.floor(xy * STEPS_PER_DEGREE + 0.5) / STEPS_PER_DEGREE


def check_lines_remain(notes: Sequence[Message], *, has_lines: bool) -> None:
    """Refuse a route that has no line, if the notes on its file show the cause."""
    if has_lines:
        return
    for note in notes:
        if note.code in (NODES_MISSING, NOT_SORTED):
            raise InputError(f"{note.cause} That leaves no line for the route.", note.remedy)


def _places_of(wanted: Array, ids: Array, order: Array) -> Array:
    """Return the place in ``ids`` of each wanted id, or -1. ``order`` sorts ``ids``."""
    if not len(ids):
        return np.full(len(wanted), -1, np.intp)
    rank = np.searchsorted(ids, wanted, sorter=order)
    nearest = order[np.minimum(rank, len(ids) - 1)]
    return np.where(ids[nearest] == wanted, nearest, -1)
