"""List every layer of a file, whatever its format, and of the files in a folder or an archive."""

from __future__ import annotations

from contextlib import ExitStack
from functools import partial
from pathlib import Path, PurePosixPath
from zipfile import ZipFile

from ...engine.read import separators
from ...solvers.errors import InputError
from .. import gdal_paths
from . import archives, delimited, graphml, gtfs, kml, limits, osm, parquet, vector, workbook
from .file_layer import FileLayer, LayerKind
from .file_options import ReadingRequest
from .reading_errors import as_input_errors, scratch_folder
from .source import Source

ARCHIVES = (".zip", ".kmz")
READ_INSIDE_ARCHIVE = (  # GDAL reads these without unpacking them
    ".shp", ".gpkg", ".geojson", ".json", ".geojsonl", ".geojsons", ".fgb", ".gpx", ".tab", ".mif",
    ".gml", ".sqlite", ".dxf", ".topojson", ".gdb",
)  # fmt: skip
READ_AFTER_UNPACKING = (
    *workbook.SUFFIXES, *parquet.SUFFIXES, *ARCHIVES, graphml.SUFFIX, ".kml", ".osm", ".pbf",
)  # fmt: skip
MOST_NESTED_ARCHIVES = 3  # without a limit, an archive that holds itself would never end
MOST_MEMBERS_SHOWN = 20  # in an error


