"""Sage's own objects as input: each is read rightly, or refused with the cause."""

import pickle
from array import array
from collections import deque
from itertools import permutations

import numpy as np
import pytest
import sympy
from oracles import brute_force
from sage.all import (
    QQ,
    SR,
    ZZ,
    CartanMatrix,
    CartanType,
    Composition,
    Cone,
    DynkinDiagram,
    Family,
    FusionRing,
    IntegerVectors,
    LatticePolytope,
    Partition,
    Polyhedron,
    PolynomialRing,
    PowerSeriesRing,
    RootSystem,
    Set,
    Subsets,
    WeightRing,
    WeylCharacterRing,
    cartesian_product,
    floor,
    graphs,
    matrix,
    vector,
)

from sage_kpf import (
    KostantPartitionFunction,
    VectorPartitionFunction,
    count_tables,
    iterated_residue,
    kostka_number,
    q_weight_multiplicity,
    stretched_weight_multiplicity,
    tensor_multiplicity,
    weight_multiplicity,
)

K, V, LABELS = KostantPartitionFunction, VectorPartitionFunction, "fundamental_weights"


@pytest.mark.parametrize(
    "make",
    [
        lambda: Partition([7, 3]),
        lambda: Composition([7, 3]),
        lambda: IntegerVectors(10, 2)([7, 3]),
        lambda: cartesian_product([ZZ, ZZ])((7, 3)),
        lambda: Family([7, 3]),
        lambda: Family({2: 3, 1: 7}),
        lambda: Cone([(7, 3)]).ray(0),
        lambda: Polyhedron([(7, 3)]).vertices()[0],
        lambda: range(7, 2, -4),
        lambda: iter([7, 3]),
        lambda: {"a": 7, "b": 3}.values(),
        lambda: deque([7, 3]),
        lambda: array("i", [7, 3]),
        lambda: sympy.Matrix([7, 3]),
    ],
)
def test_ordered_things_are_vectors(make):
    assert K("B2")(make()) == 30


@pytest.mark.parametrize(
    "h",
    [
        Set([7, 3]),
        frozenset([7, 3]),
        Subsets([7, 3])([7, 3]),
        Family({"b": 3, "a": 7}),
        {7: 0, 3: 0}.keys(),
        ZZ["x"]([7, 3]),
        graphs.PathGraph(2),
        np.array(7),
        b"73",
        ZZ,
    ],
    ids=lambda h: type(h).__name__,
)
def test_other_iterables_are_refused(h):
    for call in (
        lambda: K("B2")(h),
        lambda: V([h]),
        lambda: count_tables(h, [5, 5]),
        lambda: kostka_number([10], h),
        lambda: V([[1, 1]]).weighted_count([3], h),
    ):
        with pytest.raises(TypeError, match="expected"):
            call()


def test_any_finite_set_serves_where_the_order_means_nothing():
    f = V([[1, 1, 0], [0, 1, 1]])
    for hs in IntegerVectors(4, 2), cartesian_product([range(3)] * 2), matrix([[4, 9], [1, 1]]):
        assert f.values(hs) == [min(h) + 1 for h in hs]
    with pytest.raises(ValueError, match="infinite"):
        f.values(IntegerVectors(length=2))
    space = RootSystem("B2").ambient_space()
    for roots in space.positive_roots(), Set(space.positive_roots()):
        assert K("B2", roots=roots)([7, 3]) == 30
    assert K("B2", roots=RootSystem("B2").root_lattice().positive_roots())([7, 3]) == 30
    assert K("B2", roots=space.simple_roots())([7, 3]) == 1
    with pytest.raises(TypeError, match="no order"):
        V(Set([(1, 0), (1, 3)]))


def test_rays_are_columns():
    cone = Cone([(1, 0), (1, 3)])
    assert V(cone)([1, 3]) == V(cone.rays())([1, 3]) == V(cone.Hilbert_basis())([1, 3]) == 1
    assert V(cone.Hilbert_basis())([2, 3]) == 2
    assert V(LatticePolytope([(1, 0), (1, 3), (2, 1)]).vertices()).matrix().dimensions() == (2, 3)
    chamber = K("B2").chamber([7, 3])
    assert V(chamber.rays())([3, 1]) == V(chamber.cone())([3, 1]) == 1
    assert type(pickle.loads(pickle.dumps(chamber.rays()))) is list
    with pytest.raises(ValueError, match="count_lattice_points"):
        V(Polyhedron([(1, 0), (1, 3)]))
    for rays in list(cone.rays()), Polyhedron(rays=[(1, 0), (1, 3)]).rays():
        with pytest.raises(TypeError, match="as rows or as columns"):
            V(rays)


def test_ambient_vectors_are_rows_and_vectors():
    space = RootSystem("B2").ambient_space()
    roots = list(space.positive_roots())
    assert V(roots).matrix() == matrix([a.to_vector() for a in roots])
    assert V(space.simple_roots()).matrix() == matrix([[1, -1], [0, 1]])
    assert V(V(roots).matrix().T)(space.from_vector(vector([7, 3]))) == 30
    assert V(sympy.Matrix([[1, 1, 0], [0, 1, 1]]))([4, 9]) == 5


