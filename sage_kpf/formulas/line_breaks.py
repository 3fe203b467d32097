"""Breaking the LaTeX of a long formula into lines."""

from __future__ import annotations

import re
from collections.abc import Iterator

_WIDTH = 72  # In printed characters.
_GROUPS = r"\\left|\\right|[{}]"
_IN_SUMS = re.compile(rf"{_GROUPS}|(?<=\S) (?=[+-] )|(?<=,) ")
_IN_LISTS = re.compile(rf"{_GROUPS}|(?<=,)\\ ")
_FRACTION = re.compile(r"\\frac\{([^{}]*)\}\{([^{}]*)\}")
_DEPTH = {r"\left": 1, "{": 1, r"\right": -1, "}": -1}


def width(typeset: str) -> int:
    """Estimate the number of characters that some LaTeX takes up on a line."""
    text = _FRACTION.sub(lambda match: max(match.groups(), key=len), typeset)
    text = re.sub(r"\\(left|right|bigl|bigr|text)\b|\\[, ]", "", text)
    text = re.sub(r"\\[a-z]+", "m", text)
    return len(re.sub(r"[{}^_ ]", "", text)) + text.count("+") + text.count("-")


def _terms(typeset: str, tokens: re.Pattern[str] = _IN_SUMS) -> Iterator[str]:
    """Split at each gap among the ``tokens`` that is outside all groups."""
    start, depth = 0, 0
    for match in tokens.finditer(typeset):
        depth += _DEPTH.get(match.group(), 0)
        if depth == 0 and match.group() not in _DEPTH:
            yield typeset[start : match.start()]
            start = match.end()
    yield typeset[start:]


def _short_terms(typeset: str) -> Iterator[str]:
    """Brackets that grow must close on their own line, so a long term gets plain ones."""
    for term in _terms(typeset):
        if width(term) <= _WIDTH:
            yield term
        else:
            yield from _terms(term.replace(r"\left", r"\bigl").replace(r"\right", r"\bigr"))


def in_lines(typeset: str, most: int = _WIDTH, *, at_signs: bool = True) -> str:
    """Break a sum at its signs, or else a list at its commas, if it is over ``most`` characters."""
    if width(typeset) <= most:
        return typeset
    lines, room = list[str](), 0
    for term in _short_terms(typeset) if at_signs else _terms(typeset, _IN_LISTS):
        if width(term) > room:
            lines.append("")
            room = most
        lines[-1] += f" {term}" if at_signs else rf"\ {term}"
        room -= width(term)
    body = r" \\ &\quad {}".join(lines)
    return rf"\begin{{aligned}} &{body} \end{{aligned}}" if len(lines) > 1 else typeset
