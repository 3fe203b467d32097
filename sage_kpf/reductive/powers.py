r"""
Powers and Schur functors of a module `V`, as sums of products with its Adams operations.

The operation `\psi^k` multiplies each weight by `k`. By Murnaghan and Nakayama, `|\lambda|` times
the functor of `\lambda` is the sum of `\pm \psi^k(V)` times that of `\lambda` less a border strip
of `k` boxes. For one row or one column these are Newton's identities.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from math import comb, prod
from typing import NamedTuple

from sage_kpf import kernels
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.lie.plain_modules import as_counter
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import direct
from sage_kpf.reductive.groups import Group
from sage_kpf.resources import require_memory, require_memory_so_far
from sage_kpf.runtime.progress import stage, tick, tracked
from sage_kpf.support.linear_algebra import IntVector, combination, echelon
from sage_kpf.support.shapes import as_shape, without_strips

if kernels.BUILT:
    from sage_kpf.kernels.characters import bridge

Module = Counter[IntVector]

_BYTES_PER_WEIGHT, _BYTES_PER_STEP, _BYTES_PER_KEY = 600, 500, 80
_SAMPLE = 30


class Step(NamedTuple):
    """A sum over a ``divisor``. A term is the number of an earlier module, a `k` and a sign."""

    terms: list[tuple[int, int, int]]
    divisor: int


class Functor(NamedTuple):
    """
    The ``steps`` to a power. Each module on the way lies in a product of symmetric powers, whose
    degrees are at most the ``rows``.

    If it ``is_additive``, step `n` has degree `n`, and sums of highest weights of two steps occur
    in a third.
    """

    rows: IntVector
    steps: Callable[[], Iterable[Step]]
    is_additive: bool


def _schur_steps(partition: IntVector) -> Iterator[Step]:
    """Yield one for each shape inside the partition, by rising size. The empty one has number 0."""
    require_memory(sum(partition) * (partition[0] + len(partition)) // 16)
    sizes = {as_shape(partition): sum(partition)}
    level = [*sizes]
    for size in reversed(range(sum(partition))):
        tick()
        require_memory_so_far((_BYTES_PER_STEP + level[0].bit_length() // 4) * len(sizes))
        level = [*without_strips(dict.fromkeys(level, 1), 1)]
        sizes |= dict.fromkeys(level, size)
    numbers = {shape: i for i, shape in enumerate(reversed(sizes))}
    for shape in tracked([*numbers][1:], "multiplying"):
        terms = [
            (numbers[smaller], k, sign)
            for k in range(1, shape.bit_length())
            for smaller, sign in without_strips({shape: 1}, k).items()
        ]
        yield Step(terms, sizes[shape])


def _tensor_steps(degree: int) -> Iterator[Step]:
    for number in tracked(range(degree), "multiplying"):
        yield Step([(number, 1, 1)], 1)


def _require_room(columns: list[list[int]], step: int, degree: int) -> None:
    r"""
    Refuse an additive power, if the highest weights of one of its steps show it to be too large.

    A triangulation with `s` vertices in dimension `d` has at least `s - d` simplices. So there are
    at least `(s - d) \binom{m + d - 1}{d}` different sums of `m` vertices.
    """
    size, m = len(columns[0]), degree // step
    sample = zip(*(column[:: size // _SAMPLE + 1] for column in columns), strict=True)
    d = len(echelon((1, *weight) for weight in sample).pivots) - 1
    last, earlier = comb(m + d - 1, d), step * comb(m + d - 1, d + 1)
    require_memory_so_far((size - d) * (_BYTES_PER_WEIGHT * last + _BYTES_PER_KEY * earlier))


def _by_highest_weights(group: Group, weights: Module, functor: Functor) -> Module:
    degree, dimension = sum(functor.rows), weights.total()
    largest = [degree * max(map(abs, column)) for column in zip(*weights, strict=True)]
    if not group.rank or not group.levi.fits(32, largest):
        raise NotApplicable("it needs the kernels, a root, and weights that fit in a word")
    if max(weights.values()) >= 2**63:
        raise NotApplicable("the multiplicities are too large")
    sizes = (comb(dimension + row - 1, row) ** n for row, n in Counter(functor.rows).items())
    bits = (degree * prod(sizes)).bit_length()
    powers = bridge.Powers(group.levi.native, [*weights], [*weights.values()], group.length, bits)
    for number, (terms, divisor) in enumerate(functor.steps(), 1):
        powers.extend(terms, divisor, _BYTES_PER_WEIGHT + 40 * group.length)
        if functor.is_additive and number.bit_count() == 1 and 4 * number <= degree:
            _require_room(powers.last()[0], number, degree)
    columns, multiplicities = powers.last()
    columns[: group.rank] = ([x - 1 for x in column] for column in columns[: group.rank])
    return as_counter((columns, multiplicities))


def _by_all_weights(group: Group, weights: Module, functor: Functor) -> Module:
    """Multiply Laurent polynomials, and only decompose the last."""
    characters, size = [Counter({group.zero: 1})], 0
    for terms, divisor in functor.steps():
        total = Module()
        for number, k, sign in terms:
            for weight, multiplicity in weights.items():
                tick()
                require_memory_so_far(_BYTES_PER_WEIGHT * (size + len(total)))
                for other, times in characters[number].items():
                    total[combination((1, k), (other, weight))] += sign * multiplicity * times
        characters.append(Counter({weight: n // divisor for weight, n in total.items() if n}))
        size += len(characters[-1])
    return group.decomposed(characters[-1])


@stage("finding a power", preparing=True)
def _power(group: Group, module: Module, functor: Functor) -> Module:
    if not functor.rows:
        return Counter({group.zero: 1})
    if not module:
        return module
    require_memory(_BYTES_PER_STEP * sum(functor.rows))
    arguments = group, group.weights(module), functor
    plain = direct("all_weights", lambda: sorted(_by_all_weights(*arguments).items()))
    route = direct("highest_weights", lambda: sorted(_by_highest_weights(*arguments).items()))
    return Counter(dict(choose(Question.POWER, [route.or_else(plain, NotApplicable)])))


def tensor_power_of(group: Group, module: Module, degree: int) -> Module:
    require_memory(_BYTES_PER_STEP * degree)
    steps = partial(_tensor_steps, degree)
    return _power(group, module, Functor((1,) * degree, steps, is_additive=True))


def schur_power_of(group: Group, module: Module, partition: IntVector) -> Module:
    if len(partition) > group.module_dimension(module):
        return Module()
    steps = partial(_schur_steps, partition)
    return _power(group, module, Functor(partition, steps, is_additive=len(partition) == 1))


def exterior_power_of(group: Group, module: Module, degree: int) -> Module:
    """Past the middle it is a low power of the dual, times the determinant, which is a charge."""
    rest = group.module_dimension(module) - degree
    if rest < 0:
        return Module()
    if rest < degree:
        sizes = [copies * group.dimension(top) for top, copies in module.items()]
        determinant = (*[0] * group.rank, *combination(sizes, [*module])[group.rank :])
        low = exterior_power_of(group, group.dual(module), rest)
        return Counter({combination((1, 1), (top, determinant)): n for top, n in low.items()})
    require_memory(_BYTES_PER_STEP * degree)
    return schur_power_of(group, module, (1,) * degree)
