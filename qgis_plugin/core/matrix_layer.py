"""Hand the layer of a matrix to the engine, with all that may identify the places."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import chain

from dispersion_gis.engine import Monitor, Options
from dispersion_gis.engine.read import (
    MATRIX_ROLES,
    IdColumn,
    MatrixTable,
    TravelMatrix,
    id_columns,
    read_matrix,
    separators,
    table_from_rows,
)

from .layer_reading import LayerArrays
from .plain_table import UNNAMED, text_of_file
from .qt import plain
from .snapshot import Snapshot
from .snapshot_layer import Contexts, SnapshotLayer


def matched_matrix(
    matrix: Snapshot,
    layers: Mapping[str, Snapshot],
    arrays: LayerArrays,
    options: Options,
    contexts: Contexts,
    monitor: Monitor,
) -> TravelMatrix:
    """Read the matrix, and match it to the layers, which have been read already."""
    columns = {
        role: _id_columns(layer, role, options, contexts)
        for role, layer in layers.items()
        if role in MATRIX_ROLES
    }
    table = _table(matrix, monitor)
    return read_matrix(table, columns, arrays.places, arrays.reprojection.surface, options)


def _id_columns(layer: Snapshot, role: str, options: Options, contexts: Contexts) -> list[IdColumn]:
    """Return the layer's attributes, its row numbers and its feature ids."""
    count = len(layer.features)
    counters = {}
    if not layer.limits:  # after a filter, the rows have lost the numbers that they had
        counters["the row numbers"] = list(range(1, count + 1))
        counters["the row numbers from 0"] = list(range(count))
    counters["the feature ids"] = [feature.id() for feature in layer.features]
    return id_columns(SnapshotLayer(layer, role, contexts), role, options.id_field, counters)


def _table(matrix: Snapshot, monitor: Monitor) -> MatrixTable:
    """Return the cells of the matrix. Its header may be a row that QGIS took for data."""
    from_file = _table_of_misread_file(matrix)
    if from_file is not None:
        return from_file
    matrix.read_without_positions(monitor)
    header = ["" if UNNAMED.fullmatch(name) else name for name in matrix.fields.names()]
    rows = ([plain(cell) for cell in feature.attributes()] for feature in matrix.features)
    table = table_from_rows(chain([header], rows))
    matrix.features = []  # frees the memory
    return table


def _table_of_misread_file(matrix: Snapshot) -> MatrixTable | None:
    """Return the table of a text file in which QGIS found fewer columns than there are.

    QGIS takes the number of columns from the first line, even from a caption.
    """
    if matrix.origin is None or matrix.limits:
        return None
    path, _ = matrix.origin
    if path.suffix.lower() not in separators.SUFFIXES:
        return None
    try:
        text, _ = text_of_file(path)
    except OSError:
        return None
    separator, top_rows, _ = separators.find_separator(text)
    if max(map(len, top_rows), default=0) <= len(matrix.fields):
        return None
    return table_from_rows(separators.split_rows(text, separator))
