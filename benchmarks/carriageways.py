"""How often a random dual carriageway gives the wrong route, and whether a warning says so.

``python -m benchmarks.carriageways [FIRST_SEED COUNT]``
"""

from __future__ import annotations

import sys

import numpy as np

from dispersion_gis.engine.assemble.linework import Linework
from dispersion_gis.engine.assemble.single_route import assemble
from dispersion_gis.engine.assemble.waypoints import Stops
from dispersion_gis.engine.measure.surface import Plane

from .dual_roads import DualRoad

FIRST_SEED, COUNT = 100_000, 1000
# That the linework branches is no admission: it is said of every road with a cross street.
ADMISSIONS = ("beside an earlier part", "past an end", "off the route. Raise max_gap")


def verdict(seed: int) -> str:
    """A right route is "right" or a "false alarm", and a wrong one "warned" or "silent"."""
    road = DualRoad(seed)
    piece = np.repeat(np.arange(len(road.pieces)), [len(xy) for xy in road.pieces])
    linework = Linework.from_map(Plane(), np.vstack(road.pieces), piece)
    stops = Stops(np.empty((0, 3)), has_start=False, has_end=False)
    route, notes = assemble(linework, stops, max_gap=1000, loop=None)
    is_warned = any(words in note for note in notes for words in ADMISSIONS)
    low, high = road.right_lengths()
    if low <= route.length <= high and road.is_spanned_by(route.points):
        return "false alarm" if is_warned else "right"
    return "warned" if is_warned else "silent"


def trial(first_seed: int = FIRST_SEED, count: int = COUNT) -> None:
    from .timing import report  # not on Windows, where the tests use this module too

    seeds = range(first_seed, first_seed + count)
    verdicts = np.array([verdict(seed) for seed in seeds])
    for case, kinds, target, most in [
        ("wrong routes", ["warned", "silent"], "under 1%", (count - 1) // 100),
        ("  of them without a warning", ["silent"], "none", 0),
        ("right routes with such a warning", ["false alarm"], "", count),
    ]:
        found = np.array(seeds)[np.isin(verdicts, kinds)]
        figures = f"{len(found)} of {count}; seeds {found[:12].tolist()}"
        report(case, figures, target, len(found) <= most)


if __name__ == "__main__":
    trial(*map(int, sys.argv[1:]))
