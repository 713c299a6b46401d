"""Writing a plan loses nothing that the file held, and none of the user's attributes."""

import datetime
import decimal
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest

import dispersion_gis as dg

from ..made_up import RIVER, TOWNS, along, check_with_gdal, road, says

PLOTS = along([0, 3000, 5000, 9000], name=list("abcd"))
LAYERS = {"sites", "candidates", "route", "replacements", "summary", "layer_styles"}


def layers(path):
    return set(gpd.list_layers(path).name)


def query(path, sql):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(sql).fetchall()


@pytest.fixture
def plan():
    return dg.select_sites(road(), PLOTS, 3)


@pytest.fixture
def project(tmp_path):
    """A user's GeoPackage with a layer of their own and an earlier plan."""
    path = tmp_path / "project.gpkg"
    PLOTS.to_file(path, layer="mine", VERSION="1.2")
    dg.select_sites(road(), PLOTS, 2, existing=along([7000])).to_file(path)
    return path


@pytest.mark.parametrize("c", [1, 2, 3])
def test_costs_in_the_file_follow_from_its_chainages(tmp_path, c):
    dg.select_sites(RIVER, TOWNS, 9, c).to_file(tmp_path / "plan.gpkg")
    assert layers(tmp_path / "plan.gpkg") == LAYERS
    sites = gpd.read_file(tmp_path / "plan.gpkg", layer="sites")
    chainages = sites.chainage_m.to_numpy()
    distances = np.sort(abs(np.subtract.outer(chainages, chainages)), axis=1)
    to_nearest = distances[:, 1 : c + 1]  # column 0 is each site's distance to itself
    assert sites.cost_m.tolist() == pytest.approx(to_nearest.sum(axis=1), abs=1e-6)
    summary = gpd.read_file(tmp_path / "plan.gpkg", layer="summary").iloc[0]
    assert summary.objective_m == sites.cost_m.min()
    assert summary.c == c
    assert summary.format_version == 1
    assert json.loads(summary.parameters)["candidates"] == "towns.csv"
    check_with_gdal(tmp_path / "plan.gpkg")


def test_overwrite_replaces_ours_and_keeps_theirs(project, plan):
    before = project.read_bytes()
    with pytest.raises(dg.OutputError, match=r"[Ss]et overwrite"):
        plan.to_file(project)
    assert project.read_bytes() == before
    plan.to_file(project, overwrite=True)
    assert layers(project) == LAYERS | {"mine"}
    assert len(gpd.read_file(project, layer="sites")) == 3
    assert gpd.read_file(project, layer="mine").name.tolist() == list("abcd")
    styled = query(project, "SELECT f_table_name FROM layer_styles ORDER BY 1")
    assert styled == [("candidates",), ("replacements",), ("route",), ("sites",)]
    assert [path.name for path in project.parent.iterdir()] == [project.name]
    check_with_gdal(project)


def test_a_layer_that_we_did_not_write_is_never_replaced(tmp_path, plan):
    road().to_file(tmp_path / "own.gpkg", layer="Route")
    with pytest.raises(dg.OutputError, match="did not write"):
        plan.to_file(tmp_path / "own.gpkg", overwrite=True)
    PLOTS.to_file(tmp_path / "stores.gpkg", layer="existing")
    plan.to_file(tmp_path / "stores.gpkg", overwrite=True)
    assert "existing" in layers(tmp_path / "stores.gpkg")


def test_an_input_is_never_overwritten(project, tmp_path):
    fed_back = dg.select_sites(road(), project, 2, layer="candidates")
    with pytest.raises(dg.OutputError, match="is an input"):
        fed_back.to_file(project, overwrite=True)
    assert says(fed_back.warnings, "renamed", "chainage_m → chainage_m_in", "status → status_in")
    dg.select_sites(road(), project, 2, layer="mine").to_file(project, overwrite=True)
    towns = tmp_path / "towns.csv"
    towns.write_bytes(TOWNS.read_bytes())
    with pytest.raises(dg.OutputError, match="is an input"):
        dg.select_sites(RIVER, towns, 2).to_file(towns, overwrite=True)


