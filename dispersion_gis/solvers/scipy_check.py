"""Check that SciPy is installed, and say how to get it if it is not."""

from __future__ import annotations

from .errors import InputError


def require_scipy(purpose: str) -> None:
    try:
        from scipy.optimize import milp  # noqa: F401
    except ImportError:
        raise InputError(
            f"{purpose} needs SciPy 1.10 or later, which this Python lacks. Run: python -m pip "
            "install --upgrade scipy. For QGIS on Windows, run that in the OSGeo4W Shell from the "
            "Start menu; on macOS, run import pip; pip.main(['install', '--user', 'scipy']) in "
            "QGIS's Python console; on Linux, install the package python3-scipy. Then restart "
            "QGIS. A plan along a route works without SciPy."
        ) from None
