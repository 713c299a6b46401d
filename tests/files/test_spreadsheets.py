"""A spreadsheet as people save it gives what the clean file gives, or says why not."""

import csv
import datetime
import io

import openpyxl
import pandas as pd
import pytest

import dispersion_gis as dg

from ..made_up import UNDER_WINE, lines, says

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ROAD = lines([(-91.5, 48), (-91, 48.5)], crs=4326)
HEADER = ["name", "zip", "people", "lat", "lon"]
ROWS = [
    ["Köln, Süd", "01067", "1200", "48.0", "-91.5"],
    ["Besançon", "25000", "NA", "48.25", "-91.25"],
    ["NA", "00501", "35", "48.5", "-91.0"],
]


def text(header=HEADER, rows=ROWS, separator=",", newline="\n"):
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator=newline).writerows([header, *rows])
    return file.getvalue()


def with_positions(*positions):
    return [[*row[:3], *position] for row, position in zip(ROWS, positions)]


def load(tmp_path, content, name="sites.csv", **options):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return dg.locate(ROAD, tmp_path / name, **options)


def check_clean(frame):
    assert frame.iloc[:, 0].tolist() == ["Köln, Süd", "Besançon", "NA"]
    assert frame.iloc[:, 1].tolist() == ["01067", "25000", "00501"]
    assert frame.iloc[:, 2].tolist() == [1200, pd.NA, 35]
    assert frame.geometry.x.tolist() == pytest.approx([-91.5, -91.25, -91])
    assert frame.geometry.y.tolist() == pytest.approx([48, 48.25, 48.5])


COMMAS = with_positions(("48,0", "-91,5"), ("48,25", "-91,25"), ("48,5", "-91"))
DMS = with_positions(
    ("48°00'00\"N", "91°30'00\"W"), ("N 48 15", "W 91 15"), ("48:30:00", "−91° 0′ 0″")
)
WKT = with_positions(["POINT (-91.5 48)"], ["Point(-91.25 48.25)"], ["POINT Z (-91 48.5 3)"])
VARIANTS = {
    "clean": text(),
    **{
        name: text().encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    **{repr(mark): text(separator=mark) for mark in ";\t|"},
    **{repr(end): text(newline=end) for end in ("\r\n", "\r")},
    "one stray byte": text().encode().replace("ç".encode(), b"\xe7"),
    "decimal comma": text(rows=COMMAS, separator=";"),
    "quoted decimal comma": text(rows=COMMAS),
    "declared separator": "sep=;\n" + text(separator=";"),
    "titles": "Sites by lat, lon\nExported 2024,,,,\n\n" + text(),
    "blank rows": text().replace("\n", "\n\n,,,,\n"),
    "trailing separators": text().replace("\n", ",\n"),
    "header case": text(["Name", "ZIP", "People", " LATITUDE ", "Lng"]),
    "wordy header": text(["Name", "ZIP", "People", "Store Latitude (°N)", "gps_long"]),
    "x and y": text(["Name", "ZIP", "People", "Y", "X"]),
    "degrees, minutes, seconds": text(rows=DMS),
    "wkt": text([*HEADER[:3], "WKT"], WKT),
    "grouped thousands": text().replace("1200", '"1,200"'),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_csv_as_people_save_it(tmp_path, variant):
    check_clean(load(tmp_path, VARIANTS[variant]))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Łódź", "Plzeň Východ", "Győr"]),
        ("cp1251", ["Русе", "Видин", "Силистра"]),
        ("cp932", ["東京都渋谷区", "おおさか", "名古屋ステーション"]),
    ],
)
def test_a_code_page_is_given_or_is_guessed_with_a_message(tmp_path, encoding, names):
    content = text(rows=[[name, *row[1:]] for name, row in zip(names, ROWS)]).encode(encoding)
    assert says(load(tmp_path, content).attrs["warnings"], "does not say its encoding")
    told = load(tmp_path, content, encoding=encoding)
    assert (told.name.tolist(), told.attrs["warnings"]) == (names, [])


def test_eastings_need_a_crs_and_odd_headers_may_be_named(tmp_path):
    grid = load(tmp_path, text()).to_crs(32615)
    rows = with_positions(*((f"{p.y:,.3f}", f"{p.x:.3f}") for p in grid.geometry))
    content = text([*HEADER[:3], "Northing", "Easting"], rows)
    with pytest.raises(dg.InputError, match=r"no CRS.*\bcrs\b"):
        load(tmp_path, content)
    check_clean(load(tmp_path, content, crs="EPSG:32615").to_crs(4326))
    odd = text([*HEADER[:3], "up", "across"])
    check_clean(load(tmp_path, odd))
    check_clean(load(tmp_path, odd, x_field="across", y_field="up"))


def test_a_row_without_a_position_stays_with_its_reason(tmp_path):
    bad = [("", ""), ("tbd", "-91"), ("0", "0"), ("481", "-91"), ("48.1", "-91.4", "shifted")]
    rows = ROWS * 2 + [["x", "1", "2", *position] for position in bad]
    (tmp_path / "sites.csv").write_text(text(rows=rows), encoding="utf-8")
    plan = dg.select_sites(ROAD, tmp_path / "sites.csv", 2)
    assert [status.removeprefix("no position: ") for status in plan.candidates.status[6:]] == [
        "coordinates missing",
        "cannot read 'tbd'",
        "coordinates are 0,0",
        "coordinates out of range",
        "more cells than the header",
    ]
    assert says(plan.warnings, "No usable position for 5 candidates")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text().replace("Besançon", '"Besançon'), "Row 3.*quotation mark"),
        (text(rows=[]), "is empty"),
        (text(rows=[["a", "b", "c", "", ""]]), "No row.*usable position"),
        ("name,lat,lon\na,48,1,-91,4\n", "decimal commas"),
        ("", "is empty"),
        ("2024\n\n", "is empty"),
    ],
)
def test_what_cannot_be_read_is_explained(tmp_path, content, message):
    with pytest.raises(dg.InputError, match=message):
        load(tmp_path, content)


def test_excel_with_notes_titles_formats_and_dates(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Sites")
    for row in (["Our sites"], [], [*HEADER, "opened"]):
        sheet.append(row)
    for name, code, people, lat, lon in ROWS:
        people = int(people) if people.isdigit() else None
        sheet.append([name, int(code), people, float(lat), lon, datetime.datetime(2020, 1, 2)])
        sheet.cell(sheet.max_row, 2).number_format = "00000"
    book.save(tmp_path / "sites.xlsx")
    frame = dg.locate(ROAD, tmp_path / "sites.xlsx")
    check_clean(frame)
    assert frame.opened[0] == pd.Timestamp("2020-01-02")

    book.copy_worksheet(sheet).title = "Old"
    book.save(tmp_path / "sites.xlsx")
    with pytest.raises(dg.InputError, match="Sites, Old"):
        dg.locate(ROAD, tmp_path / "sites.xlsx")
    check_clean(dg.locate(ROAD, tmp_path / "sites.xlsx", layer="old"))


def test_a_plain_dataframe():
    table = pd.DataFrame(ROWS, columns=HEADER)
    assert dg.locate(ROAD, table).geometry.y.tolist() == [48, 48.25, 48.5]


@pytest.mark.skipif(UNDER_WINE, reason="calamine does not load under Wine 8")
def test_opendocument(tmp_path):
    import pyogrio

    table = pd.DataFrame(ROWS, columns=HEADER)
    pyogrio.write_dataframe(table, tmp_path / "sites.ods")
    check_clean(dg.locate(ROAD, tmp_path / "sites.ods"))
