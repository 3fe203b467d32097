"""
Sets in the language of isl, which barvinok uses too. isl itself reads them, in a fork.

It keeps the integer points, but may round an inequality to fit them more closely.
"""

from __future__ import annotations

import os
import re
from functools import partial
from tempfile import TemporaryFile
from typing import Any

from sage_kpf.files.text import Malformed, blanked, line_at
from sage_kpf.formulas import forms
from sage_kpf.polyhedra.input import Description
from sage_kpf.runtime.progress import stage
from sage_kpf.sets.descriptions import condition_of, described, keys_of
from sage_kpf.sets.projection import disjoint_pieces, isl_text, with_isl
from sage_kpf.support.collections import quoted

_NAME = r"[A-Za-z][A-Za-z0-9_]*"
_RESERVED = [
    "and",
    "ceil",
    "ceild",
    "exists",
    "false",
    "floor",
    "floord",
    "implies",
    "infinity",
    "infty",
    "max",
    "min",
    "mod",
    "nan",
    "not",
    "or",
    "rat",
    "true",
]
# What a script for barvinok's calculator has around its set.
_BEFORE, _AFTER = rf"\A\s*(?:{_NAME}\s*:=)?\s*(?:card\b)?", rf"\s*;?\s*(?:card\s+{_NAME}\s*;?\s*)?"
_QUOTED = 20  # Characters.
_NEVER = ">=", forms.constant(-1)


def _fault(text: str, line: int, column: int, said: str) -> Malformed:
    """Add to isl's message the place that it means."""
    rest = "".join(text.split("\n")[line - 1 : line])[max(column - 1, 0) :].strip()
    message = f"isl says: {said}" + f", at {quoted(rest[:_QUOTED])}" * bool(rest)
    if "unknown identifier" in said:
        message += ". Parameters come first, as in [n] -> { [x] : 0 <= x <= n }"
    return Malformed(message, line)


def _parsed(text: str, isl: Any) -> Description:  # noqa: ANN401
    with TemporaryFile() as messages:
        os.dup2(messages.fileno(), 2)  # Only there does isl say where an error is.
        (context := isl.Context()).set_on_error(isl.on_error.WARN)
        try:
            points = isl.Set(text, context)
        except isl.Error:
            messages.seek(0)
            said = messages.read().decode(errors="replace")
            found = re.search(r"\((\d+), (\d+)\): (.*)", said)
            if found is None:
                raise Malformed("isl does not read this as one set") from None
            raise _fault(text, int(found[1]), int(found[2]), found[3]) from None
    kinds = isl.dim_type.set, isl.dim_type.param
    names, parameters = (
        tuple(points.get_dim_name(kind, j) or "" for j in range(points.dim(kind))) for kind in kinds
    )
    _, pieces = disjoint_pieces(isl, points, parameters)
    condition = pieces[0] if len(pieces) == 1 else ("apart", pieces) if pieces else _NEVER
    are_named = all(map(str.isidentifier, names)) and len({*names, *parameters}) == len(
        names + parameters
    )
    return described(len(names), names if are_named else None, parameters, condition)


def _without_context(text: str, words: list[str]) -> str:
    """Return a matrix of PolyLib. The context that may follow it must have no parameter."""
    end = 2 + int(words[0]) * int(words[1])
    if len(words) < end or words[end:] not in ([], ["0", "2"]):
        message = f"expected {words[0]} rows of {words[1]} numbers, and no parameters"
        raise Malformed(message, line_at(text, len(text.rstrip())))
    return text.rsplit(maxsplit=2)[0] + "\n" if words[end:] else text


def read(text: str) -> Description:
    """Read one set. A text without braces is a matrix in the format of PolyLib."""
    text = blanked(blanked(text, "#.*"), _BEFORE)
    if rational := re.search(r"\brat\s*:", text):
        raise Malformed("a set with 'rat' is not supported", line_at(text, rational.start()))
    if "}" in text:
        end = text.index("}") + 1
        if (rest := re.compile(_AFTER).match(text, end)) and rest.end() < len(text):
            raise Malformed("expected the end of the file after one set", line_at(text, rest.end()))
        text = text[:end]
    elif "{" in text:
        raise Malformed("the set has no closing brace", line_at(text, len(text.rstrip())))
    elif len(words := text.split()) < 2 or not all(x.removeprefix("-").isdecimal() for x in words):
        raise Malformed("expected a set in braces, or a matrix of integers")
    else:
        text = _without_context(text, words)
    with stage("reading a set", preparing=True):
        return with_isl(partial(_parsed, text), "this file")


def _is_name(name: str) -> bool:
    return bool(re.fullmatch(_NAME, name)) and name.lower() not in _RESERVED


def text_of(given: Description) -> str:
    for name in given.parameters:
        if not _is_name(name):
            raise ValueError(f"isl cannot name a parameter {name}: rename it with subs()")
    names = given.names
    if names is None or not all(map(_is_name, names)):
        stem = "x" * (1 + max((name.count("x") for name in given.parameters), default=0))
        names = tuple(f"{stem}{j + 1}" for j in range(given.length))
    by_key = dict(zip(keys_of(given), (*names, *given.parameters), strict=True))
    head = f"[{', '.join(given.parameters)}] -> " * bool(given.parameters)
    return f"{head}{{ [{', '.join(names)}] : {isl_text(condition_of(given), by_key)} }}\n"
