"""Which options and layers go together.

``CONDITIONS`` says when each option applies. A script that sets an option which does not apply gets
an error from ``check_request``. The panel asks ``Setup.applies``, and hides the option. An option
that does not always apply needs one line in ``CONDITIONS``, and nothing else.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Callable, NamedTuple

from ..solvers.errors import InputError
from .options import Options
from .ways import NETWORK, Way


@dataclass(frozen=True)
class Setup:
    """The parts of a request that decide which options apply.

    >>> from .ways import NETWORK
    >>> setup = Setup(NETWORK, roles={"route", "candidates"}, given={"value"})
    >>> setup.applies("max_spacing"), setup.applies("tradeoff")
    (False, True)
    """

    way: Way
    roles: Collection[str]  # of the layers that are given
    given: Collection[str]  # the names of the options that are set
    is_by_time: bool = False

    def applies(self, option: str) -> bool:
        """Return whether the option can have an effect here."""
        return all(condition.holds(self) for condition in CONDITIONS.get(option, []))

    def uses(self, option: str) -> bool:
        """Return whether the option is set, and applies."""
        return option in self.given and self.applies(option)

    @property
    def has_value(self) -> bool:
        """Whether a plan has a total: of the sites' values, or of the demand that they serve."""
        return "demand" in self.roles or self.uses("value")


class Condition(NamedTuple):
    """What an option needs, and the error for a script that sets the option without it.

    In the texts, ``{option}`` stands for the option and ``{way}`` for the value of ``distance``.
    A condition without texts gives no error: the option is ignored, which cannot mislead.
    """

    holds: Callable[[Setup], bool]
    cause: str = ""
    remedy: str = ""


ONE_LINE = Condition(
    lambda setup: setup.way.is_one_line,
    '{option} belongs to a single line, so it does not go with [[distance="{way}"]].',
    "Leave one of the two out.",
)
JUNCTIONS = Condition(
    lambda setup: setup.way.has_junctions,
    '{option} belongs to a network, so it does not go with [[distance="{way}"]].',
    'Set [[distance="network"]], or leave {option} out.',
)
FOLLOWS_LINES = Condition(
    lambda setup: setup.way.follows_lines,
    '{option} describes travel along lines, so it does not go with [[distance="{way}"]].',
    "Measure along a route or over a network, or leave {option} out.",
)
BY_TIME = Condition(
    lambda setup: setup.is_by_time,
    "{option} is used only for travel time.",
    'Set [[measure="time"]], or leave {option} out.',
)
LINES = Condition(
    # If the way follows lines and there are none, the fault is the missing layer, not the option.
    lambda setup: "route" in setup.roles or setup.way.follows_lines,
    "{option} needs a route.",
    "Give one, or leave {option} out.",
)
NO_CANDIDATES = Condition(
    lambda setup: "candidates" not in setup.roles,
    "{option} makes the candidates, so it does not go with a layer of them.",
    "Leave one of the two out.",
)
EXISTING_SITES = Condition(
    lambda setup: "existing" in setup.roles,
    "{option} describes the existing sites, but there are none.",
    "Give their layer.",
)
DEMAND = Condition(
    lambda setup: "demand" in setup.roles,
    "{option} describes the demand, but there is none.",
    "Give its layer.",
)
VALUE_OR_DEMAND = Condition(
    lambda setup: setup.has_value,
    "A trade-off weighs spread against value.",
    "Set [[value]], or give a layer of demand.",
)
HAS_MATRIX = Condition(
    lambda setup: "matrix" in setup.roles,
    "{option} describes a matrix, but there is none.",
    "Give [[matrix]], or leave {option} out.",
)
NO_MATRIX = Condition(
    lambda setup: "matrix" not in setup.roles,
    "{option} does not go with [[matrix]], which already gives the distances between its places.",
    "Leave one of the two out.",
)
NO_MATRIX_OR_DEMAND = NO_MATRIX._replace(
    holds=lambda setup: "matrix" not in setup.roles or "demand" in setup.roles
)
IGNORED_IN_STRAIGHT_LINES = Condition(FOLLOWS_LINES.holds)
IGNORED_WITHOUT_LINES = Condition(LINES.holds)
IGNORED_WITHOUT_CANDIDATES = Condition(lambda setup: "candidates" in setup.roles)

# An option applies if all its conditions hold. One that is not listed always applies.
# The first condition that does not hold gives the error.
CONDITIONS: dict[str, list[Condition]] = {
    "start": [NO_MATRIX, ONE_LINE],
    "end": [NO_MATRIX, ONE_LINE],
    "via": [NO_MATRIX, ONE_LINE],
    "loop": [NO_MATRIX, ONE_LINE],
    "max_spacing": [NO_MATRIX, ONE_LINE],
    "method": [NO_MATRIX, ONE_LINE],
    "snap": [NO_MATRIX, JUNCTIONS],
    "join_crossings": [NO_MATRIX, JUNCTIONS],
    "travel": [NO_MATRIX, FOLLOWS_LINES],
    "speed": [NO_MATRIX, FOLLOWS_LINES, BY_TIME],
    "oneway": [NO_MATRIX, FOLLOWS_LINES],
    "measure": [IGNORED_IN_STRAIGHT_LINES],
    "max_offset": [LINES],
    "existing_offset": [LINES, EXISTING_SITES],
    "every": [NO_MATRIX, LINES, NO_CANDIDATES],
    "by": [LINES],
    "max_gap": [IGNORED_WITHOUT_LINES],
    "id_field": [IGNORED_WITHOUT_CANDIDATES],
    "name_field": [IGNORED_WITHOUT_CANDIDATES],
    "columns": [IGNORED_WITHOUT_CANDIDATES],
    "demand_field": [DEMAND],
    "catchment": [DEMAND],
    "tradeoff": [VALUE_OR_DEMAND],
    "matrix_unit": [HAS_MATRIX],
    "distance": [NO_MATRIX_OR_DEMAND],  # with demand, the sites may be spaced in straight lines
}


