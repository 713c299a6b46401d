"""The options that say how to read each input. Importing this does not import GeoPandas."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Union

from ...engine.declaration import EVERY_JOB, PLANNING, Declared, option
from ...engine.options import NOUNS
from ...engine.read.guide import Guide
from ...solvers.errors import InputError

Layers = Union[str, tuple[str, ...], None]
EVALUATE = frozenset({"evaluate"})
SETTINGS_OF_A_ROLE = ("layer", "where", "crs")  # each input has its own option for these
_file = partial(option, "Reading files")


def _layer(role: str, jobs: frozenset[str]) -> Any:
    """Declare the option that names the layers of one input."""
    about = f"The layer, sheet or folder that holds {NOUNS[role]}. Several are taken together."
    return _file(None, "layers", jobs, "Layer", about)


def _where(role: str, jobs: frozenset[str], example: str) -> Any:
    """Declare the option that filters the rows of one input."""
    about = f"Use only those rows of {NOUNS[role]} that match this SQL filter, such as {example}."
    return _file(None, "filter", jobs, "Filter", about)


def _crs(role: str, jobs: frozenset[str]) -> Any:
    """Declare the option that gives the CRS of one input."""
    about = f"The CRS of {NOUNS[role]}, where the file has none or a wrong one."
    return _file(None, "crs", jobs, "CRS", about)


class ReadingRequest(NamedTuple):
    """How to read one input."""

    role: str  # such as "route" or "candidates"
    layer: tuple[str, ...] | None
    where: str | None
    crs: Any
    x_field: str | None
    y_field: str | None
    encoding: str | None
    guide: Guide  # shows how the coordinates in a table are meant

    @property
    def noun(self) -> str:
        """What messages call the input, such as "the route"."""
        return NOUNS[self.role]

    def option(self, setting: str) -> str:
        """Return this input's option for "layer", "where" or "crs", marked for a message."""
        return f"[[{option_name(self.role, setting)}]]"


# fmt: off
@dataclass(frozen=True)
class FileOptions(Declared):
    """The options that only the library and the command have. QGIS reads its layers itself."""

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

    def request(self, role: str, guide: Guide) -> ReadingRequest:
        """Return the options that apply to the input of this role."""
        layer = getattr(self, option_name(role, "layer"))
        if isinstance(layer, str):
            layer = (layer,)
        return ReadingRequest(
            role=role,
            layer=layer,
            where=getattr(self, option_name(role, "where")),
            crs=getattr(self, option_name(role, "crs")),
            x_field=self.x_field,
            y_field=self.y_field,
            encoding=self.encoding,
            guide=guide,
        )

    def check_against(self, roles: Collection[str]) -> None:
        """Refuse an option for an input whose role is not among the given ones."""
        changed = self.changed()
        changed.pop("sites_where", None)  # without a layer of sites, it filters the candidates
        absent_roles = [role for role in NOUNS if role not in roles]
        for role in absent_roles:
            for setting in SETTINGS_OF_A_ROLE:
                name = option_name(role, setting)
                if name in changed:
                    raise InputError(
                        f"[[{name}]] describes {NOUNS[role]}, but there are none.",
                        f"Set [[{role}]] too; it may be the same file as the candidates.",
                    )


def option_name(role: str, setting: str) -> str:
    """Return the name of a role's option, such as route_crs. The candidates' have no prefix."""
    if role == "candidates":
        return setting
    return f"{role}_{setting}"
