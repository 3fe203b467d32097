"""Partitions, skew shapes and weights of `GL(n)`, as users pass them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise, repeat

from sage_kpf.support.collections import quoted, read_list
from sage_kpf.support.inputs import read_number
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.sage_imports import Partition


def _read_weight(parts: object, name: str, *, ordered: bool = True) -> list[int]:
    listed = read_list(parts, f"{name} as a partition or a list")
    if any(map(isinstance, listed, repeat(Partition))):
        raise TypeError(
            f"{name} cannot be a skew shape: only kostka_number takes one, as its shape"
        )
    entries = [*map(read_number, listed)]
    falling = sorted(map(int, entries), reverse=True)
    if falling != (entries if ordered else sorted(entries, reverse=True)):
        order = " in decreasing order" * ordered
        raise ValueError(f"{name} must consist of integers{order}, not {quoted(parts)}")
    return falling


def read_partition(parts: object, name: str) -> IntVector:
    entries = _read_weight(parts, name)
    if min(entries, default=0) < 0:
        raise ValueError(f"{name} must be a partition, but has a negative part: {quoted(parts)}")
    return tuple(filter(None, entries))


def _padded(weights: dict[str, list[int]], highest: Sequence[str]) -> list[list[int]]:
    """
    Pad the weights to those of one `GL(n)`, if any entry is negative.

    Zeros cannot follow a negative entry of a ``highest`` weight, so such a weight fixes `n`.
    """
    fixed = {name: len(weights[name]) for name in highest if min(weights[name], default=0) < 0}
    n = min(fixed.values(), default=max(map(len, weights.values())))
    for name, weight in weights.items():
        if fixed.get(name, n) != n or len(weight) > n:
            shortest = min(fixed, key=fixed.__getitem__)
            raise ValueError(
                f"{shortest} has a negative entry, so it is a weight of GL({n}), but {name} has "
                f"{len(weight)} entries: give all of them one length"
            )
    return [sorted([*parts, *[0] * (n - len(parts))], reverse=True) for parts in weights.values()]


def _shifted(weight: Sequence[int], shift: int) -> list[int]:
    return [x + shift for x in weight if x + shift]


def read_triple(outer: object, inner1: object, inner2: object) -> list[list[int]]:
    """Return three partitions. Powers of the determinant take away negative entries."""
    given = {"outer": outer, "inner1": inner1, "inner2": inner2}
    nu, lam, mu = _padded({name: _read_weight(x, name) for name, x in given.items()}, [*given])
    first, second = (-min([0, *weight]) for weight in (lam, mu))
    second = max(second, -min([0, *nu]) - first)
    return [_shifted(nu, first + second), _shifted(lam, first), _shifted(mu, second)]


def read_tableaux(shape: object, content: object) -> list[list[int]]:
    """Return an outer shape, an inner shape and a content, all as partitions."""
    parts = read_list(shape, "shape as a partition, a skew partition or a list")
    weight = _read_weight(content, "content", ordered=False)
    if len(parts) != 2 or not all(hasattr(part, "__len__") for part in parts):
        outer, weight = _padded(
            {"shape": _read_weight(parts, "shape"), "content": weight}, ["shape"]
        )
        shift = -min([0, *outer, *weight])
        return [_shifted(outer, shift), [], _shifted(weight, shift)]
    outer, inner = _read_weight(parts[0], "shape"), _read_weight(parts[1], "the inner shape")
    if min([0, *outer, *inner, *weight]) < 0:
        raise ValueError(
            f"a skew shape and its content take natural numbers, not {quoted(shape)} and "
            f"{quoted(content)}"
        )
    outer, inner, weight = (_shifted(x, 0) for x in (outer, inner, weight))
    if len(inner) > len(outer) or any(x > y for x, y in zip(inner, outer, strict=False)):
        raise ValueError(f"the inner shape {quoted(inner)} does not lie inside {quoted(outer)}")
    return [outer, inner, weight]


def as_one_skew_shape(inner: Sequence[int], content: Sequence[int]) -> tuple[list[int], list[int]]:
    """Put a row for each letter below and left of a shape. Their Schur functions multiply."""
    starts = [*accumulate(reversed(content), initial=0)][::-1]
    return [*(x + starts[0] for x in inner), *starts[:-1]], [*[starts[0]] * len(inner), *starts[1:]]


def labels_of(parts: Sequence[int], rows: int) -> IntVector:
    return tuple(x - y for x, y in pairwise([*parts, *[0] * (rows - len(parts))]))


def partition_of(labels: Sequence[int], path: Sequence[int]) -> list[int]:
    """Return the parts, of which the last is 0, for nodes of type A in the order of ``path``."""
    return [*accumulate((labels[i] for i in reversed(path)), initial=0)][::-1]
