"""Brute force from the definition of the problem. It knows nothing of windows."""

import random
from dataclasses import dataclass, field
from itertools import combinations


@dataclass
class Case:
    """A small problem on a line. A plan, called ``chosen``, is a list of indices of positions."""

    positions: list
    k: int
    c: int
    min_spacing: float = 0
    existing: list = field(default_factory=list)
    loop_length: float = None
    require: list = field(default_factory=list)

    def options(self):
        """Return the keywords for the public solvers."""
        names = ("min_spacing", "existing", "loop_length", "require")
        return {name: getattr(self, name) for name in names}

    def distance(self, a, b):
        direct = abs(a - b)
        if self.loop_length:
            return min(direct, self.loop_length - direct)
        return direct

    def distances(self, chosen):
        """Return for each chosen site the sorted distances to all the other sites."""
        sites = [self.positions[index] for index in chosen] + list(self.existing)
        rows = []
        for rank in range(len(chosen)):
            others = sites[:rank] + sites[rank + 1 :]
            rows.append(sorted(self.distance(sites[rank], other) for other in others))
        return rows

    def costs(self, chosen):
        return [sum(row[: self.c]) for row in self.distances(chosen)]

    def score(self, chosen):
        """Return the objective and the smallest gap."""
        rows = self.distances(chosen)
        objective = min(sum(row[: self.c]) for row in rows)
        smallest_gap = min(row[0] for row in rows)
        return objective, smallest_gap

    def merit(self, chosen):
        """Return the score, and then the smallest gap of a site that was not required."""
        rows = self.distances(chosen)
        free_gaps = [row[0] for index, row in zip(chosen, rows) if index not in self.require]
        return *self.score(chosen), min(free_gaps, default=0)

    def best(self, k=None):
        """Return the best merit of k sites, or None if no plan keeps the spacing."""
        if k is None:
            k = self.k
        free = [index for index in range(len(self.positions)) if index not in self.require]
        allowed = []
        for plan in combinations(free, k - len(self.require)):
            objective, smallest_gap, free_gap = self.merit([*plan, *self.require])
            if smallest_gap >= self.min_spacing:
                allowed.append((objective, smallest_gap, free_gap))
        return max(allowed, default=None)

    def most(self, min_cost):
        """Return the most sites whose costs all reach ``min_cost``; 0 if no plan does."""
        fewest = max(1, len(self.require), self.c + 1 - len(self.existing))
        for k in reversed(range(fewest, len(self.positions) + 1)):
            best = self.best(k)
            if best is not None and best[0] >= min_cost:
                return k
        return 0


def random_case(seed, c, *, spacing=False, existing=False, loop=False, require=False, most=10):
    """Return a case of at most ``most`` whole-number positions, with the rules that are asked for.

    Short lines and few towns are common, so that positions repeat and plans tie.
    """
    rng = random.Random(f"{seed} {c} {spacing} {existing} {loop} {require}")
    length = rng.choice([8, 30, 100, 10_000])
    town_count = rng.choice([3, 50])
    towns = [rng.randint(0, length) for _ in range(town_count)]

    def places(count):
        beside_towns = [rng.choice(towns) + rng.randint(0, 1 + length // 20) for _ in range(count)]
        return [min(length, place) for place in beside_towns]

    existing_sites = places(rng.randint(1, 4)) if existing else []
    fewest = max(1, c + 1 - len(existing_sites))
    positions = places(rng.randint(fewest, most))
    any_k = rng.randint(fewest, len(positions))
    k = rng.choice([fewest, len(positions), any_k, any_k, any_k, any_k])

    case = Case(positions, k, c, existing=existing_sites)
    if spacing:
        site_count = k + len(existing_sites)
        case.min_spacing = rng.randint(1, 1 + length // (3 * site_count))
    if loop:
        case.loop_length = length
    if require:
        case.require = rng.sample(range(len(positions)), rng.randint(1, min(k, 3)))
    return case
