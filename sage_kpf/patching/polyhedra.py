"""The counts and Ehrhart functions of Sage's rational polyhedra."""

from __future__ import annotations

from math import prod

from sage_kpf.patching.replacement import Replacement, require
from sage_kpf.polytopes import LatticePoints
from sage_kpf.support.sage_imports import (
    QQ,
    ZZ,
    Integer,
    Polyhedron_base,
    Polynomial,
    PolynomialRing,
)

_SMALL_BOX = 1000  # Sage lists the points of such a box itself, and needs no LattE.


def _points(P: Polyhedron_base) -> LatticePoints:
    require(P.base_ring() in (ZZ, QQ) and P.is_compact() and P.dimension() > 0)
    return LatticePoints(P)


def _count(P: Polyhedron_base) -> Integer:
    require(P.is_compact() and P.dimension() > 0)
    lows, highs = P.bounding_box(integral_hull=True)
    require(lows is not None)
    require(prod(high - low + 1 for low, high in zip(lows, highs, strict=True)) > _SMALL_BOX)
    return _points(P).cardinality()


def _constituents(P: Polyhedron_base, variable: object) -> Polynomial | tuple[Polynomial, ...]:
    """Return a polynomial for each remainder of the least period, or the only one."""
    ring, formula = PolynomialRing(QQ, variable), _points(P).ehrhart_quasipolynomial()
    in_t = PolynomialRing(QQ, "t")
    polynomials = [ring(in_t(formula.constituent(r)).list()) for r in range(formula.period())]
    return tuple(polynomials) if len(polynomials) > 1 else polynomials[0]


def _polynomial(P: Polyhedron_base, variable: object) -> Polynomial:
    require(P.is_lattice_polytope())
    return _constituents(P, variable)


def _quasipolynomial(P: Polyhedron_base, variable: object) -> Polynomial | tuple[Polynomial, ...]:
    """Sage documents an error for any other backend, here and for the h*-vector."""
    require(P.backend() == "normaliz")
    return _constituents(P, variable)


def _h_star_vector(P: Polyhedron_base) -> list[Integer]:
    require(P.backend() == "normaliz" and P.is_lattice_polytope())
    return _points(P).h_star_vector()


_ON_QQ = ["geometry.polyhedron.base_QQ"], "Polyhedron_QQ"
_ON_ZZ = ["geometry.polyhedron.base_ZZ"], "Polyhedron_ZZ"
_ON_ALL = ["geometry.polyhedron.base2"], "Polyhedron_base2"

REPLACEMENTS = [
    Replacement(*_ON_QQ, "integral_points_count", _count),
    Replacement(*_ON_QQ, "ehrhart_polynomial", _polynomial, ["variable"], is_pickled=True),
    Replacement(*_ON_ZZ, "ehrhart_polynomial", _polynomial, ["variable"], is_pickled=True),
    Replacement(
        *_ON_QQ, "ehrhart_quasipolynomial", _quasipolynomial, ["variable"], is_pickled=True
    ),
    Replacement(*_ON_ALL, "h_star_vector", _h_star_vector, is_pickled=True),
    Replacement(
        ["geometry.polyhedron.base"],
        "Polyhedron_base",
        "h_star_vector",
        _h_star_vector,
        is_pickled=True,
    ),
]
