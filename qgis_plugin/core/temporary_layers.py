"""A plan's tables as styled layers in memory. The features are made in a task, the layers not."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import QgsFeature, QgsMemoryProviderUtils, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtXml import QDomDocument

from dispersion_gis.engine import Monitor, OutputError
from dispersion_gis.engine.write import Output, qgis_styles

from .loaded_layers import LoadedLayers
from .qt import plain, tr
from .writing import Layer


class Content(NamedTuple):
    layer: Layer
    features: list[QgsFeature]


def contents_of(loaded: LoadedLayers, output: Output, monitor: Monitor) -> dict[str, Content]:
    contents = {}
    for name, table in output.tables.items():
        layer = Layer(loaded, table, output.names, for_file=False)
        contents[name] = Content(layer, list(layer.features(monitor, tr("Making the layers"))))
    return contents


def layer_of(name: str, content: Content) -> QgsVectorLayer:
    source = content.layer
    layer = QgsMemoryProviderUtils.createMemoryLayer(
        name, source.fields, source.wkb_type, source.crs
    )
    if not layer.dataProvider().addFeatures(content.features)[0]:
        message = tr("QGIS cannot hold the layer “{}” in memory: {} Save the plan instead.")
        raise OutputError(message.format(name, layer.dataProvider().lastError()))
    layer.updateExtents()
    if name in qgis_styles.STYLED:
        kind, style = QgsWkbTypes.displayString(source.wkb_type).upper(), QDomDocument()
        names, sites = source.fields.names(), content.features if name == "sites" else []
        values = [plain(one["site_value"]) if "site_value" in names else None for one in sites]

        def cells(field: str) -> list[object]:
            return [plain(one[field]) for one in content.features]

        style.setContent(qgis_styles.qml(name, names, kind, values, cells))
        layer.importNamedStyle(style)
    return layer
