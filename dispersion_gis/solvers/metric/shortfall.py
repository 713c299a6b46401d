"""What to say when there is no plan."""

from __future__ import annotations

from ..errors import InfeasibleError, OutOfTimeError, SpacingError
from .request import Rules


class UnderFloorError(InfeasibleError):
    """No plan keeps the floor. The entry point goes on to find what can be kept."""


def no_room(rules: Rules, most: int, *, is_most: bool) -> InfeasibleError:
    if rules.floor:
        return UnderFloorError()
    fit = f"at most {most} fit" if is_most else f"{most} fit"
    error = SpacingError(
        f"There is no room for {rules.fewest} new sites {rules.spacing:g} apart: {fit}. Lower k or "
        "min_spacing."
    )
    error.most, error.is_most = most, is_most
    return error


def out_of_time(rules: Rules, most: int) -> OutOfTimeError:
    limits = {"min_spacing": rules.spacing, "min_cost": rules.floor}
    names = [name for name, limit in limits.items() if limit]
    lower = " or ".join(["k"] * (rules.fewest == rules.most > 1) + names)
    return OutOfTimeError(
        f"Time ran out before a plan of {rules.fewest} new site{'s' * (rules.fewest > 1)} that "
        f"keeps {' and '.join(names)} was found or ruled out; {most} "
        f"{'is' if most == 1 else 'are'} known to fit. Raise time_limit, or lower {lower}."
    )
