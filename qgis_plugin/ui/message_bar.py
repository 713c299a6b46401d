"""The panel's messages in QGIS's message bar."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any

from qgis.core import Qgis
from qgis.gui import QgsMessageBar
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QUrl

from dispersion_gis.engine import Message

from ..core.qt import in_qgis_words, tr

SECONDS_SHOWN = 15


class MessageBar:
    """Shows one entry at a time above the map. A new entry replaces our earlier one."""

    def __init__(self, bar: QgsMessageBar) -> None:
        self._bar = bar
        self._entry: Any = None

    def warn(self, messages: list[Message]) -> None:
        """Show the messages together, as one warning."""
        self._show(_as_html(messages), Qgis.MessageLevel.Warning)

    def show_error(self, error: Message) -> None:
        self.warn([error])

    def show_saved(self, path: Path, messages: list[Message]) -> None:
        """Say that a file was saved, with a link to it and any further messages."""
        address = QUrl.fromLocalFile(str(path)).toString()
        link = f'<a href="{escape(address)}">{escape(path.name)}</a>'
        saved = tr("Saved {}.").format(link)
        self._show(f"{saved} {_as_html(messages)}", Qgis.MessageLevel.Success)

    def _show(self, html: str, level: Any) -> None:
        """Replace our earlier entry, if it is still there, with a new one."""
        if self._entry is not None and not sip.isdeleted(self._entry):
            self._bar.popWidget(self._entry)
        self._entry = self._bar.createMessage(tr("Site Dispersion"), html)
        self._bar.pushWidget(self._entry, level, SECONDS_SHOWN)


def _as_html(messages: list[Message]) -> str:
    """Return the messages as one paragraph, escaped so that a user's names stay text."""
    return escape(" ".join(in_qgis_words(message) for message in messages))
