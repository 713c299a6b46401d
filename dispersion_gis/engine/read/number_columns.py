"""Read a column of typed numbers. Its cells together show the decimal mark and the unit."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ...solvers.messages import Message
from .numerals import AMBIGUOUS_NUMBER, Numeral, parse_numeral

# Numbers as programs write them, with no leading zero, and short enough to keep every digit.
PLAIN_INTEGER = re.compile(r"-?(?:0|[1-9]\d{0,17})")  # -1200
PLAIN_DECIMAL = re.compile(r"-?(?:0|[1-9]\d{0,14})(?:\.\d+)?")  # -1200 or 48.25

OTHER_MARK = {".": ",", ",": "."}


class NumberColumn(NamedTuple):
    """The numbers in the texts of one column, and what the texts show about the column."""

    by_text: dict[str, float]  # only the texts that could be read; whole numbers are ints
    doubt: str = ""  # an example of how an ambiguous number was read, if that was a guess
    decimal_mark: str = ""  # empty unless the column shows it
    has_identifiers: bool = False  # such as 007
    has_unit: bool = False
    currency: str = ""

    def doubt_warning(self, column: object) -> Message:
        """Return the warning that the decimal mark of the named column was guessed."""
        return Message.warning(
            "ambiguous_decimal_mark",
            f"In {column}, {self.doubt}.",
            "If that is wrong, write the column without thousands separators, and with more or "
            "fewer than three decimals.",
        )


def read_number_column(
    texts: Collection[str], table_mark: str = "", *, has_number_cells: bool = False
) -> NumberColumn:
    """Return the numbers in the distinct texts of a column.

    ``table_mark`` is the decimal mark elsewhere in the table, if that is known.
    ``has_number_cells`` says that the column also has cells that are stored as numbers.

    >>> read_number_column(["1.234", "12,5"]).by_text
    {'1.234': 1234, '12,5': 12.5}
    >>> read_number_column(["9,800", "950"]).doubt
    "'9,800' was read as 9800, not as 9.8"
    """
    plain = _read_plain_column(texts)
    if plain is not None:
        return plain

    numerals = _in_commonest_unit(_parse_all(texts))
    shown_marks = _shown_marks(numerals.values())
    ambiguous = sorted(text for text, numeral in numerals.items() if _is_ambiguous(numeral))

    # For the separator in a number such as "1,234": the decimal mark to read that number with.
    if ambiguous and not _is_mark_settled(numerals.values(), shown_marks, table_mark):
        has_bare_integers = any(numeral.digits.isdigit() for numeral in numerals.values())
        mark_by_separator = _guess_marks(
            [numerals[text] for text in ambiguous],
            table_mark,
            has_integers=has_number_cells or has_bare_integers,
        )
        example = ambiguous[-1]
        doubt = _doubt_text(example, numerals[example], mark_by_separator)
    else:
        mark_by_separator = dict.fromkeys(".,", min(shown_marks, default="."))
        doubt = ""

    currencies = [numeral.currency for numeral in numerals.values() if not numeral.is_zero]
    return NumberColumn(
        by_text={text: _value(numeral, mark_by_separator) for text, numeral in numerals.items()},
        doubt=doubt,
        decimal_mark=min(shown_marks) if len(shown_marks) == 1 else "",
        has_identifiers=any(numeral.is_identifier for numeral in numerals.values()),
        has_unit=any(numeral.unit for numeral in numerals.values()),
        currency=max(currencies, default=""),
    )


def _read_plain_column(texts: Collection[str]) -> NumberColumn | None:
    """Return the numbers if all are written as a program writes them, or else None.

    This is the usual case, and is much faster than parsing each text.
    """
    if all(map(PLAIN_INTEGER.fullmatch, texts)):
        return NumberColumn(dict(zip(texts, map(int, texts))))
    if not all(map(PLAIN_DECIMAL.fullmatch, texts)):
        return None
    shows_decimal_point = any(
        "." in text and not AMBIGUOUS_NUMBER.fullmatch(text) for text in texts
    )
    if not shows_decimal_point:
        return None
    return NumberColumn(dict(zip(texts, map(float, texts))), decimal_mark=".")


def _parse_all(texts: Iterable[str]) -> dict[str, Numeral]:
    """Return the numeral of each text that is one."""
    numerals = {}
    for text in texts:
        numeral = parse_numeral(text)
        if numeral is not None:
            numerals[text] = numeral
    return numerals


def _in_commonest_unit(numerals: dict[str, Numeral]) -> dict[str, Numeral]:
    """Return only the numerals that have the column's commonest unit and currency.

    Metres among kilometres, or pounds among euros, cannot be added up. A numeral that names no
    currency fits any currency, and zero fits everything.
    """
    unit = _commonest(numeral.unit for numeral in numerals.values())
    currency = _commonest(numeral.currency for numeral in numerals.values() if numeral.currency)
    return {
        text: numeral
        for text, numeral in numerals.items()
        if (numeral.unit == unit and numeral.currency in ("", currency)) or numeral.is_zero
    }


def _commonest(texts: Iterable[str]) -> str:
    """Return the text that occurs most often, or "" if there is none. Ties go by the alphabet."""
    counts = Counter(texts)
    return max(sorted(counts), key=lambda text: counts[text], default="")


def _shown_marks(numerals: Iterable[Numeral]) -> set[str]:
    """Return the decimal marks of the numerals that allow only one, such as "12,5"."""
    marks: set[str] = set()
    for numeral in numerals:
        if len(numeral.readings) == 1:
            marks.update(numeral.readings)
    return marks


def _is_ambiguous(numeral: Numeral) -> bool:
    """Return whether the numeral's value depends on the decimal mark, as that of "1,234" does."""
    return len(set(numeral.readings.values())) > 1


