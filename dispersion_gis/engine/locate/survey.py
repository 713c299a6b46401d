"""Locate every place along its corridor. This is the slow step, and no choice of k affects it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...solvers.arrays import Array, order_by
from ..assemble.corridors import Corridor, groups, make_corridors
from ..measure.distances import AlongRoute, Distances
from ..measure.route import Located
from ..measure.spatial_index import SegmentTree
from ..measure.surface import Plane
from ..options import Options
from ..progress import Monitor
from ..read.crs_checks import check_fit, check_positions, null_island
from ..read.layers import NO_GEOMETRY, Lines, Places
from ..wording import counted, listed


@dataclass(frozen=True, eq=False)
class Placed:
    """Places after locating. Each array has a value for every row."""

    places: Places
    points: Array  # in space
    corridor: Array  # -1 for a row with no usable position
    located: Located  # NaN for such a row, and on a corridor that failed
    reasons: dict[int, str]
    corridor_count: int

    @cached_property
    def along(self) -> list[Array]:
        """Each corridor's rows in order, whatever the order of the layer."""
        chainage, offset = self.located[:2]
        return [
            rows[order_by(chainage[rows], offset[rows], *self.places.xy[rows].T)]
            for rows in groups(self.corridor, self.corridor_count)
        ]

    def label(self, row: int) -> str:
        return self.places.name(row) or f"row {row + 1}"

    def notes(self, noun: str) -> list[str]:
        if not self.reasons:
            return []
        rows = sorted(self.reasons)
        examples = listed((f"{self.label(row)} ({self.reasons[row]})" for row in rows), len(rows))
        return [f"No usable position for {counted(len(rows), noun)}: {examples}."]


@dataclass(frozen=True, eq=False)
class Survey:
    surface: Plane
    lines: Lines
    corridors: list[Corridor]
    candidates: Placed
    existing: Placed

    @property
    def has_corridors(self) -> bool:
        return self.corridors[0].id is not None

    @property
    def length(self) -> float:
        return sum(corridor.route.length for corridor in self.corridors if corridor.route)

    def distances(self, corridor: Corridor, candidates: Array, existing: Array) -> Distances:
        """Between these rows of the candidates, followed by these of the existing sites."""
        chainage = self.candidates.located.chainage[candidates]
        return AlongRoute(
            np.append(chainage, self.existing.located.chainage[existing]), corridor.lap
        )

    def notes(self, noun: str = "candidate") -> list[str]:
        notes = [corridor.about(note) for corridor in self.corridors for note in corridor.notes]
        return notes + self.candidates.notes(noun) + self.existing.notes("existing site")


def make_survey(
    surface: Plane,
    lines: Lines,
    candidates: Places,
    existing: Places | None,
    options: Options,
    monitor: Monitor,
) -> Survey:
    existing = existing or Places(np.empty((0, 2)))
    check_positions(surface, lines.xy, "the route")
    check_positions(surface, candidates.xy, "the candidates")
    check_positions(surface, existing.xy, "the existing sites")
    corridors = make_corridors(lines, surface, options, monitor)
    locator = _Locator(surface, corridors, monitor)
    check_fit(surface, locator.tree, candidates.xy, "the candidates", must_be_near=True)
    check_fit(surface, locator.tree, existing.xy, "the existing sites", must_be_near=False)
    return Survey(surface, lines, corridors, locator.place(candidates), locator.place(existing))


class _Locator:
    def __init__(self, surface: Plane, corridors: list[Corridor], monitor: Monitor) -> None:
        self._surface, self._corridors, self._monitor = surface, corridors, monitor
        starts, ends = zip(*(corridor.segments for corridor in corridors))
        self._owner = np.repeat(np.arange(len(corridors)), [len(part) for part in starts])
        only = corridors[0].route if len(corridors) == 1 else None
        self.tree = (
            only.tree if only else SegmentTree(np.vstack(starts), np.vstack(ends), in_order=True)
        )

    def place(self, places: Places) -> Placed:
        surface, count = self._surface, len(places.xy)
        zeros = null_island(surface, self.tree, places.xy)
        usable = surface.holds(places.xy) & ~zeros
        reasons = {
            row: places.reasons.get(row) or _reason(places.xy[row], zeros[row])
            for row in np.flatnonzero(~usable).tolist()
        }
        points = surface.to_space(np.where(usable[:, None], places.xy, 0))
        corridor = np.where(usable, 0, -1)
        if len(self._corridors) > 1:
            corridor[usable] = self._owner[self.tree.nearest(points[usable], self._pulse).segment]

        unknown = np.full((3, count), np.nan)
        located = Located(unknown[0], unknown[1], np.zeros(count, np.int8), unknown[2])
        for each, rows in zip(self._corridors, groups(corridor, len(self._corridors))):
            if each.route is not None and len(rows):
                for column, found in zip(located, each.route.locate(points[rows], self._pulse)):
                    column[rows] = found
        return Placed(places, points, corridor, located, reasons, len(self._corridors))

    def _pulse(self, share: float) -> None:
        self._monitor.pulse("Locating", share)


def _reason(xy: Array, is_zero: bool) -> str:
    if is_zero:
        return "coordinates are 0,0"
    return NO_GEOMETRY if np.isnan(xy).any() else "coordinates out of range"
