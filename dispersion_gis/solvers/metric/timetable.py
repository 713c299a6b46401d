"""A clock for searches in stages, each of which may use a share of the time that is left."""

from __future__ import annotations

import math
import time
from contextlib import AbstractContextManager

from ..clock import Clock


class Timetable(Clock):
    def stage(self, share: float) -> AbstractContextManager[None]:
        """Run a block until it ends, is cancelled, or has used this share of the time left."""
        if not 0 < self.limit < math.inf:
            return self.until(1)
        used = min(1, (time.monotonic() - self._started) / self.limit)
        return self.until(used + share * (1 - used))

    def remaining(self) -> float:
        """Seconds until the running stage is stopped."""
        return self._deadline - time.monotonic()
