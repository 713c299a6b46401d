"""The panel and qgis_process give the same answers that the command wrote for each case."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from driving import add, fill, query, run, said, save, settle

# In Debian 12, the wrapper script passes an option that the program does not know.
QGIS_PROCESS = shutil.which("qgis_process.bin") or "qgis_process"
CASES = json.loads((Path(__file__).parent / "cases.json").read_text())
ROLES = ("route", "candidates", "demand")
COMPARED = (
    "side",
    "neighbours",
    "status",
    "optimal",
    "site_value",
    "total_value",
    "served_by",
    "demand_served",
    "line_no",
    "kind",
    "matters",
)


@pytest.fixture(params=CASES)
def case(request):
    """The GeoPackage that the command wrote, and the options with full paths for the inputs."""
    expected = Path(f"{request.param}.gpkg")
    if not expected.exists():
        pytest.skip("the real routes are not here")
    options = CASES[request.param]
    data = Path("data").resolve()
    files = {role: f"{data}/{options[role]}" for role in ROLES if role in options}
    return expected, {**options, **files}


def check_same(path, expected, metres=0.001, but=None):
    """Check that two plans agree in all that the engine worked out, except the field ``but``."""
    layers = {name for (name,) in query(expected, "SELECT table_name FROM gpkg_contents")}
    assert layers >= {"sites", "candidates", "summary"}
    for layer in layers - {"layer_styles"}:
        described = query(expected, f"SELECT name FROM pragma_table_info('{layer}')")
        fields = [name for (name,) in described if name != but]
        compared = [name for name in fields if name.endswith("_m") or name in COMPARED]
        sql = f"SELECT {', '.join(compared)} FROM {layer}"
        expected_rows = [pytest.approx(row, abs=metres) for row in query(expected, sql)]
        assert query(path, sql) == expected_rows


def test_panel(dialog, case, tmp_path):
    expected, options = case
    layers = {role: add(options[role]) for role in dialog.form.layers if role in options}
    fill(dialog, **{"k": None, **options, **layers})
    run(dialog)
    save(dialog, tmp_path / "plan.gpkg")
    check_same(tmp_path / "plan.gpkg", expected)


def test_the_command_s_file_opens_as_a_scenario(dialog, case, tmp_path):
    expected, _ = case
    dialog.scenarios.open_file(expected.resolve())
    settle()
    assert "not the sites" not in said(dialog)
    save(dialog, tmp_path / "plan.gpkg")
    # The saved route has been converted to another CRS and back, and its gaps are already bridged.
    check_same(tmp_path / "plan.gpkg", expected, 0.01, but="bridged_m")
    columns = "SELECT name FROM pragma_table_info('sites') WHERE name LIKE '%\\_in' ESCAPE '\\'"
    assert query(tmp_path / "plan.gpkg", columns) == query(expected, columns)


def test_qgis_process(case, tmp_path):
    expected, options = case
    parameters = {**options, "output": tmp_path / "plan.gpkg"}
    pairs = [f"{name.upper()}={value}" for name, value in parameters.items()]
    done = subprocess.run(
        [QGIS_PROCESS, "run", "dispersion:selectsites", "--", *pairs],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "proven best" in done.stdout
    check_same(tmp_path / "plan.gpkg", expected)
