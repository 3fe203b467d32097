"""The user's coordinates, in which formulas and chambers speak."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from sage_kpf.formulas.polynomials import polynomials_in
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.quasipolynomial import QuasiPolynomialRing
from sage_kpf.support.linear_algebra import (
    Basis,
    IntVector,
    Number,
    RationalVector,
    combination,
    common_denominator,
    dot,
    echelon,
    primitive_multiple,
    unit_vectors,
)
from sage_kpf.support.sage_imports import Ring


class Chart:
    """
    The passage between a configuration's lattice and the user's ``columns`` of a given ``length``.

    The variables of a formula are the first independent entries of a vector, those at ``places``.
    """

    def __init__(
        self, configuration: Configuration, columns: Sequence[RationalVector], length: int
    ) -> None:
        self.length = length
        rank = configuration.rank
        inner = Basis([configuration.columns[j] for j in configuration.basis], rank)
        outer = [columns[j] for j in configuration.basis]
        self._generators = [
            combination(inner.coordinates(e) or (), outer) for e in unit_vectors(rank)
        ]
        self.places = echelon(zip(*self._generators, strict=True)).pivots
        shown = [[generator[i] for i in self.places] for generator in self._generators]
        self.scale = common_denominator(shown)[1]
        # The vector of the lattice's span at which one variable is 1 and the others are 0.
        self.directions = [Basis(shown, rank).coordinates(e) or () for e in unit_vectors(rank)]

    @cached_property
    def ring(self) -> QuasiPolynomialRing:
        return QuasiPolynomialRing(self.polynomials.variable_names(), self.scale)

    @cached_property
    def polynomials(self) -> Ring:
        return polynomials_in([f"h{i + 1}" for i in self.places])

    def vector(self, point: Sequence[Number]) -> RationalVector:
        return combination(point, self._generators) or (0,) * self.length

    def ray(self, point: Sequence[int]) -> IntVector:
        return primitive_multiple(self.vector(point))

    def variables(self, point: Sequence[Number]) -> RationalVector:
        vector = self.vector(point)
        return tuple(vector[i] for i in self.places)

    def form(self, normal: Sequence[Number]) -> IntVector:
        """Return a positive multiple of a linear form, written in the variables."""
        values = {i: dot(normal, w) for i, w in zip(self.places, self.directions, strict=True)}
        return primitive_multiple([values.get(i, 0) for i in range(self.length)])

    def normal(self, form: Sequence[Number]) -> IntVector:
        """Undo :meth:`form`."""
        return primitive_multiple([dot(form, b) for b in self._generators])
