"""A scenario: the layers, settings and what-if rules that make one plan.

It is plain data, so a project or a GeoPackage can hold it. A *setting* is an option's value as the
panel stores it, such as the text "50 km".
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer

from dispersion_gis.engine import (
    MATRIX,
    MEASURED_KINDS,
    WAYS,
    InputError,
    Message,
    Monitor,
    Options,
    RecordedSearch,
    Setup,
    Spec,
    check_request,
    parsing,
)
from dispersion_gis.engine.read import OTHER_TAGS, naming_texts

from .held_layers import ROLE_MARK, as_given
from .option_text import K_FIELD, LIST_KINDS, from_text
from .places import Place
from .project import units_of
from .qt import tr
from .raster_snapshot import RasterSnapshot, attribute_names
from .selection import Selection, SelectionReader
from .snapshot import Snapshot, limits_of
from .what_if import NO_MARKS, Marks

FIRST_K = 5  # the number of sites until the user sets another
SPECS = {spec.name: spec for spec in (*Options.specs("select"), K_FIELD)}
TEXT_KINDS = ("ids", "points", "point", "filter", "counts", "text", "unit")  # kept as typed
DISTANCE_KINDS = ("distance", "spacing", "floor")


def role_labels() -> dict[str, str]:
    """Return the label of each role that a layer can have."""
    return {
        "route": tr("Route"),
        "candidates": tr("Candidates"),
        "existing": tr("Existing sites"),
        "demand": tr("Demand"),
        "matrix": tr("Matrix"),
    }


@dataclass(frozen=True)
class Input:
    """A layer of the project, and which of its features are used."""

    id: str
    name: str = field(default="", compare=False)
    selection: Selection | None = None  # None uses all features
    where: str = ""  # a QGIS expression that the features must match

    def layer(self, project: QgsProject) -> QgsVectorLayer | QgsRasterLayer | None:
        return project.mapLayer(self.id)

    def snapshot(self, project: QgsProject) -> Snapshot:
        """Return the features that are used, in a form that a background task can read."""
        layer = self.layer(project)
        if layer is None:
            raise InputError(tr("The layer “{}” is no longer in the project.").format(self.name))
        if isinstance(layer, QgsRasterLayer):
            return RasterSnapshot.of_raster(layer)
        if self.selection is None:
            snapshot = Snapshot.of(layer, selected_only=False, where=self.where)
        else:
            snapshot = self._snapshot_of_selection(layer, self.selection)
        return as_given(snapshot, layer.customProperty(ROLE_MARK))

    def stored(self) -> dict[str, Any]:
        """Return the input in a form that ``json.dumps`` takes."""
        selection = None if self.selection is None else self.selection.stored()
        return {"id": self.id, "name": self.name, "selection": selection, "where": self.where}

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Input:
        """Read an input from the form that ``stored`` gives."""
        selection = stored["selection"]
        return cls(
            id=str(stored["id"]),
            name=str(stored["name"]),
            selection=None if selection is None else Selection.from_stored(selection),
            where=str(stored["where"]),
        )

    def _snapshot_of_selection(self, layer: QgsVectorLayer, selection: Selection) -> Snapshot:
        """Return a snapshot of the stored selection, whatever is selected in the layer now."""
        if not selection.count:
            if layer.selectedFeatureCount():
                cause = tr("That scenario has nothing selected in “{}”.")
                raise InputError(cause.format(self.name))
            return Snapshot.of(layer, selected_only=True)  # which reports that nothing is selected

        lost: list[Message] = []  # filled when the features are fetched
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
    """What the user asks for, and the plan that it last gave.

    Two scenarios are equal if they ask for the same plan.
    """

    name: str = field(default="", compare=False)
    inputs: dict[str, Input] = field(default_factory=dict)  # by role
    settings: dict[str, Any] = field(default_factory=dict)  # by the option's name
    marks: Marks = NO_MARKS
    sites: tuple[Place, ...] = field(default=(), compare=False)  # of the last plan
    searches: tuple[RecordedSearch, ...] = field(default=(), compare=False)  # that found that plan

    def stored(self) -> dict[str, Any]:
        """Return the scenario in a form that ``json.dumps`` takes."""
        return {
            "name": self.name,
            "layers": {role: source.stored() for role, source in self.inputs.items()},
            "options": self.settings,
            "rules": self.marks.stored(),
            "sites": [vars(place) for place in self.sites],
            "searches": [search.stored() for search in self.searches],
        }

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Scenario:
        """Read version 3 of the stored form, or version 2, which has no searches."""
        return cls(
            name=str(stored["name"]),
            inputs={role: Input.from_stored(layer) for role, layer in stored["layers"].items()},
            settings=dict(stored["options"]),
            marks=Marks.from_stored(stored["rules"]),
            sites=tuple(map(Place.from_stored, stored["sites"])),
            searches=tuple(map(RecordedSearch.from_stored, stored.get("searches", ()))),
        )

    @property
    def has_value(self) -> bool:
        """Whether the plan has a total: of the sites' values, or of the demand that they serve."""
        return self._setup().has_value

    @property
    def is_by_time(self) -> bool:
        """Whether the settings ask for time: by a matrix's unit, the measure or a spacing."""
        if "matrix" in self.inputs:
            if "matrix_unit" in self.settings:
                return self.settings["matrix_unit"] in parsing.SECONDS
        elif "measure" in self.settings:
            return self.settings["measure"] == "time"
        spacings = [
            self.settings.get(name) for name, spec in SPECS.items() if spec.kind in MEASURED_KINDS
        ]
        return "time" in map(parsing.dimension, spacings)

    def applies(self, name: str) -> bool:
        """Return whether the option applies to this scenario.

        The panel hides the other options, but keeps their settings.
        """
        if name == K_FIELD.name:
            return self.uses("by")
        if name == "matrix_unit" and name in self.settings:
            return True  # so that a plan which has lost its matrix is not made in another way
        return self._setup().applies(name)

    def uses(self, name: str) -> bool:
        """Return whether the option is set, and applies."""
        return name in self.settings and self.applies(name)

    def tag_texts(self, options: Options) -> list[str]:
        """Return the options that may name OpenStreetMap tags, which become fields on loading."""
        for source in self.inputs.values():
            layer = source.layer(QgsProject.instance())
            if layer is not None and OTHER_TAGS in attribute_names(layer):
                return naming_texts(options)
        return []

    def overrules_k(self) -> bool:
        """Return whether another option sets the number of sites, so that k is not used."""
        if self.uses(K_FIELD.name):
            return True
        if not self.uses("min_cost") or self.has_value:
            return False
        is_share = str(self.settings["min_cost"]).endswith("%")
        return not is_share

    def options(self, project: QgsProject) -> Options:
        """Return the engine's options. Raise InputError if they do not go with the layers."""
        given: dict[str, Any] = {"units": units_of(project), "k": FIRST_K}
        for name, setting in self.settings.items():
            if name in SPECS and self.applies(name):
                given[name] = option_of(SPECS[name], setting)

        k_field = given.pop(K_FIELD.name, None)
        if self.overrules_k():
            given["k"] = k_field  # None if min_cost sets the number of sites

        options = Options(**given, has_matrix="matrix" in self.inputs)
        job = "evaluate" if self.marks.scored else "select"
        check_request(job, options, self.inputs)
        return options

    def snapshots(self, project: QgsProject) -> dict[str, Snapshot]:
        """Return a snapshot of each layer, by role."""
        return {role: source.snapshot(project) for role, source in self.inputs.items()}

    def has_sites_of(self, other: Scenario) -> bool:
        """Return whether both plans have the same sites, or this scenario has had no plan."""
        if not self.sites:
            return True
        own_positions = Counter(site.position for site in self.sites)
        other_positions = Counter(site.position for site in other.sites)
        return own_positions == other_positions

    def named(self, name: str) -> Scenario:
        """Return a copy with this name."""
        return replace(self, name=name)

    def _setup(self) -> Setup:
        """Return what the engine needs to know to say which options apply."""
        # A later release may have stored a way that is unknown here. ``options`` reports that.
        default_way = WAYS[SPECS["distance"].default]
        way = WAYS.get(str(self.settings.get("distance")), default_way)
        if "matrix" in self.inputs:
            way = MATRIX
        return Setup(way, roles=self.inputs, given=self.settings, is_by_time=self.is_by_time)


