"""Choose one input layer: from the project or from a file, whole or only what is selected."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtCore import pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFileDialog, QHBoxLayout, QToolButton, QWidget

from ..core.qt import tr
from ..core.snapshot import Snapshot

OUR_FIELDS = {"chainage_m", "bridged_m", "objective_m"}


class LayerRow(QWidget):
    replaced = pyqtSignal()  # by another layer
    edited = pyqtSignal()  # the features in use have changed
    complained = pyqtSignal(str)

    def __init__(self, role: str, iface: Any) -> None:
        super().__init__()
        self._role, self._iface = role, iface
        self._watched: QgsVectorLayer | None = None
        QgsProject.instance().layersWillBeRemoved["QStringList"].connect(self._let_go)  # first
        self.combo, self.selected_only = QgsMapLayerComboBox(), QCheckBox(tr("Selected only"))
        kinds = QgsMapLayerProxyModel.Filter
        own = kinds.LineLayer if role == "route" else kinds.PointLayer | kinds.NoGeometry
        as_flags = getattr(Qgis, "LayerFilters", None) or QgsMapLayerProxyModel.Filters
        self.combo.setFilters(as_flags(own | kinds.PolygonLayer))
        self.combo.setAllowEmptyLayer(True)
        self.combo.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.combo.setMinimumContentsLength(8)
        self.combo.setCurrentIndex(0)
        self.selected_only.setToolTip(tr("Use selected features only"))
        browse = QToolButton()
        browse.setIcon(QgsApplication.getThemeIcon("/mActionFileOpen.svg"))
        browse.setToolTip(tr("Open a file or spreadsheet"))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (self.combo, browse, self.selected_only):
            row.addWidget(widget, int(widget is self.combo))
        browse.clicked.connect(self._browse)
        self.combo.layerChanged.connect(self._layer_changed)
        self.selected_only.toggled.connect(self.edited)
        QgsProject.instance().layersAdded.connect(self._pick_likeliest)
        self._pick_likeliest()

    @property
    def layer(self) -> QgsVectorLayer | None:
        return self.combo.currentLayer()

    def snapshot(self) -> Snapshot | None:
        if self.layer is None:
            return None
        return Snapshot.of(self.layer, selected_only=self.selected_only.isChecked())

    @pyqtSlot()
    def _pick_likeliest(self) -> None:
        """Lines and points before polygons, which are more often a backdrop. Never a saved plan."""
        offered = (self.combo.layer(row) for row in range(1, self.combo.count()))
        fresh = [one for one in offered if not OUR_FIELDS & set(one.fields().names())]
        if self.layer is None and self._role != "existing" and fresh:
            self.combo.setLayer(min(fresh, key=lambda one: int(one.geometryType())))

    @pyqtSlot("QStringList")
    def _let_go(self, ids: list[str]) -> None:
        """Or the box would jump to whichever layer is next."""
        if self._watched is not None and self._watched.id() in ids:
            self.combo.setLayer(None)
            self._layer_changed()

    def _layer_changed(self) -> None:
        if self.layer is self._watched:
            return
        if self._watched is not None and not sip.isdeleted(self._watched):
            for signal, slot in self._connections(self._watched):
                signal.disconnect(slot)
        self._watched = self.layer
        for signal, slot in self._connections(self.layer) if self.layer is not None else ():
            signal.connect(slot)
        self.replaced.emit()

    def _connections(self, layer: QgsVectorLayer) -> list[tuple[Any, Any]]:
        changes = [layer.layerModified, layer.afterRollBack, layer.afterCommitChanges]
        changes += [layer.subsetStringChanged, layer.crsChanged]
        return [(layer.selectionChanged, self._selected), *((one, self.edited) for one in changes)]

    def _selected(self) -> None:
        if self.selected_only.isChecked():
            self.edited.emit()

    def _browse(self) -> None:
        name = QFileDialog.getOpenFileName(self, tr("Open a file or spreadsheet"))[0]
        if name:
            self.open(Path(name))

    def open(self, path: Path) -> None:
        earlier, layer = self.layer, self._iface.addVectorLayer(str(path), path.stem, "ogr")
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
