"""A scenario: all that makes one plan, as plain data that a project or a GeoPackage can hold."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from dispersion_gis.engine import (
    NEED_LINES,
    OF_A_LINE,
    InputError,
    Monitor,
    Options,
    RecordedSearch,
    Spec,
    check_request,
    parsing,
)

from .held_layers import ROLE_MARK, as_given
from .option_text import K_FIELD, from_text
from .places import Place
from .project import units_of
from .qt import tr
from .selection import Selection, SelectionReader
from .snapshot import Snapshot, limits_of
from .what_if import NO_MARKS, Marks

FIRST_K = 5
SPECS = {spec.name: spec for spec in (*Options.specs("select"), K_FIELD)}
TYPED = ("ids", "points", "point", "filter", "counts", "text")  # kinds that are kept as typed
OF_LINES = (*NEED_LINES, "max_gap")
OF_CANDIDATES = ("value", "id_field", "name_field", "columns")


def role_labels() -> dict[str, str]:
    return {
        "route": tr("Route"),
        "candidates": tr("Candidates"),
        "existing": tr("Existing sites"),
        "demand": tr("Demand"),
    }


@dataclass(frozen=True)
class Input:
    """A layer of the project, and which of its features are used."""

    id: str
    name: str = field(default="", compare=False)
    selection: Selection | None = None  # None for all
    where: str = ""

    def layer(self, project: QgsProject) -> QgsVectorLayer | None:
        return project.mapLayer(self.id)

    def snapshot(self, project: QgsProject) -> Snapshot:
        layer = self.layer(project)
        if layer is None:
            raise InputError(tr("The layer “{}” is no longer in the project.").format(self.name))
        return as_given(self._rows_of(layer), layer.customProperty(ROLE_MARK))

    def stored(self) -> dict[str, Any]:
        """Return the input in a form that ``json.dumps`` takes."""
        selection = self.selection and self.selection.stored()
        return {"id": self.id, "name": self.name, "selection": selection, "where": self.where}

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Input:
        selection = stored["selection"]
        return cls(
            id=str(stored["id"]),
            name=str(stored["name"]),
            selection=None if selection is None else Selection.from_stored(selection),
            where=str(stored["where"]),
        )

    def _rows_of(self, layer: QgsVectorLayer) -> Snapshot:
        selection = self.selection
        if selection is None:
            return Snapshot.of(layer, selected_only=False, where=self.where)
        if not selection.count:
            if layer.selectedFeatureCount():
                message = tr("That scenario has nothing selected in “{}”.")
                raise InputError(message.format(self.name))
            return Snapshot.of(layer, selected_only=True)  # which says that nothing is selected
        lost: list[str] = []
        return replace(
            Snapshot.of(layer, selected_only=False, where=self.where),
            count=selection.count,
            fetch=partial(SelectionReader(layer).features, selection, lost, Monitor()),
            is_selection=True,
            limits=limits_of(layer, selection.count, self.where),
            lost=lost,
        )


@dataclass(frozen=True)
class Scenario:
    """Two are equal if they ask for the same plan."""

    name: str = field(default="", compare=False)
    inputs: dict[str, Input] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)  # as the editors store them
    marks: Marks = NO_MARKS
    sites: tuple[Place, ...] = field(default=(), compare=False)  # of the plan that it last gave
    searches: tuple[RecordedSearch, ...] = field(default=(), compare=False)  # behind that plan

    def stored(self) -> dict[str, Any]:
        """Ready for ``json.dumps``."""
        return {
            "name": self.name,
            "layers": {role: one.stored() for role, one in self.inputs.items()},
            "options": self.settings,
            "rules": self.marks.stored(),
            "sites": [vars(place) for place in self.sites],
            "searches": [search.stored() for search in self.searches],
        }

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Scenario:
        """Read version 3, or version 2, which has no searches."""
        return cls(
            name=str(stored["name"]),
            inputs={role: Input.from_stored(one) for role, one in stored["layers"].items()},
            settings=dict(stored["options"]),
            marks=Marks.from_stored(stored["rules"]),
            sites=tuple(map(Place.from_stored, stored["sites"])),
            searches=tuple(map(RecordedSearch.from_stored, stored.get("searches", ()))),
        )

    @property
    def has_value(self) -> bool:
        return "demand" in self.inputs or ("value" in self.settings and self.applies("value"))

    def applies(self, name: str) -> bool:
        """An option that does not is hidden, and keeps its setting for when it does again."""
        inputs, distance = self.inputs, self.settings.get("distance", "route")
        unmet = (
            name in OF_A_LINE and distance != "route",
            name in OF_LINES and distance == "straight" and "route" not in inputs,
            name in OF_CANDIDATES and "candidates" not in inputs,
            name == "every" and "candidates" in inputs,
            name == "existing_offset" and "existing" not in inputs,
            name in ("demand_field", "catchment") and "demand" not in inputs,
            name == K_FIELD.name and not ("by" in self.settings and self.applies("by")),
            name == "tradeoff" and not self.has_value,
        )
        return not any(unmet)

    def overrules_k(self) -> bool:
        is_floor = self.has_value or str(self.settings.get("min_cost")).endswith("%")
        names = [K_FIELD.name] if is_floor else [K_FIELD.name, "min_cost"]
        return any(name in self.settings and self.applies(name) for name in names)

    def options(self, project: QgsProject) -> Options:
        """Checked against the layers."""
        given = {
            name: option_of(SPECS[name], value)
            for name, value in self.settings.items()
            if name in SPECS and self.applies(name)
        }
        k_field = given.pop(K_FIELD.name, None)
        given["k"] = k_field if self.overrules_k() else given.get("k", FIRST_K)
        options = Options(**{"units": units_of(project), **given})
        check_request("evaluate" if self.marks.scored else "select", options, self.inputs)
        return options

    def snapshots(self, project: QgsProject) -> dict[str, Snapshot]:
        return {role: one.snapshot(project) for role, one in self.inputs.items()}

    def has_sites_of(self, other: Scenario) -> bool:
        """Return whether both plans have the same sites, or this scenario has had no plan."""
        own = Counter(site.position for site in self.sites)
        return not own or own == Counter(site.position for site in other.sites)

    def named(self, name: str) -> Scenario:
        return replace(self, name=name)


def option_of(spec: Spec, setting: Any) -> Any:
    """In the panel, a distance or a k of zero stands for none."""
    if spec.kind in TYPED:
        return from_text(spec, setting or "")
    if spec.kind in ("distance", "floor") and spec.default is None:
        return setting if setting and parsing.distance_or_share(setting, spec.name) else None
    return setting or None if spec.kind == "k" else setting


def settings_of(options: dict[str, Any], units: str | None = None) -> dict[str, Any]:
    """From options as a script gives them, or as a GeoPackage records them."""
    settings: dict[str, Any] = {"k": 0}
    for name, value in options.items():
        kind = SPECS[name].kind if name in SPECS else None
        if kind is None or value is None:
            continue
        if kind == "k" and isinstance(value, str):
            name = K_FIELD.name
        elif kind in ("distance", "floor") and not isinstance(value, str):
            unit = units or ("m" if value < 1000 else "km")
            value = f"{value / parsing.METRES[unit]:.12g} {unit}"
        elif kind in TYPED and not isinstance(value, str):
            parts = (one if kind != "points" else ",".join(map(str, one)) for one in value)
            value = ("; " if kind in ("ids", "points") else ",").join(map(str, parts))
        settings[name] = value
    return settings
