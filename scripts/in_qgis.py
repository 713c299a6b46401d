"""Run the plugin's tests, or a script, inside the real QGIS application.

The built zip is unpacked into an empty profile. The command line's answers for the same cases are
worked out first, since QGIS's own Python has no GeoPandas.

    python -m scripts.in_qgis [--chroot FOLDER] [--script FILE] [pytest's arguments]
"""

from __future__ import annotations

import argparse
import importlib.util
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

from .build_plugin import NAME, ROOT, build

REAL_DATA = ROOT.parent / "shared" / "data"
PYTEST = "pytest _pytest py pluggy iniconfig packaging pygments exceptiongroup typing_extensions"
XVFB = "xvfb-run --auto-servernum --server-args='-screen 0 1920x1080x24'"
OFFSCREEN = "DISPLAY= QT_QPA_PLATFORM=offscreen"  # QGIS insists that DISPLAY exists
SETTINGS = f"""[PythonPlugins]
{NAME}=true
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
[qgis]
checkVersion=false
[fonts]
downloadMissingFonts=false
"""
START = """
import json, os, runpy, sys, traceback
from qgis.PyQt.QtCore import QTimer

def main(task=json.loads(os.environ["TASK"])):
    sys.stdout = sys.stderr = open(1, "w", buffering=1, encoding="utf-8", closefd=False)
    sys.path[:0] = [os.path.abspath("lib"), os.path.abspath("tests")]
    code = 1
    try:
        if task["script"]:
            runpy.run_path("script.py", run_name="__main__")
            code = 0
        else:
            import pytest
            code = pytest.main(["-q", "-ra", "--capture=sys", "tests", *task["arguments"]])
    except BaseException:
        traceback.print_exc()
    open("exit_code", "w", buffering=1).write(f"{int(code)}\\n")
    os._exit(0)

QTimer.singleShot(500, main)
"""


def prepare(work: Path) -> None:
    build(work / "plugin.zip")
    for home in ("profiles", "QGIS/QGIS3/profiles"):  # of the application, and of qgis_process
        profile = work / home / "default"
        with zipfile.ZipFile(work / "plugin.zip") as archive:
            archive.extractall(profile / "python" / "plugins")
        (profile / "QGIS").mkdir()
        (profile / "QGIS" / "QGIS3.ini").write_text(SETTINGS)
    (work / "start.py").write_text(START)
    (work / "lib").mkdir()
    shutil.copytree(ROOT / "tests" / "qgis_plugin", work / "tests")
    for name in PYTEST.split():  # all pure Python, so QGIS's interpreter can borrow them
        spec = importlib.util.find_spec(name)
        if spec is not None and spec.origin is not None:
            source = Path(spec.origin)
            if source.name == "__init__.py":
                shutil.copytree(source.parent, work / "lib" / name)
            else:
                shutil.copy(source, work / "lib")
    shutil.copytree(ROOT / "sample_data", work / "data" / "sample")
    shutil.copytree(ROOT / "tests" / "released", work / "data" / "released")
    if REAL_DATA.is_dir():
        shutil.copytree(REAL_DATA, work / "data", dirs_exist_ok=True)


def write_expected(work: Path) -> None:
    """With the library, for the plugin's results to be compared with."""
    import geopandas as gpd

    import dispersion_gis as dg
    from dispersion_gis.cli import main as command

    for name, case in json.loads((work / "tests" / "cases.json").read_text()).items():
        roles = [role for role in ("route", "candidates") if role in case]
        files = [work / "data" / case.pop(role).split("|")[0] for role in roles]
        case |= {
            role: work / "data" / case[role] for role in ("existing", "demand") if role in case
        }
        flags = [
            f"-{key}{value}" if len(key) == 1 else f"--{key.replace('_', '-')}={value}"
            for key, value in case.items()
        ]
        line = ["select", *map(str, files), *flags, f"-o{work / name}.gpkg"]
        if files[0].exists():
            with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
                command(line, standalone_mode=False)
            if not (work / f"{name}.gpkg").exists():
                raise SystemExit(f"This failed: dispersion-gis {' '.join(line)}")
    parcels = gpd.read_file(work / "sample.gpkg", layer="sites").to_crs(3035).buffer(2000)
    dg.select_sites(work / "sample.gpkg", parcels, 5).to_file(work / "parcels.gpkg")


def run(
    script: Path | None = None, arguments: list[str] | None = None, root: Path = Path("/")
) -> int:
    """What a script leaves in its folder ``docs`` is copied to the project's."""
    with tempfile.TemporaryDirectory(dir=root / "var/tmp") as folder:
        work = Path(folder)
        inside = Path("/") / work.relative_to(root)
        prepare(work)
        if script is None:
            write_expected(work)
        else:
            shutil.copy(script, work / "script.py")
        environment = {
            "PATH": "/usr/bin:/bin:/usr/sbin",
            "HOME": str(inside),
            "XDG_DATA_HOME": str(inside),
            "XDG_RUNTIME_DIR": str(inside),
            "LANG": "C.UTF-8",
            "TASK": json.dumps({"script": bool(script), "arguments": arguments or []}),
        }
        screen = XVFB if (root / "usr/bin/xvfb-run").exists() else OFFSCREEN
        start = f"cd {inside} && {screen} qgis --nologo --noversioncheck --profiles-path {inside}"
        start += " --code start.py 2>log"
        prefix = [] if root == Path("/") else ["chroot", str(root)]
        subprocess.run([*prefix, "sh", "-c", start], env=environment, check=False, timeout=1800)
        if (work / "docs").is_dir():
            shutil.copytree(work / "docs", ROOT / "docs", dirs_exist_ok=True)
        if not (work / "exit_code").exists():
            print(
                (work / "log").read_text(errors="replace")[-5000:],
                "\nQGIS ended before its work did.",
            )
            return 1
        return int((work / "exit_code").read_text())


def is_installed(root: Path = Path("/")) -> bool:
    return all((root / path).exists() for path in ("usr/bin/qgis", "usr/share/qgis/python/plugins"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chroot", type=Path, default=Path("/"), help="a Debian tree with QGIS")
    parser.add_argument("--script", type=Path, help="run this in place of the tests")
    options, arguments = parser.parse_known_args()
    if not is_installed(options.chroot):
        print("QGIS is not installed (Debian: qgis, python3-qgis): THE PLUGIN'S TESTS DID NOT RUN.")
        return int(bool(os.environ.get("REQUIRE_QGIS")))
    return run(options.script, arguments, options.chroot.resolve())


if __name__ == "__main__":
    sys.exit(main())
