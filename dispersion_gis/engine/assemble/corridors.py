"""Split the route layer into corridors, and assemble each one's route."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...solvers.arrays import Array
from ...solvers.errors import DispersionError, InputError
from ...solvers.messages import Message
from ..measure.network import Network
from ..measure.route import Route
from ..measure.surface import Plane
from ..options import Options
from ..progress import Monitor
from ..read.columns import id_text
from ..read.layers import Lines
from ..transition import as_message
from .linework import Linework
from .single_route import assemble
from .waypoints import Stops
from .whole_network import assemble_network, no_linework, unjoined

UNNAMED = "(no value)"


@dataclass(frozen=True, eq=False)
class Corridor:
    id: str | None  # None for the only route, without ``by``
    features: Array  # its rows of the route layer
    segments: tuple[Array, Array]  # starts and ends: of the route, or of linework that gave none
    route: Route | Network | None = None
    notes: list[str] = field(default_factory=list)
    error: DispersionError | None = None

    @property
    def lap(self) -> float | None:
        return self.route.length if self.route and self.route.loop else None

    def about(self, message: Message) -> Message:
        """Return the message, marked as being about this corridor."""
        return replace(as_message(message), corridor=self.id)


def make_corridors(
    lines: Lines | None, surface: Plane, options: Options, monitor: Monitor
) -> list[Corridor]:
    if lines is None:
        ground = no_linework(surface)
        return [Corridor(None, np.empty(0, np.intp), ground.segments, ground)]
    ids: list[Any] = [None]
    corridor = np.zeros(lines.feature.max(initial=0) + 1, dtype=np.intp)
    if options.by is not None:
        labels = [id_text(value) or UNNAMED for value in lines.columns[options.by]]
        ids = sorted(set(labels), key=lambda label: (label.isdigit() and len(label), label))
        number = {label: at for at, label in enumerate(ids)}
        corridor = np.array([number[label] for label in labels])
    of_vertex = corridor[lines.feature][lines.piece]
    calls = [
        (surface, lines.xy[vertices], lines.piece[vertices], options)
        for vertices in groups(of_vertex, len(ids))
    ]
    corridors = []
    answers = monitor.each("Assembling the linework", _assemble, calls)
    for label, features, call, answer in zip(ids, groups(corridor, len(ids)), calls, answers):
        if isinstance(answer, DispersionError):
            corridors.append(Corridor(label, features, _raw_segments(*call[:3]), error=answer))
        else:
            route, notes = answer
            corridors.append(Corridor(label, features, route.segments, route, notes))
    raise_if_all_failed(corridors, [corridor.error for corridor in corridors])
    return corridors


def groups(labels: Array, count: int) -> list[Array]:
    """The rows that have each label from 0 to ``count - 1``."""
    order = np.argsort(labels, kind="stable")
    edges = np.searchsorted(labels[order], np.arange(count + 1))
    return [order[first:stop] for first, stop in zip(edges, edges[1:])]


def raise_if_all_failed(corridors: list[Corridor], answers: list[Any]) -> None:
    if all(isinstance(answer, DispersionError) for answer in answers):
        first, error = corridors[0], answers[0]
        if first.id is None:
            raise error
        cause = f"No plan at all. Corridor {first.id}: {error.message.cause}"
        raise type(error)(cause, error.message.remedy)


def _assemble(
    surface: Plane, vertices: Array, piece: Array, options: Options, _monitor: Monitor
) -> tuple[Route | Network, list[str]]:
    if options.distance == "straight":
        return unjoined(Linework.from_map(surface, vertices, piece)), []
    if options.distance == "network":
        as_drawn = Linework.from_map(surface, vertices, piece, densify=False)
        return assemble_network(as_drawn, options.max_gap)
    given = [place for place in (options.start, *options.via, options.end) if place is not None]
    xy = np.array(given, dtype=float).reshape(-1, 2)
    if not surface.holds(xy).all():
        x, y = xy[~surface.holds(xy)][0]
        raise InputError(
            f"{x:.10g},{y:.10g} is no longitude and latitude. Give start, end and via as LON,LAT "
            "in degrees, whatever the layers' CRS."
        )
    stops = Stops(surface.to_space(xy), options.start is not None, options.end is not None)
    linework = Linework.from_map(surface, vertices, piece)
    return assemble(linework, stops, max_gap=options.max_gap, loop=options.loop)


def _raw_segments(surface: Plane, xy: Array, piece: Array) -> tuple[Array, Array]:
    """A failed corridor keeps its candidates, which must not spill into its neighbours' plans."""
    usable = surface.holds(xy)
    points, joined = surface.to_space(xy[usable]), np.diff(piece[usable]) == 0
    return points[:-1][joined], points[1:][joined]
