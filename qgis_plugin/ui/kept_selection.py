"""Keeps a scenario's selection and the selection in its layer the same.

The scenario follows what the user selects. It does not follow what is selected for an edit, or
what QGIS unselects when it reads a file again. After those, the layer gets the scenario's
selection back.

A selection holds feature ids and *places*. A place describes a feature by its position and
attributes, so that the feature can be found again after its id has changed.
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
    """The features of one input layer that a scenario uses, while "Selected only" is ticked."""

    changed = pyqtSignal()
    selected_again = pyqtSignal()  # the same ids were selected again, and may mean other features
    warned = pyqtSignal(list)  # Messages for the message bar

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.selection: Selection | None = None  # None while all features are used
        self.worker = Worker(self)
        self._layer: QgsVectorLayer | None = None
        self._is_selecting = False  # true while this class itself changes the layer's selection

    def take_from_layer(self) -> None:
        """Keep the features that are selected in the layer now."""
        earlier = self.selection
        ids = () if self._layer is None else self._layer.selectedFeatureIds()
        self.selection = Selection(tuple(sorted(ids)))
        self._describe_features()
        self.changed.emit()
        # After an edit, the same ids can mean other features. So the plan must still be made anew.
        if self.selection == earlier:
            self.selected_again.emit()

    def restore(self, selection: Selection | None) -> None:
        """Keep a stored selection, and select its features in the layer. None keeps none."""
        self.worker.cancel()
        self.selection = selection
        if selection is not None and selection.places:
            self._select_places()
        elif selection is not None:
            self._select_ids(list(selection.ids))
            self._describe_features()
        self.changed.emit()

    def move_to(self, layer: QgsVectorLayer | None) -> None:
        """Select the same places in another layer. The old ids do not apply there."""
        self._layer = layer
        if self.selection is not None:
            self.selection = replace(self.selection, ids=())
            self._select_places(is_new_layer=True)

    def on_selection_changed(self) -> None:
        """Keep the layer's new selection, if the user has made it outside an edit session."""
        if self.selection is None or self._layer is None or self._is_selecting:
            return
        if not self._layer.isEditable():
            self.take_from_layer()

    def on_data_changed(self) -> None:
        """Clear the layer's selection when its file is read again, and then select the places.

        QGIS would clear it a moment later, and that would look like the user's own choice.
        """
        if self.selection is None or self._layer is None or self._layer.isEditable():
            return
        if self.selection.places:
            self._select_ids([])
            self._select_places()

    def select_again(self) -> None:
        """Select the scenario's features again, since their ids may have changed."""
        if self._layer is not None and not self._layer.isEditable():
            self._select_places()

    def _describe_features(self) -> None:
        """Start a task that reads the selected features, and describes them as places."""
        self.worker.cancel()
        if self.selection is None or not self.selection.ids:
            return
        if self._layer is not None and self._layer.isValid():
            reader = SelectionReader(self._layer)
            self.worker.start(partial(reader.describe, self.selection.ids), self._take_places)

    def _take_places(self, places: tuple[Place, ...]) -> None:
        """Add the places that a task has described to the selection."""
        if self.selection is None:
            return
        self.selection = replace(self.selection, places=places)
        if not self.selection.ids:  # the layer was replaced while the task ran
            self._select_places(is_new_layer=True)
        self.changed.emit()

    def _select_places(self, *, is_new_layer: bool = False) -> None:
        """Start a task that finds the places in the layer, and then select their features."""
        if self.selection is None or not self.selection.places:
            return
        self.worker.cancel()
        if self._layer is None or not self._layer.isValid():
            return
        find_places = partial(SelectionReader(self._layer).locate, self.selection)
        self.worker.start(find_places, partial(self._select_found, is_new_layer=is_new_layer))

    def _select_found(self, found: Found, *, is_new_layer: bool) -> None:
        """Select the features that a task has found. Warn of places that a new layer lacks."""
        self._select_ids(found.ids)
        if is_new_layer and found.notes:
            self.warned.emit(found.notes)
        if found.places and self.selection is not None:
            self.selection = replace(self.selection, places=found.places)
            self.changed.emit()

    def _select_ids(self, ids: list[int]) -> None:
        """Select these features in the layer, without taking that for the user's choice."""
        if self._layer is not None and set(ids) != set(self._layer.selectedFeatureIds()):
            self._is_selecting = True
            self._layer.selectByIds(ids)
            self._is_selecting = False
