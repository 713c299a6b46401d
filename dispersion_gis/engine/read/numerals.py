"""Numbers as people type them: "1 234,5", "$21,200", "(350)", "１２００"."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "–", "—"})
NARROW = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # full-width forms
    **str.maketrans("−–٫٬’￥", "--.,'¥", "\u200b\u200e\u200f\ufeff"),
}
CURRENCY = (
    r"[A-Z]{0,3}[$¢£¤¥֏؋৳฿\u20a0-\u20bf]|USD|EUR|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN"
    r"|CZK|HUF|RON|BRL|MXN|ZAR|TRY|RUB|KRW|(?:kr|Kr|Fr|Rs|Rp|руб)\.?|zł|Kč|Ft|lei|円|元|원"
)
SYMBOLS = {  # where one stands for a single currency. A bare $ may be any dollar.
    "€": "EUR", "£": "GBP", "₹": "INR", "US$": "USD", "Ft": "HUF",
    "zł": "PLN", "Kč": "CZK", "lei": "RON",
}  # fmt: skip
ACCOUNTING_ZERO = re.compile(rf"(?:{CURRENCY}) ?-|- ?(?:{CURRENCY})")  # as Excel writes it
NUMERAL = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+])? ?(?P<before>{CURRENCY})? ?(?P<late>[-(])?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)(?P<power>[eE][-+]?\d{1,3})?(?P<round>[.,]-{1,2}|\.)?"
    rf"(?P<minus>-)? ?(?:(?P<after>{CURRENCY})|(?P<unit>[%‰°]|[^\W\d_][^\d\s()]{{0,15}}2?))?"
    r"(?P<close>\))?"
)
MAGNITUDE = re.compile(  # "1.2k" is not 1.2
    r"[kKMB][$€£]?|(?i:mn|bn|mio|mrd|mln|mld|tsd|tys|mill?\w*|bill\w+|thousand|lakh|crore|тыс|млн)\.?"
    r"|[千万萬億亿만].*"
)
DIGITS = {  # for each decimal mark. India groups by twos.
    ".": re.compile(r"(\d*|(?!0)\d{1,3}(?:[,' ]\d{3})+|(?!0)\d\d?(?:,\d\d)+,\d{3})(?:\.(\d+))?"),
    ",": re.compile(r"(\d*|(?!0)\d{1,3}(?:[.' ]\d{3})+)(?:,(\d+))?"),
}
EITHER_WAY = re.compile(r"[-+]?(?!0)\d{1,3}[.,]\d{3}")
WHOLE = re.compile(r"-?(?:0|[1-9]\d{0,17})")
PLAIN = re.compile(r"-?(?:0|[1-9]\d{0,14})(?:\.\d+)?")


class Numeral(NamedTuple):
    readings: dict[str, float]  # for each decimal mark that the text allows
    digits: str
    currency: str
    unit: str
    is_code: bool  # such as 007 or +4312345, which would not survive as a number


class Numbers(NamedTuple):
    """Of one column."""

    of: dict[str, float]  # the texts that could be read; whole numbers are ints
    doubt: str = ""  # how a mark was taken that could be read either way
    mark: str = ""  # the decimal mark, where the column shows it
    has_codes: bool = False
    has_unit: bool = False
    currency: str = ""

    def note(self, column: object) -> str:
        return (
            f"In {column}, {self.doubt}. If that is wrong, write the column without thousands "
            "separators, and with more or fewer than three decimals."
        )


def plain_text(cell: str) -> str:
    """Without typographic spaces, signs and digits, or a spreadsheet's leading apostrophe."""
    return " ".join(cell.translate(NARROW).split()).lstrip("'")


def is_missing(cell: object) -> bool:
    return str(cell).strip().lower() in MISSING


