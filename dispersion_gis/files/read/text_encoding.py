"""Decode a text file that does not say which encoding it has."""

from __future__ import annotations

import re
from pathlib import Path

import charset_normalizer

from ...engine.read.separators import evident_encoding
from ...engine.wording import counted
from ...solvers.errors import InputError
from ...solvers.messages import Message

CODE_PAGES = [  # the most likely first
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "mac_roman",
    "cp850", "cp932", "gb18030", "cp949", "cp950",
]  # fmt: skip
ESCAPED_BYTE = re.compile("[\udc80-\udcff]")  # a byte that is not UTF-8, after "surrogateescape"
NOT_ASCII = re.compile("[^\x00-\x7f]")
WORD_NOT_IN_ASCII = re.compile(r"\w{0,20}[^\x00-\x7f]\w{0,20}")
BYTES_NOT_IN_ASCII = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][^,;\t\r\n|]{0,60}")  # part of a cell

# These only keep the work small for a large file.
TELLING_BYTES = 200  # at the start, which show UTF-16 or a byte order mark
SAMPLED_BYTES = 5_000_000
SAMPLED_WORDS = 2000
SEARCHED_LETTERS = 1_000_000  # for an example to show

# charset_normalizer scores how garbled a text looks, from 0 up. Scores this close count as a tie.
CHAOS_TOLERANCE = 0.02


def unicode_encoding(content: bytes) -> str | None:
    """Return the Unicode encoding that the first bytes of a file show, or else None."""
    return evident_encoding(content[:TELLING_BYTES]) or None


def decode(content: bytes, path: Path, encoding: str | None) -> tuple[str, list[Message]]:
    """Return the text of a file, and a note if its encoding had to be guessed.

    ``encoding`` is the user's choice. It applies only if the file is not Unicode.
    """
    evident = unicode_encoding(content)
    if evident is not None:
        return content.decode(evident), []
    text = content.decode("utf-8", errors="surrogateescape")
    bad_bytes = len(ESCAPED_BYTE.findall(text))
    if not bad_bytes:
        return text, []
    if encoding is not None:
        return _decode_as(encoding, content, path), []

    good_letters = len(NOT_ASCII.findall(text)) - bad_bytes
    if good_letters > bad_bytes:
        cause = f"{path.name} is UTF-8 but for {counted(bad_bytes, 'byte')}, read as cp1252."
        return ESCAPED_BYTE.sub(_as_western_letter, text), [Message.note("mixed_encoding", cause)]

    guess = _guess_code_page(content)
    text = _decode_as(guess, content, path)
    word = WORD_NOT_IN_ASCII.search(text[:SEARCHED_LETTERS])
    example = word[0] if word else ""
    note = Message.note(
        "encoding_guessed",
        f"{path.name} does not say its encoding, and was read as {guess}, which gives {example!r}.",
        "If that is misspelt, set [[encoding]].",
    )
    return text, [note]


def _decode_as(encoding: str, content: bytes, path: Path) -> str:
    """Return the file's content as text. Raise InputError if it is not in this encoding."""
    try:
        return content.decode(encoding)
    except (UnicodeDecodeError, LookupError):
        raise InputError(
            f"{path} is neither Unicode nor {encoding}.",
            'Set [[encoding]], or save it as "CSV UTF-8".',
        ) from None


def _as_western_letter(escaped: re.Match[str]) -> str:
    """Return the letter that an escaped byte stands for in the Western European code page."""
    byte = escaped[0].encode("utf-8", errors="surrogateescape")
    return byte.decode("cp1252", errors="replace")


def _guess_code_page(content: bytes) -> str:
    """Return the first of CODE_PAGES in which the text looks no more garbled than in any other.

    Only words with bytes outside ASCII are looked at, because the rest reads the same in all.
    """
    words = BYTES_NOT_IN_ASCII.findall(content[:SAMPLED_BYTES])
    sample = b" ".join(words[:SAMPLED_WORDS]) or content
    matches = list(charset_normalizer.from_bytes(sample, cp_isolation=CODE_PAGES, threshold=1))
    least_chaos = min((match.chaos for match in matches), default=0)
    plausible = set()
    for match in matches:
        if match.chaos <= least_chaos + CHAOS_TOLERANCE:
            plausible.update(match.could_be_from_charset)
    for code_page in CODE_PAGES:
        if code_page in plausible:
            return code_page
    return CODE_PAGES[0]
