"""Read one number as people type it: "1 234,5", "$21,200", "(350)", "１２００".

A text such as "1,234" has two readings. ``number_columns.py`` chooses between them.
"""

from __future__ import annotations

import re
from typing import NamedTuple

# What spreadsheets and programs write for an empty cell, in lower case.
MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "–", "—"})
LONGEST_NUMERAL = 99  # characters. Longer cells are not tried, which saves time

# Unicode repeats the printable ASCII characters as "full-width forms", for East Asian text.
FULL_WIDTH_FORMS = range(0xFF01, 0xFF5F)
FULL_WIDTH_SHIFT = 0xFEE0
INVISIBLE_CHARACTERS = "\u200b\u200e\u200f\ufeff"
TO_PLAIN_CHARACTERS = {
    **{code: code - FULL_WIDTH_SHIFT for code in FULL_WIDTH_FORMS},
    # The minus sign, the en dash, the Arabic decimal mark and thousands separator, the curly
    # apostrophe, and the full-width yen sign.
    **str.maketrans("−–٫٬’￥", "--.,'¥", INVISIBLE_CHARACTERS),
}

CURRENCY = r"""
    [A-Z]{0,3} [$¢£¤¥֏؋৳฿\u20a0-\u20bf]     # a sign, perhaps after a country: €, US$
    | USD|EUR|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN
    | CZK|HUF|RON|BRL|MXN|ZAR|TRY|RUB|KRW
    | (?:kr|Kr|Fr|Rs|Rp|руб) \.?            # an abbreviation: kr.
    | zł|Kč|Ft|lei|円|元|원
"""
# Signs that stand for only one currency. A bare $ is not here, because it may be any dollar.
CURRENCY_CODES = {
    "€": "EUR", "£": "GBP", "₹": "INR", "US$": "USD", "Ft": "HUF",
    "zł": "PLN", "Kč": "CZK", "lei": "RON",
}  # fmt: skip

# A currency with a dash, which is zero in Excel's accounting format: "$ -" or "- €".
ACCOUNTING_ZERO = re.compile(rf"(?:{CURRENCY}) [ ]? - | - [ ]? (?:{CURRENCY})", re.VERBOSE)

NUMERAL = re.compile(
    rf"""
    (?P<opening_bracket> \( )?                  # accountants write -350 as (350)
    (?P<leading_sign> [-+] )? [ ]?
    (?P<currency_before> {CURRENCY} )? [ ]?
    (?P<sign_after_currency> [-(] )?            # $-5 or $(5)
    (?P<digits> [.,]? \d (?:[\d.,' ]* \d)? )    # with any separators: 1'234.5
    (?P<exponent> [eE] [-+]? \d{{1,3}} )?
    (?P<no_fraction> [.,] -{{1,2}} | \. )?      # a whole amount: 1'200.- or 12.
    (?P<trailing_sign> - )? [ ]?                # 350-
    (?:
        (?P<currency_after> {CURRENCY} )
        | (?P<unit> [%‰°] | [^\W\d_] [^\d\s()]{{0,15}} 2? )    # a sign or a word: %, km/h, m2
    )?
    (?P<closing_bracket> \) )?
    """,
    re.VERBOSE,
)
SIGN_GROUPS = ("opening_bracket", "leading_sign", "sign_after_currency", "trailing_sign")

# A word for thousands, millions or more. It is no unit: "1.2k" must not be read as 1.2.
MULTIPLIER = re.compile(
    r"""
    [kKMB] [$€£]?                               # 1.2k, 3M€
    | (?i:mn|bn|mio|mrd|mln|mld|tsd|tys|mill?\w*|bill\w+|thousand|lakh|crore|тыс|млн) \.?
    | [千万萬億亿만] .*                           # 3万円
    """,
    re.VERBOSE,
)

DIGITS_WITH_DECIMAL_POINT = re.compile(
    r"""
    (?P<whole>
        \d*                                     # 1234567
        | (?!0) \d{1,3} (?:[,' ] \d{3})+        # 1,234,567
        | (?!0) \d\d? (?:,\d\d)+ , \d{3}        # 12,34,567, as in India
    )
    (?: \. (?P<fraction> \d+ ) )?
    """,
    re.VERBOSE,
)
DIGITS_WITH_DECIMAL_COMMA = re.compile(
    r"""
    (?P<whole>
        \d*                                     # 1234567
        | (?!0) \d{1,3} (?:[.' ] \d{3})+        # 1.234.567
    )
    (?: , (?P<fraction> \d+ ) )?
    """,
    re.VERBOSE,
)
DIGITS_BY_DECIMAL_MARK = {".": DIGITS_WITH_DECIMAL_POINT, ",": DIGITS_WITH_DECIMAL_COMMA}

