"""Functions that reach into the plugin, to plan without the panel or to count its searches."""

from qgis.core import QgsExpressionContext, QgsProject, QgsVectorLayer


def plugin(module):
    """Return a module of the plugin as it is loaded now. Every test starts the plugin anew."""
    # QGIS replaces __import__, to track the modules that it must unload. importlib would skip that.
    return __import__(f"site_dispersion.{module}", fromlist=["__name__"])


def count_searches(monkeypatch):
    """Return a list that gets the arguments of each search from now on."""
    solving = plugin("dispersion_gis.engine.choose.solving")
    make_settings = solving._settings  # every search calls it once
    searches = []

    def counted(*arguments):
        searches.append(arguments)
        return make_settings(*arguments)

    monkeypatch.setattr(solving, "_settings", counted)
    return searches


def saved_plan(path, inputs, **given):
    """Plan on these layers, and save the plan. Return its result, output and layers by name."""
    engine = plugin("dispersion_gis.engine")
    project = QgsProject.instance()
    options = engine.Options(**given)
    monitor = engine.Monitor()
    snapshot_of = plugin("core.snapshot").Snapshot.of
    snapshots = {role: snapshot_of(layer, selected_only=False) for role, layer in inputs.items()}
    contexts = (project.transformContext(), QgsExpressionContext())
    loaded = plugin("core.loaded_layers").LoadedLayers(snapshots, options, contexts, monitor)
    result = loaded.plan(options, monitor)
    output = loaded.output(result)
    plugin("core.writing").write_geopackage(loaded, output, path, overwrite=False, monitor=monitor)
    layers = {name: QgsVectorLayer(f"{path}|layername={name}", name) for name in output.tables}
    project.addMapLayers(layers.values())
    return result, output, layers
