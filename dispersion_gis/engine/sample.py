"""The samples: where they are, and the options that the Danube is planned with."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# Inside an installed package; beside it in a checkout and in the plugin.
FOLDER = (_PACKAGE if (_PACKAGE / "sample_data").is_dir() else _PACKAGE.parent) / "sample_data"
ROUTE, TOWNS, CREDITS = "danube.geojson", "towns.csv", "CREDITS.md"
STREETS, CAFES = "helsinki_streets.geojson", "helsinki_cafes.csv"
OPTIONS = {"k": 9, "value": "population", "max_offset": "5 km"}