def option_of(spec: Spec, setting: Any) -> Any:
    """Return the option's value for a setting.

    In the panel, zero means "not set" for k, and for a distance that has no default.
    """
    if spec.kind in TEXT_KINDS:
        return from_text(spec, setting or "")
    if spec.kind == "k":
        return setting or None
    if spec.kind in DISTANCE_KINDS and spec.default is None:
        is_zero = not setting or not parsing.distance_or_share(setting, spec.name)
        return None if is_zero else setting
    return setting


def settings_of(options: dict[str, Any], units: str | None = None) -> dict[str, Any]:
    """Return the settings for options as a script gives them, or as a GeoPackage records them."""
    settings: dict[str, Any] = {"k": 0}  # not set, unless the options have it
    for name, value in options.items():
        if name not in SPECS or value is None:
            continue
        if name == "k" and isinstance(value, str):
            settings[K_FIELD.name] = value
        elif name == "min_cost" and value == 0 and options.get("k") is not None:
            settings[name] = "0%"  # a distance of zero would mean "not set", and so the default
        elif _is_time(name, options):
            settings[name] = value if isinstance(value, str) else _in_minutes(value)
        else:
            settings[name] = _setting_of(SPECS[name], value, units)
    return settings


def _is_time(name: str, options: dict[str, Any]) -> bool:
    """Return whether an option is a time. A matrix may give times for the demand alone."""
    if name == "catchment" and options.get("matrix_unit") in parsing.SECONDS:
        return True
    return SPECS[name].kind in MEASURED_KINDS and options.get("measure") == "time"


def _setting_of(spec: Spec, value: Any, units: str | None) -> Any:
    """Return an option's value as the panel stores it."""
    if isinstance(value, str):
        return value
    if spec.kind in (*DISTANCE_KINDS, "tolerance"):
        unit = units or ("m" if value < parsing.METRES["km"] else "km")
        return f"{value / parsing.METRES[unit]:.12g} {unit}"
    if spec.kind == "speed":
        return f"{value:.12g} km/h"
    if spec.kind == "points":
        return "; ".join(_joined(point, ",") for point in value)
    if spec.kind in LIST_KINDS:
        return _joined(value, "; ")
    if spec.kind in TEXT_KINDS:
        return _joined(value, ",")
    return value


def _in_minutes(seconds: float) -> str:
    return f"{seconds / parsing.SECONDS['min']:.12g} min"


def _joined(parts: Any, separator: str) -> str:
    return separator.join(str(part) for part in parts)
