"""Give GDAL a path that it can use, even if the real one has unusual characters.

pyogrio reads a path as a URL, and so cuts it at signs such as ``!`` or ``;``. For such a path, a
stand-in with a plain name is made in a temporary folder.
"""

from __future__ import annotations

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pyogrio.util import vsi_path

URL_MARKS = re.compile(r"[!;?\t\r\n]")


@contextmanager
def for_reading(path: Path) -> Iterator[Path]:
    """Yield the path, or a stand-in for it. Sidecar files, such as a .dbf, get stand-ins too."""
    path = path.absolute()
    if _is_passed_whole(path):
        yield path
        return
    sidecar_start = f"{path.stem.lower()}."
    with temporary_folder() as folder:
        for file in path.parent.iterdir():
            if file.name == path.name or file.name.lower().startswith(sidecar_start):
                _link_or_copy(file, folder / plain_name(file.name))
        yield folder / plain_name(path.name)


@contextmanager
def for_writing(draft: Path) -> Iterator[Path]:
    """Yield the path of the draft, or a stand-in that is copied to it once it is written."""
    if _is_passed_whole(draft):
        yield draft
        return
    with temporary_folder() as folder:
        stand_in = folder / draft.name
        if draft.exists():
            shutil.copyfile(draft, stand_in)
        yield stand_in
        shutil.copyfile(stand_in, draft)


def plain_name(name: str) -> str:
    """Return a file's name with an underscore for each sign that has a meaning in a URL."""
    return URL_MARKS.sub("_", name)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """Yield a new folder, and then remove as much of it as can be removed."""
    folder = tempfile.mkdtemp(prefix="dispersion-")
    try:
        yield Path(folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _is_passed_whole(path: Path) -> bool:
    """Return whether pyogrio hands this path to GDAL without cutting it."""
    return vsi_path(str(path)).endswith(str(path))


def _link_or_copy(real: Path, stand_in: Path) -> None:
    """Make the stand-in a link to a file or folder. Make it a copy if links do not work."""
    try:
        stand_in.symlink_to(real, target_is_directory=real.is_dir())
        stand_in.stat()  # fails if the link cannot be followed
    except OSError:  # Windows lets few users make links
        if real.is_dir():
            shutil.copytree(real, stand_in)
        else:
            shutil.copyfile(real, stand_in)
