"""What a layer's attributes say about its lines: their levels, their kind and their direction.

The names and values are those of OpenStreetMap, also as OSMnx, Geofabrik and Overture write them,
and those of the common navigation data. A layer may have any of these attributes, or none.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Array
from .columns import id_text
from .input_layer import InputLayer

CLASS_NAMES = ("highway", "fclass", "class")
# A layer with one of these comes from OpenStreetMap, where every shared vertex is a junction.
OSM_NAMES = ("highway", "railway", "waterway", "fclass", "osmid", "connectors", "roadflags")
HIGHEST_LEVEL = 5  # in OpenStreetMap, a layer lies between -5 and 5

NOT_SET = {"", "no", "n", "f", "false", "0", "none", "nan", "null", "unknown", "n/a", "-"}
ON_THE_GROUND = {"building_passage", "culvert", "low_water_crossing"}
NO_STREETS = {"motorway", "motorway_link", "ferry"}
FORWARD = {"yes", "y", "true", "1", "f", "ft", "forward"}
BACKWARD = {"-1", "reverse", "t", "tf", "backward"}
# Roads of these classes have two-way traffic, unless an attribute says otherwise.
MINOR_ROADS = {
    "bridleway", "cycleway", "footway", "living_street", "path", "pedestrian", "residential",
    "service", "steps", "tertiary", "track", "unclassified",
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class LineTraits:
    """The traits of some lines. Each array has a value for each line."""

    level: Array  # 0 on the ground, above 0 on a bridge, below 0 in a tunnel
    is_street: Array  # whether a place can have its door on it
    direction: Array  # 1 one-way as drawn, -1 one-way the other way, 0 two-way, NaN unknown
    is_osm: bool = False

    @classmethod
    def unknown(cls, count: int) -> LineTraits:
        """Return the traits of so many lines that have no attributes."""
        return cls(np.zeros(count), np.ones(count, dtype=bool), np.full(count, np.nan))

    def only(self, which: Array) -> LineTraits:
        """Return the traits of the lines that an array of indices selects."""
        return LineTraits(
            self.level[which], self.is_street[which], self.direction[which], self.is_osm
        )


class Attributes:
    """A layer's attributes as text in lower case. A name matches whatever its case and signs."""

    def __init__(self, layer: InputLayer) -> None:
        self.layer = layer
        self.titles = {}  # the layer's own title, by the plain name
        for title in reversed(layer.columns):  # of two that are alike, the first is kept
            self.titles[plain_name(title)] = title

    def has(self, *names: str) -> bool:
        return any(plain_name(name) in self.titles for name in names)

    def texts(self, *names: str) -> list[str]:
        """Return the cells of the first of these attributes that exists, or else empty texts."""
        for name in map(plain_name, names):
            if name in self.titles:
                return self.texts_of(self.titles[name])
        return [""] * len(self.layer)

    def texts_of(self, title: object) -> list[str]:
        """Return the cells of the attribute that has exactly this title."""
        return ["" if cell is None else id_text(cell).lower() for cell in self.layer.values(title)]

    def is_one_of(self, name: str, wanted: set[str]) -> Array:
        """Return, for each row, whether the attribute has one of these values."""
        return are_among(self.texts(name), wanted)

    def numbers(self, name: str) -> Array:
        """Return the cells of an attribute as numbers, with NaN for any other cell."""
        texts = self.texts(name)
        is_number = re.compile(r"[-+]?\d+(\.\d+)?").fullmatch
        return np.array([float(text) if is_number(text) else np.nan for text in texts])


def plain_name(title: object) -> str:
    return re.sub(r"[\s_:]", "", str(title).lower())


def read_traits(attributes: Attributes) -> LineTraits:
    """Return the traits of each row of a layer of lines."""
    road_class = attributes.texts(*CLASS_NAMES)
    level = _levels(attributes)

    is_closed_to_places = (level != 0) | are_among(road_class, NO_STREETS)
    is_closed_to_places |= attributes.is_one_of("route", {"ferry"})
    # A station may well lie in a tunnel, and a gauge at a culvert.
    is_rail_or_river = ~attributes.is_one_of("railway", NOT_SET)
    is_rail_or_river |= ~attributes.is_one_of("waterway", NOT_SET)
    is_rail_or_river &= attributes.is_one_of("highway", NOT_SET)
    return LineTraits(
        level=level,
        is_street=~is_closed_to_places | is_rail_or_river,
        direction=_directions(attributes, road_class),
        is_osm=attributes.has(*OSM_NAMES),
    )


def _levels(attributes: Attributes) -> Array:
    """Return each row's level: its ``layer``, or else 1 for a bridge and -1 for a tunnel."""
    flags = attributes.texts("roadflags")  # Overture's list, of which only the words are needed
    is_bridge = ~attributes.is_one_of("bridge", NOT_SET | ON_THE_GROUND)
    is_bridge |= np.array(["is_bridge" in text for text in flags], dtype=bool)
    is_tunnel = ~attributes.is_one_of("tunnel", NOT_SET | ON_THE_GROUND)
    is_tunnel |= np.array(["is_tunnel" in text for text in flags], dtype=bool)
    level = is_bridge.astype(float) - is_tunnel

    layer = np.nan_to_num(attributes.numbers("layer"))
    # Other data uses the name "layer" for the layer of a drawing, and gives every line one.
    is_spelled_as_tag = attributes.titles.get("layer") == "layer"
    is_about_height = attributes.has(*OSM_NAMES, "bridge", "tunnel")
    is_about_height |= is_spelled_as_tag and bool((layer == 0).any())
    if not is_about_height:
        return level
    is_given = (layer != 0) & (np.abs(layer) <= HIGHEST_LEVEL)
    return np.where(is_given, layer, level)


def _directions(attributes: Attributes, road_class: list[str]) -> Array:
    """Return each row's direction, as ``LineTraits`` counts it."""
    oneway = one_way_tags(attributes)
    direction = np.full(len(oneway), np.nan)
    direction[are_among(road_class, MINOR_ROADS)] = 0
    is_forward = are_among(oneway, FORWARD)
    is_backward = are_among(oneway, BACKWARD)
    direction[~attributes.is_one_of("waterway", NOT_SET)] = 0  # a river has no carriageways
    if any(oneway):
        # A motorway is one-way without saying so. But nothing then shows that it was drawn so.
        is_implied = are_among(oneway, {""}) & are_among(road_class, NO_STREETS)
        direction[~is_implied] = 0
    direction[is_forward] = 1
    direction[is_backward] = -1
    return direction


def one_way_tags(attributes: Attributes) -> list[str]:
    """Return the cells of the attribute ``oneway``. All are empty if their meaning is unclear."""
    oneway = attributes.texts("oneway")
    # Alone, "T" and "F" may be true and false. Geofabrik's "to" and "from" come with "B", for both.
    if set(oneway) <= {"t", "f", ""} and not attributes.has("fclass"):
        return [""] * len(oneway)
    return oneway


def are_among(texts: list[str], wanted: set[str]) -> Array:
    return np.array([text in wanted for text in texts], dtype=bool)
