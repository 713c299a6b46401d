"""Open the Danube sample in the project."""

from __future__ import annotations

from typing import Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer, QUrl

from dispersion_gis.engine import sample
from dispersion_gis.engine.write import palette

from ..core.qt import tr

MARK = "site_dispersion/sample"
CREDITS = {"route": "Natural Earth, public domain", "candidates": "GeoNames, CC BY 4.0"}


def load_sample(zoom: Callable[[QgsRectangle], None]) -> dict[str, QgsVectorLayer]:
    """The route and the candidates. They are added once, however often this is called."""
    project = QgsProject.instance()
    was_empty = not project.count()
    present = {layer.customProperty(MARK): layer for layer in project.mapLayers().values()}
    layers = {}
    for role in CREDITS:
        layers[role] = present[role] if role in present else project.addMapLayer(_layer(role))

    def show() -> None:
        if was_empty:
            project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))  # asks for no datum shift
        extent = QgsCoordinateTransform(crs, project.crs(), project).transformBoundingBox(bounds)
        extent.scale(1.2)
        zoom(extent)

    crs, bounds = layers["candidates"].crs(), layers["candidates"].extent()
    QTimer.singleShot(0, show)  # after QGIS has set an empty project's CRS and view by itself
    return layers


def _layer(role: str) -> QgsVectorLayer:
    if role == "route":
        layer = QgsVectorLayer(str(sample.FOLDER / sample.ROUTE), tr("Danube"))
        symbol = QgsLineSymbol.createSimple({"color": "#a9cfe5", "width": "0.5"})
    else:
        address = QUrl.fromLocalFile(str(sample.FOLDER / sample.TOWNS)).toEncoded().data().decode()
        address += "?encoding=UTF-8&xField=longitude&yField=latitude&crs=EPSG:4326"
        layer = QgsVectorLayer(address, tr("Towns"), "delimitedtext")
        symbol = QgsMarkerSymbol.createSimple(
            {"color": palette.CANDIDATE, "outline_style": "no", "size": "1.3"}
        )
    layer.renderer().setSymbol(symbol)
    layer.setReadOnly(True)
    layer.setCustomProperty(MARK, role)
    metadata = layer.metadata()
    metadata.setRights([CREDITS[role]])
    layer.setMetadata(metadata)
    return layer
