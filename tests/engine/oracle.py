"""Plans with a value by brute force, from the definitions and a table of distances."""

import math
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

SLACK = 1e-6


@dataclass
class World:
    """Places 0..n-1 are the candidates. ``apart`` has them, then existing sites, then demand."""

    apart: np.ndarray
    n: int
    c: int
    existing: int = 0
    min_spacing: float = 0
    require: list = field(default_factory=list)
    exclude: list = field(default_factory=list)
    value: list = None
    weights: list = None
    reach: list = None  # of each demand point
    must_serve: list = field(default_factory=list)  # sets of places, of which a plan needs one each

    @property
    def old(self):
        return list(range(self.n, self.n + self.existing))

    def nearest(self, plan):
        return [sorted(self.apart[a, b] for b in [*plan, *self.old] if b != a) for a in plan]

    def objective(self, plan):
        if not plan or len(plan) + self.existing <= self.c:
            return math.inf
        return min(sum(row[: self.c]) for row in self.nearest(plan))

    def serves(self, sites):
        rows = self.apart[self.n + self.existing :][:, list(sites)]
        return (rows <= np.array(self.reach)[:, None] + SLACK).any(axis=1)

    def total(self, plan):
        if self.weights is None:
            return sum(self.value[one] for one in plan) if self.value else 0
        return float(np.dot(self.weights, self.serves(plan) & ~self.serves(self.old)))

    def keeps_rules(self, plan, floor=0):
        return (
            set(self.require) <= set(plan)
            and not set(self.exclude) & set(plan)
            and all(row[0] >= self.min_spacing - SLACK for row in self.nearest(plan) if row)
            and all(some & {*plan, *self.old} for some in self.must_serve)
            and self.objective(plan) >= floor - SLACK
        )

    def plans(self, k, floor=0):
        return [one for one in combinations(range(self.n), k) if self.keeps_rules(one, floor)]

    def merit(self, plan):
        return round(self.total(plan), 6), round(self.objective(plan), 4)

    def floor(self, k, share):
        widest = max(map(self.objective, self.plans(k)), default=0)
        return share * widest if widest < math.inf else 0

    def best(self, k, floor):
        """The best total, and the best objective with it; None without a plan."""
        if k is not None:
            plans = self.plans(k, floor)
        elif self.must_serve:
            plans = next(filter(None, (self.plans(k, floor) for k in range(self.n + 1))), [])
        else:
            counts = range(max(1, self.c + 1 - self.existing), self.n + 1)
            plans = [plan for k in counts for plan in self.plans(k, floor)]
        return max(map(self.merit, plans), default=None)

    def frontier(self, k):
        """From the widest plan to the richest: objective and total."""
        kept = []
        for objective, total in sorted({self.merit(p)[::-1] for p in self.plans(k)}, reverse=True):
            if not kept or total > kept[-1][1]:
                kept.append((objective, total))
        return kept
