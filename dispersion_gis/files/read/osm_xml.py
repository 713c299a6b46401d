"""Write the copy of OpenStreetMap XML that GDAL can read.

GDAL needs all nodes first, then the ways and then the relations, each sorted by id. Overpass and
JOSM write them in other orders.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse, tostring

KINDS = ("node", "way", "relation")
FIRST_MADE_UP_ID = 10**15  # for nodes that have no id; far above any real one
LOST_NODE_ID = FIRST_MADE_UP_ID - 1  # for a vertex that has neither an id nor a position


def elements_in(path: Path) -> Iterator[Element]:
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


def write_sorted(elements: Iterable[Element], copy: Path) -> list[str]:
    """Write the elements to ``copy``, and return the remarks that a server put among them."""
    kept = _Elements()
    remarks = []
    for element in elements:
        if element.tag in KINDS and element.get("action") != "delete":
            kept.add(element)
        elif element.tag == "remark":
            remarks.append((element.text or "").strip())
    kept.write(copy)
    return remarks


class _Elements:
    """The nodes, ways and relations of a file, each once."""

    def __init__(self) -> None:
        self._xml: dict[str, dict[int, bytes]] = {kind: {} for kind in KINDS}  # by kind and id
        self._id_at: dict[tuple[str, str], str] = {}  # of vertices without an id, by position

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
        if element.tag == "node" and element.get("lat") is None:  # as after "out tags"
            return
        self._extract_ways(element)
        self._extract_nodes(element)
        self._keep(element)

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
        """Move the coordinates of each vertex of a way into a node of their own.

        Vertices without an id share a node if they lie at the same place, so that rings close.
        """
        for vertex in way.findall("nd"):
            if vertex.get("lat") is None:  # "out geom" with a box leaves out those beyond it
                vertex.attrib.setdefault("ref", str(LOST_NODE_ID))
                continue
            latitude = vertex.attrib.pop("lat")
            longitude = vertex.attrib.pop("lon")
            if not vertex.get("ref"):
                made_up_id = self._id_at.setdefault((latitude, longitude), self._new_node_id())
                vertex.set("ref", made_up_id)
            self._keep(Element("node", lat=latitude, lon=longitude, id=vertex.attrib["ref"]))

    def _new_node_id(self) -> str:
        return str(FIRST_MADE_UP_ID + len(self._xml["node"]))

    def _keep(self, element: Element) -> None:
        """Store an element. If a query lists it twice, the copy with tags is kept."""
        element_id = int(element.attrib["id"])
        stored = self._xml[element.tag]
        if element_id in stored and element.find("tag") is None:
            return
        stored[element_id] = tostring(element)
