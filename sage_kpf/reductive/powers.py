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
from typing import NamedTuple

from sage_kpf import kernels
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.lie.partitions import as_shape, without_strips
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import direct
from sage_kpf.reductive.groups import Group
from sage_kpf.resources import require_memory, require_memory_so_far
from sage_kpf.runtime.progress import stage, tick, tracked
from sage_kpf.support.linear_algebra import IntVector, combination

if kernels.BUILT:
    from sage_kpf.kernels.characters import bridge

Module = Counter[IntVector]

_BYTES_PER_WEIGHT, _BYTES_PER_STEP = 600, 500


class Step(NamedTuple):
    """A sum over a ``divisor``. A term is the number of an earlier module, a `k` and a sign."""

    terms: list[tuple[int, int, int]]
    divisor: int


Steps = Callable[[], Iterable[Step]]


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


def _by_highest_weights(group: Group, weights: Module, degree: int, steps: Steps) -> Module:
    """Each module on the way lies in a tensor power, which bounds its weights and its dimension."""
    largest = [degree * max(map(abs, column)) for column in zip(*weights, strict=True)]
    if group.algebra is None or not group.algebra.whole.fits(32, largest):
        raise NotApplicable("it needs the kernels, a root, and weights that fit in a word")
    if max(weights.values()) >= 2**63:
        raise NotApplicable("the multiplicities are too large")
    bits = (degree * weights.total() ** degree).bit_length()
    length = group.rank + group.charges
    powers = bridge.Powers(
        group.algebra.whole.native, [*weights], [*weights.values()], length, bits
    )
    for terms, divisor in steps():
        powers.extend(terms, divisor, _BYTES_PER_WEIGHT + 40 * length)
    columns, multiplicities = powers.last()
    columns[: group.rank] = ([x - 1 for x in column] for column in columns[: group.rank])
    return Counter(dict(zip(zip(*columns, strict=True), multiplicities, strict=True)))


def _by_all_weights(group: Group, weights: Module, steps: Steps) -> Module:
    """Multiply Laurent polynomials, and only decompose the last."""
    characters, size = [Counter({group.zero: 1})], 0
    for terms, divisor in steps():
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
def _power(group: Group, module: Module, degree: int, steps: Steps) -> Module:
    if degree == 0:
        return Counter({group.zero: 1})
    if not module:
        return module
    require_memory(_BYTES_PER_STEP * degree)
    weights = group.weights(module)
    plain = direct("all_weights", lambda: sorted(_by_all_weights(group, weights, steps).items()))
    route = direct(
        "highest_weights",
        lambda: sorted(_by_highest_weights(group, weights, degree, steps).items()),
    ).or_else(plain, NotApplicable)
    return Counter(dict(choose(Question.POWER, [route])))


def tensor_power_of(group: Group, module: Module, degree: int) -> Module:
    return _power(group, module, degree, partial(_tensor_steps, degree))


def schur_power_of(group: Group, module: Module, partition: IntVector) -> Module:
    if len(partition) > group.module_dimension(module):
        return Module()
    return _power(group, module, sum(partition), partial(_schur_steps, partition))


def exterior_power_of(group: Group, module: Module, degree: int) -> Module:
    """Past the middle it is a low power of the dual, times the determinant, which is a charge."""
    rest = group.module_dimension(module) - degree
    if rest < 0:
        return Module()
    if rest < degree:
        dual = Counter({group.dominant(combination([-1], [top])): n for top, n in module.items()})
        sizes = [copies * group.dimension(top) for top, copies in module.items()]
        determinant = (*[0] * group.rank, *combination(sizes, [*module])[group.rank :])
        low = exterior_power_of(group, dual, rest)
        return Counter({combination((1, 1), (top, determinant)): n for top, n in low.items()})
    require_memory(_BYTES_PER_STEP * degree)
    return schur_power_of(group, module, (1,) * degree)
