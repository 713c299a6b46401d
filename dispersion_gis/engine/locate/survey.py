"""The survey: the assembled lines, with every place located on them.

Making it is the slow step of a job. It does not depend on k or on the rules, so many plans can
share one survey.
"""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import InputError
from ...solvers.messages import Message
from ...solvers.scipy_check import require_scipy
from ..assemble.corridors import Corridor, make_corridors
from ..measure.distances import AlongRoute, ByMetric
from ..measure.network import Network
from ..measure.route import Route
from ..measure.surface import Plane
from ..measures import Length, Measure
from ..options import NOUNS, Options
from ..progress import Monitor
from ..read.columns import id_text
from ..read.crs_checks import ELSEWHERE, check_fit, check_positions, far_limit
from ..read.given_sites import GivenSites, merge_sites
from ..read.layers import NO_PLACES, Lines, Places, with_columns
from ..read.matrix.travel import TravelMatrix
from ..read.raster import RasterBand
from ..read.totals import without_total
from ..ways import Way
from ..wording import counted, listed
from .demand import DemandPoints, locate_demand
from .line_values import with_line_values
from .matrix_metric import matrix_metric
from .placed import Placed
from .placing import Locator
from .reach import Reach
from .stations import make_stations
from .way_methods import WAY_METHODS


