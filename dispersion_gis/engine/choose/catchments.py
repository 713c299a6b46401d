"""Outline each site's catchment: the area from which demand would be in reach of that site.

A grid of *probes* is laid around the site. They are located and measured as if they were demand,
so one method serves every way and every measure. A probe's *slack* is what is left of the
catchment when it has reached the site. The outline runs where the slack is zero. Detail that is
smaller than a cell of the grid is lost.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...solvers.arrays import Array
from ..locate.placing import Locator
from ..locate.survey import Survey
from ..measure.contours import Rings
from ..measure.disc_grid import DiscGrid
from ..measure.distances import ByMetric
from ..measure.measured_lines import BRIDGE
from ..measure.surface import norm
from ..progress import Monitor
from ..read.layers import Places

STAGE = "Outlining the catchments"

# The more sites there are, the fewer cells a grid has along each side. Chosen by trial.
USUAL_PROBES = 60_000  # for all sites together
MOST_CELLS = 64
FEWEST_CELLS = 16
PROBES_AT_ONCE = 150_000  # limits the memory, and the wait after Cancel
GRID_MARGIN = 1.05  # a grid reaches this much farther than its catchment can
# The slack jumps where another line becomes the nearest. Limiting it to what so many cells are
# worth puts the outline in the middle of the cell that has the jump.
SLACK_CELLS = 2


class SiteRow(NamedTuple):
    """A site of a plan, as a row of the candidates or of the existing sites."""

    corridor: int  # its index
    is_existing: bool
    row: int


class _Outlined(NamedTuple):
    """The catchments of one plan."""

    settings: tuple[float, int]  # the catchment, and the cells along each side of a grid
    polygons: dict[SiteRow, list[Rings]]


# Of each survey's latest plan. When a slider moves, most sites stay, and are not outlined again.
_latest: WeakKeyDictionary[Survey, _Outlined] = WeakKeyDictionary()


class _Probed(NamedTuple):
    """The probes around one site. Each array has a value for each node of the grid."""

    grid: DiscGrid
    chainage: Array  # of the nearest place on the lines
    to_lines: Array  # the distance to that place, in the plan's measure
    to_site: Array  # from there on. It may be infinite if it is well over the catchment


def outline_catchments(
    survey: Survey, catchment: float, sites: list[SiteRow], monitor: Monitor
) -> list[list[Rings]]:
    """Return the polygons of each site in map coordinates."""
    half_cells = math.sqrt(USUAL_PROBES / max(len(sites), 1)) / 2
    cells = min(max(2 * int(half_cells), FEWEST_CELLS), MOST_CELLS)  # even: a probe is on the site

    latest = _latest.get(survey)
    known = latest.polygons if latest and latest.settings == (catchment, cells) else {}
    polygons = {site: known[site] for site in sites if site in known}
    missing = [site for site in sites if site not in known]
    for site, outline in _outlines(survey, catchment, missing, cells, monitor):
        polygons[site] = outline
        monitor.pulse(STAGE, len(polygons) / len(sites))
    _latest[survey] = _Outlined((catchment, cells), polygons)
    return [polygons[site] for site in sites]


def _outlines(
    survey: Survey, catchment: float, sites: list[SiteRow], cells: int, monitor: Monitor
) -> Iterator[tuple[SiteRow, list[Rings]]]:
    """Yield each site with its polygons. The monitor is only asked whether to cancel."""
    most_slack = SLACK_CELLS * 2 * catchment / cells
    only_cancelling = Monitor(cancelled=monitor.cancelled)
    places = survey.candidates.places
    locator = Locator(survey.surface, survey.corridors, places, survey.way, only_cancelling)
    for _, group in groupby(sorted(sites), key=lambda site: site.corridor):
        on_corridor = list(group)
        prober = _Prober(survey, locator, on_corridor, catchment, limit=catchment + most_slack)
        radii = prober.radii(only_cancelling)
        for site, probed in zip(on_corridor, prober.probe(radii, cells)):
            slack = catchment - probed.to_lines - probed.to_site
            yield site, probed.grid.polygons(np.clip(slack, -most_slack, most_slack))


class _Prober:
    """Measures from grids of probes to the sites of one corridor, up to the distance ``limit``.

    The new sites must come before the existing ones.
    """

    def __init__(
        self,
        survey: Survey,
        locator: Locator,
        sites: list[SiteRow],
        catchment: float,
        limit: float,
    ) -> None:
        self._survey = survey
        self._locator = locator
        self._new = np.array([site.row for site in sites if not site.is_existing], dtype=np.intp)
        self._existing = np.array([site.row for site in sites if site.is_existing], dtype=np.intp)
        self._catchment = catchment
        self._limit = limit
        self._corridor_index = sites[0].corridor
        self._corridor = survey.corridors[self._corridor_index]
        self._lines = self._corridor.route if survey.way.follows_lines else None

        # A way along the lines ends at the site's nearest place on them.
        layers = [(survey.candidates, self._new), (survey.existing, self._existing)]
        if self._lines is None:
            self._centres = np.vstack([layer.points[rows] for layer, rows in layers])
        else:
            chainages = [layer.located.chainage[rows] for layer, rows in layers]
            self._centres = self._lines.at(np.concatenate(chainages))

    def radii(self, monitor: Monitor) -> Array:
        """Return, for each site, a length in metres that its catchment does not reach beyond.

        By time, the fastest line gives a radius that is usually far too large. So a coarse grid of
        that radius finds how far the lines really lead.
        """
        measure = self._survey.measure
        if measure.is_length or self._lines is None or self._survey.lines is None:
            return np.full(len(self._centres), self._catchment)

        features = np.append(BRIDGE, np.unique(self._survey.lines.feature))
        paces = measure.weights(np.ones(len(features)), features)  # the weight of a metre
        pace_off_lines = paces[0]
        radii = np.full(len(self._centres), self._catchment / np.nanmin(paces))
        for site, probed in enumerate(self.probe(radii.copy(), FEWEST_CELLS)):
            monitor.pulse(STAGE)
            is_reached = probed.to_site <= self._catchment
            on_lines = self._lines.at(probed.chainage[is_reached])
            off_lines = (self._catchment - probed.to_site[is_reached]) / pace_off_lines
            farthest = (norm(on_lines - self._centres[site]) + off_lines).max(initial=0)
            cell_size = 2 * radii[site] / FEWEST_CELLS
            radii[site] = min(radii[site], farthest + cell_size)
        return radii

    def probe(self, radii: Array, cells: int) -> Iterator[_Probed]:
        """Yield the probes of each site in turn. Those of many sites are located together."""
        surface = self._survey.surface
        sites_at_once = PROBES_AT_ONCE // cells**2
        for first in range(0, len(radii), sites_at_once):
            batch = slice(first, first + sites_at_once)
            grids = [
                DiscGrid.around(surface, centre, GRID_MARGIN * radius, cells)
                for centre, radius in zip(self._centres[batch], radii[batch])
            ]
            yield from self._probe_batch(first, grids)

    def _probe_batch(self, first_site: int, grids: list[DiscGrid]) -> Iterator[_Probed]:
        """Yield the probes of these grids, which belong to the sites from ``first_site`` on."""
        xy_of_grids = [grid.xy for grid in grids]
        probes = self._locator.place_as_given(Places(np.vstack(xy_of_grids)))
        to_lines = np.zeros(len(probes))
        if self._lines is not None:
            off_the_lines = np.full(len(probes), BRIDGE)
            to_lines = self._survey.measure.weights(probes.located.offset, off_the_lines)
        # Like demand, a probe can only use the corridor that is nearest to it.
        to_lines[probes.corridor != self._corridor_index] = np.inf

        as_demand = replace(self._survey.demand_points, points=probes)
        with_probes = self._survey.with_demand(as_demand)
        rows = np.arange(len(probes))
        distances = with_probes.distances(self._corridor, self._new, self._existing, rows)
        ends = np.cumsum([len(xy) for xy in xy_of_grids])
        for index, (grid, own_rows) in enumerate(zip(grids, np.split(rows, ends[:-1]))):
            site = np.array([first_site + index])
            counts = to_lines[own_rows] < np.inf
            places = len(self._centres) + own_rows[counts]
            to_site = np.full(len(own_rows), np.inf)
            if isinstance(distances, ByMetric):  # the limit ends the search of a network early
                ids = distances.ids
                to_site[counts] = distances.metric.between(ids[site], ids[places], self._limit)[0]
            else:
                to_site[counts] = distances.between(site, places)[0]
            yield _Probed(grid, probes.located.chainage[own_rows], to_lines[own_rows], to_site)
