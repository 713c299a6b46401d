"""Progress, cancellation and the optional executor of one run."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Callable, TypeVar

from ..solvers.errors import CancelledError, DispersionError

Job = TypeVar("Job")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Watch:
    progress: Callable[[str, float], object] | None = None  # a stage, and its share that is done
    cancelled: Callable[[], bool] | None = None
    executor: Executor | None = None

    def pulse(self, stage: str, share: float = 0.0) -> None:
        if self.cancelled is not None and self.cancelled():
            raise CancelledError("Cancelled.")
        if self.progress is not None:
            self.progress(stage, share)

    def each(
        self, stage: str, work: Callable[[Job, Watch], Answer], jobs: Sequence[Job]
    ) -> list[Answer | DispersionError]:
        """Do every job. One that fails gives its error, and the others go on."""
        pool = self.executor if len(jobs) > 1 else None
        futures = [pool.submit(work, job, Watch()) for job in jobs] if pool else []
        inner = self if len(jobs) == 1 else Watch(cancelled=self.cancelled)
        answers: list[Answer | DispersionError] = []
        try:
            for done, job in enumerate(jobs):
                self.pulse(stage, done / len(jobs))
                try:
                    answers.append(futures[done].result() if futures else work(job, inner))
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
