"""A plan with its saved layers, made without the panel."""

from qgis.core import QgsExpressionContext, QgsProject, QgsVectorLayer
from site_dispersion.core import project, writing
from site_dispersion.core.loaded_layers import LoadedLayers, Monitor, Options
from site_dispersion.core.snapshot import Snapshot


def saved_plan(path, inputs, **given):
    """The result, its output, and its styled layers in the project."""
    options, monitor, here = Options(**given), Monitor(), QgsProject.instance()
    snapshots = {role: Snapshot.of(one, selected_only=False) for role, one in inputs.items()}
    contexts = here.transformContext(), QgsExpressionContext()
    loaded = LoadedLayers(snapshots, options, contexts, monitor)
    result = loaded.plan(options, monitor)
    output = loaded.output(result)
    writing.write_geopackage(loaded, output, path, False, monitor)
    layers = {name: QgsVectorLayer(project.uri(path, name), name) for name in output.tables}
    here.addMapLayers(layers.values())
    return result, output, layers
