"""The text of a file, and its words with their lines."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime.progress import tick
from sage_kpf.support.collections import printable, quoted
from sage_kpf.support.linear_algebra import Number, quotient
from sage_kpf.support.sage_imports import ZZ

MOST_BYTES = 2 * 10**7
_NUMBER = re.compile(r"([+-]?)([0-9]*)(?:/([0-9]+)|(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]{1,4}))?)")
_COMMENT = re.compile(r"^\s*(?:\*(?!\*{4}\s+[0-9]+\s+[a-z]+\s*$)|%).*|#.*|//.*")
_SHORT_NUMBER = 18
_CLOSE_ENOUGH = 0.8


class Malformed(ValueError):
    """The message says why a file cannot be read. Its reader adds the name of the file."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message, line)
        self.message, self.line = message, line


def unsupported(what: str, word: str, line: int, known: Iterable[str]) -> Malformed:
    """Return the refusal of an option or a keyword. It may be a slip for a ``known`` one."""
    message = f"the {what} {word!r} is not supported, and may change the set"
    for close in get_close_matches(word.lower(), known, 1, _CLOSE_ENOUGH):
        message += f": did you mean {close!r}?"
    return Malformed(message, line)


def read_text(path: Path) -> str:
    """Return a file without its byte-order mark, and with a line feed at the end of each line."""
    with path.open("rb") as file:
        data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise ResourceLimitError(f"{path} has over {MOST_BYTES} bytes, which is the limit")
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    text = text.replace("\N{MINUS SIGN}", "-").replace("\N{NO-BREAK SPACE}", " ")
    return re.sub("\r\n?", "\n", text.rstrip("\x1a")) + "\n"


def line_at(text: str, place: int) -> int:
    return text.count("\n", 0, place) + 1


def blanked(text: str, pattern: str) -> str:
    """Return the text with only the line feeds of each match, so lines keep their numbers."""
    return re.sub(pattern, lambda match: " " + "\n" * match[0].count("\n"), text)


class Word(NamedTuple):
    text: str
    line: int

    def error(self, expected: str) -> Malformed:
        found = quoted(self.text) if self.text else "the end of the file"
        return Malformed(f"expected {expected}, not {found}", self.line)

    def number(self, expected: str) -> Number:
        """Read an integer or a fraction. A decimal must be whole, since it may be rounded."""
        text = self.text
        if len(text) < _SHORT_NUMBER and text.isascii() and text.removeprefix("-").isdigit():
            return int(text)
        match = _NUMBER.fullmatch(text)
        if match is None or not (match[2] or match[4]):
            raise self.error(expected)
        sign, digits, denominator, decimals, exponent = match.groups("")
        value = int(ZZ(digits + decimals, 10)) * (-1 if sign == "-" else 1)
        if denominator:
            if not ZZ(denominator, 10):
                raise Malformed(f"{quoted(text)} divides by 0", self.line)
            return quotient(value, int(ZZ(denominator, 10)))
        power = int(exponent or 0) - len(decimals)
        whole, rest = divmod(value * 10 ** max(power, 0), 10 ** max(-power, 0))
        if rest:
            message = f"the decimal {quoted(text)} may be rounded: write it as a fraction"
            raise Malformed(message, self.line)
        return int(whole)

    def whole(self, expected: str, allowed: range) -> int:
        value = self.number(expected)
        if not isinstance(value, int) or value not in allowed:
            raise self.error(expected)
        return value


class Words:
    """The words of a text, without comments. After the last come empty ones."""

    def __init__(self, text: str) -> None:
        self._words = self._each(text)
        self.next = next(self._words)

    @staticmethod
    def _each(text: str) -> Iterator[Word]:
        last = 1
        for number, line in enumerate(text.split("\n"), 1):
            tick()
            for word in _COMMENT.sub("", line).split():
                yield Word(word, last := number)
        while True:
            yield Word("", last)

    def take(self) -> Word:
        word, self.next = self.next, next(self._words)
        return word

    def rest_of_line(self, line: int) -> list[str]:
        taken = []
        while self.next.text and self.next.line == line:
            taken.append(self.take().text)
        return taken


def lines_of(rows: Iterable[Iterable[object]]) -> str:
    """Write each row as a line. Its integers may have any length."""
    return "".join(" ".join(map(str, map(printable, row))) + "\n" for row in rows)
