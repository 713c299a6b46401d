"""Write a file beside its place and move it there whole, so that no failure harms the old one."""

from __future__ import annotations

import os
import secrets
import shutil
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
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
    """WebDAV and sshfs drives give different files one id, so ``samefile`` alone proves nothing."""
    if not (one.exists() and other.exists()):
        return False
    one, other = one.resolve(), other.resolve()
    if one == other or not one.samefile(other):
        return one == other
    first, second = one.stat(), other.stat()
    if first.st_nlink > 1 and first.st_ino and first[:7] == second[:7]:  # hard links
        return first.st_mtime_ns == second.st_mtime_ns
    if len({unicodedata.normalize("NFC", path.name).casefold() for path in (one, other)}) > 1:
        return False
    for here, there in ((one, other), (other, one)):  # one folder under two names?
        with suppress(OSError), _workspace(here) as mark:
            return (there.parent / mark.name).exists()
    return first.st_size == second.st_size


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A name to write under. What is still there afterwards is removed."""
    try:
        with _workspace(path) as folder:
            yield folder / f"draft{path.suffix.lower()}"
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


@contextmanager
def _workspace(path: Path) -> Iterator[Path]:
    """Not from ``tempfile``. On Windows that retries almost for ever in an unwritable folder, and
    asks for an owner-only ACL, which the saved file would keep."""
    folder = path.resolve().parent / f".dispersion-draft-{secrets.token_hex(4)}"
    folder.mkdir()
    try:
        with suppress(OSError):  # private on Unix; this does not touch an ACL of Windows
            folder.chmod(folder.stat().st_mode & 0o7700)
        yield folder
    finally:
        # A virus scanner may hold the draft. That does not undo a save, nor explain a failure.
        shutil.rmtree(folder, ignore_errors=True)
