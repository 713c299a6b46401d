"""Small layers drawn in metres, on a grid that is true to the ground near its origin."""

import os
import random
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely

from dispersion_gis.engine import sample

LOCAL = "+proj=aeqd +lat_0=48 +lon_0=11 +datum=WGS84 +units=m"
GEOD = pyproj.Geod(ellps="WGS84")
RIVER = sample.FOLDER / sample.ROUTE
TOWNS = sample.FOLDER / sample.TOWNS
ROOT = Path(__file__).parent.parent
REAL_DATA = ROOT.parent / "shared" / "data"
UNDER_WINE = sys.platform == "win32" and "WINEPREFIX" in os.environ
needs_real_data = pytest.mark.skipif(not REAL_DATA.is_dir(), reason="the real routes are not here")


def lines(*pieces, crs=LOCAL, **attributes):
    """Return a layer with one line for each list of coordinates."""
    geometry = [shapely.LineString(piece) for piece in pieces]
    return gpd.GeoDataFrame(attributes, geometry=geometry, crs=crs)


def points(xy, crs=LOCAL, **attributes):
    """Return a layer of points."""
    return gpd.GeoDataFrame(attributes, geometry=shapely.points(np.array(xy, float)), crs=crs)


def along(positions, offset=0, **attributes):
    """Return a layer of points at these chainages of ``road``, to its left by the offset."""
    return points([(x, offset) for x in positions], **attributes)


def road(length=10_000):
    """Return a layer with one straight line, from the origin to the east."""
    return lines([(0, 0), (length, 0)])


def lonlat(x, y):
    """Return the longitude and latitude of a place on the grid."""
    return pyproj.Transformer.from_crs(LOCAL, 4326, always_xy=True).transform(x, y)


def arc(radius, first, last, count=200, centre=(0, 0)):
    """Return points on a circle between two angles, in degrees anticlockwise from the east."""
    angles = np.radians(np.linspace(first, last, count))
    return np.round(centre + radius * np.column_stack([np.cos(angles), np.sin(angles)]), 6)


def scrambled(*paths, seed=0, size=7, flip=True):
    """Return the paths cut into pieces of ``size`` segments, shuffled, and about half reversed."""
    rng = random.Random(seed)
    pieces = []
    for path in paths:
        for first in range(0, len(path) - 1, size):
            pieces.append(np.asarray(path)[first : first + size + 1])
    rng.shuffle(pieces)
    if not flip:
        return pieces
    return [piece[::-1] if rng.random() < 0.5 else piece for piece in pieces]


def says(warnings, *words):
    """Return whether one of the messages holds all these words."""
    texts = [str(warning) for warning in warnings]
    return any(all(word in text for word in words) for text in texts)


def needing_action(plan):
    """Return a plan's warnings without its notes. The public ``plan.warnings`` holds both."""
    return plan._output.warnings


def command(*arguments, cwd=None):
    """Run the command line as a user does."""
    line = [sys.executable, "-m", "dispersion_gis", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, encoding="utf-8", cwd=cwd, check=False)


def check_with_gdal(path):
    """Check a GeoPackage with GDAL's validator, which comes with the system's Python bindings."""
    if sys.platform == "win32":
        return  # the run on Linux validates the same files
    python = "/usr/bin/python3"
    if not Path(python).exists() or subprocess.run([python, "-c", "import osgeo_utils"]).returncode:
        pytest.skip("GDAL's validator is not installed (Debian: python3-gdal)")
    line = [python, "-m", "osgeo_utils.samples.validate_gpkg", "--extra", "--warning-as-error"]
    done = subprocess.run([*line, str(path)], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
