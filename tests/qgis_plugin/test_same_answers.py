"""The panel and qgis_process against what the command line wrote for the same case."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from driving import add, fill, query, run, said, save, settle

# In Debian 12, the wrapper script passes an option that the program does not know.
QGIS_PROCESS = shutil.which("qgis_process.bin") or "qgis_process"
CASES = json.loads((Path(__file__).parent / "cases.json").read_text())


@pytest.fixture(params=CASES)
def case(request):
    expected = Path(f"{request.param}.gpkg")
    if not expected.exists():
        pytest.skip("the real routes are not here")
    files = {
        role: f"{Path('data').resolve()}/{CASES[request.param][role]}"
        for role in ("route", "candidates", "demand")
        if role in CASES[request.param]
    }
    return expected, {**CASES[request.param], **files}


def check_same(path, expected, metres=0.001):
    for sql in (
        "SELECT chainage_m, offset_m, cost_m, direct_m, side, neighbours FROM sites",
        "SELECT chainage_m, offset_m, status FROM candidates",
        "SELECT objective_m, route_length_m, optimal FROM summary",
    ):
        assert query(path, sql) == [pytest.approx(row, abs=metres) for row in query(expected, sql)]


def test_panel(dialog, case, tmp_path):
    expected, options = case
    layers = {role: add(options[role]) for role in dialog.form.layers if role in options}
    fill(dialog, **{**options, **layers})
    run(dialog)
    save(dialog, tmp_path / "plan.gpkg")
    check_same(tmp_path / "plan.gpkg", expected)


def test_the_command_s_file_opens_as_a_scenario(dialog, case, tmp_path):
    expected, _ = case
    dialog.scenarios.open_file(expected.resolve())
    settle()
    assert "not the sites" not in said(dialog)
    save(dialog, tmp_path / "plan.gpkg")
    check_same(tmp_path / "plan.gpkg", expected, 0.01)  # its route has been through its CRS
    columns = "SELECT name FROM pragma_table_info('sites') WHERE name LIKE '%\\_in' ESCAPE '\\'"
    assert query(tmp_path / "plan.gpkg", columns) == query(expected, columns)


def test_qgis_process(case, tmp_path):
    expected, options = case
    pairs = [
        f"{name.upper()}={value}"
        for name, value in {**options, "output": tmp_path / "plan.gpkg"}.items()
    ]
    done = subprocess.run(
        [QGIS_PROCESS, "run", "dispersion:selectsites", "--", *pairs],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "proven optimal" in done.stdout
    check_same(tmp_path / "plan.gpkg", expected)
