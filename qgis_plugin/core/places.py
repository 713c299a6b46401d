"""Describe a feature so that it can be found again after its layer has changed.

A feature id is not enough: saving a Shapefile's edits or sorting a sheet renumbers the rows. So a
place is described by three *traits*: its position, its name and its other attributes. If one trait
changes, the place is found by the other two. These must match only one row now, and must have done
so when the place was described. Otherwise the place is lost. It is never taken for a neighbour, or
for another place with the same name.

What-if rules and stored selections both work this way.
"""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from qgis.core import QgsFeature, QgsFields

from dispersion_gis.engine.read import id_text

from .qt import plain, tr
from .snapshot import Snapshot, position_of

ATTRIBUTES = "attributes"
NAME = "name"
POSITION = "position"
TRAITS = (ATTRIBUTES, NAME, POSITION)  # in the order in which a change is looked for
UNCHANGED = ""
LOST = "lost"

MOST_NAMED = 10  # places in one message
DIGEST_LENGTH = 16  # hexadecimal digits; enough to tell the rows of any layer apart

PlaceKey = tuple[Any, ...]  # see Place.key


@dataclass(frozen=True)
class Place:
    """The description of one feature. Its fields are stored in projects, under these names."""

    position: tuple[float, ...]  # from position_of
    name: str
    name_field: str | None
    fields: tuple[str, ...] = ()  # the names of the other attributes
    attributes: str = ""  # a digest of their values
    may_change: tuple[str, ...] = ()  # each trait without which no other row matched

    @property
    def label(self) -> str:
        """The place's name for a message, or else its coordinates."""
        coordinates = ", ".join(f"{number:.10g}" for number in self.position)
        return self.name or coordinates or "?"

    def key(self, without: str = UNCHANGED) -> PlaceKey:
        """Return a key that is equal for two places if they differ in no trait but this one."""
        other_traits = [getattr(self, trait) for trait in TRAITS if trait != without]
        return (without, *other_traits)

    def bare(self) -> Place:
        """Return a copy that has only the position and the name."""
        return Place(self.position, self.name, self.name_field)

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Place:
        """Read a place that a scenario stored."""
        fields = stored.get("fields")
        attributes = stored["attributes"]
        if fields is None:  # version 2 listed each attribute with its value
            fields = [name for name, _ in attributes]
            attributes = _digest([text for _, text in attributes])
        return cls(
            position=tuple(stored["position"]),
            name=stored["name"],
            name_field=stored["name_field"],
            fields=tuple(fields),
            attributes=attributes,
            may_change=tuple(stored["may_change"]),
        )


class PlaceMatch(NamedTuple):
    """Where a place is in its layer now."""

    row: int  # -1 if the place is lost
    change: str  # UNCHANGED, LOST, or the trait that has changed


def described(
    layer: Snapshot, rows: Iterable[int], name_field: str | None, fields: Sequence[str] = ()
) -> tuple[Place, ...]:
    """Describe these rows quickly, as places that are found only if nothing about them changes."""
    name_field = layer.name_field(name_field)
    return tuple(_describe(layer, row, name_field, tuple(fields)) for row in rows)


def followable(layer: Snapshot, rows: Iterable[int], name_field: str | None) -> tuple[Place, ...]:
    """Describe these rows as places that are still found after one trait has changed."""
    name_field = layer.name_field(name_field)
    left_out = (name_field, "fid", *layer.tag_fields)  # which tags are fields depends on options
    other_fields = [name for name in layer.fields.names() if name not in left_out]
    places = described(layer, rows, name_field, other_fields)
    rows_by_key = _rows_by_key(layer, places)

    followed = []
    for place in places:
        may_change = [trait for trait in TRAITS if _is_unique_without(trait, place, rows_by_key)]
        followed.append(replace(place, may_change=tuple(may_change)))
    return tuple(followed)


def _is_unique_without(trait: str, place: Place, rows_by_key: dict[PlaceKey, list[int]]) -> bool:
    """Return whether the place's other two traits are not both blank, and match only one row."""
    has_other_trait = any(getattr(place, other) for other in TRAITS if other != trait)
    return has_other_trait and len(rows_by_key[place.key(trait)]) == 1


def find(layer: Snapshot, places: Sequence[Place]) -> list[PlaceMatch]:
    """Return the row of each place, and what has changed about it.

    Unchanged places are matched first, so that a changed place cannot take the row of one of them.
    """
    rows_by_key = _rows_by_key(layer, places)
    matches = [PlaceMatch(-1, LOST)] * len(places)
    taken: set[int] = set()
    for change in (UNCHANGED, *TRAITS):
        for index, place in enumerate(places):
            if matches[index].change != LOST:
                continue
            rows = _sure_rows(place, change, rows_by_key)
            row = next((row for row in rows if row not in taken), None)
            if row is not None:
                matches[index] = PlaceMatch(row, change)
                taken.add(row)
    return matches


