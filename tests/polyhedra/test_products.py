"""Polytopes that are products, against their factors in Sage and against the whole."""

from math import prod
from random import Random

import pytest
from by_name import only
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, Polyhedron

from sage_kpf import LatticePoints, explain, verify
from sage_kpf.polyhedra import products

HALF = QQ((1, 2))
FACTORS = [
    Polyhedron([(0,), (2,)]),
    Polyhedron([(HALF / 2,), (HALF,)]),  # It has no lattice point.
    Polyhedron([(3,)]),
    Polyhedron([(HALF,)]),  # Nor has its hull.
    Polyhedron([(0, 0), (2, 2)]),
    Polyhedron([(0, 0), (1, 0), (0, QQ((2, 3)))]),
    Polyhedron([(2, 0, 0), (0, 1, 0), (0, 0, 1)]),
    Polyhedron([(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 3)]),
]


def as_product(factors, random):
    """The variables are shuffled."""
    length, start = sum(P.ambient_dim() for P in factors), 0
    places, rows = random.sample(range(1, length + 1), length), {"ieqs": [], "eqns": []}
    for P in factors:
        for name, own in ("ieqs", P.inequalities_list()), ("eqns", P.equations_list()):
            for constant, *normal in own:
                entries = {0: constant, **dict(zip(places[start:], normal, strict=False))}
                rows[name].append([entries.get(j, 0) for j in range(length + 1)])
        start += P.ambient_dim()
    return LatticePoints(**rows)


def count(factors, t):
    return prod(len((t * P).integral_points()) for P in factors)


@settings(max_examples=15)
@given(st.lists(st.sampled_from(FACTORS), max_size=3), st.randoms(use_true_random=True))
def test_products_against_their_factors(more, random):
    factors = [*more, FACTORS[-1], FACTORS[-2], FACTORS[0], FACTORS[0]]
    points = as_product(factors, random)
    assert points.cardinality() == count(factors, 1)
    formula, series = points.ehrhart_quasipolynomial(), points.ehrhart_series()
    assert [*map(formula, range(1, 7))] == [count(factors, t) for t in range(1, 7)]
    assert series == formula.series()
    assert points.volume() == prod(LatticePoints(P).volume() for P in factors)


def test_a_product_by_its_vertices_and_as_a_whole():
    factors = [FACTORS[-1], FACTORS[5], FACTORS[-2]]
    P = factors[0] * factors[1] * factors[2]
    formula = LatticePoints(P).ehrhart_quasipolynomial()
    assert [*map(formula, range(5))] == [count(factors, t) for t in range(5)]
    with only("brion.edges"):
        assert LatticePoints(P).ehrhart_quasipolynomial() == formula


def test_no_route_sees_the_vertices_of_a_large_product():
    """It has 12^20 vertices, and its minors are not 1."""
    factors = [10**9 * FACTORS[-1], 10**9 * FACTORS[5]] * 20
    found = explain(as_product(factors, Random(0)).cardinality)
    assert found.value == prod(LatticePoints(P).cardinality() for P in factors[:2]) ** 20


@pytest.mark.parametrize("least_dimension", [2, 3])
def test_a_series_whose_period_is_too_long_for_waves(least_dimension, monkeypatch):
    monkeypatch.setattr(products, "LEAST_DIMENSION", least_dimension)
    factors = [Polyhedron([(0,), (QQ((1, n)),)]) for n in (101, 103)]
    series = as_product(factors, Random(0)).ehrhart_series()
    values = QQ[["t"]](series.numerator()) / QQ[["t"]](series.denominator(), prec=400)
    assert values.padded_list(400) == [(t // 101 + 1) * (t // 103 + 1) for t in range(400)]


def test_a_second_opinion_and_checkpoints(tmp_path, monkeypatch):
    factors = [5 * FACTORS[-1], 7 * FACTORS[5], 3 * FACTORS[-2], FACTORS[0]]
    points, expected = as_product(factors, Random(1)), count(factors, 1)
    checked = verify(points.cardinality)
    assert checked.verified and checked.value == expected
    for _ in range(2):
        assert as_product(factors, Random(1)).cardinality(checkpoint=tmp_path / "new") == expected

    with monkeypatch.context() as patch:  # As a release that took no product apart.
        patch.setattr(products, "LEAST_DIMENSION", 100)
        formula = points.ehrhart_quasipolynomial(checkpoint=tmp_path / "old")
    monkeypatch.delattr(products, "product_over")
    again = as_product(factors, Random(1)).ehrhart_quasipolynomial(checkpoint=tmp_path / "old")
    assert again == formula and formula(1) == expected
