"""Read the inputs in an order that lets one layer show how the tables among them are meant."""

from __future__ import annotations

from collections.abc import Collection
from typing import Callable, TypeVar

from ...solvers.errors import InputError
from ...solvers.messages import Message
from ..options import NOUNS, Options
from .guide import Guide
from .input_layer import CoordinateSystem, InputLayer
from .layer_arrays import route_lines
from .position_messages import UndecidedError
from .reprojection import Reprojection

FrontLayer = TypeVar("FrontLayer", bound=InputLayer)


def read_in_order(
    roles: Collection[str],
    read: Callable[[str, Guide], FrontLayer],
    wgs84: CoordinateSystem,
    options: Options,
) -> dict[str, FrontLayer]:
    """Return the layer of each role, as the front's function ``read`` gives it.

    The route is read first, because it shows which columns of a table hold the positions. Without
    a route, a table that cannot be decided alone is read again after the other layers.
    """
    guide = Guide(wgs84, planar=options.planar)
    layers: dict[str, FrontLayer] = {}
    postponed = []
    for role in sorted(roles, key=list(NOUNS).index):  # the route, the candidates, the rest
        try:
            layers[role] = read(role, guide)
        except UndecidedError:
            if "route" in layers:
                _check_route(layers["route"], wgs84, options)
            may_get_a_guide = guide.role is None and role != "route" and len(roles) > 1
            if not may_get_a_guide:
                raise
            postponed.append(role)
        else:
            _check_not_empty(layers[role], role)
            guide.add(role, layers[role])
    for role in postponed:
        layers[role] = read(role, guide)
        _check_not_empty(layers[role], role)
    return {role: layers[role] for role in roles}


def may_be_empty(role: str) -> bool:
    """Return whether the layer of this role may have no rows. There may be no existing site yet."""
    return role == "existing"


def _check_not_empty(layer: InputLayer, role: str) -> None:
    """Refuse a layer without rows, or add a note if its role allows that."""
    if len(layer):
        return
    if not may_be_empty(role):
        raise InputError(f"{layer.subject} is empty.", "Give one that has features.")
    cause = "There are no existing sites: their layer is empty, or none matches."
    layer.notes.append(Message.note("no_existing_sites", cause))


def _check_route(route: InputLayer, wgs84: CoordinateSystem, options: Options) -> None:
    """Raise the route's own error, if it has one. That may be why a table could not be decided."""
    layers = {"route": route}
    route_lines(layers, Reprojection(layers, wgs84, planar=options.planar), options)
