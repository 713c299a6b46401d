"""The one seam for distance: how far apart places are, and which are neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ...solvers.arrays import Array
from ...solvers.line.costs import nearest_windows

NOISE = 1e-8  # the share of a distance that rounding and chords can account for


class Pairs(NamedTuple):
    """Of sites, each given by its index among those that were asked about."""

    first: Array
    second: Array
    distance: Array


class Distances(Protocol):
    """Between places, which are numbered from 0."""

    def neighbours(self, places: Array, c: int) -> Pairs:
        """A row for each of these places, with the c nearest of the others."""

    def gaps(self, places: Array) -> Pairs:
        """The pairs among these places that are next to each other."""


@dataclass(frozen=True, eq=False)
class AlongRoute:
    chainage: Array
    lap: float | None  # the length of a loop

    def neighbours(self, places: Array, c: int) -> Pairs:
        order, own = np.argsort(self.chainage[places], kind="stable"), np.arange(len(places))
        unrolled, starts = nearest_windows(self.chainage[places][order], c, self.lap)
        ranks = starts[np.argsort(order), None] + np.arange(c + 1)
        ranks = ranks[order[ranks % len(order)] != own[:, None]].reshape(-1, c)
        apart = np.abs(unrolled[ranks] - self.chainage[places, None])
        return Pairs(own, order[ranks % len(order)], apart)

    def gaps(self, places: Array) -> Pairs:
        """Each in the route's direction."""
        order = np.argsort(self.chainage[places], kind="stable")
        line = self.chainage[places][order]
        gaps = np.diff(line, append=line[0] + self.lap) if self.lap else np.diff(line)
        return Pairs(order[: len(gaps)], np.roll(order, -1)[: len(gaps)], gaps)
