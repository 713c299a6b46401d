"""Asks the user where to save a file."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ..core.qt import tr
from .widgets import user_agrees

LAST_FOLDER_KEY = "site_dispersion/folder"  # in QGIS's settings
SAFE_SIGNS = " -()"  # that a suggested file name may have, besides letters and digits


def ask_for_path(parent: QWidget, title: str, endings: dict[str, str], name: str) -> Path | None:
    """Return the path that the user chooses, or None. It may be that of an existing file.

    ``endings`` gives the ending for each file type that is offered. ``name`` is suggested.
    """
    folder = QgsProject.instance().homePath() or QgsSettings().value(LAST_FOLDER_KEY, "")
    suggestion = Path(folder or Path.home()) / _safe_file_name(name)
    chosen, file_type = QFileDialog.getSaveFileName(
        parent,
        title,
        str(suggestion),
        ";;".join(endings),
        options=QFileDialog.Option.DontConfirmOverwrite,  # the caller says what would be replaced
    )
    if not chosen:
        return None
    path = Path(chosen)
    QgsSettings().setValue(LAST_FOLDER_KEY, str(path.parent))
    if path.suffix.lower() in endings.values():
        return path
    first_ending = next(iter(endings.values()))
    return Path(chosen + endings.get(file_type, first_ending))


def ask_for_path_to_replace(
    parent: QWidget, title: str, endings: dict[str, str], name: str
) -> Path | None:
    """Like ``ask_for_path``, but return an existing file only if the user agrees to replace it."""
    path = ask_for_path(parent, title, endings, name)
    if path is None or not path.exists():
        return path
    return path if user_agrees(parent, tr("Replace {}?").format(path.name)) else None


def _safe_file_name(name: str) -> str:
    """Return the name with "_" in place of each sign that a file system may refuse."""
    letters = []
    for letter in name:
        is_safe = letter.isalnum() or letter in SAFE_SIGNS
        letters.append(letter if is_safe else "_")
    return "".join(letters)
