"""Find the files in a zip archive that may hold map data or a table."""

from __future__ import annotations

import re
from collections import Counter
from pathlib import Path, PurePosixPath
from zipfile import ZipFile

from ...engine.read.layers import MOST_ROWS
from . import limits, osm

NO_DATA = re.compile(  # hidden files, documents, sidecar files and pictures
    r"(^|/)(\.[^./]|__MACOSX|thumbs\.db|(read.?me|licen[cs]e|copyright)[^/.]*(\.txt)?$)"
    r"|\.(shx|dbf|prj|cpg|cst|qix|qpj|sb[nx]|xml|xsd|gfs|qm[ld]|qg[sz]|lyrx?|sld|dat|map|id|ind|mid"
    r"|png|jpe?g|gif|svg|tiff?|pdf|docx?|html?|md)$",
    re.IGNORECASE,
)
INSIDE_GEODATABASE = re.compile(r"(?<=\.gdb)/.*", re.IGNORECASE)


def checked_members(archive: ZipFile, path: Path) -> list[str]:
    """Return the names in the archive at ``path``, and refuse it if a member is too large."""
    members = [name for name in archive.namelist() if "__MACOSX" not in name]
    for name in members:
        size = archive.getinfo(name).file_size
        limits.check_bytes(size, path / name)
        if Path(name).suffix.lower() in limits.FEATURE_MARKS and size > MOST_ROWS:
            with archive.open(name) as file:
                limits.check_features(file, size, Path(path.name, name))
    return members


def data_files(archive: ZipFile, members: list[str]) -> list[str]:
    """Return the members that may hold data. The folder of a file geodatabase counts as one."""
    files = [INSIDE_GEODATABASE.sub("", name) for name in members if not name.endswith("/")]
    distinct = dict.fromkeys(files)
    return [name for name in distinct if not NO_DATA.search(name) or _is_osm_xml(archive, name)]


def layer_paths(files: list[str]) -> dict[str, tuple[str, ...]]:
    """Return the path under which each file's layers are listed.

    The file's ending is left out, unless that would give two files the same path.
    """
    files_per_stem = Counter(member_path(name).with_suffix("") for name in files)
    paths = {}
    for name in files:
        with_ending = member_path(name)
        stem = with_ending.with_suffix("")
        paths[name] = stem.parts if files_per_stem[stem] == 1 else with_ending.parts
    return paths


def member_path(name: str) -> PurePosixPath:
    """Return a member's path as GDAL writes it: without a leading "./" or any backslash."""
    return PurePosixPath(name.replace("\\", "/"))


def is_osm(archive: ZipFile, name: str) -> bool:
    """Return whether a member holds OpenStreetMap data, whatever it is called."""
    if name not in archive.NameToInfo:  # the folder of a file geodatabase
        return False
    with archive.open(name) as file:
        return osm.format_of(file) is not None


def _is_osm_xml(archive: ZipFile, name: str) -> bool:
    """Return whether a member is an .xml file with OpenStreetMap data. Most are only metadata."""
    return name.lower().endswith(".xml") and is_osm(archive, name)
