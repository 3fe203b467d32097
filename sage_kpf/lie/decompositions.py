"""Whole characters and tensor products, as dicts from weights to multiplicities."""

from __future__ import annotations

import gc
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import partial
from itertools import repeat
from operator import add, mul, sub

from sage_kpf.algorithms.protocol import Plan, finished
from sage_kpf.kernels.errors import OutOfSteps
from sage_kpf.lie.algebras import Algebra
from sage_kpf.lie.modules import DominantWeightSearch, capped
from sage_kpf.lie.plain_modules import Listed
from sage_kpf.lie.tableaux import product_search
from sage_kpf.lie.weyl_groups import Levi
from sage_kpf.planning.chooser import Attempt, explained, race
from sage_kpf.resources import require_memory, require_memory_so_far
from sage_kpf.runtime.checkpoints import checkpointed
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.inputs import sage_rational
from sage_kpf.support.linear_algebra import IntVector, RationalVector, common_denominator
from sage_kpf.support.sage_imports import ZZ, Integer, Rational

Weights = dict[tuple[Integer | Rational, ...], Integer]

_FIRST_SECONDS = 1e-3


def character(levi: Levi, highest: IntVector, bytes_each: int) -> Listed:
    search = DominantWeightSearch(levi, highest, None, bytes_each)
    with suppress(OutOfSteps):  # A small listing needs no estimate of its size.
        search.finish(10 * _FIRST_SECONDS)
    module, _ = search.finish(math.inf)
    with stage("Freudenthal's recursion"):
        return module.character()


def _product_routes(
    levi: Levi, highest_weights: Sequence[IntVector], bytes_each: int
) -> Iterator[Attempt]:
    """
    Add each weight of the smaller factor to the other highest weight, as Brauer and Klimyk do.

    In type A, tableaux are tried for about as long as that would take.
    """
    small, large = sorted(highest_weights, key=levi.size)
    large = capped(large, levi.drop_to_lowest(small))
    search = DominantWeightSearch(levi, small, None)

    def by_weights(seconds: float) -> Plan:
        module, needed = search.finish(seconds)
        levi.require_listable(small, large)
        multiply = stage("multiplying")(partial(module.product, large, bytes_each))
        return Plan(needed + module.product_seconds(), multiply)

    if (tableaux := product_search(levi, [small, large], bytes_each)) is not None:
        yield Attempt(lambda seconds: finished(tableaux(seconds)), _FIRST_SECONDS)
    yield Attempt(by_weights, _FIRST_SECONDS)


def product(levi: Levi, highest_weights: Sequence[IntVector], bytes_each: int) -> Listed:
    # Every drop that no label is below gives a module.
    require_memory_so_far(
        bytes_each * math.prod(min(pair) + 1 for pair in zip(*highest_weights, strict=True))
    )
    drops, counts = race(_product_routes(levi, highest_weights, bytes_each)).run()
    return drops, counts


def _all_nodes(algebra: Algebra, highest_weights: Sequence[IntVector]) -> Listed:
    """Return the drops on all nodes, with every choice from each simple factor."""
    bytes_each = 400 + 40 * algebra.data.rank
    columns: dict[int, list[int]] = {}
    values = [1]
    for levi in algebra.factors:
        own = [levi.restrict(top) for top in highest_weights]
        find = partial(character, levi, own[0]) if len(own) == 1 else partial(product, levi, own)
        with explained(None):
            drops, counts = checkpointed(partial(find, bytes_each), "whole", [*levi.nodes], own)
        require_memory(bytes_each * len(values) * len(counts))
        columns = {i: column * len(counts) for i, column in columns.items()}
        for i, column in zip(levi.nodes, tracked(drops, "listing weights"), strict=True):
            columns[i] = [x for x in column for _ in values] if len(values) > 1 else column
        values = [x * y for x in counts for y in values]
    return [columns[i] for i in sorted(columns)], values


def _coordinate(
    top: int | Fraction, steps: Sequence[int], scale: int, drops: Sequence[list[int]], size: int
) -> list[Integer | Rational]:
    """Return one coordinate of each weight. The simple roots have ``steps / scale`` there."""
    terms: Iterable[int] = repeat(0, size)
    for step, column in zip(steps, drops, strict=True):
        if step:
            multiples = column if abs(step) == 1 else map(mul, column, repeat(abs(step)))
            terms = map(add if step > 0 else sub, terms, multiples)
    total = [*terms]
    numbers = {x: top - (x if scale == 1 else Fraction(x, scale)) for x in set(total)}
    in_sage = {
        x: ZZ(n.numerator) if n.denominator == 1 else sage_rational(n) for x, n in numbers.items()
    }
    return [*map(in_sage.__getitem__, total)]


@contextmanager
def _without_collections() -> Iterator[None]:
    """Many new tuples would send the garbage collector through all of Sage, again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@stage("finding multiplicities", preparing=True)
def decomposition(
    algebra: Algebra, highest_weights: Sequence[IntVector], highest: RationalVector, basis: str
) -> Weights:
    """
    Return the dominant character of one module, or the product of two, from the top down.

    ``highest`` is the sum of the highest weights, written in the ``basis`` of the keys.
    """
    drops, values = _all_nodes(algebra, highest_weights)
    roots, scale = common_denominator(algebra.data.simple_roots[basis])
    rows = [*zip(highest, zip(*roots, strict=True), strict=True)]
    columns = [
        _coordinate(*row, scale, drops, len(values)) for row in tracked(rows, "listing weights")
    ]
    with _without_collections():
        weights = [*zip(*columns, strict=True)]
        heights = [*map(sum, zip(*drops, strict=True))]
        order = sorted(range(len(values)), key=heights.__getitem__)
        return {weights[i]: Integer(values[i]) for i in order}
