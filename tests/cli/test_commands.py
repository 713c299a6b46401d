"""The commands, run as a user runs them."""

import json
import os
import signal
import subprocess
import sys
import time

import geopandas as gpd
import pandas as pd
import pytest
from click.testing import CliRunner

import dispersion_gis as dg
from dispersion_gis.cli import main

from ..made_up import RIVER, TOWNS, command

SAMPLE = [RIVER, TOWNS]


def test_help_starts_without_geopandas():
    line = [sys.executable, "-X", "importtime", "-m", "dispersion_gis", "select", "--help"]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    assert "--min-spacing" in done.stdout
    assert "click" in done.stderr
    assert not any(name in done.stderr for name in ("pandas", "shapely", "pyproj", "matplotlib"))


@pytest.mark.parametrize("name", ["select", "evaluate", "sweep", "tradeoff", "locate", "demo"])
def test_every_command_has_help(name):
    assert main.commands[name].help.split()[0] in CliRunner().invoke(main, [name, "-h"]).output


def test_select_prints_a_table_and_writes_what_the_library_finds(tmp_path):
    outputs = ["-o", "p.gpkg", "-o", "p.xlsx", "--report", "p.html"]
    done = command(
        "select", *SAMPLE, "-k", 5, "-c", 2, "--max-offset", "3mi", *outputs, cwd=tmp_path
    )
    plan = dg.select_sites(*SAMPLE, 5, 2, max_offset=3 * 1609.344)
    printed = done.stdout.splitlines()
    for site in plan.sites.itertuples():
        kilometres = f"{site.cost_m / 1000:,.1f}"
        assert any(site.name in line and kilometres in line for line in printed)
    assert "from its 2 nearest, summed (proven best)" in done.stdout
    assert "Note: " in done.stderr
    assert "Note: " not in done.stdout
    written = gpd.read_file(tmp_path / "p.gpkg", layer="sites")
    assert written.cost_m.tolist() == plan.sites.cost_m.tolist()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["p.gpkg", "p.html", "p.xlsx"]


def test_warnings_come_before_notes_and_stay_with_a_piped_result():
    done = command("select", *SAMPLE, "--max-spacing", "50km")
    messages = [line for line in done.stderr.splitlines() if not line.endswith("…")]
    warnings = [line for line in messages if line.startswith("Warning: ")]
    notes = [line for line in messages if line.startswith("Note: ")]
    assert warnings
    assert notes
    assert messages == warnings + notes
    assert done.stdout.splitlines()[-len(warnings) :] == warnings


@pytest.mark.parametrize(
    ("arguments", "flag"),
    [
        (["select", "-k", 4, "--value", "population"], "(default of --min-cost)"),
        (["select", "-k", 2, "--min-spacing", "80km", "--sweep", "2,40"], "-k or --min-spacing"),
        (["sweep", "-k", "2,40", "--min-spacing", "80km"], "-k or --min-spacing"),
    ],
    ids=["in a fact", "in the sweep of a plan", "in a sweep"],
)
def test_options_are_printed_as_flags(arguments, flag):
    name, *options = arguments
    done = CliRunner().invoke(main, [name, *map(str, [*SAMPLE, *options])])
    assert flag in done.stdout
    assert not any(text in done.output for text in ("[[", "min_cost", "min_spacing"))


def test_json_is_one_object():
    ends = ["--start", "19.05,47.5", "--end", "16.4,48.2"]
    done = command("select", *SAMPLE, "-k", 3, *ends, "--method", "matrix-search", "--json")
    document = json.loads(done.stdout)
    smallest_cost = min(site["cost_m"] for site in document["sites"])
    assert document["objective_m"] == document["upper_bound_m"] == smallest_cost
    assert document["optimal"] is True
    assert 250e3 < document["route_length_m"] < 320e3
    assert document["sites"][0]["longitude"] > document["sites"][2]["longitude"]
    assert document["warnings"]


