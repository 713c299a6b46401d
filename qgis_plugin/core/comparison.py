"""Two plans side by side: their figures, and the sites that one has and the other lacks."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

from qgis.core import QgsCoordinateReferenceSystem

from dispersion_gis.engine import Result, amount_text, length_text, number
from dispersion_gis.engine.write import value_noun

from .loaded_layers import LoadedLayers
from .qt import tr
from .snapshot import WGS84

DECIMALS = 6  # of a degree, so that two layers agree on a place to a decimetre


@dataclass(frozen=True, eq=False)
class Compared:
    loaded: LoadedLayers
    result: Result

    def places(self) -> list[tuple[float, ...]]:
        xy = self.result.survey.candidates.places.xy[self.result.rows]
        xy = self.loaded.reprojection.projected(xy, QgsCoordinateReferenceSystem(WGS84))
        return [tuple(one) for one in xy.round(DECIMALS).tolist()]

    def rows_not_in(self, other: Compared) -> list[int]:
        """Of its candidates. Sites go by position, as the two may come from different layers."""
        theirs, rows = Counter(other.places()), []
        for row, place in zip(self.result.rows.tolist(), self.places()):
            theirs[place] -= 1
            rows += [row] * (theirs[place] < 0)
        return rows


def side_by_side(own: Compared, other: Compared) -> list[list[str]]:
    """Return rows of a label, and a cell for each plan. Gained and lost are seen from the first."""
    units = own.result.options.units
    spacings = {one.result.options.max_spacing or 0 for one in (own, other)} - {0}
    left = _figures(own.result, sorted(spacings), units)
    right = _figures(other.result, sorted(spacings), units)
    labels = sorted({**left, **right}, key=lambda label: label == tr("Proven optimal"))
    rows = [[label, left.get(label, "–"), right.get(label, "–")] for label in labels]
    gained, lost = own.rows_not_in(other), other.rows_not_in(own)
    rows.append([tr("In both"), *[number(len(own.result.rows) - len(gained))] * 2])
    rows += [[tr("Gained"), own.result.survey.candidates.label(row), ""] for row in gained]
    return rows + [[tr("Lost"), "", other.result.survey.candidates.label(row)] for row in lost]


def _figures(result: Result, spacings: list[float], units: str | None) -> dict[str, str]:
    """Return the plan's figures by label. ``spacings`` are the maximum spacings of both plans."""
    options = result.options
    figures = {tr("Sites"): number(len(result.rows))}
    if options.distance == "route":
        for spacing in spacings:
            label = tr("Route farther than {} from a site").format(length_text(spacing / 2, units))
            length = result.unserved_length(spacing)
            figures[label] = length_text(length, units) if length else tr("none")
    if result.total_value is not None:
        noun = value_noun(options)
        label = noun[0].upper() + noun[1:]
        if result.survey.has_demand:  # totals for different catchments do not compare
            label = tr("{} within {}").format(label, length_text(options.catchment or 0, units))
        figures[label] = amount_text(result.total_value)
    figures.update(_spreads(result, units))
    figures[tr("Proven optimal")] = tr("yes") if result.optimal else tr("no")
    return figures


def _spreads(result: Result, units: str | None) -> dict[str, str]:
    """Return the spread of each corridor, since each is planned on its own."""
    c = result.options.c
    figures = {}
    for part in result.parts:
        lengths = {tr("Closest two"): part.spacing.min_gap}
        if c > 1:
            lengths[tr("Least sum to {} nearest").format(c)] = part.solution.objective
        for label, length in lengths.items():
            if result.survey.has_corridors:
                label = f"{part.corridor.id}: {label}"
            if not math.isnan(length):
                figures[label] = length_text(length, units)
    return figures
