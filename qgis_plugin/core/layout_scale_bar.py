"""A scale bar that is true on the ground at the middle of a layout's map, in any CRS."""

from __future__ import annotations

import math

from qgis.core import (
    QgsCsException,
    QgsDistanceArea,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsPointXY,
    QgsUnitTypes,
)
from qgis.PyQt.QtGui import QColor

from .layout_pages import PageFlow
from .layout_text import text_format
from .qt import tr

QGIS_UNITS = {
    "km": QgsUnitTypes.DistanceUnit.DistanceKilometers,
    "mi": QgsUnitTypes.DistanceUnit.DistanceMiles,
    "m": QgsUnitTypes.DistanceUnit.DistanceMeters,
    "ft": QgsUnitTypes.DistanceUnit.DistanceFeet,
}
METRES = QGIS_UNITS["m"]

SEGMENT_COUNT = 2
SEGMENTS_ACROSS_MAP = 9  # at least; chosen by eye
KILOMETRES_FROM = 8000  # metres across the map, from which the default unit is the kilometre
SAMPLE_SHARE = 0.01  # of the map's width: the piece whose length on the ground is measured
ACCEPTED_ERROR = 0.01  # of a segment's length
LEFT_INSET = 1.5  # millimetres from the map's left edge
BOTTOM_INSET = 2.5  # millimetres above the place of the next item


def add_scale_bar(pages: PageFlow, map_item: QgsLayoutItemMap, units: str | None) -> None:
    """Add a scale bar to the lower left corner of the map, which must be the last item added."""
    metres_across = _metres_across(map_item)
    if not units:
        units = "km" if metres_across >= KILOMETRES_FROM else "m"
    units_across = metres_across * QgsUnitTypes.fromUnitToUnitFactor(METRES, QGIS_UNITS[units])
    segment = _round_down(units_across / SEGMENTS_ACROSS_MAP)

    bar = _styled_bar(map_item, units)
    _set_true_segments(bar, segment, true_width=pages.width * segment / units_across)
    bar.attemptResize(QgsLayoutSize(0, 0))  # the bar then takes the least size that holds it
    pages.move(bar, LEFT_INSET, pages.y - BOTTOM_INSET - bar.sizeWithUnits().height())


def _metres_across(map_item: QgsLayoutItemMap) -> float:
    """Return the map's width on the ground, at the scale of its middle.

    If that cannot be measured, as without a CRS, return its width on the grid.
    """
    extent = map_item.extent()
    crs = map_item.crs()
    on_grid = extent.width() * QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), METRES)
    ground = QgsDistanceArea()
    if not crs.isValid() or not ground.setEllipsoid(crs.ellipsoidAcronym() or "WGS84"):
        return on_grid

    ground.setSourceCrs(crs, map_item.layout().project().transformContext())
    middle = extent.center()
    beside = QgsPointXY(middle.x() + SAMPLE_SHARE * extent.width(), middle.y())
    try:
        on_ground = ground.measureLine(middle, beside) / SAMPLE_SHARE
    except QgsCsException:
        return on_grid
    return on_ground if on_ground > 0 else on_grid


def _round_down(length: float) -> float:
    """Return the largest number up to this one that is 1, 2 or 5 times a power of ten."""
    power_of_ten = 10.0 ** math.floor(math.log10(length))
    for digit in (5, 2):
        if digit * power_of_ten <= length:
            return digit * power_of_ten
    return power_of_ten


def _styled_bar(map_item: QgsLayoutItemMap, units: str) -> QgsLayoutItemScaleBar:
    """Add a scale bar for this map to the layout, and return it. Its length is not yet set."""
    bar = QgsLayoutItemScaleBar(map_item.layout())
    map_item.layout().addLayoutItem(bar)
    bar.setId(tr("Scale bar"))
    bar.setLinkedMap(map_item)
    bar.setStyle("Line Ticks Up")
    bar.setUnits(QGIS_UNITS[units])
    bar.setUnitLabel(units)
    bar.setTextFormat(text_format(7))
    bar.setHeight(1.2)
    bar.setBoxContentSpace(0.8)
    bar.setLabelBarSpace(0.8)
    translucent_white = QColor(255, 255, 255, 200)
    bar.setBackgroundColor(translucent_white)
    bar.setBackgroundEnabled(True)
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(SEGMENT_COUNT)
    return bar


def _set_true_segments(bar: QgsLayoutItemScaleBar, segment: float, true_width: float) -> None:
    """Make each segment read ``segment``, and be ``true_width`` millimetres wide.

    QGIS measures along the map's edge. In a project without an ellipsoid it measures on the grid,
    which in Web Mercator doubles every length in Helsinki. So its segments may need stretching.
    """
    # The bar's width includes its labels. They are the same at any stretch, so they cancel out.
    _set_segments(bar, segment, stretch=2)
    doubled_width = bar.sizeWithUnits().width()
    _set_segments(bar, segment, stretch=1)
    drawn_width = (doubled_width - bar.sizeWithUnits().width()) / SEGMENT_COUNT
    if drawn_width <= 0:
        return

    stretch = true_width / drawn_width
    if abs(stretch - 1) > ACCEPTED_ERROR:
        # A project stores six digits. With more, 400 km would read 400.001 km once it is reopened.
        _set_segments(bar, segment, stretch=float(f"{stretch:.4g}"))


def _set_segments(bar: QgsLayoutItemScaleBar, segment: float, stretch: float) -> None:
    """Make each segment read ``segment``, and be ``stretch`` times as wide as usual."""
    bar.setMapUnitsPerScaleBarUnit(stretch)
    bar.setUnitsPerSegment(segment * stretch)
    bar.resizeToMinimumWidth()
