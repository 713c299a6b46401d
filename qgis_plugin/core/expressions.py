"""QGIS expressions, worked out for each row of a snapshot."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsExpression, QgsExpressionContext, QgsFeature, QgsFeatureRequest, QgsField

from dispersion_gis.engine import InputError
from dispersion_gis.engine.read import (
    Amounts,
    as_compared,
    expression_amounts,
    no_such_column,
    read_amounts,
    read_operand,
)

from .qt import plain, tr

if TYPE_CHECKING:
    from .snapshot import Snapshot


def evaluate(layer: Snapshot, context: QgsExpressionContext, text: str, option: str) -> list[Any]:
    """Return the result of a filter for each row."""
    numbers = {}
    for field in _fields_in(layer, context, text, option):
        if field.isNumeric():
            continue
        # QGIS would compare "9,800" with a number letter by letter.
        column = as_compared(layer.values(field.name()), field.name(), text, layer.notes)
        if column is not None:
            numbers[field.name()] = column
    return _results(layer, context, text, option, numbers)


def amounts_of(layer: Snapshot, context: QgsExpressionContext, text: str, option: str) -> Amounts:
    """Return the amounts of the field that the text names, or else of the expression."""
    name = _lone_field(layer, text)
    if name is not None:
        layer.use(name)
        return read_amounts(layer.values(name), repr(name))
    operands = [
        read_operand(field.name(), layer.values(field.name()), text)
        for field in _fields_in(layer, context, text, option)
        if _holds_numbers_or_text(layer, field)
    ]
    columns = {operand.name: operand.cells for operand in operands}
    results = _results(layer, context, text, option, columns)
    return expression_amounts(results, operands, text)


def _lone_field(layer: Snapshot, text: str) -> str | None:
    """Return the name of the field if the text is nothing but that, with or without quotes."""
    if layer.fields.indexOf(text) >= 0:
        return text
    expression = QgsExpression(text)
    if not expression.isField():
        return None
    (name,) = expression.referencedColumns()
    at = layer.fields.lookupField(name)
    return layer.fields.at(at).name() if at >= 0 else None


def _holds_numbers_or_text(layer: Snapshot, field: QgsField) -> bool:
    """Return False for dates, lists and the like, which an expression must see as they are."""
    at = layer.fields.indexOf(field.name())
    cells = (feature.attribute(at) for feature in layer.features)
    return field.isNumeric() or any(isinstance(cell, str) for cell in cells)


def _fields_in(
    layer: Snapshot, context: QgsExpressionContext, text: str, option: str
) -> list[QgsField]:
    """Return the fields that an expression uses, and refuse a name that is no field."""
    expression, _ = _prepared(layer, context, text)
    positions = set()
    for name in set(expression.referencedColumns()) - {QgsFeatureRequest.ALL_ATTRIBUTES}:
        at = layer.fields.lookupField(name)
        if at < 0:  # older QGIS would take it for a null
            raise InputError(no_such_column(name, layer.fields.names(), option, layer.name))
        positions.add(at)
    fields = [layer.fields.at(at) for at in sorted(positions)]
    for field in fields:
        layer.use(field.name())
    return fields


def _prepared(
    layer: Snapshot, context: QgsExpressionContext, text: str
) -> tuple[QgsExpression, QgsExpressionContext]:
    """Return the expression, ready for the layer's rows, and its own copy of the context."""
    own_context = QgsExpressionContext(context)
    own_context.setFields(layer.fields)
    expression = QgsExpression(text)
    expression.prepare(own_context)
    return expression, own_context


def _results(
    layer: Snapshot,
    context: QgsExpressionContext,
    text: str,
    option: str,
    columns: dict[str, list[Any]],
) -> list[Any]:
    """Return the result for each row. ``columns`` has cells to use in place of the layer's own."""
    expression, context = _prepared(layer, context, text)
    replaced = {layer.fields.indexOf(name): cells for name, cells in columns.items()}
    results = []
    for row, feature in enumerate(layer.features):
        copy = QgsFeature(feature) if replaced else feature
        for at, cells in replaced.items():
            copy.setAttribute(at, cells[row])
        context.setFeature(copy)
        results.append(plain(expression.evaluate(context)))
        if expression.hasParserError() or expression.hasEvalError():
            cause = expression.parserErrorString() or expression.evalErrorString()
            raise InputError(
                tr("{} cannot use “{}”: {}. Correct it.").format(option, text, cause.strip())
            )
    return results
