"""OpenStreetMap XML as Overpass and JOSM write it. GDAL wants nodes, ways, relations, by id."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse, tostring

from ...engine.transition import Caution
from ...engine.wording import counted
from . import vector
from .file_options import Request
from .layer_choice import Layer

KINDS = ("node", "way", "relation")
LARGEST = 300_000_000  # bytes that are sorted here. Larger files are extracts, which come sorted.
MADE_UP = 10**15  # ids from here on are given to what has none


def is_xml(path: Path) -> bool:
    """Whatever its name: Overpass calls its answer "interpreter"."""
    with path.open("rb") as file:
        start = file.read(1000).lstrip(b"\xef\xbb\xbf \r\n\t")
    return start.startswith(b"<") and b"<osm " in start and path.stat().st_size <= LARGEST


def layers(path: Path, scratch: Path, request: Request) -> list[Layer]:
    found = _Elements()
    remarks = []
    for element in _top_elements(path):
        if element.tag in KINDS and element.get("action") != "delete":
            found.add(element)
        elif element.tag == "remark":
            remarks.append(
                Caution(f"The server noted in {path.name}: {(element.text or '').strip()}")
            )
    broken = sum(not found.of["node"].keys() >= set(nodes) for nodes in found.way_nodes.values())
    if broken:
        remarks.append(
            Caution(
                f"{path.name} lacks nodes of {counted(broken, 'way')}, which are cut short or left "
                "out. End the Overpass query with “out geom;”."
            )
        )
    ordered = scratch / "ordered.osm"
    with ordered.open("wb") as file:
        file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n')
        for kind in KINDS:
            file.writelines(text for _, text in sorted(found.of[kind].items()))
        file.write(b"</osm>\n")
    return vector.layers(str(ordered), request, remarks, USE_CUSTOM_INDEXING="NO")


def _top_elements(path: Path) -> Iterator[Element]:
    depth = 0
    with path.open("rb") as file:
        for event, element in iterparse(file, ("start", "end")):
            depth += 1 if event == "start" else -1
            if event == "end" and depth == 1:
                yield element
                element.clear()


class _Elements:
    """Each one once, with the positions that "out geom" and "out center" put inside others."""

    def __init__(self) -> None:
        self.of: dict[str, dict[int, bytes]] = {kind: {} for kind in KINDS}
        self.way_nodes: dict[int, list[int]] = {}

    def add(self, element: Element) -> None:
        centre = element.find("center")
        if centre is not None and element.find("nd[@lat]") is None:
            node = Element("node", centre.attrib, id=self._new_id())
            node.extend(element.findall("tag"))
            self._keep(node)
            return
        for member in element.findall("member[nd]"):
            way = Element("way", id=member.get("ref", ""))
            way.extend(member.findall("nd"))
            del member[:]
            if int(way.attrib["id"]) not in self.of["way"]:
                self.add(way)
        for vertex in element.findall("nd[@lat]"):
            vertex.set("ref", vertex.get("ref") or self._new_id())
            place = {name: vertex.attrib.pop(name) for name in ("lat", "lon")}
            self._keep(Element("node", place, id=vertex.attrib["ref"]))
        self._keep(element)

    def _new_id(self) -> str:
        return str(MADE_UP + len(self.of["node"]))

    def _keep(self, element: Element) -> None:
        """A query may list an element twice, once with its tags."""
        key, kept = int(element.attrib["id"]), self.of[element.tag]
        if key not in kept or element.find("tag") is not None:
            kept[key] = tostring(element)
            if element.tag == "way":
                self.way_nodes[key] = [int(one.get("ref", 0)) for one in element.findall("nd")]
