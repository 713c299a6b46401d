"""Read the snapshots of a run, and turn them into the arrays from which a survey is made."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from dispersion_gis.engine import Message, Monitor, Options
from dispersion_gis.engine.read import (
    NODES_LAYER,
    WAYS_LAYER,
    Guide,
    Lines,
    Places,
    check_lines_remain,
    lines_and_places,
    naming_texts,
    read_in_order,
    route_rows,
)

from . import osm_layers
from .layer_reprojection import SnapshotReprojection
from .qgis_crs import QgisCrs
from .qt import tr
from .snapshot import Snapshot
from .snapshot_layer import Contexts, SnapshotLayer

REPLACEMENT_CHARACTER = "\ufffd"  # stands for a byte that does not fit the layer's encoding


class LayerArrays(NamedTuple):
    """The layers of a run, in the coordinates in which the plan is measured."""

    reprojection: SnapshotReprojection
    lines: Lines | None  # of the route
    places: dict[str, Places]  # for every other role


def read_layers(
    snapshots: Mapping[str, Snapshot], options: Options, contexts: Contexts, monitor: Monitor
) -> LayerArrays:
    """Read the snapshot of each role. What is noticed on the way is added to its notes."""
    transform_context, _ = contexts
    for role, snapshot in snapshots.items():
        snapshot.read(monitor, naming_texts(options))
        _finish_osm_layer(snapshot, role, monitor)

    def as_layer(role: str, guide: Guide) -> SnapshotLayer:
        snapshot = snapshots[role]
        if snapshot.table and role != "route":
            snapshot.find_positions(guide.grids())
        return SnapshotLayer(snapshot, role, contexts)

    layers = read_in_order(snapshots, as_layer, QgisCrs.wgs84(transform_context), options)
    reprojection = SnapshotReprojection(layers, transform_context, planar=options.planar)
    lines, places = lines_and_places(layers, reprojection, options)
    for role, of_role in places.items():
        _warn_of_garbled_names(snapshots[role], of_role)
    return LayerArrays(reprojection, lines, places)


def reading_notes(snapshots: Iterable[Snapshot]) -> list[Message]:
    """Return the notes and warnings on reading these snapshots, each once."""
    notes = []
    for snapshot in snapshots:
        notes += snapshot.lost
        notes += snapshot.notes
    return list(dict.fromkeys(notes))


def _finish_osm_layer(snapshot: Snapshot, role: str, monitor: Monitor) -> None:
    """Give a layer of a raw OpenStreetMap file its common tags. Make a route of its whole roads."""
    if snapshot.osm_dataset is None or snapshot.origin is None:
        return
    path, layer_name = snapshot.origin
    ways = osm_layers.read_ways(snapshot.osm_dataset, path.name, monitor)
    if layer_name != NODES_LAYER:
        snapshot.notes += ways.warnings()

    if role == "route" and layer_name == WAYS_LAYER:
        is_chosen = bool(snapshot.limits)
        how = tr("a filter on the layer")
        rows, messages = route_rows(snapshot.tags(), path.name, is_chosen=is_chosen, how=how)
        snapshot.features = [snapshot.features[row] for row in rows]
        snapshot.notes += messages
    if role == "route" and layer_name != NODES_LAYER:
        replacements = ways.replacements(layer_name, snapshot.fields.names(), snapshot.values)
        for row, lines in replacements.items():
            snapshot.features[row].setGeometry(osm_layers.lines_geometry(lines))
        has_lines = any(feature.hasGeometry() for feature in snapshot.features)
        check_lines_remain(snapshot.notes, has_lines=has_lines)
    snapshot.add_common_tags()


def _warn_of_garbled_names(snapshot: Snapshot, places: Places) -> None:
    """Add a warning if the names show that the layer was opened in the wrong encoding."""
    if any(REPLACEMENT_CHARACTER in str(name) for name in places.names or ()):
        warning = Message.warning(
            "garbled_names",
            tr("Names in “{}” are garbled.").format(snapshot.name),
            tr("Set its encoding in Layer Properties."),
        )
        snapshot.notes.append(warning)
