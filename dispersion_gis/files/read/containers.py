"""List every layer of a file, whatever its format, and of the files inside an archive."""

from __future__ import annotations

import re
import shutil
import tempfile
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath

from ...engine.read import separators
from ...engine.read.layers import MOST_ROWS
from ...solvers.errors import DispersionError, InputError
from .. import gdal_paths
from . import delimited, gtfs, kml, limits, osm, vector, workbook
from .file_options import Request
from .layer_choice import TABLE, UNREAD, Layer
from .source import Source

ARCHIVES = (".zip", ".kmz")
PARQUET = (".parquet", ".geoparquet")
IN_PLACE = (  # GDAL reads these without unpacking them
    ".shp", ".gpkg", ".geojson", ".json", ".geojsonl", ".geojsons", ".fgb", ".gpx", ".tab", ".mif",
    ".gml", ".sqlite", ".dxf", ".topojson",
)  # fmt: skip
NO_DATA = re.compile(  # hidden files, papers, sidecars and pictures
    r"(^|/)(\.[^./]|__MACOSX|thumbs\.db|(read.?me|licen[cs]e|copyright)[^/.]*(\.txt)?$)"
    r"|\.(shx|dbf|prj|cpg|cst|qix|qpj|sb[nx]|xml|xsd|gfs|qm[ld]|qg[sz]|lyrx?|sld|dat|map|id|ind|mid"
    r"|png|jpe?g|gif|svg|tiff?|pdf|docx?|html?|md)$",
    re.IGNORECASE,
)
DEEPEST = 3  # archives within archives


