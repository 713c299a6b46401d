"""Keeps a scenario's selection and the selection in its layer in step.

The scenario follows what the user selects. It does not follow what is selected for an edit, or
what QGIS unselects when it reads a file again. After those, the layer gets the scenario's
selection back.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..core.places import Place
from ..core.selection import Found, Selection, SelectionReader
from .tasks import Worker


class KeptSelection(QObject):
    changed = pyqtSignal()
    renumbered = pyqtSignal()  # the same ids were selected again, and may mean other features
    complained = pyqtSignal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.selection: Selection | None = None  # None while all features are used
        self.worker = Worker(self)
        self._layer: QgsVectorLayer | None = None
        self._is_selecting = False  # true while this class itself changes the layer's selection

    def take(self) -> None:
        """Keep the features that are selected in the layer now."""
        earlier = self.selection
        ids = () if self._layer is None else self._layer.selectedFeatureIds()
        self.selection = Selection(tuple(sorted(ids)))
        self._describe()
        self.changed.emit()
        if self.selection == earlier:
            self.renumbered.emit()

    def restore(self, selection: Selection | None) -> None:
        """Keep a stored selection, and select its features in the layer."""
        self.worker.cancel()
        self.selection = selection
        if selection is not None and selection.places:
            self._look_for_places()
        elif selection is not None:
            self._select(list(selection.ids))
            self._describe()
        self.changed.emit()

    def move_to(self, layer: QgsVectorLayer | None) -> None:
        """Look for the same places in another layer, where their ids mean nothing."""
        self._layer = layer
        if self.selection is not None:
            self.selection = replace(self.selection, ids=())
            self._look_for_places(is_new_layer=True)

    def follow_user(self) -> None:
        """Handle a change of the layer's selection."""
        if self.selection is None or self._layer is None or self._is_selecting:
            return
        if not self._layer.isEditable():
            self.take()

    def before_reload(self) -> None:
        """Handle a change of the layer's data, after which QGIS would unselect everything."""
        if self.selection is None or self._layer is None or self._layer.isEditable():
            return
        if self.selection.places:
            self._select([])
            self._look_for_places()

    def show_again(self) -> None:
        """Select the scenario's features again, since their ids may have changed."""
        if self._layer is not None and not self._layer.isEditable():
            self._look_for_places()

    def _describe(self) -> None:
        self.worker.cancel()
        if self.selection is None or not self.selection.ids:
            return
        if self._layer is not None and self._layer.isValid():
            reader = SelectionReader(self._layer)
            self.worker.start(partial(reader.describe, self.selection.ids), self._take_places)

    def _take_places(self, places: tuple[Place, ...]) -> None:
        if self.selection is None:
            return
        self.selection = replace(self.selection, places=places)
        if not self.selection.ids:  # the layer was replaced meanwhile
            self._look_for_places(is_new_layer=True)
        self.changed.emit()

    def _look_for_places(self, *, is_new_layer: bool = False) -> None:
        """Select the places in the layer. For a new layer, also say which ones it lacks."""
        if self.selection is None or not self.selection.places:
            return
        self.worker.cancel()
        if self._layer is None or not self._layer.isValid():
            return

        def show(found: Found) -> None:
            self._select(found.ids)
            if is_new_layer and found.notes:
                self.complained.emit(" ".join(found.notes))
            if found.places and self.selection is not None:
                self.selection = replace(self.selection, places=found.places)
                self.changed.emit()

        self.worker.start(partial(SelectionReader(self._layer).locate, self.selection), show)

    def _select(self, ids: list[int]) -> None:
        if self._layer is not None and set(ids) != set(self._layer.selectedFeatureIds()):
            self._is_selecting = True
            self._layer.selectByIds(ids)
            self._is_selecting = False
