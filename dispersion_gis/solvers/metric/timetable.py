"""A clock for searches in stages, each of which may use a share of the time that is left."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

from ..clock import Clock, StopSearch


class Timetable(Clock):
    def stage(self, share: float) -> AbstractContextManager[None]:
        """Run a block until it ends, is cancelled, or has used this share of the time left."""
        if not 0 < self.limit < math.inf:
            return self.until(1)
        used = min(1, (time.monotonic() - self._started) / self.limit)
        return self.until(used + share * (1 - used))

    @contextmanager
    def at_least(self, seconds: float) -> Iterator[None]:
        """Run a block for most of the limit, or to so many seconds from the start if later."""
        outer, self._deadline = self._deadline, self._started + max(seconds, 0.9 * self.limit)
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
        return max(0, self._started + self.limit - time.monotonic())

    def remaining(self) -> float:
        """Seconds until the running stage is stopped."""
        return self._deadline - time.monotonic()
