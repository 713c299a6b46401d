"""The Danube sample: where it is, and the options that the demo and the plugin run it with."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# Inside an installed package; beside it in a checkout and in the plugin.
FOLDER = (_PACKAGE if (_PACKAGE / "sample_data").is_dir() else _PACKAGE.parent) / "sample_data"
ROUTE, TOWNS, CREDITS = "danube.geojson", "towns.csv", "CREDITS.md"
OPTIONS = {"k": 9, "value": "population", "max_offset": "5 km"}
