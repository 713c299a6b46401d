"""Record a layer's file in a saved plan, and find that file again.

The path is relative to the plan, so a folder that is copied or moved reads its own files.
"""

from __future__ import annotations

import os
from pathlib import Path, PureWindowsPath
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)

from dispersion_gis.engine.write import staging

from .qt import plain, tr
from .scenario import Input

FROM_FILES = (
    "ogr",
    "delimitedtext",
    "gpx",
    "gdal",
)  # the sources of other providers may hold passwords


def record_of(layer: QgsMapLayer, folder: Path) -> dict[str, Any] | None:
    """Return how to open the layer from a plan in this folder. None if it is not from a file."""
    provider = layer.providerType()
    if provider not in FROM_FILES:
        return None
    parts = _parts(provider, layer.source())
    if not parts.get("path") or not Path(parts["path"]).exists():
        return None
    parts["path"] = _relative(Path(parts["path"]), folder)
    return {
        "source": parts,
        "provider": provider,
        "subset": _subset_of(layer),
        "encoding": layer.dataProvider().encoding() if isinstance(layer, QgsVectorLayer) else "",
        "crs": layer.crs().authid() or layer.crs().toWkt(),
    }


def find_layer(
    wanted: Input, record: dict[str, Any] | None, folder: Path, project: QgsProject
) -> tuple[QgsMapLayer | None, str]:
    """Return the layer that a plan in this folder means, and a remark that may be empty.

    The remark says where the layer is read from, if that could surprise the user. A layer that is
    opened from its file is not yet in the project.
    """
    in_project = _usable_layer(wanted, project)
    if not record or record["provider"] not in FROM_FILES:
        return in_project, ""

    if "source" in record:
        parts = dict(record["source"])
        path = Path(os.path.normpath(folder / parts["path"]))
        is_as_expected = True
    else:  # scenarios of version 2 hold the whole source, with an absolute path
        parts = _parts(record["provider"], record["path"])
        path = _in_folder_if_there(parts["path"], folder)
        is_as_expected = path == Path(parts["path"]) and folder in path.parents

    if not path.exists():
        if in_project is None:
            return None, ""
        return in_project, _remark(wanted, _path_of(in_project) or tr("the project"))

    remark = "" if is_as_expected else _remark(wanted, str(path))
    if in_project is not None and _reads(in_project, path, record["subset"]):
        return in_project, remark
    parts["path"] = str(path)
    return _opened(wanted.name, parts, record), remark


def _usable_layer(wanted: Input, project: QgsProject) -> QgsMapLayer | None:
    """Return the project's layer for this input, unless it is missing, broken or empty."""
    layer = wanted.layer(project)
    if layer is None or not layer.isValid():
        return None
    if isinstance(layer, QgsVectorLayer) and not layer.featureCount():
        return None
    return layer


def _remark(wanted: Input, place: str) -> str:
    return tr("“{}” is read from {}.").format(wanted.name, place)


def _opened(name: str, parts: dict[str, Any], record: dict[str, Any]) -> QgsMapLayer | None:
    """Return a new layer with the recorded encoding, CRS and filter, or None if it is invalid."""
    source = QgsProviderRegistry.instance().encodeUri(record["provider"], parts)
    layer_class = QgsRasterLayer if record["provider"] == "gdal" else QgsVectorLayer
    layer = layer_class(source, name, record["provider"])
    if not layer.isValid():
        return None
    if isinstance(layer, QgsVectorLayer):
        layer.setProviderEncoding(record["encoding"])
    layer.setCrs(QgsCoordinateReferenceSystem(record["crs"]))
    if record["subset"] != _subset_of(layer):
        layer.setSubsetString(record["subset"])
    return layer


def _reads(layer: QgsMapLayer, path: Path, subset: str) -> bool:
    """Return whether the layer reads this file, through this filter."""
    own = _path_of(layer)
    return bool(own) and staging.same_file(Path(own), path) and _subset_of(layer) == subset


def _subset_of(layer: QgsMapLayer) -> str:
    """Return the layer's own filter. A raster has none."""
    return layer.subsetString() if isinstance(layer, QgsVectorLayer) else ""


def _path_of(layer: QgsMapLayer) -> str:
    """Return the path of the layer's file. It is empty if the layer is not from a file."""
    return _parts(layer.providerType(), layer.source()).get("path", "")


def _parts(provider: str, source: str) -> dict[str, Any]:
    """Return the parts of a layer's source, such as its path and the layer's name in the file."""
    parts = QgsProviderRegistry.instance().decodeUri(provider, source)
    return {name: value for name, value in parts.items() if plain(value) is not None}


def _relative(path: Path, folder: Path) -> str:
    """Return the path relative to the folder if that is possible, with forward slashes."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on Windows, no relative path leads to another drive
        return path.as_posix()


def _in_folder_if_there(absolute: str, folder: Path) -> Path:
    """Return the same file inside this folder if it is there, or else the absolute path.

    For /maps/data/towns.csv, it looks in the folder for maps/data/towns.csv, then for
    data/towns.csv, and then for towns.csv.
    """
    # A Windows path takes both kinds of slash. Its first part is the drive or the root.
    names = PureWindowsPath(absolute).parts[1:]
    for first in range(len(names)):
        path = folder.joinpath(*names[first:])
        if path.exists():
            return path
    return Path(absolute)
