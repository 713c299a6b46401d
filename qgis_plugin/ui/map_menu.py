"""Adds what-if rules to the menu that opens on a right-click on the map."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QPoint
from qgis.PyQt.QtWidgets import QAction, QMenu

from dispersion_gis.engine import Array, Monitor, Result, amount_text
from dispersion_gis.engine.write import tables

from ..core.loaded_layers import LoadedLayers
from ..core.preview import Preview
from ..core.qt import icon, tr
from ..core.snapshot import moved
from .form import Form
from .live_preview import LivePreview
from .overlay import Overlay
from .sketch import to_pixels
from .tasks import Worker

CLICK_REACH = 12  # pixels, which is about the radius of a site's mark
MOST_PARCELS_TRIED = 200  # the nearest ones, when looking for the parcel under a click


class MapMenu(QObject):
    """Offers to force in, rule out or swap the candidate under the pointer."""

    def __init__(
        self, canvas: QgsMapCanvas, form: Form, live: LivePreview, overlay: Overlay
    ) -> None:
        super().__init__(form)
        self._canvas = canvas
        self._form = form
        self._live = live
        self._overlay = overlay
        self.worker = Worker(self)
        canvas.contextMenuAboutToShow.connect(self._add_entries)

    def _add_entries(self, menu: QMenu, event: QgsMapMouseEvent) -> None:
        """Add the entries for the candidate that was clicked, if one was."""
        loaded = self._live.loaded
        if loaded is None:
            return
        pixels_away = self._pixels_away(loaded, event.originalPixelPoint())
        nearest_site = self._nearest_site(pixels_away)
        nearest_candidate = int(pixels_away.argmin())

        row: int | None
        if nearest_site is not None and pixels_away[nearest_site] <= CLICK_REACH:
            row = nearest_site  # its mark covers the candidates around it
        elif pixels_away[nearest_candidate] <= CLICK_REACH:
            row = nearest_candidate
        else:
            row = self._parcel_at(event.mapPoint(), loaded, pixels_away)
        if row is not None:
            self._add_entries_for(menu, loaded, row, nearest_site)

    def _add_entries_for(
        self, menu: QMenu, loaded: LoadedLayers, row: int, nearest_site: int | None
    ) -> None:
        """Add the entries for the candidate in this row. ``nearest_site`` is a row too."""
        name = _menu_name(loaded, row)
        menu.addSeparator()
        titles = {"required": tr("Force in {}"), "excluded": tr("Rule out {}")}
        for kind, title in titles.items():
            entry = _add_entry(menu, title.format(name), partial(self._add_rule, loaded, kind, row))
            entry.setIcon(icon())

        preview = self._live.preview
        if preview is not None and row in preview.result.rows:
            submenu = menu.addMenu(tr("Swap {} for").format(name))
            self._offer_replacements(submenu, preview, row)
        elif nearest_site is not None:
            title = tr("Swap in {} for {}").format(name, _menu_name(loaded, nearest_site))
            _add_entry(menu, title, partial(self._swap, loaded, nearest_site, row))

        other_rules = self._form.marks.freeing(loaded.layers["candidates"], [row])
        if other_rules != self._form.marks:
            title = tr("Remove the rule for {}").format(name)
            _add_entry(menu, title, partial(self._form.rules.set_marks, other_rules))

    def _pixels_away(self, loaded: LoadedLayers, click: QPoint) -> Array:
        """Return each candidate's distance from the click; infinity if it has no position."""
        map_xy = self._overlay.in_map_crs(loaded, loaded.survey.candidates.places.xy)
        pixels = to_pixels(self._canvas, map_xy)
        distances = np.hypot(pixels[:, 0] - click.x(), pixels[:, 1] - click.y())
        return np.nan_to_num(distances, nan=np.inf)

    def _nearest_site(self, pixels_away: Array) -> int | None:
        """Return the row of the plan's site that is nearest to the click, if there is a site."""
        preview = self._live.preview
        if preview is None or len(preview.result.rows) == 0:
            return None
        site_rows = preview.result.rows
        nearest = pixels_away[site_rows].argmin()
        return int(site_rows[nearest])

    def _parcel_at(self, click: QgsPointXY, loaded: LoadedLayers, pixels_away: Array) -> int | None:
        """Return the row of the candidate whose area contains the click, if there is one."""
        candidates = loaded.layers["candidates"]
        map_crs = self._canvas.mapSettings().destinationCrs()
        to_layer = QgsCoordinateTransform(map_crs, candidates.crs, loaded.reprojection.context)
        point = moved(QgsGeometry.fromPointXY(click), to_layer)
        nearest_first = np.argsort(pixels_away)
        for row in nearest_first[:MOST_PARCELS_TRIED].tolist():
            if candidates.features[row].geometry().contains(point):
                return row
        return None

    def _offer_replacements(self, menu: QMenu, preview: Preview, site_row: int) -> None:
        """Start a task that finds a site's replacements, and add them while the menu is open."""
        placeholder = menu.addAction(tr("Looking…"))
        placeholder.setEnabled(False)

        def add_entries(outcomes: dict[int, str]) -> None:
            if sip.isdeleted(menu):
                return
            for row, outcome in outcomes.items():
                title = f"{_menu_name(preview.loaded, row)} ({outcome})"
                _add_entry(menu, title, partial(self._swap, preview.loaded, site_row, row))
            none_found = tr("Nothing near it keeps to the rules. Right-click any candidate.")
            placeholder.setText(none_found)
            placeholder.setVisible(not outcomes)

        self.worker.start(partial(_replacements, preview, site_row), add_entries)

    def _add_rule(self, loaded: LoadedLayers, kind: str, row: int) -> None:
        """Give a candidate the rule "required" or "excluded", and show the list of rules."""
        name_field = self._form.editors["name_field"].value()
        candidates = loaded.layers["candidates"]
        self._form.marks = self._form.marks.adding(kind, candidates, [row], name_field)
        self._form.reveal("rules")

    def _swap(self, loaded: LoadedLayers, old_row: int, new_row: int) -> None:
        """Add a rule that swaps a site for another candidate, and show the list of rules."""
        name_field = self._form.editors["name_field"].value()
        candidates = loaded.layers["candidates"]
        self._form.marks = self._form.marks.swapping(candidates, old_row, new_row, name_field)
        self._form.reveal("rules")


