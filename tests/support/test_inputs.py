"""What each kind of input means, and how bad input is refused."""

from fractions import Fraction

import numpy as np
import pytest
from oracles import brute_force, positive_roots
from sage.all import (
    AA,
    GF,
    QQ,
    RDF,
    RR,
    SR,
    ZZ,
    CartanMatrix,
    CartanType,
    DynkinDiagram,
    Integer,
    Rational,
    RootSystem,
    latex,
    matrix,
    vector,
)

import sage_kpf.all
from sage_kpf import KostantPartitionFunction, VectorPartitionFunction

NAMES = ["A1", "A4", "B1", "B2", "B4", "C1", "C3", "D2", "D3", "D5", "E6", "E7", "E8", "F4", "G2"]
NAMES += ["A2xB2", "G2xA1xC2"]
UNUSUAL = [
    CartanType("F4").dual(),
    CartanType("G2").dual(),
    CartanType("B3").relabel({1: "c", 2: "a", 3: "b"}),
    CartanType("A2xB2").dual(),
    CartanType([CartanType("A1xA2"), CartanType("C2")]),
    CartanMatrix([[2, -2], [-1, 2]]),
    CartanMatrix([[2, 0, -1], [0, 2, 0], [-3, 0, 2]]),
    DynkinDiagram("G2"),
]


@pytest.mark.parametrize("given", NAMES + UNUSUAL, ids=lambda t: str(t).replace("\n", ""))
def test_roots_and_weights_are_sages(given):
    functions = {
        b: KostantPartitionFunction(given, b)
        for b in ("ambient", "simple_roots", "fundamental_weights")
    }
    system = RootSystem(functions["ambient"].cartan_type())
    lattice, index_set = system.root_lattice(), system.index_set()
    roots = [tuple(a[i] for i in index_set) for a in lattice.positive_roots()]
    columns = [tuple(a) for a in functions["simple_roots"].matrix().columns()]
    assert sorted(columns) == sorted(roots)

    def written(coefficients, space):
        return space.sum(
            c * space.simple_root(i) for c, i in zip(coefficients, index_set, strict=True)
        )

    def as_list(element, basis):
        return list(element.to_vector()) if basis == "ambient" else [element[i] for i in index_set]

    h = [1 + i % 2 for i in range(len(index_set))]
    expected = brute_force(roots, h)
    spaces = [system.ambient_space(), lattice, system.weight_lattice()]
    for (basis, K), space in zip(functions.items(), spaces, strict=True):
        assert [list(a) for a in K.matrix().columns()] == [
            as_list(written(a, space), basis) for a in columns
        ]
        assert K(as_list(written(h, space), basis)) == expected
        for other in [*spaces, system.weight_space(), system.root_space()]:
            assert K(written(h, other)) == expected
        assert basis in repr(K)


@pytest.mark.parametrize(
    "given",
    [
        "B3",
        "b3",
        " B 3 ",
        ["B", 3],
        ("b", ZZ(3)),
        ["B3"],
        CartanType("B3"),
        RootSystem("B3"),
        "C3*",
    ],
    ids=repr,
)
def test_spellings_of_a_type(given):
    assert KostantPartitionFunction(given)([1388, 4024, 3826]) == 1263008000460819260


@pytest.mark.parametrize(
    "given", ["A2xB2", "a2 X b2", ["A2", "b2"], [["A", 2], ["B", 2]]], ids=repr
)
def test_spellings_of_a_product(given):
    assert KostantPartitionFunction(given)([4, 1, -5, 7, 3]) == 5 * 30


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        (["A", 2, 1], ValueError, "affine"),
        ("A2~", ValueError, "affine"),
        ("A4^2", ValueError, "affine"),
        ("B2xA1~", ValueError, "affine"),
        (CartanType(["G", 2, 1]), ValueError, "affine"),
        (CartanMatrix([[2, -3], [-3, 2]]), ValueError, "infinite"),
        ("H3", ValueError, "not crystallographic"),
        (["I", 5], ValueError, "not crystallographic"),
        ("A2xH3", ValueError, "not crystallographic"),
        ("E9", ValueError, "not a Cartan type"),
        ("Z3", ValueError, "not a Cartan type"),
        ("", ValueError, "not a Cartan type"),
        (["A", -1], ValueError, "not a Cartan type"),
        (["A", 2.5], ValueError, "must be an integer"),
        ("A1+1", ValueError, "not a Cartan type"),  # Sage would evaluate the rank.
        (["A1+1"], ValueError, "not a Cartan type"),
        (3, TypeError, "expected a Cartan type"),
        (None, TypeError, "expected a Cartan type"),
    ],
)
def test_bad_types(given, error, message):
    with pytest.raises(error, match=message):
        KostantPartitionFunction(given)


