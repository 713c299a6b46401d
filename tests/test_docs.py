"""The manual's examples run, in order, and print what the manual shows.

Blocks marked ``python`` and ``sh`` are run. A ``text`` block shows part of the output of the block
before it, and a ``csv NAME`` block is a file that the reader is asked to save.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from dispersion_gis.engine.options import Options
from dispersion_gis.files.read.file_options import FileOptions

from .made_up import ROOT, UNDER_WINE

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
WITH_EXAMPLES = [page for page in PAGES if re.search(r"```(python|sh)\n", page.read_text("utf-8"))]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    environment = {**os.environ, "MPLBACKEND": "Agg", "PYTHONUTF8": "1"}
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{environment['PATH']}"

    def run(*line, folder="."):
        where = {"cwd": tmp_path / folder, "env": environment}
        done = subprocess.run(line, capture_output=True, encoding="utf-8", timeout=900, **where)
        assert done.returncode == 0, done.stderr
        return " ".join(done.stdout.split())

    def run_lines(body):
        """Windows has no sh."""
        folder, printed = ".", []
        for line in body.replace("\\\n", "").splitlines():
            program, *words = shlex.split(line)
            if program == "cd":
                folder = words[0]
            else:
                assert program == "dispersion-gis"
                printed.append(run(sys.executable, "-m", "dispersion_gis", *words, folder=folder))
        return " ".join(printed)

    script, output = "", ""
    for kind, name, body in BLOCK.findall(page.read_text("utf-8")):
        if kind == "csv":
            (tmp_path / name).write_text(body, "utf-8")
        elif kind == "sh":
            output = run_lines(body) if os.name == "nt" else run("sh", "-ec", body)
        elif kind == "python" and not (UNDER_WINE and "ProcessPool" in body):  # it can hang
            script += body
        elif kind == "text":
            for line in body.splitlines():
                assert " ".join(line.split()) in output
    run(sys.executable, "-c", script)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_option_is_documented():
    text = (ROOT / "docs" / "options.md").read_text("utf-8")
    assert [
        s.name for s in (*Options.specs(), *FileOptions.specs()) if f"`{s.name}`" not in text
    ] == []
