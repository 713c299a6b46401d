"""Measure time and memory, and print a figure against its target."""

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
    """Call ``work`` so many times. Return the shortest time in seconds, and the last answer."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        answer = work(*arguments, **keywords)
        times.append(time.perf_counter() - started)
    return min(times), answer


def allocated(work: Callable[..., object], *arguments: Any) -> float:
    """Return the peak of what Python and NumPy allocate during a call of ``work``, in MB."""
    tracemalloc.start()
    work(*arguments)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def megabytes(usage: resource.struct_rusage | None = None) -> float:
    """Return the peak resident memory of a process in MB; by default, that of this one."""
    if usage is None:
        usage = resource.getrusage(resource.RUSAGE_SELF)
    bytes_a_unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_maxrss * bytes_a_unit / 1e6


def span(values: Sequence[float], form: str = ".3g") -> str:
    """Write the range of some values, such as "1.2–3.4", or one number if both ends read alike."""
    low = format(min(values), form)
    high = format(max(values), form)
    return low if low == high else f"{low}–{high}"


def report(case: str, figures: str, target: str = "", met: bool = True) -> None:
    """Print one line of results, and whether they meet the target, if there is one."""
    line = f"{case}: {figures}"
    if target:
        verdict = "met" if met else "MISSED"
        line += f"  [{target}: {verdict}]"
    print(line)
