"""The doubts of a network: the places where its lines were not joined, although they may meet."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ...solvers.arrays import Array

NO_DOUBT = -1
LEAST_SNAP = 2  # metres: about the default, in whole metres


class DoubtKind(Enum):
    NEAR_MISS = "near miss"
    TWO_LEVELS = "two levels"
    CROSSING = "crossing"
    DIVIDED_ROAD = "divided road"


@dataclass(frozen=True, eq=False)
class Doubts:
    """Doubtful places. The first three members have a value for each of them."""

    kinds: list[DoubtKind]
    points: Array  # in space
    widths: Array  # how far apart the two lines are, in metres
    place_of_link: Array  # for each link of ``Network.joined``: its place, or NO_DOUBT


def snap_for(width: float) -> int:
    """Return a value for the option ``snap``, in whole metres, that joins a gap of this width.

    >>> snap_for(0.3), snap_for(4.0), snap_for(4.5)
    (2, 5, 5)
    """
    return max(math.floor(round(width, 2)) + 1, LEAST_SNAP)


def joining_text(settings: dict[str, Any]) -> str:
    """Return the options that join doubtful places, marked for a message.

    >>> joining_text({"snap": 4, "join_crossings": True})
    '[[snap="4 m"]] and [[join_crossings=True]]'
    """
    texts = []
    for name, value in settings.items():
        texts.append(f'[[snap="{value} m"]]' if name == "snap" else f"[[{name}={value}]]")
    return " and ".join(texts)
