"""Opens the Danube sample in the project."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer, QUrl

from dispersion_gis.engine import DEFAULT_SHARE, sample
from dispersion_gis.engine.write import palette

from ..core.project import paint
from ..core.qt import tr
from ..core.scenario import Input, Scenario, settings_of

ROLE_PROPERTY = "site_dispersion/sample"  # of a layer of the sample. Its value is the layer's role
CREDITS = {"route": "Natural Earth, public domain", "candidates": "GeoNames, CC BY 4.0"}
MAP_CRS = "EPSG:3857"  # Web Mercator, for which QGIS does not ask about a datum shift


def sample_scenario(project: QgsProject) -> Scenario:
    """Return the sample's scenario, and add its layers to the project unless they are there."""
    was_empty = project.count() == 0
    layers = project.mapLayers().values()
    layers_by_role = {layer.customProperty(ROLE_PROPERTY): layer for layer in layers}
    inputs = {}
    for role in ("route", "candidates"):
        layer = layers_by_role.get(role)
        if layer is None:
            layer = project.addMapLayer(_sample_layer(role))
        inputs[role] = Input(layer.id(), layer.name())

    if was_empty:
        # QGIS is about to give the project the CRS of its first layer. The timer runs after that.
        QTimer.singleShot(0, lambda: project.setCrs(QgsCoordinateReferenceSystem(MAP_CRS)))
    settings = settings_of({"min_cost": DEFAULT_SHARE, **sample.OPTIONS})
    return Scenario(tr("Danube sample"), inputs, settings)


def _sample_layer(role: str) -> QgsVectorLayer:
    """Return the river or the towns as a read-only layer, with a style and its credit."""
    if role == "route":
        layer = QgsVectorLayer(str(sample.FOLDER / sample.ROUTE), tr("Danube"))
        paint(layer, palette.NETWORK)
    else:
        url = QUrl.fromLocalFile(str(sample.FOLDER / sample.TOWNS))
        source = url.toEncoded().data().decode()
        source += "?encoding=UTF-8&xField=longitude&yField=latitude&crs=EPSG:4326"
        layer = QgsVectorLayer(source, tr("Towns"), "delimitedtext")
        paint(layer, None)
    layer.setReadOnly(True)
    layer.setCustomProperty(ROLE_PROPERTY, role)
    metadata = layer.metadata()
    metadata.setRights([CREDITS[role]])
    layer.setMetadata(metadata)
    return layer
