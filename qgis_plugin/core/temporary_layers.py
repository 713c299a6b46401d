"""A plan's tables as styled layers in memory.

The features are made in a background task. The layers are then made on the main thread.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsFeature, QgsMemoryProviderUtils, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtXml import QDomDocument

from dispersion_gis.engine import Monitor, OutputError
from dispersion_gis.engine.write import Output, qgis_styles

from .loaded_layers import LoadedLayers
from .output_layer import OutputLayer
from .qt import plain, tr


class Content(NamedTuple):
    """All that is needed to make one temporary layer."""

    layer: OutputLayer
    features: list[QgsFeature]
    is_for_spread: bool  # if so, the style shows the closest sites in red
    has_value: bool  # if so, the style sizes the sites by their values
    has_demand: bool
    weight_field: str | None  # by which the style sizes the demand

    def cells(self, field: str) -> list[Any]:
        """Return each feature's value of this field."""
        return [plain(feature[field]) for feature in self.features]


def contents_of(loaded: LoadedLayers, output: Output, monitor: Monitor) -> dict[str, Content]:
    """Return the content of each of the plan's layers, by name."""
    has_value = loaded.survey.has_value
    is_for_spread = not has_value and "gaps" not in output.tables  # as for a GeoPackage's styles
    contents = {}
    for name, table in output.tables.items():
        if name == "input_lines":  # it serves only to open a saved plan again
            continue
        layer = OutputLayer(loaded, table, output.names, for_file=False)
        features = list(layer.features(monitor, tr("Making the layers")))
        contents[name] = Content(
            layer, features, is_for_spread, has_value, loaded.survey.has_demand, output.weight_field
        )
    return contents


def layer_of(name: str, content: Content) -> QgsVectorLayer:
    """Return a styled memory layer with this content. It is not yet in the project."""
    source = content.layer
    layer = QgsMemoryProviderUtils.createMemoryLayer(
        name, source.fields, source.wkb_type, source.crs
    )
    were_added, _features = layer.dataProvider().addFeatures(content.features)
    if not were_added:
        cause = tr("QGIS cannot hold the layer “{}” in memory: {}")
        reason = layer.dataProvider().lastError()
        raise OutputError(cause.format(name, reason), tr("Save the plan instead."))
    layer.updateExtents()
    if name in qgis_styles.STYLED:
        layer.importNamedStyle(_style(name, content))
    return layer


def _style(name: str, content: Content) -> QDomDocument:
    """Return the style that the layer would have in a GeoPackage."""
    site_values: list[Any] = []
    if name == "sites" and content.has_value:
        site_values = content.cells("site_value")
    elif name == "sites":
        site_values = [None] * len(content.features)

    qml = qgis_styles.qml(
        name,
        content.layer.fields.names(),
        QgsWkbTypes.displayString(content.layer.wkb_type),
        site_values,
        content.cells,
        is_for_spread=content.is_for_spread,
        has_demand=content.has_demand,
        weight_field=content.weight_field,
    )
    style = QDomDocument()
    style.setContent(qml)
    return style
