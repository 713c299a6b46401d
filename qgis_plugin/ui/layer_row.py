"""Choose one input layer: from the project or from a file, whole or only what is selected."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMapLayerProxyModel, QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFileDialog, QHBoxLayout, QToolButton, QWidget

from ..core.qt import tr
from ..core.snapshot import Snapshot


class LayerRow(QWidget):
    replaced = pyqtSignal()  # by another layer
    edited = pyqtSignal()  # the features in use have changed

    def __init__(self, role: str, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self._watched: QgsVectorLayer | None = None
        self.combo, self.selected_only = QgsMapLayerComboBox(), QCheckBox(tr("Selected only"))
        kinds = QgsMapLayerProxyModel.Filter
        own = kinds.LineLayer if role == "route" else kinds.PointLayer | kinds.NoGeometry
        as_flags = getattr(Qgis, "LayerFilters", None) or QgsMapLayerProxyModel.Filters
        self.combo.setFilters(as_flags(own | kinds.PolygonLayer))
        self.combo.setAllowEmptyLayer(role == "existing")
        self.combo.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.combo.setMinimumContentsLength(8)
        self.combo.setCurrentIndex(0 if role == "existing" else self._likeliest())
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
        self._layer_changed()

    @property
    def layer(self) -> QgsVectorLayer | None:
        return self.combo.currentLayer()

    def snapshot(self) -> Snapshot | None:
        if self.layer is None:
            return None
        return Snapshot.of(self.layer, selected_only=self.selected_only.isChecked())

    def _likeliest(self) -> int:
        """Lines and points before polygons, which are more often a backdrop, and tables."""
        rows = range(self.combo.count())
        return min(rows, key=lambda row: int(self.combo.layer(row).geometryType()), default=-1)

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
        layer = self._iface.addVectorLayer(name, Path(name).stem, "ogr") if name else None
        if layer is not None:
            self.combo.setLayer(layer)
