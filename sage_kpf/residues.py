r"""
Iterated residues and the Jeffrey-Kirwan residue.

Let `\phi = P / \prod_a \alpha_a`, with `P` holomorphic at 0 and `\alpha_a` linear forms in `r`
variables. Take an ordered basis of linear forms as coordinates `z_1, \dots, z_r`, and expand `\phi`
as an iterated Laurent series in the region `|z_1| \ll \dots \ll |z_r|`. The *iterated residue* is
the coefficient of `1 / (z_1 \cdots z_r)`:

.. MATH::

    \operatorname{Ires} \phi = \operatorname{res}_{z_r = 0} \cdots \operatorname{res}_{z_1 = 0}
    \phi.

The *Jeffrey-Kirwan residue* of a chamber is a sum of these, over the maximal proper nested sets `M`
adapted to a vector `v` of the chamber:

.. MATH::

    \operatorname{JK}(\phi) = \sum_{M \in \mathcal{P}(v, \mathcal{A})}
        \frac{1}{\operatorname{vol}(M)} \operatorname{Ires}_{\theta(M)} \phi.

These are Definition 4.1 and Theorem 4.12 of [BBCV]_. Both see only the homogeneous part of `\phi`
of degree `-r`, so the functions below first reduce `P` to one homogeneous polynomial.
"""

from __future__ import annotations

if __name__ != "sage_kpf.residues":  # Sage's load(): see support/loading.py.
    _before_load = dict(globals())
    __import__("sys").path.append("")

import re
from collections.abc import Iterable, Sequence
from functools import cache
from math import factorial, prod

from sage_kpf.formulas.polynomials import change_variables, linear_form
from sage_kpf.geometry.chamber_walk import list_chambers
from sage_kpf.geometry.cones import positive_forms
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.regular_points import lexicographic_point, regular_point
from sage_kpf.mpns import adapted_families
from sage_kpf.piecewise import PiecewiseFormula
from sage_kpf.support.collections import read_list
from sage_kpf.support.inputs import VectorLike, read_number, read_vector, sage_vector
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    clear_denominators,
    combination,
    primitive,
)
from sage_kpf.support.loading import finish_load
from sage_kpf.support.sage_imports import (
    QQ,
    Element,
    Expression,
    LaurentSeriesRing,
    Polynomial,
    PolynomialRing,
    Ring,
    matrix,
)

__all__ = [
    "inverse_laplace_transform",
    "iterated_residue",
    "jeffrey_kirwan_residue",
    "total_residue",
]


def iterated_residue(f: Element, basis: Iterable[VectorLike] | None = None) -> Element:
    r"""
    Return the iterated residue of ``f`` at 0, taken along the first form of ``basis`` first.

    INPUT:

    - ``f`` -- a rational function whose poles through 0 are hyperplanes with rational normals. A
      symbolic expression has its variables in alphabetical order.
    - ``basis`` -- linear forms, as polynomials or vectors of coefficients; by default the variables

    EXAMPLES:

    The order matters::

        sage: from sage_kpf import iterated_residue
        sage: R.<x, y> = QQ[]
        sage: iterated_residue(1 / (x * (y - x)), [x, y])
        1
        sage: iterated_residue(1 / (x * (y - x)), [y, x])
        0

    Kostant's function of `A_3` at `(a, b, c, -a - b - c)` is a single residue if `a, b, c \geq 0`::

        sage: R.<x, y, z> = QQ[]
        sage: f = (1 + x)^(4 + 2) * (1 + y)^(5 + 1) * (1 + z)^6
        sage: iterated_residue(f / (x * y * z * (x - y) * (x - z) * (y - z)), [z, y, x])
        110
        sage: from sage_kpf import KostantPartitionFunction
        sage: KostantPartitionFunction("A3")([4, 5, 6, -15])
        110
    """
    numerator, poles = _leading_fraction(f)
    ring = numerator.parent()
    forms = [_read_form(form, ring) for form in _items(basis, ring.gens(), "basis")]
    if len(forms) != ring.ngens() or not _matrix(forms).is_invertible():
        raise ValueError(f"basis must be {ring.ngens()} independent linear forms in {ring.gens()}")
    return _iterated_residue(numerator, poles, forms).constant_coefficient()


