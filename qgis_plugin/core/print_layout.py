"""A plan as a print layout that can be edited, and as a PDF. Main thread only.

Lengths are in millimetres, and font sizes in points. They were chosen by eye.
"""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    Qgis,
    QgsLayoutExporter,
    QgsLayoutPoint,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from dispersion_gis.engine import Message, OutputError, Result, number
from dispersion_gis.engine.write import (
    Fact,
    Listing,
    Output,
    assumptions,
    date_of,
    draw_strips,
    facts,
    headline,
    listing,
    palette,
    staging,
    title_of,
)

from .layout_map import add_map
from .layout_pages import MARGIN, PageFlow
from .layout_table import add_table
from .layout_text import label_of, text_format, text_size
from .names import unused_name
from .qt import in_qgis_words, tr
from .snapshot import origin_of

MOST_ROWS = 500  # of one table
MOST_STRIPS = 30
ROWS_KEPT_WITH_HEADING = 4

# Estimates of heights, for sharing out a page before its items are made.
STRIP_HEIGHT = 41.0
CAPTION_HEIGHT = 10.0
ROW_HEIGHT = 4.7
HEADING_HEIGHT = 13.0  # a table's title and its header row

FACT_FONT_SIZE = 9.0
FACT_COLUMN_GAP = 4.0
WARNING_BACKGROUND = "#fff4e0"  # pale amber


def add_layout(
    project: QgsProject,
    result: Result,
    output: Output,
    layers: dict[str, QgsVectorLayer],
    basemap: list[QgsMapLayer],
) -> QgsPrintLayout:
    """Add a layout of the plan to the project, and return it.

    ``layers`` are the plan's, by name. ``basemap`` is drawn beneath them, from the top down.
    """
    layout = QgsPrintLayout(project)
    layout.undoStack().blockCommands(True)
    pages = PageFlow(layout)
    _add_heading(pages, result)
    _add_facts(pages, facts(result))
    _add_warnings(pages, output.warnings)
    _add_map_and_sites(pages, result, output, layers, basemap)
    _add_titled_table(pages, tr("Assumptions"), assumptions(result, output))
    pages.add_page_numbers()
    layout.undoStack().blockCommands(False)

    title_on_one_line = " ".join(title_of(result.options).split())
    taken = {other.name() for other in project.layoutManager().layouts()}
    layout.setName(unused_name(title_on_one_line, taken))
    project.layoutManager().addLayout(layout)
    return layout


def set_outdated(layout: QgsPrintLayout, is_outdated: bool) -> None:
    """Add or remove a line in the top margin: that the map and the text show different plans."""
    name = tr("Outdated")
    label = layout.itemById(name)
    if label is not None and not is_outdated:
        layout.removeLayoutItem(label)
    if label is None and is_outdated:
        text = tr("The map shows a newer plan than the text and the tables.")
        label = label_of(layout, text, text_format(10, palette.BOTTLENECK, bold=True))
        label.setId(name)
        layout.addLayoutItem(label)
        label.adjustSizeToText()
        label.attemptMove(QgsLayoutPoint(MARGIN, MARGIN / 2))


def export_pdf(layout: QgsPrintLayout, path: Path) -> None:
    """Write the layout as a PDF. An earlier file is replaced only once the new one is complete."""
    if path.suffix.lower() != ".pdf":
        raise OutputError(
            tr("Cannot write {}.").format(path), tr("Give it a name that ends in .pdf.")
        )
    origins = [origin_of(layer) for layer in layout.project().mapLayers().values()]
    inputs = [origin for origin in origins if origin]  # a basemap may be a PDF
    staging.check_file(path, overwrite=True, inputs=inputs)

    settings = QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    # For either of these two, GDAL would rewrite the file.
    settings.appendGeoreference = False
    settings.exportMetadata = False
    exporter = QgsLayoutExporter(layout)
    with staging.draft_of(path) as draft:
        outcome = exporter.exportToPdf(str(draft), settings)
        if outcome != QgsLayoutExporter.ExportResult.Success or not _is_complete(draft):
            raise staging.failure(path, tr("QGIS could not finish the PDF"))
        staging.move_into_place(draft, path)


def _is_complete(pdf: Path) -> bool:
    """Return whether the file ends as a PDF must. Qt does not report a disk that fills up."""
    return pdf.read_bytes().rstrip().endswith(b"%%EOF")


