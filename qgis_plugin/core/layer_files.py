"""Record a layer's file in a saved plan, and find that file again.

The path is relative to the plan, so a folder that is copied or moved reads its own files.
"""

from __future__ import annotations

import os
from pathlib import Path, PureWindowsPath
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsProviderRegistry, QgsVectorLayer

from dispersion_gis.engine.write import staging

from .qt import plain, tr
from .scenario import Input

FROM_FILES = ("ogr", "delimitedtext", "gpx")  # the sources of other providers may hold passwords


def record_of(layer: QgsVectorLayer, folder: Path) -> dict[str, Any] | None:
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
        "subset": layer.subsetString(),
        "encoding": layer.dataProvider().encoding(),
        "crs": layer.crs().authid() or layer.crs().toWkt(),
    }


def find_layer(
    wanted: Input, record: dict[str, Any] | None, folder: Path, project: QgsProject
) -> tuple[QgsVectorLayer | None, str]:
    """Return the layer that a plan in this folder means, and a remark if that needs one.

    A layer that is read from its file is not yet in the project.
    """
    in_project = wanted.layer(project)
    if in_project is not None and not (in_project.isValid() and in_project.featureCount()):
        in_project = None
    if not record or record["provider"] not in FROM_FILES:
        return in_project, ""

    is_relative = "source" in record
    if is_relative:
        parts = dict(record["source"])
        path = Path(os.path.normpath(folder / parts["path"]))
    else:  # scenarios of version 2 hold the whole source, with an absolute path
        parts = _parts(record["provider"], record["path"])
        path = _in_folder_if_there(parts["path"], folder)

    remark = tr("“{}” is read from {}.")
    if not path.exists():
        if in_project is None:
            return None, ""
        return in_project, remark.format(wanted.name, _path_of(in_project) or tr("the project"))

    is_evident = is_relative or (path == Path(parts["path"]) and folder in path.parents)
    remark = "" if is_evident else remark.format(wanted.name, path)
    if in_project is not None and _reads(in_project, path, record["subset"]):
        return in_project, remark
    return _opened(wanted.name, {**parts, "path": str(path)}, record), remark


def _opened(name: str, parts: dict[str, Any], record: dict[str, Any]) -> QgsVectorLayer | None:
    source = QgsProviderRegistry.instance().encodeUri(record["provider"], parts)
    layer = QgsVectorLayer(source, name, record["provider"])
    if not layer.isValid():
        return None
    layer.setProviderEncoding(record["encoding"])
    layer.setCrs(QgsCoordinateReferenceSystem(record["crs"]))
    if record["subset"] != layer.subsetString():
        layer.setSubsetString(record["subset"])
    return layer


def _reads(layer: QgsVectorLayer, path: Path, subset: str) -> bool:
    """Return whether the layer reads this file, through this filter."""
    own = _path_of(layer)
    return bool(own) and staging.same_file(Path(own), path) and layer.subsetString() == subset


def _path_of(layer: QgsVectorLayer) -> str:
    return _parts(layer.providerType(), layer.source()).get("path", "")


def _parts(provider: str, source: str) -> dict[str, Any]:
    """Return the parts of a layer's source, such as its path and the layer's name in the file."""
    parts = QgsProviderRegistry.instance().decodeUri(provider, source)
    return {name: value for name, value in parts.items() if plain(value) is not None}


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on Windows, no relative path leads to another drive
        return path.as_posix()


def _in_folder_if_there(absolute: str, folder: Path) -> Path:
    """Return the file in this folder whose path ends most like the given one, or else that one."""
    names = PureWindowsPath(absolute).parts[1:]  # which takes both kinds of slash
    for first in range(len(names)):
        path = folder.joinpath(*names[first:])
        if path.exists():
            return path
    return Path(absolute)
