"""Put our layers into a GeoPackage without ever endangering what it holds.

The front writes into a draft: a copy of the file, less our earlier layers. Only a finished draft
takes the file's place, in one step. The file stays locked against other writers meanwhile, so that
none of their edits can be lost. Our layers are known by their name together with a mark in their
description, so that a user's own layer called "route" is never taken for one of them.
"""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from ...solvers.errors import OutputError
from . import qgis_styles, staging
from .staging import Inputs

PLAN_LAYERS = (
    "sites", "candidates", "route", "existing", "replacements", "sweep", "summary",
    "demand", "paths", "gaps", "tradeoff",
)  # fmt: skip
MARK = "Written by dispersion-gis"
VERSION = "1.2"  # of the GeoPackage standard: older GDAL warns of newer ones
PATIENCE = 2.0  # seconds to wait for another writer
FORGET = (  # a layer is also mentioned in these tables, where they exist
    "DELETE FROM gpkg_metadata_reference WHERE table_name = ?",
    "DELETE FROM gpkg_data_columns WHERE table_name = ?",
    "DELETE FROM gpkg_extensions WHERE table_name = ?",
    "DELETE FROM gpkg_geometry_columns WHERE table_name = ?",
    "DELETE FROM gpkg_ogr_contents WHERE table_name = ?",
    "DELETE FROM gpkg_contents WHERE table_name = ?",
    "DELETE FROM layer_styles WHERE f_table_name = ?",
)


def check(path: Path, layers: Iterable[str], *, overwrite: bool, inputs: Inputs) -> None:
    """Raise now what writing these layers would raise."""
    with _locked(path) as old:
        if old is not None:
            _to_replace(old, path, list(layers), overwrite, inputs)


def earlier_layers(path: Path) -> list[str]:
    """The layers of ours that a file holds."""
    with _locked(path) as old:
        return [] if old is None else _ours(old)


@contextmanager
def writing(
    path: Path, layers: Iterable[str], *, overwrite: bool, inputs: Inputs, in_use: bool = False
) -> Iterator[Path]:
    """Yield the draft, which may not exist yet, for the front to add the layers to.

    A file that is open elsewhere must keep its identity, so it is refilled in one transaction.
    """
    names = list(layers)
    with ExitStack() as stack:
        lock = stack.enter_context(ExitStack())
        old = lock.enter_context(_locked(path))
        draft = stack.enter_context(staging.draft_of(path))
        try:
            if old is not None:
                _copy_without(path, draft, _to_replace(old, path, names, overwrite, inputs))
                in_use = in_use or os.name == "nt" or _journal(old) == "wal"
            yield draft
            _finish(draft, names)
            if old is not None and in_use:
                lock.close()
                _refill(path, draft)
            else:
                _forget_journals(path)
                staging.move_into_place(draft, path)
        except sqlite3.Error as error:
            raise staging.failure(path, error) from None


@contextmanager
def _locked(path: Path) -> Iterator[sqlite3.Connection | None]:
    staging.check_place(path)
    if not path.exists() or not path.stat().st_size:
        yield None
        return
    with closing(_connect(path)) as connection:
        try:
            connection.execute("BEGIN IMMEDIATE")
            connection.execute("SELECT 1 FROM gpkg_contents")
        except sqlite3.Error as error:
            if "locked" in str(error):
                raise _is_locked(path) from None
            raise OutputError(
                f"{path} exists, but cannot be opened as a GeoPackage ({error}). It is left as it "
                "is: choose another name."
            ) from None
        yield connection


def _connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path, timeout=PATIENCE, isolation_level=None)


def _is_locked(path: Path) -> OutputError:
    return OutputError(
        f"{path} is locked by another program. Nothing was changed. Finish editing it there, or "
        "choose another name."
    )


def _journal(connection: sqlite3.Connection) -> str:
    return connection.execute("PRAGMA journal_mode").fetchone()[0]


def _tables(connection: sqlite3.Connection) -> set[str]:
    return {name.lower() for (name,) in connection.execute("SELECT name FROM sqlite_master")}


