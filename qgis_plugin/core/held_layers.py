"""The copies of its inputs that a saved plan holds, read as those inputs were."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from qgis.core import QgsFeature, QgsField, QgsFields

from .snapshot import Snapshot

ROLE_MARK = "site_dispersion/held"  # a property of such a layer
LOCATED = ("route_id", "chainage_m", "offset_m", "side", "status")
OF_EXISTING = ("site_no", "cost_before_m", "cost_after_m", "demand_before", "demand_lost")
OURS = {
    "candidates": LOCATED,
    "existing": (*LOCATED, *OF_EXISTING),
    "demand": (*LOCATED, "served_by"),
}


def own_columns(fields: QgsFields, role: str) -> dict[str, str]:
    """Each of the user's attributes, and what it was called before one of ours took its name."""
    stems = {name: name.removesuffix("_in") for name in fields.names()}
    own = {name: stem for name, stem in stems.items() if name not in OURS[role]}
    return {name: stem if stem in OURS[role] else name for name, stem in own.items()}


def as_given(held: Snapshot, role: str | None) -> Snapshot:
    """Without the plan's columns. ``role`` is the layer's mark, if it has one."""
    if role not in OURS:
        return held
    own, fields = own_columns(held.fields, role), QgsFields()
    for name, original in own.items():
        field = QgsField(held.fields.field(name))
        field.setName(original)
        fields.append(field)

    def fetch() -> Iterator[QgsFeature]:
        for feature in held.fetch():
            values = [feature[name] for name in own]
            feature.setFields(fields)
            feature.setAttributes(values)
            yield feature

    return replace(held, fields=fields, fetch=fetch)
