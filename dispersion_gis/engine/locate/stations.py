"""Candidates made along the linework, one every so far, for a plan without a candidate layer."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..assemble.corridors import Corridor
from ..measure.route import Route
from ..measure.surface import Plane
from ..read.layers import Places
from ..wording import UNITS, number

MOST_STATIONS = 2_000_000


class Stations(NamedTuple):
    places: Places
    corridor: Array
    chainage: Array


def make_stations(surface: Plane, corridors: list[Corridor], every: float) -> Stations:
    """On a route each is named after its chainage, as a milepost is."""
    routes = {at: one.route for at, one in enumerate(corridors) if one.route}
    length = sum(route.length for route in routes.values())
    if length / every > MOST_STATIONS:
        raise InputError(
            f"A candidate each {surface.length_text(every)} along "
            f"{surface.length_text(length)} "
            f"passes the limit of {number(MOST_STATIONS)}. Make every longer."
        )
    chainage = {at: route.stations(every) for at, route in routes.items()}
    xy = surface.to_map(np.vstack([route.at(chainage[at]) for at, route in routes.items()]))
    units, names = surface.units or "km", None
    if all(isinstance(route, Route) for route in routes.values()):
        decimals = int(np.clip(np.ceil(1 - np.log10(every / UNITS[units])), 0, 9))
        names = [
            f"{corridors[at].id or ''} {units} {number(value, f'.{decimals}f')}".lstrip()
            for at, values in chainage.items()
            for value in (values / UNITS[units]).tolist()
        ]
    corridor = np.repeat(list(chainage), [len(values) for values in chainage.values()])
    return Stations(Places(xy, names), corridor, np.concatenate(list(chainage.values())))
