"""The features that "Selected only" stands for, stored so that they are found after edits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from qgis.core import QgsFeature, QgsFeatureRequest, QgsVectorLayer, QgsVectorLayerFeatureSource

from dispersion_gis.engine import InputError, Message, Monitor, number

from .places import (
    LOST,
    UNCHANGED,
    Place,
    PlaceMatch,
    find,
    followable,
    labels_of,
    possible_matches,
)
from .qt import tr
from .snapshot import Snapshot

FEATURES_PER_PULSE = 2000  # between two reports of progress


@dataclass(frozen=True)
class Selection:
    """Some features of a layer. The ``places`` say which; the ``ids`` say where to look first.

    Describing the places takes a pass over the layer. Until that is done, there are only the ids.
    """

    ids: tuple[int, ...] = ()
    places: tuple[Place, ...] = field(default=(), compare=False)

    @property
    def count(self) -> int:
        return len(self.places or self.ids)

    def stored(self) -> dict[str, Any]:
        """Return the selection for ``json.dumps``. What all places share is written once."""
        first = self.places[0] if self.places else Place((), "", None)
        places = [
            [place.position, place.name, place.attributes, place.may_change]
            for place in self.places
        ]
        return {
            "ids": self.ids,
            "name_field": first.name_field,
            "fields": first.fields,
            "places": places,
        }

    @classmethod
    def from_stored(cls, stored: dict[str, Any] | list[int]) -> Selection:
        """Read a selection that a scenario stored."""
        if isinstance(stored, list):  # version 2 had only the ids
            return cls(tuple(map(int, stored)))
        name_field = stored["name_field"]
        fields = tuple(stored["fields"])
        places = [
            Place(tuple(position), name, name_field, fields, digest, tuple(may_change))
            for position, name, digest, may_change in stored["places"]
        ]
        return cls(tuple(map(int, stored["ids"])), tuple(places))


class Found(NamedTuple):
    """Where the features of a selection are now."""

    ids: list[int]
    notes: list[Message]  # on the features that are lost
    places: tuple[Place, ...]  # a new description; empty if the old one is to stay


class SelectionReader:
    """Reads selections of one layer. It is made on the main thread, and then runs on any."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self._layer = Snapshot.of(layer, selected_only=False)
        self._source = QgsVectorLayerFeatureSource(layer)

    def describe(self, ids: tuple[int, ...], monitor: Monitor) -> tuple[Place, ...]:
        """Return the places of the features that have these ids now.

        Which traits of a place may change depends on the layer's similar features. So a first
        description serves to find those, and a second one takes them into account.
        """
        selected = self._with_ids(ids)
        name_field = selected.name_field()
        first_description = followable(selected, range(len(selected.features)), name_field)

        similar = self._similar_to(first_description, monitor)
        wanted = set(ids)
        rows = [row for row, feature in enumerate(similar.features) if feature.id() in wanted]
        return followable(similar, rows, name_field)

    def features(
        self, selection: Selection, messages: list[Message], monitor: Monitor
    ) -> list[QgsFeature]:
        """Return the selected features as they are now. Lost ones are reported in ``messages``."""
        if not selection.places:
            return self._with_ids(selection.ids).features
        layer, matches = self._match(selection, monitor)
        return _matched_features(selection, layer, matches, messages)

    def locate(self, selection: Selection, monitor: Monitor) -> Found:
        """Return the ids that the selected features have now.

        If all are found but some have changed, they are described again. Otherwise two changes
        at different times would add up, and the place would be lost.
        """
        messages: list[Message] = []
        layer, matches = self._match(selection, monitor)
        try:
            features = _matched_features(selection, layer, matches, messages)
        except InputError as error:
            return Found([], [error.message], ())

        ids = [feature.id() for feature in features]
        changes = {match.change for match in matches} - {UNCHANGED}
        if changes and LOST not in changes:
            return Found(ids, messages, self.describe(tuple(ids), monitor))
        return Found(ids, messages, ())

    def _match(self, selection: Selection, monitor: Monitor) -> tuple[Snapshot, list[PlaceMatch]]:
        """Return some features of the layer, and each place's row among them.

        The places are looked for under their old ids. If any is not there, the whole layer is read.
        """
        layer = self._with_ids(selection.ids)
        matches = find(layer, selection.places)
        if any(match.change != UNCHANGED for match in matches):
            layer = self._similar_to(selection.places, monitor)
            matches = find(layer, selection.places)
        return layer, matches

    def _with_ids(self, ids: tuple[int, ...]) -> Snapshot:
        """Return a snapshot of the features that have these ids."""
        if not ids:
            return self._snapshot_of([])
        if "subset" in self._layer.limits:  # a request by ids would ignore the layer's own filter
            wanted = set(ids)
            features = self._source.getFeatures()
            return self._snapshot_of(feature for feature in features if feature.id() in wanted)
        request = QgsFeatureRequest().setFilterFids(list(ids))
        return self._snapshot_of(self._source.getFeatures(request))

    def _similar_to(self, places: tuple[Place, ...], monitor: Monitor) -> Snapshot:
        """Return a snapshot of the features that could match one of the places."""
        features = self._all_features(monitor)
        return self._snapshot_of(possible_matches(features, self._layer.fields, places))

    def _all_features(self, monitor: Monitor) -> Iterator[QgsFeature]:
        """Yield every feature of the layer, and report the progress."""
        stage = tr("Reading {}").format(self._layer.name)
        for row, feature in enumerate(self._source.getFeatures()):
            if row % FEATURES_PER_PULSE == 0:
                count = max(self._layer.count, row + 1)  # a provider's count may be too low
                monitor.pulse(stage, row / count)
            yield feature

    def _snapshot_of(self, features: Iterable[QgsFeature]) -> Snapshot:
        """Return a snapshot of these features, in an order that is the same for every provider."""
        return replace(self._layer, features=sorted(features, key=QgsFeature.id))


def _matched_features(
    selection: Selection, layer: Snapshot, matches: list[PlaceMatch], messages: list[Message]
) -> list[QgsFeature]:
    """Return the features that were found. Warn if some are lost, and fail if all are."""
    rows = sorted(match.row for match in matches if match.change != LOST)
    if not rows:
        raise InputError(
            tr("None of the features that were selected is found in “{}”.").format(layer.name),
            tr("Select features, or untick “Selected only”."),
        )

    lost_count = len(matches) - len(rows)
    if lost_count:
        template = tr(
            "Left out, as no longer found in “{}”: {} of the {} features that were selected ({})."
        )
        labels = labels_of(selection.places, matches, LOST)
        cause = template.format(layer.name, number(lost_count), number(selection.count), labels)
        remedy = tr("Select again to change that.")
        messages.append(Message.warning("selected_features_lost", cause, remedy))
    return [layer.features[row] for row in rows]
