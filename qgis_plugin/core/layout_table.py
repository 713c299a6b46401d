"""A table in a print layout. Lengths are in millimetres, and font sizes in points."""

from __future__ import annotations

import re

from qgis.core import (
    QgsLayoutFrame,
    QgsLayoutItemManualTable,
    QgsLayoutTable,
    QgsLayoutTableColumn,
    QgsLayoutTableStyle,
    QgsLayoutUtils,
    QgsTableCell,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from dispersion_gis.engine.write import Listing, palette

from .layout_pages import PageFlow
from .layout_text import text_format, text_size

CELL_MARGIN = 1.0
SPARE_WIDTH = 1.0  # for each column, so that its widest text does not wrap
USUAL_FONT_SIZE = 8.0
SMALLEST_FONT_SIZE = 6.0
HEIGHT_PRECISION = 0.5  # of the search for the last frame's height
GAP_BELOW = 4.0


def add_table(pages: PageFlow, name: str, listing: Listing) -> None:
    """Add a table, with a frame on each page that it needs."""
    table = QgsLayoutItemManualTable.create(pages.layout)
    pages.layout.addMultiFrame(table)
    _fill(table, listing, pages.width)

    first_row = 0
    while first_row < len(listing.rows):
        row_count = _rows_that_fit(table, first_row, pages.room)
        if row_count < 1 and not pages.is_page_empty:
            pages.new_page()
            continue
        height = pages.room
        is_last_frame = first_row + row_count >= len(listing.rows)
        if is_last_frame:
            needed = _height_for_rows(table, first_row, row_count, pages.room)
            height = min(needed + HEIGHT_PRECISION, pages.room)
        frame = QgsLayoutFrame(pages.layout, table)
        table.addFrame(frame, False)  # without resizing the other frames
        pages.put(frame, name, height, GAP_BELOW)
        first_row += max(row_count, 1)  # a row that is taller than a page is cut off


def _rows_that_fit(table: QgsLayoutItemManualTable, first_row: int, height: float) -> int:
    """Return how many rows, from this one on, fit under the header in a frame of this height."""
    context = QgsLayoutUtils.createRenderContextForLayout(table.layout(), None)
    with_header = True
    with_empty_rows = False
    return table.rowsVisible(context, height, first_row, with_header, with_empty_rows)


def _height_for_rows(
    table: QgsLayoutItemManualTable, first_row: int, row_count: int, enough: float
) -> float:
    """Return the least height of a frame for these rows, by bisection. They fit into ``enough``."""
    too_low = 0.0
    while enough - too_low > HEIGHT_PRECISION:
        middle = (too_low + enough) / 2
        if _rows_that_fit(table, first_row, middle) >= row_count:
            enough = middle
        else:
            too_low = middle
    return enough


def _fill(table: QgsLayoutItemManualTable, listing: Listing, width: float) -> None:
    """Give the table the listing's header and rows, in columns that together fill the width."""
    margins = 2 * CELL_MARGIN * len(listing.header)
    font_size, widths = _font_size_and_widths(listing, width - margins)
    _set_style(table, font_size)

    alignments = [_alignment(is_number) for is_number in listing.is_number]
    headers = []
    for heading, alignment in zip(listing.header, alignments):
        header = QgsLayoutTableColumn(heading)
        header.setHAlignment(alignment)
        headers.append(header)

    rows = []
    for texts in listing.rows:
        cells = []
        for text, column_width, alignment in zip(texts, widths, alignments):
            cell = QgsTableCell(_with_long_words_broken(text, font_size, column_width))
            cell.setHorizontalAlignment(alignment)
            cells.append(cell)
        rows.append(cells)

    table.setIncludeTableHeader(True)
    table.setHeaders(headers)
    table.setColumnWidths(widths)
    table.setTableContents(rows)
    for header, column_width in zip(headers, widths):
        header.setWidth(column_width)
    table.setColumns(headers)  # setHeaders keeps only their text


def _alignment(is_number: bool) -> Qt.AlignmentFlag:
    return Qt.AlignmentFlag.AlignRight if is_number else Qt.AlignmentFlag.AlignLeft


def _set_style(table: QgsLayoutItemManualTable, font_size: float) -> None:
    """Give the table a dark header on every page, striped rows and no grid."""
    table.setContentTextFormat(text_format(font_size))
    table.setHeaderTextFormat(text_format(font_size, palette.WHITE, bold=True))
    table.setCellMargin(CELL_MARGIN)
    table.setShowGrid(False)
    table.setWrapBehavior(QgsLayoutTable.WrapBehavior.WrapText)
    table.setHeaderMode(QgsLayoutTable.HeaderMode.AllFrames)
    table.setCellStyle(QgsLayoutTable.CellStyleGroup.HeaderRow, _background(palette.SITE))
    table.setCellStyle(QgsLayoutTable.CellStyleGroup.EvenRows, _background(palette.LAND))


def _background(colour: str) -> QgsLayoutTableStyle:
    style = QgsLayoutTableStyle()
    style.enabled = True
    style.cellBackgroundColor = QColor(colour)
    return style


def _with_long_words_broken(text: str, font_size: float, width: float) -> str:
    """Return the text with line breaks inside each word that is wider than the column.

    QGIS wraps only at spaces, and would cut off the end of a long word or a web address.
    """
    if text_size(text, font_size).width() <= width:
        return str(text)  # a listing's numbers are a subclass of str, which QGIS cannot store
    return re.sub(r"\S+", lambda word: _broken_word(word[0], font_size, width), text)


def _broken_word(word: str, font_size: float, width: float) -> str:
    """Return the word on as many lines as it needs at this width."""
    lines = []
    line = ""
    for letter in word:
        if line and text_size(line + letter, font_size).width() > width:
            lines.append(line)
            line = ""
        line += letter
    lines.append(line)
    return "\n".join(lines)


def _font_size_and_widths(listing: Listing, total_width: float) -> tuple[float, list[float]]:
    """Return the table's font size, and column widths that add up to ``total_width``.

    If the table is too wide, the font shrinks a little. If that is not enough, the widest columns
    are made narrower, and their text wraps.
    """
    natural_widths = [_natural_width(listing, column) for column in range(len(listing.header))]
    size_that_fits = USUAL_FONT_SIZE * total_width / sum(natural_widths)
    font_size = min(max(size_that_fits, SMALLEST_FONT_SIZE), USUAL_FONT_SIZE)
    widths = [width * font_size / USUAL_FONT_SIZE for width in natural_widths]

    # From the narrowest column up, each gets at most an equal share of what is left.
    width_left = total_width
    columns_left = len(widths)
    for column in sorted(range(len(widths)), key=lambda column: widths[column]):
        widths[column] = min(widths[column], width_left / columns_left)
        width_left -= widths[column]
        columns_left -= 1

    stretch = total_width / sum(widths)
    return font_size, [width * stretch for width in widths]


def _natural_width(listing: Listing, column: int) -> float:
    """Return the width that a column needs at the usual font size, without wrapping."""
    widest = text_size(listing.header[column], USUAL_FONT_SIZE, bold=True).width()
    for row in listing.rows:
        widest = max(widest, text_size(row[column], USUAL_FONT_SIZE).width())
    return widest + SPARE_WIDTH
