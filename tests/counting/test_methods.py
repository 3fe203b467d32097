"""The papers' other methods, each against brute force and against the kernels at large sizes."""

from itertools import product

import pytest
from hypothesis import given, settings
from oracles import brute_force
from sage.all import QQ, SR, PolynomialRing, binomial, matrix, prod, vector
from strategies import disguises, systems

from sage_kpf import (
    KostantPartitionFunction,
    ResourceLimitError,
    TablePartitionFunction,
    VectorPartitionFunction,
)

EVERY_MATRIX = ["table", "nested_sets", "laurent", "brion", "lasserre_zeron", "partial_fractions"]
BECK = [[1, 2, 1, 0], [1, 1, 0, 1]]


def is_unimodular(A):
    basis = A.T.row_module().basis_matrix()
    return set(basis.solve_left(A.T).minors(basis.nrows())) <= {-1, 0, 1}


@settings(max_examples=80)
@given(systems() | systems(largest=1), disguises(3))
def test_every_algorithm_that_applies(system, mix):
    A, h = system
    expected = brute_force(A.columns(), h)
    mix = mix[:, : A.nrows()]
    f = VectorPartitionFunction(mix * A)
    for algorithm in EVERY_MATRIX + ["todd"] * is_unimodular(A):
        assert f(mix * h, algorithm) == expected, algorithm


@pytest.mark.parametrize(
    ("algorithm", "name"),
    [
        *product(["lasserre_zeron", "partial_fractions"], ["A2", "B2", "C2", "G2", "A3"]),
        *product(["todd"], ["A2", "A3", "A1xA2"]),
    ],
)
def test_boxes_and_formulas(algorithm, name):
    K = KostantPartitionFunction(name, "simple_roots")
    rank = K.matrix().nrows()
    box = list(product(range(-1, 7 if rank == 2 else 3), repeat=rank))
    assert K.values(box, algorithm) == [brute_force(K.matrix().columns(), h) for h in box]
    for chamber in K.chambers():
        h = sum(chamber.rays())
        assert K.quasipolynomial(h, algorithm) == chamber.quasipolynomial()


@pytest.mark.parametrize(
    ("algorithm", "name"),
    [
        ("todd", "A4"),
        *product(["lasserre_zeron"], ["B3", "C3", "G2"]),
        *product(["partial_fractions"], ["B3", "C3", "A4"]),
    ],
)
def test_six_digits(algorithm, name):
    K = KostantPartitionFunction(name, "simple_roots")
    rank = K.matrix().nrows()
    for h in [412345, 598763, 771234, 350001][:rank], [200000, 400000, 400000, 200000][:rank]:
        assert K(h, algorithm) == K(h, "nested_sets")


def test_a_chamber_polynomial_of_4x4_tables_from_the_todd_class():
    f, margins = TablePartitionFunction(4, 4), [220, 215, 93, 64, 108, 286, 71, 127]
    assert f.quasipolynomial(margins, "todd") == f.quasipolynomial(margins)


def test_the_cohomology_ring_has_the_dimension_of_the_number_of_vertices():
    K, h = KostantPartitionFunction("A4"), [19, 7, -4, 9, -31]
    cohomology = K.cohomology(h)
    ideal = cohomology.initial_ideal() + cohomology.linear_ideal()
    assert ideal.vector_space_dimension() == K.polytope(h).n_vertices()
    assert cohomology.integral(cohomology.todd_class()) == 1


def test_one_table_of_cones_serves_its_closed_chamber():
    K = KostantPartitionFunction("C3")
    table, rays = K.cone_table([50, 31, 9]), K.chamber([50, 31, 9]).rays()
    for h in [*rays, *(2 * ray for ray in rays), 100001 * sum(rays), 0 * rays[0]]:
        assert table(h) == K(h)
    with pytest.raises(ValueError, match="outside the chamber"):
        table([50, -31, 9])
    with pytest.raises(ValueError, match="outside the cone"):
        K.cone_table([-2, 0, 0])


