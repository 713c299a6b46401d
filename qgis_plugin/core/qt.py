"""Translation, and the values and field types that differ between Qt 5 and Qt 6."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsField
from qgis.PyQt import QtCore
from qgis.PyQt.QtCore import QCoreApplication, QDate, QDateTime, QLocale, Qt, QTime
from qgis.PyQt.QtGui import QIcon

from dispersion_gis.engine import use_marks, with_labels

FOLDER = Path(__file__).parent.parent
_TYPES = {"b": "Bool", "i": "LongLong", "f": "Double"}


def tr(text: str) -> str:
    return QCoreApplication.translate("@default", text)


def icon() -> QIcon:
    return QIcon(str(FOLDER / "icon.svg"))


def follow_locale() -> None:
    """Numbers are written as QGIS writes them."""
    use_marks(QLocale().decimalPoint(), QLocale().groupSeparator())


def in_qgis_words(message: object) -> str:
    """The engine names options as scripts do. Here they go by their labels."""
    text = with_labels(message, tr).replace("the crs options", "Layer Properties")
    return text.replace("Set overwrite", tr("Tick “Overwrite an earlier result”"))


def make_field(name: str, kind: str) -> QgsField:
    """``kind`` is that of a NumPy dtype; all but booleans and numbers are text."""
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(name, getattr(QtCore.QMetaType.Type, _TYPES.get(kind, "QString")))
    return QgsField(name, getattr(QtCore.QVariant, _TYPES.get(kind, "String")))


def has_zone(value: Any) -> bool:
    return isinstance(value, QDateTime) and value.timeSpec() != Qt.TimeSpec.LocalTime


def plain(value: Any) -> Any:
    """An attribute as a Python value, with None for a null."""
    if has_zone(value):
        return value.toUTC().toString(Qt.DateFormat.ISODateWithMs) or None
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    return None if isinstance(value, QtCore.QVariant) else value
