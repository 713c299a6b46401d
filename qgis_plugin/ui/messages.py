"""One message at a time in QGIS's message bar."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any

from qgis.core import Qgis
from qgis.gui import QgsMessageBar
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QUrl

from ..core.qt import in_qgis_words, tr

SECONDS = 15


class Messages:
    def __init__(self, bar: QgsMessageBar) -> None:
        self._bar = bar
        self._shown: Any = None

    def complain(self, message: str) -> None:
        self._tell(escape(message), Qgis.MessageLevel.Warning)

    def saved(self, path: Path, notes: list[str]) -> None:
        address = escape(QUrl.fromLocalFile(str(path)).toString())
        said = tr("Saved {}.").format(f'<a href="{address}">{escape(path.name)}</a>')
        self._tell(f"{said} {escape(in_qgis_words(' '.join(notes)))}", Qgis.MessageLevel.Success)

    def _tell(self, markup: str, level: Any) -> None:
        if self._shown is not None and not sip.isdeleted(self._shown):
            self._bar.popWidget(self._shown)
        self._shown = self._bar.createMessage(tr("Site Dispersion"), markup)
        self._bar.pushWidget(self._shown, level, SECONDS)
