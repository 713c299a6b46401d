"""What-if rules as plain data, and the rows of the candidates that they stand for.

A rule follows its place through edits of the layer, as ``places`` describes.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dispersion_gis.engine import Array, Caution

from .places import LOST, Place, find, followable, labels_of
from .qt import tr
from .snapshot import Snapshot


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
        new = followable(layer, sorted(rows), name_field)
        if kind == "scored":
            return replace(self, scored=new, swapped_out=(), swapped_in=())
        rest = self.freeing(layer, rows)
        return replace(rest, **{"scored": (), kind: getattr(rest, kind) + new})

    def swapping(self, layer: Snapshot, old: int, new: int, name_field: str | None) -> Marks:
        out, into = followable(layer, [old, new], name_field)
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
                for at, (row, _) in enumerate(find(layer, getattr(self, kind)))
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
    found = find(layer, places)
    messages = {
        LOST: tr("Ignored, as no longer found among the candidates: the what-if rule for {}."),
        "position": tr("A what-if rule has followed its place to a new position: {}."),
        "name": tr("A what-if rule has followed its place to a new name: {}."),
    }
    for change, message in messages.items():
        if labels := labels_of(places, found, change):
            note = message.format(labels)
            notes.append(Caution(note) if change == LOST else note)
    rows = np.array([row for row, _ in found], dtype=np.intp)
    parts = np.split(rows, np.cumsum([len(group) for group in groups])[:-1])
    return [part[part >= 0] for part in parts]