def _replacements(preview: Preview, site_row: int, _monitor: Monitor) -> dict[int, str]:
    """Return the candidates that could replace a site: for each one's row, the outcome in words."""
    result = preview.result
    table = tables.plan_tables(result).get("replacements")
    if table is None:
        return {}
    site_number = result.rows.tolist().index(site_row) + 1
    outcomes = {}
    for row, swap in zip(np.asarray(table.rows).tolist(), table.records()):
        if swap["replaces"] == site_number and row not in preview.ruled_out:
            outcomes[row] = _outcome_words(swap, result)
    return outcomes


def _outcome_words(swap: dict[str, Any], result: Result) -> str:
    """Return words such as "2 km away, spread 3 km" for a row of the table of replacements."""
    measure = result.measure
    shift = measure.text(abs(swap[measure.field("shift")]))
    if "total_value" in swap:
        return tr("{} away, total {}").format(shift, amount_text(swap["total_value"]))
    spread = measure.text(swap[measure.field("objective")])
    return tr("{} away, spread {}").format(shift, spread)


def _menu_name(loaded: LoadedLayers, row: int) -> str:
    """Return a candidate's name on one line. "&" is doubled, or a menu reads it as a shortcut."""
    words = loaded.survey.candidates.label(row).split()
    return " ".join(words).replace("&", "&&")


def _add_entry(menu: QMenu, title: str, on_click: Callable[[], object]) -> QAction:
    entry = menu.addAction(title)
    entry.triggered.connect(lambda _checked: on_click())
    return entry
