"""Read the amounts that the options ``value`` and ``demand_field`` name."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

from ...solvers.messages import Message
from ..options import Options
from .amounts import Amounts
from .columns import MOST_TITLES_SHOWN
from .input_layer import InputLayer, UnusableExpressionError


def amounts_by_role(layers: Mapping[str, InputLayer], options: Options) -> dict[str, Amounts]:
    """Return the values or the demand of each layer that has some."""
    amounts = {}
    if options.demand_field is not None and "demand" in layers:
        amounts["demand"] = _amounts(layers["demand"], options.demand_field, "demand_field")
    if options.value is not None:
        amounts.update(_values(layers, options.value))
    return amounts


def _amounts(layer: InputLayer, text: str, option: str) -> Amounts:
    """Return the amounts of an attribute, or else of an expression."""
    column = layer.attribute_named(text, option)
    if column is None:
        amounts = layer.expression_amounts(text, option)
    else:
        amounts = layer.attribute_amounts(column)
    return amounts.checked(option, text, layer.noun)


def _values(layers: Mapping[str, InputLayer], text: str) -> dict[str, Amounts]:
    """Return the candidates' values if they have them, or else the route's, by role."""
    if "candidates" not in layers:
        return {"route": _values_of_route(layers["route"], text)}
    try:
        values = {"candidates": _amounts(layers["candidates"], text, "value")}
    except UnusableExpressionError as error:
        if "route" not in layers:
            raise
        with suppress(UnusableExpressionError):
            return {"route": _values_of_route(layers["route"], text)}
        raise _with_route_attributes(error, layers["route"]) from None

    if "sites" in layers:
        of_sites = _values_of_given_sites(layers["sites"], layers["candidates"], text)
        if of_sites is not None:
            values["sites"] = of_sites
    return values


def _values_of_route(route: InputLayer, text: str) -> Amounts:
    """Return a value for each row of the route, with a note that says where it comes from."""
    amounts = _amounts(route, text, "value")
    cause = f"Each candidate takes {text!r} from the line of {route.noun} that it stands on."
    return amounts._replace(notes=(Message.note("value_of_route", cause), *amounts.notes))


def _with_route_attributes(
    error: UnusableExpressionError, route: InputLayer
) -> UnusableExpressionError:
    """Return the error for a value that the candidates lack, with the route's attributes added."""
    names = ", ".join(map(str, route.columns[:MOST_TITLES_SHOWN]))
    if not names:
        return error
    remedy = f"{error.message.remedy} Or use only attributes of {route.noun}: {names}."
    return UnusableExpressionError(error.message.cause, remedy.lstrip())


def _values_of_given_sites(sites: InputLayer, candidates: InputLayer, text: str) -> Amounts | None:
    """Return the values of the sites to evaluate, or None if they lack an attribute for that.

    The text means for them what it means for the candidates: an attribute, or an expression.
    They need no values of their own as long as each lies on a candidate.
    """
    if candidates.attribute_named(text, "value") is None:
        try:
            return sites.expression_amounts(text, "value")
        except UnusableExpressionError:
            return None
    column = sites.attribute_named(text, "value")
    if column is None:
        return None
    return sites.attribute_amounts(column)
