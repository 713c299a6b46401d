"""QGIS styles for our layers, as QML, stored in the GeoPackage's ``layer_styles`` table.

They name no font, so QGIS takes the system's own, and never reports one as missing.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Sequence
from html import escape
from typing import Any, Callable

import numpy as np

from ..draw import palette
from ..read.columns import name_column

STYLED = ("sites", "candidates", "route", "existing", "demand", "replacements", "paths", "gaps")
LINES = ("route", "paths", "gaps")
OPEN = "\"status\" IN ('available', 'selected')"
COUNTED = "\"status\" = 'counted'"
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
    query = "SELECT site_value FROM sites" if "site_value" in fields else "SELECT NULL FROM sites"
    values = [value for (value,) in connection.execute(query)] if layer == "sites" else []

    def cells(field: str) -> list[Any]:
        quoted = field.replace('"', '""')
        select = f'SELECT "{quoted}" FROM "{layer}"'  # nosec B608
        return [cell for (cell,) in connection.execute(select)]

    connection.execute(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, "
        "f_geometry_column, styleName, styleQML, styleSLD, useAsDefault, description, owner, "
        "update_time) VALUES ('', '', ?, 'geom', 'Site dispersion', ?, '', 1, '', '', "
        "strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))",
        [layer, qml(layer, fields, geometry_type, values, cells)],
    )


def qml(
    layer: str,
    fields: Sequence[str],
    geometry_type: str,
    values: Sequence[Any] = (),
    cells: Callable[[str], Sequence[Any]] | None = None,
) -> str:
    """Return the style for one of ``STYLED``, with its WKT type.

    ``values`` has each site's value, or None. ``cells`` returns a field's cells, so that no
    constant field is taken for the labels.
    """
    rules, symbols, geometry_type = "", "", geometry_type.upper()
    for number, (label, condition, parts) in enumerate(_rules(layer, geometry_type, values)):
        symbol = _symbol("line" if layer in LINES else "marker", number, parts)
        if "POLYGON" in geometry_type:
            symbol = _symbol("fill", number, _parcel() + _at_centre(number, parts))
        rules += _tag("rule", key=f"rule{number}", symbol=number, label=label, filter=condition)
        symbols += symbol
    body = _tag("rules", rules, key="root") + _tag("symbols", symbols)
    style = _tag("renderer-v2", body, type="RuleRenderer")
    name = None
    if layer in ("sites", "existing"):
        name = name_column([field for field in fields if field != "route_id"], values=cells)
    labelled = name is not None
    if labelled:
        style += _labels(str(name), is_new=layer == "sites", is_area="POLYGON" in geometry_type)
    return _tag(
        "qgis",
        style,
        version="3.22.0",
        styleCategories="Symbology|Labeling",
        labelsEnabled=int(labelled),
    )


def _rules(layer: str, geometry_type: str, values: Sequence[Any]) -> list[tuple[str, str, str]]:
    """The legend's label, the filter and the symbol's parts."""
    if layer == "sites":
        # Worked out now: with an aggregate in a symbol, QGIS crashes if the layer goes mid-draw.
        size, growth = round(float(np.interp(len(values), (15, 70), (6, 3.8))), 1), "1"
        highest = max((one for one in values if isinstance(one, (int, float))), default=0)
        if highest > 0:
            growth = f'(0.8 + 0.7 * sqrt(clamp(0, coalesce("site_value", 0) / {highest:e}, 1)))'
        name = "Site, sized by value" if highest > 0 else "Site"
        return [
            (name, 'NOT "bottleneck"', _numbered(palette.SITE, size, growth)),
            ("Bottleneck site", '"bottleneck"', _numbered(palette.BOTTLENECK, size, growth)),
        ]
    if layer == "candidates":
        dot, faint = _marker(palette.CANDIDATE, 1.6), _hollow(1.2, "circle")
        return [("Candidate", OPEN, dot), ("Left out", "ELSE", faint)]
    if layer == "existing":
        return [
            ("Existing site", COUNTED, _marker(palette.EXISTING, 3, "square")),
            ("Existing, not counted", "ELSE", _hollow(1.8, "square")),
        ]
    if layer == "demand":
        states = {
            "Demand newly served": ("'newly served'", palette.REPLACEMENT),
            "Served before": ("'served before'", palette.EXISTING),
            "Not served": ("'not served'", palette.GAP),
        }
        return [
            (label, f'"status" = {status}', _marker(colour, 1.8, "triangle"))
            for label, (status, colour) in states.items()
        ]
    if layer == "replacements":
        return [("Could replace a site", "", _marker(palette.REPLACEMENT, 2.6, "diamond"))]
    if layer == "paths":
        return [("Way to a neighbour", "", _cased(palette.PATH, 0.8))]
    if layer == "gaps":
        return [("Gap that stays open", "", _cased(palette.GAP, 1.6))]
    if geometry_type == "MULTILINESTRING":
        return [("Network", "", _stroke(palette.ROUTE, 0.3, 150))]
    arrow = _symbol("marker", "@0@2", _marker(palette.ROUTE, 5, "filled_arrowhead"))
    spacing = {"interval": 45, "offset_along_line": 20, "average_angle_length": 8}
    arrows = _part("MarkerLine", arrow, placement="interval", **spacing)
    return [("Route", "", _cased(palette.ROUTE, 0.7) + arrows)]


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


def _computed(tag: str = "data_defined_properties", /, **expressions: str) -> str:
    active, kind = _value("active", "true", "bool"), _value("type", 3, "int")
    properties = "".join(
        _map(active + _value("expression", expression) + kind, name=name)
        for name, expression in expressions.items()
    )
    return _tag(tag, _map(_map(properties, name="properties") + _value("type", "collection")))


def _marker(colour: str, size: float, shape: str = "circle", computed: str = "") -> str:
    outline = {"outline_color": _rgb(palette.WHITE), "outline_width": round(size / 16, 2)}
    return _part("SimpleMarker", computed, name=shape, color=_rgb(colour), size=size, **outline)


def _hollow(size: float, shape: str) -> str:
    outline = {"outline_color": _rgb(palette.CANDIDATE), "outline_width": 0.15}
    return _part("SimpleMarker", name=shape, color=_rgb(palette.WHITE), size=size, **outline)


def _stroke(colour: str, width: float, alpha: int = 255) -> str:
    ends = {"joinstyle": "round", "capstyle": "round"}
    return _part("SimpleLine", line_color=_rgb(colour, alpha), line_width=width, **ends)


def _cased(colour: str, width: float) -> str:
    """A white edge sets the line off from the roads and rivers of a basemap."""
    return _stroke(palette.WHITE, width + 0.6, 200) + _stroke(colour, width)


def _numbered(colour: str, size: float, growth: str) -> str:
    letters = f'{size} * {growth} * if("site_no" > 99, 0.42, 0.54)'
    computed = _computed(
        char='to_string("site_no")',
        size=letters,
        fontFamily="'sans-serif'",  # as a fixed name QGIS would look for it, and miss it
    )
    return _marker(colour, size, computed=_computed(size=f"{size} * {growth}")) + _part(
        "FontMarker",
        computed,
        chr="1",
        font="",
        color=_rgb(palette.WHITE),
        outline_color=_rgb(palette.WHITE),  # for bold, which would need a font's name
        outline_width=0.1,
        size=round(0.54 * size, 2),
        offset=f"0,{-size / 15:.2f}",
    )


def _parcel() -> str:
    grey = palette.CANDIDATE
    return _part("SimpleFill", color=_rgb(grey, 50), outline_color=_rgb(grey), outline_width=0.15)


def _at_centre(number: int, parts: str) -> str:
    marker = _symbol("marker", f"@{number}@1", parts)
    return _part("CentroidFill", marker, point_on_surface=1, point_on_all_parts=0)


def _labels(field: str, *, is_new: bool, is_area: bool) -> str:
    """Clear of the symbols, with a round halo. Those of new sites come first."""
    white = _rgb(palette.WHITE, 235)
    halo = _tag("text-buffer", bufferDraw=1, bufferSize=0.7, bufferColor=white, bufferJoinStyle=128)
    letters = {"fontSize": 9, "fontWeight": 75} if is_new else {"fontSize": 8, "fontItalic": 1}
    ink = _rgb(palette.INK)
    text = _tag("text-style", halo, fieldName=field, isExpression=0, textColor=ink, **letters)
    around = {"placement": 0, "dist": 3.6} if is_area else {"placement": 6, "dist": 0.3}
    placement = _tag("placement", offsetType=1, priority=9 if is_new else 4, **around)
    rendering = _tag("rendering", drawLabels=1, obstacle=1, obstacleFactor=2 if is_new else 1)
    shown = "" if is_new else _computed("dd_properties", Show=COUNTED)
    return _tag("labeling", _tag("settings", text + placement + rendering + shown), type="simple")
