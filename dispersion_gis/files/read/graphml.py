"""Read a street network as OSMnx saves it in GraphML: its edges as lines, its nodes as places."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, iterparse

import numpy as np
import pandas as pd
import pyproj
import shapely

from ...engine.read.osm_scan import damaged_file_error
from ...engine.read.osm_tags import typed_cells
from ...solvers.arrays import Array
from ...solvers.errors import InputError
from . import limits
from .file_layer import LINES, POINTS, FileLayer
from .file_options import ReadingRequest
from .source import Source, typed_array
from .table_geometry import source_with_crs

SUFFIX = ".graphml"
Record = dict[str, str]  # the attributes of one node or edge


def layers(path: Path, request: ReadingRequest) -> list[FileLayer]:
    """Return the layers "edges" and "nodes"."""
    graph = _Graph(path, request)
    edges = FileLayer(("edges",), graph.edges, quick_dimensions=partial(frozenset, [LINES]))
    nodes = FileLayer(("nodes",), graph.nodes, quick_dimensions=partial(frozenset, [POINTS]))
    return [edges, nodes]


class _Graph:
    """The nodes and edges of a file. The ids have the names that OSMnx gives them in a frame."""

    def __init__(self, path: Path, request: ReadingRequest) -> None:
        self._path = path
        self._request = request
        self._titles: dict[str, str] = {}  # of the attributes, by the ids of their keys
        self._defaults: dict[str, Record] = {"graph": {}, "node": {}, "edge": {}}
        self._settings: Record = {}  # of the whole graph
        self._nodes: dict[str, Record] = {}  # by id
        self._edges: list[Record] = []
        try:
            with path.open("rb") as file:
                for _, element in iterparse(file):
                    self._add(element)
        except ParseError as error:
            raise damaged_file_error(path.name, error) from error
        self._positions = self._node_positions()

    def nodes(self) -> Source:
        """Return the nodes as points."""
        geometry = np.full(len(self._nodes), None, dtype=object)
        for row, node_id in enumerate(self._nodes):
            if node_id in self._positions:
                geometry[row] = shapely.Point(self._positions[node_id])
        return self._source(list(self._nodes.values()), geometry)

    def edges(self) -> Source:
        """Return the edges as lines. A street that is not one-way has an edge in each direction."""
        geometry = np.array([self._line(edge) for edge in self._edges], dtype=object)
        return self._source(self._edges, geometry)

    def _add(self, element: Element) -> None:
        """Keep what an element says, once all of it has been read."""
        kind = element.tag.rpartition("}")[2]  # without the namespace
        if kind == "key":
            self._add_key(element)
        elif kind == "graph":
            self._settings = self._record(element, kind)
        elif kind == "node":
            node_id = element.attrib["id"]
            self._nodes[node_id] = {"osmid": node_id, **self._record(element, kind)}
            limits.check_rows(len(self._nodes), self._path)
            element.clear()
        elif kind == "edge":
            ends = {"u": element.attrib["source"], "v": element.attrib["target"]}
            self._edges.append({**ends, **self._record(element, kind), **ends})
            limits.check_rows(len(self._edges), self._path)
            element.clear()

    def _add_key(self, key: Element) -> None:
        """Keep the title of an attribute, and its default value if it has one."""
        title = key.get("attr.name", key.attrib["id"])
        self._titles[key.attrib["id"]] = title
        default = key.findtext("{*}default")
        for kind, defaults in self._defaults.items():
            if default and key.get("for", "all") in (kind, "all"):
                defaults[title] = default

    def _record(self, element: Element, kind: str) -> Record:
        """Return the attributes of a node, an edge or the graph."""
        record = dict(self._defaults[kind])
        for data in element.iterfind("{*}data"):
            if data.text:
                key = data.attrib["key"]
                record[self._titles.get(key, key)] = data.text
        return record

    def _node_positions(self) -> dict[str, tuple[float, float]]:
        """Return the position of each node that has one. Refuse a graph that has no positions."""
        positions = {}
        for node_id, node in self._nodes.items():
            if "x" in node and "y" in node:
                positions[node_id] = (float(node["x"]), float(node["y"]))
        if not positions:
            raise InputError(
                f"No node of {self._path.name} has the attributes x and y.",
                "Save the street network with OSMnx's save_graphml.",
            )
        return positions

    def _line(self, edge: Record) -> Any:
        """Return an edge's own geometry, or else the straight line between its nodes, or None."""
        if "geometry" in edge:
            return shapely.from_wkt(edge["geometry"], on_invalid="ignore")
        if edge["u"] in self._positions and edge["v"] in self._positions:
            return shapely.linestrings([self._positions[edge["u"]], self._positions[edge["v"]]])
        return None

    def _source(self, records: list[Record], geometry: Array) -> Source:
        """Return nodes or edges as an input. OSMnx saves numbers as text, so they are converted."""
        titles = dict.fromkeys(title for record in records for title in record)
        titles.pop("geometry", None)
        limits.check_attributes(len(titles), self._request)
        columns = {}
        for title in titles:
            texts = [record.get(title) for record in records]
            columns[title] = typed_array(typed_cells(title, texts))
        table = pd.DataFrame(columns, index=pd.RangeIndex(len(records)))
        return source_with_crs(table, geometry, self._crs(), self._request)

    def _crs(self) -> pyproj.CRS | None:
        """Return the CRS that the file names. It is not looked at if the user has given one."""
        text = self._settings.get("crs")
        if text is None or self._request.crs is not None:
            return None
        try:
            return pyproj.CRS(text)
        except pyproj.exceptions.CRSError:
            raise InputError(
                f"{self._path.name} names the CRS {text!r}, which is not known.",
                f"Give the true CRS with {self._request.option('crs')}.",
            ) from None
