"""All notes and warnings of a plan: what was left out, and each reason to check the result."""

from __future__ import annotations

from ...solvers import Solution
from ...solvers.messages import Message
from ..choose.replacements import MOST_SITES, is_too_large
from ..choose.result import CorridorPlan, Result
from ..choose.worth import is_beyond_proof
from .doubt_warnings import doubt_warnings
from .proof import room_to_improve
from .site_warnings import site_warnings
from .straight_lines import straight_line_warnings
from .value_warnings import value_warnings


def messages_of(result: Result) -> list[Message]:
    """Return the messages in the order of the steps: reading, assembling, locating, choosing."""
    messages = list(result.notes)
    messages += result.eligibility.messages()
    messages += _failed_corridors(result)
    for part in result.parts:
        about_part = doubt_warnings(result, part)
        about_part += _unproven(result, part) + site_warnings(result, part)
        messages += [part.corridor.about(message) for message in about_part]
    messages += value_warnings(result)
    messages += _limits(result)
    messages += straight_line_warnings(result)
    return messages


def _failed_corridors(result: Result) -> list[Message]:
    """Return a warning for each corridor that has no plan."""
    messages = []
    for corridor, answer in zip(result.survey.corridors, result.answers):
        if not isinstance(answer, Solution):
            error = answer.message
            warning = Message.warning("no_plan", f"no plan. {error.cause}", error.remedy)
            messages.append(corridor.about(warning))
    return messages


def _unproven(result: Result, part: CorridorPlan) -> list[Message]:
    """Return a message if the search on this corridor has left something unproven."""
    solution = part.solution
    if result.evaluated:
        return []
    if solution.optimal:
        if solution.ties_settled or solution.method != "auto":
            return []
        aim = "spread" if solution.total_value is None else "total"
        cause = f"The {aim} is proven best, but an equally good plan may have wider gaps."
        return [Message.note("ties_not_settled", cause)]

    if part.eligible.has_value and is_beyond_proof(part.eligible, solution.indices):
        cause = (
            "The plan is not proven best: some values are so large that the small ones are lost "
            "in the total."
        )
        remedy = "Check the largest values. To insist on a site, force it in."
        return [Message.warning("values_too_unequal", cause, remedy)]

    cause = f"The plan is not proven best: {room_to_improve(solution, result.options)}."
    return [Message.warning("not_proven", cause, "A higher [[time_limit]] may narrow that.")]


def _limits(result: Result) -> list[Message]:
    """Return notes on what this kind of plan does not do."""
    messages = []
    if result.options.replacements and any(is_too_large(part) for part in result.parts):
        cause = f"No replacements are listed for more than {MOST_SITES} sites here."
        messages.append(Message.note("no_replacements", cause))
    if result.survey.has_corridors:
        cause = (
            "Each corridor is planned on its own. Sites on different corridors do not count as "
            "neighbours, and need keep no distance from each other."
        )
        messages.append(Message.note("corridors_are_separate", cause))
    return messages
