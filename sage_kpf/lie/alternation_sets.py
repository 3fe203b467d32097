"""The terms of Kostant's formula that are not zero, as elements of Sage's Weyl group."""

from __future__ import annotations

import math

from sage_kpf.lie.algebras import Algebra
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.linear_algebra import IntVector, RationalVector, combination
from sage_kpf.support.sage_imports import Element, weyl_group


@stage("listing the Weyl group", preparing=True)
def contributing_elements(
    algebra: Algebra, highest: IntVector, weight: RationalVector
) -> list[Element]:
    """Return them by rising length. The argument of `K` need only be a sum of simple roots."""
    exact = algebra.depth(combination((1, -1), (highest, weight)))
    if any(c < 0 or c.denominator > 1 for c in exact):
        return []
    levi, depth = algebra.whole, tuple(map(int, exact))
    bytes_each = 1500 + 100 * algebra.data.lengths["ambient"] ** 2
    require_memory_so_far(bytes_each * levi.least_terms(highest, depth))
    rows = levi.reduced_words(highest, depth, math.inf, bytes_each)

    group = weyl_group(algebra.data.cartan_type)
    reflections = [group.simple_reflection(i) for i in algebra.data.cartan_type.index_set()]
    by_length = [[group.one()]]
    for *_, length, node in tracked(rows[1:], "listing the Weyl group"):
        if length == len(by_length):
            by_length.append([])
        by_length[length].append(reflections[node] * by_length[length - 1][-1])
    return [w for elements in by_length for w in elements]
