"""Clocks, memory, and the line that reports a figure against its target."""

from __future__ import annotations

import resource
import sys
import time
import tracemalloc
from collections.abc import Sequence
from typing import Any, Callable, TypeVar

Answer = TypeVar("Answer")


def timed(
    work: Callable[..., Answer], *arguments: Any, repeats: int = 1, **keywords: Any
) -> tuple[float, Answer]:
    """The shortest of the repeats, in seconds, and the answer."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        answer = work(*arguments, **keywords)
        times.append(time.perf_counter() - started)
    return min(times), answer


def allocated(work: Callable[..., object], *arguments: Any) -> float:
    """The peak of what Python and NumPy allocate during the call, in MB."""
    tracemalloc.start()
    work(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def megabytes(usage: resource.struct_rusage | None = None) -> float:
    """The peak resident memory of a process; by default, of this one."""
    peak = (usage or resource.getrusage(resource.RUSAGE_SELF)).ru_maxrss
    return peak / 1e6 * (1 if sys.platform == "darwin" else 1024)


def span(values: Sequence[float], form: str = ".3g") -> str:
    low, high = (format(value, form) for value in (min(values), max(values)))
    return low if low == high else f"{low}–{high}"


def report(case: str, figures: str, target: str = "", met: bool = True) -> None:
    verdict = f"  [{target}: {'met' if met else 'MISSED'}]" if target else ""
    print(f"{case}: {figures}{verdict}")