@pytest.mark.parametrize("rows", [BECK, [[2, 3, 4]], [[2, 1, 0, 1], [0, 1, 2, 3]]])
def test_the_expansion_over_bases(rows):
    f, A = VectorPartitionFunction(rows), matrix(rows)
    z = [QQ(1) / p for p in (2, 3, 5, 7)][: A.ncols()]
    s = [QQ(2) / 11, QQ(13) / 3][: A.nrows()]
    values = {
        SR.var(f"{name}{i + 1}"): x for name, v in (("z", z), ("s", s)) for i, x in enumerate(v)
    }
    expansion = f.basis_expansion()
    whole = 1 / prod(1 - x * prod(map(pow, s, a)) for x, a in zip(z, A.columns(), strict=True))
    assert sum(expansion.fractions().values()).subs(values) == whole
    for h in product(range(-1, 6), repeat=A.nrows()):
        expected = sum(prod(map(pow, z, x)) for x in f.solutions(h))
        assert SR(expansion.coefficient(h)).subs(values) == expected


def test_the_pieces_of_section_4_of_beck():
    f = VectorPartitionFunction(BECK)
    pieces = f.partial_fractions().pieces()
    assert {q for _, q in pieces} == {chamber.quasipolynomial() for chamber in f.chambers()}
    for a, b in product(range(12), repeat=2):
        parity = QQ(7 + (-1) ** a) / 8
        if a <= b:
            expected = QQ(a * a) / 4 + a + parity
        elif a <= 2 * b:
            expected = a * b - QQ(a * a) / 4 - QQ(b * b - a - b) / 2 + parity
        else:
            expected = QQ(b * b + 3 * b) / 2 + 1
        assert pieces([a, b]) == expected


def test_the_3x3_tables_of_section_6_of_beck():
    f = TablePartitionFunction(3, 3)
    formal = f.partial_fractions()
    assert formal([4, 7, 89, 30, 30, 40]) == binomial(6, 2) * binomial(9, 2)
    for margins in [3, 3, 3, 3, 3, 3], [0, 2, 5, 2, 5, 0], [4, 1, 2, 3, 3, 1], [1, 1, 1, 4, 0, -1]:
        assert formal(margins) == brute_force(f.matrix().columns(), margins)
    margins = [412345, 598763, 771234, 350001, 700000, 732341]
    assert f(margins, "partial_fractions") == formal(margins) == f(margins)


@settings(max_examples=40)
@given(systems(largest=2, rows=2))
def test_the_inequalities_hold_everywhere(system):
    A, h = system
    formal = VectorPartitionFunction(A).partial_fractions()
    pieces = formal.pieces()
    for shift in product(range(-2, 2), repeat=len(h)):
        point = h + vector(shift)
        assert formal(point) == pieces(point) == brute_force(A.columns(), point)


def test_terms_can_be_summed_by_hand():
    K = KostantPartitionFunction("B2")
    terms = K.partial_fractions().terms()
    for h in product(range(-2, 5), repeat=2):
        at = dict(zip(map(SR, PolynomialRing(QQ, "h1, h2").gens()), h, strict=True))
        assert sum(q(h) for conditions, q in terms if all(c.subs(at) for c in conditions)) == K(h)


@pytest.mark.parametrize(
    ("algorithm", "name", "cause"),
    [
        ("todd", "B2", "unimodular"),
        ("todd", "A8", "columns"),
        ("lasserre_zeron", "E6", "at most"),
        ("partial_fractions", "E6", "columns"),
    ],
)
def test_refusals(algorithm, name, cause):
    K = KostantPartitionFunction(name, "simple_roots")
    with pytest.raises((ValueError, ResourceLimitError), match=cause):
        K([1000 + 37 * i * i for i in range(K.matrix().nrows())], algorithm)


@pytest.mark.parametrize("algorithm", ["lasserre_zeron", "partial_fractions"])
def test_huge_entries_are_refused(algorithm):
    with pytest.raises((ValueError, ResourceLimitError), match=algorithm):
        VectorPartitionFunction([[10**9 + 7, 10**9 + 9, 3]])([10**15], algorithm)
