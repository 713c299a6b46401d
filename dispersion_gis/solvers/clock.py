"""The time limit, cancellation and progress of one solver call."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Callable

REPORT_INTERVAL = 0.1  # seconds


@dataclass(frozen=True)
class Progress:
    """Where a search stands: the optimum lies between ``objective`` and ``upper_bound``."""

    elapsed: float
    objective: float
    upper_bound: float


class StopSearch(Exception):
    """Unwinds a search that is out of time or cancelled. Never reaches the caller."""


class Clock:
    """Searches call :meth:`check` between steps of well under a second."""

    def __init__(
        self,
        limit: float,
        progress: Callable[[Progress], object] | None = None,
        cancelled: Callable[[], bool] | None = None,
    ) -> None:
        self.limit = limit
        self.standing: Callable[[], tuple[float, float]] | None = None
        self._progress = progress
        self._cancelled = cancelled
        self.was_cancelled = False
        self._started = time.monotonic()
        self._deadline = math.inf
        self._reported = -math.inf

    @contextmanager
    def until(self, share: float) -> Iterator[None]:
        """Run a block until it ends, is cancelled, or has reached this share of the limit."""
        outer = self._deadline
        self._deadline = math.inf if share == math.inf else self._started + share * self.limit
        try:
            yield
        except StopSearch:
            pass
        finally:
            self._deadline = outer

    def check(self) -> None:
        now = time.monotonic()
        if now - self._reported >= REPORT_INTERVAL:
            self.report()
        if self._cancelled is not None and self._cancelled():
            self.was_cancelled = True
        if self.was_cancelled or now > self._deadline:
            raise StopSearch

    def report(self) -> None:
        if self._progress is not None and self.standing is not None:
            self._reported = time.monotonic()
            self._progress(Progress(self._reported - self._started, *self.standing()))
