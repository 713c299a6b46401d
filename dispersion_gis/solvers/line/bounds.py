"""Upper bounds that cost next to nothing."""

from __future__ import annotations

from .problem import Problem
from .windows import objective


def objective_bound(problem: Problem) -> int:
    """A further site never raises a cost, so the fixed and the free sites each bound the plan."""
    k, block, stride = problem.k, problem.block, problem.stride
    farthest = problem.loop // 2 if problem.loop else problem.span
    bound = min(problem.c * farthest, objective(problem, problem.positions[:0]))
    if k <= problem.c:
        return bound
    if problem.loop:  # the costs of all k windows add up to block × stride laps
        return min(bound, block * stride * problem.loop // k)
    # Block sums rise by the objective every ``stride`` ranks, from the first block to the last.
    rises, spare = divmod(k - block, stride)
    last = problem.positions[len(problem.positions) - spare - block :][:block]
    return min(bound, int(last.sum() - problem.positions[:block].sum()) // rises)


def gap_bound(problem: Problem, highest_objective: int) -> int:
    """Bound the smallest gap of the plans whose objective is at most the given one."""
    if problem.fixed_counted.any():  # the objective may be a required site's cost
        return problem.span // max(problem.k - 1, 1)
    gaps_in_a_cost = problem.c if len(problem.fixed) else problem.block * problem.stride
    return highest_objective // gaps_in_a_cost
