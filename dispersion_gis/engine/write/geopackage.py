"""Put our layers into a GeoPackage without ever endangering what it holds.

The front writes into a draft: a copy of the file, less our earlier layers. Only a finished draft
takes the file's place, in one step. The file stays locked against other writers meanwhile, so that
none of their edits can be lost. Our layers are known by their name together with a mark in their
description, so that a user's own layer called "route" is never taken for one of them.
"""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from ...solvers.errors import OutputError
from . import geopackage_sql, staging
from .staging import Inputs

PLAN_LAYERS = (
    "sites", "candidates", "route", "existing", "replacements", "sweep", "summary",
    "demand", "paths", "gaps", "tradeoff", "doubts", "input_lines", "catchments",
)  # fmt: skip
VERSION = "1.2"  # of the GeoPackage standard: older GDAL warns of newer ones
LOCK_TIMEOUT = 2.0  # seconds to wait for another writer
SQLITE_BUSY = 5  # result codes of SQLite, which Python 3.9 does not name
SQLITE_LOCKED = 6


def check(path: Path, layers: Iterable[str], *, overwrite: bool, inputs: Inputs) -> None:
    """Raise now the error that writing these layers would raise."""
    with _locked(path) as old:
        if old is not None:
            _layers_to_remove(old, path, list(layers), overwrite=overwrite, inputs=inputs)


def earlier_layers(path: Path) -> list[str]:
    """Return the names of the layers in a file that this tool wrote."""
    with _locked(path) as old:
        return [] if old is None else _our_layers(old)


@contextmanager
def writing(
    path: Path,
    layers: Iterable[str],
    *,
    overwrite: bool,
    inputs: Inputs,
    in_use: bool = False,
    weight_field: str | None = None,
) -> Iterator[Path]:
    """Yield the path of a draft for the front to add the layers to, and then save the draft.

    The draft does not exist yet if the file is new. ``in_use`` says that a program has the file
    open. Such a file cannot be swapped for the draft, so the draft's content is copied into it.
    The style of the demand takes its sizes from ``weight_field``.
    """
    names = list(layers)
    with ExitStack() as lock:
        old = lock.enter_context(_locked(path))
        with staging.draft_of(path) as draft, _sqlite_errors_reported(path):
            must_stay_in_place = False
            if old is not None:
                stale = _layers_to_remove(old, path, names, overwrite=overwrite, inputs=inputs)
                _copy_without(path, draft, stale)
                must_stay_in_place = in_use or _may_be_open(old)

            yield draft

            with closing(_connect(draft)) as connection:
                geopackage_sql.mark_and_style(connection, names, weight_field)
            if must_stay_in_place:
                lock.close()  # our own lock would block the copying
                _copy_content(draft, path)
            else:
                _remove_stray_journals(path)
                staging.move_into_place(draft, path)


@contextmanager
def _locked(path: Path) -> Iterator[sqlite3.Connection | None]:
    """Yield a connection that keeps other writers out of a file, or None if there is no file."""
    staging.check_place(path)
    if not staging.has_content(path):
        yield None
        return
    with closing(_connect(path)) as connection:
        try:
            connection.execute("BEGIN IMMEDIATE")
            connection.execute("SELECT 1 FROM gpkg_contents")
        except sqlite3.Error as error:
            if "locked" in str(error):  # Python 3.9 does not give SQLite's result code
                raise _locked_error(path) from None
            raise OutputError(
                f"{path} exists, but cannot be opened as a GeoPackage ({error}). It is left as it "
                "is.",
                "Choose another name.",
            ) from None
        yield connection


@contextmanager
def _sqlite_errors_reported(path: Path) -> Iterator[None]:
    """Turn an error of SQLite into the error that says that this path could not be written."""
    try:
        yield
    except sqlite3.Error as error:
        raise staging.failure(path, error) from None


def _connect(path: Path) -> sqlite3.Connection:
    """Open a database, with no transaction unless a statement begins one."""
    return sqlite3.connect(path, timeout=LOCK_TIMEOUT, isolation_level=None)


def _locked_error(path: Path) -> OutputError:
    return OutputError(
        f"{path} is locked by another program. Nothing was changed.",
        "Finish editing it there, or choose another name.",
    )


def _may_be_open(connection: sqlite3.Connection) -> bool:
    """Return whether a file must be treated as open in some program.

    QGIS switches a file to a write-ahead log while it has it open. On Windows, even our own
    connection prevents the file from being swapped.
    """
    (journal_mode,) = connection.execute("PRAGMA journal_mode").fetchone()
    return journal_mode == "wal" or os.name == "nt"


def _our_layers(connection: sqlite3.Connection) -> list[str]:
    """Return the layers that have both our mark and one of our names."""
    our_names = (*PLAN_LAYERS, "located")
    return [name for name in geopackage_sql.marked_layers(connection) if name in our_names]


def _layers_to_remove(
    old: sqlite3.Connection, path: Path, new_layers: list[str], *, overwrite: bool, inputs: Inputs
) -> list[str]:
    """Return our earlier layers that the new ones replace. Raise an error if that is not allowed.

    A new plan replaces every layer of an earlier plan, also those that it does not have itself.
    """
    ours = _our_layers(old)
    replaced_names = PLAN_LAYERS if "sites" in new_layers else new_layers
    stale = [name for name in ours if name in replaced_names]
    input_layers = {layer.lower() for source, layer in inputs if staging.same_file(source, path)}
    not_ours = geopackage_sql.table_names(old) - set(ours)
    for name in [*stale, *new_layers]:
        if name in input_layers:
            raise OutputError(
                f"The layer {name!r} of {path} is an input, and is never overwritten.",
                "Write to another file.",
            )
        if name in not_ours:
            raise OutputError(
                f"{path} has a layer {name!r} that this tool did not write, and that it never "
                "overwrites.",
                "Write to another file, or rename that layer.",
            )
    if stale and not overwrite:
        raise OutputError(
            f"{path} already holds an earlier result ({', '.join(stale)}).",
            "Set [[overwrite]] to replace it, or choose another name.",
        )
    return stale


def _copy_without(path: Path, draft: Path, layers: list[str]) -> None:
    """Copy a GeoPackage to the draft, and remove these layers from the copy."""
    with closing(_connect(path)) as source, closing(_connect(draft)) as copy:
        source.backup(copy)
        geopackage_sql.remove_layers(copy, layers)


def _copy_content(draft: Path, path: Path) -> None:
    """Replace the content of the file at ``path`` with that of the draft, in one transaction."""

    def stop_if_locked(status: int, _remaining: int, _total: int) -> None:
        if status in (SQLITE_BUSY, SQLITE_LOCKED):  # Python would retry for ever
            raise _locked_error(path)

    with closing(_connect(draft)) as source, closing(_connect(path)) as target:
        source.backup(target, progress=stop_if_locked)


def _remove_stray_journals(path: Path) -> None:
    """Remove the journals of a deleted file. SQLite would apply them to a new file of that name."""
    if not path.exists():
        for ending in ("-wal", "-shm", "-journal"):
            Path(f"{path}{ending}").unlink(missing_ok=True)
