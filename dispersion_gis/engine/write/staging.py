"""Write a file beside its place and move it there whole, so that no failure harms the old one."""

from __future__ import annotations

import os
import secrets
import shutil
import stat
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...solvers.errors import OutputError

Inputs = Iterable[tuple[Path, str]]  # the files and layers that were read

WRITABLE_BY_ANYONE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
RIGHTS_OF_OTHERS = stat.S_IRWXG | stat.S_IRWXO
LONGEST_CAUSE = 200  # letters. GDAL's errors can be very long, and end with the reason


def check_place(path: Path) -> None:
    """Raise an error if a path cannot be written, before any work is done for it."""
    if not path.parent.is_dir():
        raise OutputError(f"Cannot write {path}: its folder does not exist.", "Create it first.")
    try:
        if path.exists() and not path.is_file():
            raise OutputError(f"Cannot write {path}: it is not a file.", "Give a file name.")
        if path.exists() and _is_read_only(path):
            raise OutputError(f"Cannot write {path}: it is read-only.", "Choose another name.")
        with _draft_folder(path):
            pass  # only a trial shows whether the folder can be written
    except OSError as error:
        cause = f"Cannot write {path}: {error.strerror}."
        raise OutputError(cause, "Choose another place.") from None


def check_file(path: Path, *, overwrite: bool, inputs: Inputs) -> None:
    """Raise an error if a file that is written as a whole may not be put at this path."""
    check_place(path)
    if any(same_file(path, source) for source, _ in inputs):
        raise OutputError(f"{path} is an input, and is never overwritten.", "Choose another name.")
    if has_content(path) and not overwrite:
        raise OutputError(f"{path} already exists.", "Set [[overwrite]] to replace it.")


def has_content(path: Path) -> bool:
    """Return whether a file exists and is not empty."""
    return path.exists() and path.stat().st_size > 0


def same_file(one: Path, other: Path) -> bool:
    """Return whether two paths lead to the same existing file.

    ``Path.samefile`` compares the ids of files. That is not enough, because WebDAV and sshfs
    drives give different files the same id.
    """
    if not (one.exists() and other.exists()):
        return False
    one = one.resolve()
    other = other.resolve()
    if one == other:
        return True
    if not one.samefile(other):
        return False

    one_status = one.stat()
    other_status = other.stat()
    if _look_like_hard_links(one_status, other_status):
        return one_status.st_mtime_ns == other_status.st_mtime_ns
    if _comparable_name(one) != _comparable_name(other):
        return False
    with suppress(OSError):
        return _share_a_folder(one, other)
    with suppress(OSError):
        return _share_a_folder(other, one)
    return one_status.st_size == other_status.st_size  # neither folder can be written


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to, beside ``path``. What is left there is then removed."""
    try:
        with _draft_folder(path) as folder:
            yield folder / f"draft{path.suffix.lower()}"
    except OSError as error:
        raise failure(path, error.strerror or error) from None


def move_into_place(draft: Path, path: Path) -> None:
    """Replace ``path`` with the draft in one step. An old file's permissions are kept."""
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    if path.exists():
        shutil.copymode(path, draft)
    draft.replace(path.resolve())


def write_bytes(path: Path, content: bytes) -> None:
    """Write a whole file. If that fails, an old file at this path stays as it was."""
    with draft_of(path) as draft:
        draft.write_bytes(content)
        move_into_place(draft, path)


def failure(path: Path, cause: object) -> OutputError:
    """Return the error for a write that failed after it had begun."""
    reason = str(cause)[-LONGEST_CAUSE:]
    return OutputError(
        f"Could not write {path} ({reason}). Nothing was changed.",
        "Check that the disk has room and that no other program holds the file, or choose "
        "another place.",
    )


def _is_read_only(path: Path) -> bool:
    """Return whether a file must not be written. Its permissions count even for the root user."""
    return not os.access(path, os.W_OK) or not path.stat().st_mode & WRITABLE_BY_ANYONE


def _look_like_hard_links(one: os.stat_result, other: os.stat_result) -> bool:
    """Return whether two files have several links, a real id, and the same owner and size."""
    # The first seven fields are the mode, id, device, link count, user, group and size.
    return one.st_nlink > 1 and one.st_ino != 0 and one[:7] == other[:7]


def _comparable_name(path: Path) -> str:
    """Return a file's name without the differences of case and accent coding that drives ignore."""
    return unicodedata.normalize("NFC", path.name).casefold()


def _share_a_folder(one: Path, other: Path) -> bool:
    """Return whether a folder that is made beside one file also appears beside the other."""
    with _draft_folder(one) as folder:
        return (other.parent / folder.name).exists()


@contextmanager
def _draft_folder(path: Path) -> Iterator[Path]:
    """Yield a new private folder beside ``path``, and remove it afterwards.

    ``tempfile`` is not used. On Windows it retries almost for ever in a folder that cannot be
    written. It also gives access to the owner alone, and the saved file would keep that.
    """
    folder = path.resolve().parent / f".dispersion-draft-{secrets.token_hex(4)}"
    folder.mkdir()
    try:
        with suppress(OSError):  # this does not change the access rights on Windows
            folder.chmod(stat.S_IMODE(folder.stat().st_mode) & ~RIGHTS_OF_OTHERS)
        yield folder
    finally:
        # A virus scanner may hold the draft open. The save is still good, so that is no error.
        shutil.rmtree(folder, ignore_errors=True)
