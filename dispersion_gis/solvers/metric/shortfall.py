"""What to say when there is no plan."""

from __future__ import annotations

from ..errors import DispersionError, InfeasibleError
from .request import Rules


class NoRoomError(InfeasibleError):
    """It is proven that too few sites fit. ``most`` are known to, and more may."""

    most = 0


class OutOfTimeError(DispersionError):
    """Time ran out with no plan, and no proof that there is none. ``most`` are known to fit."""

    most = 0


def no_plan(rules: Rules, most: int, *, proven: bool) -> DispersionError:
    limits = {"min_spacing": rules.spacing, "min_cost": rules.floor}
    names = [name for name, limit in limits.items() if limit]
    kept = " and ".join(f"{name} = {limits[name]:g}" for name in names)
    plan = f"plan of {rules.fewest} new site{'s' * (rules.fewest > 1)} that keeps {kept}"
    known = f"{most} {'is' if most == 1 else 'are'} known to fit"
    lower = " or ".join(["k"] * (rules.fewest == rules.most > 1) + names)
    error: NoRoomError | OutOfTimeError = (
        NoRoomError(f"There is no {plan}; {known}. Lower {lower}.")
        if proven
        else OutOfTimeError(
            f"Time ran out before a {plan} was found or ruled out; {known}. Raise time_limit, or "
            f"lower {lower}."
        )
    )
    error.most = most
    return error
