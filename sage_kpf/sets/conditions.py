"""
A condition on variables and parameters, as plain data: the pair of a kind and its content.

===================== ====================================================================
Kind                  Content
===================== ====================================================================
``>=`` ``>``          an integer form of :mod:`~sage_kpf.formulas.forms`, compared with 0
``==`` ``!=``         the same
``divisible``         an integer form and a modulus
``all`` ``any``       conditions
``apart``             conditions of which at most one holds, as a projection gives them
``not``               a condition
===================== ====================================================================
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from math import lcm
from typing import Any, TypeAlias

from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Form
from sage_kpf.support.linear_algebra import quotient

Condition: TypeAlias = tuple[str, Any]

COMPARISONS = {">=": operator.ge, ">": operator.gt, "==": operator.eq, "!=": operator.ne}
_NEGATIONS = {">=": ">", ">": ">=", "==": "!=", "!=": "=="}
_GROUPS = "all", "any", "apart"


def comparison(kind: str, form: Form) -> Condition:
    """Return that a rational form compares with 0 in this way."""
    return kind, forms.whole(form)


def divisibility(form: Form, modulus: int) -> Condition:
    """Return that a rational form is an integer multiple of a ``modulus``."""
    scale = lcm(*(c.denominator for _, c in form))
    return "divisible", (forms.combined((scale, form)), scale * modulus)


def grouped(kind: str, conditions: Iterable[Condition]) -> Condition:
    """Return ``all`` or ``any`` of some conditions, without needless nesting."""
    members: list[Condition] = []
    for condition in conditions:
        members += condition[1] if condition[0] == kind else [condition]
    return members[0] if len(members) == 1 else (kind, tuple(members))


def conjuncts(condition: Condition) -> Sequence[Condition]:
    return condition[1] if condition[0] == "all" else [condition]


def remainder(form: Form, modulus: int) -> Form:
    floor = forms.floor_of_form(forms.combined((quotient(1, modulus), form)))
    return forms.combined((1, form), (-modulus, floor))


def negated(condition: Condition) -> Condition:
    """Return the opposite condition."""
    kind, content = condition
    if kind in COMPARISONS:
        return comparison(_NEGATIONS[kind], forms.negative(content))
    if kind == "divisible":
        return comparison(">", remainder(*content))
    if kind == "not":
        return content
    return grouped("any" if kind == "all" else "all", map(negated, content))


def holds(condition: Condition, point: Sequence[int]) -> bool:
    """Decide a condition that has no parameters."""
    kind, content = condition
    if kind in COMPARISONS:
        return COMPARISONS[kind](forms.value_of_form(content, point), 0)
    if kind == "divisible":
        return forms.value_of_form(content[0], point) % content[1] == 0
    if kind == "not":
        return not holds(content, point)
    return (all if kind == "all" else any)(holds(member, point) for member in content)


def mapped(condition: Condition, change: Callable[[Form], Form]) -> Condition:
    """Return the condition with another integer form in place of each."""
    kind, content = condition
    if kind in COMPARISONS:
        return comparison(kind, change(content))
    if kind == "divisible":
        return kind, (change(content[0]), content[1])
    if kind == "not":
        return kind, mapped(content, change)
    return kind, tuple(mapped(member, change) for member in content)


def parts(condition: Condition) -> Iterator[Condition]:
    """Yield a condition and all those inside it."""
    yield condition
    kind, content = condition
    for member in content if kind in _GROUPS else [content] if kind == "not" else ():
        yield from parts(member)


def forms_of(condition: Condition) -> Iterator[Form]:
    for kind, content in parts(condition):
        if kind in COMPARISONS or kind == "divisible":
            yield content[0] if kind == "divisible" else content


def is_arithmetic(condition: Condition) -> bool:
    """
    Return whether it has floors, congruences or a projection, which only integers can satisfy.
    """
    has_floors = bool(forms.floors_in(forms_of(condition)))
    return has_floors or any(kind in ("divisible", "apart") for kind, _ in parts(condition))