class Contents(ExitStack):
    """The layers can be read until it is closed."""

    def __init__(self, request: Request) -> None:
        super().__init__()
        self._request = request

    def layers(self, path: Path, depth: int = 0) -> list[Layer]:
        request, suffix = self._request, path.suffix.lower()
        if path.is_dir():
            return self._of_folder(path)
        if suffix != ".gpkg":
            limits.check_bytes(path.stat().st_size, path)
        if suffix in workbook.SUFFIXES or (suffix in separators.SUFFIXES and workbook.is_one(path)):
            return workbook.layers(path, request)
        if path.name == "shapes.txt" and request.role == "route" and gtfs.is_shapes(path):
            return self._of_feed(path.parent)[1:]
        if suffix in separators.SUFFIXES:
            return [Layer((path.stem,), partial(delimited.read, path, request), TABLE)]
        if suffix in PARQUET:
            return [Layer((path.stem,), partial(vector.read_parquet, path, request))]
        if suffix in ARCHIVES:
            return self._of_archive(path, depth)
        with path.open("rb") as file:
            limits.check_features(file, path.stat().st_size, path)
        if suffix == ".kml":
            return kml.layers(path, self._folder(path), request)
        if osm.is_xml(path):
            return osm.layers(path, self._folder(path), request)
        plain = self.enter_context(gdal_paths.for_reading(path))
        return vector.layers(str(plain), request)

    def _of_feed(self, folder: Path) -> list[Layer]:
        names, scratch = [one.name for one in folder.iterdir()], self._folder(folder)
        return gtfs.layers(lambda name: (folder / name).open("rb"), names, scratch, self._request)

    def _of_folder(self, path: Path) -> list[Layer]:
        if gtfs.feeds([one.name for one in path.iterdir()]):
            return self._of_feed(path)
        found = vector.layers(str(self.enter_context(gdal_paths.for_reading(path))), self._request)
        read = {one.path[-1] for one in found}
        for one in sorted(path.iterdir()) if path.suffix.lower() != ".gdb" else ():
            if one.stem not in read and not NO_DATA.search(one.name):
                error = InputError(f"{one} is not read with its folder. Give its own path.")
                found.append(_unread((one.name,), error))
        return found

    def _of_archive(self, path: Path, depth: int) -> list[Layer]:
        archive, folder = self.enter_context(zipfile.ZipFile(path)), self._folder(path)
        members = [name for name in archive.namelist() if "__MACOSX" not in name]
        for name in members:
            size = archive.getinfo(name).file_size
            limits.check_bytes(size, path / name)
            if Path(name).suffix.lower() in limits.FEATURE_MARKS and size > MOST_ROWS:
                with archive.open(name) as file:
                    limits.check_features(file, size, Path(path.name, name))
        found: list[Layer] = []
        for feed in gtfs.feeds(members):
            own = [name[len(feed) :] for name in members if name.startswith(feed)]
            opened = partial(lambda feed, name: archive.open(feed + name), feed)
            layers = gtfs.layers(opened, own, self._folder(path), self._request)
            found += (one.inside(*PurePosixPath(feed).parts) for one in layers)
            members = [
                name for name in members if not re.fullmatch(rf"{re.escape(feed)}\w+\.txt", name)
            ]
        files = [re.sub(r"(?i)(?<=\.gdb)/.*", "", name) for name in members if name[-1] != "/"]
        files = [
            one for one in dict.fromkeys(files) if not NO_DATA.search(one) or _is_osm(archive, one)
        ]
        if not (files or found):
            held = ", ".join(members[:20]) or "nothing"
            raise InputError(f"{path} holds no map data or table, but {held}. Give another file.")
        stems = Counter(_plain(name).with_suffix("") for name in files)
        for name in files:
            member = _plain(name)
            stem = member.with_suffix("")
            parts = (stem if stems[stem] == 1 else member).parts
            try:
                with reported(f"{path}/{name}"):
                    layers = self._of_member(archive, path, name, folder, depth)
            except InputError as error:
                if "limit" in str(error):
                    raise
                found.append(_unread(member.parts, error))
                continue
            is_namesake = len(layers) == 1 and layers[0].path == (stem.name,)
            for one in layers:
                one.path = () if is_namesake else one.path
                found.append(one.inside(*parts))
        return found

    def _of_member(
        self, archive: zipfile.ZipFile, path: Path, name: str, folder: Path, depth: int
    ) -> list[Layer]:
        suffix = PurePosixPath(name).suffix.lower()
        if suffix in (*IN_PLACE, ".gdb"):
            return vector.layers(f"/vsizip/{{{path.resolve()}}}/{_plain(name)}", self._request)

        def unpacked() -> Path:
            return Path(archive.extract(name, folder))

        if suffix in separators.SUFFIXES:
            stem = PurePosixPath(name).stem
            return [Layer((stem,), lambda: self.layers(unpacked())[0].source, TABLE)]
        known = (*workbook.SUFFIXES, *PARQUET, *ARCHIVES, ".kml", ".osm", ".pbf", ".xml")
        if suffix not in known or depth >= DEEPEST:
            raise InputError(f"{path}/{name} is not read from an archive. Unpack it.")
        return self.layers(unpacked(), depth + 1)

    def _folder(self, origin: Path) -> Path:
        return self.enter_context(_scratch(origin))


@contextmanager
def reported(what: str) -> Iterator[None]:
    """Each format's library has errors of its own."""
    try:
        yield
    except (DispersionError, MemoryError):
        raise
    except Exception as error:
        cause = str(error).split("; It might help")[0].rstrip(".")
        raise InputError(
            f"Cannot read {what}: {cause}. Open it in the program that made it, and save it as "
            "GeoPackage, CSV or Excel."
        ) from error


@contextmanager
def _scratch(origin: Path) -> Iterator[Path]:
    """A folder to unpack into. Errors speak of the user's file instead."""
    folder = tempfile.mkdtemp(prefix="dispersion-")
    try:
        yield Path(folder)
    except InputError as error:
        error.args = (str(error).replace(folder, str(origin)),)
        raise
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _plain(member: str) -> PurePosixPath:
    """As GDAL calls it: without a leading dot, and without the backslashes of Windows."""
    return PurePosixPath(member.replace("\\", "/"))


def _is_osm(archive: zipfile.ZipFile, name: str) -> bool:
    if not name.lower().endswith(".xml"):
        return False
    with archive.open(name) as file:
        return b"<osm " in file.read(1000)


def _unread(path: tuple[str, ...], error: InputError) -> Layer:
    def read() -> Source:
        raise error

    return Layer(path, read, UNREAD, error=error)
