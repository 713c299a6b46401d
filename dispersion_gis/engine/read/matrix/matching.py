"""Find which places the ids of a matrix mean.

Each layer has several attributes that could hold its ids. Every combination of them is tried, and
the one that explains the most ids of the matrix wins. One id must not mean two different places.
The exception is a table from demand to sites, or the other way, in which each side counts from 1.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from ....solvers.arrays import Array
from ....solvers.errors import InputError
from ...measure.surface import norm
from ...options import NOUNS
from ...wording import listed
from .forms import TableForm
from .ids import ABSENT, IdColumn

SIDES = (0, 1)  # the origins and the destinations
LEAST_SHARE = 0.5  # an attribute must match this share of its layer, or of one side of the matrix
COUNTER_WEIGHT = 0.5  # of an id that only a row number explains, where an attribute counts 1
MOST_FITS = 8  # that are tried for each layer
# Rows of two layers with one id are one place up to this distance. It is wide because a layer may
# hold a town's area, and another its centre.
SAME_PLACE = 250.0  # metres


class UnmatchedIdsError(InputError):
    """The ids of a matrix fit no attribute of a layer."""


class Fit(NamedTuple):
    """How one column of a layer matches the ids of a matrix."""

    column: IdColumn
    positions: Array  # for each side, and for each row of the layer: its id's position, or ABSENT

    @property
    def weight(self) -> float:
        return COUNTER_WEIGHT if self.column.is_counter else 1

    def ids_on(self, side: int) -> Array:
        """Return the positions of the different ids that it matches on one side."""
        positions = self.positions[side]
        return np.unique(positions[positions != ABSENT])

    def only_on(self, side: int) -> Fit:
        """Return the same fit without its matches on the other side."""
        positions = np.full_like(self.positions, ABSENT)
        positions[side] = self.positions[side]
        return Fit(self.column, positions)


Fits = dict[str, Fit]  # by role. The existing sites have none if the matrix lacks them all


def match_ids(
    form: TableForm, columns: Mapping[str, list[IdColumn]], points: Mapping[str, Array]
) -> Fits:
    """Return how each layer matches the ids. Raise an InputError if none does, or several do.

    ``columns`` and ``points`` are by role. A point is NaN where a row has no position.
    """
    fits = {role: _fits(form, of_role) for role, of_role in columns.items()}
    for role in ("candidates", "demand"):
        if role in fits and not fits[role]:
            raise _unmatched_error(form, role)

    scored = [(_score(form, one), one) for one in _combinations(form, fits, points)]
    if not scored:
        raise UnmatchedIdsError(
            "The matrix has no ids of its own for the demand: those that fit also belong to "
            "sites, which lie elsewhere.",
            "Give the sites and the demand different ids, and make the matrix for both.",
        )
    best_score = max(score for score, _ in scored)
    best, *equals = [one for score, one in scored if score == best_score]
    if equals:
        raise _ambiguity_error(best, equals[0])
    for role, fit in best.items():
        _check_repeated_ids(fit, role, points[role])
    return best


def _fits(form: TableForm, columns: list[IdColumn]) -> list[Fit]:
    """Return the best fits of a layer's columns. Of those that match alike, one is kept."""
    sides = (form.origins, form.destinations)
    counts: dict[bytes, float] = {}
    fits: dict[bytes, Fit] = {}
    for column in columns:
        fit = Fit(column, np.array([ids.positions(column.texts) for ids in sides]))
        matched = [len(fit.ids_on(side)) for side in SIDES]
        least_share = 1 if column.is_counter else LEAST_SHARE
        needed = [least_share * min(len(column.texts), len(ids)) for ids in sides]
        if any(0 < needed[side] <= matched[side] for side in SIDES):
            key = fit.positions.tobytes()
            fits.setdefault(key, fit)
            counts.setdefault(key, fit.weight * sum(matched))
    best_first = sorted(fits, key=lambda key: -counts[key])
    return [fits[key] for key in best_first[:MOST_FITS]]


