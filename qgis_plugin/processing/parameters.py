"""A Processing parameter for each of the engine's options, and the way back from its value.

A parameter's name is its option's name in capitals. Its type follows from the option's kind.
"""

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

from dispersion_gis.engine import CHOICES, MEASURED_KINDS, InputError, Options, Spec

from ..core.option_text import K_FIELD, LOOP_CHOICES, from_text, hint, loop_labels
from ..core.qt import in_qgis_words, plain, tr

Values = dict[str, Any]  # of parameters, outputs or options, by name

LEAST_OF_INTEGER_KIND = {"k": 1, "count": 1, "count from 0": 0}
DECIMAL_KINDS = ("seconds", "percent")
DISTANCE_KINDS = ("distance", "tolerance", "spacing", "floor")
NUMBER_KINDS = (*LEAST_OF_INTEGER_KIND, *DECIMAL_KINDS, *DISTANCE_KINDS)

DISTANCE_WIDGET = "site_dispersion_distance"  # the name under which our distance box is registered
TAKES_TIME = "takes_time"  # in a parameter's metadata: whether its box offers minutes

# The box for a distance cannot take "80%", so a share has a parameter of its own.
PERCENT = Spec(
    name="min_cost_percent",
    default=None,
    kind="percent",
    jobs=frozenset(),
    label="Spread to keep, in % of the widest",
    help="With value or demand: how much of the widest spread to keep. The default is 80.",
)


class AcceptsBlank:
    """A mixin that lets NULL and empty text stand for the default. QGIS refuses them otherwise."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        if not is_given(value):
            return True
        return super().checkValueIsAcceptable(value, context)  # type: ignore[misc]


class NumberParameter(AcceptsBlank, QgsProcessingParameterNumber):
    pass


class ChoiceParameter(AcceptsBlank, QgsProcessingParameterEnum):
    pass


class PointParameter(AcceptsBlank, QgsProcessingParameterPoint):
    pass


class DistanceParameter(AcceptsBlank, QgsProcessingParameterDistance):
    """Metres, from a box with a unit selector. Scripts may also write "50 km"."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return _is_text_for_engine(value) or super().checkValueIsAcceptable(value, context)

    def valueAsPythonString(self, value: Any, context: QgsProcessingContext) -> str:
        if _is_text_for_engine(value):
            return repr(value)
        return super().valueAsPythonString(value, context)


def specs_of(job: str) -> list[Spec]:
    """Return the job's options, with PERCENT and K_FIELD at their places among them."""
    engine_specs = Options.specs(job)
    has_k = any(spec.name == "k" for spec in engine_specs)
    specs = []
    for spec in engine_specs:
        specs.append(spec)
        if spec.name == "min_cost":
            specs.append(PERCENT)
        if spec.name == "by" and has_k:
            specs.append(K_FIELD)
    return specs


def parameter_for(spec: Spec, *, advanced: bool, places: str) -> QgsProcessingParameterDefinition:
    """Return the option's parameter. ``places`` names the parameter that holds the candidates.

    Every such parameter is optional. QGIS calls a stored model invalid if it does not give a
    mandatory parameter, even one with a default, and a model knows no option that was added later.
    """
    parameter = _parameter_of_kind(spec, places)
    help_text = in_qgis_words(tr(spec.help))
    parameter.setHelp(f"{help_text} {hint(spec)}".strip())
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagOptional)
    return as_advanced(parameter) if advanced else parameter


def _parameter_of_kind(spec: Spec, places: str) -> QgsProcessingParameterDefinition:
    """Return a parameter of the type that suits the option's kind."""
    name = spec.name.upper()
    label = tr(spec.label)
    kind = spec.kind
    layer_of_column_kind = {
        "column": places,
        "columns": places,
        "route column": "ROUTE",
        "demand column": "DEMAND",
    }
    if kind in NUMBER_KINDS:
        return _number_parameter(name, label, spec)
    if kind in CHOICES:
        return _choice_parameter(name, label, spec)
    if kind in layer_of_column_kind:
        layer = layer_of_column_kind[kind]
        return QgsProcessingParameterField(
            name, label, None, layer, allowMultiple=kind == "columns"
        )
    if kind in ("filter", "value"):
        return QgsProcessingParameterExpression(name, label, None, places)
    if kind == "point":
        return PointParameter(name, label)
    if kind == "flag":
        return QgsProcessingParameterBoolean(name, label, spec.default)
    if kind == "yes or no":
        return ChoiceParameter(name, label, loop_labels(), defaultValue=0)
    return QgsProcessingParameterString(name, label, spec.default or None)