def check_request(job: str, options: Options, roles: Collection[str]) -> None:
    """Raise InputError unless the options go with each other and with the layers.

    ``roles`` are those of the layers that are given. Fronts call this before they read any layer.
    """
    given = list(options.changed())
    if job == "tradeoff":
        given.append("tradeoff")  # the job needs all that the option needs
    setup = Setup(options.way, roles, given, is_by_time=options.measure == "time")

    _check_above_zero(options)
    _check_matrix(options, setup)
    _check_layers(options, roles)
    for option in given:
        _check_applies(option, setup)
    _check_time(setup)
    _check_value(options, setup)
    _check_number_of_sites(job, options, setup)


def _check_above_zero(options: Options) -> None:
    """Refuse a maximum spacing or a candidate interval of zero."""
    for option in ("max_spacing", "every"):
        if getattr(options, option) == 0:
            raise InputError(
                f"[[{option}]] must be above zero.", "Give a distance, or leave it out."
            )


def _check_matrix(options: Options, setup: Setup) -> None:
    """Refuse a unit without a matrix, and a matrix with a network or without candidates."""
    if options.matrix_unit is not None:
        _check_applies("matrix_unit", setup)
    if "matrix" not in setup.roles:
        return
    if options.distance == NETWORK.name:
        cause = NO_MATRIX.cause.format(option='[[distance="network"]]')
        raise InputError(cause, NO_MATRIX.remedy)
    if "candidates" not in setup.roles:
        raise InputError(
            "A matrix needs the layer of candidates that it was made for.", "Give that layer."
        )


def _check_layers(options: Options, roles: Collection[str]) -> None:
    """Raise InputError if a layer is missing."""
    if "route" not in roles and options.way.follows_lines:
        raise InputError(
            "Give the route as a layer of lines.", 'Only [[distance="straight"]] needs none.'
        )
    if "candidates" not in roles and not options.every:
        raise InputError(
            "Give the candidates as a layer, or set [[every]] to make them along the route."
        )


def _check_applies(option: str, setup: Setup) -> None:
    """Raise the error of the option's first condition that does not hold."""
    words = {"option": f"[[{option}]]", "way": setup.way.name}
    for condition in CONDITIONS.get(option, []):
        if condition.cause and not condition.holds(setup):
            raise InputError(condition.cause.format(**words), condition.remedy.format(**words))


def _check_time(setup: Setup) -> None:
    """Raise InputError if the plan is by time, but is measured in straight lines."""
    if setup.is_by_time and not setup.applies("measure") and "matrix" not in setup.roles:
        raise InputError(
            "A straight line has a length, but no travel time.",
            'Give lengths, or give the streets and set [[distance="network"]].',
        )


def _check_value(options: Options, setup: Setup) -> None:
    """Raise InputError if the options on value and demand are incomplete, or in conflict."""
    has_demand = "demand" in setup.roles
    if has_demand and options.value is not None:
        raise InputError(
            "A plan has one total: of [[value]], or of the demand served.",
            "Give only one of them.",
        )
    if has_demand and options.catchment is None:
        raise InputError("Say how far a site draws demand from: set [[catchment]].")
    if options.method != "auto" and (setup.has_value or options.max_spacing):
        raise InputError(
            "The paper's methods cannot use [[value]], demand or [[max_spacing]].",
            "Leave [[method]] out.",
        )
    if _is_share(options.min_cost) and not setup.has_value:
        raise InputError(
            "[[min_cost]] as a share says how much spread to give up for value.",
            "Set [[value]] or demand.",
        )


def _check_number_of_sites(job: str, options: Options, setup: Setup) -> None:
    """Raise InputError if two options set the number of sites, or if none does."""
    has_k = options.k is not None or job in ("sweep", "evaluate")
    if has_k and options.min_cost is not None and not setup.has_value:
        raise InputError(
            "[[k]] and [[min_cost]] both set the number of sites.",
            "Give only one of them, or set [[value]] to choose the most valuable sites that keep "
            "to [[min_cost]].",
        )
    if has_k or options.max_spacing or job == "locate":
        return

    if setup.uses("tradeoff"):
        raise InputError("A trade-off compares plans with the same number of sites.", "Give [[k]].")
    if _is_share(options.min_cost):
        raise InputError(
            "[[min_cost]] as a share needs [[k]], to know the widest spread.",
            "Give [[k]], or a distance.",
        )
    if options.min_cost is None and not setup.has_value:
        raise InputError(
            "Say how many sites to choose: give [[k]], or [[min_cost]] or [[max_spacing]] in its "
            "place."
        )


def _is_share(min_cost: float | str | None) -> bool:
    """Return whether this is a share such as "80%". A distance has been parsed to a number."""
    return isinstance(min_cost, str)
