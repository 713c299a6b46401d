"""The most places without a conflict, by a sweep across the map that prices keep narrow.

Take the places in turn, and choose or skip each. All that matters of the past is how many were
chosen and which places are still open, so partial plans with the same open places merge.

The linear programme gives each clique a price, such that a place's cliques cost at least 1
together. A clique holds one site, so a partial plan can gain no more than the price of the
cliques that still have an open place, and it is dropped once that cannot reach the count. As the
programme is nearly tight, few survive. Only ``width`` of them are kept, the most promising: the
result is a proof if none had to go, and a good heuristic otherwise.

Time is places × width × the cliques near a place; memory is width × places bits.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..arrays import Array, run_starts
from ..clock import Clock
from .conflicts import among
from .metrics import blocks

SMOOTHING_ROUNDS = 30
MARGIN = 1e-6  # of a site, for the rounding of summed prices


def sweep(
    conflict: Array, cliques: Array, prices: Array, count: int, width: int, clock: Clock
) -> tuple[Array | None, bool]:
    """The largest set found if it has ``count`` places, and whether none can be larger or do."""
    order = _across(conflict)
    conflict, cliques = among(conflict, order), cliques[:, order]
    near, groups = _as_words(conflict), _as_words(cliques)
    open_ = _as_words(np.ones((1, len(order)), dtype=bool))
    chosen, promise, complete = np.zeros_like(open_), np.array([prices.sum()]), True
    salt = np.random.default_rng(0).integers(2**62, size=near.shape[1], dtype=np.uint64)
    for place in range(len(order)):
        word, bit = place // 64, np.uint64(1 << place % 64)
        free = np.flatnonzero(open_[:, word] & bit)
        if not len(free):
            continue
        before, taking = open_[free], chosen[free]
        after = before & ~near[place]
        taking[:, word] |= bit
        open_[free, word] ^= bit
        hit = (groups[:, word:] & near[place, word:]).any(axis=1)
        held = _priced(np.vstack([before, after]), groups[hit], prices[hit], clock)
        taken = promise[free] + 1 - held[: len(free)] + held[len(free) :]
        own = cliques[:, place]
        promise[free] += _priced(open_[free], groups[own], prices[own], clock) - prices[own].sum()

        open_, chosen = np.vstack([open_, after]), np.vstack([chosen, taking])
        promise = np.append(promise, taken)
        kept = np.flatnonzero(promise >= count - MARGIN)
        kept = _distinct(open_, kept[np.argsort(-promise[kept], kind="stable")], salt)
        complete &= len(kept) <= width
        open_, chosen, promise = open_[kept[:width]], chosen[kept[:width]], promise[kept[:width]]
    if not len(chosen):
        return None, complete
    return order[
        np.flatnonzero(np.unpackbits(chosen[0].view(np.uint8), bitorder="little"))
    ], complete


def _across(conflict: Array) -> Array:
    """An order with a short front: breadth first, smoothed by averaging over neighbours."""
    graph = sparse.csr_matrix(conflict)
    position = np.argsort(reverse_cuthill_mckee(graph, symmetric_mode=True)).astype(np.float64)
    for _ in range(SMOOTHING_ROUNDS):
        position = graph @ position / np.diff(graph.indptr)
    return np.argsort(position, kind="stable")


def _as_words(rows: Array) -> Array:
    packed = np.packbits(np.pad(rows, ((0, 0), (0, -rows.shape[1] % 64))), 1, bitorder="little")
    return np.ascontiguousarray(packed).view("<u8")


def _priced(sets: Array, groups: Array, prices: Array, clock: Clock) -> Array:
    """For each set, the price of the groups that it meets."""
    words = np.flatnonzero(groups.any(axis=0) & sets.any(axis=0))
    total = np.zeros(len(sets))
    for part in blocks(len(sets), 50_000 / max(1, len(groups))):
        clock.check()
        met = np.zeros((len(groups), len(total[part])), dtype=np.uint64)
        for word in words:
            met |= groups[:, word, None] & np.ascontiguousarray(sets[part, word])
        total[part] = np.einsum("g,gs->s", prices, met != 0)
    return total


def _distinct(sets: Array, rows: Array, salt: Array) -> Array:
    """These rows, in order, less those whose set came earlier. A clash of hashes drops nothing."""
    listed = sets[rows]
    hashes = ((listed ^ (listed >> np.uint64(32))) * (salt | np.uint64(1))).sum(axis=1)
    order = np.argsort(hashes, kind="stable")
    kept = np.zeros(len(rows), dtype=bool)
    kept[order[run_starts(hashes[order])]] = True
    twins = np.flatnonzero(~kept[order])
    kept[order[twins]] = (listed[order[twins]] != listed[order[twins - 1]]).any(axis=1)
    return rows[kept]
