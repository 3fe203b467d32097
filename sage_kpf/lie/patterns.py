"""Gelfand-Tsetlin patterns and hives, whose boundaries are affine forms in symbols."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count, pairwise

from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Form, difference, partial_sums, total
from sage_kpf.sets.conditions import Condition, comparison
from sage_kpf.sets.symbolic_calls import Summand, SymbolicCall
from sage_kpf.support.collections import read_list
from sage_kpf.support.sage_imports import FreeModuleElement, Partition


def _at_least(left: Form, right: Form) -> Condition:
    return comparison(">=", difference(left, right))


def patterns(
    outer: Sequence[Form], inner: Sequence[Form], content: Sequence[Form], first: int = 0
) -> Summand:
    """
    Return the chains of interlacing rows from ``inner`` to ``outer`` that grow by the ``content``.

    For a straight shape, ``inner`` is empty and the others have one length. Otherwise it is as long
    as ``outer``. The coordinates are numbered from ``first`` on.
    """
    numbers, size = count(first), len(content)
    lengths = [len(inner) or k for k in range(1, size)]
    rows = [inner, *([forms.of_key(next(numbers)) for _ in range(n)] for n in lengths), outer]
    conditions = []
    for (below, above), amount in zip(pairwise(rows), content, strict=True):
        conditions.append(comparison("==", difference(total(above), total([*below, amount]))))
        conditions += map(_at_least, above, below)
        conditions += map(_at_least, below, above[1:])
    return Summand(next(numbers), conditions)


def hives(
    outer: Sequence[Form], left: Sequence[Form], right: Sequence[Form], first: int = 0
) -> Summand:
    """Return the hives of Knutson and Tao with three weights of one length on their sides."""
    n, numbers, conditions = len(outer), count(first), []
    around, along = partial_sums([*left, *right]), partial_sums(outer)
    conditions.append(comparison("==", difference(around[-1], along[-1])))
    entries = {(0, j): along[j] for j in range(n + 1)}
    for i in range(1, n + 1):
        entries |= {(i, j): forms.of_key(next(numbers)) for j in range(1, n - i)}
        entries |= {(i, 0): around[i], (i, n - i): around[2 * n - i]}
    # In each rhombus, the obtuse corners add up to at least as much as the acute ones.
    for (i, j), corner in entries.items():
        for (a, b), (c, d) in ((1, 0), (0, 1)), ((-1, 1), (-1, 0)), ((0, -1), (1, -1)):
            places = (i + a, j + b), (i + c, j + d), (i + a + c, j + b + d)
            if all(place in entries for place in places):
                *obtuse, opposite = map(entries.__getitem__, places)
                conditions.append(_at_least(total(obtuse), total([corner, opposite])))
    return Summand(next(numbers), conditions)


def padded(parts: Sequence[Form], length: int) -> list[Form]:
    return [*parts, *[()] * (length - len(parts))]


def require_falling(call: SymbolicCall, parts: Sequence[Form]) -> None:
    """Let the result be 0 unless some entries are integers in decreasing order."""
    call.require_whole(parts)
    call.require(">=", (difference(a, b) for a, b in pairwise(parts)))


def read_partition(call: SymbolicCall, given: object, name: str) -> list[Form]:
    """Read the parts, without zeros at the end. The result is 0 unless they are a partition."""
    parts = call.vector(given, f"{name} as a partition or a list")
    while parts and not parts[-1]:
        parts.pop()
    require_falling(call, [*parts, ()])
    return parts


def _weights_of_one_group(call: SymbolicCall, **given: object) -> list[list[Form]]:
    """A shorter one is filled up with zeros."""
    weights = [call.vector(own, f"{name} as a partition or a list") for name, own in given.items()]
    return [padded(own, max(1, *map(len, weights))) for own in weights]


def tableaux(call: SymbolicCall, shape: object, content: object) -> Summand:
    """Return the summand of a Kostka number."""
    parts = read_list(shape, "shape as a partition, a skew partition or a list")
    if len(parts) == 2 and all(
        isinstance(part, list | tuple | Partition | FreeModuleElement) for part in parts
    ):
        outer, inner = _weights_of_one_group(call, shape=parts[0], inner=parts[1])
        weight = call.vector(content, "content as a list") or [()]
        require_falling(call, [*inner, ()])
    else:
        inner, (outer, weight) = [], _weights_of_one_group(call, shape=parts, content=content)
    require_falling(call, outer)
    call.require_whole(weight)
    return patterns(outer, inner, weight)


def coefficient(call: SymbolicCall, outer: object, inner1: object, inner2: object) -> Summand:
    """Return the summand of a Littlewood-Richardson coefficient."""
    nu, lam, mu = _weights_of_one_group(call, outer=outer, inner1=inner1, inner2=inner2)
    for weight in nu, lam, mu:
        require_falling(call, weight)
    return hives(nu, lam, mu)