def numeral(text: str) -> Numeral | None:
    """
    >>> [numeral(text).readings for text in ("€ 1.234,50", "(1,200)", "12,34,567")]
    [{',': 1234.5}, {'.': -1200, ',': -1.2}, {'.': 1234567}]
    """
    text = plain_text(text) if len(text) < 100 else ""
    match = NUMERAL.fullmatch("0" if ACCOUNTING_ZERO.fullmatch(text) else text)
    if match is None or MAGNITUDE.fullmatch(match["unit"] or ""):
        return None
    signs = [match[part] for part in ("open", "sign", "late", "minus") if match[part]]
    if len(signs) > 1 or (signs == ["("]) != bool(match["close"]):
        return None
    digits, power, sign = (
        match["digits"],
        match["power"] or "",
        -1 if signs not in ([], ["+"]) else 1,
    )
    readings: dict[str, float] = {}
    for mark in (match["round"] or "")[:1] or ".,":
        if (parts := DIGITS[mark].fullmatch(digits)) and not (parts[2] and match["round"]):
            whole = re.sub(r"\D", "", parts[1])
            is_whole = not (parts[2] or power)
            readings[mark] = sign * (
                int(whole) if is_whole else float(f"{whole or 0}.{parts[2] or 0}{power}")
            )
    if not readings:
        return None
    is_code = (
        bool(re.match(r"0\d", digits) or (power[1:].isdigit() and digits.isdigit()))
        or (signs == ["+"] and len(digits) > 6)
        or match["round"] == "."
        or any(abs(one) >= (1e18 if isinstance(one, int) else 1e15) for one in readings.values())
    )
    currency = match["before"] or match["after"] or ""
    currency = SYMBOLS.get(currency, currency)
    return Numeral(readings, digits, currency, (match["unit"] or "").lower(), is_code)


def read_numbers(texts: Collection[str], hint: str = "", *, has_whole: bool = False) -> Numbers:
    """The distinct texts of a column, which settle each other's marks and units.

    ``hint`` is the decimal mark elsewhere in the table, and ``has_whole`` says that the column
    also holds true numbers.

    >>> read_numbers(["1.234", "12,5"]).of
    {'1.234': 1234, '12,5': 12.5}
    >>> read_numbers(["9,800", "950"]).doubt
    "'9,800' was read as 9800, not as 9.8"
    """
    if all(map(WHOLE.fullmatch, texts)):
        return Numbers(dict(zip(texts, map(int, texts))))
    if all(map(PLAIN.fullmatch, texts)) and any(
        "." in text and not EITHER_WAY.fullmatch(text) for text in texts
    ):
        return Numbers(dict(zip(texts, map(float, texts))), mark=".")
    found = _in_one_unit({text: one for text in texts if (one := numeral(text))})
    shown = {next(iter(one.readings)) for one in found.values() if len(one.readings) == 1}
    open_ones = sorted(text for text, one in found.items() if len({*one.readings.values()}) > 1)
    marks, doubt = dict.fromkeys(".,", min(shown, default=".")), ""
    if open_ones and (len(shown) != 1 or (shown != {hint} and _is_slip(found, min(shown)))):
        has_whole = has_whole or any(one.digits.isdigit() for one in found.values())
        digits = [found[text].digits for text in open_ones]
        marks = {sign: _likelier_mark(sign, digits, hint, has_whole) for sign in ".,"}
        example = found[open_ones[-1]]
        other = dict(example.readings)
        taken = other.pop(marks[example.digits[-4]])
        doubt = f"{open_ones[-1]!r} was read as {taken}, not as {other.popitem()[1]}"
    values = {
        text: one.readings.get(marks.get(one.digits[-4:-3], "."), next(iter(one.readings.values())))
        for text, one in found.items()
    }
    return Numbers(
        values,
        doubt,
        min(shown) if len(shown) == 1 else "",
        any(one.is_code for one in found.values()),
        any(one.unit for one in found.values()),
        max((one.currency for one in found.values() if any(one.readings.values())), default=""),
    )


def _is_slip(found: dict[str, Numeral], mark: str) -> bool:
    """Whoever writes 4,5 with no zeros after it does not mean 6 by 6,000."""
    three = [one for one in found.values() if one.digits[-4:-3] == mark]
    is_settled = any(len(one.readings) == 1 for one in three)
    return not is_settled and any(one.digits.endswith("0") for one in three)


def _likelier_mark(sign: str, digits: list[str], hint: str, has_whole: bool) -> str:
    """Where ``sign`` always has three digits after it. Nobody writes 9.800 beside 950 for 9.8."""
    is_padded = any(one.endswith("0") for one in digits)
    if hint and not (is_padded and has_whole):
        return hint
    groups = sign == "," or is_padded or has_whole
    return ".,".replace(sign, "") if groups else sign


def _in_one_unit(found: dict[str, Numeral]) -> dict[str, Numeral]:
    """Metres among kilometres, or pounds among euros, cannot be added up."""
    if not found:
        return found
    units = Counter(one.unit for one in found.values())
    currencies = Counter(one.currency for one in found.values() if one.currency)
    unit = max(sorted(units), key=units.__getitem__)
    currency = max(sorted(currencies), key=currencies.__getitem__, default="")
    return {
        text: one
        for text, one in found.items()
        if (one.unit == unit and one.currency in ("", currency)) or not any(one.readings.values())
    }