def _add_heading(pages: PageFlow, result: Result) -> None:
    """Add the title, the date and the headline."""
    pages.text(tr("Title"), title_of(result.options), text_format(19, bold=True), gap=0)
    pages.text(tr("Date"), date_of(result.options), text_format(9, palette.FAINT_INK), gap=2.5)
    headline_style = text_format(11.5, palette.SITE, bold=True)
    pages.text(tr("Headline"), in_qgis_words(headline(result)), headline_style)


def _add_facts(pages: PageFlow, plan_facts: list[Fact]) -> None:
    """Add a line for each fact, with the labels in one column and the texts in another."""
    label_widths = [text_size(fact.label, FACT_FONT_SIZE).width() for fact in plan_facts]
    indent = max(label_widths, default=0) + FACT_COLUMN_GAP
    for fact in plan_facts:
        pages.labelled_text(fact.label, in_qgis_words(fact.text), FACT_FONT_SIZE, indent)
    pages.y += 2


def _add_warnings(pages: PageFlow, warnings: list[Message]) -> None:
    """Add each warning in a coloured box."""
    for warning in warnings:
        label = pages.text(tr("Warning"), in_qgis_words(warning), text_format(8), gap=1, inset=1.2)
        label.setBackgroundColor(QColor(WARNING_BACKGROUND))
        label.setBackgroundEnabled(True)
    pages.y += 1


def _add_map_and_sites(
    pages: PageFlow,
    result: Result,
    output: Output,
    layers: dict[str, QgsVectorLayer],
    basemap: list[QgsMapLayer],
) -> None:
    """Add the map, the strip diagrams, and the tables of sites and gaps.

    A single strip diagram comes directly under the map. Several come after the tables.
    """
    sites = listing.sites(result, output.tables["sites"], MOST_ROWS)
    strips = draw_strips(result, MOST_STRIPS)
    has_one_strip = len(strips) == 1

    strip_height = STRIP_HEIGHT if has_one_strip else 0
    table_height = HEADING_HEIGHT + ROW_HEIGHT * len(sites.rows)
    room_wanted = [strip_height + table_height, strip_height]
    if result.survey.has_demand:  # a large map then matters more than a table on the same page
        room_wanted = [strip_height + CAPTION_HEIGHT]
    add_map(pages, layers, basemap, result.options.units, room_wanted)
    if "demand" in layers:
        _add_footnote(pages, _demand_caption(result, output, layers["demand"]))
    if has_one_strip:
        pages.picture(tr("Strip diagram"), strips[0])

    _add_titled_table(pages, tr("Sites"), sites)
    if "gaps" in output.tables:
        gaps = listing.gaps(output.tables["gaps"], result.options, MOST_ROWS)
        _add_titled_table(pages, tr("Gaps that stay open"), gaps)

    if len(strips) > 1:
        for strip in strips:
            pages.picture(tr("Strip diagram"), strip)
        left_out = len(result.parts) - len(strips)
        if left_out > 0:
            text = tr("The report has the diagrams of {} more corridors.")
            _add_footnote(pages, text.format(number(left_out)))


def _demand_caption(result: Result, output: Output, demand: QgsVectorLayer) -> str:
    """Return what the legend cannot say about the demand and the catchments."""
    sentence = tr("Demand is served if it is within {} of a site.")
    sentences = [sentence.format(result.options.catchment_text)]
    if demand.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        sentences.append(tr("The colours of a partly served area are mixed by its shares."))
    elif output.weight_field is not None:
        sentences.append(tr("A larger dot has more demand."))
    return " ".join(sentences)


def _add_titled_table(pages: PageFlow, title: str, table: Listing) -> None:
    """Add the table under a heading, unless it is empty."""
    if not table.rows:
        return
    first_rows = min(len(table.rows), ROWS_KEPT_WITH_HEADING)
    pages.need(HEADING_HEIGHT + ROW_HEIGHT * first_rows)
    pages.text(tr("Heading"), title, text_format(10, bold=True), gap=1)
    add_table(pages, title, table)
    if table.more:
        text = tr("And {} more rows, which the layer holds.")
        _add_footnote(pages, text.format(number(table.more)))


def _add_footnote(pages: PageFlow, text: str) -> None:
    pages.text(tr("Note"), text, text_format(8, palette.FAINT_INK))
