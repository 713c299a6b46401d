"""Say why a search has no plan. Only a proof may be reported as an InfeasibleError."""

from __future__ import annotations

from ..errors import (
    CancelledError,
    DispersionError,
    FloorError,
    InfeasibleError,
    OutOfTimeError,
    SpacingError,
)
from ..model.problem import Problem
from .search import MetricSearch

SECONDS_TO_EXPLAIN = 3.0  # the longest search for what would be possible instead


def no_plan_error(problem: Problem, search: MetricSearch) -> DispersionError:
    """Return the error for a search that found no plan, with what is possible instead, if known."""
    if not search.is_impossible:
        return _unfinished_error(problem, search)
    if search.required_plan.gap < search.targets.spacing:
        return InfeasibleError(
            "A required site is closer than [[min_spacing]] to another required or existing site.",
            "Lower [[min_spacing]], or do not require that site.",
        )

    # Under a side rule, more sites may be possible where fewer are not. So the fewest sites show
    # what floor can be kept only if there is no such rule, or no other count.
    has_one_count_to_try = problem.k is not None or not problem.side_rules
    if search.targets.floor > 0 and has_one_count_to_try:
        return _floor_error(problem, search)
    return _spacing_or_rules_error(problem, search)


def _floor_error(problem: Problem, search: MetricSearch) -> InfeasibleError:
    """Search again without the floor, and return an error with a bound on what can be reached.

    If there is no plan even then, the error is about the other rules.
    """
    clock = search.clock.for_side_search(min(search.clock.seconds_left(), SECONDS_TO_EXPLAIN))
    count = search.targets.fewest
    targets = search.targets.with_count(count).with_floor(0)
    widest = MetricSearch(search.instance.with_equal_values(0), targets, clock)
    if widest.find_plan([]):
        widest.maximise_objective()
    elif widest.is_impossible:
        return _spacing_or_rules_error(problem, widest)
    _, bound = widest.standing()
    return FloorError.at(min(problem.min_cost, bound), count)


def _spacing_or_rules_error(problem: Problem, search: MetricSearch) -> InfeasibleError:
    """Return the error for a proof that the spacing or a side rule allows no plan."""
    if problem.side_rules:
        plan = "No plan" if problem.k is None else f"No plan with [[k]] = {problem.k}"
        return InfeasibleError(
            f"{plan} keeps {' and '.join(_limiting_options(problem))}.",
            "Loosen a rule, or offer more candidates.",
        )

    most = len(search.incumbent.sites)
    is_most = most == search.count_bound
    how_many = f"at most {most}" if is_most else str(most)
    error = SpacingError(
        f"There is no room for {search.targets.fewest} new sites {problem.min_spacing:g} apart: "
        f"{how_many} fit.",
        "Lower [[k]] or [[min_spacing]].",
    )
    error.most = most
    error.is_most = is_most
    return error


def _unfinished_error(problem: Problem, search: MetricSearch) -> DispersionError:
    """Return the error for a search that stopped with neither a plan nor a proof."""
    if search.clock.was_cancelled:
        return CancelledError("Cancelled before any plan was found.")
    options = _limiting_options(problem)
    rules = " and ".join(options)
    if problem.side_rules:
        return OutOfTimeError(
            f"Time ran out before a plan that keeps {rules} was found or ruled out.",
            "Raise [[time_limit]], or loosen a rule.",
        )

    count = search.targets.fewest
    sites = "1 new site" if count == 1 else f"{count} new sites"
    known = len(search.incumbent.sites)
    verb = "is" if known == 1 else "are"
    if problem.k is not None and problem.k > 1:
        options.insert(0, "[[k]]")
    return OutOfTimeError(
        f"Time ran out before a plan of {sites} that keeps {rules} was found or ruled out; "
        f"{known} {verb} known to fit.",
        f"Raise [[time_limit]], or lower {' or '.join(options)}.",
    )


def _limiting_options(problem: Problem) -> list[str]:
    """Return the marked names of the options that can stand in the way of a plan, apart from k."""
    names = [rule.option for rule in problem.side_rules]
    if problem.min_spacing:
        names.append("min_spacing")
    if problem.min_cost:
        names.append("min_cost")
    return [f"[[{name}]]" for name in names]
