"""The most valuable plan by brute force from the definitions. It knows nothing of paths."""

import math
import random
from dataclasses import dataclass
from itertools import combinations

from dispersion_gis.solvers import Demand

from .oracle import Case


@dataclass
class ValuedCase(Case):
    """A case that may also have a value or demand, a least cost and a maximum spacing."""

    value: list = None
    demand: Demand = None
    min_cost: float = 0
    max_spacing: float = None
    extent: tuple = None

    def options(self):
        names = ("value", "demand", "min_cost", "max_spacing", "extent")
        return super().options() | {name: getattr(self, name) for name in names}

    def near(self, point, sites, reach):
        """Return whether any of these positions is within reach of the point."""
        return any(self.distance(point, site) <= reach for site in sites)

    def terms(self, chosen):
        """Return the values of a plan's sites, or the weights of the demand that they add."""
        if self.demand is None:
            return [self.value[index] for index in chosen] if self.value else []
        sites = [self.positions[index] for index in chosen]
        weights = []
        for point, reach, weight in zip(*self.demand):
            if self.near(point, sites, reach) and not self.near(point, self.existing, reach):
                weights.append(weight)
        return weights

    def total(self, chosen):
        return sum(self.terms(chosen))

    def points(self):
        """Return a point at every quarter unit of the stretch where ``max_spacing`` holds.

        All data are whole numbers, so any unserved stretch holds one of these points.
        """
        start, end = self.extent or (min(self.positions), max(self.positions))
        if self.loop_length:
            start = 0
            end = self.loop_length
        return [quarter / 4 for quarter in range(4 * start, 4 * end + 1)]

    def servers(self):
        """Return for each point that needs a new site the set of candidates that would serve it."""
        if self.max_spacing is None:
            return set()
        reach = self.max_spacing / 2
        groups = set()
        for point in self.points():
            distances = [self.distance(point, position) for position in self.positions]
            group = [index for index, distance in enumerate(distances) if distance <= reach]
            if group and not self.near(point, self.existing, reach):
                groups.add(frozenset(group))
        return groups

    def objective(self, chosen):
        """Return the smallest cost; infinite if there are no costs."""
        if len(chosen) + len(self.existing) <= self.c:
            return math.inf
        return min(self.costs(chosen), default=math.inf)

    def allows(self, chosen, servers):
        """Return whether a plan keeps every rule but the count. See :meth:`servers`."""
        return (
            set(self.require) <= set(chosen)
            and all(group.intersection(chosen) for group in servers)
            and all(row[0] >= self.min_spacing for row in self.distances(chosen) if row)
            and self.objective(chosen) >= self.min_cost
        )

    def plans(self, counts):
        """Return every plan that keeps the rules and has one of these numbers of sites."""
        servers = self.servers()
        allowed = []
        for count in counts:
            for plan in combinations(range(len(self.positions)), count):
                if self.allows(plan, servers):
                    allowed.append(plan)
        return allowed

    def fewest(self):
        """Return the fewest sites that keep the rules, or None if no plan does."""
        for k in range(len(self.positions) + 1):
            if self.plans([k]):
                return k
        return None

    def counts(self):
        """Return the numbers of sites that an answer may have."""
        if self.k is not None:
            return [self.k]
        if self.max_spacing is None:
            fewest_with_costs = max(1, self.c + 1 - len(self.existing))
            return range(fewest_with_costs, len(self.positions) + 1)
        fewest = self.fewest()
        return [] if fewest is None else [fewest]

    def optimum(self):
        """Return the best total, and the best objective with it; None if there is no plan."""
        merits = [(self.total(plan), self.objective(plan)) for plan in self.plans(self.counts())]
        return max(merits, default=None)


def random_valued_case(seed, c, aim, *, loop, covering, counted, most=9):
    """Return a small case whose ``aim`` is "value", "demand" or "spread".

    With ``covering`` it has a maximum spacing, and with ``counted`` a k. Its ``min_cost`` is often
    exactly the objective of some plan, or just above the best.
    """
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
