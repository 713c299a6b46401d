"""The lines of a plan in straight lines. They only say which places are near, so none is joined."""

from __future__ import annotations

import numpy as np

from ...solvers.messages import Message
from ..measure.network import Network
from ..options import Options
from .linework import Linework, MapLines


def keep_unjoined(lines: MapLines, _options: Options) -> tuple[Network, list[Message]]:
    """Return every piece as a stretch of its own. Straight-line distances need no connections."""
    linework = Linework.from_map(lines)
    network = Network(
        linework.surface,
        points=linework.points,
        features=np.delete(linework.feature, linework.lasts),
        firsts=linework.firsts,
        junctions=linework.node[np.column_stack([linework.firsts, linework.lasts])],
    )
    return network, []
