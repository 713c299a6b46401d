"""Decode the parts of Protocol Buffers that an OpenStreetMap PBF file uses.

A message is a series of fields. Each begins with a key, which holds its number and its type.
A number takes seven bits from each of its bytes, the lowest first. The eighth bit is set if another
byte follows.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...solvers.arrays import Array

NUMBER_TYPE = 0
BYTES_TYPE = 2
TYPE_BITS = 3  # the lowest bits of a key
BITS_PER_BYTE = 7
MORE_FOLLOWS = 0x80
VALUE_BITS = 0x7F
INNER_BYTES = bytes(range(MORE_FOLLOWS, 0x100))  # all that do not end a number


def fields(message: bytes) -> Iterator[tuple[int, Any]]:
    """Yield the number of each field, and its integer or its bytes.

    >>> list(fields(bytes([8, 172, 2, 18, 2, 111, 107])))
    [(1, 300), (2, b'ok')]
    """
    position = 0
    while position < len(message):
        key, position = _number_at(message, position)
        field, field_type = divmod(key, 2**TYPE_BITS)
        number, position = _number_at(message, position)
        if field_type == NUMBER_TYPE:
            yield field, number
        elif field_type == BYTES_TYPE and 0 <= number <= len(message) - position:
            yield field, message[position : position + number]
            position += number
        else:
            raise ValueError("a field cannot be decoded")


def packed_numbers(packed: bytes) -> Array:
    """Return the numbers that are stored one after the other, as unsigned integers."""
    octets = np.frombuffer(packed, np.uint8)
    stops = np.flatnonzero(octets < MORE_FOLLOWS) + 1
    if not len(stops):
        return np.empty(0, np.uint64)
    lengths = np.diff(stops, prepend=0)
    starts = stops - lengths
    place_in_number = np.arange(len(octets)) - np.repeat(starts, lengths)
    shifts = (BITS_PER_BYTE * place_in_number).astype(np.uint64)
    bits = (octets & VALUE_BITS).astype(np.uint64) << shifts
    return np.add.reduceat(bits, starts)


def count_packed(packed: bytes) -> int:
    return len(packed.translate(None, INNER_BYTES))


def signed(stored: Array) -> Array:
    """Return the signed integers that are stored as 0, 1, 2, 3 for 0, -1, 1, -2 and so on."""
    halves = (stored >> np.uint64(1)).astype(np.int64)
    is_negative = (stored & np.uint64(1)).astype(bool)
    return np.where(is_negative, -halves - 1, halves)


def running_sums(packed: bytes) -> Array:
    """Return a list of numbers of which each is stored as its difference from the one before.

    >>> running_sums(bytes([216, 4, 2, 3])).tolist()
    [300, 301, 299]
    """
    return np.cumsum(signed(packed_numbers(packed)), dtype=np.int64)


def _number_at(message: bytes, position: int) -> tuple[int, int]:
    """Return the 64-bit integer that starts at this position, and the position after it."""
    number = 0
    for shift in range(0, 64, BITS_PER_BYTE):
        byte = message[position]
        position += 1
        number |= (byte & VALUE_BITS) << shift
        if byte < MORE_FOLLOWS:
            is_negative = number >= 2**63
            return (number - 2**64 if is_negative else number), position
    raise ValueError("a number cannot be decoded")
