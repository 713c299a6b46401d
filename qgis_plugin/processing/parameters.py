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
    QgsUnitTypes,
)

from dispersion_gis.engine import METHODS, Spec

from ..core.option_text import LOOP_CHOICES, from_text, hint, loop_labels
from ..core.qt import in_qgis_words, plain, tr

LEAST = {"k": 1, "count": 1, "count from 0": 0}


def parameter_for(spec: Spec, *, advanced: bool, places: str) -> QgsProcessingParameterDefinition:
    """``places`` is the name of the parameter that holds the candidates."""
    name, label, kind = spec.name.upper(), tr(spec.label), spec.kind
    optional = spec.default in (None, ())
    numbers = QgsProcessingParameterNumber.Type
    if kind in LEAST:
        parameter = QgsProcessingParameterNumber(
            name, label, numbers.Integer, spec.default, optional, LEAST[kind]
        )
    elif kind == "seconds":
        parameter = QgsProcessingParameterNumber(
            name, label, numbers.Double, spec.default, False, 0
        )
    elif kind in ("distance", "floor"):
        parameter = QgsProcessingParameterDistance(name, label, spec.default, "", optional, 0)
        parameter.setDefaultUnit(QgsUnitTypes.DistanceUnit.DistanceMeters)
    elif kind == "point":
        parameter = QgsProcessingParameterPoint(name, label, optional=True)
    elif kind == "flag":
        parameter = QgsProcessingParameterBoolean(name, label, spec.default)
    elif kind == "yes or no":
        parameter = QgsProcessingParameterEnum(name, label, loop_labels(), defaultValue=0)
    elif kind == "method":
        parameter = QgsProcessingParameterEnum(
            name, label, METHODS, defaultValue=spec.default, usesStaticStrings=True
        )
    elif kind in ("column", "route column"):
        parent = places if kind == "column" else "ROUTE"
        parameter = QgsProcessingParameterField(
            name, label, parentLayerParameterName=parent, optional=True
        )
    elif kind == "filter":
        parameter = QgsProcessingParameterExpression(name, label, None, places, True)
    else:
        parameter = QgsProcessingParameterString(
            name, label, spec.default or None, optional=optional
        )
    parameter.setHelp(f"{in_qgis_words(tr(spec.help))} {hint(spec)}".strip())
    if advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def value_of(
    spec: Spec,
    parameter: QgsProcessingParameterDefinition,
    values: dict[str, Any],
    context: QgsProcessingContext,
    crs: QgsCoordinateReferenceSystem,
) -> Any:
    """The option's value; a point comes in the given CRS."""
    if plain(values.get(parameter.name())) in (None, ""):
        return spec.default
    given, read = (parameter, values, context), QgsProcessingParameters
    if spec.kind in (*LEAST, "seconds", "distance", "floor"):
        return read.parameterAsDouble(*given)
    if spec.kind == "point":
        point = read.parameterAsPoint(*given, crs)
        return point.x(), point.y()
    if spec.kind == "flag":
        return read.parameterAsBoolean(*given)
    if spec.kind == "yes or no":
        return LOOP_CHOICES[read.parameterAsEnum(*given)]
    return from_text(spec, read.parameterAsString(*given))