class Contents(ExitStack):
    """Lists layers, and keeps their archives and temporary copies until it is closed."""

    def __init__(self, request: ReadingRequest) -> None:
        super().__init__()
        self._request = request

    def layers(self, path: Path, depth: int = 0) -> list[FileLayer]:
        """Return the layers of a file or folder. ``depth`` counts the archives around it."""
        if path.is_dir():
            return self._of_folder(path)
        request = self._request
        suffix = path.suffix.lower()
        size = path.stat().st_size
        if suffix != ".gpkg":  # of a GeoPackage, only the chosen layer is read
            limits.check_bytes(size, path)

        if suffix in separators.SUFFIXES:
            return self._of_text_file(path)
        if suffix in workbook.SUFFIXES:
            return workbook.layers(path, request)
        if suffix in parquet.SUFFIXES:
            return [FileLayer((path.stem,), partial(parquet.read, path, request))]
        if suffix in ARCHIVES:
            return self._of_archive(path, depth)
        if suffix == graphml.SUFFIX:
            return graphml.layers(path, request)

        with path.open("rb") as file:
            limits.check_features(file, size, path)
        if suffix == ".kml":
            return kml.layers(path, self._scratch(path), request)
        with path.open("rb") as file:
            osm_format = osm.format_of(file)
        if osm_format is not None:
            usable_path = self.enter_context(gdal_paths.for_reading(path))
            return osm.layers(usable_path, osm_format, self._scratch(path), request)
        return self._listed_by_gdal(path)

    def _scratch(self, origin: Path) -> Path:
        """Return a new temporary folder for copies from ``origin``."""
        return self.enter_context(scratch_folder(origin))

    def _listed_by_gdal(self, path: Path) -> list[FileLayer]:
        usable_path = self.enter_context(gdal_paths.for_reading(path))
        return vector.layers(str(usable_path), self._request)

    def _of_text_file(self, path: Path) -> list[FileLayer]:
        """Return the layers of a file whose name ends like that of a CSV file."""
        if workbook.is_workbook(path):
            return workbook.layers(path, self._request)
        if self._request.role == "route" and gtfs.is_shapes_file(path):
            return [self._feed_in(path.parent).lines_layer()]
        read = partial(delimited.read, path, self._request)
        return [FileLayer((path.stem,), read, LayerKind.TABLE)]

    def _feed_in(self, folder: Path) -> gtfs.Feed:
        """Return the GTFS feed whose files are in this folder."""
        return gtfs.Feed(
            names=[file.name for file in folder.iterdir()],
            open_file=lambda name: (folder / name).open("rb"),
            scratch=self._scratch(folder),
            request=self._request,
        )

    def _of_folder(self, folder: Path) -> list[FileLayer]:
        """Return the layers of a GTFS feed, a file geodatabase or a folder of shapefiles.

        Data files that GDAL does not read with the folder are listed as unreadable.
        """
        files = sorted(folder.iterdir())
        if gtfs.feed_folders([file.name for file in files]):
            return self._feed_in(folder).layers()
        found = self._listed_by_gdal(folder)
        if folder.suffix.lower() == ".gdb":
            return found
        layer_names = {layer.path[-1] for layer in found}
        for file in files:
            if file.stem not in layer_names and not archives.NO_DATA.search(file.name):
                error = InputError(f"{file} is not read with its folder.", "Give its own path.")
                found.append(FileLayer.unreadable((file.name,), error))
        return found

    def _of_archive(self, path: Path, depth: int) -> list[FileLayer]:
        """Return the layers of every GTFS feed and every other data file in a zip archive."""
        archive = self.enter_context(ZipFile(path))
        members = archives.checked_members(archive, path)
        found: list[FileLayer] = []
        for folder in gtfs.feed_folders(members):
            found += self._of_feed_in_archive(archive, path, folder)
            members = [name for name in members if not gtfs.is_feed_file(name, folder)]

        files = archives.data_files(archive, members)
        if not files and not found:
            held = ", ".join(members[:MOST_MEMBERS_SHOWN]) or "nothing"
            raise InputError(
                f"{path} holds no map data or table, but {held}.", "Give another file."
            )
        scratch = self._scratch(path)
        for name, layer_path in archives.layer_paths(files).items():
            member = archives.member_path(name)
            try:
                with as_input_errors(f"{path}/{name}"):
                    layers = self._of_member(archive, path, name, scratch, depth)
            except limits.SizeLimitError:
                raise
            except InputError as error:
                found.append(FileLayer.unreadable(member.parts, error))
                continue
            if len(layers) == 1 and layers[0].path == (member.stem,):
                layers[0].path = ()  # so that it is called "towns", and not "towns/towns"
            found += [layer.inside(*layer_path) for layer in layers]
        return found

    def _of_feed_in_archive(self, archive: ZipFile, path: Path, folder: str) -> list[FileLayer]:
        """Return the layers of the GTFS feed in this folder of the archive at ``path``."""
        inside = [name for name in archive.namelist() if name.startswith(folder)]
        feed = gtfs.Feed(
            names=[name.removeprefix(folder) for name in inside],
            open_file=lambda name: archive.open(folder + name),
            scratch=self._scratch(path),
            request=self._request,
        )
        return [layer.inside(*PurePosixPath(folder).parts) for layer in feed.layers()]

    def _of_member(
        self, archive: ZipFile, path: Path, name: str, scratch: Path, depth: int
    ) -> list[FileLayer]:
        """Return the layers of one file in the archive at ``path``. Some must be unpacked."""
        member = PurePosixPath(name)
        suffix = member.suffix.lower()
        is_osm = archives.is_osm(archive, name)
        if suffix in READ_INSIDE_ARCHIVE and not is_osm:
            dataset = f"/vsizip/{{{path.resolve()}}}/{archives.member_path(name)}"
            return vector.layers(dataset, self._request)

        def read_table() -> Source:
            unpacked = Path(archive.extract(name, scratch))
            return self.layers(unpacked)[0].source

        if suffix in separators.SUFFIXES:  # one layer, so it is unpacked only if it is read
            return [FileLayer((member.stem,), read_table, LayerKind.TABLE)]
        is_readable = is_osm or suffix in READ_AFTER_UNPACKING
        if not is_readable or depth >= MOST_NESTED_ARCHIVES:
            raise InputError(f"{path}/{name} is not read from an archive.", "Unpack it.")
        return self.layers(Path(archive.extract(name, scratch)), depth + 1)
