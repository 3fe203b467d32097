"""Whole characters and tensor products, as dicts from weights to multiplicities."""

from __future__ import annotations

import gc
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from itertools import repeat
from operator import add, mul, sub

from sage_kpf.lie.algebras import Algebra
from sage_kpf.lie.modules import DominantWeightSearch, capped
from sage_kpf.lie.plain_modules import Listed, PlainModule, listed
from sage_kpf.lie.questions import split
from sage_kpf.lie.routes import multiplicity
from sage_kpf.lie.tableaux import product_search
from sage_kpf.lie.weyl_groups import Levi
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.results import checkpointed
from sage_kpf.planning.routes import Plan, Route, direct, finished, in_turns
from sage_kpf.resources import require_memory, require_memory_so_far
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.inputs import sage_number
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    combination,
    common_denominator,
)
from sage_kpf.support.sage_imports import Integer, Rational

Weights = dict[tuple[Integer | Rational, ...], Integer]

_FIRST_SECONDS = 1e-3


def character(levi: Levi, highest: IntVector, bytes_each: int) -> Listed:
    module = DominantWeightSearch(levi, highest, None, bytes_each).at_any_cost()
    with stage("Freudenthal's recursion"):
        return module.character()


def _weight_by_weight(algebra: Algebra, levi: Levi, highest_weights: Sequence[IntVector]) -> Listed:
    """
    Find the multiplicity at each dominant weight of a simple factor, as if it were the only one.
    """
    top = combination([1] * len(highest_weights), highest_weights)
    own = levi.restrict(top)
    module, found = PlainModule(levi, own, levi.drop_to_lowest(own)), {}
    module.list(math.inf, 0)
    for drop in tracked(module.drops(), "finding multiplicities"):
        on_nodes = dict(zip(levi.nodes, drop, strict=True))
        bottom = algebra.whole.lowered(top, [on_nodes.get(i, 0) for i in range(len(top))])
        found[drop] = multiplicity(split(algebra, [*highest_weights], bottom))
    return listed(found)


def _product_routes(
    levi: Levi, highest_weights: Sequence[IntVector], bytes_each: int
) -> Iterator[Route]:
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
        yield in_turns("tableaux", lambda seconds: finished(tableaux(seconds)), _FIRST_SECONDS)
    yield in_turns("freudenthal", by_weights, _FIRST_SECONDS)


def _of_factor(
    algebra: Algebra, levi: Levi, highest_weights: Sequence[IntVector], bytes_each: int
) -> Listed:
    """Return the drops on the nodes of a simple factor, and their multiplicities."""
    own = [levi.restrict(top) for top in highest_weights]
    if len(own) == 1:
        routes = [direct("freudenthal", partial(character, levi, own[0], bytes_each))]
    else:  # Every drop that no label is below gives a module.
        require_memory_so_far(bytes_each * math.prod(min(x) + 1 for x in zip(*own, strict=True)))
        routes = [*_product_routes(levi, own, bytes_each)]
    one_by_one = partial(_weight_by_weight, algebra, levi, highest_weights)
    routes.append(direct("weight_by_weight", one_by_one, math.inf)._replace(on_request=True))
    drops, counts = choose(Question.DECOMPOSITION, routes, ([*levi.nodes], own))
    return drops, counts


def _all_nodes(algebra: Algebra, highest_weights: Sequence[IntVector]) -> Listed:
    """Return the drops on all nodes, with every choice from each simple factor."""
    bytes_each = 400 + 40 * algebra.data.rank
    columns: dict[int, list[int]] = {}
    values = [1]
    for levi in algebra.factors:
        own = [levi.restrict(top) for top in highest_weights]
        find = partial(_of_factor, algebra, levi, highest_weights, bytes_each)
        drops, counts = checkpointed(find, "whole", [*levi.nodes], own)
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
    in_sage = {x: sage_number(n) for x, n in numbers.items()}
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


def as_weights(
    top: RationalVector, steps: Sequence[IntVector], scale: int, found: Listed, depths: list[int]
) -> Weights:
    """
    Return a dict of Sage's numbers, by rising ``depths``.

    Entry `i` of a listed vector lowers its key from ``top`` by that many ``steps[i] / scale``.
    """
    drops, values = found
    rows = [*zip(top, zip(*steps, strict=True), strict=True)]
    columns = [
        _coordinate(*row, scale, drops, len(values)) for row in tracked(rows, "listing weights")
    ]
    with _without_collections():
        weights = [*zip(*columns, strict=True)]
        order = sorted(range(len(values)), key=depths.__getitem__)
        return {weights[i]: Integer(values[i]) for i in order}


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
    depths = [*map(sum, zip(*drops, strict=True))]
    return as_weights(highest, roots, scale, (drops, values), depths)
