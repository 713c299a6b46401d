"""The graph of places that are too close together. With c = 1 a plan is an independent set in it.

A set of places is the bits of a Python integer, and each place conflicts with itself.

*Dominance.* If all that conflicts with one place conflicts with another too, a plan can swap the
second for the first. So the second is dropped, if it is worth no more. On a map this eats the
graph from its rim inwards, and often leaves little.

*Cliques.* Places that all conflict hold one site between them, so fewer than k cliques that hold
every place rule out k sites.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array
from ..clock import Clock


def among(square: Array, places: Array) -> Array:
    return square.take(places, axis=0).take(places, axis=1)


def as_sets(rows: Array) -> list[int]:
    packed = np.packbits(rows, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def members(places: int) -> Iterator[int]:
    while places:
        place = places.bit_length() - 1
        places ^= 1 << place
        yield place


def undominated(conflict: Array, no_better: Array | None, clock: Clock) -> Array:
    """The places that remain. ``no_better[i, j]`` says that j is worth no more than i."""
    near, alive = as_sets(conflict), (1 << len(conflict)) - 1
    weaker = None if no_better is None else as_sets(no_better)
    waiting = alive
    order = np.argsort(conflict.sum(axis=1), kind="stable").tolist()
    while waiting:
        for place in order:
            if (waiting & alive) >> place & 1:
                clock.check()
                waiting ^= 1 << place
                beaten = _beaten(near, alive, place, alive if weaker is None else weaker[place])
                alive ^= beaten
                for other in members(beaten):
                    waiting |= near[other]
        waiting &= alive
    return np.array(sorted(members(alive)), dtype=np.intp)


def _beaten(near: list[int], alive: int, place: int, weaker: int) -> int:
    """The places that conflict with all that this one does."""
    rivals, beaten = near[place] & alive, 0
    suspects = rivals & weaker & ~(1 << place)
    while suspects:
        suspect = suspects.bit_length() - 1
        spared = rivals & ~near[suspect]
        if spared:
            suspects &= near[spared.bit_length() - 1]
        else:
            beaten |= 1 << suspect
            suspects ^= 1 << suspect
    return beaten


def covering_cliques(conflict: Array, most_entries: int, clock: Clock) -> list[list[int]]:
    """Maximal cliques that hold every place, and every conflict if ``most_entries`` allow."""
    near = as_sets(conflict)
    bare = [others ^ (1 << place) for place, others in enumerate(near)]
    unheld, cliques = (1 << len(near)) - 1, []
    waiting = np.argsort(conflict.sum(axis=1), kind="stable").tolist()
    while waiting and most_entries > 0:
        for place in waiting:
            if bare[place] and (most_entries > 0 or unheld >> place & 1):
                clock.check()
                clique = _grown(near, place, bare[place])
                others = ~sum(1 << other for other in clique)
                for other in clique:
                    bare[other] &= others
                unheld &= others
                cliques.append(clique)
                most_entries -= len(clique)
        waiting = [place for place in waiting if bare[place]]
    return cliques


def regrown_cliques(conflict: Array, seeds: Array, clock: Clock) -> list[list[int]]:
    """For each row of seeds, a maximal clique that takes those places first."""
    near, cliques = as_sets(conflict), []
    for seed in sorted(set(as_sets(seeds)) - {0}):
        clock.check()
        cliques.append(_grown(near, seed.bit_length() - 1, seed))
    return cliques


def overfull_cliques(conflict: Array, shares: Array, room: int, clock: Clock) -> list[list[int]]:
    """Maximal cliques whose shares add up to more than the room, grown from the largest shares."""
    rng, found = np.random.default_rng(0), set()
    for noise in (0, 0.4, 0.8):
        order = np.argsort((shares + 1e-9) * (1 - (noise + 1e-6) * rng.random(len(shares))))
        near = as_sets(among(conflict, order))
        for place in np.flatnonzero(shares[order] > 1e-6).tolist():
            clock.check()
            clique = order[_grown(near, place, 0)]
            if shares[clique].sum() > room + 0.01:
                found.add(tuple(sorted(clique.tolist())))
    return [list(clique) for clique in sorted(found)]


def _grown(near: list[int], place: int, favoured: int) -> list[int]:
    """A maximal clique around a place. It takes the favoured first, and the last of equals."""
    clique, common = [place], near[place] ^ (1 << place)
    while common:
        other = (common & favoured or common).bit_length() - 1
        clique.append(other)
        common &= near[other] ^ (1 << other)
    return clique


def independent_set(
    conflict: Array, count: int, steps: int, clock: Clock
) -> tuple[Array | None, bool]:
    """``count`` or more places without a conflict, or None; and whether the search ran to its end.

    Each step splits the open places into cliques, greedily. If n more sites are needed, one must
    lie outside the first n - 1 cliques, so only those places are tried.
    """
    order = np.argsort(-conflict.sum(axis=1), kind="stable")
    near = as_sets(among(conflict, order))
    alive = (1 << len(near)) - 1
    chosen: list[int] = []
    stack = [(alive, beyond_cliques(near, alive, count - 1))]
    while stack and steps > 0:
        alive, options = stack.pop()
        if not options:
            continue
        steps -= 1
        clock.check()
        place = (options & -options).bit_length() - 1
        chosen[len(stack) :] = [place]
        rest = alive & ~near[place]
        if len(chosen) == count:
            for place in members(rest):
                if rest >> place & 1:
                    chosen.append(place)
                    rest &= ~near[place]
            return order[chosen], True
        stack.append((alive ^ (1 << place), options ^ (1 << place)))
        stack.append((rest, beyond_cliques(near, rest, count - len(chosen) - 1)))
    return None, not stack


def beyond_cliques(near: list[int], alive: int, cliques: int) -> int:
    """The places that are left after taking out so many cliques."""
    for _ in range(cliques):
        common = alive
        while common:
            place = common.bit_length() - 1
            alive ^= 1 << place
            common &= near[place] & alive
    return alive
