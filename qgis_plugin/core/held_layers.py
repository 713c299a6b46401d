"""The copies of its input layers that a saved plan holds, read as if they were the originals.

A copy has the plan's columns beside the user's. A user's column whose name the plan needed has
been renamed with the ending "_in". Both changes are undone here.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from qgis.core import QgsFeature, QgsField, QgsFields

from .snapshot import Snapshot

ROLE_MARK = "site_dispersion/held"  # the property of a layer that is such a copy; holds its role
LOCATION_COLUMNS = ("route_id", "chainage_m", "offset_m", "side", "status")
EXISTING_COLUMNS = (
    "site_no", "cost_before_m", "cost_after_m", "cost_before_s", "cost_after_s",
    "demand_before", "demand_lost",
)  # fmt: skip
OURS = {  # for each role, the columns that a plan adds
    "route": ("line_no",),
    "candidates": LOCATION_COLUMNS,
    "existing": (*LOCATION_COLUMNS, *EXISTING_COLUMNS),
    "demand": (*LOCATION_COLUMNS, "served_by", "share_served", "share_new"),
}


def own_columns(fields: QgsFields, role: str) -> dict[str, str]:
    """Return the user's columns of a copy: for each name in the copy, the original name."""
    original_names = {}
    for name in fields.names():
        if name in OURS[role]:
            continue
        stem = name.removesuffix("_in")
        was_renamed = stem in OURS[role]
        original_names[name] = stem if was_renamed else name
    return original_names


def as_given(held: Snapshot, role: str | None) -> Snapshot:
    """Return the snapshot with only the user's columns, under their original names.

    ``role`` is the layer's ROLE_MARK. A layer without one is no copy, and is returned unchanged.
    """
    if role not in OURS:
        return held

    original_names = own_columns(held.fields, role)
    fields = QgsFields()
    for name, original_name in original_names.items():
        field = QgsField(held.fields.field(name))
        field.setName(original_name)
        fields.append(field)

    def fetch() -> Iterator[QgsFeature]:
        for feature in held.fetch():
            values = [feature[name] for name in original_names]
            feature.setFields(fields)
            feature.setAttributes(values)
            yield feature

    return replace(held, fields=fields, fetch=fetch)