def test_a_file_that_is_no_geopackage_is_left_alone(tmp_path, plan):
    (tmp_path / "notes.gpkg").write_text("my notes " * 50)
    with pytest.raises(dg.OutputError, match="cannot be opened as a GeoPackage"):
        plan.to_file(tmp_path / "notes.gpkg", overwrite=True)


def test_a_locked_file_stays_whole(project, plan):
    with closing(sqlite3.connect(project)) as editor:
        editor.execute("BEGIN IMMEDIATE")
        with pytest.raises(dg.OutputError, match="locked"):
            plan.to_file(project, overwrite=True)
    assert len(gpd.read_file(project, layer="sites")) == 2


def test_a_program_that_has_the_file_open_keeps_its_edits_and_sees_the_plan(project, plan):
    with closing(sqlite3.connect(project, isolation_level=None)) as viewer:
        viewer.execute("PRAGMA journal_mode = WAL")
        viewer.execute("CREATE TABLE notes AS SELECT 'kept' AS note")
        plan.to_file(project, overwrite=True)
        assert viewer.execute("SELECT count(*), note FROM sites, notes").fetchall() == [(3, "kept")]
    assert query(project, "PRAGMA integrity_check") == [("ok",)]


def write_in_another_process(path, fault):
    """Save a plan in a process that first runs the code ``fault``. Return the finished process."""
    script = f"""
import os, signal, sys, pyogrio, dispersion_gis as dg
plan = dg.select_sites(*sys.argv[2:], 5)
{fault}
plan.to_file(sys.argv[1], overwrite=True)
"""
    line = [sys.executable, "-c", script, path, RIVER, TOWNS]
    return subprocess.run(line, capture_output=True, text=True)


KILL_AFTER_FIRST_LAYER = """
write = pyogrio.write_dataframe
def write_and_die(*arguments, **keywords):
    write(*arguments, **keywords)
    os.kill(os.getpid(), 9)
pyogrio.write_dataframe = write_and_die
"""


def test_a_kill_in_mid_write_leaves_the_old_file_whole(project, plan):
    before = project.read_bytes()
    done = write_in_another_process(project, KILL_AFTER_FIRST_LAYER)
    assert done.returncode in (-9, 9)  # on Unix, and on Windows
    assert project.read_bytes() == before
    plan.to_file(project, overwrite=True)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on file size to set")
@pytest.mark.parametrize("room", [0.5, 1.1])
def test_a_full_disk_leaves_the_old_file_whole(project, room):
    before = project.read_bytes()
    size = int(room * len(before))
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))"
    last_line = write_in_another_process(project, limit).stderr.splitlines()[-1]
    assert "OutputError" in last_line
    assert "Nothing was changed" in last_line
    assert project.read_bytes() == before
    assert [path.name for path in project.parent.iterdir()] == [project.name]


