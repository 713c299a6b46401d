"""Make the errors that arise in reading a file speak of the user's own file."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...solvers.errors import DispersionError, InputError
from ..gdal_paths import temporary_folder

PYOGRIO_HINT = "; It might help"  # starts advice about drivers that a user cannot follow


@contextmanager
def as_input_errors(what: str) -> Iterator[None]:
    """Turn any error of a format's library into an InputError that names ``what`` was read."""
    try:
        yield
    except (DispersionError, MemoryError):
        raise
    except Exception as error:
        reason = str(error).partition(PYOGRIO_HINT)[0].rstrip(".")
        raise InputError(
            f"Cannot read {what}: {reason}.",
            "Open it in the program that made it, and save it as GeoPackage, CSV or Excel.",
        ) from error


@contextmanager
def scratch_folder(origin: Path) -> Iterator[Path]:
    """Yield a temporary folder for copies from ``origin``. Errors name ``origin`` in its place."""
    with temporary_folder() as folder:
        try:
            yield folder
        except InputError as error:
            cause = error.message.cause.replace(str(folder), str(origin))
            remedy = error.message.remedy.replace(str(folder), str(origin))
            raise type(error)(cause, remedy) from error.__cause__
