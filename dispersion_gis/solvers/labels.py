"""Match up arguments that carry labels, such as pandas Series and DataFrames.

The solvers work by position. Where two arguments both have labels, the second is put into the
order of the first. Where one has none, or only pandas' default row numbers, position decides.
Labels that cannot be matched are refused. pandas itself is never imported.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .errors import InputError

BY_POSITION = "To match by position, pass {name}.to_numpy()."


def labels_of(argument: Any) -> Any:
    """Return the index of a Series or a DataFrame, or None for anything else."""
    index = getattr(argument, "index", None)
    return index if _is_index(index) else None


def aligned(argument: Any, labels: Any, name: str, owner: str, unread: Any = ()) -> Any:
    """Return the argument in the order of ``labels``, which are those of the argument ``owner``.

    ``unread`` lists the positions in ``labels`` for which the argument need not have an entry.
    """
    own = labels_of(argument)
    if own is None or labels is None or own.equals(labels):
        return argument
    remedy = BY_POSITION.format(name=name)
    rows = _find(labels, own)
    is_missing = rows < 0
    is_missing[np.asarray(unread, dtype=np.intp)] = False
    if is_missing.any():
        only_row_numbers = _counts_rows(own) or _counts_rows(labels)
        if only_row_numbers and len(own) == len(labels):
            return argument
        label = labels.tolist()[is_missing.argmax()]
        raise InputError(
            f"{owner} has the label {label!r}, but {name} does not have it exactly once. Give "
            f"both the same labels. {remedy}"
        )
    if _is_default(own) and len(own) == len(labels):
        raise InputError(
            f"{name} has the default labels 0, 1, 2, ..., and {owner} has such numbers in another "
            f"order, so it is not clear what belongs together. To match by label, pass "
            f"{name}.loc[{owner}.index]. {remedy}"
        )
    return np.asarray(argument)[rows]


def aligned_matrix(distances: Any) -> tuple[Any, Any]:
    """Return the distances with the columns in the order of the rows, and the places' labels."""
    rows = labels_of(distances)
    columns: Any = getattr(distances, "columns", None)
    if rows is None or not _is_index(columns) or len(rows) != len(columns):
        return distances, None
    if rows.equals(columns):
        return distances, rows
    if _is_default(columns) and (np.asarray(distances).diagonal() == 0).all():
        return distances, rows  # only the rows were given labels, and they were not reordered

    order = _find(rows, columns)
    if (order >= 0).all() and rows.is_unique:
        return np.asarray(distances)[:, order], rows
    if _counts_rows(rows):
        return distances, columns
    if _counts_rows(columns) or not set(rows) & set(columns):
        # The labels are of two kinds, so position decides. A wrong order would be noticed
        # later, because the matrix would not be symmetric.
        return distances, rows
    label = rows.tolist()[int(order.argmin())]
    raise InputError(
        f"The rows and the columns of distances must name the same places, each once, but they "
        f"do not: see {label!r}. {BY_POSITION.format(name='distances')}"
    )


def by_position(places: Any, labels: Any, name: str, owner: str) -> Any:
    """Return a list of places unchanged, unless it seems to hold labels in place of positions.

    A plain list of whole numbers always holds positions. In an Index or a Series, such numbers
    may have come from the labels.
    """
    if labels is None or places is None or np.ndim(places) != 1:
        return places
    given = np.asarray(places)
    from_pandas = _is_index(places) or labels_of(places) is not None
    if given.dtype.kind == "b" or (given.dtype.kind in "iu" and not from_pandas):
        return places
    positions = _find(given, labels)
    are_labels = (positions >= 0).all()
    if are_labels and positions.tolist() != given.tolist():
        raise InputError(
            f"{name} must hold positions, counted from 0, but it seems to hold labels of {owner}. "
            f"Pass {owner}.index.get_indexer({name}), or a plain list if they are positions."
        )
    return places


def _find(wanted: Any, labels: Any) -> Any:
    """Return where each wanted label is among the labels; -1 unless it is there exactly once.

    If none is found they are compared as text, because a CSV file's header holds 7 as "7".
    """
    positions = _look_up(wanted.tolist(), labels.tolist())
    if (positions < 0).all():
        wanted_texts = [str(label) for label in wanted.tolist()]
        label_texts = [str(label) for label in labels.tolist()]
        return _look_up(wanted_texts, label_texts)
    return positions


def _look_up(wanted: list[Any], labels: list[Any]) -> Any:
    """Return the position of each wanted label, or -1 if it is missing or repeated."""
    position_of: dict[Any, int] = {}
    for position, label in enumerate(labels):
        position_of[label] = -1 if label in position_of else position
    return np.array([position_of.get(label, -1) for label in wanted], dtype=np.intp)


def _is_index(thing: Any) -> bool:
    """Return whether the object is a pandas Index."""
    return hasattr(thing, "get_indexer")


def _counts_rows(labels: Any) -> bool:
    """Return whether the labels are 0, 1, 2, ... in order."""
    return bool(labels.tolist() == list(range(len(labels))))


def _is_default(labels: Any) -> bool:
    """Return whether the labels are the RangeIndex that pandas gives to rows without labels."""
    return hasattr(labels, "step") and _counts_rows(labels)