def jeffrey_kirwan_residue(
    f: Element, v: VectorLike, forms: Iterable[VectorLike] | None = None
) -> Element:
    r"""
    Return the Jeffrey-Kirwan residue of ``f`` for the chamber of ``v``.

    It sends `1 / (\alpha_1 \cdots \alpha_r)` to `1 / |\det(\alpha_i)|` if ``v`` is in the cone of
    the `\alpha_i`, and to 0 if it is not.

    INPUT:

    - ``f`` -- a rational function, as for :func:`iterated_residue`
    - ``v`` -- a vector, or a linear form. On a wall it is pushed towards the sum of ``forms``.
    - ``forms`` -- the arrangement: linear forms in an open half-space, with a multiple of each pole
      among them. By default they are the poles, each with its first nonzero coefficient positive.

    EXAMPLES:

    The volume of a polytope of `B_2`, as in Example 3.4 of [BBCV]_::

        sage: from sage_kpf import jeffrey_kirwan_residue
        sage: R.<x, y> = QQ[]
        sage: f = (7*x + 3*y)^2 / 2 / (x * y * (x + y) * (x - y))
        sage: jeffrey_kirwan_residue(f, [7, 3])
        41/2

    The coefficients may hold parameters::

        sage: S.<h1, h2> = QQ[]
        sage: R.<x, y> = S.fraction_field()[]
        sage: f = (h1*x + h2*y)^2 / 2 / (x * y * (x + y) * (x - y))
        sage: jeffrey_kirwan_residue(f, [7, 3])
        1/4*h1^2 + 1/2*h1*h2 - 1/4*h2^2

    A rational function does not know the signs of its poles, so name them if the default is wrong::

        sage: R.<x, y> = QQ[]
        sage: jeffrey_kirwan_residue(1 / (x * (y - x)), [0, 1], forms=[x, y - x])
        1
    """
    numerator, poles = _leading_fraction(f)
    ring = numerator.parent()
    point = _read_form(v, ring)
    arrangement, configuration = _arrangement(ring, poles, forms)
    if configuration.rank < ring.ngens():
        return ring.base_ring().zero()
    coordinates, _ = clear_denominators(configuration.lattice.coordinates(point) or ())
    bases = _bases(arrangement, configuration, regular_point(configuration, coordinates))
    return sum_over_bases(numerator, poles, bases).constant_coefficient()


def total_residue(f: Element, forms: Iterable[VectorLike] | None = None) -> Element:
    r"""
    Return the part of ``f`` that is not a sum of partial derivatives ([BDV]_, section 2).

    It is a combination of simple fractions `1 / (\alpha_1 \cdots \alpha_r)`. Those of the maximal
    proper nested sets are a basis, and the iterated residues are its dual. The arguments are as for
    :func:`jeffrey_kirwan_residue`; the result does not depend on ``forms``.

    EXAMPLES::

        sage: from sage_kpf import total_residue
        sage: R.<x, y> = QQ[]
        sage: total_residue(x / ((x - y) * y^2)).factor()
        y^-1 * (x - y)^-1
        sage: total_residue(1 / y^2)
        0
    """
    numerator, poles = _leading_fraction(f)
    ring = numerator.parent()
    arrangement, configuration = _arrangement(ring, poles, forms)
    bases = _bases(arrangement, configuration, None) if configuration.rank == ring.ngens() else []
    fractions = (
        _iterated_residue(numerator, poles, basis) / prod(linear_form(ring, a) for a in basis)
        for basis in bases
    )
    return sum(fractions, ring.fraction_field().zero())