# One separator with three digits after it, which may mark thousands or decimals: "1,234".
AMBIGUOUS_NUMBER = re.compile(r"[-+]?(?!0)\d{1,3}[.,]\d{3}")
NOT_A_DIGIT = re.compile(r"\D")
LEADING_ZERO = re.compile(r"0\d")  # as in the postcode 01067

SHORTEST_PHONE_NUMBER = 7  # characters after the plus sign
# From these sizes on, a 64-bit number may not keep all the digits.
INTEGER_LIMIT = 1e18
FLOAT_LIMIT = 1e15


class Numeral(NamedTuple):
    """A text that holds one number, taken apart."""

    readings: dict[str, float]  # the value for each decimal mark that the text allows
    digits: str  # with their separators
    currency: str
    unit: str  # in lower case
    is_identifier: bool  # such as 007 or +4312345, which would be damaged if stored as a number

    @property
    def is_zero(self) -> bool:
        return not any(self.readings.values())

    @property
    def fourth_last_character(self) -> str:
        """The character of the digits where a thousands separator would stand, or ""."""
        return self.digits[-4:-3]


def plain_text(cell: str) -> str:
    """Return the text with plain spaces, signs and digits in place of typographic ones.

    The apostrophe that a spreadsheet puts before a number to keep it as text is removed too.
    """
    words = cell.translate(TO_PLAIN_CHARACTERS).split()
    return " ".join(words).lstrip("'")


def is_missing(cell: object) -> bool:
    """Return whether a cell is empty, or holds a usual word for "empty" such as "n/a"."""
    return str(cell).strip().lower() in MISSING


def parse_numeral(text: str) -> Numeral | None:
    """Return the number in a text with its currency and unit, or None if it is not one number.

    >>> [parse_numeral(text).readings for text in ("€ 1.234,50", "(1,200)", "12,34,567")]
    [{',': 1234.5}, {'.': -1200, ',': -1.2}, {'.': 1234567}]
    """
    if len(text) > LONGEST_NUMERAL:
        return None
    text = plain_text(text)
    if ACCOUNTING_ZERO.fullmatch(text):
        text = "0"
    match = NUMERAL.fullmatch(text)
    if match is None:
        return None
    unit = match["unit"] or ""
    if MULTIPLIER.fullmatch(unit):
        return None

    sign = "".join(match[group] for group in SIGN_GROUPS if match[group])
    opens_bracket = sign == "("
    closes_bracket = match["closing_bracket"] is not None
    if len(sign) > 1 or opens_bracket != closes_bracket:
        return None
    readings = _readings(match, is_negative=sign in ("-", "("))
    if not readings:
        return None

    currency = match["currency_before"] or match["currency_after"] or ""
    return Numeral(
        readings=readings,
        digits=match["digits"],
        currency=CURRENCY_CODES.get(currency, currency),
        unit=unit.lower(),
        is_identifier=_is_identifier(match, sign, readings),
    )


def _readings(match: re.Match[str], *, is_negative: bool) -> dict[str, float]:
    """Return the value of a match of NUMERAL for each decimal mark that its digits allow.

    A number with no fraction and no exponent is an ``int``.
    """
    exponent = match["exponent"] or ""
    no_fraction = match["no_fraction"]
    # An ending such as ".-" starts with the decimal mark.
    decimal_marks = no_fraction[0] if no_fraction else ".,"

    readings: dict[str, float] = {}
    for mark in decimal_marks:
        parts = DIGITS_BY_DECIMAL_MARK[mark].fullmatch(match["digits"])
        if parts is None:
            continue
        fraction = parts["fraction"]
        if fraction and no_fraction:
            continue
        whole = NOT_A_DIGIT.sub("", parts["whole"])
        if exponent and whole != parts["whole"]:  # nobody groups the digits before an exponent
            continue
        if fraction or exponent:
            value = float(f"{whole or 0}.{fraction or 0}{exponent}")
        else:
            value = int(whole)
        readings[mark] = -value if is_negative else value
    return readings


def _is_identifier(match: re.Match[str], sign: str, readings: dict[str, float]) -> bool:
    """Return whether a match of NUMERAL looks like a postcode, a phone number or another label."""
    digits = match["digits"]
    exponent = match["exponent"] or ""
    if LEADING_ZERO.match(digits):
        return True
    if digits.isdigit() and exponent[1:].isdigit():  # a product number such as 12E3
        return True
    if sign == "+" and len(digits) >= SHORTEST_PHONE_NUMBER:
        return True
    if match["no_fraction"] == ".":  # an ordinal number such as "3."
        return True
    for value in readings.values():
        limit = INTEGER_LIMIT if isinstance(value, int) else FLOAT_LIMIT
        if abs(value) >= limit:
            return True
    return False
