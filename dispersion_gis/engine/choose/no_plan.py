"""Say why no plan keeps the rules. The solvers know no units, so their errors are worded again."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ...solvers.errors import CoverageError, FloorError, InfeasibleError, SpacingError
from ...solvers.model.problem import Problem
from ..options import Options
from ..wording import counted, number


@contextmanager
def explaining_no_plan(problem: Problem, options: Options) -> Iterator[None]:
    """Run a search. If it proves that there is no plan, raise that in the user's units."""
    try:
        yield
    except SpacingError as error:
        raise _too_little_room(error, problem.k, options) from None
    except CoverageError as error:
        raise _too_few_sites(error, problem.k, options) from None
    except FloorError as error:
        raise _floor_too_high(error, problem.k, options) from None
    except InfeasibleError:
        raise _rules_conflict(problem, options) from None


def _too_little_room(error: SpacingError, k: int | None, options: Options) -> InfeasibleError:
    """Return the error for a minimum spacing at which too few sites fit."""
    spacing = options.measured_by.text(options.min_spacing)
    if error.is_most and not error.most:
        cause = f"No candidate is {spacing} from every existing site."
        return InfeasibleError(cause, "Lower [[min_spacing]].")

    sites = counted(error.most, "site")
    if error.is_most:
        sites = f"at most {sites}"
    verb = "fits" if error.most == 1 else "fit"
    room = f"At {spacing} apart {sites} {verb}"
    if k is None:
        return InfeasibleError(f"{room}, too few to have a spread.", "Lower [[min_spacing]].")
    cause = f"{room}, not {k}." if error.is_most else f"{room}, but {k} do not."
    return InfeasibleError(cause, "Lower [[k]] or [[min_spacing]].")


def _too_few_sites(error: CoverageError, k: int | None, options: Options) -> InfeasibleError:
    """Return the error for a k that is too small to close every gap."""
    spacing = options.measured_by.text(options.max_spacing or 0)
    certainty = "at least" if error.is_fewest else "perhaps as many as"
    return InfeasibleError(
        f"Closing every gap to [[max_spacing]] ({spacing}) takes {certainty} "
        f"{counted(error.fewest, 'new site')}, not {k}.",
        f"Raise [[k]] to {number(error.fewest)}, or leave it out.",
    )


def _floor_too_high(error: FloorError, k: int | None, options: Options) -> InfeasibleError:
    """Return the error for a ``min_cost`` that is more than the widest spread."""
    text = options.measured_by.text
    sites = f"with {counted(error.count, 'site')}"
    if k is None:
        sites = f"even {sites}"
    widest = text(error.reached)
    if not error.is_reached:
        widest = f"at most {widest}"
    return InfeasibleError(
        f"No plan was found with a spread of {text(float(options.min_cost or 0))}: {sites} the "
        f"widest possible is {widest}.",
        "Lower [[min_cost]].",
    )


def _rules_conflict(problem: Problem, options: Options) -> InfeasibleError:
    """Return the error that lists the rules, where no single one is known to be the cause."""
    names = ["min_spacing", *(rule.option for rule in problem.side_rules), "min_cost"]
    set_names = [name for name in names if name != "matrix" and getattr(options, name)]
    rules = [f"[[{name}]] ({options.setting_text(name)})" for name in set_names]
    if "matrix" in names:
        rules.append("the pairs that the matrix has")
    plan = f"No plan with {problem.k} sites" if problem.k else "No plan"
    return InfeasibleError(
        f"{plan} keeps to {' and '.join(rules) or 'the rules'}.",
        "Loosen that, or offer more candidates.",
    )
