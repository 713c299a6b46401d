"""Find cliques of the conflict graph, greedily.

A *clique* is a set of places that all conflict with each other. If no two sites may conflict, a
clique holds at most one site. A clique is *maximal* if no further place can join it.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ...arrays import Array
from ...clock import Clock
from .conflict_graph import as_bit_sets, fewest_conflicts_first, full_bit_set, submatrix

# Clique cuts are sought in several orders of the places. In each, the shares are lowered at random
# by up to this part. The first only breaks ties. Chosen by trial.
ORDER_NOISES = (1e-6, 0.400001, 0.800001)
ZERO_SHARE = 1e-6  # a smaller share of a site is only the rounding of the linear programme
TINY_SHARE = 1e-9  # is added to every share, so that the noise also shuffles those that are zero
LEAST_VIOLATION = 0.01  # of a site: a cut that is violated by less is not worth a row


def covering_cliques(conflict: Any, most_entries: int, clock: Clock) -> list[list[int]]:
    """Return maximal cliques that together hold every place that has a conflict.

    More cliques are added until each conflicting pair is in one, or until the sizes of the
    cliques add up to ``most_entries``.
    """
    neighbours = as_bit_sets(conflict)
    # For each place, the places that conflict with it and do not yet share a clique with it.
    uncovered = [others ^ (1 << place) for place, others in enumerate(neighbours)]
    in_no_clique = full_bit_set(len(neighbours))
    entries_left = most_entries
    cliques = []
    waiting = fewest_conflicts_first(conflict).tolist()
    while waiting and entries_left > 0:
        for place in waiting:
            may_add_clique = entries_left > 0 or in_no_clique >> place & 1
            if not (uncovered[place] and may_add_clique):
                continue
            clock.check()
            clique = _maximal_clique(neighbours, place, preferred=uncovered[place])
            outside_clique = ~sum(1 << member for member in clique)
            for member in clique:
                uncovered[member] &= outside_clique
            in_no_clique &= outside_clique
            cliques.append(clique)
            entries_left -= len(clique)
        waiting = [place for place in waiting if uncovered[place]]
    return cliques


def cliques_from_seeds(conflict: Any, seeds: Any, clock: Clock) -> list[list[int]]:
    """Return a maximal clique for each different row of ``seeds``.

    A row of that boolean matrix marks the places that its clique takes first, where it can.
    """
    neighbours = as_bit_sets(conflict)
    cliques = []
    for seed in sorted(set(as_bit_sets(seeds)) - {0}):
        clock.check()
        highest_place = seed.bit_length() - 1
        cliques.append(_maximal_clique(neighbours, highest_place, preferred=seed))
    return cliques


def clique_cuts(conflict: Any, shares: Array, capacity: int, clock: Clock) -> list[list[int]]:
    """Return maximal cliques in which the ``shares`` add up to more than ``capacity`` sites.

    ``shares`` is a solution of the linear programme: a fraction of a site for each place. A clique
    is grown from each place that has a share, and takes the largest shares first.
    """
    generator = np.random.default_rng(0)
    cuts = set()
    for noise in ORDER_NOISES:
        noisy_shares = (shares + TINY_SHARE) * (1 - noise * generator.random(len(shares)))
        order = np.argsort(noisy_shares)
        neighbours = as_bit_sets(submatrix(conflict, order))
        for start in np.flatnonzero(shares[order] > ZERO_SHARE).tolist():
            clock.check()
            clique = order[_maximal_clique(neighbours, start, preferred=0)]
            if shares[clique].sum() > capacity + LEAST_VIOLATION:
                cuts.add(tuple(sorted(clique.tolist())))
    return [list(clique) for clique in sorted(cuts)]


def clique_matrix(cliques: list[list[int]], column_count: int) -> Any:
    """Return a sparse matrix with a row for each clique, and a 1 for each of its places."""
    places = np.array([place for clique in cliques for place in clique], dtype=np.int32)
    row_starts = np.cumsum([0, *map(len, cliques)])
    shape = (len(cliques), column_count)
    return sparse.csr_matrix((np.ones(len(places)), places, row_starts), shape=shape)


def _maximal_clique(neighbours: list[int], start: int, preferred: int) -> list[int]:
    """Grow a maximal clique from the place ``start``.

    Places of the bit set ``preferred`` join first. Among equals, the highest number joins first.
    """
    clique = [start]
    can_join = neighbours[start] ^ (1 << start)
    while can_join:
        choices = can_join & preferred
        if not choices:
            choices = can_join
        place = choices.bit_length() - 1
        clique.append(place)
        can_join &= neighbours[place] ^ (1 << place)
    return clique


def left_after_cliques(neighbours: list[int], places: int, clique_count: int) -> int:
    """Remove ``clique_count`` greedy cliques from the bit set ``places``, and return the rest.

    Each clique holds at most one site. So a plan with more than ``clique_count`` sites among the
    places has a site in the rest.
    """
    for _ in range(clique_count):
        can_join = places
        while can_join:
            place = can_join.bit_length() - 1
            places ^= 1 << place
            can_join &= neighbours[place] & places
    return places
