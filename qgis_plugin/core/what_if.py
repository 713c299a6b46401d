"""What-if rules as plain data, and the rows of the candidates that they stand for.

A feature id is no identity: saving a Shapefile's edits or sorting a sheet renumbers the rows. So a
rule describes its place by position, name and other attributes. If one of the three changes, the
rule follows by the other two, provided that they single the place out now and did so when the
rule was made. Otherwise it is lost, and says so: it never passes to a neighbour or a namesake.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dispersion_gis.engine import Array, Caution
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

    def bare(self) -> Place:
        return Place(self.position, self.name, self.name_field, ())

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Place:
        def frozen(value: Any) -> Any:
            return tuple(map(frozen, value)) if isinstance(value, (list, tuple)) else value

        return cls(**{name: frozen(value) for name, value in stored.items()})


@dataclass(frozen=True)
class Marks:
    """Candidates that the user picked on the map."""

    required: tuple[Place, ...] = ()
    excluded: tuple[Place, ...] = ()
    scored: tuple[Place, ...] = ()  # a plan of their own, to evaluate
    swapped_out: tuple[Place, ...] = ()  # of the chosen plan, whose other sites then stay
    swapped_in: tuple[Place, ...] = ()  # one for each of those

    def stored(self) -> dict[str, Any]:
        """Ready for ``json.dumps``."""
        return {kind: [vars(place) for place in places] for kind, places in vars(self).items()}

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Marks:
        return cls(**{kind: tuple(map(Place.from_stored, one)) for kind, one in stored.items()})

    def adding(
        self, kind: str, layer: Snapshot, rows: Collection[int], name_field: str | None = None
    ) -> Marks:
        """With these rows under ``kind``, whichever rule they had before."""
        new = _places(layer, sorted(rows), name_field)
        if kind == "scored":
            return replace(self, scored=new, swapped_out=(), swapped_in=())
        rest = self.freeing(layer, rows)
        return replace(rest, **{"scored": (), kind: getattr(rest, kind) + new})

    def swapping(self, layer: Snapshot, old: int, new: int, name_field: str | None) -> Marks:
        out, into = _places(layer, [old, new], name_field)
        return replace(
            self, swapped_out=(*self.swapped_out, out), swapped_in=(*self.swapped_in, into)
        )

    def freeing(self, layer: Snapshot, rows: Collection[int]) -> Marks:
        """Without the rules about these rows."""
        kinds, freed = ("required", "excluded", "swapped_out", "swapped_in"), set(rows)
        return self.without(
            {
                (kind.replace("_in", "_out"), at)
                for kind in kinds
                for at, (row, _) in enumerate(_find(layer, getattr(self, kind)))
                if row in freed
            }
        )

    def rules(self) -> dict[tuple[str, int], str]:
        """Each in words, under the key that :meth:`without` takes."""
        own = [tr("Score {} sites of your own").format(len(self.scored))] * bool(self.scored)
        swaps = zip(self.swapped_out, self.swapped_in)
        texts = {
            "scored": own,
            "swapped_out": [tr("Swap {} for {}").format(a.label, b.label) for a, b in swaps],
            "required": [tr("Force in {}").format(one.label) for one in self.required],
            "excluded": [tr("Rule out {}").format(one.label) for one in self.excluded],
        }
        return {(kind, at): text for kind in texts for at, text in enumerate(texts[kind])}

    def without(self, keys: Collection[tuple[str, int]]) -> Marks:
        def kept(kind: str) -> tuple[Place, ...]:
            key, places = kind.replace("_in", "_out"), enumerate(getattr(self, kind))
            return tuple(one for at, one in places if (key, at * (key != "scored")) not in keys)

        return Marks(**{kind: kept(kind) for kind in vars(self)})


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
            note = message.format(", ".join(labels))
            notes.append(Caution(note) if change == "lost" else note)
    rows = np.array([row for row, _ in found], dtype=np.intp)
    parts = np.split(rows, np.cumsum([len(group) for group in groups])[:-1])
    return [part[part >= 0] for part in parts]


def described(
    layer: Snapshot, rows: Iterable[int], name_field: str | None, attributes: Sequence[str] = ()
) -> tuple[Place, ...]:
    """Quickly, as places that are found again only where nothing about them has changed."""
    name_field = name_column(layer.fields.names(), name_field)
    return tuple(_describe(layer, row, name_field, attributes) for row in rows)


def _places(layer: Snapshot, rows: Iterable[int], name_field: str | None) -> tuple[Place, ...]:
    name_field = name_column(layer.fields.names(), name_field)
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
    if not places:
        return []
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
