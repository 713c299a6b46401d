"""The note that lists the gaps which were bridged in a route or a network."""

from __future__ import annotations

import numpy as np

from ...solvers.messages import Message
from ..measure.measured_lines import MeasuredLines
from ..wording import number

MOST_LISTED = 3


def bridge_notes(lines: MeasuredLines) -> list[Message]:
    """Return a note with the widths and places of the widest bridged gaps, if there are any."""
    bridges = lines.bridges()
    if not len(bridges):
        return []
    surface = lines.surface
    widths = lines.chainage[bridges[:, 1]] - lines.chainage[bridges[:, 0]]
    examples = []
    for gap in np.argsort(-widths, kind="stable")[:MOST_LISTED]:
        start = lines.points[bridges[gap, 0]]
        examples.append(f"{surface.length_text(widths[gap])} at {surface.place_text(start)}")
    if len(bridges) > MOST_LISTED:
        examples.append("and narrower ones")

    if len(bridges) == 1:
        summary = "A gap in the linework was bridged, and counts in its length"
    else:
        summary = (
            f"{number(len(bridges))} gaps in the linework were bridged, and count as "
            f"{surface.length_text(widths.sum())} of its length"
        )
    return [Message.note("gaps_bridged", f"{summary}: {'; '.join(examples)}.")]
