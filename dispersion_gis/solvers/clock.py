"""The time limit, cancellation and progress of one solver call."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Callable

REPORT_INTERVAL = 0.1  # seconds
REPEAT_ALLOWANCE = 1.5  # work that is done again may take this many times as long; chosen by trial


@dataclass(frozen=True)
class Progress:
    """Where a search stands: the optimum lies between ``objective`` and ``upper_bound``."""

    elapsed: float
    objective: float
    upper_bound: float


class StopSearch(Exception):
    """Ends a block of a search that is out of time or cancelled. It never reaches the caller."""


class Clock:
    """Stops a search when its time is up or the caller cancels, and reports its progress.

    A search runs each of its stages in a ``with`` block of :meth:`until` or :meth:`stage`, which
    sets a deadline. Inside the block it calls :meth:`check` between steps of well under a second.
    Past the deadline, that call leaves the block, and the search goes on after it.
    """

    def __init__(
        self,
        limit: float,
        progress: Callable[[Progress], object] | None = None,
        cancelled: Callable[[], bool] | None = None,
    ) -> None:
        self.limit = limit  # seconds
        # The search sets this to a function that returns its objective and its upper bound.
        self.standing: Callable[[], tuple[float, float]] | None = None
        self.was_cancelled = False
        self._progress = progress
        self._cancelled = cancelled
        self._started = time.monotonic()
        self._deadline = math.inf
        self._last_report = -math.inf

    def until(self, share: float) -> AbstractContextManager[None]:
        """Run a block until this share of the whole limit has passed, counted from the start.

        With an infinite share, only cancelling stops the block.
        """
        if share == math.inf:
            return self._stopping_at(math.inf)
        return self._stopping_at(self._started + share * self.limit)

    def stage(self, share: float, grace: float = 0) -> AbstractContextManager[None]:
        """Run a block for at most this share of the time that is left.

        However short the limit is, the block may run until ``grace`` seconds after the start.
        """
        deadline = self._started + self.limit
        if deadline < math.inf:
            deadline -= (1 - share) * self.seconds_left()
        return self._stopping_at(max(deadline, self._started + grace))

    def part_of_stage(self, share: float) -> AbstractContextManager[None]:
        """Run a block for at most this share of the time that the running block has left."""
        return self._stopping_at(time.monotonic() + share * self.seconds_left_in_stage())

    @contextmanager
    def _stopping_at(self, deadline: float) -> Iterator[None]:
        """Run a block with this deadline, and go on after the block if it is stopped."""
        outer_deadline = self._deadline
        self._deadline = deadline
        try:
            yield
        except StopSearch:
            pass
        finally:
            self._deadline = outer_deadline

    @contextmanager
    def reserving_time_to_repeat(self) -> Iterator[None]:
        """Run a block, then shorten the limit by enough to do the same work again at the end."""
        began = time.monotonic()
        yield
        seconds = time.monotonic() - began
        self.limit = max(0, self.limit - REPEAT_ALLOWANCE * seconds)

    def for_side_search(self, limit: float) -> Clock:
        """Return a clock that starts now, can be cancelled like this one, and reports nothing."""
        return Clock(limit, cancelled=self._is_cancelled)

    def seconds_left(self) -> float:
        """Return the time until the limit, or zero if it has passed."""
        return max(0, self._started + self.limit - time.monotonic())

    def seconds_left_in_stage(self) -> float:
        """Return the time until the deadline of the running block."""
        return self._deadline - time.monotonic()

    def check(self) -> None:
        """Report progress if it is due, and raise StopSearch if the running block must end."""
        now = time.monotonic()
        if now - self._last_report >= REPORT_INTERVAL:
            self.report()
        if self._is_cancelled() or now > self._deadline:
            raise StopSearch

    def _is_cancelled(self) -> bool:
        """Ask the caller whether to stop, and return whether the answer has ever been yes."""
        if self._cancelled is not None and self._cancelled():
            self.was_cancelled = True
        return self.was_cancelled

    def report(self) -> None:
        """Tell the caller where the search stands, if the caller has asked for progress."""
        if self._progress is None or self.standing is None:
            return
        self._last_report = time.monotonic()
        objective, upper_bound = self.standing()
        self._progress(Progress(self._last_report - self._started, objective, upper_bound))