def _is_mark_settled(numerals: Iterable[Numeral], shown_marks: set[str], table_mark: str) -> bool:
    """Return whether a column shows one decimal mark, and that mark is not a likely typing error.

    "4,5" beside "6,000" is a likely error: a person who writes 4,5 with no zeros after it does not
    write 6 as 6,000.
    """
    if len(shown_marks) != 1:
        return False
    (mark,) = shown_marks
    if mark == table_mark:
        return True
    with_three_decimals = [numeral for numeral in numerals if numeral.fourth_last_character == mark]
    if any(len(numeral.readings) == 1 for numeral in with_three_decimals):  # such as "0,500"
        return True
    return not any(numeral.digits.endswith("0") for numeral in with_three_decimals)


def _guess_marks(
    ambiguous: list[Numeral], table_mark: str, *, has_integers: bool
) -> dict[str, str]:
    """Return the likelier decimal mark for numbers like "1.234", and for numbers like "1,234".

    The keys are the separators. ``has_integers`` says that the column also holds numbers such as
    950. Nobody writes 9.800 beside 950 and means 9.8, so that outweighs the table's own mark.
    """
    has_final_zero = any(numeral.digits.endswith("0") for numeral in ambiguous)
    if table_mark and not (has_final_zero and has_integers):
        return {".": table_mark, ",": table_mark}
    # A comma is taken to separate thousands. A point is taken so only if something suggests it.
    if has_final_zero or has_integers:
        return {".": ",", ",": "."}
    return {".": ".", ",": "."}


def _doubt_text(text: str, numeral: Numeral, mark_by_separator: dict[str, str]) -> str:
    """Return words that say which of its two readings an ambiguous number was given."""
    mark = mark_by_separator[numeral.fourth_last_character]
    taken = numeral.readings[mark]
    rejected = numeral.readings[OTHER_MARK[mark]]
    return f"{text!r} was read as {taken}, not as {rejected}"


def _value(numeral: Numeral, mark_by_separator: dict[str, str]) -> float:
    """Return the numeral's value with the chosen decimal mark, or else its only possible value."""
    mark = mark_by_separator.get(numeral.fourth_last_character, ".")
    if mark not in numeral.readings:
        mark = OTHER_MARK[mark]
    return numeral.readings[mark]
