"""The preview of a network shows its true streets, and few labels of bridged gaps."""

import sys
from itertools import combinations

import numpy as np
import pytest
from driving import ORIGIN, fill, made_up, pixel_of, run
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRectangle
from qgis.PyQt.QtGui import QImage, QPainter
from qgis.utils import iface


def preview(dialog, streets, places):
    """Plan two sites on these streets, which are lists of points in metres."""
    texts = [", ".join(f"{x} {y}" for x, y in street) for street in streets]
    network = made_up("Streets", [f"LineString({text})" for text in texts])
    shapes = [f"Point({x} {y})" for x, y in places]
    plots = made_up("Plots", shapes, "&field=name:string", [["West"], ["East"]])
    fill(dialog, network, plots, k=2, distance="network")
    run(dialog)
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:32632"))


def look_at(left, bottom, right, top):
    east, north = ORIGIN
    iface.mapCanvas().setExtent(
        QgsRectangle(east + left, north + bottom, east + right, north + top)
    )


def painted(sketch):
    """Return a transparent image of the canvas's size, on which the sketch has painted itself."""
    sketch.updatePosition()
    image = QImage(iface.mapCanvas().size(), QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(0)
    painter = QPainter(image)
    sketch.paint(painter)
    painter.end()
    return image


def opacities(image, xy):
    return [image.pixelColor(pixel_of(x, y)).alpha() for x, y in (xy + ORIGIN).tolist()]


@pytest.mark.parametrize("most_as_lines", [100, 100_000])
def test_streets_are_painted_in_their_places_as_an_image_or_as_lines(
    dialog, monkeypatch, most_as_lines
):
    # A turned grid of 37 streets each way, 250 m apart. Each has 900 segments.
    turn = np.array([[0.8, 0.6], [-0.6, 0.8]])
    grid = np.stack(np.meshgrid(np.arange(0, 9001, 10), np.arange(0, 9001, 250)), axis=-1)
    streets = np.vstack([grid, grid[:, :, ::-1]]) @ turn
    preview(dialog, streets.tolist(), [streets[0, 0], streets[0, -1]])
    look_at(-6000, -500, 8000, 13_000)
    sketch = sys.modules["site_dispersion.ui.sketch"]  # each test loads the plugin anew
    monkeypatch.setattr(sketch, "MOST_NETWORK_SEGMENTS", most_as_lines)

    image = painted(dialog.overlay.ground)
    junctions = grid[:, ::25] @ turn
    block_middles = (junctions[1:, 1:] + junctions[:-1, :-1]) / 2
    assert min(opacities(image, junctions[1:-1, 1:-1].reshape(-1, 2))) > 0
    assert max(opacities(image, block_middles.reshape(-1, 2))) == 0


@pytest.fixture
def broken_road(dialog):
    """The preview of a road with 150 gaps. Each is 1 m wider than the one before, from 100 m."""
    pieces = [[(1000 * number, 0), (1000 * number + 900 - number, 0)] for number in range(151)]
    preview(dialog, pieces, [(0, 0), (75_500, 0)])
    return dialog.overlay


def calls_of(sketch, method, monkeypatch):
    """Paint a sketch, and return the arguments after the painter of each call of this method."""
    calls = []
    original = getattr(sketch, method)

    def record(painter, *arguments):
        calls.append(arguments)
        return original(painter, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(sketch, method, record)
        painted(sketch)
    return calls


def test_few_gaps_are_labelled_and_they_cover_no_other_name(broken_road, monkeypatch):
    look_at(-50_000, -1000, 250_000, 1000)
    names = calls_of(broken_road.marks, "_paint_name", monkeypatch)
    texts = [mark.name for mark, _ in names]
    assert texts[:3] == ["West", "East", "bridged gap, 249 m"]
    assert len(texts) <= 5
    assert not any(first.intersects(second) for (_, first), (_, second) in combinations(names, 2))
    assert len(calls_of(broken_road.marks, "_paint_mark", monkeypatch)) == 2 + 100


def test_a_narrow_gap_gets_its_label_in_a_closer_view(broken_road, monkeypatch):
    look_at(2500, -10, 3400, 10)
    names = calls_of(broken_road.marks, "_paint_name", monkeypatch)
    assert [mark.name for mark, _ in names] == ["bridged gap, 102 m"]


def test_a_bridged_gap_is_not_painted_as_a_street(broken_road):
    look_at(2500, -10, 3400, 10)
    image = painted(broken_road.ground)
    on_street = image.pixelColor(pixel_of(ORIGIN[0] + 2700, ORIGIN[1]))
    assert on_street.blue() > on_street.red()
    gap = pixel_of(ORIGIN[0] + 2950, ORIGIN[1])
    across_gap = [image.pixelColor(gap.x(), gap.y() + shift) for shift in (-1, 0, 1)]
    in_gap = max(across_gap, key=lambda colour: colour.alpha())
    assert in_gap.red() > in_gap.blue()
