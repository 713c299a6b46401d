"""Open the Danube sample in the project."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer, QUrl

from dispersion_gis.engine import DEFAULT_SHARE, sample
from dispersion_gis.engine.write import palette

from ..core.project import paint
from ..core.qt import tr
from ..core.scenario import Input, Scenario, settings_of

MARK = "site_dispersion/sample"
CREDITS = {"route": "Natural Earth, public domain", "candidates": "GeoNames, CC BY 4.0"}


def sample_scenario(project: QgsProject) -> Scenario:
    """Its layers are added once, however often this is called."""
    was_empty = not project.count()
    present = {layer.customProperty(MARK): layer for layer in project.mapLayers().values()}
    inputs = {}
    for role in CREDITS:
        layer = present[role] if role in present else project.addMapLayer(_layer(role))
        inputs[role] = Input(layer.id(), layer.name())
    if was_empty:  # after QGIS has set an empty project's CRS by itself
        crs = QgsCoordinateReferenceSystem("EPSG:3857")  # which asks for no datum shift
        QTimer.singleShot(0, lambda: project.setCrs(crs))
    return Scenario(
        tr("Danube sample"), inputs, settings_of({"min_cost": DEFAULT_SHARE, **sample.OPTIONS})
    )


def _layer(role: str) -> QgsVectorLayer:
    if role == "route":
        layer = QgsVectorLayer(str(sample.FOLDER / sample.ROUTE), tr("Danube"))
    else:
        address = QUrl.fromLocalFile(str(sample.FOLDER / sample.TOWNS)).toEncoded().data().decode()
        address += "?encoding=UTF-8&xField=longitude&yField=latitude&crs=EPSG:4326"
        layer = QgsVectorLayer(address, tr("Towns"), "delimitedtext")
    paint(layer, palette.NETWORK if role == "route" else None)
    layer.setReadOnly(True)
    layer.setCustomProperty(MARK, role)
    metadata = layer.metadata()
    metadata.setRights([CREDITS[role]])
    layer.setMetadata(metadata)
    return layer
