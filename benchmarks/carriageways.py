"""How often a random dual carriageway gives the wrong route, and whether a warning says so.

``python -m benchmarks.carriageways [FIRST_SEED COUNT]``
"""

from __future__ import annotations

import sys

import numpy as np

from dispersion_gis.engine.assemble.doubling_back import RUNS_BESIDE_ITSELF
from dispersion_gis.engine.assemble.left_out import GAP_TOO_WIDE, LINES_PAST_END
from dispersion_gis.engine.assemble.linework import MapLines
from dispersion_gis.engine.assemble.single_route import assemble_route
from dispersion_gis.engine.measure.surface import Plane
from dispersion_gis.engine.options import Options

from .dual_roads import DualRoad

FIRST_SEED = 100_000  # the method was tuned on lower seeds
COUNT = 1000
MOST_SEEDS_SHOWN = 12
# The messages that admit that the route may be wrong. The one about branches does not, because
# every road with a cross street gets it.
DOUBT_CODES = {RUNS_BESIDE_ITSELF, LINES_PAST_END, GAP_TOO_WIDE}


def verdict(seed: int) -> str:
    """Assemble one random road, and return how it went.

    A right route is "right", or a "false alarm" if a message doubts it. A wrong route is "warned"
    if a message doubts it, and otherwise "silent".
    """
    road = DualRoad(seed)
    piece = np.repeat(np.arange(len(road.pieces)), [len(xy) for xy in road.pieces])
    lines = MapLines(Plane(), np.vstack(road.pieces), piece, feature=piece)
    route, messages = assemble_route(lines, Options(max_gap=1000))
    is_doubted = any(message.code in DOUBT_CODES for message in messages)
    shortest, longest = road.right_lengths()
    if shortest <= route.length <= longest and road.is_spanned_by(route.points):
        return "false alarm" if is_doubted else "right"
    return "warned" if is_doubted else "silent"


def trial(first_seed: int = FIRST_SEED, count: int = COUNT) -> None:
    """Print how many of so many random roads get each verdict, and the first of their seeds."""
    from .timing import report  # imported late: it fails on Windows, where tests use this module

    verdicts = {seed: verdict(seed) for seed in range(first_seed, first_seed + count)}
    under_one_percent = (count - 1) // 100
    for case, kinds, target, most_allowed in [
        ("wrong routes", ["warned", "silent"], "under 1%", under_one_percent),
        ("  of them without a warning", ["silent"], "none", 0),
        ("right routes with such a warning", ["false alarm"], "", count),
    ]:
        seeds = [seed for seed, kind in verdicts.items() if kind in kinds]
        figures = f"{len(seeds)} of {count}; seeds {seeds[:MOST_SEEDS_SHOWN]}"
        report(case, figures, target, len(seeds) <= most_allowed)


if __name__ == "__main__":
    trial(*map(int, sys.argv[1:]))
