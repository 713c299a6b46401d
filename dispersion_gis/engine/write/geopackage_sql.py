"""The SQL that removes our layers from a draft GeoPackage, marks new ones and stores their styles.

The name of a layer is always one of our constants, so it is safe inside a statement.
"""

from __future__ import annotations

import sqlite3
from functools import partial
from typing import Any

from . import qgis_styles

MARK = "Written by dispersion-gis"  # the description of each of our layers
# The tables that mention a layer, each with the statement that removes the mention.
REMOVE_MENTION = {
    "gpkg_metadata_reference": "DELETE FROM gpkg_metadata_reference WHERE table_name = ?",
    "gpkg_data_columns": "DELETE FROM gpkg_data_columns WHERE table_name = ?",
    "gpkg_extensions": "DELETE FROM gpkg_extensions WHERE table_name = ?",
    "gpkg_geometry_columns": "DELETE FROM gpkg_geometry_columns WHERE table_name = ?",
    "gpkg_ogr_contents": "DELETE FROM gpkg_ogr_contents WHERE table_name = ?",
    "gpkg_contents": "DELETE FROM gpkg_contents WHERE table_name = ?",
    "layer_styles": "DELETE FROM layer_styles WHERE f_table_name = ?",
}
CREATE_STYLES = (  # the table in which QGIS looks for a layer's style
    "CREATE TABLE layer_styles (id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "
    "f_table_catalog TEXT(256), f_table_schema TEXT(256), f_table_name TEXT(256), "
    "f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT, "
    "useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME)"
)
REGISTER_STYLES = (
    "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
    "VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
)
INSERT_STYLE = (
    "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, "
    "styleName, styleQML, styleSLD, useAsDefault, description, owner, update_time) "
    "VALUES ('', '', ?, 'geom', 'Site dispersion', ?, '', 1, '', '', "
    "strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))"
)
NO_WRITE_AHEAD_LOG = "PRAGMA journal_mode = DELETE"  # so that the draft is a single file


def table_names(connection: sqlite3.Connection) -> set[str]:
    """Return the names of all tables, views, indexes and triggers, in lower case."""
    return {name.lower() for (name,) in connection.execute("SELECT name FROM sqlite_master")}


def marked_layers(connection: sqlite3.Connection) -> list[str]:
    """Return the names of the layers whose description says that this tool wrote them."""
    rows = connection.execute("SELECT table_name FROM gpkg_contents WHERE description = ?", [MARK])
    return [name for (name,) in rows]


def remove_layers(draft: sqlite3.Connection, layers: list[str]) -> None:
    """Remove these layers from a draft, with their spatial indexes, metadata and styles."""
    draft.execute(NO_WRITE_AHEAD_LOG)
    present = table_names(draft)
    draft.execute("BEGIN")
    for layer in layers:
        draft.execute(f'DROP TABLE IF EXISTS "{layer}"')
        _drop_spatial_index(draft, f"rtree_{layer}_geom")
        for table, statement in REMOVE_MENTION.items():
            if table in present:
                draft.execute(statement, [layer])
    draft.execute("COMMIT")


def mark_and_style(draft: sqlite3.Connection, layers: list[str], weight_field: str | None) -> None:
    """Mark the layers that a front has added to a draft as ours, and store their QGIS styles."""
    draft.execute(NO_WRITE_AHEAD_LOG)
    draft.execute("BEGIN")
    for layer in layers:
        update = "UPDATE gpkg_contents SET description = ? WHERE table_name = ?"
        if draft.execute(update, [MARK, layer]).rowcount != 1:
            raise sqlite3.DatabaseError(f"the layer {layer} is missing")
    _store_styles(draft, layers, weight_field)
    draft.execute("COMMIT")


def _drop_spatial_index(draft: sqlite3.Connection, name: str) -> None:
    """Drop a spatial index. If SQLite lacks its rtree module, remove the index part by part."""
    try:
        draft.execute(f'DROP TABLE IF EXISTS "{name}"')
    except sqlite3.OperationalError as error:
        if "no such module" not in str(error):
            raise
        draft.execute("PRAGMA writable_schema = ON")
        draft.execute("DELETE FROM sqlite_master WHERE type = 'table' AND name = ?", [name])
        draft.execute("PRAGMA writable_schema = OFF")
        for part in ("node", "parent", "rowid"):
            draft.execute(f'DROP TABLE IF EXISTS "{name}_{part}"')


def _store_styles(draft: sqlite3.Connection, layers: list[str], weight_field: str | None) -> None:
    """Store a default QGIS style for each of these layers that is shown on a map."""
    query = "SELECT table_name, geometry_type_name FROM gpkg_geometry_columns"
    geometry_types = dict(draft.execute(query))
    styled = [layer for layer in layers if layer in qgis_styles.STYLED and layer in geometry_types]
    if styled and "layer_styles" not in table_names(draft):
        draft.execute(CREATE_STYLES)
        draft.execute(REGISTER_STYLES)

    # Ask the summary, because the sites may have a "site_value" among the user's attributes.
    has_value = "total_value" in _field_names(draft, "summary")
    is_for_spread = not has_value and "gaps" not in layers
    for layer in styled:
        values = _site_values(draft, has_value) if layer == "sites" else []
        style = qgis_styles.qml(
            layer,
            _field_names(draft, layer),
            geometry_types[layer],
            values,
            cells=partial(_cells, draft, layer),
            is_for_spread=is_for_spread,
            has_demand="demand" in layers,
            weight_field=weight_field,
        )
        draft.execute(INSERT_STYLE, [layer, style])


def _site_values(draft: sqlite3.Connection, has_value: bool) -> list[float | None]:
    """Return each site's value. In a plan without values, return None for each site."""
    if has_value:
        return _cells(draft, "sites", "site_value")
    return [None for _ in _cells(draft, "sites", "site_no")]


def _field_names(connection: sqlite3.Connection, layer: str) -> list[str]:
    rows = connection.execute("SELECT name FROM pragma_table_info(?)", [layer])
    return [name for (name,) in rows]


def _cells(connection: sqlite3.Connection, layer: str, field: str) -> list[Any]:
    """Return a field's value in every row of a layer."""
    quoted_field = field.replace('"', '""')
    query = f'SELECT "{quoted_field}" FROM "{layer}"'  # nosec B608
    return [cell for (cell,) in connection.execute(query)]
