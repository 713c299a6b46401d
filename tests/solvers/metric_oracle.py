"""Dispersion in a metric by brute force from the definitions, and small random cases for it."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dispersion_gis.solvers import Demand
from dispersion_gis.solvers.dispatch import solve_problem
from dispersion_gis.solvers.metric import GraphMetric, MatrixMetric, PointMetric
from dispersion_gis.solvers.model.goals import ServedDemand, Spread, TotalValue
from dispersion_gis.solvers.model.problem import Problem
from dispersion_gis.solvers.model.settings import Settings
from dispersion_gis.solvers.model.spaces import MetricSpace
from dispersion_gis.solvers.rules import Count, MinCost, MinSpacing, Required

KINDS = ("graph", "points", "matrix")


def problem_in(
    metric,
    candidates,
    k,
    c=1,
    *,
    existing=(),
    require=(),
    min_spacing=0,
    min_cost=0,
    value=None,
    demand=None,
    preference=None,
):
    """Return the Problem that the arguments of a case describe."""
    space = MetricSpace(metric, candidates, existing)
    rules = [Required(space, require), MinSpacing(min_spacing), MinCost(min_cost)]
    if k is not None:
        rules.append(Count(k))
    goal = Spread()
    if value is not None:
        goal = TotalValue(space, value)
    if demand is not None:
        goal = ServedDemand(space, demand)
    return Problem(space, c, goal, tuple(rules), preference)


def choose(*arguments, time_limit=30, known=(), progress=None, cancelled=None, **named):
    """Solve and audit the Problem of ``problem_in``."""
    settings = Settings(time_limit, known=tuple(known), progress=progress, cancelled=cancelled)
    return solve_problem(problem_in(*arguments, **named), settings)


def random_space(kind, size, random):
    """A metric, and its distances worked out without it. Ties and repeats are common."""
    if kind == "points":
        points = random.integers(0, random.choice([5, 100]), (size, 2))
        return PointMetric(points), np.array([[math.dist(a, b) for b in points] for a in points])
    if kind == "matrix":
        upper = np.triu(random.integers(0, random.choice([4, 30]), (size, size)) ** 2, 1)
        return MatrixMetric(upper + upper.T), (upper + upper.T).astype(float)
    nodes = size + 3
    lengths = np.zeros((nodes, nodes))
    extra = random.integers(0, nodes, (nodes // 2, 2)).tolist()
    for a, b in [(node, random.integers(node)) for node in range(1, nodes)] + extra:
        lengths[a, b] = lengths[b, a] = random.integers(1, 40) / 4 * (a != b)
    paths = np.where(lengths > 0, lengths, np.inf)
    np.fill_diagonal(paths, 0)
    for via in range(nodes):
        paths = np.minimum(paths, paths[:, [via]] + paths[via])
    at = random.integers(0, nodes, size)
    return GraphMetric(sparse.csr_matrix(lengths), at), paths[np.ix_(at, at)]


def random_case(seed, kind, c, aim, most=9):
    """The metric, its distances, and arguments for ``choose``."""
    random = np.random.default_rng([seed, c, len(kind), len(aim)])
    count = int(random.integers(c + 2, most + 1))
    metric, distances = random_space(kind, count + 3, random)
    typical = float(np.median(distances))
    existing = random.integers(0, count + 3, random.choice([0, 0, 1, 3]))
    k = int(random.integers(max(1, c + 1 - len(existing)), count + 1))
    arguments = {
        "candidates": random.choice(count + 3, count, replace=random.random() < 0.2),
        "k": None if aim == "count" or (aim != "spread" and random.random() < 0.4) else k,
        "c": c,
        "existing": existing,
        "require": random.choice(count, min(k, random.choice([0, 0, 1, 2])), replace=False),
        "min_spacing": random.choice([0, 0, 0.25, 0.5]) * typical,
        "min_cost": random.choice([0, 0.25, 0.5, 0.75]) * typical * c * (aim != "spread"),
        "preference": random.integers(0, 3, count),
    }
    if aim == "value":
        arguments["value"] = random.integers(-2, 5, count) * random.choice([1, 0.1, 1e7])
    if aim == "demand":
        reach = random.random(8) * typical
        arguments["demand"] = Demand(
            random.integers(0, count + 3, 8), reach, random.integers(0, 4, 8)
        )
    return metric, distances, arguments


class Score(NamedTuple):
    total: float
    objective: float
    gap: float
    free_objective: float
    costs: list


def score(distances, plan, candidates, c, existing=(), require=(), value=None, demand=None, **_):
    places = [candidates[at] for at in plan]
    near = [
        sorted(distances[place, other] for other in [*places[:at], *places[at + 1 :], *existing])
        for at, place in enumerate(places)
    ]
    costs = [sum(row[:c]) for row in near]
    total = len(plan) if value is None else sum(value[at] for at in plan)
    if demand is not None:
        total = sum(
            weight
            for point, reach, weight in zip(*demand)
            if any(distances[point, site] <= reach for site in places)
            and not any(distances[point, site] <= reach for site in existing)
        )
    free = min((cost for at, cost in zip(plan, costs) if at not in require), default=math.inf)
    return Score(round(total, 6), min(costs), min(row[0] for row in near), free, costs)


def feasible_plans(distances, arguments):
    """Every plan that keeps the rules, with its score."""
    count, k = len(arguments["candidates"]), arguments["k"]
    fewest = max(1, arguments["c"] + 1 - len(arguments.get("existing", ())))
    plans = {}
    for size in range(fewest, count + 1) if k is None else [k]:
        for plan in itertools.combinations(range(count), size):
            if set(arguments.get("require", ())) <= set(plan):
                scored = score(distances, plan, **arguments)
                spaced = scored.gap >= arguments.get("min_spacing", 0)
                if spaced and scored.objective >= arguments.get("min_cost", 0):
                    plans[plan] = scored
    return plans


def widest_by_cliques(distances, k):
    """The best objective for c = 1, by listing the sets of places that are all far enough apart."""

    def fits(places, count, apart):
        return not count or any(
            fits([other for other in places[at + 1 :] if apart[place][other]], count - 1, apart)
            for at, place in enumerate(places[: max(0, len(places) - count + 1)])
        )

    levels = np.unique(distances)
    low, high = 0, len(levels)
    while high - low > 1:
        middle = (low + high) // 2
        fit = fits(range(len(distances)), k, (distances >= levels[middle]).tolist())
        low, high = (middle, high) if fit else (low, middle)
    return levels[low]
