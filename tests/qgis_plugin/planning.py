"""A plan with its saved layers, made without the panel."""

from qgis.core import QgsExpressionContext, QgsProject, QgsVectorLayer


def plugin(module):
    """As it is loaded now: every test starts the plugin anew."""
    return __import__(f"site_dispersion.{module}", fromlist=["__name__"])  # which QGIS tracks


def count_searches(monkeypatch):
    """Return a list that gets the arguments of each search from now on."""
    solving = plugin("dispersion_gis.engine.choose.solving")
    make_solver = solving.make_solver
    searches = []

    def counted(*arguments):
        searches.append(arguments)
        return make_solver(*arguments)

    monkeypatch.setattr(solving, "make_solver", counted)
    return searches


def saved_plan(path, inputs, **given):
    """The result, its output, and its styled layers in the project."""
    engine, here = plugin("dispersion_gis.engine"), QgsProject.instance()
    options, monitor, snapshot = engine.Options(**given), engine.Monitor(), plugin("core.snapshot")
    snapshots = {
        role: snapshot.Snapshot.of(one, selected_only=False) for role, one in inputs.items()
    }
    contexts = here.transformContext(), QgsExpressionContext()
    loaded = plugin("core.loaded_layers").LoadedLayers(snapshots, options, contexts, monitor)
    result = loaded.plan(options, monitor)
    output = loaded.output(result)
    plugin("core.writing").write_geopackage(loaded, output, path, False, monitor)
    layers = {name: QgsVectorLayer(f"{path}|layername={name}", name) for name in output.tables}
    here.addMapLayers(layers.values())
    return result, output, layers
