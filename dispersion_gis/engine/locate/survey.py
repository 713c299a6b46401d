"""Locate every place on its corridor. This is the slow step, and no choice of k affects it."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...solvers.arrays import Array
from ...solvers.messages import Message
from ..assemble.corridors import Corridor, make_corridors
from ..measure.distances import AlongRoute, ByMetric
from ..measure.route import Route
from ..measure.surface import Plane
from ..options import NOUNS, Options
from ..progress import Monitor
from ..read.columns import id_text
from ..read.crs_checks import ELSEWHERE, check_fit, check_positions, far_limit
from ..read.given_sites import GivenSites, merge_sites
from ..read.layers import Lines, Places, with_columns
from ..read.totals import without_total
from ..transition import as_message
from ..wording import counted, listed
from .metrics import metric_of, require_scipy
from .placing import Locator, Placed
from .stations import make_stations

NOWHERE = Places(np.empty((0, 2)))


@dataclass(frozen=True, eq=False)
class Survey:
    surface: Plane
    distance: str  # "route", "network" or "straight"
    lines: Lines | None
    corridors: list[Corridor]
    candidates: Placed
    existing: Placed
    demand: Placed
    given: GivenSites | None  # the layer of sites to evaluate, among the candidates
    suspicions: list[str]  # about whole layers
    _metrics: dict[Corridor, ByMetric] = field(default_factory=dict)

    @property
    def has_corridors(self) -> bool:
        return self.corridors[0].id is not None

    @property
    def has_demand(self) -> bool:
        return len(self.demand.corridor) > 0

    @property
    def has_value(self) -> bool:
        return self.has_demand or self.candidates.places.amounts is not None

    @property
    def offered(self) -> int:
        """The number of candidates, less the given sites that were added to them."""
        return len(self.candidates) - len(self.given.added if self.given else ())

    @property
    def length(self) -> float:
        return sum(corridor.route.length for corridor in self.corridors if corridor.route)

    @cached_property
    def weights(self) -> Array:
        """Of the demand: 1 each without a field, and NaN for a row that cannot be used."""
        amounts = self.demand.places.amounts
        weights = np.ones(len(self.demand.corridor)) if amounts is None else amounts.values
        return np.where((weights >= 0) & (self.demand.corridor >= 0), weights, np.nan)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the lines, the places and their amounts. Names are not part of it."""
        arrays = []
        corridors: list[object] = [corridor.id for corridor in self.corridors]
        if self.lines is not None:
            arrays += [self.surface.to_space(self.lines.xy), self.lines.piece, self.lines.feature]
            corridors += [list(map(id_text, column)) for column in self.lines.columns.values()]
        for placed in (self.candidates, self.existing, self.demand):
            arrays += [placed.points, placed.corridor]
            if placed.places.amounts is not None:
                arrays.append(placed.places.amounts.values)
        digest = hashlib.sha256(repr(corridors).encode())
        for array in arrays:
            digest.update(repr(array.shape).encode())
            digest.update(array.astype(np.float64).tobytes())
        return digest.hexdigest()

    def distances(self, corridor: Corridor, *rows: Array) -> AlongRoute | ByMetric:
        """Between these rows of the candidates, existing sites and demand, in that order."""
        layers = (self.candidates, self.existing, self.demand)
        route = corridor.route
        if route is None or isinstance(route, Route):
            chainage = [placed.located.chainage[own] for placed, own in zip(layers, rows)]
            length = route.length if route else 0
            return AlongRoute(np.concatenate(chainage), length, corridor.lap)
        if corridor not in self._metrics:
            self._metrics[corridor] = metric_of(
                route, self.corridors.index(corridor), layers, self.distance
            )
        whole, before = self._metrics[corridor], np.cumsum([0, *map(len, layers)])
        ids = np.concatenate([own + first for own, first in zip(rows, before)])
        return ByMetric(whole.metric, whole.trace, ids)

    def notes(self, noun: str = "candidate") -> list[Message]:
        notes = [corridor.about(note) for corridor in self.corridors for note in corridor.notes]
        notes += self.candidates.notes(noun) + self.existing.notes("existing site")
        notes += self.demand.notes("demand point", negative=False)
        notes += self._far_off(noun) if noun != "candidate" else []
        notes = (self.given.notes if self.given else []) + self.suspicions + notes
        return list(map(as_message, notes))

    def _far_off(self, noun: str) -> list[str]:
        """For points that are only located. A plan speaks of the sites that it chose."""
        placed, offsets = self.candidates, self.candidates.located.offset
        limits = np.array([far_limit(one.route.span) if one.route else 0 for one in self.corridors])
        rows = np.flatnonzero(offsets > limits[placed.corridor])
        if not len(rows):
            return []
        each = (
            f"{placed.label(row)}, {self.surface.length_text(offsets[row])}"
            for row in rows[np.argsort(-offsets[rows])].tolist()
        )
        what = with_columns(counted(len(rows), noun), placed.places.read_from)
        return [f"Far from the route, {what}: {listed(each, len(rows))}."]


def make_survey(
    surface: Plane,
    lines: Lines | None,
    places: Mapping[str, Places],
    options: Options,
    monitor: Monitor,
) -> Survey:
    """``places`` has the layers by role: candidates, existing, demand, and sites to evaluate."""
    surface = surface.speaking(options.units)
    if options.distance != "route":
        require_scipy(options.distance)
    if lines is not None:
        check_positions(surface, lines.xy, NOUNS["route"])
    for role, layer in places.items():
        check_positions(surface, layer.xy, with_columns(NOUNS[role], layer.read_from))
    places = {role: without_total(layer) for role, layer in places.items()}
    corridors = make_corridors(lines, surface, options, monitor)
    stations = make_stations(surface, corridors, options.every) if options.every else None
    candidates, given = stations.places if stations else places["candidates"], None
    if "sites" in places:
        candidates, given = merge_sites(surface, candidates, places["sites"])
    locator = Locator(surface, corridors, candidates, monitor)
    others = {role: places.get(role, NOWHERE) for role in ("existing", "demand")}
    within = {"existing": np.inf, "demand": max(ELSEWHERE, options.catchment or 0)}
    suspicions = [
        note
        for role, layer in {"candidates": candidates, **others}.items()
        for note in check_fit(
            surface, locator.tree, layer, NOUNS[role], within.get(role, ELSEWHERE)
        )
    ]
    placed, (existing, demand) = (
        locator.place(candidates, stations),
        map(locator.place, others.values()),
    )
    return Survey(
        surface, options.distance, lines, corridors, placed, existing, demand, given, suspicions
    )