@pytest.mark.parametrize(
    "h",
    [
        (7, 3),
        vector([7, 3]),
        vector(QQ, [7, 3]),
        vector(RDF, [7, 3]),
        np.array([7, 3]),
        np.array([7.0, 3.0]),
        np.array([7, 3], dtype=np.float32),
        np.array([7, 3], dtype=np.uint8),
        [7.0, RR(3)],
        [Fraction(14, 2), SR(3)],
        [AA(7), QQ(3)],
    ],
    ids=repr,
)
def test_kinds_of_vector(h):
    count = KostantPartitionFunction("B2")(h)
    assert count == 30 and type(count) is Integer


def test_numpy_integers_do_not_overflow():
    K, big = KostantPartitionFunction("B2"), 2**63 - 1
    assert K.values(np.array([[big, big]])) == [(big + 1) * (big + 2) // 2]


@pytest.mark.parametrize(
    ("h", "error", "message"),
    [
        ([1, 2, 3], ValueError, "length 2"),
        ([], ValueError, "length 2"),
        ([0.1, 1], ValueError, "inexact"),
        ([RR(0.5), 1], ValueError, "inexact"),
        ([SR(0.1), 1], ValueError, "inexact"),
        ([1e23, 1], ValueError, "inexact"),
        ([RR(2) ** 60, 1], ValueError, "inexact"),
        (np.array([2**25, 1], dtype=np.float32), ValueError, "inexact"),
        ([float("nan"), 1], ValueError, "inexact"),
        ([float("inf"), 1], ValueError, "inexact"),
        ([RR("nan"), 1], ValueError, "inexact"),
        (["7", "3"], TypeError, "exact integers"),
        ([GF(11)(7), 3], TypeError, "exact integers"),
        ([SR(2).sqrt(), 3], TypeError, "exact integers"),
        ([AA(2).sqrt(), 3], TypeError, "exact integers"),
        ([1j, 3], TypeError, "exact integers"),
        ([[7], [3]], TypeError, "exact integers"),
        ("73", TypeError, "list, tuple or vector"),
        ({7, 3}, TypeError, "list, tuple or vector"),
        ({0: 7, 1: 3}, TypeError, "list, tuple or vector"),
        (7, TypeError, "list, tuple or vector"),
        (RootSystem("C2").root_lattice().highest_root(), ValueError, "type here is B2"),
    ],
    ids=repr,
)
def test_bad_vectors(h, error, message):
    K = KostantPartitionFunction("B2")
    for method in (K, K.volume, K.polytope, K.nested_sets):
        with pytest.raises(error, match=message):
            method(h)
    assert K([7, 3]) == 30


def test_zero_outside_the_cone_and_off_the_lattice():
    half = QQ(1) / 2
    assert KostantPartitionFunction("B2").values([[-1, 5], [1, -2], [half, half]]) == [0, 0, 0]
    assert (
        KostantPartitionFunction("C3")([10**9, 0, 1])
        == KostantPartitionFunction("D4")([5, 0, 0, 0])
        == 0
    )
    assert (
        KostantPartitionFunction("G2")([5, 0, 0])
        == KostantPartitionFunction("E6")([0] * 7 + [9])
        == 0
    )
    assert (
        KostantPartitionFunction("A2")(RootSystem("A2").weight_lattice().fundamental_weight(1)) == 0
    )
    assert VectorPartitionFunction([[2, 4], [6, 12]]).values([[3, 9], [2, 5], [4, 12]]) == [0, 0, 2]


def test_type_a_vectors_must_add_up_to_zero():
    with pytest.raises(ValueError, match=r"pass \(1, 0, -1\)"):
        KostantPartitionFunction("A2")([2, 1, 0])
    with pytest.raises(ValueError, match="add up to 0"):
        KostantPartitionFunction("A2", "simple_roots")(RootSystem("A2").ambient_space().rho())
    with pytest.raises(ValueError, match="add up to 0"):
        KostantPartitionFunction("A1xA1")([2, -1, 0, -1])
    assert KostantPartitionFunction("A2")(RootSystem("A2").weight_lattice().rho()) == 2
    assert KostantPartitionFunction("D2")([2, 0]) == 1


@pytest.mark.parametrize(
    "A",
    [
        [[1, 1, 0], [0, 1, 1]],
        matrix([[1, 1, 0], [0, 1, 1]]),
        np.array([[1.0, 1, 0], [0, 1, 1]]),
        matrix(QQ, [[1, 1, 0], [0, 1, 1]], sparse=True),
        (vector([1, 1, 0]), (0, 1, 1)),
    ],
    ids=lambda A: type(A).__name__,
)
def test_kinds_of_matrix(A):
    f = VectorPartitionFunction(A)
    assert f([4, 9]) == 5
    assert f.matrix() == matrix([[1, 1, 0], [0, 1, 1]]) and f.matrix().base_ring() is ZZ
    assert type(f.volume([4, 9])) is Rational
    assert "array" in latex(f)


def test_the_matrix_is_not_shared_with_the_caller():
    A = matrix([[1, 2]])
    f = VectorPartitionFunction(A)
    A[0, 0] = f.matrix()[0, 1] = 7
    assert f(10) == 6 and f.matrix() == matrix([[1, 2]])


def test_bad_matrices():
    with pytest.raises(ValueError, match="length 2"):
        VectorPartitionFunction([[1, 2], [3]])
    with pytest.raises(ValueError, match="inexact"):
        VectorPartitionFunction([[1, 0.5]])
    with pytest.raises(TypeError, match="each row"):
        VectorPartitionFunction([1, 2, 5])
    with pytest.raises(TypeError, match="Sage matrix"):
        VectorPartitionFunction("B3")


@pytest.mark.parametrize(
    ("A", "relation"),
    [
        ([[1, -1]], "(1, 1)"),
        ([[1, 0], [2, 0]], "(0, 1)"),
        ([[1, 0, -1, 5], [0, 1, -2, 5]], "(1, 2, 1, 0)"),
        ([[0]], "(1,)"),
    ],
)
def test_infinite_counts(A, relation):
    f, h = VectorPartitionFunction(A), [0] * len(A)
    for method in (f, f.volume, f.nested_sets):
        with pytest.raises(ValueError, match="can be infinite") as error:
            method(h)
        shown = str(error.value).split("x = ")[1].split(" is")[0]
        x = vector(map(int, shown.strip("(,)").split(",")))
        assert min(x) >= 0 and x != 0 and matrix(A) * x == 0
    assert f.polytope(h).contains(vector(map(int, relation.strip("(,)").split(","))))


def test_subsets_of_roots():
    system = RootSystem("B2")
    for space in (system.root_lattice(), system.ambient_space()):
        long_roots = [space.simple_root(1), space.highest_root()]
        for roots in (long_roots, set(long_roots)):
            assert KostantPartitionFunction("B2", roots=roots).values([[7, 3], [7, 2]]) == [1, 0]
    for roots, message in [
        ([[-1, 0]], "not a positive root"),
        ([[2, 0]], "not a positive root"),
        ([[1, 0], [1, 0]], "twice"),
    ]:
        with pytest.raises(ValueError, match=message):
            KostantPartitionFunction("B2", roots=roots)


def test_named_algorithms_never_hand_over():
    K = KostantPartitionFunction("B3")
    for h in ([5, 2, 1], [0, 0, 0], [-1, 0, 0], [1, -1, 0]):
        with pytest.raises(ValueError, match="type A"):
            K(h, "special_permutations")
        with pytest.raises(ValueError, match=r"unknown algorithm 'fast'.*'nested_sets'"):
            K(h, "fast")
    with pytest.raises(ValueError, match="no volumes"):
        K.volume([5, 2, 1], "table")
    with pytest.raises(ValueError, match="unknown basis"):
        KostantPartitionFunction("B3", "roots")


@pytest.mark.parametrize("basis", ["ambient", "simple_roots", "fundamental_weights"])
def test_polytope_holds_the_partitions(basis):
    K = KostantPartitionFunction("G2", basis)
    h = 2 * RootSystem("G2").root_lattice().highest_root()
    assert len(K.polytope(h).integral_points()) == K(h) == brute_force(positive_roots("G2"), (6, 4))
    assert K.polytope(-h).is_empty()


def test_exports():
    assert all(getattr(sage_kpf.all, name) is getattr(sage_kpf, name) for name in sage_kpf.__all__)
    assert set(sage_kpf.__all__) <= set(dir(sage_kpf))