def _number_parameter(name: str, label: str, spec: Spec) -> QgsProcessingParameterDefinition:
    """Return the parameter for a whole number, a distance or a decimal number."""
    number_type = QgsProcessingParameterNumber.Type
    if spec.kind in LEAST_OF_INTEGER_KIND:
        least = LEAST_OF_INTEGER_KIND[spec.kind]
        return NumberParameter(name, label, number_type.Integer, spec.default, minValue=least)
    if spec.kind in DISTANCE_KINDS:
        # It gets no default unit. So if QGIS's own box is used, that has no selector to misread.
        distance = DistanceParameter(name, label, spec.default, minValue=0)
        takes_time = spec.kind in MEASURED_KINDS
        distance.setMetadata({"widget_wrapper": _distance_widget(), TAKES_TIME: takes_time})
        return distance
    decimal = NumberParameter(name, label, number_type.Double, spec.default, minValue=0)
    decimal.setMetadata({"widget_wrapper": {"decimals": 1}})
    return decimal


def _choice_parameter(name: str, label: str, spec: Spec) -> ChoiceParameter:
    """Return a parameter whose value is one of the option's words, and not its index."""
    words = list(CHOICES[spec.kind])
    default = spec.default
    if default is None:
        default = _unset_choice(spec)
        words.insert(0, default)
    return ChoiceParameter(name, label, words, defaultValue=default, usesStaticStrings=True)


def _unset_choice(spec: Spec) -> str:
    """Return the word that leaves an option unset. Without units, the project's are used."""
    return "project" if spec.kind == "units" else "auto"


def _distance_widget() -> dict[str, str]:
    """Return the metadata that asks for our box. Older QGIS does not know ``widget_type``."""
    if Qgis.QGIS_VERSION_INT >= 34400:
        return {"widget_type": DISTANCE_WIDGET}
    return {"class": f"{__package__}.distance_widget.WrapperForOlderQgis"}


def checkbox(name: str, label: str, *, default: bool) -> QgsProcessingParameterDefinition:
    """Return an optional checkbox that is not one of the engine's options."""
    return QgsProcessingParameterBoolean(name, label, default, optional=True)


def as_advanced(parameter: QgsProcessingParameterDefinition) -> QgsProcessingParameterDefinition:
    """Move the parameter to the dialog's "Advanced" group, and return it."""
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def is_given(value: Any) -> bool:
    """Return whether a parameter's value is neither NULL nor empty."""
    return plain(value) not in (None, "", [])


def value_of(
    spec: Spec,
    parameter: QgsProcessingParameterDefinition,
    values: Values,
    context: QgsProcessingContext,
    crs: QgsCoordinateReferenceSystem,
) -> Any:
    """Return the option's value from its parameter. A point is returned in the given CRS."""
    value = values.get(parameter.name())
    if isinstance(value, QgsProperty) and spec.kind != "point":  # an expression
        value, _is_valid = value.value(context.expressionContext())
    if not is_given(value):
        return spec.default
    if spec.kind in CHOICES and value == _unset_choice(spec):
        return spec.default

    evaluated = {parameter.name(): value}
    if spec.kind in NUMBER_KINDS:
        if _is_text_for_engine(value):
            return value
        number = QgsProcessingParameters.parameterAsDouble(parameter, evaluated, context)
        # The box gives metres, which a plan by time must refuse and not take for seconds.
        return f"{number!r} m" if spec.kind in MEASURED_KINDS and number > 0 else number
    if spec.kind == "point":
        point = QgsProcessingParameters.parameterAsPoint(parameter, evaluated, context, crs)
        return point.x(), point.y()
    if spec.kind == "flag":
        return QgsProcessingParameters.parameterAsBoolean(parameter, evaluated, context)
    if spec.kind == "yes or no":
        index = QgsProcessingParameters.parameterAsEnum(parameter, evaluated, context)
        return LOOP_CHOICES[index]
    if spec.kind == "columns":
        return value.replace(";", ",") if isinstance(value, str) else value
    text = QgsProcessingParameters.parameterAsString(parameter, evaluated, context)
    return from_text(spec, text)


def options_from(given: Values) -> Options:
    """Return the engine's options. K_FIELD is passed on as ``k``, and PERCENT as ``min_cost``."""
    given = dict(given)
    k_field = given.pop(K_FIELD.name, None)
    if k_field:
        given["k"] = k_field

    percent = given.pop(PERCENT.name, None)
    if percent is not None:
        if given["min_cost"] is not None:
            raise InputError(
                tr("Give [[min_cost]] as a distance or in %, not both."), tr("Clear one.")
            )
        given["min_cost"] = f"{percent}%"
    return Options(**given)


def _is_text_for_engine(value: Any) -> bool:
    """Return whether the value is text that is not a plain number, such as "50 km" or "80%".

    QGIS cannot read such text. The engine reads it, or refuses it with the reason.
    """
    if not isinstance(value, str) or not value:
        return False
    try:
        float(value)
    except ValueError:
        return True
    return False
