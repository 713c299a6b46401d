"""The lines of the interactive map. A network of any size adds at most about 7 MB to the page.

*Positions* are rows of latitude and longitude, and a row of NaN separates two lines.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..engine.draw import palette
from ..engine.draw.line_image import draw_line_image
from ..engine.draw.map_lines import segments_of, simplified
from ..engine.result_table import line_parts
from ..solvers.arrays import Array

if TYPE_CHECKING:
    import folium

DECIMALS = 6  # of a degree: about 10 cm
NETWORK_WIDTH = 1  # pixels
MOST_SEGMENTS = 100_000  # each takes up to 54 bytes of the page
IMAGE_SIDE = 3000  # pixels on the longer side. Each takes up to 0.8 bytes of the page
IMAGE_WEIGHT = 4  # a screen first shows the image at about a quarter of its size
GREATEST_LATITUDE = 85.051129  # where Web Mercator (EPSG:3857) ends


def web_polyline(positions: Array, colour: str, width: int) -> folium.PolyLine:
    """Return one object for all the lines through these positions."""
    import folium

    parts = [part.tolist() for part in line_parts(positions.round(DECIMALS))]
    return folium.PolyLine(parts, color=colour, weight=width)


def street_layer(positions: Array) -> folium.FeatureGroup:
    """Return all streets: as exact lines, or else as simplified lines, or else as an image."""
    if not _has_too_many_segments(positions):
        return _layer("Network", web_polyline(positions, palette.ROUTE, NETWORK_WIDTH))

    xy = to_mercator(positions)
    pixel_size = _pixel_size(xy)
    simpler_xy = simplified(xy, pixel_size)
    if _has_too_many_segments(simpler_xy):
        return _layer("Network (image)", _image(xy, pixel_size))

    line = web_polyline(from_mercator(simpler_xy), palette.ROUTE, NETWORK_WIDTH)
    return _layer("Network (simplified)", line)


def simplified_paths(paths: list[Array]) -> list[Array]:
    """Return the positions of paths. They are simplified if together they have too many points."""
    if sum(len(path) for path in paths) <= MOST_SEGMENTS:
        return paths
    lines = [to_mercator(path) for path in paths]
    pixel_size = _pixel_size(np.vstack(lines))
    return [from_mercator(simplified(xy, pixel_size)) for xy in lines]


def _pixel_size(xy: Array) -> float:
    """Return the size of a pixel in an image of these points."""
    extent = np.nanmax(xy, axis=0) - np.nanmin(xy, axis=0)
    return float(extent.max()) / IMAGE_SIDE


def _layer(name: str, content: folium.MacroElement) -> folium.FeatureGroup:
    """Return a layer that the map's layer control lists under this name."""
    import folium

    group = folium.FeatureGroup(name)
    group.add_child(content)
    return group


def _has_too_many_segments(line: Array) -> bool:
    starts, _ = segments_of(line)
    return len(starts) > MOST_SEGMENTS


def _image(xy: Array, pixel_size: float) -> folium.raster_layers.ImageOverlay:
    """Return an image of lines that are given in Web Mercator, with a border of one pixel."""
    from folium.raster_layers import ImageOverlay

    top_left = np.nanmin(xy, axis=0) - pixel_size
    pixels = (xy - top_left) / pixel_size
    width = math.ceil(np.nanmax(pixels[:, 0])) + 1
    height = math.ceil(np.nanmax(pixels[:, 1])) + 1
    image = draw_line_image(*segments_of(pixels), width, height, weight=IMAGE_WEIGHT)

    bottom_left_and_top_right = top_left + np.array([(0, height), (width, 0)]) * pixel_size
    bounds = from_mercator(bottom_left_and_top_right).tolist()
    return ImageOverlay(image.url(), bounds, pixelated=False)


def to_mercator(positions: Array) -> Array:
    """Return x and y in Web Mercator, on a sphere of radius 1. As on a page, y runs downwards."""
    latitudes = np.radians(np.clip(positions[:, 0], -GREATEST_LATITUDE, GREATEST_LATITUDE))
    longitudes = np.radians(positions[:, 1])
    return np.column_stack([longitudes, -np.arcsinh(np.tan(latitudes))])


def from_mercator(xy: Array) -> Array:
    """Return the positions of points that ``to_mercator`` gave."""
    latitudes = np.arctan(np.sinh(-xy[:, 1]))
    return np.degrees(np.column_stack([latitudes, xy[:, 0]]))
