"""Measure a plan again with every doubtful place joined, to see whether the doubts matter.

Joining can only shorten distances, so it cannot make any other plan wider. A plan that is best on
the lines as drawn, and keeps its spread with all doubts joined, is therefore best in both cases.
But other sites may then serve more demand, so for demand there is also a short search.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...solvers import Solution
from ...solvers.arrays import Array
from ...solvers.errors import DispersionError
from ..locate.survey import Survey
from ..measure.distances import ByMetric
from ..measure.doubts import NO_DOUBT, Doubts
from ..measure.network import Network
from ..measure.spacing import Spacing
from ..options import Options
from .eligible import Eligible
from .solving import choose_if_above
from .worth import UNSERVED, nearest_serving, served

if TYPE_CHECKING:
    from ..measure.network_paths import PlaceGraph

MATTERS = 0.03  # a result that changes by a smaller share counts as the same
MOST_TRACED = 50  # the sites or demand points whose paths are searched for the doubts on them
# The search on the joined network only adds a remark, and cannot be cancelled. It ends as soon as
# its bound shows that no plan is much better.
SEARCH_TIME_SHARE = 0.1  # of the time limit
MOST_SEARCH_SECONDS = 3

# The joined network of each corridor's places, for as long as those are in use.
_joined_by_eligible: WeakKeyDictionary[Eligible, tuple[PlaceGraph, ByMetric]] = WeakKeyDictionary()


class Shortfall(NamedTuple):
    """The site that suffers most when the doubts are joined. Members count as in ``Spacing``."""

    site: int
    neighbour: int | None  # the member that is then too near; None if it is a sum of several
    before: float  # the distance to that neighbour, or else the site's cost
    after: float


@dataclass(frozen=True, eq=False)
class Rescored:
    """How joining the doubts changes a plan. It holds only the changes that matter."""

    shortfall: Shortfall | None
    total: float | None  # the demand that is then served
    doubts: Doubts  # all those of the network
    places: Array  # the doubtful places that make the difference, the most important first
    has_other_sites: bool = False  # ``total`` is that of a plan that is then better
    is_of_other_plan: bool = False  # the changes are those of a plan that this one is compared with

    @property
    def points(self) -> Array:
        return self.doubts.points[self.places]


def rescore(
    survey: Survey, options: Options, network: Network, eligible: Eligible, solution: Solution
) -> Rescored | None:
    """Return how joining the network's doubts changes the plan, or None if it hardly does."""
    if network.joined is None or network.doubts is None or not len(solution.indices):
        return None
    chosen = solution.indices
    graph, distances = _joined_distances(survey, network.joined, eligible)
    joined = replace(eligible, distances=distances)
    after = joined.spacing(chosen, options.c)

    # Each path is the place of a site, the places that it leads to, and its greatest length.
    paths: list[tuple[int, Array, float]] = []
    shortfall = None
    short_sites = _sites_that_fall_short(after, options, solution)
    if len(short_sites):
        before = eligible.spacing(chosen, options.c)
        shortfall = _shortfall(eligible, before, after, int(short_sites[0]), options)
        for site in short_sites[:MOST_TRACED]:
            neighbours = after.places[after.neighbours[site]]
            paths.append((after.places[site], neighbours, after.apart[site].max()))

    total = None
    if eligible.weights is not None:
        total = float(served(joined, chosen).newly.sum())
        if abs(total - (solution.total_value or 0)) > MATTERS * (solution.total_value or 0):
            paths += _paths_to_other_demand(eligible, joined, chosen)
        else:
            total = None

    links = [graph.links_on_paths(*path) for path in paths]
    places = network.doubts.place_of_link[np.concatenate([np.empty(0, np.intp), *links])]
    places = np.array(list(dict.fromkeys(places[places != NO_DOUBT].tolist())), dtype=np.intp)
    if not len(places):
        return None
    return Rescored(shortfall, total, network.doubts, places)


