"""The XML elements of QML, the format in which QGIS stores a layer's style.

A symbol is made of symbol layers, which are drawn one over the other. Sizes are in millimetres.
"""

from __future__ import annotations

from html import escape
from typing import Any, NamedTuple

from ..draw import palette

OPAQUE = 255
FROM_EXPRESSION = 3  # QGIS's code for a property that an expression gives
OUTLINE_PER_SIZE = 1 / 16  # the white ring round a marker


class LegendEntry(NamedTuple):
    """One kind of feature in a layer, and how it is drawn."""

    label: str
    condition: str  # a QGIS expression; "ELSE" takes the features that no other entry takes
    symbol_layers: str
    is_ticked: bool = True  # if not, it is drawn only after the user has ticked it


def element(tag: str, body: str = "", /, **attributes: Any) -> str:
    """Return an XML element. The attributes are escaped; the body must be XML already."""
    listed = "".join(f' {name}="{escape(str(value))}"' for name, value in attributes.items())
    return f"<{tag}{listed}>{body}</{tag}>"


def rgba(colour: str, alpha: int = OPAQUE) -> str:
    """Return a colour as QGIS writes it.

    >>> rgba("#ff8000")
    '255,128,0,255'
    """
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"{red},{green},{blue},{alpha}"


def symbol(kind: str, name: object, symbol_layers: str) -> str:
    """Return a symbol of the kind "marker", "line" or "fill".

    A symbol that lies inside layer j of symbol i must have the name "@i@j".
    """
    return element("symbol", symbol_layers, type=kind, name=name, alpha=1)


def symbol_layer(kind: str, content: str = "", /, **properties: object) -> str:
    """Return a symbol layer of a QGIS class. ``content`` is an inner symbol or computed values."""
    options = "".join(_option(name, value) for name, value in properties.items())
    return element("layer", _option_group(options) + content, enabled=1, **{"class": kind})


def computed_properties(tag: str = "data_defined_properties", /, **expressions: str) -> str:
    """Return the element that makes QGIS work out each named property from an expression."""
    properties = ""
    for name, expression in expressions.items():
        options = _option("active", "true", "bool")
        options += _option("expression", expression)
        options += _option("type", FROM_EXPRESSION, "int")
        properties += _option_group(options, name=name)
    collection = _option_group(properties, name="properties") + _option("type", "collection")
    return element(tag, _option_group(collection))


def filled_marker(colour: str, size: float, shape: str = "circle", computed: str = "") -> str:
    """Return the symbol layer of a coloured marker with a white ring."""
    return symbol_layer(
        "SimpleMarker",
        computed,
        name=shape,
        color=rgba(colour),
        size=size,
        outline_color=rgba(palette.WHITE),
        outline_width=round(size * OUTLINE_PER_SIZE, 2),
    )


def hollow_marker(size: float, shape: str) -> str:
    """Return the symbol layer of a white marker with a grey ring, for a place that is not used."""
    return symbol_layer(
        "SimpleMarker",
        name=shape,
        color=rgba(palette.WHITE),
        size=size,
        outline_color=rgba(palette.CANDIDATE),
        outline_width=0.15,
    )


def plain_line(colour: str, width: float, alpha: int = OPAQUE) -> str:
    """Return the symbol layer of a line with round ends and corners."""
    return symbol_layer(
        "SimpleLine",
        line_color=rgba(colour, alpha),
        line_width=width,
        joinstyle="round",
        capstyle="round",
    )


def edged_line(colour: str, width: float) -> str:
    """Return the two symbol layers of a line with white edges, which stands out on a basemap."""
    edges = plain_line(palette.WHITE, width + 0.6, alpha=200)
    return edges + plain_line(colour, width)


def _option(name: str, value: object, kind: str = "QString") -> str:
    return element("Option", type=kind, name=name, value=value)


def _option_group(options: str, **attributes: str) -> str:
    return element("Option", options, type="Map", **attributes)
