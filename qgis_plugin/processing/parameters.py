"""Processing parameters for the declared options. A parameter is its option's name in capitals."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterDistance,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameters,
    QgsProcessingParameterString,
    QgsProperty,
)

from dispersion_gis.engine import CHOICES, InputError, Options, Spec

from ..core.option_text import K_FIELD, LOOP_CHOICES, from_text, hint, loop_labels
from ..core.qt import in_qgis_words, plain, tr

LEAST = {"k": 1, "count": 1, "count from 0": 0}
AS_THE_PROJECT = "project"
DISTANCE_WIDGET = "site_dispersion_distance"
PERCENT = Spec(  # the box for a distance takes no "80%"
    "min_cost_percent",
    None,
    "percent",
    frozenset(),
    "Spread to keep, in % of the widest",
    "With value or demand: how much of the widest spread to keep. The default is 80.",
)


class AcceptsBlank:
    """Lets NULL and empty text stand for the default. QGIS refuses them for some kinds."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        if not is_given(value):
            return True
        return super().checkValueIsAcceptable(value, context)  # type: ignore[misc]


class Number(AcceptsBlank, QgsProcessingParameterNumber):
    pass


class Choice(AcceptsBlank, QgsProcessingParameterEnum):
    pass


class Point(AcceptsBlank, QgsProcessingParameterPoint):
    pass


class Distance(AcceptsBlank, QgsProcessingParameterDistance):
    """Metres, from a box with a unit selector. Scripts may also write "50 km"."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return _has_unit(value) or super().checkValueIsAcceptable(value, context)

    def valueAsPythonString(self, value: Any, context: QgsProcessingContext) -> str:
        return repr(value) if _has_unit(value) else super().valueAsPythonString(value, context)


def specs_of(job: str) -> list[Spec]:
    """The job's options, and the second ways to give k and ``min_cost``."""
    specs = Options.specs(job)
    after = {"min_cost": PERCENT, "by": K_FIELD if any(one.name == "k" for one in specs) else None}
    pairs = ((spec, after.get(spec.name)) for spec in specs)
    return [spec for pair in pairs for spec in pair if spec is not None]


def parameter_for(spec: Spec, *, advanced: bool, places: str) -> QgsProcessingParameterDefinition:
    """Return the option's parameter. ``places`` names the parameter that holds the candidates.

    Every such parameter is optional. QGIS calls a stored model invalid if it does not give a
    mandatory parameter, even one with a default, and a model knows no option that was added later.
    """
    name, label, kind = spec.name.upper(), tr(spec.label), spec.kind
    numbers = QgsProcessingParameterNumber.Type
    parents = {"column": places, "columns": places, "route column": "ROUTE"}
    if kind in LEAST:
        parameter = Number(name, label, numbers.Integer, spec.default, minValue=LEAST[kind])
    elif kind in ("seconds", "percent"):
        parameter = Number(name, label, numbers.Double, spec.default, minValue=0)
        parameter.setMetadata({"widget_wrapper": {"decimals": 1}})
    elif kind in ("distance", "floor"):
        parameter = Distance(name, label, spec.default, minValue=0)
        # With no default unit, QGIS's own box has no unit selector to misread, should it be used.
        parameter.setMetadata({"widget_wrapper": _distance_widget()})
    elif kind == "point":
        parameter = Point(name, label)
    elif kind == "flag":
        parameter = QgsProcessingParameterBoolean(name, label, spec.default)
    elif kind == "yes or no":
        parameter = Choice(name, label, loop_labels(), defaultValue=0)
    elif kind in CHOICES:
        words = list(CHOICES[kind])
        if spec.default is None:
            words.insert(0, AS_THE_PROJECT)
        parameter = Choice(
            name, label, words, defaultValue=spec.default or words[0], usesStaticStrings=True
        )
    elif kind in (*parents, "demand column"):
        parameter = QgsProcessingParameterField(name, label, None, parents.get(kind, "DEMAND"))
        parameter.setAllowMultiple(kind == "columns")
    elif kind in ("filter", "value"):
        parameter = QgsProcessingParameterExpression(name, label, None, places)
    else:
        parameter = QgsProcessingParameterString(name, label, spec.default or None)
    parameter.setHelp(f"{in_qgis_words(tr(spec.help))} {hint(spec)}".strip())
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagOptional)
    return as_advanced(parameter) if advanced else parameter


def checkbox(name: str, label: str, *, default: bool) -> QgsProcessingParameterDefinition:
    """Return an optional checkbox that is no option of the engine."""
    return QgsProcessingParameterBoolean(name, label, default, optional=True)


def as_advanced(parameter: QgsProcessingParameterDefinition) -> QgsProcessingParameterDefinition:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def is_given(value: Any) -> bool:
    return plain(value) not in (None, "", [])


def value_of(
    spec: Spec,
    parameter: QgsProcessingParameterDefinition,
    values: dict[str, Any],
    context: QgsProcessingContext,
    crs: QgsCoordinateReferenceSystem,
) -> Any:
    """The option's value; a point comes in the given CRS."""
    value = values.get(parameter.name())
    if isinstance(value, QgsProperty) and spec.kind != "point":
        value = value.value(context.expressionContext())[0]
    if not is_given(value) or (spec.kind, value) == ("units", AS_THE_PROJECT):
        return spec.default
    given, read = (parameter, {parameter.name(): value}, context), QgsProcessingParameters
    if spec.kind in (*LEAST, "seconds", "percent", "distance", "floor"):
        return value if _has_unit(value) else read.parameterAsDouble(*given)
    if spec.kind == "point":
        point = read.parameterAsPoint(*given, crs)
        return point.x(), point.y()
    if spec.kind == "flag":
        return read.parameterAsBoolean(*given)
    if spec.kind == "yes or no":
        return LOOP_CHOICES[read.parameterAsEnum(*given)]
    if spec.kind == "columns":
        return value.replace(";", ",") if isinstance(value, str) else value
    return from_text(spec, read.parameterAsString(*given))


def options_from(given: dict[str, Any]) -> Options:
    """From the values of the parameters, by their options' names."""
    given = dict(given)
    if k_field := given.pop(K_FIELD.name, None):
        given["k"] = k_field
    if (percent := given.pop(PERCENT.name, None)) is not None:
        if given["min_cost"] is not None:
            raise InputError(tr("Give min_cost as a distance or in %, not both. Clear one."))
        given["min_cost"] = f"{percent}%"
    return Options(**given)


def _distance_widget() -> dict[str, str]:
    """Return the metadata that asks for our box. Older QGIS does not know ``widget_type``."""
    if Qgis.QGIS_VERSION_INT >= 34400:
        return {"widget_type": DISTANCE_WIDGET}
    return {"class": f"{__package__}.distance_widget.WrapperForOlderQgis"}


def _has_unit(value: Any) -> bool:
    """Any text but a plain number is for the engine to read, or to refuse with the reason."""
    if not (isinstance(value, str) and value):
        return False
    try:
        float(value)
    except ValueError:
        return True
    return False
