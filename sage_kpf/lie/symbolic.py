r"""
Multiplicities whose weights have symbols.

In type A they count Gelfand-Tsetlin patterns or hives. Otherwise they are the sums of Kostant and
Steinberg, each term of which is a partition function at an affine argument.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache, partial, reduce
from itertools import chain, pairwise
from typing import NamedTuple

from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Form, difference, mapped_linearly, partial_sums, total
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.lie.algebras import Algebra
from sage_kpf.lie.patterns import hives, patterns
from sage_kpf.resources import ResourceLimitError, options, require_memory_so_far
from sage_kpf.runtime.checkpoints import PathLike
from sage_kpf.runtime.progress import tick
from sage_kpf.sets.symbolic_calls import (
    SHIFT,
    Conic,
    Summand,
    Symbolic,
    SymbolicCall,
    partitions_of,
    pushed,
)
from sage_kpf.support.inputs import VectorLike, has_symbols
from sage_kpf.support.linear_algebra import IntVector, combination, unit_vectors

_BYTES_PER_ELEMENT = 2000


def read_labels(call: SymbolicCall, algebra: Algebra, weight: VectorLike, basis: str) -> list[Form]:
    """Return the Dynkin labels. The result of the call is 0 outside the span of the roots."""
    both = call.read_by(partial(algebra.labels_and_defect, basis=basis), weight)
    call.require("==", both[algebra.data.rank :])
    return both[: algebra.data.rank]


def read_highest(
    call: SymbolicCall, algebra: Algebra, weight: VectorLike, basis: str
) -> list[Form]:
    """Do the same for a highest weight. The result is also 0 unless it is dominant and integral."""
    if not has_symbols(weight):
        return [*map(forms.constant, algebra.read_highest(weight, basis))]
    labels = read_labels(call, algebra, weight, basis)
    call.require(">=", labels)
    call.require_whole(labels)
    return labels


def plus_rho(labels: Sequence[Form]) -> list[Form]:
    return [total([label, forms.constant(1)]) for label in labels]


def _lowered(vector: Sequence[Form], amount: Form, step: Sequence[int]) -> list[Form]:
    return [forms.combined((1, x), (-a, amount)) for x, a in zip(vector, step, strict=True)]


class Image(NamedTuple):
    r"""What a Weyl group's element makes of a weight and of `\rho`, and its term's ``point``."""

    sign: int
    labels: list[Form]
    of_rho: IntVector
    point: list[Form]


@lru_cache(maxsize=16)
def _longest_element(cartan: tuple[IntVector, ...]) -> tuple[IntVector, int]:
    r"""
    Return a reduced word of it, and the order of the Weyl group.

    On its way down `\rho` meets the height `h` of each positive coroot once, and the order is the
    product of all `(h + 1) / h` (Macdonald, 1972).
    """
    of_rho, word, order = (1,) * len(cartan), [], Fraction(1)
    while (height := max(of_rho, default=0)) > 0:
        word.append(of_rho.index(height))
        order *= Fraction(height + 1, height)
        of_rho = combination((1, -height), (of_rho, cartan[word[-1]]))
    return tuple(word), int(order)


def images(
    call: SymbolicCall,
    cartan: Sequence[IntVector],
    steps: Sequence[IntVector],
    cone: Sequence[IntVector],
    labels: Sequence[Form],
    point: Sequence[Form],
) -> Iterator[Image]:
    """
    Walk a Weyl group from a weight with positive ``labels``, as long as the point may be in a cone.

    Lowering the weight by a simple root lowers the point by its entry of ``steps``. The forms of
    the ``cone`` are natural on those, so a point that has left it never comes back.
    """

    def is_possible(own: Image) -> bool:
        heights = [forms.combined(*zip(form, own.point, strict=True)) for form in cone]
        return call.may_be_natural(heights)

    def reflected(own: Image, i: int) -> Image:
        of_rho = combination((1, -own.of_rho[i]), (own.of_rho, cartan[i]))
        moved = _lowered(own.labels, own.labels[i], cartan[i])
        return Image(-own.sign, moved, of_rho, _lowered(own.point, own.labels[i], steps[i]))

    first = Image(1, [*labels], (1,) * len(cartan), [*point])
    word, order = _longest_element(tuple(map(tuple, cartan)))
    need = _BYTES_PER_ELEMENT * order
    if need > options.memory_limit and is_possible(reduce(reflected, word, first)):
        require_memory_so_far(need)  # The walk would reach the last element, and so all others.
    level, seen = [first], set[IntVector]()
    while level:
        lower = []
        for own in level:
            tick()
            if not is_possible(own):
                continue
            yield own
            for i, row in enumerate(cartan):
                of_rho = combination((1, -own.of_rho[i]), (own.of_rho, row))
                if own.of_rho[i] > 0 and of_rho not in seen:
                    seen.add(of_rho)
                    lower.append(reflected(own, i))
            require_memory_so_far(_BYTES_PER_ELEMENT * len(seen))
        level = lower


def _weyl_terms(
    call: SymbolicCall, algebra: Algebra, shifted: Sequence[list[Form]], depth: list[Form]
) -> Iterator[tuple[int, list[Form]]]:
    r"""Yield the sign and the argument of each term, for highest weights plus `\rho`."""
    if not shifted:
        yield 1, depth
        return
    units = unit_vectors(len(depth))
    for image in images(call, algebra.whole.rows, units, units, shifted[0], depth):
        for sign, argument in _weyl_terms(call, algebra, shifted[1:], image.point):
            yield sign * image.sign, argument


def parts_of(labels: Sequence[Form]) -> list[Form]:
    """Return the weight of `GL(n)` that has these labels, and ends with 0."""
    return partial_sums(labels[::-1])[::-1]


def _in_type_a(
    paths: Sequence[Sequence[int]], highest_weights: Sequence[list[Form]], depth: list[Form]
) -> Summand:
    """The polytope is the product of those of the simple factors."""
    found = Summand(0, [])
    for path in paths:
        tops = [parts_of([labels[i] for i in path]) for labels in highest_weights]
        drops = [(), *(depth[i] for i in path), ()]
        moves = [difference(before, after) for before, after in pairwise(drops)]
        bottom = [*map(total, zip(*tops, moves, strict=True))]
        if len(tops) == 1:
            own = patterns(tops[0], [], bottom, found.length)
        else:
            own = hives(bottom, tops[0], tops[1], found.length)
        found = Summand(own.length, [*found.conditions, *own.conditions])
    return found


def _depth(
    algebra: Algebra, highest_weights: Sequence[list[Form]], bottom: list[Form]
) -> list[Form]:
    columns = zip(*highest_weights, bottom, strict=True)
    return mapped_linearly(algebra.depth, [difference(total(tops), own) for *tops, own in columns])


def multiplicity_formula(
    call: SymbolicCall,
    algebra: Algebra,
    highest_weights: Sequence[list[Form]],
    bottom: list[Form],
    checkpoint: PathLike | None,
) -> Symbolic:
    """Return that of a weight in one module, or of a highest weight in the product of two."""
    depth, rank = _depth(algebra, highest_weights, bottom), algebra.data.rank
    paths = [[levi.nodes[i] for i in levi.path] for levi in algebra.factors if levi.path]
    is_type_a = len(paths) == len(algebra.factors)
    if is_type_a:
        call.require_whole(depth)

    def terms() -> Iterator[tuple[int, list[Form]]]:
        return _weyl_terms(call, algebra, [*map(plus_rho, highest_weights)], depth)

    def summands() -> Iterator[Summand]:
        if is_type_a:
            yield _in_type_a(paths, highest_weights, depth)
            return
        for sign, argument in terms():
            yield partitions_of([*algebra.whole.roots], argument, sign)

    def conic_terms() -> Iterator[tuple[int, list[Form]]]:
        # Inside the support lies (rho, 0) for weights, and (rho, rho, rho) for products.
        size = len(highest_weights)
        moved = pushed([*chain(*highest_weights, bottom)], [1] * (size * rank) + [size - 1] * rank)
        *tops, low = (moved[i * rank : (i + 1) * rank] for i in range(size + 1))
        shifted = [[total([label, forms.of_key(SHIFT)]) for label in top] for top in tops]
        try:
            yield from _weyl_terms(call, algebra, shifted, _depth(algebra, tops, low))
        except ResourceLimitError as error:
            next(terms(), None)  # This refuses too, unless the shifts rule out some terms.
            raise NotApplicable("without the shifts there are too many terms") from error

    # Patterns and hives need no signs, but in large ranks they have very many chambers.
    # Zero labels keep them small.
    modules = highest_weights if len(highest_weights) == 1 else [*highest_weights, bottom]
    is_regular = all(2 * sum(map(bool, labels)) > rank for labels in modules)
    is_best = not is_type_a or (is_regular and rank >= 3 + len(highest_weights))
    conic = Conic(algebra.data.configuration, conic_terms, is_best, same_terms=not is_type_a)
    return call.formula(summands(), checkpoint, conic=conic)