def better_when_joined(
    survey: Survey, options: Options, network: Network, eligible: Eligible, solution: Solution
) -> Rescored | None:
    """Return the higher demand that other sites serve with the doubts joined, if any is found."""
    if network.joined is None or eligible.weights is None or not len(solution.indices):
        return None
    _, distances = _joined_distances(survey, network.joined, eligible)
    joined = replace(eligible, distances=distances)
    seconds = min(SEARCH_TIME_SHARE * options.time_limit, MOST_SEARCH_SECONDS)
    brief = replace(options, time_limit=seconds)
    total_that_matters = (1 + MATTERS) * (solution.total_value or 0)
    try:
        other = choose_if_above(joined, solution, total_that_matters, brief)
    except DispersionError:  # no plan keeps the rules then, which ``rescore`` reports
        return None
    if (other.total_value or 0) <= total_that_matters:
        return None

    # The search may simply have been luckier. Only a gain that comes from the doubts counts.
    as_drawn = replace(
        other, total_value=float(served(eligible, other.indices).newly.sum()), floor=0
    )
    rescored = rescore(survey, options, network, eligible, as_drawn)
    if rescored is None or rescored.total is None:
        return None
    return replace(rescored, shortfall=None, has_other_sites=True)


def _joined_distances(
    survey: Survey, joined: Network, eligible: Eligible
) -> tuple[PlaceGraph, ByMetric]:
    """Return the graph of the joined network, and the distances between the eligible places."""
    from ..measure.network_paths import PlaceGraph

    if eligible in _joined_by_eligible:
        return _joined_by_eligible[eligible]
    existing = survey.existing.located.chainage[eligible.existing]
    demand = survey.demand.located.chainage[eligible.demand]
    chainages = np.concatenate([eligible.located.chainage, existing, demand])
    graph = PlaceGraph(joined, chainages, first_demand=len(chainages) - len(demand))
    distances = ByMetric(graph.metric(), graph.paths, np.arange(len(chainages)))
    _joined_by_eligible[eligible] = (graph, distances)
    return graph, distances


def _sites_that_fall_short(after: Spacing, options: Options, solution: Solution) -> Array:
    """Return the new sites that miss the plan's spread or one of its rules, the worst first.

    A plan with a total claims no spread but its floor.
    """
    claimed = solution.objective if solution.total_value is None else solution.floor
    shares = np.ones(after.new)  # of what each site should have
    if claimed:
        shares = np.fmin(shares, after.costs[: after.new] / claimed)
    if options.min_spacing:
        shares = np.fmin(shares, after.nearest_gap[: after.new] / options.min_spacing)
    worst_first = np.argsort(shares, kind="stable")
    return worst_first[shares[worst_first] < 1 - MATTERS]


def _shortfall(
    eligible: Eligible, before: Spacing, after: Spacing, site: int, options: Options
) -> Shortfall:
    """Return the distance or the cost of this site that joining the doubts makes too small."""
    is_pair_too_close = after.nearest_gap[site] < (1 - MATTERS) * options.min_spacing
    if options.c > 1 and not is_pair_too_close:
        return Shortfall(site, None, before.costs[site], after.costs[site])
    neighbour = int(after.neighbours[site, after.apart[site].argmin()])
    as_drawn = eligible.distances.between(after.places[[site]], after.places[[neighbour]])
    return Shortfall(site, neighbour, as_drawn[0, 0], after.nearest_gap[site])


def _paths_to_other_demand(
    eligible: Eligible, joined: Eligible, chosen: Array
) -> list[tuple[int, Array, float]]:
    """Return the paths to the largest demand that counts with the doubts joined, or only without.

    Demand stops counting where an existing site comes within its reach.
    """
    before = served(eligible, chosen)
    after = served(joined, chosen)
    is_gained = (before.by == UNSERVED) & (after.by != UNSERVED) & ~after.was_served
    is_lost = (before.by != UNSERVED) & ~before.was_served & after.was_served
    changed = np.flatnonzero(is_gained | is_lost)
    weights = np.asarray(eligible.weights)[changed]
    largest = changed[np.argsort(-weights, kind="stable")[:MOST_TRACED]]

    paths = []
    for sites, is_changed in ((chosen, is_gained), (eligible.existing_places, is_lost)):
        nearest, distances = nearest_serving(joined, sites)
        for point in largest[is_changed[largest]]:
            paths.append((sites[nearest[point]], eligible.demand_places[[point]], distances[point]))
    return paths
