"""A map of a network shows its true streets, in a file of bounded size."""

import base64
import io
import re

import folium
import numpy as np
import pyproj
import pytest
import shapely
from matplotlib.image import imread

import dispersion_gis as dg
from dispersion_gis.display import web_lines
from dispersion_gis.display.figure import picture_bytes
from dispersion_gis.engine.draw import line_image, palette
from dispersion_gis.engine.draw.map_frame import MapFrame
from dispersion_gis.engine.draw.plan_map import draw_map
from dispersion_gis.engine.draw.shapes import WIDTH, Dots, Polyline

from ..made_up import LOCAL, lines, points

ANGLE = 27  # degrees anticlockwise from the east, of the streets in a turned grid
BLOCK = 100  # metres


def square_city(side):
    """Return the rows and then the columns of a turned grid with so many junctions on a side."""
    cos = np.cos(np.radians(ANGLE))
    sin = np.sin(np.radians(ANGLE))
    grid = BLOCK * np.stack(np.meshgrid(np.arange(side), np.arange(side)), axis=-1)
    junctions = grid @ np.array([[cos, sin], [-sin, cos]])
    return [*junctions, *junctions.swapaxes(0, 1)]


def plan_on(streets):
    ends = [streets[0][0], streets[0][-1], streets[-1][-1]]
    return dg.select_sites(lines(*streets), points(ends), 2, distance="network")


@pytest.fixture(scope="module")
def town():
    """About 45,000 segments, which are drawn as lines."""
    return plan_on(square_city(150))


@pytest.fixture(scope="module")
def city():
    """About 115,000 segments, which are drawn as an image."""
    return plan_on(square_city(240))


@pytest.fixture(scope="module")
def broken_road():
    """A straight road with 150 gaps. Each is wider than the one before."""
    pieces = [[(1000 * number, 0), (1000 * number + 900 - number, 0)] for number in range(151)]
    return plan_on(pieces)


def shapes_of(plan, kind, colour):
    """Return the shapes of a kind and a colour on a plan's map, without those of its legend."""
    height = MapFrame(plan._result).height
    shapes = [shape for shape in draw_map(plan._result).shapes if isinstance(shape, kind)]
    return [one for one in shapes if one.colour == colour and np.nanmax(one.xy[:, 1]) < height]


def steps_of(xy):
    steps = np.diff(xy, axis=0)
    return steps[np.isfinite(steps).all(axis=1)]


def opacity_in(text):
    """Return the opacity of each pixel of the one PNG image in a page."""
    (content,) = re.findall(r"data:image/png;base64,([\w+/=]+)", text)
    return imread(io.BytesIO(base64.b64decode(content)))[:, :, 3]


def street_angle(image):
    """Return the direction of a square grid in the middle of an image, by Fourier transform."""
    row, column = np.array(image.shape) // 2
    patch = image[row - 100 : row + 100, column - 100 : column + 100]
    spectrum = np.abs(np.fft.fftshift(np.fft.fft2(patch - patch.mean())))
    down, right = np.array(np.unravel_index(spectrum.argmax(), spectrum.shape)) - 100
    return np.degrees(np.arctan2(-down, right)) % 90


def web_layer(plan, name):
    """Return the objects in the layer of the interactive map that has this name."""
    children = plan.explore(tiles=None)._children.values()
    groups = {one.layer_name: one for one in children if isinstance(one, folium.FeatureGroup)}
    return list(groups[name]._children.values())


def in_metres(positions):
    """Return latitudes and longitudes on the grid of the made-up layers."""
    latitudes, longitudes = np.array(positions).T
    to_grid = pyproj.Transformer.from_crs(4326, LOCAL, always_xy=True)
    return np.column_stack(to_grid.transform(longitudes, latitudes))


# The picture and the report


def test_drawn_lines_keep_the_directions_and_the_length_of_the_streets(town):
    (streets,) = shapes_of(town, Polyline, palette.NETWORK)
    right, down = steps_of(streets.xy).T
    assert np.degrees(np.arctan2(-down, right)) % 90 == pytest.approx(ANGLE, abs=0.2)
    metres = np.hypot(right, down).sum() / MapFrame(town._result).scale
    assert metres == pytest.approx(2 * 150 * 149 * BLOCK, rel=0.001)
    assert len(draw_map(town._result).svg()) < 1_500_000


def test_a_winding_road_is_drawn_within_a_pixel_with_few_points():
    x = np.linspace(0, 200_000, 70_000)
    plan = plan_on([np.column_stack([x, 9000 * np.sin(x / 7000)])])
    (drawn,) = shapes_of(plan, Polyline, palette.NETWORK)
    true_xy = MapFrame(plan._result).on_page(plan._result.parts[0].route.points)
    assert len(drawn.xy) < 5000
    assert {tuple(point) for point in drawn.xy} <= {tuple(point) for point in true_xy}
    assert shapely.LineString(drawn.xy).buffer(1).contains(shapely.LineString(true_xy))


def test_the_report_shows_a_city_with_the_directions_of_its_streets(city, tmp_path):
    city.to_file(tmp_path / "plan.html")
    report = (tmp_path / "plan.html").read_text("utf-8")
    assert street_angle(opacity_in(report)) == pytest.approx(ANGLE, abs=1)
    assert len(report) < 1_800_000


def test_the_picture_shows_a_city_with_the_directions_of_its_streets(city):
    drawing = draw_map(city._result)
    drawing.shapes = [shape for shape in drawing.shapes if not isinstance(shape, Polyline)]
    red = imread(io.BytesIO(picture_bytes([drawing], ".png")))[:, :, 0]
    assert street_angle(red) == pytest.approx(ANGLE, abs=1)