def inverse_laplace_transform(
    f: Element, forms: Iterable[VectorLike] | None = None
) -> PiecewiseFormula:
    r"""
    Return the piecewise polynomial in ``h1``, ``h2``, ... whose Laplace transform is ``f``.

    On a chamber it is the Jeffrey-Kirwan residue of `e^{\langle h, \cdot \rangle} f` ([BBCV]_,
    Theorem 3.1). Any part of the transform that lives on the walls is left out. The arguments are
    as for :func:`jeffrey_kirwan_residue`, and all poles must pass through 0.

    EXAMPLES:

    The volumes of `B_2`::

        sage: from sage_kpf import inverse_laplace_transform
        sage: R.<x, y> = QQ[]
        sage: inverse_laplace_transform(1 / (x * y * (x + y) * (x - y)))
        1/2*h1^2 on the cone of [(0, 1), (1, 1)]
        1/4*h1^2 + 1/2*h1*h2 + 1/4*h2^2 on the cone of [(1, -1), (1, 0)]
        1/4*h1^2 + 1/2*h1*h2 - 1/4*h2^2 on the cone of [(1, 0), (1, 1)]
    """
    top, unit, poles = _separate_poles(f)
    ring, rank = top.parent(), top.parent().ngens()
    if not unit.is_constant():
        raise ValueError(f"the pole {unit} = 0 does not pass through 0")
    arrangement, configuration = _arrangement(ring, poles, forms)
    if configuration.rank < rank:
        raise ValueError("the poles do not span, so the transform lives on a wall")

    target = PolynomialRing(ring.base_ring(), rank, [f"h{i + 1}" for i in range(rank)])
    joint = PolynomialRing(ring.base_ring(), 2 * rank, "u_")
    u, h = joint.gens()[:rank], joint.gens()[rank:]
    exponent, degree = sum(x * y for x, y in zip(u, h, strict=True)), len(poles) - rank
    parts = (top / unit.constant_coefficient()).homogeneous_components().items()
    numerator = joint(
        sum(
            p(*u) * exponent ** (degree - k) / factorial(degree - k)
            for k, p in parts
            if k <= degree
        )
    )
    term = cache(lambda basis: sum_over_bases(numerator, poles, [basis]))

    pieces = []
    lists = list_chambers(configuration, lexicographic_point(configuration))
    for shape in map(lists.shape, range(lists.size())):
        bases = _bases(arrangement, configuration, regular_point(configuration, shape.centre()))
        total = sum(map(term, bases), joint.zero())
        rays = [combination(ray, configuration.lattice.vectors) for ray in shape.rays]
        formula = target({tuple(e)[rank:]: c for e, c in total.dict().items()})
        pieces.append(([primitive(clear_denominators(ray)[0]) for ray in rays], formula))
    return PiecewiseFormula(rank, pieces)


def _arrangement(
    ring: Ring, poles: Sequence[IntVector], forms: Iterable[VectorLike] | None
) -> tuple[list[IntVector], Configuration]:
    given = poles if forms is None else [_read_form(a, ring) for a in _items(forms, (), "forms")]
    arrangement = list(dict.fromkeys(primitive(clear_denominators(a)[0]) for a in given))
    for pole in poles:
        if pole not in arrangement and tuple(-x for x in pole) not in arrangement:
            raise ValueError(f"the pole {linear_form(ring, pole)} is missing from forms")
    try:
        positive = positive_forms(arrangement, ring.ngens())
    except ValueError:
        raise ValueError("forms must be nonzero and lie in an open half-space") from None
    return arrangement, Configuration(arrangement, ring.ngens(), positive)


def _bases(
    arrangement: Sequence[IntVector], configuration: Configuration, point: IntVector | None
) -> list[tuple[IntVector, ...]]:
    families = adapted_families(configuration, point)
    return [tuple(arrangement[max(flat)] for flat in family) for family in families]


def sum_over_bases(
    numerator: Polynomial, poles: Sequence[IntVector], bases: Iterable[Sequence[IntVector]]
) -> Polynomial:
    """Return the sum of Theorem 4.12, given the ordered bases of the nested sets."""
    terms = (_iterated_residue(numerator, poles, b) / abs(_matrix(b).det()) for b in bases)
    return sum(terms, numerator.parent().zero())


def _iterated_residue(
    numerator: Polynomial, poles: Sequence[IntVector], basis: Sequence[RationalVector]
) -> Polynomial:
    r"""
    Return the iterated residue of ``numerator`` over the product of the ``poles``.

    The coefficient of `1 / (z_1 \cdots z_r)` can be extracted in any order, and from the last
    variable down it is easiest. As `z_k` dominates the earlier variables, each pole whose last
    variable is `z_k` expands as a Laurent series in `w = 1 / z_k` over the polynomials in
    `z_1, \dots, z_{k-1}`; the other poles do not involve `z_k`. The coefficient of `w` is then the
    numerator of the same problem in one variable fewer. Coefficients are exact throughout, and Sage
    tracks the precision in `w`. Any further variables of the numerator's ring are parameters.
    """
    ring = numerator.parent()
    z = ring.gens()[: len(basis)]
    inverse = ~_matrix(basis)
    numerator = change_variables(numerator, inverse)
    remaining = [sage_vector(pole) * inverse for pole in poles]

    series = LaurentSeriesRing(ring, "w_")
    w = series.gen()
    for k in reversed(range(len(z))):
        stage = [pole for pole in remaining if pole[k]]
        remaining = [pole for pole in remaining if not pole[k]]
        degree = numerator.degree(z[k])
        # The quotient starts at w^(len(stage) - degree), and is needed up to w^1.
        precision = 2 + degree - len(stage)
        if not stage or not numerator or precision <= 0:
            return ring.zero()
        top = series([numerator.coefficient({z[k]: degree - n}) for n in range(precision)])
        # A pole c z_k + rest is (c / w) (1 + w rest / c).
        units = prod(1 + w * (linear_form(ring, pole) / pole[k] - z[k]) for pole in stage)
        quotient = top.shift(len(stage) - degree) * ~series(units).add_bigoh(precision)
        numerator = ring(quotient[1]) / prod(pole[k] for pole in stage)
    return numerator


