"""Made-up places with a matrix of minutes, and the best plans for it by brute force."""

from itertools import combinations

import numpy as np
import pandas as pd

from .made_up import points

METRES_A_MINUTE = 500


class Town:
    """Candidates C0, C1 …, existing sites E0 … and demand D0 …, with minutes between all of them.

    The minutes differ by direction, and break the triangle inequality.
    """

    def __init__(self, seed=0, candidates=9, existing=2, demand=14):
        rng = np.random.default_rng(seed)
        counts = {"C": candidates, "E": existing, "D": demand}
        ids = [f"{letter}{row}" for letter, count in counts.items() for row in range(count)]
        xy = rng.uniform(0, 20_000, (len(ids), 2))
        amounts = rng.integers(100, 1000, len(ids))
        places = points(xy, id=ids, amount=amounts)
        self.candidates, self.existing, self.demand = (
            places[places["id"].str.startswith(letter)].reset_index(drop=True) for letter in counts
        )
        self.amounts = dict(zip(ids, amounts))

        straight = np.linalg.norm(xy[:, None] - xy, axis=2)
        minutes = straight / METRES_A_MINUTE * rng.uniform(1, 2.5, straight.shape)
        self.square = pd.DataFrame(minutes.round(2), index=ids, columns=ids)
        self.ids = list(self.candidates["id"])

    def long(self, origins=None, destinations=None):
        """Return the pairs as rows in a random order. By default, those among the candidates."""
        rows = [
            (origin, destination, self.square.at[origin, destination])
            for origin in (self.ids if origins is None else origins)
            for destination in (self.ids if destinations is None else destinations)
        ]
        table = pd.DataFrame(rows, columns=["from_id", "to_id", "minutes"])
        return table.sample(frac=1, random_state=1).reset_index(drop=True)

    def apart(self, one, other):
        """Return the seconds in the shorter direction, or NaN if neither is known."""
        return 60 * np.fmin(self.square.at[one, other], self.square.at[other, one])

    def spread(self, sites, c=1, existing=()):
        costs = []
        for site in sites:
            others = [other for other in (*sites, *existing) if other != site]
            costs.append(sum(sorted(self.apart(site, other) for other in others)[:c]))
        return min(costs)

    def plans(self, k):
        """Return every choice of k candidates whose pairs are all known."""
        return [
            sites
            for sites in combinations(self.ids, k)
            if not any(np.isnan(self.apart(*pair)) for pair in combinations(sites, 2))
        ]

    def widest(self, k, c=1, existing=()):
        return max(self.spread(sites, c, existing) for sites in self.plans(k))

    def served(self, sites, minutes, existing=()):
        """Return the demand that reaches one of the sites in time, and no existing site."""
        total = 0
        for point in self.demand["id"]:
            reached = {site for site in self.square if self.square.at[point, site] <= minutes}
            if reached.intersection(sites) and not reached.intersection(existing):
                total += self.amounts[point]
        return total
