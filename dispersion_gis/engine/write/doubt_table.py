"""The layer of the places where a network's lines were not joined, although they may meet."""

from __future__ import annotations

import numpy as np

from ...solvers.messages import with_options
from ..choose.result import Result
from ..explain.doubt_warnings import EDIT_THE_LAYER, joining_options
from ..measure.doubts import joining_text
from ..measure.network import Network
from ..result_table import Table
from .shared_columns import route_id_column, text_column


def doubts_table(result: Result) -> Table:
    """Return a point for each doubtful place. Those that change the result come first."""
    ids = []
    kinds = []
    widths = []
    matters = []
    remedies = []
    points = [np.empty((0, 3))]
    for part in result.parts:
        if not isinstance(part.route, Network) or part.route.doubts is None:
            continue
        doubts = part.route.doubts
        rescored = result.rescored.get(part)
        important = np.empty(0, np.intp) if rescored is None else rescored.places
        places = np.append(important, np.setdiff1d(np.arange(len(doubts.kinds)), important))
        points.append(doubts.points[places])
        for rank, place in enumerate(places.tolist()):
            ids.append(part.corridor.id)
            kinds.append(doubts.kinds[place].value)
            widths.append(doubts.widths[place])
            matters.append(rank < len(important))
            remedy = joining_text(joining_options(doubts, [place], result.options))
            remedies.append(with_options(remedy) or EDIT_THE_LAYER)
    columns = {
        **route_id_column(result.survey, ids),
        "kind": text_column(kinds),
        "gap_m": np.round(np.array(widths, dtype=float), 3),
        "matters": np.array(matters, dtype=bool),
        "remedy": text_column(remedies),
    }
    return Table(columns, points=result.survey.surface.to_map(np.vstack(points)))
