"""Processing parameters for the declared options. A parameter is its option's name in capitals."""

from __future__ import annotations

from typing import Any

from qgis.core import (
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
    QgsUnitTypes,
)

from dispersion_gis.engine import CHOICES, InputError, Options, Spec

from ..core.option_text import K_FIELD, LOOP_CHOICES, from_text, hint, loop_labels
from ..core.qt import in_qgis_words, plain, tr

LEAST = {"k": 1, "count": 1, "count from 0": 0}
AS_THE_PROJECT = "project"
PERCENT = Spec(  # QGIS's box for a distance takes no "80%"
    "min_cost_percent",
    None,
    "percent",
    frozenset(),
    "Spread to keep, in % of the widest",
    "With value or demand: how much of the widest spread to keep. The default is 80.",
)


class Distance(QgsProcessingParameterDistance):
    """Metres, from QGIS's box with its unit selector. Scripts may also write "50 km"."""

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
    """``places`` is the name of the parameter that holds the candidates."""
    name, label, kind = spec.name.upper(), tr(spec.label), spec.kind
    optional = spec.default in (None, ())
    numbers = QgsProcessingParameterNumber.Type
    parents = {"column": places, "columns": places, "route column": "ROUTE"}
    if kind in LEAST:
        parameter = QgsProcessingParameterNumber(
            name, label, numbers.Integer, spec.default, optional, LEAST[kind]
        )
    elif kind in ("seconds", "percent"):
        parameter = QgsProcessingParameterNumber(
            name, label, numbers.Double, spec.default, optional, 0
        )
        parameter.setMetadata({"widget_wrapper": {"decimals": 1}})
    elif kind in ("distance", "floor"):
        parameter = Distance(name, label, spec.default, "", optional, 0)
        parameter.setDefaultUnit(QgsUnitTypes.DistanceUnit.DistanceMeters)
        parameter.setMetadata({"widget_wrapper": {"decimals": 3}})
    elif kind == "point":
        parameter = QgsProcessingParameterPoint(name, label, optional=True)
    elif kind == "flag":
        parameter = QgsProcessingParameterBoolean(name, label, spec.default)
    elif kind == "yes or no":
        parameter = QgsProcessingParameterEnum(name, label, loop_labels(), defaultValue=0)
    elif kind in CHOICES:
        words = [AS_THE_PROJECT] * optional + list(CHOICES[kind])
        parameter = QgsProcessingParameterEnum(
            name, label, words, defaultValue=spec.default or words[0], usesStaticStrings=True
        )
    elif kind in (*parents, "demand column"):
        parameter = QgsProcessingParameterField(
            name, label, None, parents.get(kind, "DEMAND"), optional=True
        )
        parameter.setAllowMultiple(kind == "columns")
    elif kind in ("filter", "value"):
        parameter = QgsProcessingParameterExpression(name, label, None, places, True)
    else:
        parameter = QgsProcessingParameterString(
            name, label, spec.default or None, optional=optional
        )
    parameter.setHelp(f"{in_qgis_words(tr(spec.help))} {hint(spec)}".strip())
    return as_advanced(parameter) if advanced else parameter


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


def _has_unit(value: Any) -> bool:
    """Any text but a plain number is for the engine to read, or to refuse with the reason."""
    if not (isinstance(value, str) and value):
        return False
    try:
        float(value)
    except ValueError:
        return True
    return False
