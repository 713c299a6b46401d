"""Unusual paths, and drives and programs that misbehave.

A test whose name ends in "simulated" imitates what cannot be had on the test machine.
"""

import os
import shutil
import sqlite3
import sys
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pytest

import dispersion_gis as dg
from dispersion_gis.engine.write import staging

from ..made_up import along, check_with_gdal, road

PLOTS = along([0, 3000, 5000, 9000], name=list("abcd")).to_crs(4326)
PATHS_LIKE_URLS = ["new!/towns", "maps/towns!", "maps/towns;2024", "a.zip!b/to;w!ns"]


@pytest.fixture
def plan():
    return dg.select_sites(road(), PLOTS, 3)


@pytest.mark.parametrize("ending", [".gpkg", ".shp", ".geojson", ".zip"])
@pytest.mark.parametrize("place", PATHS_LIKE_URLS)
def test_a_path_is_no_url_in_reading(tmp_path, monkeypatch, place, ending):
    monkeypatch.chdir(tmp_path)
    Path(place).parent.mkdir()
    # GDAL cannot write to such a path, so the files are written elsewhere and then moved.
    PLOTS.to_file("plain.shp" if ending == ".zip" else f"plain{ending}")
    with zipfile.ZipFile(f"{place}.zip", "w") as archive:
        for part in Path().glob("plain.*"):
            archive.write(part)
            part.rename(place + part.suffix)
    assert dg.locate(road(), place + ending).name.tolist() == list("abcd")
    if ending == ".shp":
        assert len(dg.locate(road(), place + ending, layer=Path(place).name)) == 4


@pytest.mark.parametrize("place", PATHS_LIKE_URLS)
def test_a_path_is_no_url_in_writing(tmp_path, monkeypatch, plan, place):
    monkeypatch.chdir(tmp_path)
    path = Path(f"{place}.gpkg")
    path.parent.mkdir()
    PLOTS.to_file("plain.gpkg", layer="mine")
    Path("plain.gpkg").rename(path)
    plan.to_file(path)
    with pytest.raises(dg.OutputError, match="is an input"):
        dg.select_sites(road(), path, 2, layer="sites").to_file(path, overwrite=True)
    assert len(dg.locate(road(), path, layer="mine")) == 4
    assert [one for one in Path().rglob("*") if one.is_file()] == [path]


def test_an_unwritable_folder_is_tried_once_simulated(tmp_path, monkeypatch, plan):
    """On Windows tempfile takes "access denied" for a name that is taken, and tries another."""
    tries = []

    def denied(path, *_):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    class Windows:
        """The module os, as tempfile sees it on Windows in a folder without write access."""

        name = "nt"
        mkdir = staticmethod(denied)

        def __getattr__(self, name):
            return getattr(os, name)

    monkeypatch.setattr(tempfile, "_os", Windows())
    monkeypatch.setattr(tempfile, "TMP_MAX", 50)
    monkeypatch.setattr(Path, "mkdir", denied)
    with pytest.raises(dg.OutputError, match="Access is denied"):
        plan.to_file(tmp_path / "plan.gpkg")
    assert len(tries) == 1


def test_a_draft_asks_for_no_owner_only_acl_simulated(tmp_path):
    """Since Python 3.12.4, a folder with the mode 0o700 gets such an ACL on Windows."""
    modes = []
    is_listening = True  # an audit hook cannot be removed

    def record_mode(event, arguments):
        if is_listening and event == "os.mkdir":
            modes.append(arguments[1])

    sys.addaudithook(record_mode)
    staging.write_bytes(tmp_path / "plan.csv", b"sites")
    is_listening = False
    assert modes == [0o777]


@pytest.mark.parametrize(("name", "layer"), [("plan.gpkg", "sites"), ("plan.csv", None)])
def test_a_draft_that_a_scanner_holds_does_not_fail_the_save_simulated(
    tmp_path, monkeypatch, plan, name, layer
):
    def held(*_, **__):
        raise OSError(16, "The file is being used by another process")

    dg.select_sites(road(), PLOTS, 2).to_file(tmp_path / name)
    with monkeypatch.context() as patch:
        patch.setattr(os, "rmdir", held)
        plan.to_file(tmp_path / name, overwrite=True)
    assert len(gpd.read_file(tmp_path / name, layer=layer)) == 3


@pytest.mark.parametrize("other", ["a/copy.gpkg", "b/plan.gpkg"])
def test_a_drive_that_gives_all_files_one_id_simulated(tmp_path, monkeypatch, plan, other):
    path = tmp_path / "a" / "plan.gpkg"
    for folder in "ab":
        (tmp_path / folder).mkdir()
    plan.to_file(path)
    shutil.copy2(path, tmp_path / other)
    monkeypatch.setattr(os.path, "samestat", lambda *_: True)
    monkeypatch.setattr(Path, "samefile", lambda *_: True)
    again = dg.select_sites(road(), path, 2, layer="sites")
    again.to_file(tmp_path / other, overwrite=True)
    with pytest.raises(dg.OutputError, match="is an input"):
        again.to_file(tmp_path / "b" / ".." / "a" / "plan.gpkg", overwrite=True)


def test_a_hard_link_is_the_same_file(tmp_path):
    (tmp_path / "one").write_text("sites")
    os.link(tmp_path / "one", tmp_path / "other")
    assert staging.same_file(tmp_path / "one", tmp_path / "other")


def test_a_drive_under_two_names_holds_the_same_file_simulated(tmp_path, monkeypatch):
    (tmp_path / "a").mkdir()
    (tmp_path / "a" / "plan.gpkg").write_text("sites")
    monkeypatch.setattr(Path, "resolve", lambda path: path)
    assert staging.same_file(tmp_path / "a/plan.gpkg", tmp_path / "a/../a/plan.gpkg")


def test_overwriting_needs_no_rtree_module_simulated(tmp_path, plan):
    """The old plan's indexes are made to name a module that no SQLite has."""
    path = tmp_path / "plan.gpkg"
    PLOTS.to_file(path, layer="mine", VERSION="1.2")
    dg.select_sites(road(), PLOTS, 2).to_file(path)
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("PRAGMA writable_schema = ON")
        renamed = database.execute(
            "UPDATE sqlite_master SET sql = replace(sql, 'USING rtree', 'USING absent') "
            "WHERE sql LIKE '%USING rtree%' AND name NOT LIKE '%mine%'"
        )
        assert renamed.rowcount == 4
    plan.to_file(path, overwrite=True)
    everywhere = (10, 47, 12, 49)  # reading with a box makes GDAL use the spatial index
    assert len(gpd.read_file(path, layer="sites", bbox=everywhere)) == 3
    assert len(gpd.read_file(path, layer="mine", bbox=everywhere)) == 4
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    check_with_gdal(path)
