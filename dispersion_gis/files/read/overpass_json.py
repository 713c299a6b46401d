"""Turn the JSON that Overpass writes into the elements that its XML would have."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from .osm_xml import KINDS

JsonObject = dict[str, Any]


def elements_in(path: Path) -> Iterator[Element]:
    """Yield the nodes, ways and relations of an answer, and then the server's remark."""
    answer = json.loads(path.read_bytes())  # which finds out the encoding
    for entry in answer["elements"]:
        if entry["type"] in KINDS:  # there are also counts and areas
            yield _element(entry)
    if answer.get("remark"):
        remark = Element("remark")
        remark.text = str(answer["remark"])
        yield remark


def _element(entry: JsonObject) -> Element:
    """Return one node, way or relation as XML."""
    element = Element(entry["type"], _position(entry), id=str(entry["id"]))
    if "center" in entry:
        SubElement(element, "center", _position(entry["center"]))
    _add_vertices(element, entry)
    for member in entry.get("members", ()):
        attributes = {"type": member["type"], "ref": str(member["ref"])}
        child = SubElement(element, "member", attributes, role=member.get("role", ""))
        _add_vertices(child, member)
    for key, value in entry.get("tags", {}).items():
        SubElement(element, "tag", k=key, v=str(value))
    return element


def _add_vertices(way: Element, entry: JsonObject) -> None:
    """Add the vertices of a way. Each may have the id of a node, a position, or both."""
    for node_id, point in zip_longest(entry.get("nodes", ()), entry.get("geometry", ())):
        vertex = SubElement(way, "nd", _position(point))
        if node_id is not None:
            vertex.set("ref", str(node_id))


def _position(point: JsonObject | None) -> dict[str, str]:
    """Return the XML attributes for the position of a point. There are none if it has none."""
    if point is None or "lat" not in point:
        return {}
    return {"lat": str(point["lat"]), "lon": str(point["lon"])}
