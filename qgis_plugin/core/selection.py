"""The features that "Selected only" stands for, kept so that they outlast edits of the layer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from qgis.core import QgsFeature, QgsFeatureRequest, QgsVectorLayer, QgsVectorLayerFeatureSource

from dispersion_gis.engine import Caution, InputError, Monitor, number

from . import places as traits
from .places import LOST, UNCHANGED, Match, Place
from .qt import tr
from .snapshot import Snapshot

FEATURES_A_PULSE = 2000


@dataclass(frozen=True)
class Selection:
    """The ``places`` say which features are meant. The ids say only where to look first.

    Describing the places takes a pass over the layer. Until that is done, the ids stand alone.
    """

    ids: tuple[int, ...] = ()
    places: tuple[Place, ...] = field(default=(), compare=False)

    @property
    def count(self) -> int:
        return len(self.places or self.ids)

    def stored(self) -> dict[str, Any]:
        """Return the selection for ``json.dumps``. What all places share is written once."""
        first = self.places[0] if self.places else Place((), "", None)
        return {
            "ids": self.ids,
            "name_field": first.name_field,
            "fields": first.fields,
            "places": [
                [place.position, place.name, place.attributes, place.may_change]
                for place in self.places
            ],
        }

    @classmethod
    def from_stored(cls, stored: dict[str, Any] | list[int]) -> Selection:
        if isinstance(stored, list):  # version 2 had only the ids
            return cls(tuple(map(int, stored)))
        fields = tuple(stored["fields"])
        places = (
            Place(tuple(position), name, stored["name_field"], fields, digest, tuple(may_change))
            for position, name, digest, may_change in stored["places"]
        )
        return cls(tuple(map(int, stored["ids"])), tuple(places))


class Found(NamedTuple):
    ids: list[int]
    notes: list[str]  # on those that are lost
    places: tuple[Place, ...]  # a new description, or none if the old one is to stay


class SelectionReader:
    """Reads selections of one layer. It is made on the main thread, and then runs on any."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self._layer = Snapshot.of(layer, selected_only=False)
        self._source = QgsVectorLayerFeatureSource(layer)

    def describe(self, ids: tuple[int, ...], monitor: Monitor) -> tuple[Place, ...]:
        """Return the places of the features that have these ids now."""
        selected = self._with_ids(ids)
        name_field = selected.name_field()
        first_look = traits.followable(selected, range(len(selected.features)), name_field)
        similar = self._lookalikes(first_look, monitor)
        wanted = set(ids)
        rows = [row for row, feature in enumerate(similar.features) if feature.id() in wanted]
        return traits.followable(similar, rows, name_field)

    def features(
        self, selection: Selection, notes: list[str], monitor: Monitor
    ) -> list[QgsFeature]:
        """Return the selected features as they are now. Those that are lost go into ``notes``."""
        if not selection.places:
            return self._with_ids(selection.ids).features
        layer, matches = self._match(selection, monitor)
        return self._found(selection, layer, matches, notes)

    def locate(self, selection: Selection, monitor: Monitor) -> Found:
        """Return the ids that the selected features have now.

        If all are found but some have changed, they are described anew, so changes do not add up.
        """
        notes: list[str] = []
        layer, matches = self._match(selection, monitor)
        try:
            features = self._found(selection, layer, matches, notes)
        except InputError as error:
            return Found([], [str(error)], ())
        ids = [feature.id() for feature in features]
        changes = {match.change for match in matches} - {UNCHANGED}
        if changes and LOST not in changes:
            return Found(ids, notes, self.describe(tuple(ids), monitor))
        return Found(ids, notes, ())

    def _match(self, selection: Selection, monitor: Monitor) -> tuple[Snapshot, list[Match]]:
        """Look for the places under their old ids, and if any is not there, in the whole layer."""
        layer = self._with_ids(selection.ids)
        matches = traits.find(layer, selection.places)
        if any(match.change != UNCHANGED for match in matches):
            layer = self._lookalikes(selection.places, monitor)
            matches = traits.find(layer, selection.places)
        return layer, matches

    def _found(
        self, selection: Selection, layer: Snapshot, matches: list[Match], notes: list[str]
    ) -> list[QgsFeature]:
        rows = sorted(match.row for match in matches if match.change != LOST)
        if not rows:
            message = tr(
                "None of the features that were selected is found in “{}”. Select features, or "
                "untick “Selected only”."
            )
            raise InputError(message.format(layer.name))
        if len(rows) < len(matches):
            notes.append(self._caution(selection, matches))
        return [layer.features[row] for row in rows]

    def _caution(self, selection: Selection, matches: list[Match]) -> Caution:
        message = tr(
            "Left out, as no longer found in “{}”: {} of the {} features that were selected ({}). "
            "Select again to change that."
        )
        lost = sum(match.change == LOST for match in matches)
        labels = traits.labels_of(selection.places, matches, LOST)
        name = self._layer.name
        return Caution(message.format(name, number(lost), number(selection.count), labels))

    def _with_ids(self, ids: tuple[int, ...]) -> Snapshot:
        if "subset" in self._layer.limits:  # a request by ids would ignore the layer's own filter
            wanted = set(ids)
            return self._holding(one for one in self._source.getFeatures() if one.id() in wanted)
        request = QgsFeatureRequest().setFilterFids(list(ids))
        return self._holding(self._source.getFeatures(request) if ids else ())

    def _lookalikes(self, places: tuple[Place, ...], monitor: Monitor) -> Snapshot:
        return self._holding(traits.lookalikes(self._all(monitor), self._layer.fields, places))

    def _all(self, monitor: Monitor) -> Iterator[QgsFeature]:
        stage = tr("Reading {}").format(self._layer.name)
        for row, feature in enumerate(self._source.getFeatures()):
            if not row % FEATURES_A_PULSE:
                monitor.pulse(stage, row / max(self._layer.count, row + 1))
            yield feature

    def _holding(self, features: Iterable[QgsFeature]) -> Snapshot:
        """Return a snapshot of these features, in an order that is the same for every provider."""
        return replace(self._layer, features=sorted(features, key=QgsFeature.id))
