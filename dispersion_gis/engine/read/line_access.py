"""Which lines a car, a bicycle or a pedestrian may use, and in which direction.

The functions return two columns: whether a line may be used as it is drawn, and the other way.
"""

from __future__ import annotations

import re
from functools import lru_cache

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..travel_modes import BIKE, CLOSED, SPEEDS, TravelMode
from ..wording import listed
from .columns import find_column
from .line_traits import (
    BACKWARD,
    CLASS_NAMES,
    FORWARD,
    NOT_SET,
    Attributes,
    are_among,
    one_way_tags,
)
from .osm_roads import NOT_ROADS

NO_ROAD = "no road"  # the class of a line that nobody may use
NO_ROADS = NOT_ROADS | {"bus_guideway", "busway", "escape"}  # the last three are not for the public
SAME_AS = {
    "corridor": "footway",
    "elevator": "steps",
    "sidewalk": "footway",
    "crosswalk": "footway",
}
ALLOWED = {"yes", "designated", "permissive", "official", "destination", "customers"}
FORBIDDEN = {"no", "private", "agricultural", "forestry", "emergency", "psv", "use_sidepath"}
BOTH_WAYS = {"", "0", "no", "n", "false", "b", "both", "none", "nan", "null"}
BOTH_WAYS |= {"reversible", "alternating"}
ONE_WAY_BY_ITSELF = {"roundabout", "circular"}  # the values of the tag "junction"

# Parts of one rule in Overture's list ``access_restrictions``, written as JSON or as Python.
RULE_HEADING = re.compile(r"heading\W+(forward|backward)")
RULE_MODES = re.compile(r"mode\W+(?:array\W+)?((?:[a-z_]+\W+)*?[a-z_]+)\W?\]")
RULE_CONDITION = re.compile(r"(during|using|recognized|vehicle)['\"]:\s*(?!none|null)\S")


def road_classes(attributes: Attributes) -> list[str]:
    """Return the class of each row, as OpenStreetMap names it. All are empty if none is known."""
    classes = [_class_in(text) for text in attributes.texts(*CLASS_NAMES)]
    if not any(one in SPEEDS or one == NO_ROAD for one in classes):
        return [""] * len(classes)

    is_no_road = ~attributes.is_one_of("subtype", {"", "road"}) & attributes.has("class")
    for tag in ("railway", "waterway", "power", "barrier", "aerialway", "man_made"):
        is_no_road |= ~attributes.is_one_of(tag, NOT_SET)
    is_ferry = attributes.is_one_of("route", {"ferry"})
    for row, road_class in enumerate(classes):
        if road_class not in SPEEDS and (is_ferry[row] or is_no_road[row]):
            classes[row] = "ferry" if is_ferry[row] else NO_ROAD
    return classes


@lru_cache(maxsize=1000)
def _class_in(text: str) -> str:
    """Return the class that a cell names. OSMnx lists several for a line that it merged.

    >>> [_class_in(text) for text in ("['residential', 'steps']", "track_grade2", "proposed")]
    ['steps', 'track', 'no road']
    """
    words = [re.sub(r"_grade\d", "", word) for word in re.findall(r"\w+", text)]
    words = [SAME_AS.get(word, word) for word in words]
    if NO_ROADS.intersection(words):
        return NO_ROAD
    known = [road_class for road_class in SPEEDS if road_class in words]
    return known[-1] if known else text  # the table ends with the classes that fewest may use


def open_directions(attributes: Attributes, classes: list[str], mode: TravelMode) -> Array:
    """Return in which directions this way of travel may use each row."""
    is_road = np.array([road_class != NO_ROAD for road_class in classes])
    is_open = np.array([mode.speed_on(road_class) != CLOSED for road_class in classes])
    is_open_by_class = is_open.copy()
    for tag in reversed(mode.access_tags):
        texts = attributes.texts(tag)
        is_forbidden = are_among(texts, FORBIDDEN)
        is_allowed = are_among(texts, ALLOWED)
        if tag in ("access", "vehicle"):  # "access=yes" does not open a footway to cars
            is_allowed &= is_open_by_class
        is_open = (is_open & ~is_forbidden) | is_allowed

    directions = np.ones((len(classes), 2), dtype=bool)
    if mode.obeys_one_way:
        directions = _one_way_rules(attributes, classes, mode)
    if attributes.has("access_restrictions"):
        rules = attributes.texts("access_restrictions")
        directions &= np.array([_open_by_rules(text, mode) for text in rules])
    return directions & (is_open & is_road)[:, None]


def _one_way_rules(attributes: Attributes, classes: list[str], mode: TravelMode) -> Array:
    """Return the directions that the tag ``oneway`` allows, or that the kind of road implies."""
    oneway = one_way_tags(attributes)
    is_forward = are_among(oneway, FORWARD)
    is_backward = are_among(oneway, BACKWARD)

    is_implied = attributes.is_one_of("junction", ONE_WAY_BY_ITSELF)
    if attributes.has("oneway"):  # a layer without it may have one line for a whole motorway
        is_implied |= np.array([road_class == "motorway" for road_class in classes])
    is_forward |= is_implied & np.array([not text for text in oneway])

    directions = np.column_stack([~is_backward, ~is_forward])
    if mode is BIKE:
        has_contraflow = np.array(
            [text.startswith("opposite") for text in attributes.texts("cycleway")]
        )
        directions[has_contraflow | attributes.is_one_of("oneway:bicycle", {"no"})] = True
    return directions


@lru_cache(maxsize=1000)
def _open_by_rules(text: str, mode: TravelMode) -> tuple[bool, bool]:
    """Return the directions that Overture's rules allow. A later rule overrules an earlier one."""
    own_words = {*mode.access_tags, mode.name}
    is_open = {"forward": True, "backward": True}
    for rule in text.split("access_type")[1:]:
        heading = RULE_HEADING.search(rule)
        modes = RULE_MODES.search(rule)
        if modes is None:
            applies = mode.obeys_one_way or heading is None
        else:
            applies = bool(own_words.intersection(re.findall(r"\w+", modes[1])))
        if applies and not RULE_CONDITION.search(rule):
            for direction in [heading[1]] if heading else list(is_open):
                is_open[direction] = not re.match(r"\W+denied", rule)
    return is_open["forward"], is_open["backward"]


def given_directions(attributes: Attributes, name: str) -> Array:
    """Return the directions in the attribute that the option ``oneway`` names."""
    layer = attributes.layer
    column = find_column(name, layer.columns, "oneway", layer.noun)
    texts = attributes.texts_of(column)
    unknown = sorted(set(texts) - FORWARD - BACKWARD - BOTH_WAYS)
    if unknown:
        values = listed(map(repr, unknown), len(unknown))
        raise InputError(
            f"[[oneway]] names {column!r}, which has values that are no direction: {values}.",
            "Use 1, yes or FT for one-way as drawn, -1 or TF for the other way, and 0, no, B or "
            "nothing for both.",
        )
    is_forward = are_among(texts, FORWARD)
    is_backward = are_among(texts, BACKWARD)
    # Beside "FT" and "TF", as ArcGIS writes them, "N" means that neither direction is open.
    is_closed = np.array([text == "n" for text in texts]) & bool({"ft", "tf"} & set(texts))
    return np.column_stack([~is_backward, ~is_forward]) & ~is_closed[:, None]
