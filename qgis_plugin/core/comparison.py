"""Two plans side by side: their figures, and the sites that one has and the other lacks."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

from qgis.core import QgsCoordinateReferenceSystem

from dispersion_gis.engine import Result, amount_text, distance_text, number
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

    def figures(self, units: str | None) -> dict[str, str]:
        result, options = self.result, self.result.options
        gaps = [one for part in result.parts if not math.isnan(one := part.spacing.min_gap)]
        figures = {tr("Sites"): number(len(result.rows))}
        if result.total_value is not None:
            noun = value_noun(options)
            figures[noun[0].upper() + noun[1:]] = amount_text(result.total_value)
        if gaps:
            figures[tr("Closest two")] = distance_text(min(gaps), units)
        if options.c > 1 and not math.isnan(result.objective):
            label = tr("Least sum to {} nearest").format(options.c)
            figures[label] = distance_text(result.objective, units)
        figures[tr("Proven optimal")] = tr("yes") if result.optimal else tr("no")
        return figures


def side_by_side(own: Compared, other: Compared) -> list[list[str]]:
    """Rows of a label, and a cell for each plan. Gained and lost are as seen from the first."""
    left, right = (one.figures(own.result.options.units) for one in (own, other))
    labels = sorted({**left, **right}, key=lambda label: label == tr("Proven optimal"))
    rows = [[label, left.get(label, "–"), right.get(label, "–")] for label in labels]
    gained, lost = own.rows_not_in(other), other.rows_not_in(own)
    rows.append([tr("In both"), *[number(len(own.result.rows) - len(gained))] * 2])
    rows += [[tr("Gained"), own.result.survey.candidates.label(row), ""] for row in gained]
    return rows + [[tr("Lost"), "", other.result.survey.candidates.label(row)] for row in lost]
