"""Fill a print layout from the top down, page after page. All lengths are millimetres."""

from __future__ import annotations

import base64
import re
from typing import Any

from qgis.core import (
    Qgis,
    QgsLayoutFrame,
    QgsLayoutItemLabel,
    QgsLayoutItemManualTable,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLayoutTable,
    QgsLayoutTableColumn,
    QgsLayoutTableStyle,
    QgsLayoutUtils,
    QgsPrintLayout,
    QgsTableCell,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import QLocale, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF

from dispersion_gis.engine.write import Listing, palette

from .qt import tr

A4, LETTER = (210.0, 297.0), (215.9, 279.4)
LETTER_COUNTRIES = ("US", "CA", "MX")
MARGIN, FOOT, POINT = 14.0, 16.0, 25.4 / 72
CELL_MARGIN, TABLE_SIZE, SMALLEST_SIZE = 1.0, 8.0, 6.0
RULER = 200  # pixels: text is measured at this size, where hinting does not distort it


def font(size: float, *, bold: bool = False) -> QFont:
    """That of QGIS itself, which is sure to be installed."""
    chosen = QFont(QFont().family())
    chosen.setPointSizeF(size)
    chosen.setBold(bold)
    return chosen


def text_format(size: float, colour: str = palette.INK, *, bold: bool = False) -> QgsTextFormat:
    form = QgsTextFormat.fromQFont(font(size, bold=bold))
    form.setColor(QColor(colour))
    return form


def literal(text: str) -> str:
    """A label would evaluate what stands in [% %], and put a date for $CURRENT_DATE."""
    return re.sub(r"\[(?=%)|\$(?=CURRENT_DATE)", lambda sign: f"[% '{sign[0]}' %]", text)


def measured(text: str, size: float, width: float = 1e4, *, bold: bool = False) -> QRectF:
    """The box that the text fills, wrapped at the width."""
    ruler, scale = font(size, bold=bold), size * POINT / RULER
    ruler.setPixelSize(RULER)
    wrap = Qt.TextFlag.TextWordWrap
    box = QFontMetricsF(ruler).boundingRect(
        QRectF(0, 0, width / scale, 1e7), int(getattr(wrap, "value", wrap)), text
    )
    return QRectF(0, 0, box.width() * scale, box.height() * scale)


def label_of(layout: QgsPrintLayout, text: str, form: QgsTextFormat) -> QgsLayoutItemLabel:
    """Return a label that is not yet part of the layout."""
    label = QgsLayoutItemLabel(layout)
    label.setText(text)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    if Qgis.QGIS_VERSION_INT >= 32400:
        label.setTextFormat(form)
    else:
        label.setFont(form.toQFont())
        label.setFontColor(form.color())
    return label


class Pages:
    def __init__(self, layout: QgsPrintLayout) -> None:
        self.layout, self.page, self.y = layout, -1, MARGIN
        self._paper = LETTER if QLocale().name()[-2:] in LETTER_COUNTRIES else A4
        self.width = self._paper[0] - 2 * MARGIN
        self._turn()

    @property
    def room(self) -> float:
        return self._paper[1] - FOOT - self.y

    def need(self, height: float) -> None:
        """Go on to a new page unless so much is left of this one."""
        if height > self.room and self.y > MARGIN:
            self._turn()

    def put(self, item: Any, name: str, height: float, gap: float = 0) -> None:
        """Across the page, below what is there."""
        self.need(height)
        if item.scene() is None:
            self.layout.addLayoutItem(item)
        item.setId(name)
        item.attemptResize(QgsLayoutSize(self.width, height))
        self.move(item, 0, self.y)
        self.y += height + gap

    def move(self, item: Any, x: float, y: float) -> None:
        item.attemptMove(QgsLayoutPoint(MARGIN + x, y), page=self.page)

    def text(
        self, name: str, text: str, form: QgsTextFormat, gap: float = 1.5, inset: float = 0
    ) -> QgsLayoutItemLabel:
        label = label_of(self.layout, literal(text), form)
        label.setMargin(inset)
        width = 0.98 * (self.width - 2 * inset)
        box = measured(text, form.size(), width, bold=form.font().bold())
        self.put(label, name, box.height() + 2 * inset + 0.5, gap)
        return label

    def picture(self, name: str, drawing: Any) -> None:
        """One of the engine's drawings, held in the project itself."""
        # Qt would paint a halo over its letters.
        drawing.shapes = [
            one._replace(halo=False) if hasattr(one, "halo") else one for one in drawing.shapes
        ]
        root = f'<svg xmlns="http://www.w3.org/2000/svg" font-family="{QFont().family()}" '
        svg = re.sub(r"[\x00-\x1f]", " ", drawing.svg().replace("<svg ", root, 1))
        picture = QgsLayoutItemPicture(self.layout)
        picture.setPicturePath(
            f"base64:{base64.b64encode(svg.encode(errors='replace')).decode()}",
            QgsLayoutItemPicture.Format.FormatSVG,
        )
        self.put(picture, name, self.width * drawing.height / 1000, 3)

    def table(self, name: str, listing: Listing) -> None:
        """With a frame on each page that it needs."""
        table = QgsLayoutItemManualTable.create(self.layout)
        self.layout.addMultiFrame(table)
        _fill(table, listing, self.width)
        context, shown = QgsLayoutUtils.createRenderContextForLayout(self.layout, None), 0
        while shown < len(listing.rows):
            fitting = table.rowsVisible(context, self.room, shown, True, False)
            if fitting < 1 and self.y > MARGIN:
                self._turn()
                continue
            low, height = 0.0, self.room
            while shown + fitting >= len(listing.rows) and height - low > 0.5:  # the last frame
                middle = (low + height) / 2
                is_enough = table.rowsVisible(context, middle, shown, True, False) >= fitting
                low, height = (low, middle) if is_enough else (middle, height)
            frame = QgsLayoutFrame(self.layout, table)
            table.addFrame(frame, False)
            self.put(frame, name, min(height + 0.5, self.room), 4)
            shown += max(fitting, 1)

    def number(self) -> None:
        """At the foot of each page, if there are several."""
        text = tr("Page {} of {}").format("[% @layout_page %]", "[% @layout_numpages %]")
        for page in range(self.page + 1) if self.page else ():
            label = label_of(self.layout, text, text_format(7, palette.FAINT_INK))
            label.setId(tr("Page number"))
            label.setHAlign(Qt.AlignmentFlag.AlignRight)
            self.layout.addLayoutItem(label)
            label.attemptResize(QgsLayoutSize(self.width, 4))
            label.attemptMove(QgsLayoutPoint(MARGIN, self._paper[1] - FOOT + 3), page=page)

    def _turn(self) -> None:
        page = QgsLayoutItemPage(self.layout)
        page.setPageSize(QgsLayoutSize(*self._paper))
        self.layout.pageCollection().addPage(page)
        self.page, self.y = self.page + 1, MARGIN


def _fill(table: QgsLayoutItemManualTable, listing: Listing, width: float) -> None:
    flags = Qt.AlignmentFlag
    sides = [flags.AlignRight if is_number else flags.AlignLeft for is_number in listing.is_number]
    size, widths = _column_widths(listing, width - 2 * CELL_MARGIN * len(sides))
    table.setContentTextFormat(text_format(size))
    table.setHeaderTextFormat(text_format(size, palette.WHITE, bold=True))
    table.setCellMargin(CELL_MARGIN)
    table.setShowGrid(False)
    table.setWrapBehavior(QgsLayoutTable.WrapBehavior.WrapText)
    table.setHeaderMode(QgsLayoutTable.HeaderMode.AllFrames)
    groups = QgsLayoutTable.CellStyleGroup
    for group, colour in ((groups.HeaderRow, palette.SITE), (groups.EvenRows, palette.LAND)):
        style = QgsLayoutTableStyle()
        style.enabled, style.cellBackgroundColor = True, QColor(colour)
        table.setCellStyle(group, style)
    headers = [QgsLayoutTableColumn(heading) for heading in listing.header]
    rows = [
        [QgsTableCell(_breakable(text, size, room)) for text, room in zip(row, widths)]
        for row in listing.rows
    ]
    for at, side in enumerate(sides):
        headers[at].setHAlignment(side)
        for row in rows:
            row[at].setHorizontalAlignment(side)
    table.setIncludeTableHeader(True)
    table.setHeaders(headers)
    table.setColumnWidths(widths)
    table.setTableContents(rows)
    for header, column_width in zip(headers, widths):
        header.setWidth(column_width)
    table.setColumns(headers)  # setHeaders keeps only their text


def _breakable(text: str, size: float, width: float) -> str:
    """QGIS wraps only at spaces, and would cut off the end of a long word or a web address."""

    def broken(match: re.Match[str]) -> str:
        lines = [""]
        for letter in match[0]:
            if lines[-1] and measured(lines[-1] + letter, size).width() > width:
                lines.append("")
            lines[-1] += letter
        return "\n".join(lines)

    return str(text) if measured(text, size).width() <= width else re.sub(r"\S+", broken, text)


def _column_widths(listing: Listing, width: float) -> tuple[float, list[float]]:
    """And the size of the letters. They shrink a little, and then the widest columns wrap."""
    wanted = [
        1 + max(measured(text, TABLE_SIZE, bold=not at).width() for at, text in enumerate(column))
        for column in zip(listing.header, *listing.rows)
    ]
    size = min(TABLE_SIZE, max(SMALLEST_SIZE, TABLE_SIZE * width / sum(wanted)))
    widths, left = [one * size / TABLE_SIZE for one in wanted], width
    for done, at in enumerate(sorted(range(len(widths)), key=widths.__getitem__)):
        widths[at] = min(widths[at], left / (len(widths) - done))
        left -= widths[at]
    return size, [one * width / (width - left) for one in widths]
