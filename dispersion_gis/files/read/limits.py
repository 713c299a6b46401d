"""Refuse a file that passes a size limit, before reading it has cost minutes or gigabytes."""

from __future__ import annotations

import re
from pathlib import Path
from typing import IO

from ...engine.read.layers import MOST_ROWS
from ...engine.write.field_names import check_attribute_count
from ...solvers.errors import InputError
from .file_options import Request

MOST_BYTES = 8 * 10**9
MOST_CELLS = 25_000_000  # from A1 to a sheet's last cell, all of which calamine holds in memory
CHUNK = 2**22
GEOJSON = (b'"Feature"', b'"geometry"')
FEATURE_MARKS = {  # what every feature holds, in formats that GDAL must parse in order to count
    **dict.fromkeys((".geojson", ".json", ".geojsonl", ".geojsons"), GEOJSON),
    ".kml": (b"<Placemark",),
    ".gpx": (b"<wpt",),
    ".gml": (b"featureMember>",),
}
XLSB_ROW, XLSB_CELLS = 0, range(2, 12)  # types of record; a blank cell is 1
ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>")
ODS_REPEAT = re.compile(rb"number-(?:rows|columns)-repeated\s*=\s*[\"'](\d+)")


def check_bytes(size: int, path: Path) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{path} passes the limit of 8 GB. Cut it to the area of the route.")


def check_attributes(count: int, request: Request) -> None:
    """The route's attributes are never written, so it may have any number."""
    if request.role != "route":
        check_attribute_count(count)


def check_lines(path: Path, encoding: str) -> None:
    """Whichever way the lines end. The header and a blank line after a row are not counted."""
    if path.stat().st_size <= MOST_ROWS:
        return
    rows, last = -1, "\n"
    with path.open(encoding=encoding, errors="replace") as file:
        while rows <= MOST_ROWS and (text := file.read(CHUNK)):
            rows += text.count("\n") - text.count("\n\n") - (last == text[0] == "\n")
            last = text[-1]
    if rows + (last != "\n") > MOST_ROWS:
        raise _too_many_rows(path)


def check_features(file: IO[bytes], size: int, name: Path) -> None:
    marks = FEATURE_MARKS.get(name.suffix.lower())
    if marks is None or size <= MOST_ROWS * sum(map(len, marks)):
        return
    most = MOST_ROWS * (2 if name.suffix.lower() == ".gml" else 1)  # its tag opens and closes
    counts, tail = dict.fromkeys(marks, 0), b""
    while chunk := file.read(CHUNK):
        for mark in marks:
            counts[mark] += (tail[1 - len(mark) :] + chunk).count(mark)
        if min(counts.values()) > most:
            raise _too_many_rows(name)
        tail = chunk[-20:]


def check_ods_extent(content: bytes, path: Path) -> None:
    """A few bytes of OpenDocument can repeat a row or a cell a million times."""
    rows = column = width = 0
    for tag in ODS_TAG.finditer(content):
        kind, attributes = tag.groups()
        repeat = ODS_REPEAT.search(attributes)
        times = int(repeat[1]) if repeat else 1
        if kind == b"table":
            rows = width = 0
        elif kind == b"table-row":
            rows, column = rows + times, 0
        else:
            column += times
            if b"value" in attributes or b"formula" in attributes:
                width = max(width, column)
                _check_extent(rows, width, path)


def check_xlsb_extent(content: bytes, path: Path) -> None:
    """A sheet is a run of records, each a type, a size and a body. A row's body begins with its
    number, and a cell's with its column."""
    at = row = width = 0
    while at < len(content):
        kind, at = _seven_bit_number(content, at)
        size, at = _seven_bit_number(content, at)
        number = int.from_bytes(content[at : at + 4], "little") + 1
        if kind == XLSB_ROW:
            row = number
        elif kind in XLSB_CELLS:
            width = max(width, number)
            _check_extent(row, width, path)
        at += size


def _seven_bit_number(content: bytes, start: int) -> tuple[int, int]:
    number = place = 0
    for place, byte in enumerate(content[start : start + 4]):
        number |= (byte & 127) << 7 * place
        if byte < 128:
            break
    return number, start + place + 1


def _check_extent(rows: int, columns: int, path: Path) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"A sheet of {path} reaches to row {rows:,} and column {columns:,}; the limit is "
            f"{MOST_CELLS:,} cells. Delete stray cells far from the table, or save it as CSV."
        )


def _too_many_rows(path: Path) -> InputError:
    return InputError(
        f"{path} has more rows than the limit of {MOST_ROWS:,}. Cut it to the area of the route."
    )
