"""List and read the layers of a raw OpenStreetMap file: XML, PBF, or the JSON of Overpass."""

from __future__ import annotations

import json
import re
from enum import Enum
from functools import partial
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import ParseError

import pyogrio
import shapely

from ...engine.read.osm_roads import ROAD, WAYS_LAYER, line_kinds
from ...engine.read.osm_scan import damaged_file_error, scan_osm
from ...engine.read.osm_tags import OsmTags
from ...engine.read.osm_ways import NODES_LAYER, OsmWays, check_lines_remain
from ...solvers.errors import InputError
from ...solvers.messages import Message
from . import limits, osm_xml, overpass_json, vector
from .file_layer import AREAS, LINES, FileLayer
from .file_options import ReadingRequest
from .source import Source

START_BYTES = 4000  # within which the format is recognised
MOST_SORTED_BYTES = 300_000_000  # larger files are extracts, which come sorted
BEFORE_TEXT = b"\xef\xbb\xbf\xff\xfe \r\n\t"  # byte order marks and white space

PBF_START = re.compile(rb"\0\0..\n\tOSMHeader", re.DOTALL)
XML_ROOT = re.compile(rb"<osm[\s>]")
JSON_ELEMENTS = re.compile(rb'"elements"\s*:\s*\[')
JSON_FEATURES = re.compile(rb'"(features|properties|objects)"\s*:')  # as other formats have
IGNORED_TAGS = re.compile(rb"^ignore=.*$", re.MULTILINE)  # a line of GDAL's settings


class OsmFormat(Enum):
    XML = "XML"
    PBF = "PBF"
    JSON = "JSON"


def format_of(file: IO[bytes]) -> OsmFormat | None:
    """Return in which format a file holds OpenStreetMap data, or None if it holds none.

    The name says nothing, because Overpass calls its answer "interpreter".
    """
    start = file.read(START_BYTES)
    if PBF_START.match(start):
        return OsmFormat.PBF
    # Windows PowerShell saves text as UTF-16, which has a zero beside each of these letters.
    text = start.replace(b"\0", b"").lstrip(BEFORE_TEXT)
    if text.startswith(b"<") and XML_ROOT.search(text):
        return OsmFormat.XML
    elements = JSON_ELEMENTS.search(text)
    if text.startswith(b"{") and elements and not JSON_FEATURES.search(text[: elements.start()]):
        return OsmFormat.JSON
    return None


def layers(
    path: Path, osm_format: OsmFormat, scratch: Path, request: ReadingRequest
) -> list[FileLayer]:
    """Return the layers that GDAL finds in the file, or in a sorted copy of it in ``scratch``."""
    is_small = path.stat().st_size <= MOST_SORTED_BYTES
    if osm_format is OsmFormat.JSON and not is_small:
        raise limits.SizeLimitError(
            f"{path.name} passes the limit of 300 MB for Overpass JSON.",
            "Ask for a smaller area, or use an extract that ends in .osm.pbf.",
        )
    settings = _settings_for_all_tags(scratch)
    if osm_format is OsmFormat.PBF or not is_small:
        return _OsmDataset(path, path.name, [], request, **settings).layers()

    copy = scratch / "ordered.osm"
    reader = overpass_json if osm_format is OsmFormat.JSON else osm_xml
    try:
        remarks = osm_xml.write_sorted(reader.elements_in(path), copy)
    except (ParseError, json.JSONDecodeError, UnicodeDecodeError) as error:
        raise damaged_file_error(path.name, error) from error
    except KeyError as key:
        raise damaged_file_error(path.name, ValueError(f"an element lacks {key}")) from key
    warnings = [_remark_warning(remark, path.name) for remark in remarks]
    settings["USE_CUSTOM_INDEXING"] = "NO"
    return _OsmDataset(copy, path.name, warnings, request, **settings).layers()


def _settings_for_all_tags(scratch: Path) -> dict[str, str]:
    """Return the options with which GDAL also reads the tags that it usually drops, such as ele."""
    usual = Path(pyogrio.get_gdal_data_path() or "", "osmconf.ini")
    if not usual.is_file():
        return {}
    changed = scratch / usual.name
    changed.write_bytes(IGNORED_TAGS.sub(b"", usual.read_bytes()))
    return {"CONFIG_FILE": str(changed)}


def _remark_warning(remark: str, name: str) -> Message:
    """Return the warning for a remark of the server. It makes one if it gave up on a query."""
    return Message.warning(
        "osm_remark",
        f"The server noted in {name}: {remark.rstrip('.')}.",
        "If the answer is incomplete, ask again for a smaller area or with a longer timeout.",
    )


class _OsmDataset:
    """A file that GDAL can read. ``name`` is what messages call it."""

    def __init__(
        self,
        path: Path,
        name: str,
        remarks: list[Message],
        request: ReadingRequest,
        **open_options: str,
    ) -> None:
        self._path = path
        self._name = name
        self._remarks = remarks
        self._request = request
        self._open_options = open_options
        with path.open("rb") as file:  # this also finds the damage that GDAL passes over
            self._ways = OsmWays(scan_osm(file.read, name), name)

    def layers(self) -> list[FileLayer]:
        """Return its layers. The ways are preferred to relations if any way is a road."""
        found = vector.layers(str(self._path), self._request, (), **self._open_options)
        for layer in found:
            layer.read = partial(self._read, layer.path[-1])
            if layer.path == (WAYS_LAYER,):
                layer.is_preferred = partial(_has_roads, layer)
        self._explain_if_empty(found)
        return found

    def _read(self, layer: str) -> Source:
        """Read one layer. Lines are cut where the file lacks their nodes."""
        source = vector.read_layer(str(self._path), layer, self._request, **self._open_options)
        source.is_osm = True
        source.notes += self._remarks
        if layer == NODES_LAYER:
            return source
        source.notes += self._ways.warnings()
        if self._request.role == "route":
            geometry = source.frame.geometry.array.copy()
            for row, lines in self._ways.replacements(layer, source.columns, source.values).items():
                geometry[row] = shapely.MultiLineString(lines) if lines else None
            source.frame = source.frame.set_geometry(geometry)
        return source

    def _explain_if_empty(self, found: list[FileLayer]) -> None:
        """Raise an error if the file holds nothing to use, and itself shows why."""
        warnings = self._ways.warnings()
        if not warnings and not self._remarks:
            return
        dimensions = set().union(*(layer.dimensions for layer in found))
        is_route = self._request.role == "route"
        if dimensions & {LINES, AREAS} or (dimensions and not is_route):
            return
        if self._remarks:
            remark = self._remarks[0]
            cause = f"{self._name} holds nothing for {self._request.noun}. {remark.cause}"
            raise InputError(cause, remark.remedy)
        if is_route:
            check_lines_remain(warnings, has_lines=False)


def _has_roads(ways: FileLayer) -> bool:
    source = ways.source
    return ROAD in line_kinds(OsmTags(source.columns, source.values))
