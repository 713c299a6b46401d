"""What-if rules in the menu of a right-click on the map."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QMenu

from dispersion_gis.engine import Array, Monitor, Result, amount_text
from dispersion_gis.engine.write import Table, tables

from ..core.loaded_layers import LoadedLayers
from ..core.preview import Preview
from ..core.qt import icon, tr
from ..core.snapshot import moved
from .form import Form
from .live_preview import LivePreview
from .overlay import Overlay
from .sketch import pixels
from .tasks import Worker

REACH = 12  # pixels, about a site's mark
NEAREST_PARCELS = 200


class MapMenu(QObject):
    def __init__(
        self, canvas: QgsMapCanvas, form: Form, live: LivePreview, overlay: Overlay
    ) -> None:
        super().__init__(form)
        self._canvas, self._form, self._live, self._overlay = canvas, form, live, overlay
        self.worker = Worker(self)
        canvas.contextMenuAboutToShow.connect(self._fill)

    def _fill(self, menu: QMenu, event: QgsMapMouseEvent) -> None:
        loaded, preview, marks = self._live.loaded, self._live.preview, self._form.marks
        if loaded is None:
            return
        at = pixels(self._canvas, self._overlay.on_map(loaded, loaded.survey.candidates.places.xy))
        click = event.originalPixelPoint()
        away = np.nan_to_num(np.hypot(*(at - (click.x(), click.y())).T), nan=np.inf)
        sites = preview.result.rows if preview else np.empty(0, np.intp)
        is_site = bool((away[sites] <= REACH).any())  # its mark covers the candidates around it
        row = int(sites[away[sites].argmin()] if is_site else away.argmin())
        if away[row] > REACH and (row := self._parcel_at(event.mapPoint(), loaded, away)) < 0:
            return
        name, layer = _name(loaded, row), loaded.layers["candidates"]
        menu.addSeparator()
        for kind, title in {"required": tr("Force in {}"), "excluded": tr("Rule out {}")}.items():
            _add(menu, title.format(name), partial(self._mark, loaded, kind, row)).setIcon(icon())
        if preview is not None and row in sites:
            self._offer_replacements(menu.addMenu(tr("Swap {} for").format(name)), preview, row)
        elif preview is not None and len(sites):
            old = int(sites[away[sites].argmin()])
            title = tr("Swap in {} for {}").format(name, _name(loaded, old))
            _add(menu, title, partial(self._swap, loaded, old, row))
        if (freed := marks.freeing(layer, [row])) != marks:
            title = tr("Remove the rule for {}").format(name)
            _add(menu, title, partial(self._form.rules.set_marks, freed))

    def _parcel_at(self, point: QgsPointXY, loaded: LoadedLayers, away: Array) -> int:
        """The row of the candidate whose area holds the point, or -1."""
        layer, crs = loaded.layers["candidates"], self._canvas.mapSettings().destinationCrs()
        transform = QgsCoordinateTransform(crs, layer.crs, loaded.reprojection.context)
        place = moved(QgsGeometry.fromPointXY(point), transform)
        rows = np.argsort(away)[:NEAREST_PARCELS].tolist()
        return next((row for row in rows if layer.features[row].geometry().contains(place)), -1)

    def _offer_replacements(self, menu: QMenu, preview: Preview, row: int) -> None:
        """They are looked for while the menu is open."""
        waiting = menu.addAction(tr("Looking…"))
        waiting.setEnabled(False)
        result, site = preview.result, preview.result.rows.tolist().index(row) + 1

        def offer(table: Table) -> None:
            if sip.isdeleted(menu):
                return
            rows: Array = np.asarray(table.rows)
            for new, swap in zip(rows.tolist(), table.records()):
                if swap["replaces"] == site and new not in preview.ruled_out:
                    title = f"{_name(preview.loaded, new)} ({_outcome(swap, result)})"
                    _add(menu, title, partial(self._swap, preview.loaded, row, new))
            waiting.setText(tr("Nothing near it keeps to the rules. Right-click any candidate."))
            waiting.setVisible(len(menu.actions()) == 1)

        self.worker.start(partial(_replacements, result), offer)

    def _mark(self, loaded: LoadedLayers, kind: str, row: int) -> None:
        form, layer = self._form, loaded.layers["candidates"]
        form.marks = form.marks.adding(kind, layer, [row], form.editors["name_field"].value())
        form.reveal("rules")

    def _swap(self, loaded: LoadedLayers, old: int, new: int) -> None:
        form, layer = self._form, loaded.layers["candidates"]
        form.marks = form.marks.swapping(layer, old, new, form.editors["name_field"].value())
        form.reveal("rules")


def _replacements(result: Result, _monitor: Monitor) -> Table:
    none = Table({"replaces": np.empty(0)}, rows=np.empty(0, np.intp))
    return tables.plan_tables(result).get("replacements", none)


def _outcome(swap: dict[str, Any], result: Result) -> str:
    text = result.options.length_text
    if "total_value" in swap:
        then = tr("total {}").format(amount_text(swap["total_value"]))
    else:
        then = tr("spread {}").format(text(swap["objective_m"]))
    return tr("{} away, {}").format(text(abs(swap["shift_m"])), then)


def _name(loaded: LoadedLayers, row: int) -> str:
    """A menu would take an ampersand for a shortcut."""
    return " ".join(loaded.survey.candidates.label(row).split()).replace("&", "&&")


def _add(menu: QMenu, title: str, act: Any) -> Any:
    action = menu.addAction(title)
    action.triggered.connect(lambda _checked: act())
    return action