def test_symbols_need_their_columns():
    coins = pennies, nickels, dimes = SR.var("pennies, nickels, dimes")
    f, p = V([[1, 5, 10]]), pennies + 5 * nickels + 10 * dimes
    for variables in coins, ["pennies", "nickels", "dimes"]:
        assert f.sum(p, [100], variables=variables) == 12100
        assert f.sum(p.polynomial(QQ), [100], variables) == 12100
    assert f.integral(p, [100], variables=coins) == 100 * f.volume([100])
    assert f.sum(p.function(*coins), [100]) == f.sum(sympy.sympify(p), [100], coins) == 12100
    assert f.sum(dimes, [10], variables=coins) == 1
    assert f.sum(dimes + SR.var("cents"), [10], variables=coins) == 1 + 4 * SR.var("cents")
    assert f.sum(QQ["a, dimes"].gen(1), [10], variables=coins) == 1
    assert f.sum(pennies + nickels + dimes, [10]) == 10 + 6 + 2 + 1  # Any order gives this.
    y = SR.var(",".join(f"y{j}" for j in range(1, 11)))
    g, size = V([range(1, 11)]), sum(j * x for j, x in enumerate(y, 1))
    assert g.sum(size, [10], variables=y) == 10 * 42
    for call in lambda: f.sum(p, [100]), lambda: f.integral(p, [100]), lambda: g.sum(size, [10]):
        with pytest.raises(ValueError, match="pass variables="):
            call()
    for q, variables, message in [
        (p, coins[:2], "3 different symbols"),
        (p, [pennies, dimes, dimes], "3 different symbols"),
        (p, [pennies, nickels, 2 * dimes], "3 different symbols"),
        (0.5 * p, coins, "exact rational"),
        (floor(p / 2), coins, "only the weights of LatticePoints"),
        (QQ["pennies"]["dimes"].gen(), coins, "among the coefficients"),
    ]:
        with pytest.raises(ValueError, match=message):
            f.sum(q, [100], variables)
    with pytest.raises((TypeError, ValueError)):
        V([[1]]).sum(PowerSeriesRing(QQ, "x1")([1, 1], 2), [5])
    with pytest.raises(ValueError, match="could be in the order y10, y2 or y2, y10"):
        iterated_residue(1 / (y[1] * (y[9] - y[1])))


def test_a_ring_keeps_its_order():
    y = PolynomialRing(QQ, [f"y{j}" for j in range(1, 11)]).gens()
    assert V([range(1, 11)]).sum(sum(j * x for j, x in enumerate(y, 1)), [10]) == 10 * 42


def roots_of(rows):
    """The positive roots of a Cartan matrix, by simple reflections."""
    roots = list(map(tuple, matrix.identity(len(rows))))
    for root in roots:
        for i, row in enumerate(rows):
            image = list(root)
            image[i] -= vector(row) * vector(root)
            if min(image) >= 0 and tuple(image) not in roots:
                roots.append(tuple(image))
    return roots


@pytest.mark.parametrize("name", ["B3", "C3", "A1xA2", "G2xA1", "A1xB2", "F4", "A2xC2"])
def test_the_rows_of_a_cartan_matrix_number_the_nodes(name):
    standard = CartanMatrix(name)
    rank = standard.nrows()
    for order in list(permutations(range(rank)))[:: 1 if rank < 4 else 5]:
        rows = [[standard[i, j] for j in order] for i in order]
        h = [1, 2, 4, 3][:rank]
        expected = brute_force(roots_of(rows), h)
        for given in CartanMatrix(rows), CartanMatrix(rows, index_set=[i + 1 for i in order]):
            f = K(given, "simple_roots")
            assert f(h) == pickle.loads(pickle.dumps(f))(h) == expected
            assert pickle.loads(pickle.dumps(f)) == f
            assert K(given, LABELS)(matrix(rows) * vector(h)) == expected
            assert K([given, "A1"], "simple_roots")([*h, 5]) == expected
            assert f(RootSystem(given).root_lattice().from_vector(vector(h))) == expected


def test_entries_by_node():
    rows = CartanMatrix([[2, -1], [-2, 2]], index_set=[2, 1])
    assert K(rows, "simple_roots")(Family({2: 7, 1: 10})) == 30
    lettered = K(CartanType("B2").relabel({1: "a", 2: "b"}), "simple_roots")
    assert lettered(Family({"b": 10, "a": 7})) == lettered({"b": 10, "a": 7}) == 30


