"""A plan as a print layout that can be edited, and as a PDF. Main thread only."""

from __future__ import annotations

from itertools import count
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsLayoutExporter,
    QgsLayoutPoint,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from dispersion_gis.engine import OutputError, Result, number
from dispersion_gis.engine.write import (
    Listing,
    Output,
    assumptions,
    date_of,
    draw_strips,
    explanation,
    headline,
    listing,
    palette,
    staging,
    title_of,
)

from .layout_map import add_map
from .layout_pages import MARGIN, Pages, label_of, text_format
from .qt import in_qgis_words, tr
from .snapshot import origin_of

MOST_ROWS, MOST_STRIPS = 500, 30
STRIP, ROW, HEADING = 41.0, 4.7, 13.0  # about so many millimetres high
CAUTION_GROUND = "#fff4e0"


def add_layout(
    project: QgsProject,
    result: Result,
    output: Output,
    layers: dict[str, QgsVectorLayer],
    basemap: list[QgsMapLayer],
) -> QgsPrintLayout:
    """``layers`` are the plan's, by name; ``basemap`` goes beneath them, from the top down."""
    options, layout = result.options, QgsPrintLayout(project)
    layout.undoStack().blockCommands(True)
    pages = Pages(layout)
    pages.text(tr("Title"), title_of(options), text_format(19, bold=True), 0)
    pages.text(tr("Date"), date_of(options), text_format(9, palette.FAINT_INK), 2.5)
    lead = text_format(11.5, palette.SITE, bold=True)
    pages.text(tr("Headline"), in_qgis_words(headline(result)), lead)
    faint = text_format(8, palette.FAINT_INK)
    pages.text(tr("Explanation"), in_qgis_words(explanation(result)), faint, 2)
    for caution in output.warnings:
        label = pages.text(tr("Caution"), in_qgis_words(caution), text_format(8), 1, inset=1.2)
        label.setBackgroundColor(QColor(CAUTION_GROUND))
        label.setBackgroundEnabled(True)
    pages.y += 1

    sites = listing.sites(result, output.tables["sites"], MOST_ROWS)
    strips = draw_strips(result, MOST_STRIPS)
    first, later = (strips, []) if len(strips) == 1 else ([], strips)
    for_strip = STRIP * len(first)
    for_sites = for_strip + HEADING + ROW * len(sites.rows)
    add_map(pages, layers, basemap, options.units, [for_sites, for_strip])
    for strip in first:
        pages.picture(tr("Strip diagram"), strip)
    _add_table(pages, tr("Sites"), sites)
    if "gaps" in output.tables:
        gaps = listing.gaps(output.tables["gaps"], options, MOST_ROWS)
        _add_table(pages, tr("Gaps that stay open"), gaps)
    for strip in later:
        pages.picture(tr("Strip diagram"), strip)
    if later and len(result.parts) > len(later):
        more = tr("The report has the diagrams of {} more corridors.")
        pages.text(tr("Note"), more.format(number(len(result.parts) - len(later))), faint)
    _add_table(pages, tr("Assumptions"), assumptions(result, output))
    pages.number()

    layout.undoStack().blockCommands(False)
    layout.setName(_free_name(project, " ".join(title_of(options).split())))
    project.layoutManager().addLayout(layout)
    return layout


def set_outdated(layout: QgsPrintLayout, is_outdated: bool) -> None:
    """Write in the top margin that the map and the text are of different plans, or take it back."""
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
    """Replaces a PDF that is there, but only with a whole one."""
    if path.suffix.lower() != ".pdf":
        raise OutputError(tr("Cannot write {}: give it a name that ends in .pdf.").format(path))
    origins = map(origin_of, layout.project().mapLayers().values())  # a basemap may be a PDF
    staging.check_file(path, overwrite=True, inputs=filter(None, origins))
    exporter, settings = QgsLayoutExporter(layout), QgsLayoutExporter.PdfExportSettings()
    settings.appendGeoreference = settings.exportMetadata = False  # GDAL would rewrite the file
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    with staging.draft_of(path) as draft:
        outcome = exporter.exportToPdf(str(draft), settings)
        # Qt does not report a disk that fills up.
        if outcome != QgsLayoutExporter.ExportResult.Success or not (
            draft.read_bytes().rstrip().endswith(b"%%EOF")
        ):
            raise staging.failure(path, tr("QGIS could not finish the PDF"))
        staging.move_into_place(draft, path)


def _add_table(pages: Pages, title: str, table: Listing) -> None:
    if not table.rows:
        return
    pages.need(HEADING + ROW * min(len(table.rows), 4))
    pages.text(tr("Heading"), title, text_format(10, bold=True), 1)
    pages.table(title, table)
    if table.more:
        more = tr("And {} more rows, which the layer holds.").format(number(table.more))
        pages.text(tr("Note"), more, text_format(8, palette.FAINT_INK))


def _free_name(project: QgsProject, title: str) -> str:
    taken = {layout.name() for layout in project.layoutManager().layouts()}
    names = (f"{title} ({copy})" if copy > 1 else title for copy in count(1))
    return next(name for name in names if name not in taken)
