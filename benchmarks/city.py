"""The inputs for networks and the plane: a made-up city, and public data where it is at hand."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from dispersion_gis.solvers.arrays import Array

CRS = 32632  # UTM zone 32 N
SOUTH_WEST_CORNER = np.array([450_000, 5_300_000])
BLOCK = 100  # metres from one junction to the next
LARGEST_SHIFT = 0.3  # of a block: how far a junction may be from its place in the grid
MISSING_SHARE = 0.15  # of the grid's edges

# For each folder of the data: the file of its lines, and the file of its candidates.
NETWORK_FILES = {
    "geodanet_feet": ("streets.shp", "crimes.shp"),
    "baltimore": ("streets.gpkg", "pois.gpkg"),
    "porto_alegre": ("streets.gpkg", "demand_hexgrid.csv"),
}


def city(edges: int, places: int, seed: int = 0) -> tuple[gpd.GeoSeries, gpd.GeoSeries]:
    """Return streets with about this many edges, and places that are scattered evenly over them.

    The streets are a bent grid that lacks some edges, which leaves dead ends and islands. As in
    OpenStreetMap, a street runs on through junctions, and the streets come in no order.
    """
    random = np.random.default_rng(seed)
    junctions = edges / 2 / (1 - MISSING_SHARE)  # a full grid has two edges for each junction
    side = round(math.sqrt(junctions)) + 1
    grid = np.stack(np.meshgrid(np.arange(side), np.arange(side)), axis=-1)
    shifts = random.uniform(-LARGEST_SHIFT, LARGEST_SHIFT, grid.shape)
    streets = _streets(SOUTH_WEST_CORNER + BLOCK * (grid + shifts), random)

    width = BLOCK * (side - 1)
    points = shapely.points(SOUTH_WEST_CORNER + random.uniform(0, width, (places, 2)))
    return gpd.GeoSeries(random.permutation(streets), crs=CRS), gpd.GeoSeries(points, crs=CRS)


def _streets(junctions: Array, random: np.random.Generator) -> Array:
    """Return lines along the rows and columns of a square grid of junctions, with random breaks."""
    side = len(junctions)
    rows_then_columns = np.vstack([junctions, junctions.swapaxes(0, 1)])
    vertices = rows_then_columns.reshape(-1, 2)

    follows_missing_edge = random.random(len(vertices)) < MISSING_SHARE
    is_at_border = np.arange(len(vertices)) % side == 0
    street_of_vertex = np.cumsum(follows_missing_edge | is_at_border)
    is_on_a_line = np.bincount(street_of_vertex)[street_of_vertex] > 1
    _, street_numbers = np.unique(street_of_vertex[is_on_a_line], return_inverse=True)
    return shapely.linestrings(vertices[is_on_a_line], indices=street_numbers)


def real_network(data: Path, name: str) -> tuple[Any, Any]:
    """Return the lines and the candidates of one folder of the data, as layers or as paths."""
    if name == "yahara_river":
        file = data / name / "sample_natseamless.gpkg"
        return gpd.read_file(file, layer="NHDFlowline_Network"), gpd.read_file(file, layer="Gage")
    lines, candidates = NETWORK_FILES[name]
    return data / name / lines, data / name / candidates


def tsplib(data: Path, name: str) -> gpd.GeoSeries:
    """Return the points of a TSPLIB file. Each is a line with its number, its x and its y."""
    coordinates = []
    for line in (data / "tsplib" / f"{name}.tsp").read_text("utf-8").splitlines():
        words = line.split()
        if words and words[0].isdigit():
            coordinates.append(words[1:])
    return gpd.GeoSeries(shapely.points(np.array(coordinates, dtype=float)))
