"""python -m benchmarks [GROUP ...]. Each group gets a process of its own."""

from __future__ import annotations

import subprocess
import sys

GROUPS = (
    "spopt_peer",
    "cpsat_peer",
    "large",
    "hard",
    "growth",
    "geometry",
    "whole_job",
    "dialog",
    "value",
    "carriageways",
    "metric",
    "demand",
    "junctions",
    "drive_times",
)

if __name__ == "__main__":
    unknown = set(sys.argv[1:]) - set(GROUPS)
    if unknown:
        sys.exit(f"There is no group {unknown.pop()!r}. Use: {' '.join(GROUPS)}")
    for group in sys.argv[1:] or GROUPS:
        print(f"\n== {group}", flush=True)
        subprocess.run([sys.executable, "-u", "-m", f"benchmarks.{group}"], check=True)