def _combinations(
    form: TableForm, fits: Mapping[str, list[Fit]], points: Mapping[str, Array]
) -> Iterator[Fits]:
    """Yield each choice of one fit for each layer in which no id means two places."""
    has_same_ids_on_both_sides = set(form.origins.texts) == set(form.destinations.texts)
    existing_fits: list[Fit | None] = [*fits.get("existing", []), None]
    for candidates, existing in product(fits["candidates"], existing_fits):
        sites = {"candidates": candidates}
        if existing is not None:
            sites["existing"] = existing
            is_by_chance = existing.column.is_counter and not candidates.column.is_counter
            if is_by_chance or _has_clash(sites, points):
                continue
        if "demand" not in fits:
            yield sites
        for demand in fits.get("demand", []):
            together = {**sites, "demand": demand}
            if not _has_clash(together, points):
                yield together
            elif not has_same_ids_on_both_sides:
                yield from _on_separate_sides(sites, demand)


def _on_separate_sides(sites: Fits, demand: Fit) -> Iterator[Fits]:
    """Yield the fits with the demand as the origins and the sites as destinations, and reversed."""
    for demand_side, site_side in (SIDES, SIDES[::-1]):
        fits = {role: fit.only_on(site_side) for role, fit in sites.items()}
        fits["demand"] = demand.only_on(demand_side)
        if len(fits["candidates"].ids_on(site_side)) and len(fits["demand"].ids_on(demand_side)):
            yield fits


def _has_clash(fits: Fits, points: Mapping[str, Array]) -> bool:
    """Return whether two layers have one id at different places."""
    for (one, other), side in product(combinations(fits, 2), SIDES):
        ids, rows, other_rows = np.intersect1d(
            fits[one].positions[side], fits[other].positions[side], return_indices=True
        )
        apart = norm(points[one][rows] - points[other][other_rows])
        if (apart[ids != ABSENT] > SAME_PLACE).any():
            return True
    return False


def _score(form: TableForm, fits: Fits) -> tuple[float, float]:
    """Return how many ids the fits explain, and then how many each explains alone, summed."""
    explained = 0.0
    summed = 0.0
    for side, ids in zip(SIDES, (form.origins, form.destinations)):
        weights = np.zeros(len(ids))
        for fit in fits.values():
            matched = fit.ids_on(side)
            weights[matched] = np.maximum(weights[matched], fit.weight)
            summed += fit.weight * len(matched)
        explained += weights.sum()
    return explained, summed


def _check_repeated_ids(fit: Fit, role: str, points: Array) -> None:
    """Refuse an id of the matrix that belongs to rows of one layer at different places."""
    for positions in fit.positions:
        _, first_rows, group = np.unique(positions, return_index=True, return_inverse=True)
        is_elsewhere = norm(points - points[first_rows[group]]) > SAME_PLACE
        rows = np.flatnonzero(is_elsewhere & (positions != ABSENT))
        if len(rows):
            raise InputError(
                f"The matrix has the id {fit.column.texts[rows[0]]!r}, but in {fit.column.name} of "
                f"{NOUNS[role]} that id belongs to several places.",
                "Give each place its own id, and make the matrix again.",
            )


def _unmatched_error(form: TableForm, role: str) -> UnmatchedIdsError:
    """Return the error for a layer that has too few of the ids of the matrix."""
    origins = listed(map(repr, form.origins.texts), len(form.origins))
    destinations = listed(map(repr, form.destinations.texts), len(form.destinations))
    return UnmatchedIdsError(
        f"No attribute of {NOUNS[role]} holds the ids of the matrix, or too few of them. It was "
        f"read {form.text}. Its origins are {origins}. Its destinations are {destinations}.",
        "Give the layers that the matrix was made from. If [[id_field]] is set, check that too.",
    )


def _ambiguity_error(one: Fits, other: Fits) -> InputError:
    """Return the error for two matches that explain equally much."""
    for role in sorted(one.keys() & other.keys()):
        names = (one[role].column.name, other[role].column.name)
        if names[0] != names[1]:
            return InputError(
                f"The ids of the matrix fit both {names[0]} and {names[1]} of {NOUNS[role]}, on "
                "different rows.",
                "Set [[id_field]] to the attribute that the matrix was made with.",
            )
    return InputError(
        "The sites and the demand have the same ids, so it is not clear which of them are the "
        "origins of the matrix.",
        "Give the sites and the demand different ids, and make the matrix again.",
    )
