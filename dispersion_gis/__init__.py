"""Choose k sites along a road or river that compete with each other as little as possible.

The names in ``__all__`` and ``dispersion_gis.solvers`` are the public interface. They load on first
use, so that the solvers and ``--help`` do not wait for GeoPandas, or need it.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .solvers.errors import DispersionError, InfeasibleError, InputError, OutputError
from .version import VERSION as __version__

if TYPE_CHECKING:
    from .api import evaluate, locate, select_sites, sweep, tradeoff
    from .plan import Plan

__all__ = [
    "DispersionError",
    "InfeasibleError",
    "InputError",
    "OutputError",
    "Plan",
    "__version__",
    "evaluate",
    "locate",
    "select_sites",
    "sweep",
    "tradeoff",
]

if not TYPE_CHECKING:  # a type checker should still report a misspelt name

    def __getattr__(name: str) -> Any:
        """Import a public name when it is first used."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = ".plan" if name == "Plan" else ".api"
        return getattr(import_module(module, __name__), name)

    def __dir__() -> list[str]:
        return __all__
