"""Reading a polynomial in the coordinates of a solution, or of a point."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from math import comb, prod
from typing import Any

from sage_kpf.resources import ResourceLimitError, require_memory
from sage_kpf.runtime.forks import isolated_if_large
from sage_kpf.support.collections import quoted, read_list
from sage_kpf.support.inputs import (
    exact_expression,
    from_sympy,
    read_number,
    ring_name,
    sage_rational,
)
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.pari import require_safe_ring
from sage_kpf.support.sage_imports import (
    QQ,
    SR,
    Element,
    Expression,
    Polynomial,
    PolynomialRing,
    Ring,
)

_HIGHEST_DEGREE = 2**31 - 1  # Past it, Singular's exponents can wrap around unseen.
_BYTES_PER_TERM = 600
_MANY_TERMS, _COUNTLESS = 10**4, 10**100
_SUM = (SR.symbol() + 1).operator()


def read_variables(variables: object, length: int) -> list[str]:
    given = read_list(variables, "variables as a list with a symbol for each column")
    names = [str(x) for x in given]
    if len(names) != length or len(set(names)) != length or not all(map(str.isidentifier, names)):
        raise ValueError(
            f"variables must list {length} different symbols, one for each column, not {given}"
        )
    return names


def _is_symmetric(p: Polynomial) -> bool:
    """One swap and one rotation generate all permutations."""
    x = p.parent().gens()
    return len(x) < 2 or p == p(x[1], x[0], *x[2:]) == p(*x[1:], x[0])


def _places(p: Polynomial, length: int, variables: object, *, ordered: bool) -> list[int | None]:
    """Return the column of each variable of the ring, which may be ``ordered`` by the user."""
    names, numbered = p.parent().variable_names(), [f"x{j + 1}" for j in range(length)]
    if variables is not None:
        columns = [*map(ring_name, read_variables(variables, length))]
        if missing := [str(x) for x in p.variables() if str(x) not in columns]:
            raise ValueError(f"the polynomial has {missing[0]}, which is not among the variables")
        return [columns.index(name) if name in columns else None for name in names]
    if set(names) <= set(numbered):
        return [*map(numbered.index, names)]
    if len(names) == length and (ordered or _is_symmetric(p)):
        return [*range(length)]
    raise ValueError(
        f"nothing tells which column each of {', '.join(names)} stands for: pass variables= with "
        f"a symbol for each of the {length} columns, or use x1, ..., x{length}"
    )


def _refuse_hidden_variables(p: Polynomial, columns: Sequence[str]) -> None:
    """In a tower such as ``QQ["a"]["b"]``, the inner variables are constants."""
    ring = p.base_ring()
    while ring is not ring.base_ring():
        if hidden := [x for x in map(str, ring.gens()) if x in columns]:
            raise ValueError(
                f"the variable {hidden[0]} is among the coefficients of the polynomial"
            )
        ring = ring.base_ring()


def _expanded_size(p: Expression) -> tuple[int, int]:
    """Bound the degree of a symbolic polynomial, and its terms once it is expanded."""
    if not (variables := len(p.variables())) or p.is_symbol():
        return variables, 1
    if p.operator() is operator.pow:
        (degree, terms), power = _expanded_size(p.operands()[0]), int(p.operands()[1])
        degree *= power
        terms = comb(power + terms - 1, power) if min(power, terms) < _MANY_TERMS else _COUNTLESS
    else:
        degrees, sizes = zip(*map(_expanded_size, p.operands()), strict=True)
        is_sum = p.operator() is _SUM
        degree, terms = (max(degrees), sum(sizes)) if is_sum else (sum(degrees), prod(sizes))
    return degree, min(terms, comb(degree + variables, variables), _COUNTLESS)


def _as_polynomial(p: Expression) -> Polynomial:
    with suppress(ValueError):
        p = exact_expression(p)
    with suppress(AttributeError, TypeError):  # Sage raises these on a float, or on sqrt(2).
        if p.is_exact() and all(p.is_polynomial(x) for x in p.variables()):
            degree, terms = _expanded_size(p)
            _require_degree(degree)
            require_memory(terms * (_BYTES_PER_TERM + degree))
            renamed = p.subs(
                {x: SR.var(ring_name(str(x))) for x in p.variables() if str(x)[0] == "_"}
            )
            return isolated_if_large(terms // 10, partial(renamed.polynomial, QQ))
    raise ValueError(f"{p} is not a polynomial with exact rational coefficients")


def _require_degree(degree: int) -> None:
    if degree > _HIGHEST_DEGREE:
        raise ResourceLimitError(
            f"the polynomial has the degree {quoted(degree)}, and the limit is {_HIGHEST_DEGREE}"
        )


def read_polynomial(
    p: Any,  # noqa: ANN401
    length: int,
    variables: object = None,
) -> tuple[dict[IntVector, Element], Ring]:
    """Return the coefficients of a polynomial in the coordinates `x`, and their ring."""
    p = from_sympy(p)
    if isinstance(p, Expression) and p.is_callable():
        variables, p = p.arguments() if variables is None else variables, SR(p)
    is_symbolic = isinstance(p, Expression) and bool(p.variables())
    if is_symbolic:
        p = _as_polynomial(p)
    if not hasattr(p, "constant_coefficient"):
        try:
            p = PolynomialRing(QQ, 0, [])(sage_rational(read_number(p)))
        except TypeError:
            raise TypeError(f"expected a polynomial or a symbolic expression, not {p!r}") from None
    names, base = p.parent().variable_names(), p.base_ring()
    if not p.parent().is_exact() or base.characteristic() != 0:
        raise ValueError(
            f"the polynomial must have exact coefficients, such as in QQ, but is in {p.parent()}"
        )
    if variables is not None:
        _refuse_hidden_variables(p, read_variables(variables, length))
    require_safe_ring(base)
    _require_degree(int(p.degree()))
    p = PolynomialRing(base, len(names), names)(p)
    places, coefficients = _places(p, length, variables, ordered=not is_symbolic), {}
    for exponents, coefficient in p.dict().items():
        by_column = dict(zip(places, exponents, strict=True))
        key = tuple(int(by_column.get(j, 0)) for j in range(length))
        coefficients[key] = coefficient
    return coefficients, (base.one() / 2).parent()
