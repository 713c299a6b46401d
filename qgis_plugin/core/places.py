"""Describe a feature so that it can be found again after its layer has changed.

A feature id is no identity: saving a Shapefile's edits or sorting a sheet renumbers the rows. So a
place is described by three traits: its position, its name and its other attributes. If one of them
changes, the place is found by the other two, provided that they match only one row now and did so
when it was described. Otherwise it is lost: it never passes to a neighbour or a namesake.

What-if rules and stored selections both work this way.
"""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable, NamedTuple, Optional

from qgis.core import QgsFeature, QgsFields

from dispersion_gis.engine.read import id_text

from .qt import plain, tr
from .snapshot import Snapshot, position_of

TRAITS = ("attributes", "name", "position")  # in the order in which a change is looked for
UNCHANGED = ""
LOST = "lost"
MOST_NAMED = 10
DIGEST_LENGTH = 16  # hexadecimal digits; enough to tell the rows of any layer apart

Layout = tuple[Optional[str], tuple[str, ...]]  # the field of the name, and the other fields


@dataclass(frozen=True)
class Place:
    position: tuple[float, ...]  # as from position_of
    name: str
    name_field: str | None
    fields: tuple[str, ...] = ()  # the other attributes
    attributes: str = ""  # a digest of their values
    may_change: tuple[str, ...] = ()  # the traits without which it was still the only one

    @property
    def label(self) -> str:
        return self.name or ", ".join(f"{number:.10g}" for number in self.position) or "?"

    def key(self, without: str = UNCHANGED) -> tuple[Any, ...]:
        """Return what must be the same in a row that differs only in this trait."""
        traits = (getattr(self, trait) for trait in TRAITS if trait != without)
        return (without, *traits)

    def bare(self) -> Place:
        return Place(self.position, self.name, self.name_field)

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Place:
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


class Match(NamedTuple):
    row: int  # -1 if the place is lost
    change: str  # UNCHANGED, LOST, or the trait that has changed


def described(
    layer: Snapshot, rows: Iterable[int], name_field: str | None, fields: Sequence[str] = ()
) -> tuple[Place, ...]:
    """Describe these rows quickly, as places that are found only if nothing about them changes."""
    name_field = layer.name_field(name_field)
    return tuple(_describe(layer, row, name_field, tuple(fields)) for row in rows)


def followable(layer: Snapshot, rows: Iterable[int], name_field: str | None) -> tuple[Place, ...]:
    """Describe these rows as places that are still found after a change of one trait."""
    name_field = layer.name_field(name_field)
    others = [name for name in layer.fields.names() if name not in (name_field, "fid")]
    places = described(layer, rows, name_field, others)
    index = _index(layer, places)

    def may_change(place: Place, trait: str) -> bool:
        what_is_left = {
            "position": place.name or place.attributes,
            "name": place.position or place.attributes,
            "attributes": place.position or place.name,
        }
        return bool(what_is_left[trait]) and len(index[place.key(trait)]) == 1

    return tuple(
        replace(place, may_change=tuple(trait for trait in TRAITS if may_change(place, trait)))
        for place in places
    )


def find(layer: Snapshot, places: Sequence[Place]) -> list[Match]:
    """Return the row of each place, and what has changed about it."""
    if not places:
        return []
    index = _index(layer, places)
    matches = [Match(-1, LOST)] * len(places)
    taken: set[int] = set()
    for change in (UNCHANGED, *TRAITS):
        for at, place in enumerate(places):
            rows = index.get(place.key(change), [])
            is_sure = change == UNCHANGED or (change in place.may_change and len(rows) == 1)
            if matches[at].change != LOST or not is_sure:
                continue
            row = next((row for row in rows if row not in taken), None)
            if row is not None:  # of rows that are alike in everything, any will do
                matches[at] = Match(row, change)
                taken.add(row)
    return matches


def labels_of(places: Sequence[Place], matches: Sequence[Match], change: str) -> str:
    """Return the names of the first places that have changed in this way, for a message."""
    labels = [f"“{place.label}”" for place, match in zip(places, matches) if match.change == change]
    if len(labels) > MOST_NAMED:
        labels[MOST_NAMED:] = [tr("and {} more").format(len(labels) - MOST_NAMED)]
    return ", ".join(labels)


def lookalikes(
    features: Iterable[QgsFeature], fields: QgsFields, places: Sequence[Place]
) -> Iterator[QgsFeature]:
    """Yield the features that could match one of the places."""
    sieves = [_sieve(fields, layout, group) for layout, group in _by_layout(places).items()]
    for feature in features:
        position = position_of(feature)
        if any(could_match(feature, position) for could_match in sieves):
            yield feature


def _index(layer: Snapshot, places: Sequence[Place]) -> dict[tuple[Any, ...], list[int]]:
    """Return the rows that could match one of the places, under each of their keys."""
    index = defaultdict(set)
    for layout, group in _by_layout(places).items():
        could_match = _sieve(layer.fields, layout, group)
        for row, feature in enumerate(layer.features):
            if could_match(feature, layer.positions[row]):
                place = _describe(layer, row, *layout)
                for change in (UNCHANGED, *TRAITS):
                    index[place.key(change)].add(row)
    return {key: sorted(rows) for key, rows in index.items()}


def _by_layout(places: Sequence[Place]) -> dict[Layout, list[Place]]:
    groups = defaultdict(list)
    for place in places:
        groups[place.name_field, place.fields].append(place)
    return groups


def _sieve(
    fields: QgsFields, layout: Layout, places: Sequence[Place]
) -> Callable[[QgsFeature, tuple[float, ...]], bool]:
    """Return a quick test of whether a feature, with its position, could match one of the places.

    It must share a position or a name with one, or else the attributes of one that has no name.
    """
    name_column = fields.lookupField(layout[0] or "")
    other_columns = list(map(fields.lookupField, layout[1]))
    positions = {place.position for place in places}
    names = {place.name for place in places} - {""}
    of_unnamed = {place.attributes for place in places if not place.name} - {""}

    def could_match(feature: QgsFeature, position: tuple[float, ...]) -> bool:
        name = _text(feature, name_column)
        if position in positions or name in names:
            return True
        if name or not of_unnamed:
            return False
        return _digest([_text(feature, at) for at in other_columns]) in of_unnamed

    return could_match


def _describe(layer: Snapshot, row: int, name_field: str | None, fields: tuple[str, ...]) -> Place:
    feature = layer.features[row]
    column = layer.fields.lookupField
    name = _text(feature, column(name_field or ""))
    attributes = _digest([_text(feature, column(field)) for field in fields])
    return Place(layer.positions[row], name, name_field, fields, attributes)


def _digest(texts: list[str]) -> str:
    """Return a short stand-in for these values, so that a large selection stays small."""
    if not texts:
        return ""
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:DIGEST_LENGTH]


def _text(feature: QgsFeature, at: int) -> str:
    return "" if at < 0 else id_text(plain(feature.attribute(at)))
