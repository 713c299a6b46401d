"""Progress, cancellation and the optional executor of one run."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Callable, TypeVar

from ..solvers.errors import CancelledError, DispersionError

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Monitor:
    progress: Callable[[str, float], object] | None = None  # a stage, and its share that is done
    cancelled: Callable[[], bool] | None = None
    executor: Executor | None = None

    def pulse(self, stage: str, share: float = 0.0) -> None:
        if self.cancelled is not None and self.cancelled():
            raise CancelledError("Cancelled.")
        if self.progress is not None:
            self.progress(stage, share)

    def stage(self, name: str) -> Callable[[float], None]:
        return partial(self.pulse, name)

    def each(
        self, stage: str, work: Callable[..., Answer], calls: Sequence[tuple[object, ...]]
    ) -> list[Answer | DispersionError]:
        """Call ``work`` with each tuple and a monitor. One that fails gives its error."""
        pool = self.executor if len(calls) > 1 else None
        futures = [pool.submit(work, *call, Monitor()) for call in calls] if pool else []
        inner = self if len(calls) == 1 else Monitor(cancelled=self.cancelled)
        answers: list[Answer | DispersionError] = []
        try:
            for done, call in enumerate(calls):
                self.pulse(stage, done / len(calls))
                try:
                    answers.append(futures[done].result() if futures else work(*call, inner))
                except DispersionError as error:
                    answers.append(error)
                except Exception as error:  # a worker that died, say
                    if not futures:
                        raise
                    answers.append(DispersionError(f"Its worker failed: {error!r}."))
            self.pulse(stage, 1.0)
        finally:
            for future in futures:
                future.cancel()
        return answers
