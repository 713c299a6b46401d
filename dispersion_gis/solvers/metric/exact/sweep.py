"""Find a largest independent set by a dynamic programme that sweeps across the map.

The places are taken in turn, and each is chosen or skipped. A place is *open* in a partial plan
if it is still to come and conflicts with no chosen place. The future of a partial plan depends only
on its open places. So of the partial plans with the same open places, only the best is kept.

The linear programme gives each clique a price, such that the cliques of any place cost at least 1
together. A clique holds one site. So a partial plan cannot grow by more than the price of the
cliques that still have an open place. Its size plus that price is its *bound*, and it is dropped
once the bound is below the count that is wanted. The programme is nearly tight, so few survive.

At most ``width`` partial plans are kept, those with the highest bounds. The result is a proof if
no other had to be dropped. Otherwise this is a beam search, which is a good heuristic.

Time is places × width × the cliques near a place. Memory is width × places bits. Sets of places
are rows of 64-bit words, with a bit for each place.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ...arrays import Array, run_starts
from ...clock import Clock
from ...model.metric import blocks
from .conflict_graph import submatrix

COUNT_MARGIN = 1e-6  # of a site: allows for the rounding of summed prices
SMOOTHING_ROUNDS = 30  # chosen by trial
WORD_BITS = 64
WORDS_PER_BLOCK = 50_000  # small enough for the processor's cache


class _PartialPlans(NamedTuple):
    """The partial plans of a sweep. Each array has a row for each plan."""

    open_places: Array
    chosen: Array
    bounds: Array


class _PricedGraph(NamedTuple):
    """The conflict graph and its priced cliques, with the places in the order of the sweep."""

    neighbours: Array  # for each place, the set of places that conflict with it
    cliques: Array  # for each clique, the set of its places
    in_clique: Array  # the same as a boolean matrix, with a column for each place
    prices: Array


def sweep(
    conflict: Array, cliques: Array, prices: Array, count: int, width: int, clock: Clock
) -> tuple[Array | None, bool]:
    """Return the largest independent set found, or None if it has fewer than ``count`` places.

    Also return whether that is proven. ``cliques`` is a boolean matrix with a row for each price.
    """
    order = _sweep_order(conflict)
    in_clique = cliques[:, order]
    neighbours = _as_words(submatrix(conflict, order))
    graph = _PricedGraph(neighbours, _as_words(in_clique), in_clique, prices)
    all_places = _as_words(np.ones((1, len(order)), dtype=bool))
    plans = _PartialPlans(all_places, np.zeros_like(all_places), np.array([prices.sum()]))
    generator = np.random.default_rng(0)
    hash_factors = generator.integers(2**62, size=neighbours.shape[1], dtype=np.uint64)
    hash_factors |= np.uint64(1)  # an odd factor loses no bits

    is_proof = True
    for place in range(len(order)):
        extended = _choose_or_skip(plans, place, graph, clock)
        if extended is None:
            continue
        kept = np.flatnonzero(extended.bounds >= count - COUNT_MARGIN)
        kept = kept[np.argsort(-extended.bounds[kept], kind="stable")]
        kept = kept[_is_first_of_its_kind(extended.open_places[kept], hash_factors)]
        if len(kept) > width:
            is_proof = False
            kept = kept[:width]
        plans = _PartialPlans(
            extended.open_places[kept], extended.chosen[kept], extended.bounds[kept]
        )
        del extended  # it is up to twice as large as the plans that are kept
    if not len(plans.chosen):
        return None, is_proof
    is_chosen = np.unpackbits(plans.chosen[0].view(np.uint8), bitorder="little")
    return order[np.flatnonzero(is_chosen)], is_proof


def _choose_or_skip(
    plans: _PartialPlans, place: int, graph: _PricedGraph, clock: Clock
) -> _PartialPlans | None:
    """Split each partial plan in which the place is open: one skips the place, one chooses it.

    The given plans are changed into those that skip it. Return them, followed by those that
    choose it. Return None if the place is open in no plan.
    """
    word = place // WORD_BITS
    bit = np.uint64(1 << place % WORD_BITS)
    splitting = np.flatnonzero(plans.open_places[:, word] & bit)
    if not len(splitting):
        return None

    # Choosing the place adds a site and closes its neighbours. The bound loses the price of the
    # cliques that are left with no open place. Only cliques that hold a neighbour can be.
    open_before = plans.open_places[splitting]
    open_after = open_before & ~graph.neighbours[place]
    chosen_after = plans.chosen[splitting]
    chosen_after[:, word] |= bit
    is_near = (graph.cliques[:, word:] & graph.neighbours[place, word:]).any(axis=1)
    near_prices = _price_of_cliques_met(
        np.vstack([open_before, open_after]), graph.cliques[is_near], graph.prices[is_near], clock
    )
    price_before = near_prices[: len(splitting)]
    price_after = near_prices[len(splitting) :]
    bounds_after = plans.bounds[splitting] + 1 - price_before + price_after

    # Skipping the place closes only the place itself, so only its own cliques can be lost.
    plans.open_places[splitting, word] ^= bit
    is_own = graph.in_clique[:, place]
    own_prices = graph.prices[is_own]
    price_left = _price_of_cliques_met(
        plans.open_places[splitting], graph.cliques[is_own], own_prices, clock
    )
    plans.bounds[splitting] += price_left - own_prices.sum()

    return _PartialPlans(
        np.vstack([plans.open_places, open_after]),
        np.vstack([plans.chosen, chosen_after]),
        np.append(plans.bounds, bounds_after),
    )


def _sweep_order(conflict: Array) -> Array:
    """Return an order of the places in which those that conflict are near each other.

    It starts as the reverse Cuthill-McKee order. Then each place's position is replaced several
    times by the mean position of its neighbours, which straightens the front of the sweep.
    """
    graph = sparse.csr_matrix(conflict)
    neighbour_counts = np.diff(graph.indptr)
    first_order = reverse_cuthill_mckee(graph, symmetric_mode=True)
    positions = np.argsort(first_order).astype(np.float64)
    for _ in range(SMOOTHING_ROUNDS):
        positions = graph @ positions / neighbour_counts
    return np.argsort(positions, kind="stable")


def _as_words(flags: Array) -> Array:
    """Pack each row of a boolean matrix into 64-bit words."""
    padding = -flags.shape[1] % WORD_BITS
    padded = np.pad(flags, ((0, 0), (0, padding)))
    packed = np.packbits(padded, axis=1, bitorder="little")
    return np.ascontiguousarray(packed).view("<u8")


def _price_of_cliques_met(sets: Array, cliques: Array, prices: Array, clock: Clock) -> Array:
    """Return, for each set of places, the summed price of the cliques that share a place with it.

    ``sets`` and ``cliques`` have a row of 64-bit words for each set or clique.
    """
    shared_words = np.flatnonzero(cliques.any(axis=0) & sets.any(axis=0))
    totals = np.zeros(len(sets))
    for block in blocks(len(sets), WORDS_PER_BLOCK / max(1, len(cliques))):
        clock.check()
        # A row for each clique and a column for each set. It is not zero if they share a place.
        overlap = np.zeros((len(cliques), len(totals[block])), dtype=np.uint64)
        for word in shared_words:
            overlap |= cliques[:, word, None] & np.ascontiguousarray(sets[block, word])
        totals[block] = np.einsum("c,cs->s", prices, overlap != 0)
    return totals


def _is_first_of_its_kind(sets: Array, hash_factors: Array) -> Array:
    """Return a flag for each row of ``sets`` that is false if the row repeats an earlier one.

    Rows are sorted by a hash, and rows with equal hashes are compared in full. So a collision of
    hashes may leave a repeat unnoticed, but never drops a row that is new.
    """
    mixed = sets ^ (sets >> np.uint64(WORD_BITS // 2))
    mixed *= hash_factors
    hashes = mixed.sum(axis=1)
    order = np.argsort(hashes, kind="stable")
    is_first = np.zeros(len(sets), dtype=bool)
    is_first[order[run_starts(hashes[order])]] = True
    repeated_hashes = np.flatnonzero(~is_first[order])
    rows = order[repeated_hashes]
    previous_rows = order[repeated_hashes - 1]
    is_first[rows] = (sets[rows] != sets[previous_rows]).any(axis=1)
    return is_first