@dataclass(frozen=True, eq=False)
class Survey:
    """The corridors, and where each candidate, existing site and demand point lies on them."""

    surface: Plane
    way: Way
    measure: Measure  # with the speeds of the lines
    lines: Lines | None
    corridors: list[Corridor]
    candidates: Placed
    existing: Placed
    demand_points: DemandPoints
    given: GivenSites | None  # the layer of sites to evaluate, among the candidates
    layer_warnings: list[Message]  # about whole layers that may be in the wrong place
    matrix: TravelMatrix | None = None
    _metrics: dict[Corridor, ByMetric] = field(default_factory=dict)  # made when first needed

    @property
    def has_corridors(self) -> bool:
        """Whether the option ``by`` has split the lines into named corridors."""
        return self.corridors[0].id is not None

    @property
    def demand(self) -> Placed:
        """The points of the demand. An area that was cut into cells has many."""
        return self.demand_points.points

    @property
    def weights(self) -> Array:
        """The amount of each demand point, or NaN if it cannot be used."""
        return self.demand_points.weights

    @property
    def has_demand(self) -> bool:
        return len(self.demand) > 0

    @property
    def has_value(self) -> bool:
        """Whether sites have a worth: a value of their own, or the demand that they serve."""
        return self.has_demand or self.candidates.places.amounts is not None

    @property
    def offered(self) -> int:
        """The number of candidates, without the sites to evaluate that were added to them."""
        if self.given is None:
            return len(self.candidates)
        return len(self.candidates) - len(self.given.added)

    @property
    def length(self) -> float:
        """The summed length of all the routes or networks, in metres."""
        return sum(corridor.route.length for corridor in self.corridors if corridor.route)

    @property
    def _layers(self) -> tuple[Placed, Placed, Placed]:
        return self.candidates, self.existing, self.demand

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the lines, the places and their amounts. The places' names are not in it."""
        arrays = []
        texts: list[object] = [corridor.id for corridor in self.corridors]
        if self.lines is not None:
            arrays += [self.surface.to_space(self.lines.xy), self.lines.piece, self.lines.feature]
            arrays += self.lines.trait_arrays()
            for column in self.lines.columns.values():
                texts.append([id_text(value) for value in column])
        for layer in self._layers:
            arrays += [layer.points, layer.corridor]
            if layer.places.amounts is not None:
                arrays.append(layer.places.amounts.values)

        if self.demand_points.points is not self.demand_points.rows:
            arrays.append(self.weights)
        if self.matrix is not None:
            arrays += self.matrix.arrays

        digest = hashlib.sha256(repr(texts).encode())
        for array in arrays:
            digest.update(repr(array.shape).encode())
            digest.update(array.astype(np.float64).tobytes())
        return digest.hexdigest()

    def for_catchment(self, options: Options, monitor: Monitor) -> Survey:
        """Return the survey with its areas or its raster made into points for another catchment."""
        if self.demand_points.fits(options):
            return self
        locator = Locator(self.surface, self.corridors, self.candidates.places, self.way, monitor)
        sites = [self.candidates, self.existing]
        reach = Reach(self.surface, self.corridors, sites, self.measure, options)
        demand = locate_demand(self.demand_points.source, locator, reach, options, monitor)
        return self.with_demand(demand)

    def with_demand(self, demand: DemandPoints) -> Survey:
        """Return the survey with other points of demand, which need new metrics."""
        return replace(self, demand_points=demand, _metrics={})

    def distances(self, corridor: Corridor, *rows: Array) -> AlongRoute | ByMetric:
        """Return the distances between some places of one corridor, in the plan's measure.

        ``rows`` are up to three arrays: rows of the candidates, of the existing sites, and of the
        demand. The result numbers these places from 0, in that order.
        """
        if isinstance(corridor.route, Network):
            return self._by_metric(corridor, corridor.route, rows)
        return self._along_route(corridor.route, rows)

    def _along_route(self, route: Route | None, rows: tuple[Array, ...]) -> AlongRoute:
        """Return the distances between these rows of each layer, from their positions.

        ``route`` is None for a corridor that failed, whose places have no position.
        """
        chainages = np.concatenate(
            [layer.located.chainage[own_rows] for layer, own_rows in zip(self._layers, rows)]
        )
        if route is None:
            return AlongRoute(chainages, 0, None)
        positions = route.position_at(chainages)
        total = route.total_weight
        lap = total if route.loop else None
        return AlongRoute(positions, total, lap)

    def _by_metric(self, corridor: Corridor, network: Network, rows: tuple[Array, ...]) -> ByMetric:
        """Return the distances between these rows of each layer, from the corridor's metric."""
        if corridor not in self._metrics:
            make_metric = WAY_METHODS[self.way].make_metric
            if self.matrix is not None:
                make_metric = partial(matrix_metric, self.matrix)
            # Every way that assembles a network has a metric.
            assert make_metric is not None  # nosec B101
            index = self.corridors.index(corridor)
            self._metrics[corridor] = make_metric(network, index, self._layers)
        of_all_rows = self._metrics[corridor]

        # The metric numbers all the rows of the three layers, one layer after the other.
        first_ids = np.cumsum([0, len(self.candidates), len(self.existing)])
        ids = np.concatenate([own_rows + first for own_rows, first in zip(rows, first_ids)])
        return ByMetric(of_all_rows.metric, of_all_rows.trace, ids)

    def messages(self, noun: str = "candidate") -> list[Message]:
        """Return all the notes and warnings from assembling the lines and locating the places.

        ``noun`` is what a row of the candidates is called. A job that only locates them gives
        another word. It then also gets a note on the rows that lie far from the route.
        """
        messages: list[Message] = []
        if self.given is not None:
            messages += self.given.notes
        messages += self.layer_warnings
        if self.matrix is not None:
            messages += self.matrix.messages
        for corridor in self.corridors:
            messages += [corridor.about(message) for message in corridor.messages]
        messages += self.candidates.messages(noun)
        messages += self.existing.messages("existing site")
        demand_rows = self.demand_points.rows
        demand_noun = "demand point" if demand_rows.places.areas is None else "demand area"
        messages += demand_rows.messages(demand_noun, allow_negative=False)
        messages += self.demand_points.messages
        if noun != "candidate":  # a plan reports only on the far sites that it has chosen
            messages += self._far_place_notes(noun)
        return messages

    def _far_place_notes(self, noun: str) -> list[Message]:
        """Return a note that lists the candidates far from their route, the farthest first."""
        candidates = self.candidates
        offsets = candidates.located.offset
        limits = np.zeros(len(self.corridors))
        for index, corridor in enumerate(self.corridors):
            if corridor.route is not None:
                limits[index] = far_limit(corridor.route.span)
        rows = np.flatnonzero(offsets > limits[candidates.corridor])
        if not len(rows):
            return []
        farthest_first = rows[np.argsort(-offsets[rows])].tolist()
        examples = (
            f"{candidates.label(row)}, {self.surface.length_text(offsets[row])}"
            for row in farthest_first
        )
        what = with_columns(counted(len(rows), noun), candidates.places.read_from)
        cause = f"Far from the route, {what}: {listed(examples, len(rows))}."
        return [Message.note("far_places", cause)]


