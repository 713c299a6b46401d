"""The inputs for networks and the plane: a made-up city, and public data where it is at hand."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from dispersion_gis.solvers.arrays import Array

BLOCK, MISSING, CRS = 100, 0.15, 32632


def city(edges: int, places: int, seed: int = 0) -> tuple[gpd.GeoSeries, gpd.GeoSeries]:
    """Streets of about so many edges, and places strewn evenly over them.

    A bent grid of 100 m blocks lacks 15% of its edges, which leaves dead ends and islands. As in
    OpenStreetMap, a way runs on through junctions, and the ways come in no order.
    """
    rng, side = np.random.default_rng(seed), round((edges / 2 / (1 - MISSING)) ** 0.5) + 1
    corner = np.array([450_000, 5_300_000])
    grid = np.stack(np.meshgrid(*[np.arange(side)] * 2), axis=-1)
    nodes = corner + BLOCK * (grid + rng.uniform(-0.3, 0.3, grid.shape))
    xy = np.vstack([nodes, nodes.swapaxes(0, 1)]).reshape(-1, 2)
    starts = (rng.random(len(xy)) < MISSING) | (np.arange(len(xy)) % side == 0)
    way = np.cumsum(starts)
    kept = np.bincount(way)[way] > 1
    ways = shapely.linestrings(xy[kept], indices=np.unique(way[kept], return_inverse=True)[1])
    points = shapely.points(corner + rng.uniform(0, BLOCK * (side - 1), (places, 2)))
    return gpd.GeoSeries(rng.permutation(ways), crs=CRS), gpd.GeoSeries(points, crs=CRS)


def real_network(data: Path, name: str) -> tuple[Any, Any]:
    """The lines and the candidates."""
    if name == "yahara_river":
        file = data / name / "sample_natseamless.gpkg"
        return gpd.read_file(file, layer="NHDFlowline_Network"), gpd.read_file(file, layer="Gage")
    lines, candidates = {
        "geodanet_feet": ("streets.shp", "crimes.shp"),
        "baltimore": ("streets.gpkg", "pois.gpkg"),
        "porto_alegre": ("streets.gpkg", "demand_hexgrid.csv"),
    }[name]
    return data / name / lines, data / name / candidates


def tsplib(data: Path, name: str) -> gpd.GeoSeries:
    rows = map(str.split, (data / "tsplib" / f"{name}.tsp").read_text("utf-8").splitlines())
    xy: Array = np.array([row[1:] for row in rows if row and row[0].isdigit()], dtype=float)
    return gpd.GeoSeries(shapely.points(xy))
