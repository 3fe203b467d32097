r"""
A branching multiplicity along a ray, from a few of its values.

It is one quasi-polynomial for all `t \geq 1` (Meinrenken and Sjamaar, *Singular reduction and
quantization*, 1999). For large `t` each term of its alternating sum stays in one chamber. So each
wave has the order of a torus point, which divides the exponent of the lattice modulo some basis
among the columns. With a bound on the degree, that gives a denominator of its series.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import gcd, prod

from sage_kpf.formulas.dilations import from_series, stretched
from sage_kpf.formulas.polynomials import polynomials_in
from sage_kpf.geometry.configuration import own_lattice
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from sage_kpf.restriction.embeddings import Embedding
from sage_kpf.runtime.progress import stage, tick
from sage_kpf.support.lattices import integer_kernel
from sage_kpf.support.linear_algebra import (
    Basis,
    IntVector,
    clear_denominators,
    combination,
    dot,
    unit_vectors,
)
from sage_kpf.support.pari import divisors
from sage_kpf.support.sage_imports import QQ, ZZ, PolynomialRing


def _exponents(vectors: Sequence[IntVector]) -> set[int]:
    """
    Return the denominator of the inverse of each basis among some vectors that span the space.
    """
    rank, found = len(vectors[0]), set()

    def extend(first: int, size: int, forms: list[IntVector], pivot: int) -> None:
        """Eliminate without fractions. The first forms are dual to the chosen vectors."""
        tick()
        for j in range(first, len(vectors) - (rank - size - 1)):
            values = [dot(form, vectors[j]) for form in forms]
            if (k := next((k for k in range(size, rank) if values[k]), None)) is None:
                continue
            lead, new = forms[k], values[k]
            others = [
                tuple((new * x - value * y) // pivot for x, y in zip(form, lead, strict=True))
                for i, (form, value) in enumerate(zip(forms, values, strict=True))
                if i != k
            ]
            if size + 1 < rank:
                extend(j + 1, size + 1, [lead, *others], new)
            else:
                found.add(abs(new) // gcd(new, *lead, *(x for form in others for x in form)))

    extend(0, 0, unit_vectors(rank), 1)
    return found


def _orders(embedding: Embedding, lattice: Basis) -> set[int]:
    """Return numbers of which the order of each wave divides one."""
    columns = [
        [*map(int, lattice.coordinates(a) or ())] for a in sorted({*embedding.columns.vectors})
    ]
    if not columns:
        return {1}
    length = len(columns[0])
    span = Basis(integer_kernel(integer_kernel(columns, length), length), length)
    exponents = _exponents([tuple(map(int, span.coordinates(a) or ())) for a in columns])
    return {m for m in exponents if not any(n > m and n % m == 0 for n in exponents)}


@stage("stretching", preparing=True)
def along_ray(
    embedding: Embedding,
    highest: IntVector,
    weight: IntVector,
    degree: int,
    values: Callable[[Sequence[int]], Sequence[int]],
) -> QuasiPolynomial:
    """``values`` gives the multiplicities at some multiples of the two highest weights."""
    roots = [root for root in embedding.simple_roots if any(root)]
    lattice = own_lattice(roots, len(weight), range(len(roots)))[0]
    depth = lattice.coordinates(combination((1, -1), (embedding.restricted(highest), weight)))
    step, steps = (
        clear_denominators(depth or ())[1],
        sorted(_orders(embedding, lattice)) * (degree + 1),
    )
    ring = PolynomialRing(QQ, "t")
    orders = {order for n in steps for order in divisors(n)}
    bottom = prod(map(ring.cyclotomic_polynomial, orders)) ** (degree + 1)
    # The series from t = 1 on is a proper fraction. One more value checks all this.
    size = int(bottom.degree())
    known = ring([*map(ZZ, values(range(step, step * (size + 2), step)))])
    top = (known * bottom).truncate(size + 1)
    if top[size]:
        raise ArithmeticError("a stretched multiplicity failed its check; please report the input")
    top = top.shift(1) - bottom * (top[size - 1] / bottom[size])
    top *= prod(1 - ring.gen() ** n for n in steps) // bottom
    scale, result = top.denominator(), QuasiPolynomialRing("t")
    waves = from_series([*map(int, scale * top)], steps)
    return result.element_class(result, stretched(waves, step, polynomials_in(["t"]).gen())) / scale
