"""Remove places from the conflict graph that a best plan does not need.

Place A *dominates* place B if B conflicts with A and with everything that A conflicts with, and
if A may replace B as far as the total and the side rules go. A plan that holds B cannot hold A
too, and it stays a plan if A takes the place of B. So B can be removed.

On a map this removes places from the rim inwards, and often leaves few.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import Array
from ...clock import Clock
from ..model.neighbours import columns_of
from .conflict_graph import as_bit_sets, fewest_conflicts_first, full_bit_set, members


def undominated(conflict: Array, may_replace: Array | None, clock: Clock) -> Array:
    """Remove dominated places until there are none, and return the places that remain.

    ``may_replace[i, j]`` says that, conflicts aside, a plan is no worse with i in the place of j.
    None means that this is so for all places.
    """
    neighbours = as_bit_sets(conflict)
    remaining = full_bit_set(len(conflict))
    if may_replace is None:
        replaceable_by = [remaining] * len(conflict)
    else:
        replaceable_by = as_bit_sets(may_replace)
    order = fewest_conflicts_first(conflict).tolist()
    to_examine = remaining
    while to_examine:
        for place in order:
            if not (to_examine & remaining) >> place & 1:
                continue
            clock.check()
            to_examine ^= 1 << place
            dominated = _dominated_by(place, neighbours, remaining, replaceable_by[place])
            remaining ^= dominated
            for removed in members(dominated):
                to_examine |= neighbours[removed]  # with a conflict fewer, they may dominate more
        to_examine &= remaining
    return np.array(sorted(members(remaining)), dtype=np.intp)


def _dominated_by(place: int, neighbours: list[int], remaining: int, replaceable: int) -> int:
    """Return the places of ``replaceable`` that conflict with all that ``place`` conflicts with.

    All sets are bit sets, and only the ``remaining`` places count.
    """
    own_conflicts = neighbours[place] & remaining
    to_test = own_conflicts & replaceable & ~(1 << place)
    dominated = 0
    while to_test:
        other = to_test.bit_length() - 1
        not_shared = own_conflicts & ~neighbours[other]
        if not_shared:
            # A dominated place must conflict with this witness. That rules out many at once.
            witness = not_shared.bit_length() - 1
            to_test &= neighbours[witness]
        else:
            dominated |= 1 << other
            to_test ^= 1 << other
    return dominated


def undominated_in_sparse_graph(conflict: Any, clock: Clock) -> Array:
    """Do what :func:`undominated` does, for a sparse matrix in which all places are worth the same.

    It holds the conflicts as sets, so time and memory grow with their number alone.
    """
    places = np.arange(conflict.shape[0]).astype(object)  # the sets then share these integers
    neighbours = []
    for place in places:
        clock.check()
        neighbours.append(set(places[columns_of(conflict, place)]))

    to_examine = set(places)
    while to_examine:
        for place in sorted(to_examine, key=lambda place: (len(neighbours[place]), place)):
            clock.check()
            to_examine.discard(place)
            own = neighbours[place]
            dominated = {other for other in own if own <= neighbours[other]} - {place}
            affected = set().union(*(neighbours[removed] for removed in dominated)) - dominated
            for other in affected:
                neighbours[other] -= dominated
            for removed in dominated:
                neighbours[removed] = set()
            to_examine |= affected  # with a conflict fewer, they may dominate more
    return np.flatnonzero([bool(own) for own in neighbours])