def make_survey(
    surface: Plane,
    lines: Lines | None,
    places: Mapping[str, Places],
    options: Options,
    monitor: Monitor,
    matrix: TravelMatrix | None = None,
    raster: RasterBand | None = None,
) -> Survey:
    """Check the layers, assemble the lines into corridors, and locate every place on them.

    ``places`` holds the layers by role: "candidates", "existing", "demand", and "sites" for those
    to evaluate. With the option ``every``, the candidates are created here. With a ``matrix``,
    the options must be those that it has settled. A ``raster`` takes the place of the demand.
    """
    surface = surface.with_units(options.units)
    way = options.way
    methods = WAY_METHODS[way]
    if methods.needs_scipy:
        require_scipy("[[matrix]]" if matrix else f'[[distance="{way.name}"]]')
    _check_coordinates(surface, lines, places)
    places = {role: without_total(layer) for role, layer in places.items()}
    measure = options.measured_by
    if lines is not None and lines.traffic is not None:
        measure = measure.with_speeds(lines.traffic.speeds, options.junction_delay)
    of_lines = measure if matrix is None else Length()  # beside a matrix, lines have no speeds
    corridors = make_corridors(lines, surface, options, of_lines, methods.assemble, monitor)

    stations = None
    if options.every:
        stations = make_stations(surface, corridors, options.every, way)
        candidates = stations.places
    else:
        candidates = places["candidates"]
    given = None
    if "sites" in places:
        candidates, given = merge_sites(surface, candidates, places["sites"])
        if matrix is not None and len(given.added):
            raise InputError(
                f"Row {given.added[0] + 1} of the sites to evaluate lies on no candidate, so the "
                "matrix has no distances for it.",
                "Add it to the candidates, with the id that it has in the matrix.",
            )
    existing = places.get("existing", NO_PLACES)
    demand = raster or places.get("demand", NO_PLACES)

    # A layer is refused if none of its places lies within the last argument of the lines.
    locator = Locator(surface, corridors, candidates, way, monitor)
    layer_warnings = [
        *check_fit(surface, locator.tree, candidates, NOUNS["candidates"], ELSEWHERE),
        *check_fit(surface, locator.tree, existing, NOUNS["existing"], np.inf),
    ]
    placed_candidates = locator.place(candidates, stations)
    if lines is not None and lines.values is not None:
        placed_candidates = with_line_values(
            placed_candidates, lines.values, lines, corridors, surface
        )
    placed_existing = locator.place(existing)
    reach = Reach(surface, corridors, [placed_candidates, placed_existing], measure, options)
    return Survey(
        surface=surface,
        way=way,
        measure=measure,
        lines=lines,
        corridors=corridors,
        candidates=placed_candidates,
        existing=placed_existing,
        demand_points=locate_demand(demand, locator, reach, options, monitor),
        given=given,
        layer_warnings=layer_warnings,
        matrix=matrix,
    )


def _check_coordinates(surface: Plane, lines: Lines | None, places: Mapping[str, Places]) -> None:
    """Raise an InputError if the coordinates of a whole layer do not fit the surface."""
    if lines is not None:
        check_positions(surface, lines.xy, NOUNS["route"])
    for role, layer in places.items():
        check_positions(surface, layer.xy, with_columns(NOUNS[role], layer.read_from))
