"""Two plans side by side: their figures, and the sites that one has and the other lacks."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace

from qgis.core import QgsCoordinateReferenceSystem

from dispersion_gis.engine import Measure, Options, Result, amount_text, number
from dispersion_gis.engine.write import value_noun

from .loaded_layers import LoadedLayers
from .qt import tr
from .snapshot import WGS84

DECIMALS = 6  # of a degree, which is about 10 cm. Sites that agree this far are the same place
NO_FIGURE = "–"


@dataclass(frozen=True, eq=False)
class ComparedPlan:
    """One of the two plans, with the layers that it was made from."""

    loaded: LoadedLayers
    result: Result

    def positions(self) -> list[tuple[float, ...]]:
        """Return the rounded longitude and latitude of each new site."""
        xy = self.result.survey.candidates.places.xy[self.result.rows]
        degrees = self.loaded.reprojection.projected(xy, QgsCoordinateReferenceSystem(WGS84))
        return [tuple(position) for position in degrees.round(DECIMALS).tolist()]

    def rows_not_in(self, other: ComparedPlan) -> list[int]:
        """Return the candidate rows of the sites that this plan has and the other lacks.

        Sites are matched by position, because the two plans may use different layers.
        """
        unmatched = Counter(other.positions())
        rows = []
        for row, position in zip(self.result.rows.tolist(), self.positions()):
            if unmatched[position] > 0:
                unmatched[position] -= 1
            else:
                rows.append(row)
        return rows


def side_by_side(own: ComparedPlan, other: ComparedPlan) -> list[list[str]]:
    """Return the rows of the Compare tab. Each has a label, and a cell for each plan."""
    return _figure_rows(own.result, other.result) + _site_rows(own, other)


def _figure_rows(own: Result, other: Result) -> list[list[str]]:
    """Return a row for each figure that either plan has, in the units of the first plan."""
    own_figures = _figures(own, _max_spacings(own, other), own.options.units)
    other_figures = _figures(other, _max_spacings(other, own), own.options.units)

    rows = []
    for label in {**own_figures, **other_figures}:
        rows.append([label, own_figures.get(label, NO_FIGURE), other_figures.get(label, NO_FIGURE)])
    proofs = [tr("yes") if result.optimal else tr("no") for result in (own, other)]
    rows.append([tr("Proven best"), *proofs])
    return rows


def _max_spacings(result: Result, other: Result) -> list[float]:
    """Return the maximum spacings of both plans that are in the first one's measure."""
    alike = [one for one in (result, other) if one.measure.is_length == result.measure.is_length]
    return sorted({one.options.max_spacing for one in alike if one.options.max_spacing})


def _site_rows(own: ComparedPlan, other: ComparedPlan) -> list[list[str]]:
    """Return a row that counts the shared sites, and a row for each site of only one plan."""
    gained = own.rows_not_in(other)
    lost = other.rows_not_in(own)
    shared = number(len(own.result.rows) - len(gained))

    rows = [[tr("In both"), shared, shared]]
    for row in gained:
        rows.append([tr("Gained"), own.result.survey.candidates.label(row), ""])
    for row in lost:
        rows.append([tr("Lost"), "", other.result.survey.candidates.label(row)])
    return rows


def _figures(result: Result, spacings: list[float], units: str | None) -> dict[str, str]:
    """Return the plan's figures by label. ``spacings`` are the maximum spacings of both plans."""
    options = replace(result.options, units=units)
    measure = options.measured_by
    figures = {tr("Sites"): number(len(result.rows))}
    if result.options.way.is_one_line:
        for spacing in spacings:
            label = tr("Route farther than {} from a site").format(measure.text(spacing / 2))
            unserved = result.unserved_length(spacing)
            figures[label] = options.length_text(unserved) if unserved else tr("none")
    if result.total_value is not None:
        figures[_total_label(result, options)] = amount_text(result.total_value)
    figures.update(_spreads(result, measure))
    return figures


def _total_label(result: Result, options: Options) -> str:
    """Return the label of the plan's total, such as "Total population".

    For demand it names the catchment, so that totals for different catchments get their own rows.
    """
    noun = value_noun(result.options)
    label = noun[0].upper() + noun[1:]
    if result.survey.has_demand:
        catchment = options.catchment_text
        return tr("{} within {}").format(label, catchment)
    return label


def _spreads(result: Result, measure: Measure) -> dict[str, str]:
    """Return, by label, how close together the sites are on each corridor."""
    c = result.options.c
    figures = {}
    for part in result.parts:
        distances = {tr("Closest pair"): part.spacing.min_gap}
        if c > 1:
            distances[tr("Spread, to the {} nearest, summed").format(c)] = part.solution.objective
        for label, distance in distances.items():
            if result.survey.has_corridors:
                label = f"{part.corridor.id}: {label}"
            if not math.isnan(distance):
                figures[label] = measure.text(distance)
    return figures
