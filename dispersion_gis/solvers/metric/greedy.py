"""A first plan and first bounds, from one row of distances for each site.

Take the candidate farthest from all sites so far, again and again. After j of them, let every
candidate be within r of one, or of one of e existing sites. Two sites that share such a centre are
at most 2r apart. So with more than c·j + (c - 1)·e new sites, one has c neighbours within 2r, and
a cost of at most 2·r·c. This needs the triangle inequality, and proves nothing of a bare matrix.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..clock import Clock
from .request import Request, Rules


class Traversal:
    """Sites taken one by one. ``radii[j]`` is the r above, after j free sites."""

    def __init__(self, request: Request, eligible: Array, rules: Rules) -> None:
        self._request, self._eligible, self._rules = request, eligible, rules
        self._places = request.places[eligible]
        fixed = np.append(request.places[request.required], request.existing)
        self.from_fixed = self._away = request.metric.closest(self._places, fixed, 1)[1][:, 0]
        self._gap = max(rules.spacing, rules.floor / request.c)  # keeps every floor
        self._taken: list[int] = []
        self._fitting = 0
        self.radii = [float(self._away.max(initial=0))]

    def spread(self, clock: Clock) -> None:
        """Take the farthest. Without a k, go on to half the gap, which bounds the count."""
        rules = self._rules
        while len(self._taken) < min(rules.most - len(self._request.required), len(self._places)):
            if self._most_at(rules) < math.inf:
                return
            clock.check()
            self._take(int(self._away.argmax()), self.radii[-1])

    def collect(self, clock: Clock) -> None:
        """Take the most valuable that fits."""
        value, required = self._request.value[self._eligible], len(self._request.required)
        while required + len(self._taken) < self._rules.most and self.radii[-1] >= self._gap:
            best = int(np.where(self._away >= self._gap, value, -np.inf).argmax())
            enough = required + len(self._taken) >= self._rules.fewest
            if self._away[best] < 0 or (enough and value[best] <= 0):
                return
            clock.check()
            self._take(best, self._gap)

    def _take(self, at: int, limit: float) -> None:
        self._fitting += bool(self._away[at] >= self._gap)
        self._taken.append(at)
        row = self._request.metric.between(self._places[[at]], self._places, limit)[0]
        self._away = np.minimum(self._away, row)
        self._away[at] = -1
        self.radii.append(max(0, float(self._away.max())))

    def sites(self) -> Array:
        """Those that fit. If they are too few, others are added at random, and may not."""
        taken = np.array(self._taken[: self._fitting], dtype=np.intp)
        missing = self._rules.fewest - len(self._request.required) - len(taken)
        if missing > 0 and not self._gap:
            spare = np.random.default_rng(0).permutation(np.flatnonzero(self._away >= 0))
            taken = np.append(taken, spare[:missing])
        return self._eligible[taken]

    def _room(self, taken: int, each: int) -> int:
        request = self._request
        return each * (len(request.required) + taken) + (each - 1) * len(request.existing)

    def _most_at(self, rules: Rules) -> float:
        apart, c = 2 * self.radii[-1] * self._request.metric.stretch, self._request.c
        if apart < rules.spacing:
            return self._room(len(self._taken), 1)
        return self._room(len(self._taken), c) if apart * c < rules.floor else math.inf

    def count_bound(self) -> int:
        everyone = len(self._request.required) + len(self._places)
        return int(min(everyone, self._most_at(self._rules)))

    def objective_bound(self, count: int) -> float:
        """No plan of so many sites has a higher objective."""
        c, stretch = self._request.c, self._request.metric.stretch
        radii = [r for taken, r in enumerate(self.radii) if self._room(taken, c) < count]
        return 2 * c * stretch * radii[-1] if radii and stretch < math.inf else math.inf