def test_the_image_of_a_city_covers_the_city_and_nothing_else(city):
    opacity = opacity_in(draw_map(city._result).svg())
    rows, columns = np.nonzero(opacity)
    inked = (np.column_stack([columns, rows]) + 0.5) * WIDTH / opacity.shape[1]
    junctions = MapFrame(city._result).on_page(city._result.parts[0].route.points)
    outlines = [shapely.multipoints(xy).convex_hull for xy in (inked, junctions)]
    assert shapely.hausdorff_distance(*outlines) < 1


def test_a_bridged_gap_is_not_drawn_as_a_street(broken_road):
    (streets,) = shapes_of(broken_road, Polyline, palette.NETWORK)
    metres = np.hypot(*steps_of(streets.xy).T).sum() / MapFrame(broken_road._result).scale
    assert metres == pytest.approx(sum(900 - number for number in range(151)), rel=0.001)


def test_only_the_widest_gaps_are_marked_and_the_legend_says_so(broken_road):
    (dots,) = shapes_of(broken_road, Dots, palette.BRIDGE)
    (streets,) = shapes_of(broken_road, Polyline, palette.NETWORK)
    metres = (dots.xy[:, 0] - np.nanmin(streets.xy[:, 0])) / MapFrame(broken_road._result).scale
    assert (metres // 1000).tolist() == list(range(149, 49, -1))
    assert "Widest gaps" in draw_map(broken_road._result).svg()


# The image of lines


def test_an_image_has_ink_on_every_line_and_nowhere_else(monkeypatch):
    monkeypatch.setattr(line_image, "STEPS_IN_A_BATCH", 100)
    segments = np.random.default_rng(0).uniform(-60, 180, (20, 2, 2))
    far_ends = [[(-1e12, 30.5), (1e12, 30.5)], [(7.2, -1e12), (7.2, 1e12)]]
    outside = [[(-5, 0), (-5, 90)], [(0, 95), (120, 95)]]
    segments = np.vstack([segments, far_ends, outside])
    levels = line_image.draw_line_image(segments[:, 0], segments[:, 1], 120, 90).levels

    centres = shapely.points(*np.meshgrid(np.arange(120) + 0.5, np.arange(90) + 0.5))
    distances = shapely.distance(centres, shapely.multilinestrings(segments))
    assert distances[levels > 0].max() < np.sqrt(2)
    assert levels[distances < 0.4].min() > 0


def test_a_line_is_as_dark_in_many_short_segments_as_in_one():
    xy = np.column_stack([np.linspace(0, 40, 4001), np.full(4001, 5.5)])
    in_many = line_image.draw_line_image(xy[:-1], xy[1:], 40, 10).levels
    in_one = line_image.draw_line_image(xy[:1], xy[-1:], 40, 10).levels
    assert in_one[5].all()
    assert np.array_equal(in_many[:, 1:-1], in_one[:, 1:-1])


# The interactive map


def test_the_web_map_has_exact_streets_and_the_gaps_apart(broken_road):
    (streets,) = web_layer(broken_road, "Network")
    lengths = [shapely.LineString(in_metres(part)).length for part in streets.locations]
    assert sorted(lengths) == pytest.approx(range(750, 901), abs=0.3)
    assert len(web_layer(broken_road, "Bridged gaps")) == 150


def test_the_web_map_simplifies_a_road_with_too_many_points():
    x = np.linspace(0, 200_000, 120_000)
    plan = plan_on([np.column_stack([x, 9000 * np.sin(x / 7000)])])
    (streets,) = web_layer(plan, "Network (simplified)")
    drawn_x, drawn_y = in_metres(np.vstack(streets.locations)).T
    assert len(drawn_x) < 10_000
    assert drawn_y == pytest.approx(9000 * np.sin(drawn_x / 7000), abs=1)
    assert np.abs(np.diff(drawn_x)).max() < 2 * 200_000 / web_lines.IMAGE_SIDE
    assert len(plan.explore().get_root().render()) < 1_000_000, "the paths are simplified too"


def test_the_web_map_lays_the_image_of_a_city_over_its_place(city):
    (overlay,) = web_layer(city, "Network (image)")
    opacity = opacity_in(overlay.url)
    assert len(overlay.url) < 6_000_000

    (south, west), (north, east) = overlay.bounds
    to_mercator = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform
    left, top = to_mercator(west, north)
    right, bottom = to_mercator(east, south)

    def opacity_at(xy):
        x, y = pyproj.Transformer.from_crs(LOCAL, 3857, always_xy=True).transform(*xy.T)
        rows = (y - top) / (bottom - top) * opacity.shape[0]
        columns = (x - left) / (right - left) * opacity.shape[1]
        return opacity[rows.astype(int), columns.astype(int)]

    junctions = np.array(square_city(240)[:240])
    block_middles = (junctions[1:, 1:] + junctions[:-1, :-1]) / 2
    assert opacity_at(junctions.reshape(-1, 2)).all()
    assert not opacity_at(block_middles.reshape(-1, 2)).any()


def test_the_web_map_keeps_a_network_and_its_sites_together_at_the_date_line():
    streets = lines([(179.99, 0), (180, 0.01)], [(-180, 0.01), (-179.99, 0)], crs=4326)
    places = points([(179.99, 0), (-179.99, 0)], crs=4326)
    plan = dg.select_sites(streets, places, 2, distance="network")
    (_, west), (_, east) = plan.explore().get_bounds()
    assert east - west == pytest.approx(0.02)