def test_the_ambient_space_of_a_rearranged_matrix_comes_with_a_warning(recwarn):
    rows = CartanMatrix([[2, 0, 0], [0, 2, -1], [0, -2, 2]])
    for given in rows.rows(), [[2, -2], [-1, 2]]:
        count = len(recwarn)
        ambient = KostantPartitionFunction(CartanMatrix(given)).matrix()
        named = KostantPartitionFunction("A1xB2" if len(given) == 3 else "C2").matrix()
        assert ambient == named or "ambient space of that type" in str(recwarn[count].message)
    count = len(recwarn)
    assert K(CartanMatrix(CartanMatrix("C3").rows()))([2, 0, 0]) == K("C3")([2, 0, 0])
    assert K(rows, "ambient").matrix().ncols() == 5 and len(recwarn) == count


def test_cartan_matrices_that_sage_renumbers():
    rows = CartanMatrix("F4").subtype([4, 3, 2])
    assert K(rows, "simple_roots")([1, 2, 4]) == 9 == K("C3", "simple_roots")([1, 2, 4])
    assert weight_multiplicity(rows, [0, 1, 0], [0, 0, 0], LABELS) == 2
    # A type and a diagram have no rows, so their nodes are sorted. Their elements carry labels.
    for given in CartanType("F4").subtype([4, 3, 2]), DynkinDiagram("F4").subtype([4, 3, 2]):
        assert K(given, "simple_roots")([4, 2, 1]) == 9
    a = rows.root_system().root_lattice().simple_roots()
    assert K(rows)(a[4] + 2 * a[3] + 4 * a[2]) == 9
    assert K(CartanMatrix([[2, 0, 0], [0, 2, -1], [0, -1, 2]]), "simple_roots")([0, 3, 3]) == 4


@pytest.mark.parametrize("style", ["lattice", "coroots"])
@pytest.mark.parametrize("name", ["A2", "B2", "G2", "A1xB2", "E6"])
def test_characters(name, style):
    ring = WeylCharacterRing(name, style=style)
    module = ring(ring.fundamental_weights()[2])
    for weight, n in list(module.weight_multiplicities().items())[:12]:
        assert weight_multiplicity(ring, module, weight) == n
        assert weight_multiplicity(name, module, WeightRing(ring)(weight)) == n
    for nu, n in module * module:
        assert tensor_multiplicity(ring, module, module, ring(nu)) == n
    assert K(ring, "simple_roots") == K(name, "simple_roots")


def test_characters_that_are_refused():
    ring = WeylCharacterRing("B2", style="coroots")
    for module in ring(1, 0) + ring(0, 1), 2 * ring(1, 0), ring.zero():
        with pytest.raises(ValueError, match="not an irreducible character"):
            weight_multiplicity(ring, module, [0, 0])
    with pytest.raises(TypeError, match="only for a highest weight"):
        weight_multiplicity(ring, ring(1, 0), ring(1, 0))
    with pytest.raises(ValueError, match="type here is C2"):
        weight_multiplicity("C2", ring(1, 0), [0, 0])
    for fusion in FusionRing("A1", 2), WeylCharacterRing("A1", k=2, style="coroots"):
        with pytest.raises(TypeError, match="fusion ring"):
            weight_multiplicity(fusion, [2, 0], [1, 1])


def test_a_list_beside_a_ring_that_takes_labels():
    ring = WeylCharacterRing("B2", style="coroots")
    with pytest.raises(ValueError, match="ambient coordinates or Dynkin labels"):
        weight_multiplicity(ring, [1, 1], [0, 0])
    assert [weight_multiplicity(ring, [1, 1], [0, 0], b) for b in ("ambient", LABELS)] == [2, 0]
    assert weight_multiplicity(ring, ring(0, 2), [0, 0]) == 2
    ring = WeylCharacterRing("A2", style="coroots")  # Here the length tells.
    assert weight_multiplicity(ring, [1, 1], [1, 1, 1]) == 2
    with pytest.warns(UserWarning, match="ambient coordinates or Dynkin labels"):
        assert K(ring)([1, 0, -1]) == 2
    assert K(WeylCharacterRing("B2"))([7, 3]) == 30


def test_partitions_are_padded():
    shape, content = Partition([3, 1]), Partition([2, 1, 1])
    assert weight_multiplicity("A4", shape, content) == 2
    assert q_weight_multiplicity("A4", shape, content)(1) == 2
    assert stretched_weight_multiplicity("A4", shape, content)(1) == 2
    assert tensor_multiplicity("A3", *map(Partition, ([2, 1], [2, 1], [3, 2, 1]))) == 2
    assert weight_multiplicity("C3", Partition([1, 1]), Partition([])) == 2
    with pytest.raises(ValueError, match="length 2"):
        weight_multiplicity("A1", content, content)
    with pytest.raises(ValueError, match="could be ambient coordinates"):
        weight_multiplicity("A2", shape, [0, 0], LABELS)


def test_coroots():
    system = RootSystem("B2")
    for space, kind in (system.coroot_lattice(), "coroot"), (system.coweight_lattice(), "coweight"):
        with pytest.raises(ValueError, match=f"is a {kind}"):
            K("B2")(space.simple_root(1))
    assert K("C2")(system.coroot_lattice().highest_root()) == 3
