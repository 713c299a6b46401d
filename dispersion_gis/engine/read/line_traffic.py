"""Who may use each line, in which direction and how fast, from the options and the attributes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ..options import Options
from ..travel_modes import CAR, CLOSED, OTHER_CLASS, TravelMode
from .line_access import given_directions, open_directions, road_classes
from .line_speeds import given_speeds, speed_limits
from .line_traits import Attributes

SHARE_OF_LIMIT = 0.8  # that a car drives at, on average, as OSRM's car profile assumes


@dataclass(frozen=True, eq=False)
class Traffic:
    """The traffic on some lines. Each array has a value or a row for each line."""

    is_open: Array  # two columns: whether it may be used as it is drawn, and the other way
    speeds: Array  # in km/h. One more comes last, for ways that are on no line
    has_own_speed: Array  # from an attribute or the option, and not from its class or other lines
    has_classes: bool  # whether the lines without a speed got that of their class

    @property
    def is_usable(self) -> Array:
        """Whether each line is open in at least one direction."""
        return self.is_open[:, 0] | self.is_open[:, 1]

    def only(self, which: Array) -> Traffic:
        """Return the traffic on the lines that an array of indices selects."""
        speeds = np.append(self.speeds[which], self.speeds[-1])
        return Traffic(self.is_open[which], speeds, self.has_own_speed[which], self.has_classes)


def read_traffic(attributes: Attributes, options: Options) -> Traffic:
    """Return the traffic on each row of a layer of lines."""
    mode = options.travel_mode
    classes = road_classes(attributes)
    if mode is not None and options.travel is None and not any(classes):
        raise InputError(
            f"Nothing says how fast the lines of {attributes.layer.noun} are.",
            'Set [[speed]] to an attribute, or to a speed such as "50 km/h". Or set [[travel]].',
        )

    is_open = np.ones((len(classes), 2), dtype=bool)
    if mode is not None:
        is_open = open_directions(attributes, classes, mode)
    if options.oneway is not None:
        is_open = is_open.any(axis=1, keepdims=True) & given_directions(attributes, options.oneway)
    if not is_open.any():
        raise InputError(
            f"None of the lines of {attributes.layer.noun} may be used.",
            "Check [[travel]] and [[oneway]], or give other lines.",
        )

    own = _own_speeds(attributes, options, mode)
    has_own_speed = ~np.isnan(own)
    has_classes = mode is not None and any(classes)
    if mode is None or isinstance(options.speed, float):
        usual = float(np.median(own[has_own_speed])) if has_own_speed.any() else 1.0
        speeds = np.where(has_own_speed, own, usual)
    else:
        usual = mode.speed_on(OTHER_CLASS)
        speeds = np.where(has_own_speed, own, _class_speeds(classes, mode))
    return Traffic(is_open, np.append(speeds, usual), has_own_speed, has_classes)


def _own_speeds(attributes: Attributes, options: Options, mode: TravelMode | None) -> Array:
    """Return the speed in km/h that the option or an attribute gives to each row, or NaN."""
    speeds = np.full(len(attributes.layer), np.nan)
    if isinstance(options.speed, float):
        speeds[:] = options.speed
    elif options.speed is not None:
        speeds = given_speeds(attributes, options.speed)
    if mode is CAR:
        speeds = np.where(np.isnan(speeds), SHARE_OF_LIMIT * speed_limits(attributes), speeds)
    return speeds


def _class_speeds(classes: list[str], mode: TravelMode) -> Array:
    """Return the usual speed on each class. A tag can open a closed class, as a minor road."""
    speeds = np.array([mode.speed_on(road_class) for road_class in classes], dtype=float)
    return np.where(speeds == CLOSED, mode.speed_on("living_street"), speeds)