def _sure_rows(place: Place, change: str, rows_by_key: dict[PlaceKey, list[int]]) -> list[int]:
    """Return the rows that can safely be taken for the place after this change."""
    rows = rows_by_key.get(place.key(change), [])
    if change == UNCHANGED:
        return rows  # they are alike in everything, so any of them will do
    if change in place.may_change and len(rows) == 1:
        return rows
    return []


def labels_of(places: Sequence[Place], matches: Sequence[PlaceMatch], change: str) -> str:
    """Return the names of the first places that have changed in this way, for a message."""
    labels = [f"“{place.label}”" for place, match in zip(places, matches) if match.change == change]
    shown = labels[:MOST_NAMED]
    if len(labels) > MOST_NAMED:
        shown.append(tr("and {} more").format(len(labels) - MOST_NAMED))
    return ", ".join(shown)


def possible_matches(
    features: Iterable[QgsFeature], fields: QgsFields, places: Sequence[Place]
) -> Iterator[QgsFeature]:
    """Yield the features that could match one of the places."""
    filters = _quick_filters(fields, places)
    for feature in features:
        position = position_of(feature)
        if any(quick_filter.could_match(feature, position) for quick_filter in filters):
            yield feature


def _rows_by_key(layer: Snapshot, places: Sequence[Place]) -> dict[PlaceKey, list[int]]:
    """Return the rows that could match one of the places. Each is listed under all its keys."""
    rows_by_key = defaultdict(set)
    for quick_filter in _quick_filters(layer.fields, places):
        for row, feature in enumerate(layer.features):
            if not quick_filter.could_match(feature, layer.positions[row]):
                continue
            place = _describe(layer, row, quick_filter.name_field, quick_filter.other_fields)
            for change in (UNCHANGED, *TRAITS):
                rows_by_key[place.key(change)].add(row)
    return {key: sorted(rows) for key, rows in rows_by_key.items()}


class _QuickFilter:
    """Rules out the features that cannot match any of some places, without describing them fully.

    The places must all have been described by the same fields.
    """

    def __init__(self, layer_fields: QgsFields, places: Sequence[Place]) -> None:
        self.name_field = places[0].name_field
        self.other_fields = places[0].fields
        self._name_column = layer_fields.lookupField(self.name_field or "")
        self._other_columns = [layer_fields.lookupField(name) for name in self.other_fields]
        self._positions = {place.position for place in places}
        self._names = {place.name for place in places} - {""}
        self._digests_of_unnamed = {place.attributes for place in places if not place.name} - {""}

    def could_match(self, feature: QgsFeature, position: tuple[float, ...]) -> bool:
        """Return whether the feature has the position or the name of one of the places.

        A feature without a name also passes if it has the attributes of a place without a name.
        """
        name = _text(feature, self._name_column)
        if position in self._positions or name in self._names:
            return True
        if name or not self._digests_of_unnamed:
            return False
        values = [_text(feature, column) for column in self._other_columns]
        return _digest(values) in self._digests_of_unnamed


def _quick_filters(layer_fields: QgsFields, places: Sequence[Place]) -> list[_QuickFilter]:
    """Return one filter for each group of places that were described by the same fields."""
    groups = defaultdict(list)
    for place in places:
        groups[place.name_field, place.fields].append(place)
    return [_QuickFilter(layer_fields, group) for group in groups.values()]


def _describe(layer: Snapshot, row: int, name_field: str | None, fields: tuple[str, ...]) -> Place:
    """Return the place of one row, with a digest of these fields."""
    feature = layer.features[row]
    name = _text(feature, layer.fields.lookupField(name_field or ""))
    values = [_text(feature, layer.fields.lookupField(field)) for field in fields]
    return Place(layer.positions[row], name, name_field, fields, _digest(values))


def _digest(texts: list[str]) -> str:
    """Return a short hash of these values. It keeps a large stored selection small."""
    if not texts:
        return ""
    digest = hashlib.sha256(json.dumps(texts).encode()).hexdigest()
    return digest[:DIGEST_LENGTH]


def _text(feature: QgsFeature, column: int) -> str:
    """Return an attribute as text. Column -1 stands for a field that the layer lacks."""
    if column < 0:
        return ""
    return id_text(plain(feature.attribute(column)))
