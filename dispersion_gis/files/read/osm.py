"""Read OpenStreetMap XML as Overpass and JOSM write it.

GDAL needs all nodes first, then the ways and then the relations, each sorted by id. So it reads a
copy that is put in that order.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse, tostring

from ...engine.wording import counted
from ...solvers.messages import Message
from . import vector
from .file_layer import FileLayer
from .file_options import ReadingRequest

KINDS = ("node", "way", "relation")
ROOT_TAG = b"<osm "
START_BYTES = 1000  # within which the root tag is looked for
MOST_SORTED_BYTES = 300_000_000  # larger files are extracts, which come sorted
FIRST_MADE_UP_ID = 10**15  # for nodes that have no id; far above any real one


def is_small_xml(path: Path) -> bool:
    """Return whether a file is OpenStreetMap XML, and small enough to be sorted in memory.

    The name says nothing, because Overpass calls its answer "interpreter".
    """
    with path.open("rb") as file:
        start = file.read(START_BYTES)
    start = start.lstrip(b"\xef\xbb\xbf \r\n\t")  # a byte order mark and white space
    is_osm = start.startswith(b"<") and ROOT_TAG in start
    return is_osm and path.stat().st_size <= MOST_SORTED_BYTES


def layers(path: Path, scratch: Path, request: ReadingRequest) -> list[FileLayer]:
    """Return the layers that GDAL finds in a sorted copy, which is written to ``scratch``."""
    elements = _Elements()
    warnings = []
    for element in _children_of_root(path):
        if element.tag in KINDS and element.get("action") != "delete":
            elements.add(element)
        elif element.tag == "remark":
            remark = (element.text or "").strip()
            cause = f"The server noted in {path.name}: {remark}"
            warnings.append(Message.warning("osm_remark", cause))

    incomplete = elements.count_incomplete_ways()
    if incomplete:
        warning = Message.warning(
            "osm_nodes_missing",
            f"{path.name} lacks nodes of {counted(incomplete, 'way')}, which are cut short or left "
            "out.",
            "End the Overpass query with “out geom;”.",
        )
        warnings.append(warning)
    copy = scratch / "ordered.osm"
    elements.write(copy)
    return vector.layers(str(copy), request, warnings, USE_CUSTOM_INDEXING="NO")


def _children_of_root(path: Path) -> Iterator[Element]:
    """Yield each element directly under the root. It is emptied afterwards, to save memory."""
    depth = 0
    with path.open("rb") as file:
        for event, element in iterparse(file, ("start", "end")):
            if event == "start":
                depth += 1
                continue
            depth -= 1
            if depth == 1:
                yield element
                element.clear()


class _Elements:
    """The nodes, ways and relations of a file, each once."""

    def __init__(self) -> None:
        self._xml: dict[str, dict[int, bytes]] = {kind: {} for kind in KINDS}  # by kind and id
        self._nodes_of_way: dict[int, list[int]] = {}

    def add(self, element: Element) -> None:
        """Add an element, and make nodes and ways of the positions that Overpass put inside it.

        "out center" gives an element a centre. It then becomes one node with the same tags.
        "out geom" puts coordinates inside ways, and ways inside relations.
        """
        centre = element.find("center")
        if centre is not None and element.find("nd[@lat]") is None:
            node = Element("node", centre.attrib, id=self._new_node_id())
            node.extend(element.findall("tag"))
            self._keep(node)
            return
        self._extract_ways(element)
        self._extract_nodes(element)
        self._keep(element)

    def count_incomplete_ways(self) -> int:
        """Return the number of ways that refer to a node that is not in the file."""
        known_nodes = self._xml["node"].keys()
        return sum(not known_nodes >= set(nodes) for nodes in self._nodes_of_way.values())

    def write(self, path: Path) -> None:
        """Write the elements in the order that GDAL needs."""
        with path.open("wb") as file:
            file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n')
            for kind in KINDS:
                file.writelines(xml for _, xml in sorted(self._xml[kind].items()))
            file.write(b"</osm>\n")

    def _extract_ways(self, relation: Element) -> None:
        """Move the vertices inside each member of a relation into a way of their own."""
        for member in relation.findall("member[nd]"):
            way = Element("way", id=member.get("ref", ""))
            way.extend(member.findall("nd"))
            del member[:]
            if int(way.attrib["id"]) not in self._xml["way"]:
                self.add(way)

    def _extract_nodes(self, way: Element) -> None:
        """Move the coordinates of each vertex of a way into a node of their own."""
        for vertex in way.findall("nd[@lat]"):
            node_id = vertex.get("ref") or self._new_node_id()
            vertex.set("ref", node_id)
            latitude = vertex.attrib.pop("lat")
            longitude = vertex.attrib.pop("lon")
            self._keep(Element("node", lat=latitude, lon=longitude, id=node_id))

    def _new_node_id(self) -> str:
        return str(FIRST_MADE_UP_ID + len(self._xml["node"]))

    def _keep(self, element: Element) -> None:
        """Store an element. If a query lists it twice, the copy with tags is kept."""
        element_id = int(element.attrib["id"])
        stored = self._xml[element.tag]
        if element_id in stored and element.find("tag") is None:
            return
        stored[element_id] = tostring(element)
        if element.tag == "way":
            vertices = element.findall("nd")
            self._nodes_of_way[element_id] = [int(vertex.get("ref", 0)) for vertex in vertices]
