"""A road of 60 km with seven places beside it, and tables of those places."""

import csv

import numpy as np
import pytest

import dispersion_gis as dg

from ..made_up import lines, points

NAMES = ["Alder", "Birch", "Cedar", "Dunlin", "Elm", "Fern", "Gorse"]
CHAINAGES = [0, 10_000, 20_000, 30_000, 40_000, 50_000, 60_000]
OFFSETS = [300, -200, 150, 400, -350, 250, 100]
ROAD = lines([(0, 0), (30_000, 0), (60_000, 0)]).to_crs(4326)
PLACES = points(list(zip(CHAINAGES, OFFSETS)), name=NAMES).to_crs(4326)
LON = [f"{x:.6f}" for x in PLACES.geometry.x]
LAT = [f"{y:.6f}" for y in PLACES.geometry.y]


def table(path, columns, *, before=(), under=(), after=(), separator=","):
    """Write a CSV file, and return its path. ``columns`` has the cells under each title.

    Whole rows can be put ``before`` the header, directly ``under`` it, and ``after`` the data.
    """
    header = list(columns)
    data = zip(*columns.values())
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=separator).writerows([*before, header, *under, *data, *after])
    return path


def located(source, route=ROAD, **options):
    """Check that the seven places are found where they are, and return all messages as one text."""
    frame = dg.locate(route, source, **options)
    assert np.asarray(frame.chainage_m) == pytest.approx(CHAINAGES, abs=40)
    assert frame.offset_m.max() < 450
    return " ".join(frame.attrs["warnings"])
