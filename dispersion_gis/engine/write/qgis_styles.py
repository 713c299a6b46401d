"""QGIS styles for our layers, as QML, stored in the GeoPackage's ``layer_styles`` table."""

from __future__ import annotations

import sqlite3
from html import escape
from typing import Any

from ..draw import palette
from ..read.columns import name_column

STYLED = ("sites", "candidates", "route", "existing", "replacements", "paths", "gaps")
LINES = ("route", "paths", "gaps")
COLUMNS = (
    "id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), "
    "f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256), "
    "styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT, "
    "owner TEXT(30), ui TEXT(30), update_time DATETIME"
)


def store(connection: sqlite3.Connection, layer: str, geometry_type: str) -> None:
    if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'layer_styles'").fetchone():
        connection.execute(f"CREATE TABLE layer_styles ({COLUMNS})")
        connection.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
            "VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
        )
    fields = [
        name for (name,) in connection.execute("SELECT name FROM pragma_table_info(?)", [layer])
    ]
    name = name_column([field for field in fields if field != "route_id"])
    connection.execute(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, "
        "f_geometry_column, styleName, styleQML, styleSLD, useAsDefault, description, owner, "
        "update_time) VALUES ('', '', ?, 'geom', 'Site dispersion', ?, '', 1, '', '', "
        "strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))",
        [layer, _qml(layer, name, geometry_type.upper())],
    )


def _qml(layer: str, name_field: str | None, geometry_type: str) -> str:
    rules, symbols = "", ""
    for number, (label, condition, parts) in enumerate(_rules(layer, geometry_type)):
        symbol = _symbol("line" if layer in LINES else "marker", number, parts)
        if "POLYGON" in geometry_type:
            symbol = _symbol("fill", number, _parcel() + _at_centre(number, parts))
        rules += _tag("rule", key=f"rule{number}", symbol=number, label=label, filter=condition)
        symbols += symbol
    body = _tag("rules", rules, key="root") + _tag("symbols", symbols)
    style = _tag("renderer-v2", body, type="RuleRenderer")
    labelled = name_field is not None and layer in ("sites", "existing")
    if labelled:
        style += _labels(str(name_field), palette.INK if layer == "sites" else palette.EXISTING)
    return _tag(
        "qgis",
        style,
        version="3.22.0",
        styleCategories="Symbology|Labeling",
        labelsEnabled=int(labelled),
    )


def _rules(layer: str, geometry_type: str) -> list[tuple[str, str, str]]:
    if layer == "sites":
        return [
            ("Site", 'NOT "bottleneck"', _marker(palette.SITE, 6) + _number()),
            ("Bottleneck", '"bottleneck"', _marker(palette.BOTTLENECK, 6) + _number()),
        ]
    if layer == "candidates":
        dot, faint = _marker(palette.CANDIDATE, 1.6), _marker(palette.LEFT_OUT, 1.3)
        offered = "\"status\" IN ('available', 'selected')"
        return [("Candidate", offered, dot), ("Left out", "ELSE", faint)]
    if layer == "existing":
        return [
            ("Existing site", "\"status\" = 'counted'", _marker(palette.EXISTING, 3.2, "square")),
            ("Left out", "ELSE", _marker(palette.LEFT_OUT, 2.4, "square")),
        ]
    if layer == "replacements":
        return [("Could replace a site", "", _marker(palette.REPLACEMENT, 2.6, "diamond"))]
    if layer == "paths":
        return [("Way to a neighbour", "", _stroke(palette.PATH, 0.8))]
    if layer == "gaps":
        return [("No candidate can serve this", "", _stroke(palette.GAP, 1.6))]
    if geometry_type == "MULTILINESTRING":
        return [("Network", "", _stroke(palette.NETWORK, 0.3))]
    arrow = _symbol("marker", "@0@1", _marker(palette.ROUTE, 5, "filled_arrowhead"))
    spacing = {"interval": 45, "offset_along_line": 20, "average_angle_length": 8}
    arrows = _part("MarkerLine", arrow, placement="interval", **spacing)
    return [("Route, in its direction", "", _stroke(palette.ROUTE, 0.7) + arrows)]


def _tag(tag: str, body: str = "", /, **attributes: Any) -> str:
    listed = "".join(f' {key}="{escape(str(value))}"' for key, value in attributes.items())
    return f"<{tag}{listed}>{body}</{tag}>"


def _symbol(kind: str, name: object, parts: str) -> str:
    return _tag("symbol", parts, type=kind, name=name, alpha=1)


def _map(body: str, **name: str) -> str:
    return _tag("Option", body, type="Map", **name)


def _value(name: str, value: object, kind: str = "QString") -> str:
    return _tag("Option", type=kind, name=name, value=value)


def _part(kind: str, inner: str = "", /, **properties: object) -> str:
    values = "".join(_value(name, value) for name, value in properties.items())
    return _tag("layer", _map(values) + inner, enabled=1, **{"class": kind})


def _rgb(colour: str, alpha: int = 255) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), alpha]))


def _marker(colour: str, size: float, shape: str = "circle") -> str:
    outline = {"outline_color": _rgb(palette.WHITE), "outline_width": size / 14}
    return _part("SimpleMarker", name=shape, color=_rgb(colour), size=size, **outline)


def _stroke(colour: str, width: float) -> str:
    return _part("SimpleLine", line_color=_rgb(colour), line_width=width, joinstyle="round")


def _number() -> str:
    source = _value("active", "true", "bool") + _value("expression", 'to_string("site_no")')
    character = _map(source + _value("type", 3, "int"), name="char")
    collection = _map(_map(character, name="properties") + _value("type", "collection"))
    return _part(
        "FontMarker",
        _tag("data_defined_properties", collection),
        chr="1",
        font="Arial",
        font_style="Bold",
        color=_rgb(palette.WHITE),
        size=3.1,
        offset="0,-0.35",
    )


def _parcel() -> str:
    grey = palette.CANDIDATE
    return _part("SimpleFill", color=_rgb(grey, 50), outline_color=_rgb(grey), outline_width=0.15)


def _at_centre(number: int, parts: str) -> str:
    marker = _symbol("marker", f"@{number}@1", parts)
    return _part("CentroidFill", marker, point_on_surface=1, point_on_all_parts=0)


def _labels(field: str, colour: str) -> str:
    halo = _tag("text-buffer", bufferDraw=1, bufferSize=0.9, bufferColor=_rgb(palette.WHITE))
    text = _tag(
        "text-style", halo, fieldName=field, isExpression=0, fontSize=9, textColor=_rgb(colour)
    )
    placement = _tag("placement", placement=0, dist=3.6, distUnits="MM", priority=9)
    settings = _tag("settings", text + placement + _tag("rendering", drawLabels=1, obstacle=1))
    return _tag("labeling", settings, type="simple")
