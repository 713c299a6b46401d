"""How a search is run. None of this changes which plans are allowed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Callable

from ..clock import Progress


@dataclass(frozen=True, eq=False)
class Settings:
    """The time limit, method, precision and callbacks of one search. The values are checked."""

    seconds: float = math.inf
    method: str = "auto"  # or one of the paper's algorithms
    tolerance: float = 0  # objectives that differ by no more than this count as equal
    relative_error: float = 1e-12  # the share by which a cost may fall short of the floor
    known: tuple[Any, ...] = ()  # earlier plans; no answer is worse than one that keeps the rules
    total_to_beat: float = -math.inf  # the general solver stops once no total can be above this
    progress: Callable[[Progress], object] | None = None
    cancelled: Callable[[], bool] | None = None

    def within(self, seconds: float) -> Settings:
        """Return these settings with another time limit."""
        return replace(self, seconds=seconds)

    def starting_from(self, plan: Any) -> Settings:
        """Return these settings with one more known plan, which is tried first."""
        return replace(self, known=(plan, *self.known))
