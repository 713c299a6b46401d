"""Text for QGIS's users, and the values and field types that differ between Qt 5 and Qt 6."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import Qgis, QgsField
from qgis.PyQt import QtCore
from qgis.PyQt.QtCore import QCoreApplication, QDate, QDateTime, QLocale, Qt, QTime
from qgis.PyQt.QtGui import QIcon

from dispersion_gis.engine import DispersionError, Message, use_marks, with_labels

FOLDER = Path(__file__).parent.parent  # of the plugin
QT_TYPE_OF_KIND = {"b": "Bool", "i": "LongLong", "f": "Double"}  # by the kind of a NumPy dtype


def tr(text: str) -> str:
    """Return the text in the language of QGIS."""
    return QCoreApplication.translate("@default", text)


def icon() -> QIcon:
    return QIcon(str(FOLDER / "icon.svg"))


def follow_locale() -> None:
    """Make the engine write numbers with the same separators as QGIS."""
    locale = QLocale()
    use_marks(locale.decimalPoint(), locale.groupSeparator())


def overwrite_label() -> str:
    """Return the label of Processing's checkbox for the option ``overwrite``."""
    return tr("Overwrite an earlier result")


def in_qgis_words(message: Message | Exception | str) -> str:
    """Return the text of a message, an error or a string, with a label for each ``[[option]]``."""
    if isinstance(message, DispersionError):
        message = message.message
    if not isinstance(message, Message):
        message = Message.note("text", str(message))
    return message.text(_as_label)


def _as_label(option: str, value: str | None) -> str:
    """Return the label under which a user of QGIS finds the option."""
    if option == "overwrite":
        return f"“{overwrite_label()}”"
    if option == "crs":  # QGIS sets a layer's CRS itself, so the plugin has no such option
        return tr("“Layer Properties”")
    if value is None:
        return with_labels(f"[[{option}]]", tr)
    return with_labels(f"[[{option}={value}]]", tr)


def make_field(name: str, cell_type: Any) -> QgsField:
    """Return a field for cells of a Python type or a NumPy dtype.

    Anything other than a boolean or a number becomes text.
    """
    kind = np.dtype(cell_type).kind
    if Qgis.QGIS_VERSION_INT >= 33800:
        field_type = getattr(QtCore.QMetaType.Type, QT_TYPE_OF_KIND.get(kind, "QString"))
    else:
        field_type = getattr(QtCore.QVariant, QT_TYPE_OF_KIND.get(kind, "String"))
    return QgsField(name, field_type)


def enum_number(member: Any) -> int:
    """Return the number of a member of a Qt enum. In PyQt6 a member is not itself a number."""
    return int(getattr(member, "value", member))


def has_zone(value: Any) -> bool:
    """Return whether the value is a date and time with a time zone."""
    return isinstance(value, QDateTime) and value.timeSpec() != Qt.TimeSpec.LocalTime


def plain(value: Any) -> Any:
    """Return an attribute as a Python value: None for a null, and ISO text for a date or a time."""
    if has_zone(value):
        return value.toUTC().toString(Qt.DateFormat.ISODateWithMs) or None
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    if isinstance(value, QtCore.QVariant):  # PyQt has already converted every value but a null
        return None
    return value
