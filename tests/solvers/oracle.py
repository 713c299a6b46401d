"""Brute force from the definition of the problem. It knows nothing of windows."""

import random
from dataclasses import dataclass, field
from itertools import combinations


@dataclass
class Case:
    positions: list
    k: int
    c: int
    min_spacing: float = 0
    existing: list = field(default_factory=list)
    loop_length: float = None
    require: list = field(default_factory=list)

    def options(self):
        names = ("min_spacing", "existing", "loop_length", "require")
        return {name: getattr(self, name) for name in names}

    def distance(self, a, b):
        direct = abs(a - b)
        return min(direct, self.loop_length - direct) if self.loop_length else direct

    def distances(self, chosen):
        """For each chosen index, the sorted distances to all the other sites."""
        sites = [self.positions[index] for index in chosen] + list(self.existing)
        return [
            sorted(self.distance(sites[one], other) for at, other in enumerate(sites) if at != one)
            for one in range(len(chosen))
        ]

    def costs(self, chosen):
        return [sum(row[: self.c]) for row in self.distances(chosen)]

    def score(self, chosen):
        """The objective and the smallest gap."""
        rows = self.distances(chosen)
        return min(sum(row[: self.c]) for row in rows), min(row[0] for row in rows)

    def merit(self, chosen):
        """The score, and then the smallest gap of a site that was not required."""
        rows = self.distances(chosen)
        free = [row[0] for index, row in zip(chosen, rows) if index not in self.require]
        return *self.score(chosen), min(free, default=0)

    def best(self, k=None):
        """The best merit, or None if no plan keeps the spacing."""
        k = self.k if k is None else k
        free = [index for index in range(len(self.positions)) if index not in self.require]
        plans = combinations(free, k - len(self.require))
        scores = (self.merit([*plan, *self.require]) for plan in plans)
        return max((score for score in scores if score[1] >= self.min_spacing), default=None)

    def most(self, min_cost):
        least = max(1, len(self.require), self.c + 1 - len(self.existing))
        for k in range(len(self.positions), least - 1, -1):
            best = self.best(k)
            if best is not None and best[0] >= min_cost:
                return k
        return 0


def random_case(seed, c, *, spacing=False, existing=False, loop=False, require=False, most=10):
    rng = random.Random(f"{seed} {c} {spacing} {existing} {loop} {require}")
    length = rng.choice([8, 30, 100, 10_000])
    towns = [rng.randint(0, length) for _ in range(rng.choice([3, 50]))]

    def place():
        return min(length, rng.choice(towns) + rng.randint(0, 1 + length // 20))

    old = [place() for _ in range(rng.randint(1, 4) if existing else 0)]
    least = max(1, c + 1 - len(old))
    positions = [place() for _ in range(rng.randint(least, most))]
    k = rng.choice([least, len(positions), *[rng.randint(least, len(positions))] * 4])
    return Case(
        positions,
        k,
        c,
        min_spacing=rng.randint(1, 1 + length // (3 * (k + len(old)))) if spacing else 0,
        existing=old,
        loop_length=length if loop else None,
        require=rng.sample(range(len(positions)), rng.randint(1, min(k, 3))) if require else [],
    )
