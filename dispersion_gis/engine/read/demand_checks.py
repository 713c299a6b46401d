"""Signs that a layer of demand does not hold what the plan takes it for."""

from __future__ import annotations

import re

import numpy as np

from ...solvers.arrays import Array
from ...solvers.messages import Message
from ..measure.polygons import Polygons
from .cell_codes import cell_width
from .input_layer import InputLayer

# What road authorities call their counts: in English, German, French, Spanish and Italian.
TRAFFIC_COUNT = re.compile(r"(?<![a-z])(aa?dt|aadf|dtv|tmja|imd|tgm|traffic)(?![a-z])", re.I)
# Words in the name of an attribute, a file or a band. WorldPop writes "pd" for population density.
DENSITY = re.compile(r"densi[td]|dichte|(?<![a-z])(dens|pd)(?![a-z])|per.?(sq.?)?km", re.I)
PLAIN_NAME = re.compile(r'[\w "]+')  # and no expression
WKT_OF_AREA = re.compile(r"\s*(SRID=\d+;)?(MULTI)?POLYGON", re.I)

SAMPLED_AREAS = 50
# A few areas may overlap rightly, as where a grid lists a border cell once for each country.
MOST_OVERLAPPING_SHARE = 0.25


def field_warnings(field: str | None) -> list[Message]:
    """Return a warning if the demand's attribute is named like a count of traffic, or a density."""
    if field is None:
        return []
    if TRAFFIC_COUNT.search(field):
        cause = (
            f"{field!r} seems to count traffic. As demand, the same vehicles count again at each "
            "point that they pass."
        )
        remedy = "Give the lines with the counts as the route, and name the attribute in [[value]]."
        return [Message.warning("traffic_as_demand", cause, remedy)]
    if DENSITY.search(field) and PLAIN_NAME.fullmatch(field):
        cause = f"{field!r} is added up as a count, but its name suggests a density."
        remedy = "Name the attribute that counts the people, or multiply this one by the area."
        return [Message.warning("density_as_demand", cause, remedy)]
    return []


def overlap_warnings(polygons: Polygons, inner_points: Array, noun: str) -> list[Message]:
    """Return a warning if many areas lie on others. ``inner_points`` has a point of each row."""
    sample = polygons.labels[:: len(polygons) // SAMPLED_AREAS + 1].tolist()
    pairs = []
    for row in sample:
        others = polygons.labels[polygons.containing(inner_points[row])]
        pairs += [(row, other) for other in others[others != row][:1].tolist()]
    if len(pairs) <= MOST_OVERLAPPING_SHARE * len(sample):
        return []
    row, other = pairs[0]
    warning = Message.warning(
        "overlapping_demand",
        f"Many areas of {noun} lie on others, such as row {row + 1} on row {other + 1}. Their "
        "amounts are added up.",
        "If they count the same people, as a county and its districts do, filter out all but one "
        "level, year or group.",
    )
    return [warning]


def area_behind_points(layer: InputLayer) -> tuple[str, float] | None:
    """Return the attribute that gives each point an area of its own, and that area's width.

    The width is infinite if it is not known. Return None if there is no such attribute.
    """
    for column, cell in zip(layer.columns, layer.first_row()):
        is_shape = isinstance(cell, str) and WKT_OF_AREA.match(cell)
        width = np.inf if is_shape else cell_width(cell)
        if width is not None and 2 * len(set(map(str, layer.values(column)))) > len(layer):
            return str(column), width
    return None
