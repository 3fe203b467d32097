"""Telling the format of a file, and reading or writing it in that."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sage_kpf.files import isl, matrices, normaliz
from sage_kpf.files.text import Malformed, blanked, read_text
from sage_kpf.polyhedra.input import Description
from sage_kpf.runtime.progress import stage
from sage_kpf.support.collections import classes_of, quoted

FORMATS = "normaliz", "latte", "latte_vertices", "cdd", "isl"
_BY_SUFFIX = {
    ".in": "normaliz",
    ".latte": "latte",
    ".hrep": "latte",
    ".vrep": "latte_vertices",
    ".ine": "cdd",
    ".ext": "cdd",
    ".cdd": "cdd",
    ".isl": "isl",
    ".iscc": "isl",
}
_BY_CONTENT = {"cdd": r"(?im)^\s*begin\b", "normaliz": r"\bamb_space\b", "isl": "{"}


def _read_arguments(path: object, name: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"expected the path of a file, not {quoted(path)}")
    if name is not None and not (isinstance(name, str) and name in FORMATS):
        raise ValueError(f"unknown format {quoted(name)}: choose {', '.join(map(repr, FORMATS))}")
    return Path(path).expanduser()


def _has_suffix(path: Path, suffix: str) -> bool:
    return suffix in map(str.lower, path.suffixes)


def _by_content(text: str) -> str | None:
    bare = blanked(text, r"(?m)/\*[\s\S]*?\*/|#.*|//.*|^\s*[*%].*")
    return next((name for name, mark in _BY_CONTENT.items() if re.search(mark, bare)), None)


@contextmanager
def _naming(source: str) -> Iterator[None]:
    try:
        yield
    except Malformed as error:
        line = f", line {error.line}" * (error.line is not None)
        raise ValueError(f"{source}{line}: {error.message}") from None


def read(given: object, given_name: str | None) -> Description:
    path = _read_arguments(given, given_name)
    text = read_text(path)
    name = given_name or _by_content(text) or _BY_SUFFIX.get(path.suffix.lower())
    with _naming(str(path)), stage("reading a file", preparing=True):
        if name == "normaliz":
            return normaliz.read(text)
        if name == "isl":
            return isl.read(text)
        if name == "cdd":
            return matrices.read_cdd(text, vertices=_has_suffix(path, ".ext"))
        if name == "latte_vertices" or _has_suffix(path, ".vrep"):
            return matrices.read_latte(text, vertices=True)
        is_told = given_name is not None or _has_suffix(path, ".hrep")
        return matrices.read_latte(text, vertices=False if is_told else None)


def _text_of(points: Description, path: Path, name: str) -> str:
    if name == "isl":
        return isl.text_of(points)
    if points.parameters:
        raise ValueError('only the format "isl" has parameters: use that, or subs()')
    if name == "normaliz":
        return normaliz.text_of(points)
    if points.condition is not None:
        raise ValueError(
            f'the format "{name}" has no logic: use "isl", or for congruences "normaliz"'
        )
    if name == "cdd":
        return matrices.cdd_text(points, vertices=_has_suffix(path, ".ext"))
    return matrices.latte_text(points, vertices=name != "latte" or _has_suffix(path, ".vrep"))


def write(points: Description, given: object, name: str | None) -> None:
    """A set that does not suit the format leaves any old file as it was."""
    path = _read_arguments(given, name)
    if (name := name or _BY_SUFFIX.get(path.suffix.lower())) is None:
        suffixes = ", ".join(_BY_SUFFIX)
        raise ValueError(f"the name {path.name} tells no format: pass one, or end it in {suffixes}")
    path.write_text(_text_of(points, path, name), encoding="utf-8")


def of_foreign_object(value: object) -> Description | None:
    """Read a cone of PyNormaliz or a set of islpy. For anything else return ``None``."""
    classes = classes_of(value)
    if ("PyNormaliz", "Cone") in classes:
        with _naming("this cone"):
            return normaliz.of_cone(value)
    if any(("islpy", name) in classes for name in ("Set", "BasicSet", "UnionSet")):
        with _naming("this set"):
            return isl.read(str(value))
    return None
