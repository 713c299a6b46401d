"""Choose one input layer: from the project or from a file; whole, selected or filtered."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtCore import pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QFileDialog, QMenu, QToolButton, QWidget

from dispersion_gis.engine import number

from ..core.layer_reprojection import AREA
from ..core.qt import tr
from ..core.scenario import Input
from .kept_selection import KeptSelection
from .widgets import ask_for_expression, column_in, narrowed, note, row_of, tool_button

OUR_FIELDS = {"chainage_m", "bridged_m", "objective_m", "neighbour", "from_m", "offset_m"}
LONGEST_FILTER = 60  # letters, under the layer's name


class LayerRow(QWidget):
    replaced = pyqtSignal()  # by another layer, or by none
    edited = pyqtSignal()  # the layer's features have changed
    changed = pyqtSignal()  # others of them are to be used
    complained = pyqtSignal(str)

    def __init__(self, role: str, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self.where = ""
        self.kept = KeptSelection(self)
        self.kept.changed.connect(self._limit)
        self.kept.renumbered.connect(self.edited)
        self.kept.complained.connect(self.complained)
        self._watched: QgsVectorLayer | None = None
        self.is_opening = False
        QgsProject.instance().layersWillBeRemoved["QStringList"].connect(self._let_go)  # first
        self.combo, self.limits = narrowed(QgsMapLayerComboBox()), note()
        kinds = QgsMapLayerProxyModel.Filter
        own = kinds.LineLayer if role == "route" else kinds.PointLayer | kinds.NoGeometry
        as_flags = getattr(Qgis, "LayerFilters", None) or QgsMapLayerProxyModel.Filters
        self.combo.setFilters(as_flags(own | kinds.PolygonLayer))
        self.combo.setAllowEmptyLayer(True)
        self.combo.setCurrentIndex(0)
        self.combo.layerChanged.connect(self._layer_changed)
        self.limits.setStyleSheet("font-style: italic")

        menu = QMenu(self)
        self.selected_only = menu.addAction(tr("Selected only"))
        self.selected_only.setCheckable(True)
        self.selected_only.toggled.connect(self._ticked)
        self.filter = menu.addAction(tr("Filter by expression…"), self._build_filter)
        self._unfilter = menu.addAction(tr("Remove the filter"), lambda: self.set_where(""))
        self._funnel = tool_button("/mActionFilter2.svg", tr("Use only some of its features"))
        self._funnel.setMenu(menu)
        self._funnel.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.browse = tool_button(
            "/mActionFileOpen.svg", tr("Open a file or spreadsheet"), self._browse
        )
        column = column_in(self)
        column.addLayout(row_of(self.combo, self.browse, self._funnel))
        column.addWidget(self.limits)
        self._limit()

    @property
    def layer(self) -> QgsVectorLayer | None:
        return self._watched

    def input(self) -> Input | None:
        if self.layer is None:
            return None
        return Input(self.layer.id(), self.layer.name(), self.kept.selection, self.where)

    def set_input(self, wanted: Input | None) -> bool:
        """Whether its layer is there. That then has the scenario's selection."""
        layer = None if wanted is None else wanted.layer(QgsProject.instance())
        self.selected_only.setChecked(False)
        self.set_where("")
        self.combo.setLayer(layer)
        self._layer_changed()
        if wanted is None or layer is None or self.layer is not layer:
            return False
        self.kept.restore(wanted.selection)
        self.selected_only.setChecked(wanted.selection is not None)
        self.set_where(wanted.where)
        return True

    def set_where(self, expression: str | None) -> None:
        self.where = expression or ""
        self._limit()

    def guess(self, taken: list[QgsVectorLayer | None]) -> None:
        """Points before tables. Never areas, which are more often a backdrop, nor a saved plan."""
        offered = (self.combo.layer(row) for row in range(1, self.combo.count()))
        fresh = [one for one in offered if not OUR_FIELDS & set(one.fields().names())]
        fitting = [one for one in fresh if one.geometryType() != AREA and one not in taken]
        if self.layer is None and fitting:
            self.combo.setLayer(max(fitting, key=QgsVectorLayer.isSpatial))

    @pyqtSlot("QStringList")
    def _let_go(self, ids: list[str]) -> None:
        """Or the box would jump to whichever layer is next."""
        if self._watched is not None and self._watched.id() in ids:
            self.combo.setLayer(None)
            self._layer_changed()

    def _layer_changed(self) -> None:
        earlier, layer = self._watched, self.combo.currentLayer()
        if layer is earlier:
            return
        if earlier is not None and not sip.isdeleted(earlier):
            for signal, slot in self._connections(earlier):
                signal.disconnect(slot)
        self._watched = layer
        for signal, slot in self._connections(layer) if layer is not None else ():
            signal.connect(slot)
        self.kept.move_to(layer)
        self.replaced.emit()
        self._limit()

    def _connections(self, layer: QgsVectorLayer) -> list[tuple[Any, Any]]:
        changes = [layer.layerModified, layer.afterRollBack, layer.afterCommitChanges]
        changes += [layer.subsetStringChanged, layer.crsChanged, layer.updatedFields]
        return [
            (layer.selectionChanged, self.kept.follow_user),
            (layer.dataChanged, self.kept.before_reload),
            (layer.editingStopped, self.kept.show_again),
            *((signal, self.edited) for signal in changes),
        ]

    def _ticked(self, is_ticked: bool) -> None:
        if not is_ticked:
            self.kept.restore(None)
        elif self.kept.selection is None:
            self.kept.take()

    def _limit(self) -> None:
        words, where = [], " ".join(self.where.split())
        if self.kept.selection is not None:
            words.append(tr("{} selected").format(number(self.kept.selection.count)))
        if where:
            words.append(where[:LONGEST_FILTER] + "…" * (len(where) > LONGEST_FILTER))
        self.limits.setText(tr("Only {}").format("; ".join(words)))
        self.limits.setVisible(bool(words) and self.layer is not None)
        self._funnel.setEnabled(self.layer is not None)
        self._unfilter.setVisible(bool(where))
        self.changed.emit()

    def _build_filter(self) -> None:
        if (text := ask_for_expression(self.layer, self.where, self)) is not None:
            self.set_where(text)

    def _browse(self) -> None:
        name = QFileDialog.getOpenFileName(self, tr("Open a file or spreadsheet"))[0]
        if name:
            self.open(Path(name))

    def open(self, path: Path) -> None:
        self.is_opening = True
        earlier, layer = self.layer, self._iface.addVectorLayer(str(path), path.stem, "ogr")
        self.is_opening = False
        if layer is None:
            return
        if path.suffix.lower() == ".csv" and _is_legacy_text(path):
            layer.setProviderEncoding("windows-1252")
            message = tr(
                "{} is not Unicode, and was read as Western European. If names look wrong, "
                "change its encoding in Layer Properties."
            )
            self.complained.emit(message.format(path.name))
        self.combo.setLayer(layer)
        if self.layer is not layer:
            self.combo.setLayer(earlier)
            self.complained.emit(
                tr("{} does not fit here. A route is lines; sites are points or a table.").format(
                    path.name
                )
            )


def _is_legacy_text(path: Path) -> bool:
    with path.open("rb") as file:
        return "\ufffd" in file.read(1_000_000).decode("utf-8", errors="replace")[:-1]