def _matrix(rows: Sequence[RationalVector]) -> Element:
    return matrix(QQ, [sage_vector(row) for row in rows])


def _items(given: object, default: Iterable[VectorLike], name: str) -> list[VectorLike]:
    return read_list(default if given is None else given, f"{name} as a list of linear forms")


def _read_form(form: VectorLike, ring: Ring) -> RationalVector:
    """Return the coefficients of a linear form, given as a polynomial or as a vector."""
    if not hasattr(form, "variables"):
        return read_vector(form, ring.ngens(), f"a coefficient for each of {ring.gens()}")
    form = ring(form)
    if not form.is_homogeneous() or form.degree() > 1 or form.constant_coefficient():
        raise ValueError(f"{form} is not a linear form")
    return tuple(read_number(form.monomial_coefficient(x)) for x in ring.gens())


def _require_plain_order(names: list[str]) -> None:
    """Refuse symbols such as y2 and y10, whose alphabetical order is not that of their numbers."""

    def by_numbers(name: str) -> str:
        return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name)

    if names != (numerical := sorted(names, key=by_numbers)):
        raise ValueError(
            f"the variables could be in the order {', '.join(names)} or {', '.join(numerical)}: "
            "pass an element of the fraction field of a polynomial ring, which has an order"
        )


def _numerator_and_denominator(f: Element) -> tuple[Polynomial, Polynomial]:
    """Return ``f`` as a quotient in a multivariate polynomial ring over an exact field."""
    if isinstance(f, Expression):
        _require_plain_order([str(x) for x in f.variables()])
    try:
        if isinstance(f, Expression):
            base, names = QQ, [str(x) for x in f.variables()]
            top, bottom = (part.polynomial(QQ) for part in f.numerator_denominator())
        else:
            home = f.parent().fraction_field().ring()
            base, names = home.base_ring().fraction_field(), home.variable_names()
            top, bottom = f.numerator(), f.denominator()
        ring = PolynomialRing(base, len(names), names)
        top, bottom = ring(top), ring(bottom)
    except (AttributeError, TypeError, ValueError) as error:
        raise TypeError(f"expected a rational function, such as 1/(x*y), not {f!r}") from error
    if not names or not base.is_exact() or base.characteristic() != 0:
        raise ValueError("expected a function of one or more variables over an exact field like QQ")
    return top, bottom


def _separate_poles(f: Element) -> tuple[Polynomial, Polynomial, list[IntVector]]:
    """Return the numerator, the part of the denominator that is not 0 at 0, and the other poles."""
    top, bottom = _numerator_and_denominator(f)
    ring = top.parent()
    poles: list[IntVector] = []
    for factor, multiplicity in bottom.factor():
        if factor.constant_coefficient():
            continue
        if factor.degree() > 1:
            raise ValueError(f"the pole {factor} = 0 passes through 0 but is not a hyperplane")
        first = next(filter(None, map(factor.monomial_coefficient, ring.gens())))
        poles += [primitive(clear_denominators(_read_form(factor / first, ring))[0])] * multiplicity
    unit = bottom // prod((linear_form(ring, pole) for pole in poles), start=ring.one())
    return top, unit, poles


def _leading_fraction(f: Element) -> tuple[Polynomial, list[IntVector]]:
    """Return the part of ``f`` of degree `-r`, as a homogeneous numerator and a list of poles."""
    top, unit, poles = _separate_poles(f)
    ring = top.parent()
    # Solve unit * P = top for the homogeneous parts of P, in increasing degree.
    units, tops = unit.homogeneous_components(), top.homogeneous_components()
    parts: list[Polynomial] = []
    for degree in range(len(poles) - ring.ngens() + 1):
        known = sum(units.get(degree - n, 0) * part for n, part in enumerate(parts))
        parts.append(ring(tops.get(degree, 0) - known) / unit.constant_coefficient())
    return (parts[-1] if parts else ring.zero()), poles


if __name__ != "sage_kpf.residues":
    finish_load(globals(), _before_load, "residues")
