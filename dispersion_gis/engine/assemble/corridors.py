"""Split the layer of lines into corridors, and assemble the route or the network of each.

A *corridor* is the lines that share one value of the option ``by``. It gets a plan of its own.
Without that option, all the lines are one corridor.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Callable, Union

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import DispersionError
from ...solvers.messages import Message
from ..measure.grouping import rows_by_label
from ..measure.network import Network
from ..measure.route import Route
from ..measure.surface import Plane
from ..measures import Measure
from ..options import Options
from ..progress import Monitor
from ..read.columns import id_text
from ..read.layers import Lines
from .linework import MapLines
from .traffic_notes import traffic_notes

UNNAMED = "(no value)"  # the id of the corridor whose lines have no value for ``by``

Assembled = tuple[Union[Route, Network], list[Message]]
Assembler = Callable[[MapLines, Options], Assembled]


@dataclass(frozen=True, eq=False)
class Corridor:
    """One corridor, with either its route or network, or the error that prevented one."""

    id: str | None  # None without the option ``by``
    features: Array  # its rows in the layer of lines
    segments: tuple[Array, Array]  # start and end points: of the route, or else of the raw lines
    route: Route | Network | None = None
    messages: list[Message] = field(default_factory=list)
    error: DispersionError | None = None

    def about(self, message: Message) -> Message:
        """Return the message, marked as being about this corridor."""
        return replace(message, corridor=self.id)


def make_corridors(
    lines: Lines | None,
    surface: Plane,
    options: Options,
    measure: Measure,
    assemble: Assembler,
    monitor: Monitor,
) -> list[Corridor]:
    """Return the corridors, sorted by id. One that cannot be assembled holds its error.

    If all of them fail, the first error is raised. Without lines there is one empty corridor.
    """
    if lines is None:
        empty = Network.empty(surface)
        return [Corridor(None, np.empty(0, np.intp), empty.segments, empty)]

    ids, corridor_of_feature = _corridor_ids(lines, options.by)
    feature_of_vertex = lines.feature[lines.piece]
    own_lines = [
        MapLines(
            surface,
            xy=lines.xy[rows],
            piece=lines.piece[rows],
            feature=feature_of_vertex[rows],
            traffic=lines.traffic,
            traits=lines.traits,
            heights=None if lines.heights is None else lines.heights.only(rows),
            rounding_error=lines.rounding_error,
        )
        for rows in rows_by_label(corridor_of_feature[feature_of_vertex], len(ids))
    ]
    own_features = rows_by_label(corridor_of_feature, len(ids))
    calls = [(assemble, map_lines, options, measure) for map_lines in own_lines]
    answers = monitor.each("Assembling the linework", _assemble_and_weigh, calls)

    corridors = []
    for name, features, map_lines, answer in zip(ids, own_features, own_lines, answers):
        if isinstance(answer, DispersionError):
            corridors.append(Corridor(name, features, _raw_segments(map_lines), error=answer))
        else:
            route, messages = answer
            corridors.append(Corridor(name, features, route.segments, route, messages))
    raise_if_all_failed(corridors, answers)
    return corridors


def raise_if_all_failed(corridors: list[Corridor], answers: Sequence[object]) -> None:
    """Raise the first corridor's error, if the answer for every corridor is an error."""
    errors = [answer for answer in answers if isinstance(answer, DispersionError)]
    if len(errors) < len(answers):
        return
    error = errors[0]
    if corridors[0].id is None:
        raise error
    cause = f"No plan at all. Corridor {corridors[0].id}: {error.message.cause}"
    raise type(error)(cause, error.message.remedy)


def _corridor_ids(lines: Lines, by: str | None) -> tuple[Sequence[str | None], Array]:
    """Return the sorted ids of the corridors, and the index among them of each row's corridor."""
    if by is None:
        return [None], np.zeros(lines.feature.max(initial=0) + 1, dtype=np.intp)
    id_of_row = [id_text(value) or UNNAMED for value in lines.columns[by]]
    ids = sorted(set(id_of_row), key=_id_order)
    index_of_id = {name: index for index, name in enumerate(ids)}
    return ids, np.array([index_of_id[name] for name in id_of_row])


def _id_order(name: str) -> tuple[int, str]:
    """Return a key that sorts words first, and then whole numbers by size.

    >>> sorted(["10", "9", "B", "A"], key=_id_order)
    ['A', 'B', '9', '10']
    """
    digit_count = len(name) if name.isdigit() else 0
    return digit_count, name


def _assemble_and_weigh(
    assemble: Assembler, lines: MapLines, options: Options, measure: Measure, _monitor: Monitor
) -> Assembled:
    """Return one corridor's route or network with the weights of the measure, and its messages.

    The measure has no part in assembling: the main path, for example, is the longest in metres.
    """
    route, messages = assemble(lines, options)
    return route.weighted(measure), [*traffic_notes(lines, route, options), *messages]


def _raw_segments(lines: MapLines) -> tuple[Array, Array]:
    """Return the start and end points of the valid segments of a corridor that failed.

    They keep its candidates with it. Otherwise those would join the plan of the next corridor.
    """
    is_valid = lines.surface.holds(lines.xy)
    points = lines.surface.to_space(lines.xy[is_valid])
    is_segment = np.diff(lines.piece[is_valid]) == 0
    return points[:-1][is_segment], points[1:][is_segment]
