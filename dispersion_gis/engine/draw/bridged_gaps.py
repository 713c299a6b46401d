"""The bridged gaps that a map shows. A network can have thousands, so the widest come first."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...solvers.arrays import Array
from ..measure.network import Network
from ..measure.route import Route

MOST_MARKED_GAPS = 100  # in one view. More dots would hide the streets


class BridgedGap(NamedTuple):
    width: float  # metres
    points: Array  # of the line over the gap
    middle: Array


def widest_gaps(linework: Sequence[Route | Network], most: int) -> list[BridgedGap]:
    """Return at most so many bridged gaps of all these routes or networks, the widest first."""
    gaps = []
    for lines in linework:
        bridges = lines.bridges()
        if not len(bridges):
            continue
        ends = lines.chainage[bridges]  # the chainages of each gap's start and end
        widths = ends[:, 1] - ends[:, 0]
        widest = np.argsort(-widths, kind="stable")[:most]
        middles = lines.at(ends[widest].mean(axis=1))
        for (first, last), width, middle in zip(bridges[widest], widths[widest], middles):
            gaps.append(BridgedGap(float(width), lines.points[first : last + 1], middle))
    gaps.sort(key=lambda gap: gap.width, reverse=True)
    return gaps[:most]
