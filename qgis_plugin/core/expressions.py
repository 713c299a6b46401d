"""Work out a QGIS expression for each row of a layer: as a filter, or as amounts."""

from __future__ import annotations

from typing import Any, Protocol

from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
)

from dispersion_gis.engine import Message
from dispersion_gis.engine.read import (
    Amounts,
    UnusableExpressionError,
    as_compared,
    expression_amounts,
    read_amounts,
    read_operand,
)

from .qt import plain, tr

MOST_FIELDS_SHOWN = 40  # in an error; more would hide the remedy

CellsByField = dict[str, list[Any]]


class FeatureRows(Protocol):
    """What an expression needs of a layer. A ``Snapshot`` has it, and says what it means."""

    name: str
    fields: QgsFields
    features: list[QgsFeature]
    notes: list[Message]

    def values(self, name: str) -> list[Any]: ...

    def record_use(self, name: str) -> None: ...


def field_named(fields: QgsFields, text: str) -> str | None:
    """Return the name of a field if the text is nothing but that, with or without quotes."""
    if fields.indexOf(text) >= 0:
        return text
    expression = QgsExpression(text)
    if not expression.isField():
        return None
    (name,) = expression.referencedColumns()
    position = fields.lookupField(name)  # which ignores upper and lower case
    if position < 0:
        return None
    return fields.at(position).name()


def field_amounts(layer: FeatureRows, name: str) -> Amounts:
    """Return the cells of a field as amounts."""
    layer.record_use(name)
    return read_amounts(layer.values(name), repr(name))


def referenced_fields(expression: QgsExpression) -> set[str]:
    """Return the names of the fields that an expression uses, as they are written in it."""
    return set(expression.referencedColumns()) - {QgsFeatureRequest.ALL_ATTRIBUTES}


class RowExpression:
    """An expression that is ready for the rows of one layer.

    ``subject`` begins each error message. It says where the user typed the expression.
    """

    def __init__(
        self, layer: FeatureRows, context: QgsExpressionContext, text: str, subject: str
    ) -> None:
        self._layer = layer
        self._text = text
        self._subject = subject
        self._context = QgsExpressionContext(context)  # a copy, because each row changes it
        self._context.setFields(layer.fields)
        self._expression = QgsExpression(text)
        self._expression.prepare(self._context)

    def matching_rows(self) -> list[int]:
        """Return the rows for which the expression is true.

        A field of text that is compared with a number is first read as numbers. QGIS would
        compare "9,800" with a number letter by letter.
        """
        layer = self._layer
        numbers_by_field = {}
        for field in self._used_fields():
            if field.isNumeric():
                continue
            name = field.name()
            numbers = as_compared(layer.values(name), name, self._text, layer.notes)
            if numbers is not None:
                numbers_by_field[name] = numbers
        results = self._results(numbers_by_field)
        return [row for row, result in enumerate(results) if result]

    def amounts(self) -> Amounts:
        """Return the result for each row as an amount. Its fields are read as amounts too."""
        operands = []
        for field in self._used_fields():
            if self._holds_numbers_or_text(field):
                cells = self._layer.values(field.name())
                operands.append(read_operand(field.name(), cells, self._text))
        results = self._results({operand.name: operand.cells for operand in operands})
        return expression_amounts(results, operands, self._text)

    def _used_fields(self) -> list[QgsField]:
        """Return the fields that the expression uses, and record their use.

        A name that is no field is refused here, because older QGIS would take it for a null.
        """
        fields = self._layer.fields
        positions = set()
        for name in referenced_fields(self._expression):
            position = fields.lookupField(name)
            if position < 0:
                raise self._missing_field_error(name)
            positions.add(position)
        used = [fields.at(position) for position in sorted(positions)]
        for field in used:
            self._layer.record_use(field.name())
        return used

    def _missing_field_error(self, name: str) -> UnusableExpressionError:
        """Return the error for an attribute that the layer lacks. It lists those that it has."""
        cause = tr("{} names “{}”, but there is no such attribute in “{}”.")
        choices = ", ".join(self._layer.fields.names()[:MOST_FIELDS_SHOWN]) or tr("(it has none)")
        return UnusableExpressionError(
            cause.format(self._subject, name, self._layer.name),
            tr("Use one of: {}.").format(choices),
        )

    def _holds_numbers_or_text(self, field: QgsField) -> bool:
        """Return False for dates, lists and the like, which an expression must see as they are."""
        if field.isNumeric():
            return True
        position = self._layer.fields.indexOf(field.name())
        return any(isinstance(one.attribute(position), str) for one in self._layer.features)

    def _results(self, replacements: CellsByField) -> list[Any]:
        """Return the result for each row. ``replacements`` has cells to use for some fields."""
        fields = self._layer.fields
        cells_by_position = {fields.indexOf(name): cells for name, cells in replacements.items()}
        expression = self._expression
        results = []
        for row, original in enumerate(self._layer.features):
            feature = QgsFeature(original) if replacements else original
            for position, cells in cells_by_position.items():
                feature.setAttribute(position, cells[row])
            self._context.setFeature(feature)
            results.append(plain(expression.evaluate(self._context)))
            if expression.hasParserError() or expression.hasEvalError():
                reason = expression.parserErrorString() or expression.evalErrorString()
                cause = tr("{} cannot use “{}”: {}.")
                raise UnusableExpressionError(
                    cause.format(self._subject, self._text, reason.strip()), tr("Correct it.")
                )
        return results
