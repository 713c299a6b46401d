"""What Click and Python do differently on Windows. Elsewhere that is simulated."""

import json
import os
import subprocess
import sys

from ..made_up import RIVER

AS_ON_WINDOWS = """
import os, sys, click.core
from dispersion_gis.cli import main
class Windows:
    name = "nt"
    def __getattr__(self, name): return getattr(os, name)
if os.name != "nt":
    click.core.os = Windows()
    for stream in (sys.stdout, sys.stderr): stream.reconfigure(encoding="cp1252")
main()
"""


def locate(folder, *arguments):
    line = [sys.executable, "-c", AS_ON_WINDOWS, "locate", RIVER, *arguments]
    home = dict.fromkeys(("HOME", "USERPROFILE"), str(folder))
    return subprocess.run(line, capture_output=True, cwd=folder, env={**os.environ, **home})


def save(path, name):
    path.write_text(f"name,lat,lon\n{name},45.27,27.96\n", "utf-8")


def test_a_name_is_no_pattern_but_a_tilde_is_home(tmp_path):
    save(tmp_path / "towns[1].csv", "meant")
    save(tmp_path / "towns1.csv", "other")
    done = locate(tmp_path, "towns[1].csv", "--json", "-o", "~/located.csv")
    assert json.loads(done.stdout)["points"][0]["name"] == "meant"
    assert (tmp_path / "located.csv").exists()


def test_a_pipe_gets_every_letter(tmp_path):
    save(tmp_path / "towns.csv", "Brăila")
    assert "Brăila".encode() in locate(tmp_path, "towns.csv").stdout
    assert "Brăila".encode() in locate(tmp_path, "Brăila.csv").stderr
