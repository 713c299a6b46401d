"""A scenario's plan, with all that the panel shows of it. These functions run in a task."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from dispersion_gis.engine import (
    Array,
    DispersionError,
    History,
    Message,
    Monitor,
    NotRecordedError,
    Options,
    RecordedSearch,
    Result,
    Route,
    workflow,
)
from dispersion_gis.engine.write import (
    Listing,
    demand_dots,
    listing,
    map_content,
    messages_of,
    tables,
)

from .loaded_layers import LoadedLayers
from .places import described
from .scenario import Scenario

MOST_LISTED_SITES = 1000  # a longer table would make the sliders slow
MOST_DEMAND_POINTS = 50_000  # more would make panning slow. Close points are merged to this number


@dataclass(frozen=True, eq=False)
class Preview:
    """A plan that is ready to be shown in the panel and on the map."""

    loaded: LoadedLayers
    result: Result
    scenario: Scenario  # with the sites and the searches of this plan
    sites: Listing  # the table of the new sites
    messages: list[Message]  # the notes and the warnings
    paths: list[Array]  # lines from each site to its neighbours, in Earth-centred coordinates
    gaps: list[Array]  # stretches of route that are too far from a site, likewise
    ruled_out: list[int]  # rows of the candidates
    demand: demand_dots.WeightedPoints  # in Earth-centred coordinates too
    catchments: list[map_content.CatchmentRings]
    is_provisional: bool = False  # these are stored sites, shown until a new search has ended


def searched_preview(
    loaded: LoadedLayers,
    scenario: Scenario,
    options: Options,
    monitor: Monitor,
    *,
    retried: Sequence[RecordedSearch] = (),
) -> Preview:
    """Return the recorded plan for this problem, or else search from the scenario's last plan.

    The search also starts from the plans of the ``retried`` searches, but never just repeats them.
    """
    starts = [loaded.found(scenario.sites)]
    for search in retried:
        starts += search.starts()
    return _plan(loaded, scenario, options, History(scenario.searches, starts), monitor)


def stored_preview(
    loaded: LoadedLayers, scenario: Scenario, options: Options, monitor: Monitor
) -> Preview:
    """Return the scenario's stored plan without a search. Search only if that is not possible.

    The plan is provisional if no search was recorded for the layers as they are now.
    """
    with suppress(NotRecordedError):
        history = History(scenario.searches, may_search=False)
        return _plan(loaded, scenario, options, history, monitor)

    rows = loaded.found(scenario.sites)
    if len(rows) == len(scenario.sites):
        with suppress(DispersionError):  # raised if the stored sites do not suit these options
            plain_options = for_sites_only(loaded.settled(options))
            result = workflow.as_given(loaded.survey, plain_options, np.array(rows))
            preview = _preview_of(result, loaded, scenario, options, monitor)
            return replace(preview, is_provisional=True)

    return searched_preview(loaded, scenario, options, monitor)


def for_sites_only(options: Options) -> Options:
    """Return the options without those that do not change the sites, such as the title."""
    return replace(options, sweep=None, tradeoff=False, title=None, date=None, columns=())


def _plan(
    loaded: LoadedLayers, scenario: Scenario, options: Options, history: History, monitor: Monitor
) -> Preview:
    """Choose the sites, and return their preview. ``history`` supplies and records the searches.

    The sweep and the trade-off are left out, because they are too slow to follow a slider.
    """
    result = loaded.plan(for_sites_only(options), monitor, scenario.marks, history)
    scenario = replace(scenario, searches=tuple(history.used))
    return _preview_of(result, loaded, scenario, options, monitor)


def _preview_of(
    result: Result, loaded: LoadedLayers, scenario: Scenario, options: Options, monitor: Monitor
) -> Preview:
    """Work out the table, the messages and the shapes on the map for a finished plan."""
    result = loaded.presented(result, options)
    sites = described(loaded.layers["candidates"], result.rows.tolist(), options.name_field)

    paths = []
    if len(sites) <= MOST_LISTED_SITES and map_content.shows_paths(result):
        paths = [path for part in result.parts for path in part.paths]

    if scenario.marks.swapped_in:
        # A plan with swaps is scored as given, so its result does not know the rules.
        ruled_out = loaded.what_if(options, scenario.marks, []).excluded
    else:
        ruled_out = np.flatnonzero(result.eligibility.excluded)

    return Preview(
        loaded=loaded,
        result=result,
        scenario=replace(scenario, sites=sites),
        sites=listing.sites(result, tables.sites(result), MOST_LISTED_SITES),
        messages=messages_of(result),
        paths=paths,
        gaps=_unserved_stretches(result),
        ruled_out=ruled_out.tolist(),
        demand=demand_dots.demand_points(result, monitor).at_most(MOST_DEMAND_POINTS),
        catchments=map_content.catchment_rings(result, monitor),
    )


def _unserved_stretches(result: Result) -> list[Array]:
    """Return each stretch of route that is farther from a site than the maximum spacing allows."""
    stretches = []
    for part in result.parts:
        if isinstance(part.route, Route):
            for start, end in result.open_gaps(part, own=True).tolist():
                stretches.append(part.route.part(start, end))
    return stretches
