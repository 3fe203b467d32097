r"""
Kronecker coefficients, by four routes besides ``few_boxes``.

One is the branching from `GL(ab)` to `GL(a) \times GL(b)`. One writes each Schur function by the
determinant of Jacobi and Trudi, and counts tables with given plane sums. For small partitions, the
third adds up products of characters of the symmetric group. The fourth is in
``character_polynomials``.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import accumulate, product
from math import factorial, prod
from random import Random

from sage_kpf.kernels.errors import OutOfSteps
from sage_kpf.lie import few_boxes
from sage_kpf.lie.partitions import labels_of
from sage_kpf.lie.weyl_groups import BYTES_PER_TERM
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import Attempt, Plan, Route, SumOfSteps, finished, in_turns
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from sage_kpf.reductive.groups import Group
from sage_kpf.resources import require_few_entries, require_memory_so_far
from sage_kpf.restriction.alternating import (
    FIRST_SECONDS,
    SECONDS_PER_TERM,
    AlternatingSum,
    Terms,
    attempt,
)
from sage_kpf.restriction.character_polynomials import polynomial_routes
from sage_kpf.restriction.dilates import along_ray
from sage_kpf.restriction.embeddings import Embedding
from sage_kpf.restriction.jacobi_trudi import complete_terms
from sage_kpf.restriction.symmetric_groups import character_products, cycle_type_estimate
from sage_kpf.support.lattices import hermite_basis
from sage_kpf.support.linear_algebra import IntVector, combination, unit_vectors
from sage_kpf.support.sage_imports import ZZ
from sage_kpf.support.shapes import conjugate

_LARGEST_SYMMETRIC_GROUP = 1000
_SECONDS_PER_CYCLE_TYPE = 2e-6


def _essential(partitions: Sequence[IntVector]) -> list[IntVector] | int:
    """Return those with several rows, the longest first, or the coefficient if that is plain."""
    kept = sorted((parts for parts in partitions if len(parts) > 1), key=lambda p: (-len(p), p))
    if len(kept) < 3:
        return int(len(kept) != 1 and len(set(kept)) <= 1)
    return 0 if len(kept[0]) > prod(map(len, kept[1:])) else kept


def _with_few_rows(partitions: Sequence[IntVector]) -> list[IntVector]:
    """Conjugating an even number of the partitions keeps the coefficient."""
    order = sorted(partitions, key=lambda parts: ZZ(parts[0]) / len(parts))
    sizes = {
        n: prod(parts[0] for parts in order[:n]) * prod(map(len, order[n:]))
        for n in range(0, len(order) + 1, 2)
    }
    flipped = min(sizes, key=sizes.__getitem__)
    return [*map(conjugate, order[:flipped]), *order[flipped:]]


def _cells(rows: Sequence[int]) -> list[IntVector]:
    """Return the weights of a tensor product of spaces with these dimensions."""
    require_few_entries(sum(rows), prod(rows))
    return [sum(units, ()) for units in product(*map(unit_vectors, rows))]


def _labels(blocks: Sequence[Sequence[int]]) -> IntVector:
    return sum((labels_of(block, len(block)) for block in blocks), ())


@cache
def tensor_embedding(rows: tuple[int, ...]) -> Embedding:
    ends = [*accumulate(rows, initial=0)]
    cells = [
        _labels([cell[a : a + n] for a, n in zip(ends, rows, strict=False)])
        for cell in _cells(rows)
    ]
    weights = [*accumulate(cells[:-1], lambda total, cell: combination((1, 1), (total, cell)))]
    subgroup = Group("x".join(f"A{n - 1}" for n in rows))
    return Embedding(Group(f"A{prod(rows) - 1}"), subgroup, weights)


def _as_branching(partitions: Sequence[IntVector]) -> tuple[Embedding, IntVector, IntVector]:
    rows = tuple(map(len, partitions[1:]))
    return tensor_embedding(rows), labels_of(partitions[0], prod(rows)), _labels(partitions[1:])


def _times(partitions: Sequence[IntVector], factor: int) -> list[IntVector]:
    return [tuple(factor * x for x in parts) for parts in partitions]


def branching_route(partitions: Sequence[IntVector], factors: Sequence[int]) -> Route:
    """
    Return the route as a branching. A large group is slow to set up, so that waits for its turn.
    """

    @cache
    def over_cosets() -> Attempt:
        embedding, *pair = _as_branching(partitions)
        return embedding.over_cosets([(a, b) for a, b in (_times(pair, t) for t in factors)])

    size = min(prod(map(len, partitions[1:])), 10**9)
    return in_turns(
        "cosets", lambda seconds: over_cosets()(seconds), FIRST_SECONDS + 2e-6 * size**3
    )


def _table_terms(partitions: Sequence[IntVector], seconds: float) -> Terms:
    """Tables keep their number when two axes of one length change places."""
    terms: dict[tuple[IntVector, ...], int] = {(): 1}
    for parts in partitions:
        own, longer = complete_terms(parts, seconds), Counter[tuple[IntVector, ...]]()
        if SECONDS_PER_TERM * len(terms) * len(own) > 4 * seconds:
            raise OutOfSteps
        require_memory_so_far(BYTES_PER_TERM * len(terms) * len(own))
        for (margins, weight), (margin, sign) in product(terms.items(), own.items()):
            longer[tuple(sorted([*margins, margin], key=lambda x: (-len(x), x)))] += weight * sign
        terms = longer
    return {sum(margins, ()): weight for margins, weight in terms.items() if weight}


def table_route(partitions: Sequence[IntVector], factors: Sequence[int]) -> Route:
    rows = [*map(len, partitions)]

    def walk(seconds: float) -> list[Terms]:
        return [_table_terms(_times(partitions, t), seconds / len(factors)) for t in factors]

    sums = attempt(lambda: AlternatingSum(_cells(rows), sum(rows)), walk)
    return in_turns("plane_sums", sums, FIRST_SECONDS, handicap=2)  # It has the larger matrix.


def character_route(partitions: Sequence[IntVector], factors: Sequence[int]) -> Route:
    size = sum(partitions[0])
    sums = [SumOfSteps(x for _, x in character_products(_times(partitions, t))) for t in factors]

    def plan(seconds: float) -> Plan:
        pairs = zip(sums, factors, strict=True)
        return finished([own(seconds).run()[0] // factorial(t * size) for own, t in pairs])

    types = sum(cycle_type_estimate(t * size) for t in factors)
    return in_turns("characters", plan, _SECONDS_PER_CYCLE_TYPE * types)


def routes(partitions: Sequence[IntVector], factors: Sequence[int]) -> Iterator[Route]:
    if sum(partitions[0]) * max(factors) <= _LARGEST_SYMMETRIC_GROUP:
        yield character_route(partitions, factors)
    if [*factors] == [1]:
        yield few_boxes.route(few_boxes.kronecker, *partitions)
        yield from polynomial_routes(partitions)
    yield branching_route(partitions, factors)
    yield table_route(partitions, factors)


def _multiples(partitions: Sequence[IntVector], factors: Sequence[int]) -> list[int]:
    return [*map(int, choose(Question.KRONECKER, routes(partitions, factors), [*factors]))]


def stable_size(tails: Sequence[IntVector]) -> int:
    r"""
    Return a size from which the coefficient of partitions with these lower rows is constant.

    With `\sigma` for the sum of all `h_n`, the coefficient at size `n` is that of `t^n` and the
    Schur functions of the tails in `\sigma[t \prod (1 + X_j)] \prod \sigma[-X_j]`. That is
    `\sigma[t Q] \prod \sigma[t X_j] \sigma[-X_j] / (1 - t)`, where `Q` has no term of degree below
    2. So each `t` of the numerator takes two boxes, or one of a horizontal strip. For three
    partitions, Briand, Orellana and Rosas study such bounds (arXiv:0907.4652).
    """
    least = [sum(tail) + sum(tail[:1]) for tail in tails]
    return max(sum(least) // 2, *least)


def with_first_rows(tails: Sequence[IntVector], size: int) -> list[IntVector]:
    return [(size - sum(tail), *tail) if size else () for tail in tails]


def _with_short_rows(partitions: Sequence[IntVector]) -> list[IntVector]:
    tails = [parts[1:] for parts in partitions]
    return with_first_rows(tails, min(sum(partitions[0]), stable_size(tails)))


def coefficient(partitions: Sequence[IntVector]) -> int:
    kept = _essential(partitions)
    for simplified in _with_short_rows, _with_few_rows, _with_short_rows:
        if not isinstance(kept, int):
            kept = _essential(simplified(kept))
    if isinstance(kept, int):
        return kept
    depths = [sum(parts[1:]) for parts in kept]
    return 0 if 2 * max(depths) > sum(depths) else _multiples(kept, [1])[0]  # By Murnaghan.


def _degree_bound(partitions: Sequence[IntVector]) -> int:
    """
    The coefficients are dimensions of semi-invariants of a parabolic group on the tensors. By
    Rosenlicht's theorem their degree is at most the codimension of any one orbit.
    """
    cells, random = [*product(*(range(len(parts)) for parts in partitions))], Random(0)
    tensor = {cell: random.randint(-99, 99) for cell in cells}
    tangents = [
        [tensor[(*c[:axis], j, *c[axis + 1 :])] if c[axis] == i else 0 for c in cells]
        for axis, parts in enumerate(partitions)
        for i, j in product(range(len(parts)), repeat=2)
        if parts[i] >= parts[j]
    ]
    return len(cells) - len(hermite_basis(tangents, len(cells)))


def stretched_coefficient(partitions: Sequence[IntVector]) -> QuasiPolynomial:
    if isinstance(kept := _essential(partitions), int):
        return QuasiPolynomialRing("t")(kept)
    embedding, highest, weight = _as_branching(kept)
    degree = min(_degree_bound(kept), embedding.degree_bound(highest, weight))
    return along_ray(embedding, highest, weight, degree, partial(_multiples, kept))
