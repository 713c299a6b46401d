"""A space, a goal and the rules, checked once. Every solver takes its work from a Problem."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from .. import checks
from ..arrays import Array
from ..errors import InputError
from ..rules import Count, MaxSpacing, MinCost, MinSpacing, Required, Rule, SideRule
from .goals import Goal, Spread
from .spaces import Space

AnyRule = TypeVar("AnyRule", bound=Rule)


@dataclass(frozen=True, eq=False)
class Problem:
    """Which candidates to choose. A site's cost is the summed distance to its c nearest.

    Every solver knows the rules Count, Required, MinSpacing and MinCost by name, and reads them
    from the properties below. Any other rule is a SideRule.
    """

    space: Space
    c: int = 1
    goal: Goal = field(default_factory=Spread)
    rules: tuple[Rule, ...] = ()
    preference: Any = None  # a number for each candidate: the lower wins where all else ties

    def __post_init__(self) -> None:
        """Check the candidates, c, the preference and the number of sites."""
        if not self.space.size:
            raise InputError("The list of candidates is empty.", "Give at least one.")
        object.__setattr__(self, "c", checks.whole_number(self.c, "c"))
        if self.preference is not None:
            preference = checks.number_for_each(self.preference, self.space.size, "preference")
            object.__setattr__(self, "preference", preference)
        self._check_count()

    @property
    def has_total(self) -> bool:
        """Whether the goal is a total, of value or of demand."""
        return not isinstance(self.goal, Spread)

    @property
    def k(self) -> int | None:
        """The number of new sites, the required ones included. None leaves it to the goal."""
        rule = self.rule(Count)
        return None if rule is None else rule.k

    @property
    def required(self) -> Array:
        """The candidates that must be chosen, in rising order."""
        rule = self.rule(Required)
        return np.empty(0, dtype=np.intp) if rule is None else rule.sites

    @property
    def min_spacing(self) -> float:
        rule = self.rule(MinSpacing)
        return 0 if rule is None else rule.limit

    @property
    def min_cost(self) -> float:
        rule = self.rule(MinCost)
        return 0 if rule is None else rule.limit

    @property
    def closes_gaps(self) -> bool:
        """Whether there is a maximum spacing. Without k, the fewest sites are then wanted."""
        return self.rule(MaxSpacing) is not None

    @property
    def side_rules(self) -> list[SideRule]:
        return [rule for rule in self.rules if isinstance(rule, SideRule)]

    @property
    def fewest_with_costs(self) -> int:
        """The smallest number of new sites that holds the required ones and gives each a cost."""
        return max(1, self.c + 1 - len(self.space.existing), len(self.required))

    def rule(self, kind: type[AnyRule]) -> AnyRule | None:
        """Return the rule of this class, or None."""
        for rule in self.rules:
            if isinstance(rule, kind):
                return rule
        return None

    def with_rule(self, rule: Rule) -> Problem:
        """Return this problem with one more rule. It takes the place of any of the same class."""
        others = [old for old in self.rules if type(old) is not type(rule)]
        return replace(self, rules=(*others, rule))

    def for_spread(self) -> Problem:
        """Return the problem of the widest spread under the same rules."""
        return replace(self, goal=Spread())

    def _check_count(self) -> None:
        """Raise an InputError if no plan can have a fitting number of sites."""
        k = self.k
        candidates = self.space.size
        existing = len(self.space.existing)
        if k is None:
            if self.fewest_with_costs > candidates and not self.closes_gaps:
                raise InputError(
                    f"With [[c={self.c}]] a plan needs {self.fewest_with_costs} new sites, but "
                    f"there are only {candidates} candidates.",
                    "Add candidates.",
                )
            return

        checks.whole_number(k, "k", least=0 if self.closes_gaps else 1)
        if k > candidates:
            raise InputError(
                f"[[k]] is {k}, but there are only {candidates} candidates.",
                "Lower [[k]] or add candidates.",
            )
        is_best_single_site = self.has_total and k == 1 and not existing
        if not (self.closes_gaps or is_best_single_site):
            checks.enough_neighbours(k, self.c, existing)
        if k < len(self.required):
            raise InputError(
                f"{len(self.required)} sites are required, but [[k]] is {k}.",
                "Required sites count towards [[k]]: raise [[k]] or require fewer.",
            )
