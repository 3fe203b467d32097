"""Multiplicities of type A as numbers of tableaux, which is quickest for few boxes in many rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import pairwise, product, repeat
from math import prod
from operator import add, sub

from sage_kpf import kernels
from sage_kpf.kernels.errors import NotApplicable, OutOfSteps
from sage_kpf.lie.kostka import kostka_routes
from sage_kpf.lie.partitions import partition_of
from sage_kpf.lie.plain_modules import Listed
from sage_kpf.lie.questions import Multiplicity, same_invariants
from sage_kpf.lie.weyl_groups import Levi, within
from sage_kpf.planning.routes import Plan, Route, finished, in_turns, known
from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime.forks import isolated
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.sage_imports import lrcoef

if kernels.BUILT:
    from sage_kpf.kernels.characters import bridge

FIRST_SECONDS = 3e-4
_DEPTH_FOR_LRCALC = 20
_SECONDS_TO_FORK = 0.05
_FEW_BOXES, _LONGEST_ROW = 200, 10**4
_SECONDS_PER_SQUARED_ROW = 1e-5


def _lowered(parts: Sequence[int], depth: Sequence[int], path: Sequence[int]) -> list[int]:
    moved = pairwise([0, *(depth[i] for i in path), 0])
    return [x - (b - a) for x, (a, b) in zip(parts, moved, strict=True)]


def shape_and_content(question: Multiplicity, path: Sequence[int]) -> tuple[list[int], list[int]]:
    """Return the Kostka number that a multiplicity of a dominant weight is."""
    shape = partition_of(question.capped().highest_weights[0], path)
    return shape, _lowered(shape, question.depth, path)


class _Product:
    """Two modules of type A as a shape and a content, in the way that has the fewest boxes."""

    def __init__(self, levi: Levi, path: list[int], ways: Sequence[Sequence[IntVector]]) -> None:
        def boxes(choice: tuple[list[int], Sequence[IntVector]]) -> tuple[int, int]:
            inner, content = (sum(partition_of(top, choice[0])) for top in choice[1][:2])
            return inner + content, content

        both = [*ways, *([way[1], way[0], *way[2:]] for way in ways)]
        self._path, self._way = min(product((path, path[::-1]), both), key=boxes)
        self.inner, self.content = (partition_of(top, self._path) for top in self._way[:2])
        self._levi = levi

    def outer(self) -> list[int]:
        """Return the shape of the third weight of the way."""
        shape = partition_of(self._way[2], self._path)
        shift = (sum(self.inner) + sum(self.content) - sum(shape)) // len(shape)
        return [x + shift for x in shape]

    def search(self, outer: list[int], bytes_each: float) -> Callable[[float], Listed]:
        """Return a function of some seconds, which gives drops and their multiplicities."""

        @cache
        def tableaux() -> bridge.Tableaux:
            # No multiplicity is above the dimension of a factor, nor above the number of its words.
            bits = sum(self.content) * len(self.content).bit_length()
            if bits >= 64:
                bits = min(bits, int(self._levi.native.dimension_bits(self._way[1])) + 1)
            return bridge.Tableaux(self.inner, [*filter(None, self.content)], outer, bits)

        def run(seconds: float) -> Listed:
            rows, counts = tableaux().run(seconds, bytes_each)
            drops, drop = {}, [0] * len(counts)
            for i, a, b, row in zip(self._path, self.inner, self.content, rows, strict=False):
                drop = drops[i] = [*map(sub, map(add, drop, repeat(a + b)), row)]
            return [drops[i] for i in sorted(drops)], counts

        return run


def small_coefficient(outer: Sequence[int], *inner: Sequence[int]) -> Plan | None:
    """Find a Littlewood-Richardson coefficient, if that takes less than setting up the group."""
    content, shape = sorted(inner, key=sum)
    padded = [*shape, *[0] * (len(outer) - len(shape))]
    if not within(padded, outer) or not content:
        return finished([int(within(padded, outer))])
    if not kernels.BUILT or sum(content) > _FEW_BOXES or outer[0] > _LONGEST_ROW:
        return None
    tableaux = bridge.Tableaux(padded, content, outer, sum(content) * len(content).bit_length())
    with suppress(OutOfSteps, ResourceLimitError):
        _, counts = tableaux.run(_SECONDS_PER_SQUARED_ROW * len(outer) ** 2 + 1e-4, 0)
        return finished([sum(counts)])
    return None


def product_search(
    levi: Levi, highest_weights: Sequence[IntVector], bytes_each: float
) -> Callable[[float], Listed] | None:
    """Return a search for all the modules in a product, if the rule applies."""
    if levi.path is None or not levi.fits(32, *highest_weights):
        return None
    return _Product(levi, levi.path, [highest_weights]).search([], bytes_each)


def _coefficient_routes(question: Multiplicity, path: list[int]) -> Iterator[Route]:
    question = question.capped()
    levi, highest_weights, depth = question.levi, question.highest_weights, question.depth
    (lam, mu), nu = highest_weights, question.bottom()
    shapes = _Product(levi, path, same_invariants(levi, lam, mu, nu))
    outer = shapes.outer()
    if not within(shapes.inner, outer):
        yield known("tableaux", 0)
        yield known("lrcalc", 0)._replace(on_request=True)
        return
    if levi.fits(32, *highest_weights, nu):
        search = shapes.search(outer, 0)
        states = prod(min(sizes) // 2 + 1 for sizes in zip(*highest_weights, depth, strict=True))

        def plan(seconds: float) -> Plan:
            if states > 3e6 * seconds:
                raise OutOfSteps
            count = sum(search(seconds)[1])
            return finished([count])

        yield in_turns("tableaux", plan, FIRST_SECONDS)
    if max(depth) <= _DEPTH_FOR_LRCALC:
        look = partial(_lrcalc_plan, outer, shapes.inner, shapes.content)
        yield Route("lrcalc", _SECONDS_TO_FORK * kernels.BUILT, look, on_request=kernels.BUILT)


def _lrcalc_plan(outer: list[int], inner: list[int], content: list[int]) -> Plan:
    """
    Plan a coefficient by lrcalc, in a fork because it heeds no interrupt.

    It holds the parts in 32 bits, and the caps keep them below 40 times the rank. Its count has 64
    bits and grows by 1 at a time, so it cannot overflow.
    """
    try:
        lrcoef([], [], [])
    except ImportError:
        raise NotApplicable("lrcalc is not installed") from None
    seconds = math.inf if kernels.BUILT else 0
    return Plan(seconds, lambda: [isolated(lambda: int(lrcoef(outer, inner, content)))])


def tableaux_routes(question: Multiplicity) -> Iterator[Route]:
    path = question.levi.path
    if path is not None and len(question.highest_weights) == 2:
        yield from _coefficient_routes(question, path)
    elif path is not None:
        shape, content = shape_and_content(question, path)
        yield from kostka_routes(shape, [], content, 2 * FIRST_SECONDS)