def test_awkward_attributes_all_arrive(tmp_path):
    moment = datetime.datetime(2024, 5, 6, 7, 8, 9)
    columns = {
        "fid": [7, 7],
        "geom": ["x", "y"],
        "Name": ["A", "B"],
        "name": ["a", "b"],
        "cost_m": [1, 2],
        "tags": [["p", "q"], None],
        "nested": [{"k": {"n": 1}}, {}],
        "array": [np.arange(2), None],
        "day": [moment.date(), None],
        "stamp": [moment, pd.NaT],
        "count": pd.array([2**60 + 1, None]),
        "zoned": pd.to_datetime([moment, moment]).tz_localize("Europe/Vienna"),
        "mixed": [1, "two"],
        "kind": pd.Categorical(["u", None]),
        "price": [decimal.Decimal("1.10"), None],
        "flag": [True, None],
        "nothing": [None, None],
        "wait": pd.to_timedelta([1, 2], "h"),
        'odd "name"; --': ["'); DROP TABLE sites; --", "ü"],
        3: [0.5, np.nan],
        "huge": [2**70, 1],
    }
    frame = gpd.GeoDataFrame(columns, geometry=along([0, 9000]).geometry)
    frame.index = pd.Index(["s1", "s2"], name="store")
    plan = dg.select_sites(road(), frame, 2)
    assert says(plan.warnings, "fid → fid_in, geom → geom_in, name → name_in, cost_m → cost_m_in")
    plan.to_file(tmp_path / "plan.gpkg")
    with closing(sqlite3.connect(tmp_path / "plan.gpkg")) as database:
        database.row_factory = sqlite3.Row
        first, second = map(dict, database.execute("SELECT * FROM sites"))
    expected = {
        "fid_in": 7,
        "geom_in": "x",
        "Name": "A",
        "name_in": "a",
        "cost_m_in": 1,
        "store": "s1",
        "tags": '["p", "q"]',
        "nested": '{"k": {"n": 1}}',
        "array": "[0, 1]",
        "day": "2024-05-06",
        "count": 2**60 + 1,
        "zoned": "2024-05-06T05:08:09.000Z",
        "mixed": "1",
        "kind": "u",
        "price": "1.10",
        "flag": 1,
        "nothing": None,
        "3": 0.5,
        "huge": str(2**70),
        'odd "name"; --': "'); DROP TABLE sites; --",
    }
    assert {name: first[name] for name in expected} == expected
    assert first["stamp"].startswith("2024-05-06T07:08:09")
    assert {second[name] for name in ("tags", "day", "stamp", "count", "kind", "flag")} == {None}
    again = dg.select_sites(road(), tmp_path / "plan.gpkg", 2, layer="sites")
    assert again.sites["count"].tolist() == [2**60 + 1, pd.NA]
    for name in ("again.gpkg", "again.xlsx", "again.csv"):
        again.to_file(tmp_path / name)


def test_text_stays_text_in_spreadsheets(tmp_path):
    names = ["=1+1", "@SUM(A1)", "<script>", "-5"]
    plan = dg.select_sites(road(), PLOTS.assign(name=names, **{"=head": -1.5}), 4)
    plan.to_file(tmp_path / "sites.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "sites.xlsx").active
    columns = {cells[0].value: cells for cells in sheet.columns}
    for title in ("Site name", "name"):
        _, *cells = columns[title]
        assert [cell.value for cell in cells] == names
        assert {cell.data_type for cell in cells} == {"s"}  # text, and no formula
    header, first, *_ = columns["=head"]
    assert header.data_type == "s"
    assert first.value == -1.5
    plan.to_file(tmp_path / "sites.csv")
    table = pd.read_csv(tmp_path / "sites.csv")
    assert table.name.tolist() == ["'=1+1", "'@SUM(A1)", "<script>", "-5"]
    assert table["'=head"][0] == -1.5
    assert table.longitude[0] == pytest.approx(11)
    with pytest.raises(dg.OutputError, match="already exists"):
        plan.to_file(tmp_path / "sites.csv")


@pytest.mark.parametrize("letter", ["\ufffe", "\uffff", "\x0b"])
def test_a_letter_that_xml_forbids_leaves_the_workbook_readable(tmp_path, letter):
    towns = along([0, 5000], **{"name": [f"a{letter}b", "ă😀"], f"x{letter}": [2**53 + 1, 7]})
    dg.select_sites(road(), towns, 2).to_file(tmp_path / "plan.xlsx")
    read = pd.read_excel(tmp_path / "plan.xlsx", dtype=object, engine="openpyxl")
    assert read["name"].tolist() == ["a\ufffdb", "ă😀"]
    assert read["x\ufffd"].tolist() == ["9007199254740993", 7]
