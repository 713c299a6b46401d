"""The messages that say which lines could be used, and where their speeds come from."""

from __future__ import annotations

import numpy as np

from ...solvers.messages import Message
from ..measure.measured_lines import BRIDGE
from ..measure.network import Network
from ..measure.route import Route
from ..measure.surface import norm
from ..options import Options
from ..read.line_traffic import Traffic
from ..travel_modes import CAR
from ..wording import rounded, share_text
from .linework import MapLines

MOST_GUESSED = 0.1  # of the length: if more has neither a speed nor a class, that gets a warning


def traffic_notes(lines: MapLines, measured: Route | Network, options: Options) -> list[Message]:
    """Return the notes on the traffic of a corridor, whose route or network is ``measured``."""
    if lines.traffic is None:
        return []
    has_bridged_route = isinstance(measured, Route) and bool(measured.bridged.any())
    messages = _closed_lines(lines, lines.traffic, options, has_bridged_route)
    if options.oneway is not None and isinstance(measured, Route):
        cause = "Along one route both directions count alike, so [[oneway]] changes nothing."
        messages.append(Message.note("oneway_on_route", cause))
    mode = options.travel_mode
    obeys_one_way = mode is not None and mode.obeys_one_way and isinstance(measured, Network)
    if obeys_one_way and (lines.traffic.is_open[:, 0] == lines.traffic.is_open[:, 1]).all():
        cause = "No line is marked as one-way, so each can be used in both directions."
        remedy = "If an attribute holds the directions, name it in [[oneway]]."
        messages.append(Message.note("no_one_way", cause, remedy))
    if options.measure == "time":
        messages.append(_speeds(measured, lines.traffic, options))
    return messages


def _closed_lines(
    lines: MapLines, traffic: Traffic, options: Options, has_bridged_route: bool
) -> list[Message]:
    """Return a note with the length of the lines that may not be used, if there are any."""
    lengths = norm(np.diff(lines.surface.to_space(lines.xy), axis=0)) * (np.diff(lines.piece) == 0)
    closed = lengths[~traffic.is_usable[lines.feature[:-1]]].sum()
    if not closed:
        return []
    how = "at all" if options.travel_mode is None else options.travel_mode.phrase
    cause = (
        f"{lines.surface.length_text(closed)} of linework ({share_text(closed / lengths.sum())}) "
        f"may not be used {how}, and is left out."
    )
    if has_bridged_route:
        remedy = "A gap that was bridged may be such a line. If so, lower [[max_gap]]."
        return [Message.warning("lines_closed", cause, remedy)]
    return [Message.note("lines_closed", cause)]


def _speeds(measured: Route | Network, traffic: Traffic, options: Options) -> Message:
    """Return the message that times are estimates, with the share of lines that had no speed."""
    starts, ends = measured.segments
    lengths = norm(ends - starts)
    has_own_speed = traffic.has_own_speed[measured.features] & (measured.features != BRIDGE)
    share = lengths[~has_own_speed].sum() / lengths.sum()
    mode = options.travel_mode
    how = "" if mode is None else f" {mode.phrase}"
    cause = f"Times are free-flow estimates{how}, without traffic, waiting or parking."
    remedy = "For real times, give a table from a routing tool as [[matrix]]."

    if isinstance(options.speed, float):
        cause += f" Every line is taken at {rounded(options.speed, 3)} km/h."
        return Message.note("free_flow_times", cause, remedy)
    cause += f" {share_text(share)} of the length had no speed of its own"
    if not share:
        return Message.note("free_flow_times", f"{cause}.", remedy)
    if traffic.has_classes:
        return Message.note("free_flow_times", f"{cause}, and got that of its class.", remedy)

    cause += f", and is taken at {rounded(traffic.speeds[-1], 3)} km/h."
    # People walk and cycle at much the same speed on any road.
    if mode in (None, CAR) and share > MOST_GUESSED:
        return Message.warning("speeds_guessed", cause, "Give every line a [[speed]].")
    return Message.note("free_flow_times", cause, remedy)
