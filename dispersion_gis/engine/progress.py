"""Progress, cancellation and the optional executor of one run."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from functools import partial
from typing import Callable, NamedTuple, TypeVar

from ..solvers.errors import CancelledError, DispersionError

Returned = TypeVar("Returned")
Arguments = tuple[object, ...]


class Stage(NamedTuple):
    """What a run is doing. A log shows only the name, because the detail keeps changing."""

    name: str
    detail: str = ""

    def __str__(self) -> str:
        if self.detail:
            return f"{self.name} ({self.detail})"
        return self.name


@dataclass(frozen=True)
class Monitor:
    """What a front gives to the engine, so that it can follow a run and stop it."""

    progress: Callable[[Stage, float], object] | None = None  # gets the share that is done
    cancelled: Callable[[], bool] | None = None
    executor: Executor | None = None

    def pulse(self, stage: str, share: float = 0.0) -> None:
        """Report progress. Raise a CancelledError if the user has cancelled."""
        if self.cancelled is not None and self.cancelled():
            raise CancelledError("Cancelled.")
        if self.progress is not None:
            self.progress(Stage(stage), share)

    def stage(self, name: str) -> Callable[[float], None]:
        """Return a function that reports the share of this stage that is done."""
        return partial(self.pulse, name)

    def each(
        self, stage: str, work: Callable[..., Returned], calls: Sequence[Arguments]
    ) -> list[Returned | DispersionError]:
        """Call ``work`` once for each tuple of arguments, and return the answers in order.

        ``work`` gets a Monitor as its last argument. If a call raises a DispersionError, that
        error is its answer, and the other calls go on.
        """
        if self.executor is not None and len(calls) > 1:
            return self._each_in_executor(self.executor, stage, work, calls)

        # With several calls, the progress is the share of them that is done.
        inner = self if len(calls) == 1 else Monitor(cancelled=self.cancelled)
        answers: list[Returned | DispersionError] = []
        for done, arguments in enumerate(calls):
            self.pulse(stage, done / len(calls))
            try:
                answers.append(work(*arguments, inner))
            except DispersionError as error:
                answers.append(error)
        self.pulse(stage, 1.0)
        return answers

    def _each_in_executor(
        self,
        executor: Executor,
        stage: str,
        work: Callable[..., Returned],
        calls: Sequence[Arguments],
    ) -> list[Returned | DispersionError]:
        """Submit all calls to the executor, and wait for their answers in order."""
        futures = [executor.submit(work, *arguments, Monitor()) for arguments in calls]
        answers = []
        try:
            for done, future in enumerate(futures):
                self.pulse(stage, done / len(futures))
                answers.append(_answer_of(future))
            self.pulse(stage, 1.0)
        finally:
            for future in futures:
                future.cancel()
        return answers


def _answer_of(future: Future[Returned]) -> Returned | DispersionError:
    """Wait for a call in the executor, and return its result or its error."""
    try:
        return future.result()
    except DispersionError as error:
        return error
    except Exception as error:  # for example, the worker's process died
        return DispersionError(f"Its worker failed: {error!r}.")
