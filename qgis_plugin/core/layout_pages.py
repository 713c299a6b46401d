"""Fill a print layout from the top down, page after page.

Lengths are in millimetres, and font sizes in points. They were chosen by eye.
"""

from __future__ import annotations

import base64
import re
from typing import Any

from qgis.core import (
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtGui import QFont

from dispersion_gis.engine.write import palette

from .layout_text import label_of, literal, text_format, text_size
from .qt import tr

A4 = (210.0, 297.0)
LETTER = (215.9, 279.4)
LETTER_COUNTRIES = ("US", "CA", "MX")
MARGIN = 14.0  # at the top and the sides
BOTTOM_MARGIN = 16.0  # which holds the page number

# QGIS wraps a label a little differently from Qt, so a text gets slightly more room than it needs.
WRAPPING_SHARE = 0.98  # of a label's width
SPARE_HEIGHT = 0.5

DRAWING_WIDTH = 1000  # of each of the engine's drawings, in its own units
CONTROL_CHARACTER = re.compile(r"[\x00-\x1f]")  # not allowed in XML


class PageFlow:
    """Places items one below the other, and starts a new page when one is full."""

    def __init__(self, layout: QgsPrintLayout) -> None:
        self.layout = layout
        country = QLocale().name().split("_")[-1]
        paper_width, paper_height = LETTER if country in LETTER_COUNTRIES else A4
        self._paper = QgsLayoutSize(paper_width, paper_height)
        self._bottom = paper_height - BOTTOM_MARGIN
        self.width = paper_width - 2 * MARGIN  # between the margins
        self.y = MARGIN  # the top of the next item, on the last page
        self.new_page()

    @property
    def room(self) -> float:
        """The height that is left on this page."""
        return self._bottom - self.y

    @property
    def is_page_empty(self) -> bool:
        return self.y <= MARGIN

    def new_page(self) -> None:
        page = QgsLayoutItemPage(self.layout)
        page.setPageSize(self._paper)
        self.layout.pageCollection().addPage(page)
        self.y = MARGIN

    def need(self, height: float) -> None:
        """Start a new page unless this height is left, or this page is still empty."""
        if height > self.room and not self.is_page_empty:
            self.new_page()

    def put(self, item: QgsLayoutItem, name: str, height: float, gap: float = 0) -> None:
        """Add the item across the page, below the others. ``gap`` is left free beneath it."""
        self.need(height)
        self._place(item, name, 0, self.width, height)
        self.y += height + gap

    def move(self, item: QgsLayoutItem, x: float, y: float) -> None:
        """Move the item to a point on the last page. ``x`` counts from the left margin."""
        last_page = self.layout.pageCollection().pageCount() - 1
        item.attemptMove(QgsLayoutPoint(MARGIN + x, y), page=last_page)

    def text(
        self, name: str, text: str, style: QgsTextFormat, gap: float = 1.5, inset: float = 0
    ) -> QgsLayoutItemLabel:
        """Add a paragraph, and return its label. ``inset`` is the margin inside the label."""
        label = label_of(self.layout, literal(text), style)
        label.setMargin(inset)
        height = _text_height(text, style, self.width - 2 * inset) + 2 * inset
        self.put(label, name, height, gap)
        return label

    def labelled_text(self, title: str, text: str, size: float, indent: float) -> None:
        """Add a line with a faint title at the left, and a text that starts at ``indent``."""
        style = text_format(size)
        text_width = self.width - indent
        height = _text_height(text, style, text_width)
        self.need(height)
        title_label = label_of(self.layout, literal(title), text_format(size, palette.FAINT_INK))
        self._place(title_label, tr("Label"), 0, indent, height)
        text_label = label_of(self.layout, literal(text), style)
        self._place(text_label, title, indent, text_width, height)
        self.y += height

    def picture(self, name: str, drawing: Any) -> None:
        """Add one of the engine's drawings. It is stored in the project, and needs no file."""
        encoded = base64.b64encode(_svg_file(drawing)).decode()
        picture = QgsLayoutItemPicture(self.layout)
        picture.setPicturePath(f"base64:{encoded}", QgsLayoutItemPicture.Format.FormatSVG)
        self.put(picture, name, height=self.width * drawing.height / DRAWING_WIDTH, gap=3)

    def add_page_numbers(self) -> None:
        """Write the number at the foot of each page, if there are several pages."""
        page_count = self.layout.pageCollection().pageCount()
        if page_count == 1:
            return
        text = tr("Page {} of {}").format("[% @layout_page %]", "[% @layout_numpages %]")
        for page in range(page_count):
            label = label_of(self.layout, text, text_format(7, palette.FAINT_INK))
            label.setId(tr("Page number"))
            label.setHAlign(Qt.AlignmentFlag.AlignRight)
            self.layout.addLayoutItem(label)
            label.attemptResize(QgsLayoutSize(self.width, 4))
            label.attemptMove(QgsLayoutPoint(MARGIN, self._bottom + 3), page=page)

    def _place(self, item: QgsLayoutItem, name: str, x: float, width: float, height: float) -> None:
        """Add the item to the layout under this id, with its top at the present ``y``."""
        if item.scene() is None:  # a table's frame is in the layout already
            self.layout.addLayoutItem(item)
        item.setId(name)
        item.attemptResize(QgsLayoutSize(width, height))
        self.move(item, x, self.y)


def _text_height(text: str, style: QgsTextFormat, width: float) -> float:
    """Return the height that a label of this width needs for the text."""
    size = text_size(text, style.size(), WRAPPING_SHARE * width, bold=style.font().bold())
    return size.height() + SPARE_HEIGHT


def _svg_file(drawing: Any) -> bytes:
    """Return a drawing as an SVG file that Qt can show.

    The drawing's texts lose their white halos, because Qt would paint those over the letters.
    """
    for index, shape in enumerate(drawing.shapes):
        if hasattr(shape, "halo"):
            drawing.shapes[index] = shape._replace(halo=False)
    root = f'<svg xmlns="http://www.w3.org/2000/svg" font-family="{QFont().family()}" '
    svg = drawing.svg().replace("<svg ", root, 1)
    return CONTROL_CHARACTER.sub(" ", svg).encode(errors="replace")
