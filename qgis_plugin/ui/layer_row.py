"""The row of the form in which the user chooses one input layer."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsMapLayerProxyModel, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtCore import pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QFileDialog, QMenu, QWidget

from dispersion_gis.engine import Message, number
from dispersion_gis.engine.read import RASTER_SUFFIXES

from ..core.qt import tr
from ..core.scenario import Input
from ..core.snapshot_layer import AREA
from .kept_selection import KeptSelection
from .widgets import (
    ask_for_expression,
    column_in,
    menu_button,
    narrowed,
    plain_label,
    row_of,
    tool_button,
)

# A layer with one of these fields belongs to a saved plan.
FIELDS_OF_PLANS = {
    "chainage_m", "bridged_m", "objective_m", "objective_s", "neighbour", "from_m", "offset_m",
    "gap_m",
}  # fmt: skip
LONGEST_FILTER_SHOWN = 60  # characters
ENCODING_SAMPLE_BYTES = 1_000_000  # of a CSV file, that are read to see whether it is UTF-8


class LayerRow(QWidget):
    """A list of the project's layers, a button to open a file, and a menu to limit the features."""

    replaced = pyqtSignal()  # another layer was chosen, or none
    edited = pyqtSignal()  # the layer's features or fields have changed
    changed = pyqtSignal()  # the layer, its filter or its kept selection has changed
    warned = pyqtSignal(list)  # Messages for the message bar

    def __init__(self, role: str, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self.layer: QgsVectorLayer | QgsRasterLayer | None = None
        self.where = ""  # the filter, as a QGIS expression
        self.is_opening_file = False

        self.kept = KeptSelection(self)
        self.kept.changed.connect(self._show_limits)
        self.kept.selected_again.connect(self.edited)
        self.kept.warned.connect(self.warned)

        # This is connected before the combo box exists, so that it runs before the box reacts.
        QgsProject.instance().layersWillBeRemoved["QStringList"].connect(self._on_layers_removed)
        self.combo = _layer_combo(role)
        self.combo.layerChanged.connect(self._follow_combo)

        open_tip = tr("Open a file or spreadsheet")
        self.browse = tool_button("/mActionFileOpen.svg", open_tip, self._ask_for_file)
        funnel_tip = tr("Use only some of its features")
        self._funnel = menu_button("/mActionFilter2.svg", funnel_tip, self._make_funnel_menu())
        self.limits = plain_label()
        self.limits.setStyleSheet("font-style: italic")

        column = column_in(self)
        column.addLayout(row_of(self.combo, self.browse, self._funnel))
        column.addWidget(self.limits)
        self._show_limits()

    def _make_funnel_menu(self) -> QMenu:
        """Return the menu that limits the layer to its selected features, or by a filter."""
        menu = QMenu(self)
        self.selected_only = menu.addAction(tr("Selected only"))
        self.selected_only.setCheckable(True)
        self.selected_only.toggled.connect(self._on_selected_only_toggled)
        self.filter = menu.addAction(tr("Filter by expression…"), self._ask_for_filter)
        self._remove_filter = menu.addAction(tr("Remove the filter"), lambda: self.set_where(""))
        return menu

    @property
    def _has_features(self) -> bool:
        """Whether a layer is chosen that is no raster."""
        return isinstance(self.layer, QgsVectorLayer)

    def input(self) -> Input | None:
        """Return the chosen layer with its selection and filter, or None if no layer is chosen."""
        if self.layer is None:
            return None
        if not self._has_features:
            return Input(self.layer.id(), self.layer.name())
        return Input(self.layer.id(), self.layer.name(), self.kept.selection, self.where)

    def set_input(self, wanted: Input | None) -> bool:
        """Choose a scenario's layer, selection and filter. Return whether its layer was found."""
        layer = None if wanted is None else wanted.layer(QgsProject.instance())
        self.selected_only.setChecked(False)
        self.set_where("")
        self.combo.setLayer(layer)
        self._follow_combo()
        if wanted is None or layer is None or self.layer is not layer:
            return False
        self.kept.restore(wanted.selection)
        self.selected_only.setChecked(wanted.selection is not None)
        self.set_where(wanted.where)
        return True

    def set_where(self, expression: str | None) -> None:
        """Use only the features that match the expression. An empty one removes the filter."""
        self.where = expression or ""
        self._show_limits()

    def guess(self, taken: list[QgsVectorLayer | None]) -> None:
        """Choose a likely layer if none is chosen yet. One with geometry is preferred to a table.

        Areas are never guessed, as they are more often a background. Nor are the layers of a saved
        plan, or those that are ``taken`` for another role.
        """
        if self.layer is not None:
            return
        likely = []
        for index in range(1, self.combo.count()):  # the first entry is the blank one
            layer = self.combo.layer(index)
            is_of_plan = not FIELDS_OF_PLANS.isdisjoint(layer.fields().names())
            if not is_of_plan and layer.geometryType() != AREA and layer not in taken:
                likely.append(layer)
        if likely:
            self.combo.setLayer(max(likely, key=QgsVectorLayer.isSpatial))

    def open(self, path: Path) -> None:
        """Add a file to the project and choose it. Warn if it is the wrong kind of layer."""
        earlier = self.layer
        self.is_opening_file = True
        if path.suffix.lower() in RASTER_SUFFIXES:
            layer = self._iface.addRasterLayer(str(path), path.stem, "gdal")
        else:
            layer = self._iface.addVectorLayer(str(path), path.stem, "ogr")
        self.is_opening_file = False
        if layer is None:
            return

        if path.suffix.lower() == ".csv" and not _is_utf8(path):
            layer.setProviderEncoding("windows-1252")
            cause = tr("{} is not Unicode, and was read as Western European.").format(path.name)
            remedy = tr("If names look wrong, change its encoding in Layer Properties.")
            self.warned.emit([Message.warning("encoding_guessed", cause, remedy)])

        self.combo.setLayer(layer)
        if self.layer is not layer:  # the box does not list this kind of layer
            self.combo.setLayer(earlier)
            cause = tr("{} does not fit here.").format(path.name)
            remedy = tr("Choose lines for a route, and points or a table for sites.")
            self.warned.emit([Message.warning("wrong_kind_of_layer", cause, remedy)])

    @pyqtSlot("QStringList")
    def _on_layers_removed(self, ids: list[str]) -> None:
        """Empty the box if its layer is being removed. Otherwise it would jump to the next one."""
        if self.layer is not None and self.layer.id() in ids:
            self.combo.setLayer(None)
            self._follow_combo()

    def _follow_combo(self) -> None:
        """Make the layer in the combo box the chosen one, and listen to its changes."""
        earlier = self.layer
        self.layer = self.combo.currentLayer()
        if self.layer is earlier:
            return
        if earlier is not None and not sip.isdeleted(earlier):
            for signal, slot in self._connections(earlier):
                signal.disconnect(slot)
        if self.layer is not None:
            for signal, slot in self._connections(self.layer):
                signal.connect(slot)
        self.kept.move_to(self.layer if self._has_features else None)
        self.replaced.emit()
        self._show_limits()

    def _connections(self, layer: QgsVectorLayer) -> list[tuple[Any, Any]]:
        """Return each signal of the layer that this row listens to, with its slot."""
        if isinstance(layer, QgsRasterLayer):
            return [(layer.dataChanged, self.edited), (layer.crsChanged, self.edited)]
        return [
            (layer.selectionChanged, self.kept.on_selection_changed),
            (layer.dataChanged, self.kept.on_data_changed),
            (layer.editingStopped, self.kept.select_again),
            (layer.layerModified, self.edited),
            (layer.afterRollBack, self.edited),
            (layer.afterCommitChanges, self.edited),
            (layer.subsetStringChanged, self.edited),
            (layer.crsChanged, self.edited),
            (layer.updatedFields, self.edited),
        ]

    def _on_selected_only_toggled(self, is_ticked: bool) -> None:
        """Start or stop keeping the layer's selection."""
        if not is_ticked:
            self.kept.restore(None)
        elif self.kept.selection is None:
            self.kept.take_from_layer()

    def _show_limits(self) -> None:
        """Say under the combo box which features are used, and announce the change."""
        limits = []
        if self.kept.selection is not None:
            limits.append(tr("{} selected").format(number(self.kept.selection.count)))
        filter_text = " ".join(self.where.split())
        if len(filter_text) > LONGEST_FILTER_SHOWN:
            filter_text = filter_text[:LONGEST_FILTER_SHOWN] + "…"
        if filter_text:
            limits.append(filter_text)

        self.limits.setText(tr("Only {}").format("; ".join(limits)))
        self.limits.setVisible(self._has_features and bool(limits))
        self._funnel.setEnabled(self._has_features)
        self._remove_filter.setVisible(bool(filter_text))
        self.changed.emit()

    def _ask_for_filter(self) -> None:
        expression = ask_for_expression(self.layer, self.where, self)
        if expression is not None:
            self.set_where(expression)

    def _ask_for_file(self) -> None:
        name, _file_type = QFileDialog.getOpenFileName(self, tr("Open a file or spreadsheet"))
        if name:
            self.open(Path(name))


def _layer_combo(role: str) -> QgsMapLayerComboBox:
    """Return an empty box that lists the project's layers whose geometry suits this role."""
    kind = QgsMapLayerProxyModel.Filter
    if role == "route":
        kinds = kind.LineLayer | kind.PolygonLayer
    elif role == "matrix":  # some tools draw a line for each pair
        kinds = kind.NoGeometry | kind.LineLayer | kind.PointLayer
    else:
        kinds = kind.PointLayer | kind.NoGeometry | kind.PolygonLayer
    if role == "demand":
        kinds |= kind.RasterLayer

    combo = narrowed(QgsMapLayerComboBox())
    if hasattr(Qgis, "LayerFilters"):  # newer versions of QGIS
        combo.setFilters(Qgis.LayerFilters(kinds))
    else:
        combo.setFilters(QgsMapLayerProxyModel.Filters(kinds))
    combo.setAllowEmptyLayer(True)
    combo.setCurrentIndex(0)
    return combo


def _is_utf8(path: Path) -> bool:
    """Return whether the start of the file can be read as UTF-8."""
    with path.open("rb") as file:
        text = file.read(ENCODING_SAMPLE_BYTES).decode("utf-8", errors="replace")
    whole_characters = text[:-1]  # the sample may end in the middle of a character
    return "\N{REPLACEMENT CHARACTER}" not in whole_characters
