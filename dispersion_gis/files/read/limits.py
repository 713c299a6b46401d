"""Refuse a file that passes a size limit, before reading it has taken minutes or gigabytes."""

from __future__ import annotations

import re
from pathlib import Path
from typing import IO

from ...engine.read.layers import MOST_ROWS
from ...engine.write.field_names import check_attribute_count
from ...solvers.errors import InputError
from .file_options import ReadingRequest

MOST_BYTES = 8 * 10**9
MOST_CELLS = 25_000_000  # from A1 to a sheet's last cell, all of which calamine holds in memory
CHUNK = 2**22  # the bytes or letters that are read at a time

# GDAL must parse these formats in full to count their features. It is quicker to count a piece
# of text that every feature holds.
GEOJSON_MARKS = (b'"Feature"', b'"geometry"')
FEATURE_MARKS = {
    ".geojson": GEOJSON_MARKS,
    ".json": GEOJSON_MARKS,
    ".geojsonl": GEOJSON_MARKS,
    ".geojsons": GEOJSON_MARKS,
    ".kml": (b"<Placemark",),
    ".gpx": (b"<wpt",),
    ".gml": (b"featureMember>",),
}

XLSB_ROW_RECORD = 0
XLSB_CELL_RECORDS = range(2, 12)  # cells with content; type 1 is a blank cell
ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>")
ODS_REPEAT = re.compile(rb"number-(?:rows|columns)-repeated\s*=\s*[\"'](\d+)")


class SizeLimitError(InputError):
    """A file is too large to read."""


def check_bytes(size: int, path: Path) -> None:
    if size > MOST_BYTES:
        raise SizeLimitError(
            f"{path} passes the limit of 8 GB.", "Cut it to the area of the route."
        )


def check_rows(count: int, path: Path) -> None:
    """Refuse a file with too many rows."""
    if count > MOST_ROWS:
        raise SizeLimitError(
            f"{path} has more rows than the limit of {MOST_ROWS:,}.",
            "Cut it to the area of the route.",
        )


def check_attributes(count: int, request: ReadingRequest) -> None:
    """Refuse more attributes than can be written. Those of the route are never written."""
    if request.role != "route":
        check_attribute_count(count)


def check_lines(path: Path, encoding: str) -> None:
    """Refuse a text file with too many rows. The header and a blank line after a row are none."""
    if path.stat().st_size <= MOST_ROWS:  # a row takes at least one byte
        return
    rows = -1  # so that the header is not counted
    last_letter = "\n"
    # Python turns every kind of line ending into "\n" as it reads.
    with path.open(encoding=encoding, errors="replace") as file:
        while text := file.read(CHUNK):
            rows += text.count("\n") - text.count("\n\n")
            if last_letter == "\n" and text[0] == "\n":  # a blank line between two chunks
                rows -= 1
            last_letter = text[-1]
            check_rows(rows, path)
    if last_letter != "\n":  # the last row has no line ending
        check_rows(rows + 1, path)


def check_features(file: IO[bytes], size: int, name: Path) -> None:
    """Refuse a GeoJSON, KML, GPX or GML file that has too many features, without parsing it."""
    suffix = name.suffix.lower()
    marks = FEATURE_MARKS.get(suffix)
    if marks is None:
        return
    least_bytes_per_feature = sum(len(mark) for mark in marks)
    if size <= MOST_ROWS * least_bytes_per_feature:
        return
    marks_per_feature = 2 if suffix == ".gml" else 1  # its mark opens and closes the feature
    counts = dict.fromkeys(marks, 0)
    previous = b""
    while chunk := file.read(CHUNK):
        for mark in marks:
            # A mark may begin in the previous chunk, with all but its last byte at most.
            overlap = previous[-(len(mark) - 1) :]
            counts[mark] += (overlap + chunk).count(mark)
        check_rows(min(counts.values()) // marks_per_feature, name)
        previous = chunk


def check_ods_extent(content: bytes, path: Path) -> None:
    """Refuse an OpenDocument workbook in which a sheet spans too many cells.

    The file's size does not show that, because a few bytes can repeat a row or a cell a million
    times. ``content`` is the workbook's content.xml.
    """
    row = 0
    column = 0
    width = 0  # the last column so far that has content
    for tag in ODS_TAG.finditer(content):
        kind, attributes = tag.groups()
        repeat = ODS_REPEAT.search(attributes)
        times = int(repeat[1]) if repeat else 1
        if kind == b"table":
            row = 0
            width = 0
        elif kind == b"table-row":
            row += times
            column = 0
        else:
            column += times
            if b"value" in attributes or b"formula" in attributes:
                width = max(width, column)
                _check_extent(row, width, path)


def check_xlsb_extent(content: bytes, path: Path) -> None:
    """Refuse a sheet of a binary Excel workbook that spans too many cells.

    The sheet is a series of records. Each has a type, a size and a body. The body begins with the
    index of the row in a row's record, and with the index of the column in a cell's record.
    """
    position = 0
    row = 0
    width = 0  # the last column so far that has content
    while position < len(content):
        record_type, position = _variable_length_integer(content, position)
        body_size, position = _variable_length_integer(content, position)
        index = int.from_bytes(content[position : position + 4], "little")
        if record_type == XLSB_ROW_RECORD:
            row = index + 1
        elif record_type in XLSB_CELL_RECORDS:
            width = max(width, index + 1)
            _check_extent(row, width, path)
        position += body_size


def _variable_length_integer(content: bytes, start: int) -> tuple[int, int]:
    """Return the number that is stored at ``start``, and the position after it.

    It takes up to four bytes. Each gives seven bits, the lowest first. The eighth bit is set if
    another byte follows.
    """
    number = 0
    length = 0
    for byte in content[start : start + 4]:
        number |= (byte & 0x7F) << (7 * length)
        length += 1
        if byte < 0x80:
            break
    return number, start + length


def _check_extent(rows: int, columns: int, path: Path) -> None:
    """Refuse a sheet with too many cells."""
    if rows * columns > MOST_CELLS:
        raise SizeLimitError(
            f"A sheet of {path} reaches to row {rows:,} and column {columns:,}; the limit is "
            f"{MOST_CELLS:,} cells.",
            "Delete stray cells far from the table, or save it as CSV.",
        )
