"""The options that say how to read each input. Importing this does not import GeoPandas."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Union

from ...engine.options import EVERY_JOB, NOUNS, PLANNING, Declared, option
from ...solvers.errors import InputError

if TYPE_CHECKING:
    from .guide import Guide

Layers = Union[str, tuple[str, ...], None]
EVALUATE = frozenset({"evaluate"})
_file = partial(option, "Reading files")


def _layer(role: str, jobs: frozenset[str]) -> Any:
    about = f"The layer, sheet or folder that holds {NOUNS[role]}. Several are taken together."
    return _file(None, "layers", jobs, "Layer", about)


def _where(role: str, jobs: frozenset[str], example: str) -> Any:
    about = f"Use only those rows of {NOUNS[role]} that match this SQL filter, such as {example}."
    return _file(None, "filter", jobs, "Filter", about)


def _crs(role: str, jobs: frozenset[str]) -> Any:
    about = f"The CRS of {NOUNS[role]}, where the file has none or a wrong one."
    return _file(None, "crs", jobs, "CRS", about)


class Request(NamedTuple):
    """How to read one input."""

    role: str
    layer: tuple[str, ...] | None
    where: str | None
    crs: Any
    x_field: str | None
    y_field: str | None
    encoding: str | None
    guide: Guide

    @property
    def noun(self) -> str:
        return NOUNS[self.role]

    def option(self, name: str) -> str:
        """As the user would type it, in Python and on the command line."""
        full = _full_name(self.role, name)
        return f"{full} (--{full.replace('_', '-')})"


# fmt: off
@dataclass(frozen=True)
class FileOptions(Declared):
    layer: Layers = _layer("candidates", EVERY_JOB)
    where: str | None = _where("candidates", EVERY_JOB, "population > 20000")
    crs: Any = _crs("candidates", EVERY_JOB)
    route_layer: Layers = _layer("route", EVERY_JOB)
    route_where: str | None = _where("route", EVERY_JOB, "ref = 'A 5'")
    route_crs: Any = _crs("route", EVERY_JOB)
    existing_layer: Layers = _layer("existing", PLANNING)
    existing_where: str | None = _where("existing", PLANNING, "closed IS NULL")
    existing_crs: Any = _crs("existing", PLANNING)
    demand_layer: Layers = _layer("demand", PLANNING)
    demand_where: str | None = _where("demand", PLANNING, "age > 65")
    demand_crs: Any = _crs("demand", PLANNING)
    sites_layer: Layers = _layer("sites", EVALUATE)
    sites_where: str | None = _where("sites", EVALUATE, "ours = 1")
    sites_crs: Any = _crs("sites", EVALUATE)
    x_field: str | None = _file(
        None, "column", EVERY_JOB, "X column",
        "A spreadsheet's column of longitudes or eastings, where the data leaves that open. Alone, "
        "a column that holds both coordinates, with this one first.")
    y_field: str | None = _file(
        None, "column", EVERY_JOB, "Y column", "Its column of latitudes or northings, likewise.")
    encoding: str | None = _file(
        None, "text", EVERY_JOB, "Encoding",
        "The encoding, such as cp1250, of CSV files that are not Unicode.")
    # fmt: on

    def request(self, role: str, guide: Guide) -> Request:
        own = (getattr(self, _full_name(role, name)) for name in ("layer", "where", "crs"))
        layer, where, crs = own
        layer = (layer,) if isinstance(layer, str) else layer
        return Request(role, layer, where, crs, self.x_field, self.y_field, self.encoding, guide)

    def check_against(self, roles: Collection[str]) -> None:
        """Refuse an option for an input that is not there. ``sites_where`` can stand alone."""
        for name in self.changed():
            role = "candidates" if name in ("layer", "where", "crs") else name.partition("_")[0]
            if role in NOUNS and role not in roles and name != "sites_where":
                raise InputError(
                    f"{name} describes {NOUNS[role]}, but there are none. Set {role} (--{role}) "
                    "too; it may be the same file as the candidates."
                )


def _full_name(role: str, name: str) -> str:
    return name if role == "candidates" else f"{role}_{name}"
