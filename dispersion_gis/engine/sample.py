"""The sample files, and the options that the Danube sample is planned with."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent

FOLDER = _PACKAGE / "sample_data"  # in an installed package
if not FOLDER.is_dir():
    FOLDER = _PACKAGE.parent / "sample_data"  # in a clone, and in the plugin

ROUTE = "danube.geojson"
TOWNS = "towns.csv"
STREETS = "helsinki_streets.geojson"
CAFES = "helsinki_cafes.csv"
CREDITS = "CREDITS.md"

OPTIONS = {"k": 9, "value": "population", "max_offset": "5 km"}
