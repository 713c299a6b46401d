"""The public functions' types: in step with the declared options, and of use to a checker."""

import inspect
import subprocess
import sys

import pytest

import dispersion_gis as dg
from dispersion_gis import keywords
from dispersion_gis.engine import METHODS, Options
from dispersion_gis.files.read.file_options import FileOptions

from .made_up import ROOT

SCRIPT = """import pathlib
import dispersion_gis as dg
dg.select_sites("road.gpkg", pathlib.Path("plots.csv"), 9, min_spacing="1 km", require=[3]).optimal
dg.select_sites(3, "plots.csv", 9)
dg.select_sites("road.gpkg", "plots.csv", 9, min_spaceing=1)
dg.sweep("road.gpkg", "plots.csv", range(3, 9), time_limit="long")
dg.locate("road.gpkg", "plots.csv", min_spacing=1)
"""


@pytest.mark.parametrize(
    "function", [dg.select_sites, dg.evaluate, dg.sweep, dg.tradeoff, dg.locate]
)
def test_the_keywords_are_the_declared_options(function):
    job = function.__name__.removesuffix("_sites")
    typed = getattr(keywords, f"{job.capitalize()}Keywords")
    assert function.__annotations__["options"] == f"Unpack[{typed.__name__}]"
    declared = {spec.name for spec in (*Options.specs(job), *FileOptions.specs(job))}
    assert set(typed.__annotations__) == declared - set(inspect.getargs(function.__code__).args)


def test_the_methods_are_the_solvers():
    assert keywords.Method.__args__ == METHODS


def test_mypy_finds_a_wrong_layer_name_or_value(tmp_path):
    pytest.importorskip("mypy", reason="mypy is not installed")
    line = [sys.executable, "-m", "mypy", "--follow-imports=silent", "--no-site-packages"]
    line += ["--ignore-missing-imports", "--config-file=", f"--cache-dir={tmp_path}", "-c", SCRIPT]
    said = subprocess.run(line, capture_output=True, text=True, cwd=ROOT, check=False).stdout
    assert {one.split(":")[1] for one in said.splitlines() if ": error" in one} == set("4567"), said


def test_the_plugin_comes_in_by_the_front_door():
    imported = {
        line.split()[1]
        for path in (ROOT / "qgis_plugin").rglob("*.py")
        for line in path.read_text("utf-8").splitlines()
        if line.strip().startswith(("from dispersion_gis", "import dispersion_gis"))
    }
    assert imported == {f"dispersion_gis.engine{door}" for door in ("", ".read", ".write")}
