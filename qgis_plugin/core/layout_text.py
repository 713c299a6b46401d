"""Fonts and labels for a print layout. Font sizes are in points, and lengths in millimetres."""

from __future__ import annotations

import re

from qgis.core import Qgis, QgsLayoutItemLabel, QgsPrintLayout, QgsTextFormat
from qgis.PyQt.QtCore import QRectF, QSizeF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF

from dispersion_gis.engine.write import palette

from .qt import enum_number

MILLIMETRES_PER_POINT = 25.4 / 72
MEASURING_PIXELS = 200  # text is measured at this font size, where hinting does not distort it
NO_WRAPPING = 1e4  # a width that no text reaches
ENDLESS_HEIGHT = 1e7  # pixels
# The first character of what a label would evaluate: "[% an expression %]" or "$CURRENT_DATE".
EVALUATED_BY_LABEL = re.compile(r"\[(?=%)|\$(?=CURRENT_DATE)")


def font(size: float, *, bold: bool = False) -> QFont:
    """Return the font of QGIS's own windows, which is sure to be installed."""
    chosen = QFont(QFont().family())
    chosen.setPointSizeF(size)
    chosen.setBold(bold)
    return chosen


def text_format(size: float, colour: str = palette.INK, *, bold: bool = False) -> QgsTextFormat:
    style = QgsTextFormat.fromQFont(font(size, bold=bold))
    style.setColor(QColor(colour))
    return style


def literal(text: str) -> str:
    """Return the text escaped, so that a label shows it as it is and evaluates nothing."""
    return EVALUATED_BY_LABEL.sub(r"[% '\g<0>' %]", text)


def text_size(text: str, size: float, width: float = NO_WRAPPING, *, bold: bool = False) -> QSizeF:
    """Return the width and the height that the text fills, when it is wrapped at ``width``."""
    large_font = font(size, bold=bold)
    large_font.setPixelSize(MEASURING_PIXELS)
    millimetres_per_pixel = size * MILLIMETRES_PER_POINT / MEASURING_PIXELS
    available = QRectF(0, 0, width / millimetres_per_pixel, ENDLESS_HEIGHT)
    wrap = enum_number(Qt.TextFlag.TextWordWrap)
    filled = QFontMetricsF(large_font).boundingRect(available, wrap, text)
    return filled.size() * millimetres_per_pixel


def label_of(layout: QgsPrintLayout, text: str, style: QgsTextFormat) -> QgsLayoutItemLabel:
    """Return a label that is not yet part of the layout."""
    label = QgsLayoutItemLabel(layout)
    label.setText(text)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    if Qgis.QGIS_VERSION_INT >= 32400:
        label.setTextFormat(style)
    else:
        label.setFont(style.toQFont())
        label.setFontColor(style.color())
    return label
