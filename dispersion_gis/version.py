"""The version of the package and the plugin, and that of the GeoPackages they write."""

VERSION = "0.2.0"
FORMAT_VERSION = 1
