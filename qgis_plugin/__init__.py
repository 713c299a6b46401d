"""Site Dispersion, the QGIS plugin of dispersion-gis.

The source imports the engine as ``dispersion_gis``. The build copies the engine into the plugin and
points those imports at the copy, so that the plugin needs nothing but QGIS.
"""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    """Return the plugin. QGIS calls this when it loads the plugin."""
    from .plugin import Plugin

    return Plugin(iface)
