r"""
``algorithm="signed_permutations"``: the signed kernel, for the positive roots of type B, C or D.

Split the coordinates into paths, each of which starts at its first coordinate in some fixed order,
and give a sign to every later one. Neighbours `i, j` on a path stand for the positive root that
vanishes when `u_i = \pm u_j` with those signs, and the end `l` of a path for `e_l`. These bases `P`
are `(2n - 1)!!` in number, as many as there are independent simple fractions `f_P`.

Let `\operatorname{Ires}_P` take the paths in the order of their starts. Along each it takes the
residues at `u_j = \pm u_{start}`, and then the one at `u_{start} = 0`. On `f_Q` that is zero unless
every step finds its own root in `Q`, so unless `Q = P`. Hence

.. MATH::

    \operatorname{JK}(\phi) = \sum_{P : h \in \operatorname{cone}(P)}
        \operatorname{Ires}_P(\phi) / \operatorname{Ires}_P(f_P),

which is put into Theorem 3.3 of [BBCV]_ at the torus points `(\pm 1, \dots, \pm 1)`. The
coordinates of `h` in `P` are its signed sums along the paths, as for the special permutations of
[BDV]_. So the kernel can add up all paths through the same signed set
(``kernels/signed/signed_search.hpp``), and hold their residues as Schur polynomials
(``kernels/signed/signed_layout.hpp``).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, compress, product
from operator import not_

from sage_kpf.algorithms.interpolation import expand_by_cosets, expand_polynomial
from sage_kpf.algorithms.modular_plans import exact_values, formula_bounds, modular_plan
from sage_kpf.algorithms.protocol import Algorithm, Preference, Problem, Span, require_kernels
from sage_kpf.formulas.waves import Character, Waves
from sage_kpf.geometry.classical_roots import KAPPA, StandardRoots, find_standard_roots
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.elimination_orders import regular_excess
from sage_kpf.geometry.regular_points import regular_point
from sage_kpf.kernels.arithmetic.primes import LANES
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.kernels.signed.driver import SignedSum
from sage_kpf.planning import format_1
from sage_kpf.planning.routes import Plan, Route
from sage_kpf.support.linear_algebra import IntVector

_MOST_COORDINATES = 16
# Below these ranks flags are quicker, since one serves many values.
_COUNTS_FROM_RANK, _FORMULAS_FROM_RANK = 5, 7
_SECONDS_PER_POINT = 3e-5
_SECONDS_PER_SIGNED_SET = 1e-7


def _regular(embedding: StandardRoots, point: IntVector) -> IntVector:
    """Push the vector off all walls of type B, in a direction that is inside every cone."""
    return regular_excess(embedding.vector(point), range(len(embedding.images[0]), 0, -1))


def _kernel(embedding: StandardRoots, points: Sequence[IntVector], *, volume: bool) -> SignedSum:
    return SignedSum([KAPPA[embedding.letter], volume], [_regular(embedding, h) for h in points])


def _required_roots(configuration: Configuration) -> StandardRoots:
    require_kernels()
    if configuration.rank >= _MOST_COORDINATES:
        raise NotApplicable(f"it takes ranks below {_MOST_COORDINATES}")
    embedding = configuration.cached(find_standard_roots)
    if embedding is None:
        raise NotApplicable("it needs all the positive roots of a type from A to D")
    return embedding


def routes(problem: Problem) -> Iterator[Route]:
    embedding = _required_roots(problem.configuration)
    if problem.volume and embedding.letter == "A":
        raise NotApplicable("it gives no volumes in type A")
    each = _SECONDS_PER_POINT + _SECONDS_PER_SIGNED_SET * 3 ** len(embedding.images[0])
    yield Route(
        "signed_permutations", each * len(problem.points), partial(_plan, problem, embedding)
    )


def _plan(problem: Problem, embedding: StandardRoots) -> Plan:
    kernel = _kernel(embedding, problem.points, volume=problem.volume)
    residues = partial(kernel.residues, [*map(embedding.vector, problem.points)])
    # Each connected part of a basis has one cycle or loop, so the vertices are half-integral.
    return modular_plan(problem, kernel.native.seconds, residues, determinant=2)


def _in_cone(letter: str, h: Sequence[int]) -> bool:
    """Whether a regular vector is inside the cone of the positive roots, which must span."""
    if letter == "D" and h:
        return len(h) > 1 and all(_in_cone("B", [*h[:-1], last]) for last in (h[-1], -h[-1]))
    return all(total > 0 for total in accumulate(h))


class Formula:
    """The quasi-polynomial of one chamber. The kernel gives its values, and it is interpolated."""

    def __init__(self, configuration: Configuration, point: IntVector, *, volume: bool) -> None:
        self._configuration, self._volume = configuration, volume
        self._embedding = _required_roots(configuration)
        if self._embedding.letter == "A":
            raise NotApplicable("it gives no formulas in type A")
        self._point = regular_point(configuration, point)
        self._sum = _kernel(self._embedding, [self._point], volume=False)
        self._sum.native.seconds(LANES)  # A chamber that is out of reach is refused here.

    def characters(self) -> list[Character]:
        """A torus point has a wave if the coordinates at 1 and at -1 each lie in their own cone."""
        letter, images = self._embedding
        h, found = _regular(self._embedding, self._point), []
        for at_minus in product((False, True), repeat=len(h)):
            plus, minus = compress(h, map(not_, at_minus)), compress(h, at_minus)
            if _in_cone(letter, [*plus]) and _in_cone("C" if letter == "C" else "D", [*minus]):
                form = tuple(sum(compress(image, at_minus)) for image in images)
                found.append(Character(2, form).reduced())
        return list(dict.fromkeys(found))

    def values(self, points: Sequence[IntVector], bounds: Sequence[int] | None = None) -> list[int]:
        kernel = self._sum
        if not format_1.conventions().shared_chambers:
            kernel = _kernel(self._embedding, [self._point] * len(points), volume=False)
        residues = partial(kernel.residues, [*map(self._embedding.vector, points)])
        return exact_values(residues, bounds or formula_bounds(self._configuration, points))

    def expand(self, span: Span) -> Waves:
        degree = self._configuration.dimension
        if not self._volume:
            return expand_by_cosets(self, degree, span)
        return expand_polynomial(self, degree, span, period=2, volume=True)


def _preference(configuration: Configuration, expanding: bool) -> Preference | None:
    """The kernel is the quickest to evaluate, but expanding needs a value for each monomial."""
    if expanding or configuration.rank < _FORMULAS_FROM_RANK:
        return None
    try:
        letter = _required_roots(configuration).letter
    except NotApplicable:
        return None
    return None if letter == "A" else Preference.FIRST


ALGORITHM = Algorithm(
    routes,
    by_default=lambda configuration: configuration.rank >= _COUNTS_FROM_RANK,
    formula=Formula,
    preference=_preference,
)
