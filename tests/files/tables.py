"""A road of 60 km with seven places beside it, and tables of them."""

import csv

import numpy as np
import pytest

import dispersion_gis as dg

from ..made_up import lines, points

CHAINAGES = [0, 10_000, 20_000, 30_000, 40_000, 50_000, 60_000]
NAMES = ["Alder", "Birch", "Cedar", "Dunlin", "Elm", "Fern", "Gorse"]
ROAD = lines([(0, 0), (30_000, 0), (60_000, 0)]).to_crs(4326)
PLACES = points(list(zip(CHAINAGES, [300, -200, 150, 400, -350, 250, 100])), name=NAMES).to_crs(
    4326
)
LON, LAT = ([f"{one:.6f}" for one in axis] for axis in (PLACES.geometry.x, PLACES.geometry.y))


def table(path, columns, *, before=(), under=(), after=(), separator=","):
    """``columns`` has the cells under each title. The other arguments are whole rows."""
    rows = [*before, list(columns), *under, *zip(*columns.values()), *after]
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=separator).writerows(rows)
    return path


def located(source, route=ROAD, **options):
    """The seven must come out where they are. Returns the warnings as one text."""
    frame = dg.locate(route, source, **options)
    assert np.asarray(frame.chainage_m) == pytest.approx(CHAINAGES, abs=40)
    assert frame.offset_m.max() < 450
    return " ".join(frame.attrs["warnings"])
