"""Read speeds from an attribute: one that the user names, or the speed limit."""

from __future__ import annotations

import math
import re
from functools import lru_cache

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..parsing import KM_PER_HOUR
from .columns import find_column
from .line_traits import Attributes

FASTEST = 500  # km/h. A higher number is a code, such as 999 for "no limit"
# A number, perhaps with a decimal comma. OSMnx writes a list of them for a line that it merged.
NUMBER = re.compile(r"(?<![\w:.-])\d+(?:\.\d+|,\d+(?=\s*[a-z/]*$))?(?:e[+-]?\d+)?")
UNIT = re.compile(r"mph|mi/h|m/s|knots|k[nt]\b")
USUAL_NAME = {"mi/h": "mph", "kn": "knots", "kt": "knots"}
OVERTURE_LIMIT = re.compile(r"max_speed\W+(?P<limit>[^}]*)")  # {"max_speed": {"value": 30, ...}}


def given_speeds(attributes: Attributes, name: str) -> Array:
    """Return the km/h in the attribute that the option ``speed`` names, or NaN for a row.

    A plain number is km/h, unless the attribute's name holds "mph".
    """
    layer = attributes.layer
    column = find_column(name, layer.columns, "speed", layer.noun)
    unit = "mph" if "mph" in str(column).lower() else "km/h"
    speeds = np.array([speed_in(text, unit) for text in attributes.texts_of(column)])
    if np.isnan(speeds).all():
        raise InputError(
            f"The attribute {column!r} of {layer.noun} holds no speed.",
            'Set [[speed]] to one with km/h, or to a speed such as "50 km/h".',
        )
    return speeds


def speed_limits(attributes: Attributes) -> Array:
    """Return each row's speed limit in km/h, or NaN if it has none."""
    texts = attributes.texts("maxspeed", "speed_limits")
    if not attributes.has("maxspeed"):
        texts = [" ".join(OVERTURE_LIMIT.findall(text)[:1]) for text in texts]
    return np.array([speed_in(text, "km/h") for text in texts])


@lru_cache(maxsize=1000)
def speed_in(text: str, usual_unit: str) -> float:
    """Return the speed in a text in km/h, or NaN. Of several speeds it returns the mean.

    >>> [round(speed_in(text, "km/h")) for text in ("50", "25 mph", "['30', '50']", "12,6")]
    [50, 40, 40, 13]
    >>> [speed_in(text, "km/h") for text in ("", "0", "-1", "de:zone:30", "999")]
    [nan, nan, nan, nan, nan]
    """
    unit = UNIT.search(text)
    factor = KM_PER_HOUR[USUAL_NAME.get(unit[0], unit[0]) if unit else usual_unit]
    speeds = [factor * float(number.replace(",", ".")) for number in NUMBER.findall(text)]
    speeds = [speed for speed in speeds if 0 < speed <= FASTEST]
    return sum(speeds) / len(speeds) if speeds else math.nan
