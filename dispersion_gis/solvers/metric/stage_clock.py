"""A clock for searches in stages, each of which may use a share of the time that is left."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ..clock import Clock, StopSearch


class StageClock(Clock):
    @contextmanager
    def stage(self, share: float, grace: float = 0) -> Iterator[None]:
        """Run a block until it ends, is cancelled, or has used this share of the time left.

        It may go on for ``grace`` seconds from the start, however short the limit.
        """
        end = self._started + self.limit
        if end < math.inf:
            end -= (1 - share) * self.left()
        outer, self._deadline = self._deadline, max(end, self._started + grace)
        with suppress(StopSearch):
            yield
        self._deadline = outer

    @contextmanager
    def keeping_back(self) -> Iterator[None]:
        """Shorten the limit by enough to do this block's work again at the end."""
        began = time.monotonic()
        yield
        self.limit = max(0, self.limit - 1.5 * (time.monotonic() - began))

    def left(self) -> float:
        """Seconds until the limit."""
        return max(0, self._started + self.limit - time.monotonic())

    def remaining(self) -> float:
        """Seconds until the running stage is stopped."""
        return self._deadline - time.monotonic()
