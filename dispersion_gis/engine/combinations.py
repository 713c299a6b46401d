"""Which options and layers go together. What would be ignored or makes no sense is refused."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from ..solvers.errors import InputError
from .options import Options

OF_A_LINE = ("start", "end", "via", "loop", "max_spacing", "method")
NEED_LINES = ("max_offset", "existing_offset", "every", "by")


def check_request(job: str, options: Options, roles: Collection[str]) -> None:
    """``roles`` are those of the layers that are given. Fronts call this before they read any."""
    problems = (_layers(options, roles), _value(job, options, roles), _count(job, options, roles))
    for problem in (one for some in problems for one in some):
        raise InputError(problem)


def _layers(options: Options, roles: Collection[str]) -> Iterator[str]:
    given = options.changed()
    if "route" not in roles and options.distance != "straight":
        yield 'Give the route as a layer of lines. Only distance="straight" needs none.'
    for name in given:
        if name in OF_A_LINE and options.distance != "route":
            yield (
                f'{name} belongs to a single line, so it does not go with distance="'
                f'{options.distance}". Leave one of the two out.'
            )
        if name in NEED_LINES and "route" not in roles:
            yield f"{name} needs a route. Give one, or leave {name} out."
        if name in ("every", "max_spacing") and not given[name]:
            yield f"{name} must be above zero. Give a distance, or leave it out."
    if "candidates" not in roles and not options.every:
        yield "Give the candidates as a layer, or set every to make them along the route."
    if "candidates" in roles and options.every:
        yield "every makes the candidates, so it does not go with a layer of them. Leave one out."
    if "existing" not in roles and options.existing_offset is not None:
        yield "existing_offset describes the existing sites, but there are none. Give their layer."


def _value(job: str, options: Options, roles: Collection[str]) -> Iterator[str]:
    has_value = options.value is not None or "demand" in roles
    if options.value is not None and "demand" in roles:
        yield "A plan has one total: of value, or of the demand served. Give only one of them."
    if options.value is not None and options.every:
        yield "value names an attribute, and candidates made by every have none. Use demand."
    if "demand" in roles and options.catchment is None:
        yield "Say how far a site draws demand from: set catchment."
    for name in ("catchment", "demand_field"):
        if getattr(options, name) is not None and "demand" not in roles:
            yield f"{name} describes the demand, but there is none. Give its layer."
    if options.method != "auto" and (has_value or options.max_spacing):
        yield "The paper's methods know no value, demand or max_spacing. Leave method out."
    if (job == "tradeoff" or options.tradeoff) and not has_value:
        yield "A trade-off weighs spread against value. Set value, or give a layer of demand."
    if isinstance(options.min_cost, str) and not has_value:
        yield "min_cost as a share says how much spread to give up for value. Set value or demand."


def _count(job: str, options: Options, roles: Collection[str]) -> Iterator[str]:
    has_value = options.value is not None or "demand" in roles
    has_k = options.k is not None or job in ("sweep", "evaluate")
    if has_k and options.min_cost is not None and not has_value:
        yield (
            "k and min_cost both set the number of sites. Give only one of them, or set value to "
            "choose the most valuable sites that keep to min_cost."
        )
    if has_k or options.max_spacing or job == "locate":
        return
    if job == "tradeoff" or options.tradeoff:
        yield "A trade-off compares plans with as many sites. Give k."
    if isinstance(options.min_cost, str):
        yield "min_cost as a share needs k, to know the widest spread. Give k, or a distance."
    if options.min_cost is None and not has_value:
        yield "Say how many sites to choose: give k, or min_cost or max_spacing in its place."