def test_locate_sweep_and_evaluate(tmp_path):
    assert "539 points located" in command("locate", *SAMPLE, "-o", "at.gpkg", cwd=tmp_path).stdout
    assert gpd.read_file(tmp_path / "at.gpkg", layer="located").chainage_m.between(0, 2.57e6).all()
    command("sweep", *SAMPLE, "-k", "3..6", "-o", "k.csv", "-o", "k.png", cwd=tmp_path)
    best = dg.select_sites(*SAMPLE, 3).objective
    assert pd.read_csv(tmp_path / "k.csv").objective_m[0] == pytest.approx(best)
    assert (tmp_path / "k.png").read_bytes().startswith(b"\x89PNG")
    ours = [word for town in ("Ulm", "Linz", "Ruse") for word in ("--site", town)]
    scored = json.loads(command("evaluate", *SAMPLE, *ours, "--json").stdout)
    assert scored["objective_m"] < scored["free_objective_m"] == best


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([*SAMPLE, "-k", 2, "-c", 2], "Raise -k to at least 3"),
        ([*SAMPLE, "-k", 600], "only 539 candidates"),
        ([*SAMPLE, "-k", 40, "--min-spacing", "80km"], "At 80 km apart at most"),
        ([RIVER, "nan.csv", "-k", 2], "usable position"),
        ([RIVER, "empty.geojson", "-k", 2], "is empty"),
        ([RIVER, "missing.csv", "-k", 2], "does not exist"),
        ([TOWNS, RIVER, "-k", 2], "swapped"),
        ([*SAMPLE, "-k", 600, "-o", "no/folder.gpkg"], "folder does not exist"),
        ([*SAMPLE, "-k", 2, "-o", "plan.shp"], "must end in"),
        ([*SAMPLE, "-k", 2, "--max-offset", 1], "beyond --max-offset (1 m)"),
        ([*SAMPLE, "-k", 2, "--existing-where", "population > 0"], "--existing"),
        ([*SAMPLE, "-k", 2, "--x-field", "lng", "--y-field", "latitude"], "no input has both"),
        ([*SAMPLE, "-k", 2, "--where", "population > 2020-01-01"], "as in '2020-01-01'"),
    ],
)
def test_bad_input_gives_one_message_and_no_file(tmp_path, arguments, message):
    (tmp_path / "nan.csv").write_text("lat,lon\nNaN,NaN\nnan,3\n")
    (tmp_path / "empty.geojson").write_text('{"type": "FeatureCollection", "features": []}')
    done = command("select", *arguments, "-o", "plan.gpkg", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    *progress, error = done.stderr.splitlines()
    assert all(line.endswith("…") for line in progress)
    assert error.startswith("Error: ")
    assert message in done.stderr
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("flag", ["--where", "--exclude-where", "--existing"])
def test_a_second_filter_or_file_does_not_silently_replace_the_first(flag):
    done = command("select", *SAMPLE, "-k", 2, flag, "a", flag, "b")
    assert done.returncode == 2
    assert f"{flag} is given 2 times" in done.stderr


def test_named_columns_may_be_those_of_the_existing_sites_alone(tmp_path):
    (tmp_path / "open.csv").write_text("Store,GPS N,GPS E\nUlm,48.398,9.992\n")
    named = ["--existing", "open.csv", "--x-field", "GPS E", "--y-field", "GPS N"]
    printed = command("select", *SAMPLE, "-k", 2, *named, cwd=tmp_path).stdout
    assert "1 site taken into account" in printed


def test_a_what_if_on_the_most_sites_compares_their_number():
    rules = ["--min-cost", "500km", "--exclude-where", "longitude > 20"]
    printed = " ".join(command("select", *SAMPLE, *rules).stdout.split())
    assert "Without what-if rules 6 sites, against 3 in this plan" in printed


@pytest.mark.skipif(os.name == "nt", reason="Windows has no pseudo-terminal to open")
def test_a_terminal_shows_progress_and_ctrl_c_leaves_nothing(tmp_path):
    """The write is made to wait, so that the signal surely finds a draft on disk."""
    script = (
        "import pyogrio, time; from dispersion_gis.cli import main;"
        "write = pyogrio.write_dataframe;"
        "pyogrio.write_dataframe = lambda *a, **k: (write(*a, **k), time.sleep(600)); main()"
    )
    screen, terminal = os.openpty()
    process = subprocess.Popen(
        [sys.executable, "-c", script, "select", *SAMPLE, "-k", "3", "-o", "plan.gpkg"],
        cwd=tmp_path,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    shown = b""
    while b"Writing sites" not in shown or not list(tmp_path.glob(".*/draft.gpkg")):
        shown += os.read(screen, 65536)
        time.sleep(0.01)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    os.close(screen)
    assert list(tmp_path.iterdir()) == []


def test_the_demo_runs_twice_and_keeps_an_edited_sample(tmp_path):
    done = command("demo", cwd=tmp_path)
    assert "along the route (2,569 km)" in done.stdout
    assert "Note: " in done.stderr
    assert "Warning" not in done.stdout + done.stderr

    towns = tmp_path / "demo" / "towns.csv"
    towns.write_bytes(towns.read_bytes().replace(b"Furtwangen", b"Edited"))
    assert "Edited" in command("demo", cwd=tmp_path).stdout
    assert (tmp_path / "demo" / "danube_plan.png").stat().st_size > 50_000