def _ours(connection: sqlite3.Connection) -> list[str]:
    marked = connection.execute(
        "SELECT table_name FROM gpkg_contents WHERE description = ?", [MARK]
    )
    return [name for (name,) in marked if name in (*PLAN_LAYERS, "located")]


def _to_replace(
    old: sqlite3.Connection, path: Path, names: list[str], overwrite: bool, inputs: Inputs
) -> list[str]:
    ours = _ours(old)
    stale = [name for name in ours if name in (PLAN_LAYERS if "sites" in names else names)]
    read = {layer.lower() for source, layer in inputs if staging.same_file(source, path)}
    foreign = _tables(old) - set(ours)
    for name in [*stale, *names]:
        if name in read:
            raise OutputError(
                f"The layer {name!r} of {path} is an input, and is never overwritten. Write to "
                "another file."
            )
        if name in foreign:
            raise OutputError(
                f"{path} has a layer {name!r} that this tool did not write, and that it never "
                "overwrites. Write to another file, or rename that layer."
            )
    if stale and not overwrite:
        raise OutputError(
            f"{path} already holds an earlier result ({', '.join(stale)}). Set overwrite "
            "(--overwrite) to replace it, or choose another name."
        )
    return stale


def _copy_without(path: Path, draft: Path, layers: list[str]) -> None:
    with closing(_connect(path)) as source, closing(_connect(draft)) as copy:
        source.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")
        present = _tables(copy)
        copy.execute("BEGIN")
        for layer in layers:  # every name in these statements is one of our constants
            copy.execute(f'DROP TABLE IF EXISTS "{layer}"')
            _drop_index(copy, f"rtree_{layer}_geom")
            for statement in FORGET:
                if statement.split()[2] in present:
                    copy.execute(statement, [layer])
        copy.execute("COMMIT")


def _drop_index(draft: sqlite3.Connection, name: str) -> None:
    """An SQLite without the rtree module cannot drop a spatial index, but can drop its parts."""
    try:
        draft.execute(f'DROP TABLE IF EXISTS "{name}"')
    except sqlite3.OperationalError as error:
        if "no such module" not in str(error):
            raise
        draft.execute("PRAGMA writable_schema = ON")
        draft.execute("DELETE FROM sqlite_master WHERE type = 'table' AND name = ?", [name])
        draft.execute("PRAGMA writable_schema = OFF")
        for part in ("node", "parent", "rowid"):
            draft.execute(f'DROP TABLE IF EXISTS "{name}_{part}"')


def _finish(draft: Path, layers: list[str]) -> None:
    with closing(_connect(draft)) as connection:
        connection.execute("PRAGMA journal_mode = DELETE")
        connection.execute("BEGIN")
        for layer in layers:
            marked = connection.execute(
                "UPDATE gpkg_contents SET description = ? WHERE table_name = ?", [MARK, layer]
            )
            if marked.rowcount != 1:
                raise sqlite3.DatabaseError(f"the layer {layer} is missing")
        kinds: Mapping[str, str] = dict(
            connection.execute("SELECT table_name, geometry_type_name FROM gpkg_geometry_columns")
        )
        for layer in layers:
            if layer in kinds and layer in qgis_styles.STYLED:
                qgis_styles.store(connection, layer, kinds[layer])
        connection.execute("COMMIT")


def _refill(path: Path, draft: Path) -> None:
    def give_up_if_busy(status: int, _remaining: int, _total: int) -> None:
        if status in (5, 6):  # SQLITE_BUSY and SQLITE_LOCKED, which Python would retry for ever
            raise _is_locked(path)

    with closing(_connect(draft)) as source, closing(_connect(path)) as target:
        source.backup(target, progress=give_up_if_busy)


def _forget_journals(path: Path) -> None:
    """SQLite would replay into the new file what a deleted one of that name left behind."""
    if not path.exists():
        for ending in ("-wal", "-shm", "-journal"):
            Path(f"{path}{ending}").unlink(missing_ok=True)
