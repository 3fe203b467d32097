"""From what users pass to exact plain numbers, and back to Sage."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, TypeAlias

from sage_kpf.support.collections import quoted, read_list
from sage_kpf.support.linear_algebra import Number, RationalVector, quotient
from sage_kpf.support.pari import require_main_thread
from sage_kpf.support.sage_imports import (
    AA,
    QQ,
    SR,
    ZZ,
    Element,
    Expression,
    FreeModuleElement,
    Integer,
    Matrix,
    Parent,
    QQbar,
    Rational,
    RealDoubleElement,
    RealNumber,
    max_symbolic,
    min_symbolic,
)

# Lists, tuples, Sage and NumPy objects: there is no common type.
VectorLike: TypeAlias = Any

_DOUBLE_BITS = 53


def _significant_bits(value: object) -> int | None:
    """Return the precision of a floating-point number, or ``None`` for anything else."""
    if isinstance(value, RealNumber):
        return int(value.precision())
    if isinstance(value, float | RealDoubleElement):
        return _DOUBLE_BITS
    if getattr(getattr(value, "dtype", None), "kind", None) == "f" and isinstance(
        value, numbers.Real
    ):
        import numpy

        return int(numpy.finfo(type(value)).nmant) + 1
    return None


def read_number(value: Any) -> Number:  # noqa: ANN401
    """Return ``value`` as an exact rational number."""
    if isinstance(value, int | Integer):
        return int(value)
    if isinstance(value, Rational):
        return quotient(int(value.numerator()), int(value.denominator()))
    if isinstance(value, numbers.Rational):
        return quotient(int(value.numerator), int(value.denominator))
    if isinstance(value, Expression) and value.is_numeric():
        return read_number(value.pyobject())
    bits = _significant_bits(value)
    if bits is not None:
        # From 2^bits on, neighbouring integers round to the same floating-point number.
        with suppress(OverflowError, ValueError):
            if int(value) == value and int(value).bit_length() <= bits:
                return int(value)
        raise ValueError(
            f"{value} is an inexact number: pass an integer or an exact fraction such as QQ(1)/10"
        )
    if isinstance(value, Element):
        if value.parent() in (AA, QQbar):
            require_main_thread("reading an algebraic number")
        with suppress(AttributeError, NotImplementedError, TypeError, ValueError):
            if value.parent().is_exact() and value.parent().characteristic() == 0:
                return read_number(QQ(value))
    raise TypeError(
        f"entries must be exact integers or rational numbers, but {quoted(value)} is "
        f"of type {type(value).__name__}"
    )


def read_vector(value: VectorLike, length: int, layout: str) -> RationalVector:
    """
    Return a vector of ``length`` exact entries; ``layout`` says what they stand for in an error.

    A single entry needs no brackets.
    """
    if length == 1 and isinstance(value, numbers.Number):
        value = [value]
    entries = read_list(value, f"a list, tuple or vector of {length} numbers")
    if len(entries) != length:
        raise ValueError(f"expected a vector of length {length} ({layout}), not {len(entries)}")
    return tuple(x if type(x) is int else read_number(x) for x in entries)


def sage_rational(value: Number) -> Rational:
    return QQ((value.numerator, value.denominator))


def sage_number(value: Number) -> Integer | Rational:
    """Return an integer where the value is whole."""
    return ZZ(value.numerator) if value.denominator == 1 else sage_rational(value)


@lru_cache(maxsize=64)
def _space(ring: Parent, length: int) -> Parent:
    """Finding the space takes longer than making a vector in it."""
    return ring**length


def sage_vector(entries: Sequence[Number]) -> FreeModuleElement:
    """Return an immutable Sage vector, over the integers if possible."""
    if set(map(type, entries)) == {int}:  # Calling the space itself is several times slower.
        space = _space(ZZ, len(entries))
        result = space.element_class(space, list(entries))
    elif all(entry.denominator == 1 for entry in entries):
        result = _space(ZZ, len(entries))([entry.numerator for entry in entries])
    else:
        result = _space(QQ, len(entries))([*map(sage_rational, entries)])
    result.set_immutable()
    return result


def read_whole(value: object, what: str, least: int | None = None) -> int:
    number = read_number(value)
    if number.denominator > 1 or (least is not None and number < least):
        kind = "an integer" if least is None else "a natural number"
        raise ValueError(f"{what} must be {kind}, not {quoted(value)}")
    return int(number)


def exact_expression(expression: Expression) -> Expression:
    """Return it with an integer for each whole float. Any other float raises ``ValueError``."""
    if expression.is_numeric():
        number = expression.pyobject()
        return expression if _significant_bits(number) is None else SR(read_number(number))
    given = expression.operands()
    exact = [*map(exact_expression, given)]
    is_same = all(x is y for x, y in zip(given, exact, strict=True))
    return expression if is_same else expression.operator()(*exact)


def from_sympy(value: Any) -> Any:  # noqa: ANN401
    """Return an expression of SymPy as one of Sage, and anything else as it is."""
    if not type(value).__module__.startswith("sympy."):
        return value
    import sympy

    # Sage has no conversion for these three.
    value = value.replace(sympy.Mod, lambda a, m: a - m * sympy.floor(a / m))
    extrema = value.atoms(sympy.Max, sympy.Min)
    names = {node: sympy.Symbol(f"extremum_of_sympy_{i}") for i, node in enumerate(extrema)}
    result = SR(value.xreplace(names))
    for node, name in names.items():
        function = max_symbolic if isinstance(node, sympy.Max) else min_symbolic
        result = result.subs({SR.var(str(name)): function(*map(from_sympy, node.args))})
    return result


def ring_name(symbol: str) -> str:
    """Return the name of a symbol in a polynomial ring, where it must start with a letter."""
    return f"under{symbol}" if symbol.startswith("_") else symbol


def named_values(
    values: object, named: Mapping[str, object], keyword: str = ""
) -> list[tuple[str, object]]:
    """
    Join a dictionary by symbol, or equations such as ``n == 3``, and some keywords.

    The dictionary may also come under this ``keyword``. Anything else there is the value of a
    symbol of that name.
    """
    if values is None and keyword in named and isinstance(named[keyword], Mapping | None):
        values, named = named[keyword], {k: x for k, x in named.items() if k != keyword}
    equations: Sequence[Any] = values if isinstance(values, list | tuple) else [values]
    if equations and all(
        isinstance(x, Expression) and x.operator() is operator.eq for x in equations
    ):
        return [*((str(x.lhs()), x.rhs()) for x in equations), *named.items()]
    if not isinstance(values, Mapping | None):
        raise TypeError(f"expected a dictionary from parameters to integers, not {values!r}")
    return [(str(symbol), value) for symbol, value in [*(values or {}).items(), *named.items()]]


def read_values(values: object, named: Mapping[str, object]) -> dict[str, int]:
    """Read whole values of parameters."""
    found: dict[str, int] = {}
    for symbol, value in named_values(values, named):
        if getattr(value, "variables", tuple)():
            raise ValueError(
                f"parameters are integers, but {symbol} is {quoted(value)}: to put in other "
                "symbols, use subs()"
            )
        if (number := read_number(value)).denominator != 1:
            raise ValueError(f"parameters are integers, but {symbol} is {quoted(value)}")
        if found.setdefault(symbol, int(number)) != number:
            raise ValueError(f"{symbol} is given two values")
    return found


def is_array_of_objects(value: Any) -> bool:  # noqa: ANN401
    """Return whether a value is a NumPy array that can hold symbols."""
    kind = type(value)
    return (kind.__module__, kind.__name__) == ("numpy", "ndarray") and value.dtype.kind == "O"


def has_symbols(*arguments: Any) -> bool:  # noqa: ANN401
    """Return whether any entry of some numbers, lists, matrices or dictionaries is not constant."""
    for value in arguments:
        kind = type(value)
        if kind is int or kind is Integer:
            continue
        if isinstance(value, list | tuple | FreeModuleElement):
            found = has_symbols(*value)
        elif isinstance(value, dict | Matrix):
            found = has_symbols(*(value.values() if isinstance(value, dict) else value.list()))
        elif is_array_of_objects(value):
            found = has_symbols(value.tolist())
        else:
            found = is_symbolic(value)
        if found:
            return True
    return False


def is_symbolic(value: Any) -> bool:  # noqa: ANN401
    """
    Return whether a value is an expression or a polynomial with a symbol in it.

    It goes by the type, because Sage takes long to find that an element lacks a method.
    """
    module = type(value).__module__
    if module.startswith(("sage.symbolic.", "sage.rings.polynomial.")):
        return bool(getattr(value, "variables", tuple)())
    return module.startswith("sympy.") and bool(getattr(value, "free_symbols", None))
