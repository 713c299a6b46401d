"""What-if rules as plain data, and the rows of the candidates that they stand for.

A feature id is no identity: saving a Shapefile's edits or sorting a sheet renumbers the rows. So a
rule describes its place by position, name and other attributes. If one of the three changes, the
rule follows by the other two, provided that they single the place out now and did so when the
rule was made. Otherwise it is lost, and says so: it never passes to a neighbour or a namesake.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from dispersion_gis.engine import Array
from dispersion_gis.engine.read import id_text, name_column

from .qt import plain, tr
from .snapshot import Snapshot

TRAITS = ("attributes", "name", "position")  # in the order in which a change is looked for
MOST_NAMED = 10


@dataclass(frozen=True)
class Place:
    position: tuple[float, ...]  # as in Snapshot.positions
    name: str
    name_field: str | None
    attributes: tuple[tuple[str, str], ...]  # the others, as text
    may_change: tuple[str, ...] = ()  # the traits without which it was still the only one

    @property
    def label(self) -> str:
        return self.name or ", ".join(f"{number:.10g}" for number in self.position) or "?"

    def key(self, without: str = "") -> tuple[Any, ...]:
        return (without, *(getattr(self, trait) for trait in TRAITS if trait != without))


@dataclass(frozen=True)
class Marks:
    """Candidates that the user selected on the map."""

    required: tuple[Place, ...] = ()
    excluded: tuple[Place, ...] = ()
    scored: tuple[Place, ...] = ()  # a plan of their own, to evaluate

    def stored(self) -> dict[str, Any]:
        """Ready for ``json.dumps``."""
        return asdict(self)

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Marks:
        def frozen(value: Any) -> Any:
            return tuple(map(frozen, value)) if isinstance(value, (list, tuple)) else value

        def place(given: dict[str, Any]) -> Place:
            return Place(**{name: frozen(value) for name, value in given.items()})

        return cls(**{kind: tuple(map(place, places)) for kind, places in stored.items()})

    def adding(
        self, kind: str, layer: Snapshot, ids: Collection[int], name_field: str | None = None
    ) -> Marks:
        """With these features under ``kind``, whichever rule they had before."""
        rows = {row for row, feature in enumerate(layer.features) if feature.id() in ids}
        new = _places(layer, sorted(rows), name_column(layer.fields.names(), name_field))
        if kind == "scored":
            return replace(self, scored=new)
        found = iter(_find(layer, self.required + self.excluded))
        kept = {
            name: tuple(one for one in getattr(self, name) if next(found)[0] not in rows)
            for name in ("required", "excluded")
        }
        return Marks(**{**kept, kind: kept[kind] + new})


NO_MARKS = Marks()


def rows_of(layer: Snapshot, groups: Sequence[Sequence[Place]], notes: list[str]) -> list[Array]:
    """The rows of each group. Places that are lost, moved or renamed are named in ``notes``."""
    places = [place for group in groups for place in group]
    found = _find(layer, places)
    messages = {
        "lost": tr("Ignored, as no longer found among the candidates: the what-if rule for {}."),
        "position": tr("A what-if rule has followed its place to a new position: {}."),
        "name": tr("A what-if rule has followed its place to a new name: {}."),
    }
    for change, message in messages.items():
        labels = [f"“{place.label}”" for place, (_, how) in zip(places, found) if how == change]
        if len(labels) > MOST_NAMED:
            labels[MOST_NAMED:] = [tr("and {} more").format(len(labels) - MOST_NAMED)]
        if labels:
            notes.append(message.format(", ".join(labels)))
    rows = np.array([row for row, _ in found], dtype=np.intp)
    parts = np.split(rows, np.cumsum([len(group) for group in groups])[:-1])
    return [np.sort(part[part >= 0]) for part in parts]


def _places(layer: Snapshot, rows: list[int], name_field: str | None) -> tuple[Place, ...]:
    others = [name for name in layer.fields.names() if name not in (name_field, "fid")]
    places = [_describe(layer, row, name_field, others) for row in rows]
    index = _index(layer, places)

    def may_change(place: Place, trait: str) -> bool:
        anchored = place.name if trait == "position" else place.position
        return bool(anchored) and len(index[place.key(trait)]) == 1

    return tuple(
        replace(place, may_change=tuple(trait for trait in TRAITS if may_change(place, trait)))
        for place in places
    )


def _find(layer: Snapshot, places: Sequence[Place]) -> list[tuple[int, str]]:
    """For each place, its row and the trait that has changed, or -1 and "lost"."""
    index, taken = _index(layer, places), set[int]()
    found = [(-1, "lost")] * len(places)
    for trait in ("", *TRAITS):
        for at, place in enumerate(places):
            rows = index.get(place.key(trait), [])
            if found[at][0] < 0 and (not trait or (trait in place.may_change and len(rows) == 1)):
                row = next((row for row in rows if row not in taken), None)
                if row is not None:  # of rows that are alike in everything, any will do
                    found[at] = row, trait
                    taken.add(row)
    return found


def _index(layer: Snapshot, places: Sequence[Place]) -> dict[tuple[Any, ...], list[int]]:
    """The rows that share a position or a name with one of the places, under each of their keys."""
    index = defaultdict(set)
    positions, names = {one.position for one in places}, {one.name for one in places} - {""}
    layouts = {(one.name_field, tuple(name for name, _ in one.attributes)) for one in places}
    for name_field, others in layouts:
        at = layer.fields.indexOf(name_field or "")
        for row, (position, feature) in enumerate(zip(layer.positions, layer.features)):
            if position in positions or _text(feature, at) in names:
                place = _describe(layer, row, name_field, others)
                for trait in ("", *TRAITS):
                    index[place.key(trait)].add(row)
    return {key: sorted(rows) for key, rows in index.items()}


def _describe(layer: Snapshot, row: int, name_field: str | None, others: Sequence[str]) -> Place:
    feature, at = layer.features[row], layer.fields.indexOf
    attributes = tuple((name, _text(feature, at(name))) for name in others)
    return Place(layer.positions[row], _text(feature, at(name_field or "")), name_field, attributes)


def _text(feature: Any, at: int) -> str:
    return "" if at < 0 else id_text(plain(feature.attribute(at)))
