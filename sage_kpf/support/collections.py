"""
Which of the things that can be iterated are lists, which are mappings, and which are neither.

Where the place of an item has a meaning, only the types listed here are taken. Sage has many others
that iterate in an order of their own, or over something else than they show.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set, ValuesView
from contextlib import suppress
from fractions import Fraction
from typing import Any

from sage_kpf.support.sage_imports import (
    QQ,
    AmbientSpace,
    Element,
    FiniteFamily,
    FreeModuleElement,
    Infinity,
    Parent,
)

# By package and class, so that nothing has to be imported to rule it out.
_ORDERED = {
    ("array", "array"),
    ("numpy", "ndarray"),
    ("pandas", "Series"),
    ("sympy", "MatrixBase"),
    ("sympy", "Tuple"),
    ("cypari2", "Gen"),
    ("sage", "CartesianProduct.Element"),
    ("sage", "ClonableArray"),
    ("sage", "ClonableIntArray"),
    ("sage", "CombinatorialObject"),
    ("sage", "ETuple"),
    ("sage", "FiniteEnumeratedSet"),
    ("sage", "FiniteWord_class"),
    ("sage", "GapElement_List"),
    ("sage", "IntegerRangeFinite"),
    ("sage", "Matrix"),
    ("sage", "PointCollection"),
    ("sage", "PolyhedronRepresentation"),
    ("sage", "TrivialFamily"),
}
_SETS = {("sage", "Set_object"), ("builtins", "set_iterator")}
_NO_LISTS = (str, bytes, bytearray, Element)
_LONGEST_QUOTE = 200


def classes_of(value: object) -> set[tuple[str, str]]:
    """Return the package and name of each class, which tells a type without importing it."""
    return {(str(c.__module__).split(".")[0], c.__qualname__) for c in type(value).__mro__}


def printable(value: Any) -> Any:  # noqa: ANN401
    """
    Return a value that prints as the given one does, for a message.

    Python refuses to write an integer of over 4300 digits, unless ``sage.all`` has lifted that
    limit. Sage's numbers have none.
    """
    if type(value) in (list, tuple):
        return type(value)(map(printable, value))
    if type(value) in (int, Fraction):
        return QQ(value.as_integer_ratio())
    return value


def quoted(value: object) -> str:
    """Return the start of an object's description, for an error."""
    text = repr(printable(value))
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."


def in_parentheses(entries: Iterable[object]) -> str:
    """Return a vector as Sage prints it, for an error."""
    return f"({', '.join(str(printable(x)) for x in entries)})"


def is_set(value: object) -> bool:
    return isinstance(value, Set) or not _SETS.isdisjoint(classes_of(value))


def as_mapping(value: Any) -> Mapping[Any, Any] | None:  # noqa: ANN401
    """Return a dictionary, a Sage family or a labelled pandas series as a mapping, or ``None``."""
    if isinstance(value, Mapping):
        return value
    classes = classes_of(value)
    is_labelled = ("pandas", "Series") in classes and ("pandas", "RangeIndex") not in classes_of(
        value.index
    )
    if is_labelled or isinstance(value, FiniteFamily):
        return {key: value[key] for key in value.keys()}  # noqa: SIM118  Both iterate over values.
    if ("sage", "LazyFamily") in classes:
        return {key: value[key] for key in read_collection(value.keys(), "a finite family")}
    return None


def _numbered_values(mapping: Mapping[Any, Any]) -> list[Any] | None:
    """Return the values, if the keys are 0, 1, 2, ... or 1, 2, 3, ... in any order."""
    for first in 0, 1:
        numbers = range(first, first + len(mapping))
        if mapping.keys() == set(numbers):
            return [mapping[i] for i in numbers]
    return None


def read_list(values: Any, expected: str) -> list[Any]:  # noqa: ANN401
    """Return the items of an ordered collection; ``expected`` describes it in an error."""
    if isinstance(values, list | tuple | FreeModuleElement):
        return list(values)
    if isinstance(values, Element) and isinstance(values.parent(), AmbientSpace):
        return list(values.to_vector())
    classes, cause = classes_of(values), ""
    if is_set(values):
        cause = ": a set has no order"
    elif ("numpy", "ndarray") in classes and values.ndim == 0:
        pass
    elif not _ORDERED.isdisjoint(classes):
        return list(values)
    elif (mapping := as_mapping(values)) is not None:
        if not isinstance(values, Mapping) and (listed := _numbered_values(mapping)) is not None:
            return listed
        cause = ": its keys do not tell the order"
    elif isinstance(values, Sequence | Iterator | ValuesView) and not isinstance(values, _NO_LISTS):
        return list(values)
    raise TypeError(f"expected {expected}, not {quoted(values)}{cause}")


def read_collection(values: Any, expected: str) -> list[Any]:  # noqa: ANN401
    """Return items that each stand alone, so that any finite Sage set or family serves too."""
    if not isinstance(values, Parent) or not hasattr(type(values), "__iter__"):
        return read_list(values, expected)
    with suppress(AttributeError, NotImplementedError):
        if not values.is_finite() and values.cardinality() is Infinity:
            raise ValueError(f"expected {expected}, but {quoted(values)} is infinite")
    return list(values)
