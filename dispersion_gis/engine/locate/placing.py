"""Give each place of a layer its corridor, its chainage and its offset, or the reason for none."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...solvers.arrays import Array, order_by
from ..assemble.corridors import Corridor, groups
from ..measure.network import Network
from ..measure.route import Located
from ..measure.spatial_index import SegmentTree
from ..measure.surface import Plane, norm
from ..progress import Monitor
from ..read.crs_checks import null_island, stand_in_for_route, swapped_rows
from ..read.layers import NO_GEOMETRY, Places
from ..transition import Caution
from ..wording import counted, listed, number
from .stations import Stations

SWAPPED = "it fits only when its coordinates are swapped"


@dataclass(frozen=True, eq=False)
class Placed:
    """Places after locating. Each array has a value for every row."""

    places: Places
    points: Array  # in space
    corridor: Array  # -1 for a row with no usable position
    located: Located  # NaN for such a row, and on a corridor that failed
    reasons: dict[int, str]
    corridor_count: int
    on_route: bool  # and not on a network, which has no order of its own

    def __len__(self) -> int:
        return len(self.corridor)

    @cached_property
    def along(self) -> list[Array]:
        """Each corridor's rows along the route or from west to east, whatever the layer's order."""
        keys = [*(self.located[:2] if self.on_route else ()), *self.places.xy.T]
        return [
            rows[order_by(*(key[rows] for key in keys))]
            for rows in groups(self.corridor, self.corridor_count)
        ]

    def label(self, row: int) -> str:
        return self.places.name(row) or f"row {row + 1}"

    def notes(self, noun: str, *, negative: bool = True) -> list[str]:
        """On the rows that cannot be used. ``negative`` says whether an amount may be."""
        read = f" Positions were read from {self.places.read_from}." * bool(self.places.read_from)
        kind = Caution if SWAPPED in self.reasons.values() else str
        notes = [
            kind(f"No usable position for {text}.{read}") for text in self._list(self.reasons, noun)
        ]
        if self.places.amounts is not None:
            values, reasons, doubts = self.places.amounts
            below = () if negative else np.flatnonzero(values < 0).tolist()
            reasons = {
                **reasons,
                **{row: f"{number(values[row], ',g')}, below zero" for row in below},
            }
            texts = self._list(
                {row: why for row, why in reasons.items() if row not in self.reasons}, noun
            )
            notes += doubts
            notes += [Caution(f"Left out, having no usable value: {text}.") for text in texts]
        return notes

    def _list(self, reasons: dict[int, str], noun: str) -> list[str]:
        examples = (f"{self.label(row)} ({reasons[row]})" for row in sorted(reasons))
        return [f"{counted(len(reasons), noun)}: {listed(examples, len(reasons))}"] * bool(reasons)


class Locator:
    def __init__(
        self, surface: Plane, corridors: list[Corridor], candidates: Places, monitor: Monitor
    ) -> None:
        self._surface, self._corridors, self._monitor = surface, corridors, monitor
        starts, ends = zip(*(corridor.segments for corridor in corridors))
        self._owner = np.repeat(np.arange(len(corridors)), [len(part) for part in starts])
        only = corridors[0].route if len(corridors) == 1 else None
        if not len(self._owner):
            self.tree = stand_in_for_route(surface, candidates.xy)
        elif only:
            self.tree = only.tree
        else:
            self.tree = SegmentTree(np.vstack(starts), np.vstack(ends), in_order=True)

    def place(self, places: Places, stations: Stations | None = None) -> Placed:
        """The first rows may be stations, whose place on their corridor is known."""
        surface, count = self._surface, len(places.xy)
        zeros = null_island(surface, self.tree, places.xy)
        usable = surface.holds(places.xy) & ~zeros
        reasons = {
            row: places.reasons.get(row) or _reason(places.xy[row], zeros[row])
            for row in np.flatnonzero(~usable).tolist()
        }
        points = surface.to_space(np.where(usable[:, None], places.xy, 0))
        made = len(stations.corridor) if stations else 0
        usable[:made] = False
        corridor = np.where(usable, 0, -1)
        if len(self._corridors) > 1:
            corridor[usable] = self._owner[
                self.tree.nearest(points[usable], self._monitor.stage("Locating")).segment
            ]

        unknown = np.full((3, count), np.nan)
        located = Located(unknown[0], unknown[1], np.zeros(count, np.int8), unknown[2])
        for each, rows in zip(self._corridors, groups(corridor, len(self._corridors))):
            if each.route is not None and len(rows):
                for column, found in zip(
                    located, each.route.locate(points[rows], self._monitor.stage("Locating"))
                ):
                    column[rows] = found
        if stations:
            corridor[:made], unknown[0, :made], unknown[1:, :made] = *stations[1:], 0
        strays = self._swapped(places, points, located.offset, usable)
        reasons.update(dict.fromkeys(strays.tolist(), SWAPPED))
        corridor[strays], unknown[:, strays], located.side[strays] = -1, np.nan, 0
        on_route = not any(isinstance(each.route, Network) for each in self._corridors)
        return Placed(places, points, corridor, located, reasons, len(self._corridors), on_route)

    def _swapped(self, places: Places, points: Array, offsets: Array, usable: Array) -> Array:
        """Without lines, the middle of the layer's own places stands in for them."""
        tree = self.tree
        if not len(self._owner) and usable.any():
            middle = np.median(points[usable], axis=0)[None]
            tree, offsets = SegmentTree(middle, middle), norm(points - middle)
        strays = swapped_rows(self._surface, tree, places, np.where(usable, offsets, np.nan))
        return strays[~(usable & np.isnan(offsets))[strays]]  # a corridor that failed tells nothing


def _reason(xy: Array, is_zero: bool) -> str:
    if is_zero:
        return "coordinates are 0,0"
    return NO_GEOMETRY if np.isnan(xy).any() else "coordinates out of range"
