"""The functions that scripts call."""

from __future__ import annotations

import inspect
import textwrap
import warnings
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any, Callable, TypeVar

import geopandas as gpd
import pandas as pd

from .engine import parsing
from .engine.options import Options
from .engine.progress import Monitor
from .files.read.file_options import FileOptions
from .job import Job, is_layer
from .keywords import (
    EvaluateKeywords,
    Ids,
    Layer,
    LocateKeywords,
    SelectKeywords,
    SweepKeywords,
    TradeoffKeywords,
)
from .plan import Plan

if TYPE_CHECKING:
    from typing_extensions import Unpack

Function = TypeVar("Function", bound=Callable[..., Any])
AnyFrame = TypeVar("AnyFrame", bound=pd.DataFrame)


def _takes_options(kind: str) -> Callable[[Function], Function]:
    """Spell out ``**options`` in the signature and the docstring, for help() and notebooks."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        named = list(signature.parameters.values())[:-1]
        specs = [*Options.specs(kind), *FileOptions.specs(kind)]
        for spec in specs:
            if spec.name not in signature.parameters:
                named.append(
                    inspect.Parameter(
                        spec.name, inspect.Parameter.KEYWORD_ONLY, default=spec.default
                    )
                )
        setattr(function, "__signature__", signature.replace(parameters=named))  # noqa: B010
        entries = (
            f"{spec.name}\n{textwrap.indent(textwrap.fill(spec.help, 88), '    ')}"
            for spec in specs
        )
        heading = 'Distances are metres, or text such as "50 km".\n\nOther Parameters\n' + "-" * 16
        function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", heading, *entries])
        return function

    return decorate


@_takes_options("select")
def select_sites(
    route: Layer | None,
    candidates: Layer | None = None,
    k: int | str | None = None,
    c: int = 1,
    *,
    existing: Layer | None = None,
    demand: Layer | None = None,
    executor: Executor | None = None,
    **options: Unpack[SelectKeywords],
) -> Plan:
    """Choose ``k`` candidates so that the smallest cost among them is as high as possible.

    With ``value`` or ``demand``, choose the highest total that keeps every cost above a floor.

    Parameters
    ----------
    route, candidates, existing, demand
        A GeoDataFrame, a GeoSeries or a path, each in any CRS. Existing sites count as
        neighbours, but not towards ``k``. The route may be None with ``distance="straight"``,
        and the candidates with ``every``.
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
    return Job("select", inputs, {"k": k, "c": c, **options}, Monitor(executor=executor)).select()


@_takes_options("evaluate")
def evaluate(
    route: Layer | None,
    candidates: Layer | None,
    sites: Layer | Ids = None,
    c: int = 1,
    *,
    existing: Layer | None = None,
    demand: Layer | None = None,
    executor: Executor | None = None,
    **options: Unpack[EvaluateKeywords],
) -> Plan:
    """Score given sites. The plan's ``optimum`` is the best choice of as many candidates.

    Parameters
    ----------
    route, candidates, existing, demand, executor
        As for :func:`select_sites`.
    sites
        A layer or a path; or a list of the candidates' ids. Without it, ``sites_where`` filters
        the candidates.
    """
    layer, ids = (sites, ()) if sites is None or is_layer(sites) else (None, parsing.ids(sites, ""))
    inputs = {
        "route": route,
        "candidates": candidates,
        "existing": existing,
        "demand": demand,
        "sites": layer,
    }
    return Job("evaluate", inputs, {"c": c, **options}, Monitor(executor=executor)).evaluate(ids)


@_takes_options("sweep")
def sweep(
    route: Layer | None,
    candidates: Layer | None,
    k: Iterable[int] | str,
    c: int = 1,
    *,
    existing: Layer | None = None,
    demand: Layer | None = None,
    executor: Executor | None = None,
    **options: Unpack[SweepKeywords],
) -> pd.DataFrame:
    """The best objective for each ``k``, such as ``range(3, 31)``, locating only once.

    The columns are ``k``, ``objective_m``, ``min_gap_m``, ``optimal``, ``upper_bound_m`` and
    ``note``, which says why a ``k`` has no plan; with a value, also
    ``total_value`` and ``value_bound``. Warnings are issued, and kept in
    ``attrs["warnings"]``. The other arguments are those of :func:`select_sites`.
    """
    inputs = {"route": route, "candidates": candidates, "existing": existing, "demand": demand}
    ks = parsing.counts(k, "k")
    frame, output = Job("sweep", inputs, {"c": c, **options}, Monitor(executor=executor)).compare(
        ks
    )
    return _with_warnings(frame, output.texts)


@_takes_options("tradeoff")
def tradeoff(
    route: Layer | None,
    candidates: Layer | None,
    k: int | str | None = None,
    c: int = 1,
    *,
    existing: Layer | None = None,
    demand: Layer | None = None,
    executor: Executor | None = None,
    **options: Unpack[TradeoffKeywords],
) -> pd.DataFrame:
    """Up to 50 plans from the widest spread to the best ``value`` or ``demand``, none dominated.

    The columns are ``objective_m``, ``total_value``, ``value_bound``, ``min_gap_m``, ``optimal``,
    ``sites`` (a list of the candidates' index labels) and ``names``. For the whole plan of a row,
    pass its ``objective_m`` to :func:`select_sites` as ``min_cost``. Warnings are issued, and kept
    in ``attrs["warnings"]``.
    """
    inputs = {"route": route, "candidates": candidates, "existing": existing, "demand": demand}
    job = Job("tradeoff", inputs, {"k": k, "c": c, **options}, Monitor(executor=executor))
    frame, output = job.compare()
    return _with_warnings(frame, output.texts)


@_takes_options("locate")
def locate(route: Layer, points: Layer, **options: Unpack[LocateKeywords]) -> gpd.GeoDataFrame:
    """The points with ``chainage_m``, ``offset_m`` and ``side`` ("left", "right" or "on").

    A row with no usable position gets nulls. Warnings are issued, and kept in
    ``attrs["warnings"]``.
    """
    job = Job("locate", {"route": route, "candidates": points}, dict(options), Monitor())
    frame, _, notes = job.locate()
    return _with_warnings(frame, notes)


def _with_warnings(frame: AnyFrame, notes: list[str]) -> AnyFrame:
    frame.attrs["warnings"] = notes
    for note in notes:
        warnings.warn(str(note), stacklevel=3)
    return frame
