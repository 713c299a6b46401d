"""Write a file beside its place and move it there whole, so that no failure harms the old one."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...solvers.errors import OutputError

Inputs = Iterable[tuple[Path, str]]  # the files and layers that were read


def check_place(path: Path) -> None:
    """Refuse a path that cannot be written, before any work is done for it."""
    if not path.parent.is_dir():
        raise OutputError(f"Cannot write {path}: its folder does not exist. Create it first.")
    try:
        if path.exists() and not path.is_file():
            raise OutputError(f"Cannot write {path}: it is not a file. Give a file name.")
        if path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
            raise OutputError(f"Cannot write {path}: it is read-only. Choose another name.")
        with _workspace(path):
            pass
    except OSError as error:
        raise OutputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None


def check_file(path: Path, *, overwrite: bool, inputs: Inputs) -> None:
    """For a file that is replaced as a whole."""
    check_place(path)
    if any(same_file(path, source) for source, _ in inputs):
        raise OutputError(f"{path} is an input, and is never overwritten. Choose another name.")
    if path.exists() and path.stat().st_size and not overwrite:
        raise OutputError(f"{path} already exists. Set overwrite (--overwrite) to replace it.")


def same_file(one: Path, other: Path) -> bool:
    return one.exists() and other.exists() and one.samefile(other)


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A name to write under. What is still there afterwards is removed."""
    try:
        with _workspace(path) as folder:
            yield Path(folder) / f"draft{path.suffix.lower()}"
    except OSError as error:
        raise failure(path, error.strerror or error) from None


def move_into_place(draft: Path, path: Path) -> None:
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    if path.exists():
        shutil.copymode(path, draft)
    draft.replace(path.resolve())


def write_bytes(path: Path, content: bytes) -> None:
    with draft_of(path) as draft:
        draft.write_bytes(content)
        move_into_place(draft, path)


def failure(path: Path, cause: object) -> OutputError:
    return OutputError(
        f"Could not write {path} ({str(cause)[-200:]}). Nothing was changed. Check that the disk "
        "has room and that no other program holds the file, or choose another place."
    )


def _workspace(path: Path) -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix=".dispersion-draft-", dir=path.resolve().parent)
