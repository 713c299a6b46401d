"""Turn the table of a matrix into the amounts between the places of the layers."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ....solvers.arrays import Array
from ....solvers.errors import InputError
from ....solvers.messages import Message
from ...matrix_units import SIZES
from ...measure.surface import Plane
from ...options import NOUNS, Options
from ...ways import STRAIGHT
from ...wording import listed
from ..layers import NO_PLACES, Places
from .cells import holds_numbers, read_cells
from .coverage import Coverage, unmatched_id_warnings
from .forms import TableForm, amount_cells, possible_forms
from .ids import ABSENT, IdColumn, plain_id
from .matching import Fits, UnmatchedIdsError, match_ids
from .pairs import PairAmounts, have_same_id
from .plausibility import clear_false_zeros, map_warnings
from .table import MatrixTable
from .titles import amount_column, amount_title, unit_of_amounts
from .travel import TravelMatrix

MATRIX_ROLES = ("candidates", "existing", "demand")  # the layers whose places a matrix may hold
# The pairs from sites to demand are used if they are this many times those from demand to sites.
# A table from the sites has a few of the latter where a demand point is also a site.
REVERSED_RATIO = 2


def read_matrix(
    table: MatrixTable,
    id_columns: Mapping[str, list[IdColumn]],
    places: Mapping[str, Places],
    surface: Plane,
    options: Options,
) -> TravelMatrix:
    """Return the matrix for these layers. ``id_columns`` and ``places`` are by role."""
    places = {role: places.get(role, NO_PLACES) for role in MATRIX_ROLES}
    points = {role: _points(surface, layer) for role, layer in places.items()}
    form, fits = _matched_form(table, id_columns, points)
    pairs, unit, messages = _read_amounts(table, form, options)
    messages += [_id_note(fits), *unmatched_id_warnings(form, fits)]

    positions = {role: np.full((2, len(layer.xy)), ABSENT) for role, layer in places.items()}
    positions.update({role: fit.positions for role, fit in fits.items()})
    sites = np.hstack([positions["candidates"], positions["existing"]])
    site_points = np.vstack([points["candidates"], points["existing"]])
    coverage = Coverage(places, positions)

    among_sites = None
    if options.distance != STRAIGHT.name:
        among_sites = _among_sites(pairs, sites, site_points, messages)
    if among_sites is not None:
        coverage.check_sites(among_sites)
        messages += map_warnings(among_sites, site_points, site_points, unit)
    elif "demand" in fits:
        messages.append(_straight_spacing_note(options))
    else:
        raise InputError(
            "The matrix has no amount between any two of the sites.",
            "Make it from the candidates to the candidates.",
        )

    from_demand = np.empty((0, sites.shape[1]))
    if "demand" in fits:
        from_demand = _from_demand(pairs, positions["demand"], sites, messages)
        messages += clear_false_zeros(from_demand, points["demand"], site_points)
        from_demand[np.isnan(from_demand)] = np.inf
        coverage.check_demand(from_demand, is_spacing_straight=among_sites is None)
        messages += map_warnings(from_demand, points["demand"], site_points, unit)

    messages += coverage.left_out_warnings() + coverage.messages
    each_once = list(dict.fromkeys(messages))
    return TravelMatrix(unit, among_sites, from_demand, coverage.left_out, each_once)


def _points(surface: Plane, places: Places) -> Array:
    """Return the places as points in space, with NaN where a row has no usable position."""
    is_usable = surface.holds(places.xy)[:, None]
    points = surface.to_space(np.where(is_usable, places.xy, 0))
    return np.where(is_usable, points, np.nan)


def _matched_form(
    table: MatrixTable, id_columns: Mapping[str, list[IdColumn]], points: Mapping[str, Array]
) -> tuple[TableForm, Fits]:
    """Return the first form of the table whose ids match the layers, and how they match."""
    if not table.columns or not len(table.columns[0]):
        raise InputError("The matrix is empty.", "Give a table that has a row for each pair.")
    known_ids: set[str] = set()
    for columns in id_columns.values():
        for column in columns:
            known_ids.update(map(plain_id, set(column.texts)))
    known_ids.discard("")

    errors = []
    for form in possible_forms(table, known_ids):
        try:
            return form, match_ids(form, id_columns, points)
        except UnmatchedIdsError as error:
            errors.append(error)
    if errors:
        raise errors[0]
    titles = listed(map(repr, table.titles), len(table.titles))
    raise InputError(
        f"The ids of the places were not found in the matrix. Its columns are {titles}.",
        "Give a table with the columns from_id, to_id and an amount. Or give a square table with "
        "ids in its header and in its first column. The ids must be those of the layers.",
    )


def _read_amounts(
    table: MatrixTable, form: TableForm, options: Options
) -> tuple[PairAmounts, str, list[Message]]:
    """Return the amounts in metres or seconds, the unit that they had, and the messages."""
    title = ""
    columns = form.other_columns
    if not form.is_square:
        titles = {
            at: table.titles[at]
            for at in columns
            if amount_title(table.titles[at]) or holds_numbers(table.columns[at])
        }
        columns = [amount_column(titles, options.matrix_unit, options.matrix_dimension)]
        title = table.titles[columns[0]]
    unit = unit_of_amounts(title, options.matrix_unit)

    amounts, warnings = read_cells(amount_cells(table, columns))
    if np.isnan(amounts).all():
        raise InputError(
            "The matrix has no usable amount for any pair.",
            "Give a time or a length for each pair, as a plain number.",
        )
    cause = f"The matrix was read {form.text}, with "
    cause += f"the amounts of {title!r} in {unit}" if title else f"amounts in {unit}"
    cause += "." if options.matrix_unit else ", as that title says."
    messages = [*table.notes, Message.note("matrix_columns", cause), *warnings]
    return PairAmounts(form, amounts * SIZES[unit]), unit, messages


def _id_note(fits: Fits) -> Message:
    """Return the note that says what the ids were matched to."""
    each = [f"{fit.column.name} of {NOUNS[role]}" for role, fit in fits.items()]
    cause = f"The ids of the matrix were matched to {' and '.join(each)}."
    remedy = ""
    if any(fit.column.is_counter for fit in fits.values()):
        remedy = "Check that the rows are in the same order as when the matrix was made."
    return Message.note("matrix_ids", cause, remedy)


def _among_sites(
    pairs: PairAmounts, sites: Array, points: Array, messages: list[Message]
) -> Array | None:
    """Return the shorter direction between each two sites, or None if no pair of them is known."""
    if (sites == ABSENT).all(axis=1).any():  # the sites are on one side of the matrix only
        return None
    directed = pairs.between(sites, sites)
    messages += clear_false_zeros(directed, points, points)
    is_same = have_same_id(sites, sites)
    np.fill_diagonal(is_same, True)
    if np.isnan(directed[~is_same]).all():
        return None
    shorter = np.fmin(directed, directed.T)  # where one direction is missing, the other counts
    shorter[is_same] = 0
    return shorter


def _from_demand(pairs: PairAmounts, demand: Array, sites: Array, messages: list[Message]) -> Array:
    """Return the amount from each demand point to each site, with NaN for a missing pair."""
    amounts = pairs.between(demand, sites)
    from_sites = pairs.between(sites, demand).T
    known_count = np.count_nonzero(~np.isnan(amounts))
    if np.count_nonzero(~np.isnan(from_sites)) > REVERSED_RATIO * known_count:
        amounts = from_sites
        cause = (
            "The matrix runs from the sites to the demand. Its amounts are used for the way from "
            "the demand to the sites."
        )
        messages.append(Message.note("matrix_reversed", cause))
    if np.isnan(amounts).all():
        raise InputError(
            "The matrix has no amount between the demand and a site.",
            "Make it from the demand to the candidates.",
        )
    # Many tools write no row for the way from a place to itself.
    amounts[have_same_id(demand, sites) & np.isnan(amounts)] = 0
    return amounts


def _straight_spacing_note(options: Options) -> Message:
    """Return the note that the matrix serves only for the demand."""
    cause = (
        "The spacing of the sites is measured in straight lines. The matrix gives only the way "
        "from the demand to a site."
    )
    remedy = "To space the sites by the matrix, add the pairs between them."
    if options.distance == STRAIGHT.name:
        remedy = ""
    return Message.note("matrix_straight_spacing", cause, remedy)
