"""What-if rules that the user made on the map, and the rows of the candidates that they name.

A rule follows its place through edits of the layer, as ``places`` describes.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dispersion_gis.engine import Array, Message

from .places import LOST, NAME, POSITION, Place, PlaceMatch, find, followable, labels_of
from .qt import tr
from .snapshot import Snapshot

# Identifies one rule: a field of Marks, and an index into that field.
# A swap is listed under "swapped_out". All the scored sites together are one rule.
RuleKey = tuple[str, int]
SCORED_KEY = ("scored", 0)


@dataclass(frozen=True)
class Marks:
    """The candidates that the user picked on the map. Each field is one kind of rule."""

    required: tuple[Place, ...] = ()  # forced in
    excluded: tuple[Place, ...] = ()  # ruled out
    scored: tuple[Place, ...] = ()  # the user's own plan, to evaluate
    swapped_out: tuple[Place, ...] = ()  # taken out of the chosen plan, whose other sites stay
    swapped_in: tuple[Place, ...] = ()  # the replacement for each of those

    def stored(self) -> dict[str, Any]:
        """Return the rules in a form that ``json.dumps`` takes."""
        stored = {}
        for kind, places in vars(self).items():
            stored[kind] = [vars(place) for place in places]
        return stored

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Marks:
        places_by_kind = {}
        for kind, places in stored.items():
            places_by_kind[kind] = tuple(Place.from_stored(place) for place in places)
        return cls(**places_by_kind)

    def adding(
        self, kind: str, layer: Snapshot, rows: Collection[int], name_field: str | None = None
    ) -> Marks:
        """Return a copy in which these rows are "required", "excluded" or "scored".

        Scored rows replace the earlier scored rows, and all swaps. Other rows lose any rule that
        they had, and the scored rows are dropped, because the solver chooses again.
        """
        places = followable(layer, sorted(rows), name_field)
        if kind == "scored":
            return replace(self, scored=places, swapped_out=(), swapped_in=())
        rest = self.freeing(layer, rows)
        if kind == "required":
            return replace(rest, required=rest.required + places, scored=())
        return replace(rest, excluded=rest.excluded + places, scored=())

    def swapping(self, layer: Snapshot, old: int, new: int, name_field: str | None) -> Marks:
        """Return a copy with one more swap: the row ``new`` replaces the row ``old``."""
        old_place, new_place = followable(layer, [old, new], name_field)
        return replace(
            self,
            swapped_out=(*self.swapped_out, old_place),
            swapped_in=(*self.swapped_in, new_place),
        )

    def freeing(self, layer: Snapshot, rows: Collection[int]) -> Marks:
        """Return a copy without the rules that force in, rule out or swap any of these rows."""
        freed = set(rows)
        places_by_key_kind = [
            ("required", self.required),
            ("excluded", self.excluded),
            ("swapped_out", self.swapped_out),
            ("swapped_out", self.swapped_in),
        ]
        keys = set()
        for kind, places in places_by_key_kind:
            for index, match in enumerate(find(layer, places)):
                if match.row in freed:
                    keys.add((kind, index))
        return self.without(keys)

    def rules(self) -> dict[RuleKey, str]:
        """Return each rule in words, under the key that :meth:`without` takes."""
        texts = {}
        if self.scored:
            texts[SCORED_KEY] = tr("Score {} sites of your own").format(len(self.scored))
        for index, (old, new) in enumerate(zip(self.swapped_out, self.swapped_in)):
            texts["swapped_out", index] = tr("Swap {} for {}").format(old.label, new.label)
        for index, place in enumerate(self.required):
            texts["required", index] = tr("Force in {}").format(place.label)
        for index, place in enumerate(self.excluded):
            texts["excluded", index] = tr("Rule out {}").format(place.label)
        return texts

    def without(self, keys: Collection[RuleKey]) -> Marks:
        """Return a copy without these rules."""

        def kept(kind: str, places: tuple[Place, ...]) -> tuple[Place, ...]:
            return tuple(place for index, place in enumerate(places) if (kind, index) not in keys)

        return Marks(
            required=kept("required", self.required),
            excluded=kept("excluded", self.excluded),
            scored=() if SCORED_KEY in keys else self.scored,
            swapped_out=kept("swapped_out", self.swapped_out),
            swapped_in=kept("swapped_out", self.swapped_in),
        )


NO_MARKS = Marks()


def rows_of(
    layer: Snapshot, groups: Sequence[Sequence[Place]], messages: list[Message]
) -> list[Array]:
    """Return the layer's rows for each group of places, leaving out the places that are lost.

    Places that are lost, moved or renamed are reported in ``messages``. All groups are looked for
    together, so that no row is given to two places.
    """
    places = [place for group in groups for place in group]
    matches = find(layer, places)
    messages.extend(_messages_on_changes(places, matches))

    rows_by_group = []
    start = 0
    for group in groups:
        end = start + len(group)
        rows = [match.row for match in matches[start:end] if match.change != LOST]
        rows_by_group.append(np.array(rows, dtype=np.intp))
        start = end
    return rows_by_group


def _messages_on_changes(places: Sequence[Place], matches: Sequence[PlaceMatch]) -> list[Message]:
    """Return a warning for the places that are lost, and notes for those moved or renamed."""
    messages = []
    if lost := labels_of(places, matches, LOST):
        cause = tr("Ignored, as no longer found among the candidates: the what-if rule for {}.")
        remedy = tr("Remove the rule, or make it again on the map.")
        messages.append(Message.warning("rule_lost", cause.format(lost), remedy))
    if moved := labels_of(places, matches, POSITION):
        cause = tr("A what-if rule has followed its place to a new position: {}.")
        messages.append(Message.note("rule_moved", cause.format(moved)))
    if renamed := labels_of(places, matches, NAME):
        cause = tr("A what-if rule has followed its place to a new name: {}.")
        messages.append(Message.note("rule_renamed", cause.format(renamed)))
    return messages
