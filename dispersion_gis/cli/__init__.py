"""The ``dispersion-gis`` command. GeoPandas is imported only once there is work for it."""

from .commands import main

__all__ = ["main"]
