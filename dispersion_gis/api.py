"""The functions that scripts call."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import TYPE_CHECKING, TypeVar

import geopandas as gpd
import pandas as pd

from .engine import parsing
from .engine.progress import Monitor
from .job import Job, is_layer
from .keywords import (
    EvaluateKeywords,
    Ids,
    LayerArgument,
    LocateKeywords,
    MatrixArgument,
    SelectKeywords,
    SweepKeywords,
    TradeoffKeywords,
)
from .plan import Plan
from .signatures import takes_options
from .solvers.messages import Message

if TYPE_CHECKING:
    from typing_extensions import Unpack

AnyFrame = TypeVar("AnyFrame", bound=pd.DataFrame)


@takes_options("select")
def select_sites(
    route: LayerArgument | None,
    candidates: LayerArgument | None = None,
    k: int | str | None = None,
    c: int = 1,
    *,
    existing: LayerArgument | None = None,
    demand: LayerArgument | None = None,
    matrix: MatrixArgument | None = None,
    executor: Executor | None = None,
    **options: Unpack[SelectKeywords],
) -> Plan:
    """Choose ``k`` candidates that are as far apart as possible.

    For each site, add up the distances to its ``c`` nearest sites. That sum is its ``cost_m``. The
    plan makes the smallest of these sums, which is called the spread, as large as possible.

    With ``value`` or ``demand``, choose the highest total that keeps the spread at ``min_cost``.

    Parameters
    ----------
    route, candidates, existing, demand
        A GeoDataFrame, a GeoSeries or a path, each in any CRS. Existing sites count as
        neighbours, but not towards ``k``. The route may be None with ``distance="straight"``,
        and the candidates with ``every``.
    matrix
        A path or a DataFrame with the times or lengths that a routing tool found, long or square.
        They are then the distances, and the route may be None. See ``matrix_unit``.
    executor
        Spreads the corridors of ``by``, and the values of a sweep, over its workers.

    Examples
    --------
    >>> from shapely import LineString, points
    >>> road = gpd.GeoSeries([LineString([(0, 0), (900, 0)])])
    >>> plots = gpd.GeoSeries(points([(0, 5), (200, 5), (500, -5), (900, 5)]), index=list("abcd"))
    >>> select_sites(road, plots, k=3, planar=True).sites.cost_m.round().to_dict()
    {'a': 500.0, 'c': 400.0, 'd': 400.0}
    """
    inputs = {"route": route, "candidates": candidates, "existing": existing, "demand": demand}
    job = Job("select", inputs, {"k": k, "c": c, **options}, Monitor(executor=executor), matrix)
    return job.select()


@takes_options("evaluate")
def evaluate(
    route: LayerArgument | None,
    candidates: LayerArgument | None,
    sites: LayerArgument | Ids = None,
    c: int = 1,
    *,
    existing: LayerArgument | None = None,
    demand: LayerArgument | None = None,
    matrix: MatrixArgument | None = None,
    executor: Executor | None = None,
    **options: Unpack[EvaluateKeywords],
) -> Plan:
    """Score given sites. The plan's ``optimum`` is the best choice of as many candidates.

    Parameters
    ----------
    route, candidates, existing, demand, matrix, executor
        As for :func:`select_sites`.
    sites
        A layer, a path, or a list of the candidates' ids. Without it, the sites are the
        candidates that match ``sites_where``.
    """
    if sites is None or is_layer(sites):
        layer = sites
        ids: tuple[object, ...] = ()
    else:
        layer = None
        ids = parsing.ids(sites, "sites")

    inputs = {
        "route": route,
        "candidates": candidates,
        "existing": existing,
        "demand": demand,
        "sites": layer,
    }
    job = Job("evaluate", inputs, {"c": c, **options}, Monitor(executor=executor), matrix)
    return job.evaluate(ids)


@takes_options("sweep")
def sweep(
    route: LayerArgument | None,
    candidates: LayerArgument | None,
    k: Iterable[int] | str,
    c: int = 1,
    *,
    existing: LayerArgument | None = None,
    demand: LayerArgument | None = None,
    matrix: MatrixArgument | None = None,
    executor: Executor | None = None,
    **options: Unpack[SweepKeywords],
) -> pd.DataFrame:
    """Return a table of the best plan for each ``k``, such as ``range(3, 31)``.

    The columns are ``k``, ``objective_m`` (the spread), ``min_gap_m``, ``optimal``,
    ``upper_bound_m`` and ``note``, which says why a ``k`` has no plan. With a value there are also
    ``total_value`` and ``value_bound``. The other arguments are those of :func:`select_sites`.

    Notes and warnings are issued as Python warnings, and kept in ``attrs["warnings"]``.
    """
    inputs = {"route": route, "candidates": candidates, "existing": existing, "demand": demand}
    counts = parsing.counts(k, "k")
    job = Job("sweep", inputs, {"c": c, **options}, Monitor(executor=executor), matrix)
    frame, output = job.compare(counts)
    return _with_warnings(frame, output.messages)


@takes_options("tradeoff")
def tradeoff(
    route: LayerArgument | None,
    candidates: LayerArgument | None,
    k: int | str | None = None,
    c: int = 1,
    *,
    existing: LayerArgument | None = None,
    demand: LayerArgument | None = None,
    matrix: MatrixArgument | None = None,
    executor: Executor | None = None,
    **options: Unpack[TradeoffKeywords],
) -> pd.DataFrame:
    """Return a table of up to 50 plans, from the widest spread to the best total.

    The total is of ``value`` or ``demand``. No plan in the table is better than another on both
    spread and total: it is the Pareto front.

    The columns are ``objective_m``, ``total_value``, ``value_bound``, ``min_gap_m``, ``optimal``,
    ``sites`` (a list of the candidates' index labels) and ``names``. For the whole plan of a row,
    pass its ``objective_m`` to :func:`select_sites` as ``min_cost``.

    Notes and warnings are issued as Python warnings, and kept in ``attrs["warnings"]``.
    """
    inputs = {"route": route, "candidates": candidates, "existing": existing, "demand": demand}
    job = Job("tradeoff", inputs, {"k": k, "c": c, **options}, Monitor(executor=executor), matrix)
    frame, output = job.compare()
    return _with_warnings(frame, output.messages)


@takes_options("locate")
def locate(
    route: LayerArgument, points: LayerArgument, **options: Unpack[LocateKeywords]
) -> gpd.GeoDataFrame:
    """Return the points with their position along the route and their distance from it.

    The new columns are ``chainage_m``, ``offset_m`` and ``side`` ("left", "right" or "on"). A row
    with no usable position gets nulls.

    Notes and warnings are issued as Python warnings, and kept in ``attrs["warnings"]``.
    """
    job = Job("locate", {"route": route, "candidates": points}, dict(options), Monitor())
    frame, _, messages = job.locate()
    return _with_warnings(frame, messages)


def _with_warnings(frame: AnyFrame, messages: list[Message]) -> AnyFrame:
    """Issue each message as a Python warning, and store all of them in the frame's ``attrs``."""
    texts = [str(message) for message in messages]
    frame.attrs["warnings"] = texts
    for text in texts:
        warnings.warn(text, stacklevel=3)  # point at the line that called our public function
    return frame
