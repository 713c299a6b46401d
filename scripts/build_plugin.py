"""Build dist/site_dispersion.zip. Needs only Python.

The official QGIS repository wants to know the publisher. Supply PLUGIN_AUTHOR, PLUGIN_EMAIL,
PLUGIN_REPOSITORY, PLUGIN_TRACKER and PLUGIN_HOMEPAGE in the environment, or as arguments to make.
"""

from __future__ import annotations

import os
import re
import runpy
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NAME = "site_dispersion"
ENGINE = ("solvers/**/*.py", "engine/**/*.py", "version.py")
PUBLISHER = ("author", "email", "repository", "tracker", "homepage")


def contents() -> dict[str, bytes]:
    files = {"LICENSE": (ROOT / "LICENSE").read_bytes(), "dispersion_gis/__init__.py": b""}
    for path in (ROOT / "qgis_plugin").rglob("*"):
        inside = path.relative_to(ROOT / "qgis_plugin")
        if path.suffix == ".py":
            engine = f"from {'.' * len(inside.parts)}dispersion_gis.".encode()
            files[inside.as_posix()] = re.sub(rb"from dispersion_gis\.", engine, path.read_bytes())
        elif path.suffix in (".svg", ".qm"):
            files[inside.as_posix()] = path.read_bytes()
    for pattern in ENGINE:
        for path in (ROOT / "dispersion_gis").glob(pattern):
            files[path.relative_to(ROOT).as_posix()] = path.read_bytes()
    for path in (ROOT / "sample_data").iterdir():
        if path.suffix in (".geojson", ".csv", ".md"):
            files[f"sample_data/{path.name}"] = path.read_bytes()
    pages = runpy.run_path(str(ROOT / "scripts/manual.py"))["pages"](ROOT / "docs", "qgis.md")
    files.update({f"help/{name}": content for name, content in pages.items()})
    return {**files, "metadata.txt": metadata().encode()}


def metadata() -> str:
    version = runpy.run_path(str(ROOT / "dispersion_gis/version.py"))["VERSION"]
    supplied = {key: os.environ.get(f"PLUGIN_{key.upper()}", "").strip() for key in PUBLISHER}
    missing = [f"PLUGIN_{key.upper()}" for key, value in supplied.items() if not value]
    if missing:
        print(f"It installs as it is. To publish it, also set {', '.join(missing)}.")
    lines = [f"{key}={value}\n" for key, value in {"version": version, **supplied}.items() if value]
    return (ROOT / "qgis_plugin/metadata.txt").read_text("utf-8") + "".join(lines)


def build(target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in sorted(contents().items()):
            entry = zipfile.ZipInfo(f"{NAME}/{name}")  # with no date, so that builds are identical
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    print(f"Wrote {target}")


if __name__ == "__main__":
    build(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "dist" / f"{NAME}.zip")
