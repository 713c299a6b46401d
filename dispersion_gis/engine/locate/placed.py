"""A layer of places after locating, and the messages about its rows that cannot be used."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...solvers.arrays import Array, order_by
from ...solvers.messages import Message
from ..measure.grouping import rows_by_label
from ..measure.measured_lines import Located
from ..read.layers import Places
from ..wording import counted, listed, number

NO_CORRIDOR = -1
SWAPPED = "it fits only when its coordinates are swapped"  # the reason for leaving a row out


@dataclass(frozen=True, eq=False)
class Placed:
    """Places after locating. Each array has a value for every row of the layer."""

    places: Places
    points: Array  # in space
    corridor: Array  # the corridor's index, or NO_CORRIDOR for a row with no usable position
    located: Located  # NaN for such a row, and on a corridor that failed
    reasons: dict[int, str]  # for each row with no usable position: why
    corridor_count: int
    on_route: bool  # if not, chainages give the places no meaningful order

    def __len__(self) -> int:
        return len(self.corridor)

    @cached_property
    def along(self) -> list[Array]:
        """Each corridor's rows, sorted along the route, or on a network from west to east.

        The order does not depend on that of the layer's rows, so neither does a plan.
        """
        keys = [self.places.xy[:, 0], self.places.xy[:, 1]]
        if self.on_route:
            keys = [self.located.chainage, self.located.offset, *keys]
        sorted_rows = []
        for rows in rows_by_label(self.corridor, self.corridor_count):
            order = order_by(*[key[rows] for key in keys])
            sorted_rows.append(rows[order])
        return sorted_rows

    def label(self, row: int) -> str:
        """Return the name of a row for a message, or "row 7" if it has none."""
        return self.places.name(row) or f"row {row + 1}"

    def messages(self, noun: str, *, allow_negative: bool = True) -> list[Message]:
        """Return the messages about rows that have no usable position, or no usable value.

        ``noun`` is what one row is called. ``allow_negative`` says if a value may be below zero.
        """
        return self._position_messages(noun) + self._value_messages(noun, allow_negative)

    def _position_messages(self, noun: str) -> list[Message]:
        """Return a warning that lists the rows with no usable position, if there are any."""
        if not self.reasons:
            return []
        cause = f"No usable position for {self._list_rows(self.reasons, noun)}."
        if self.places.read_from:
            cause += f" Positions were read from {self.places.read_from}."
        remedy = "Correct the positions of the rows that should count."
        if SWAPPED in self.reasons.values():
            remedy = "Swap those coordinates in the layer."
        return [Message.warning("no_position", cause, remedy)]

    def _value_messages(self, noun: str, allow_negative: bool) -> list[Message]:
        """Return the messages from reading the values, and a list of the rows that have none."""
        amounts = self.places.amounts
        if amounts is None:
            return []
        reasons = dict(amounts.reasons)
        if not allow_negative:
            for row in np.flatnonzero(amounts.values < 0).tolist():
                reasons[row] = f"{number(amounts.values[row], ',g')}, below zero"
        # A row with no position has been reported already.
        reasons = {row: why for row, why in reasons.items() if row not in self.reasons}

        messages: list[Message] = list(amounts.notes)
        if reasons:
            cause = f"Left out, having no usable value: {self._list_rows(reasons, noun)}."
            remedy = "Correct the values of the rows that should count."
            messages.append(Message.warning("no_value", cause, remedy))
        return messages

    def _list_rows(self, reasons: Mapping[int, str], noun: str) -> str:
        """Return the number of rows and the first few, as in "2 candidates: A (why); B (why)"."""
        examples = (f"{self.label(row)} ({reasons[row]})" for row in sorted(reasons))
        return f"{counted(len(reasons), noun)}: {listed(examples, len(reasons))}"
