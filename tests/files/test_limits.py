"""A file past a limit is refused before it is read, so that little memory is needed."""

import struct
import subprocess
import sys
import zipfile

import openpyxl
import pyogrio
import pytest

import dispersion_gis as dg

from ..made_up import RIVER, along, road, says

TOO_MANY = 20_000_001
COMMAND_WITH_LITTLE_MEMORY = """
import sys, dispersion_gis.api
from dispersion_gis.cli import main
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_DATA, (1_500_000_000,) * 2)
main()
"""


def refusal(path):
    """Return the error that the command gives for a file, with only 1.5 GB of memory on Linux."""
    line = [sys.executable, "-c", COMMAND_WITH_LITTLE_MEMORY, "locate", RIVER, path]
    done = subprocess.run(line, capture_output=True, encoding="utf-8", timeout=120)
    path.unlink()
    assert done.returncode == 2, done.stderr
    return done.stderr


@pytest.mark.parametrize(
    ("end", "encoding"), [("\r", "ascii"), ("\r\n", "ascii"), ("\r", "utf-16")]
)
def test_a_long_csv_whatever_ends_its_lines(tmp_path, end, encoding):
    text = "x,y" + f"{end}1,2" * TOO_MANY
    (tmp_path / "long.csv").write_bytes(text.encode(encoding))
    assert "20,000,000" in refusal(tmp_path / "long.csv")


def test_a_long_shapefile_is_not_read(tmp_path, monkeypatch):
    """Only the index is made long, because the count of rows is taken from there."""
    along([0]).to_file(tmp_path / "long.shp")
    (tmp_path / "long.dbf").unlink()
    with (tmp_path / "long.shx").open("rb+") as index:
        size = 100 + 8 * TOO_MANY  # the header, and then 8 bytes for each row
        index.seek(24)  # where the header gives the size, in words of 2 bytes
        index.write(struct.pack(">i", size // 2))
        index.truncate(size)
    monkeypatch.delattr(pyogrio, "read_arrow")
    with pytest.raises(dg.InputError, match="20,000,001 rows"):
        dg.locate(road(), tmp_path / "long.shp")


def test_a_long_kml_is_not_parsed_even_in_an_archive(tmp_path):
    archive = zipfile.ZipFile(tmp_path / "long.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("long.kml", "w") as file:
        for _ in range(21):
            file.write(b"<Placemark/>" * 1_000_000)
    assert "20,000,000" in refusal(tmp_path / "long.zip")


def test_an_opendocument_sheet_with_a_far_off_cell(tmp_path):
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    rows = (
        f"<table:table-row>{cell}</table:table-row>"
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/>'
        "</table:table-row>"
        f'<table:table-row><table:table-cell table:number-columns-repeated="16000"/>{cell}'
        "</table:table-row>"
    )
    with zipfile.ZipFile(tmp_path / "far.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<table:table table:name="a">{rows}</table:table>')
    assert "row 1,000,002 and column 16,001" in refusal(tmp_path / "far.ods")


def test_a_binary_sheet_with_a_far_off_cell(tmp_path):
    other = b"\x94\x01\x82\x01" + b"\x05" * 130  # a type and a size of two bytes each
    # These begin with the record's type, its size, and the index of the row or the column.
    row = struct.pack("<BBI13x", 0, 17, 999_999)
    cell = struct.pack("<BBIId", 5, 16, 15_999, 0, 1)
    with zipfile.ZipFile(tmp_path / "far.xlsb", "w") as book:
        book.writestr("xl/worksheets/sheet1.bin", other + row + cell)
    with pytest.raises(dg.InputError, match="row 1,000,000 and column 16,000"):
        dg.locate(road(), tmp_path / "far.xlsb")


def test_too_many_vertices_are_refused_before_they_are_copied(monkeypatch):
    monkeypatch.setattr("dispersion_gis.engine.assemble.linework.MOST_VERTICES", 1)
    route = road()
    places = along([0])
    monkeypatch.delattr("shapely.get_parts")
    with pytest.raises(dg.InputError, match="2 vertices"):
        dg.locate(route, places)


def test_a_far_off_cell_in_excel_is_mentioned(tmp_path):
    book = openpyxl.Workbook()
    for row in (["lon", "lat"], [11, 48], [11.1, 48]):
        book.active.append(row)
    book.active["XFD1048576"] = "stray"
    book.save(tmp_path / "far.xlsx")
    warnings = dg.select_sites(road(), tmp_path / "far.xlsx", 2).warnings
    assert says(warnings, "past column 2,000")


def test_too_many_attributes_are_refused_before_any_plan_is_made(tmp_path):
    header = ",".join(["lon", "lat", *(f"a{number}" for number in range(1899))])
    (tmp_path / "wide.csv").write_text(f"{header}\n" + "11,48\n" * 400_000 + '"never closed')
    with pytest.raises(dg.InputError, match="1,901 attributes"):
        dg.select_sites(road(), tmp_path / "wide.csv", 2)
