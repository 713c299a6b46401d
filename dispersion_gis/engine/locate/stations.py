"""Create candidates at a fixed interval along the lines, for a plan without a candidate layer.

Such a candidate is called a *station*.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..assemble.corridors import Corridor
from ..measure.surface import Plane
from ..read.layers import Places
from ..ways import Way
from ..wording import UNITS, number

MOST_STATIONS = 2_000_000  # to limit memory
MOST_DECIMALS = 9  # in a station's name


class Stations(NamedTuple):
    """The created candidates, each with the index of its corridor and its chainage."""

    places: Places
    corridor: Array
    chainage: Array


def make_stations(surface: Plane, corridors: list[Corridor], every: float, way: Way) -> Stations:
    """Create a station every so many metres along each corridor that has a route or a network.

    On a route, each station is named after its chainage, as in "km 12.5".
    """
    length = sum(corridor.route.length for corridor in corridors if corridor.route)
    _check_count(surface, length, every)

    points = []
    chainages = []
    indices = []
    names = []
    for index, corridor in enumerate(corridors):
        if corridor.route is None:
            continue
        chainage = corridor.route.stations(every)
        points.append(corridor.route.at(chainage))
        chainages.append(chainage)
        indices.append(np.full(len(chainage), index))
        if way.is_one_line:
            names += _names(corridor, chainage, every, surface.units or "km")
    places = Places(surface.to_map(np.vstack(points)), names or None)
    return Stations(places, np.concatenate(indices), np.concatenate(chainages))


def _check_count(surface: Plane, length: float, every: float) -> None:
    """Raise an InputError if this interval would create too many stations along this length."""
    if length / every > MOST_STATIONS:
        raise InputError(
            f"A candidate every {surface.length_text(every)} along {surface.length_text(length)} "
            f"passes the limit of {number(MOST_STATIONS)} candidates.",
            "Make [[every]] longer.",
        )


def _names(corridor: Corridor, chainages: Array, every: float, units: str) -> list[str]:
    """Return a name such as "A5 km 12.5" for each chainage.

    The numbers have enough decimals to show two significant digits of the interval ``every``.
    """
    decimals = np.ceil(1 - np.log10(every / UNITS[units]))
    number_format = f".{int(np.clip(decimals, 0, MOST_DECIMALS))}f"
    prefix = f"{corridor.id or ''} {units}".lstrip()
    values = (chainages / UNITS[units]).tolist()
    return [f"{prefix} {number(value, number_format)}" for value in values]
