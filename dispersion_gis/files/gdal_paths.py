"""Paths that reach GDAL unharmed. pyogrio reads a path as a URL, and cuts it at ``!`` or ``;``."""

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
    """The path, or a stand-in with a plain name, beside stand-ins for its sidecar files."""
    path = path.absolute()
    if _survives(path):
        yield path
        return
    with _plain_folder() as folder:
        for one in path.parent.iterdir():
            if one.name == path.name or one.name.lower().startswith(f"{path.stem.lower()}."):
                _link(one, folder / URL_MARKS.sub("_", one.name))
        yield folder / URL_MARKS.sub("_", path.name)


@contextmanager
def for_writing(draft: Path) -> Iterator[Path]:
    """The draft, or a stand-in that becomes the draft once it is written."""
    if _survives(draft):
        yield draft
        return
    with _plain_folder() as folder:
        stand_in = folder / draft.name
        if draft.exists():
            shutil.copyfile(draft, stand_in)
        yield stand_in
        shutil.copyfile(stand_in, draft)


def _survives(path: Path) -> bool:
    return vsi_path(str(path)).endswith(str(path))


@contextmanager
def _plain_folder() -> Iterator[Path]:
    folder = tempfile.mkdtemp(prefix="dispersion-")
    try:
        yield Path(folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _link(real: Path, stand_in: Path) -> None:
    try:
        stand_in.symlink_to(real, real.is_dir())
        stand_in.stat()
    except OSError:  # Windows lets few users make links
        if real.is_dir():
            shutil.copytree(real, stand_in)
        else:
            shutil.copyfile(real, stand_in)
