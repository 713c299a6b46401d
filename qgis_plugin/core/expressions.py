"""QGIS expressions, worked out for each row of a snapshot."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from qgis.core import QgsExpression, QgsExpressionContext, QgsFeature, QgsFeatureRequest

from dispersion_gis.engine import InputError
from dispersion_gis.engine.read import as_compared, find_column

from .qt import plain, tr

if TYPE_CHECKING:
    from .snapshot import Snapshot


def evaluate(layer: Snapshot, context: QgsExpressionContext, text: str, option: str) -> list[Any]:
    context, expression, values = QgsExpressionContext(context), QgsExpression(text), []
    context.setFields(layer.fields)
    expression.prepare(context)
    for name in set(expression.referencedColumns()) - {QgsFeatureRequest.ALL_ATTRIBUTES}:
        if layer.fields.lookupField(name) < 0:  # older QGIS would take it for a null
            find_column(name, layer.fields.names(), option, layer.name)
    for feature in _as_compared(layer, expression):
        context.setFeature(feature)
        values.append(plain(expression.evaluate(context)))
        if expression.hasParserError() or expression.hasEvalError():
            cause = expression.parserErrorString() or expression.evalErrorString()
            raise InputError(
                tr("{} cannot use “{}”: {}. Correct it.").format(option, text, cause.strip())
            )
    return values


def _as_compared(layer: Snapshot, expression: QgsExpression) -> Iterable[QgsFeature]:
    """QGIS would compare "9,800" with a number letter by letter."""
    numbers = {}
    for at in set(map(layer.fields.lookupField, expression.referencedColumns())) - {-1}:
        name = layer.fields.at(at).name()
        layer.use(name)
        if not layer.fields.at(at).isNumeric():
            numbers[at] = as_compared(
                layer.values(name), name, expression.expression(), layer.notes
            )
    changed = {at: column for at, column in numbers.items() if column is not None}
    for row, feature in enumerate(layer.features):
        copy = QgsFeature(feature) if changed else feature
        for at, column in changed.items():
            copy.setAttribute(at, column[row])
        yield copy
