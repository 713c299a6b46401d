"""The most valuable plan by brute force from the definitions. It knows nothing of paths."""

import math
import random
from dataclasses import dataclass
from itertools import combinations

from dispersion_gis.solvers import Demand

from .oracle import Case


@dataclass
class ValuedCase(Case):
    value: list = None
    demand: Demand = None
    min_cost: float = 0
    max_spacing: float = None
    extent: tuple = None

    def options(self):
        names = ("value", "demand", "min_cost", "max_spacing", "extent")
        return super().options() | {name: getattr(self, name) for name in names}

    def near(self, point, sites, reach):
        return any(self.distance(point, site) <= reach for site in sites)

    def total(self, chosen):
        if self.demand is None:
            return sum(self.value[index] for index in chosen) if self.value else 0
        sites = [self.positions[index] for index in chosen]
        return sum(
            weight
            for point, reach, weight in zip(*self.demand)
            if self.near(point, sites, reach) and not self.near(point, self.existing, reach)
        )

    def points(self):
        """All data are whole numbers, so whatever is unserved holds one of these points."""
        start, end = self.extent or (min(self.positions), max(self.positions))
        start, end = (0, self.loop_length) if self.loop_length else (start, end)
        return [quarter / 4 for quarter in range(4 * start, 4 * end + 1)]

    def servers(self):
        """For each point that needs a new site, the candidates that would serve it."""
        if self.max_spacing is None:
            return set()
        half = self.max_spacing / 2
        return {
            frozenset(i for i, at in enumerate(self.positions) if self.near(point, [at], half))
            for point in self.points()
            if not self.near(point, self.existing, half)
        } - {frozenset()}

    def objective(self, chosen):
        """Infinite where there are no costs."""
        if len(chosen) + len(self.existing) <= self.c:
            return math.inf
        return min(self.costs(chosen), default=math.inf)

    def allows(self, chosen, servers):
        return (
            set(self.require) <= set(chosen)
            and all(group.intersection(chosen) for group in servers)
            and all(row[0] >= self.min_spacing for row in self.distances(chosen) if row)
            and self.objective(chosen) >= self.min_cost
        )

    def plans(self, counts):
        servers, indices = self.servers(), range(len(self.positions))
        every = (plan for count in counts for plan in combinations(indices, count))
        return [plan for plan in every if self.allows(plan, servers)]

    def fewest(self):
        return next((k for k in range(len(self.positions) + 1) if self.plans([k])), None)

    def counts(self):
        if self.k is not None:
            return [self.k]
        if self.max_spacing is None:
            return range(max(1, self.c + 1 - len(self.existing)), len(self.positions) + 1)
        return [count for count in [self.fewest()] if count is not None]

    def optimum(self):
        """The best total and then objective; None if there is no plan."""
        merits = ((self.total(plan), self.objective(plan)) for plan in self.plans(self.counts()))
        return max(merits, default=None)


def random_valued_case(seed, c, aim, *, loop, covering, counted, most=9):
    rng = random.Random(f"{seed} {c} {aim} {loop} {covering} {counted}")
    length = rng.choice([8, 30, 60])

    def some(count, low, high):
        return [rng.randint(low, high) for _ in range(count)]

    size = rng.randint(c + 1, most)
    k = rng.randint(1, min(size, c + 3))
    case = ValuedCase(some(size, 0, length), k, c, loop_length=length if loop else None)
    case.existing = some(rng.choice([0, 0, 1, 2, 4]), 0, length)
    case.require = rng.sample(range(size), min(k, rng.choice([0, 0, 0, 1, 2])))
    case.min_spacing = rng.choice([0, 0, rng.randint(1, 1 + length // 10)])
    if aim == "value":
        case.value = some(size, *rng.choice([(0, 1), (-3, 3), (1, 100), (-9, -1)]))
    if aim == "demand":
        reach = some(8, -1, rng.choice([length // 8, length // 3, length]))
        case.demand = Demand(some(8, 0, length), reach, some(8, 0, rng.choice([1, 20])))
    if covering:
        case.max_spacing = rng.randint(1 + length // 8, rng.choice([length // 2, 2 * length]))
        case.extent = rng.choice([None, (0, length), tuple(sorted(some(2, -5, length + 5)))])
    reached = [case.objective(plan) for plan in case.plans([k])]
    floors = [floor for floor in reached if floor < math.inf] or [rng.randint(0, length)]
    case.min_cost = rng.choice([0, max(floors), max(floors) + 1, *rng.choices(floors, k=4)])
    case.k = k if counted else None
    return case
