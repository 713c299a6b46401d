"""A scenario's plan, with all that the panel shows of it. These functions run in a task."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from dispersion_gis.engine import (
    Array,
    DispersionError,
    History,
    Monitor,
    NotRecordedError,
    Options,
    Result,
    Route,
    workflow,
)
from dispersion_gis.engine.write import Listing, listing, messages_of, tables

from .loaded_layers import LoadedLayers
from .places import described
from .scenario import Scenario

MOST_LISTED = 1000


@dataclass(frozen=True, eq=False)
class Preview:
    loaded: LoadedLayers
    result: Result
    scenario: Scenario  # with the sites and the searches of this plan
    sites: Listing
    warnings: list[str]
    paths: list[Array]  # these two in space
    gaps: list[Array]
    ruled_out: list[int]  # rows of the candidates
    is_provisional: bool = False  # stored sites, to be shown until a search has ended


def searched_preview(
    loaded: LoadedLayers, scenario: Scenario, options: Options, monitor: Monitor
) -> Preview:
    """Return the recorded plan for this problem, or else search from the scenario's last plan."""
    history = History(scenario.searches, [loaded.found(scenario.sites)])
    return _planned(loaded, scenario, options, history, monitor)


def stored_preview(
    loaded: LoadedLayers, scenario: Scenario, options: Options, monitor: Monitor
) -> Preview:
    """Return the scenario's stored plan without a search, if that is possible.

    The plan is provisional if no search was recorded for the layers as they are now.
    """
    with suppress(NotRecordedError):
        history = History(scenario.searches, may_search=False)
        return _planned(loaded, scenario, options, history, monitor)
    rows = loaded.found(scenario.sites)
    if len(rows) == len(scenario.sites):
        with suppress(DispersionError):  # the stored sites are no plan under these options
            result = workflow.as_given(loaded.survey, of_the_plan(options), np.array(rows))
            return replace(_preview(loaded, scenario, options, result), is_provisional=True)
    return searched_preview(loaded, scenario, options, monitor)


def of_the_plan(options: Options) -> Options:
    """Return the options without those that have no bearing on the sites."""
    return replace(options, sweep=None, tradeoff=False, title=None, date=None, columns=())


def _planned(
    loaded: LoadedLayers, scenario: Scenario, options: Options, history: History, monitor: Monitor
) -> Preview:
    """The sweep and the trade-off are left out, to keep up with the sliders."""
    result = loaded.plan(of_the_plan(options), monitor, scenario.marks, history)
    return _preview(loaded, replace(scenario, searches=tuple(history.used)), options, result)


def _preview(loaded: LoadedLayers, scenario: Scenario, options: Options, result: Result) -> Preview:
    result = loaded.presented(result, options)
    places = described(loaded.layers["candidates"], result.rows.tolist(), options.name_field)
    paths = []
    if len(places) <= MOST_LISTED:
        paths = [path for part in result.parts for path in part.paths]
    gaps = [
        part.route.part(*gap)
        for part in result.parts
        for gap in result.open_gaps(part, own=True).tolist()
        if isinstance(part.route, Route)
    ]
    ruled_out = np.flatnonzero(result.eligibility.excluded)
    if scenario.marks.swapped_in:  # the swapped plan is scored, which takes no rules
        ruled_out = loaded.what_if(options, scenario.marks, []).excluded
    return Preview(
        loaded=loaded,
        result=result,
        scenario=replace(scenario, sites=places),
        sites=listing.sites(result, tables.sites(result), MOST_LISTED),
        warnings=messages_of(result),
        paths=paths,
        gaps=gaps,
        ruled_out=ruled_out.tolist(),
    )
