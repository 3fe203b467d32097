"""
Branching multiplicities, Kronecker and plethysm coefficients and K-types, with symbols.

Each is the same alternating sum as for numbers, with forms for its arguments.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, product
from math import factorial, prod

from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Form, difference, mapped_linearly, total
from sage_kpf.lie.patterns import padded
from sage_kpf.lie.symbolic import Image, images, plus_rho, read_highest
from sage_kpf.reductive.groups import Group
from sage_kpf.restriction.discrete_series import RealForm
from sage_kpf.restriction.embeddings import Embedding
from sage_kpf.restriction.jacobi_trudi import row_orbit
from sage_kpf.restriction.kronecker import tensor_embedding
from sage_kpf.restriction.plethysm import tables_on
from sage_kpf.restriction.symmetric_groups import character_products
from sage_kpf.sets.symbolic_calls import Summand, SymbolicCall, partitions_of
from sage_kpf.support.inputs import VectorLike, has_symbols
from sage_kpf.support.linear_algebra import IntVector, combination, dot


def read_highest_of(call: SymbolicCall, group: Group, weight: VectorLike) -> list[Form]:
    """Return the labels and the charges. The result of the call is 0 unless they are whole."""
    if not has_symbols(weight):
        return [*map(forms.constant, group.read_highest(weight))]
    own, given = group.split(weight)
    labels = [] if group.algebra is None else read_highest(call, group.algebra, own, group.basis)
    charges = [*map(call.form, given)]
    call.require_whole(charges)
    return [*labels, *charges]


def branching(
    call: SymbolicCall, embedding: Embedding, highest: Sequence[Form], weight: Sequence[Form]
) -> Iterator[Summand]:
    restricted = mapped_linearly(lambda labels: combination(labels, embedding.weights), highest)
    point, coroots = [*map(difference, restricted, weight)], embedding.fixed_coroots
    orbit, divisor = embedding.orbit, prod(map(sum, coroots))
    shifted = plus_rho(highest[: embedding.group.rank])
    for image in images(call, orbit.cartan, orbit.images, orbit.cone, shifted, point):
        if all(dot(coroot, image.of_rho) > 0 for coroot in coroots):  # One for each coset.
            factors = [forms.combined(*zip(own, image.labels, strict=True)) for own in coroots]
            sign = Fraction(image.sign, divisor)
            yield partitions_of(embedding.columns.vectors, image.point, sign, factors)


def _labels(parts: Sequence[Form]) -> list[Form]:
    return [difference(a, b) for a, b in pairwise(parts)]


def require_one_size(call: SymbolicCall, partitions: Sequence[list[Form]]) -> None:
    call.require("==", (difference(total(a), total(b)) for a, b in pairwise(partitions)))


def kronecker(call: SymbolicCall, partitions: Sequence[list[Form]]) -> Iterator[Summand]:
    """The call must require them to have one size."""
    longest, *others = sorted(partitions, key=len, reverse=True)
    rows = tuple(len(parts) for parts in others if len(parts) > 1)
    call.require("==", longest[prod(rows) :])
    longest = padded(longest[: prod(rows)], prod(rows))
    if len(rows) <= 1:  # The other partitions have one row, so the two longest must be equal.
        call.require("==", map(difference, longest, others[0]))
        yield Summand(0, [])
        return
    weight = [label for parts in others for label in _labels(parts)]
    yield from branching(call, tensor_embedding(rows), _labels(longest), weight)


def _jacobi_trudi(call: SymbolicCall, parts: list[Form]) -> list[Image]:
    orbit, shifted = row_orbit(len(parts)), plus_rho([()] * (len(parts) - 1))
    return [*images(call, orbit.cartan, orbit.images, orbit.cone, shifted, parts)]


def plethysm(
    call: SymbolicCall, lam: list[Form], mu: IntVector, nu: list[Form]
) -> Iterator[Summand]:
    lam, nu = padded(lam, 1), padded(nu, 1)
    outer, inner = _jacobi_trudi(call, lam), _jacobi_trudi(call, nu)
    for cycles, weight in character_products([mu]):
        columns = tables_on(cycles, len(nu), len(lam)).vectors
        for terms in product(*[inner] * len(cycles), outer) if weight else ():
            factor = Fraction(weight * prod(term.sign for term in terms), factorial(sum(mu)))
            yield partitions_of(columns, [x for term in terms for x in term.point], factor)


def blattner(
    call: SymbolicCall, form: RealForm, lowest: Sequence[Form], k_type: Sequence[Form]
) -> Iterator[Summand]:
    first, labels = (mapped_linearly(form.compact_labels, own) for own in (lowest, k_type))
    call.require(">=", [*first, *labels])
    call.require_whole([*first, *labels])
    shift = map(forms.constant, form.parameter([0] * len(lowest)))
    call.require(">", map(total, zip(lowest, shift, strict=True)))
    depth = mapped_linearly(form.levi.as_drop, [*map(difference, k_type, lowest)])
    orbit = form.orbit
    for image in images(call, orbit.cartan, orbit.images, orbit.cone, plus_rho(labels), depth):
        yield partitions_of(form.noncompact, image.point, image.sign)
