"""Sweeps through sparse systems: counts, Ehrhart functions and lists."""

from itertools import islice, product
from math import factorial, inf, prod

import pytest
import sparse_systems
from by_name import only
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracles import brute_force
from sage.all import QQ, Polyhedron, matrix, var
from strategies import systems

from sage_kpf import (
    KostantPartitionFunction,
    LatticePoints,
    ResourceLimitError,
    TablePartitionFunction,
    VectorPartitionFunction,
    explain,
    options,
    using,
    verify,
)
from sage_kpf.kernels.sweeps import bridge
from sage_kpf.sweeps import listing, periods
from sage_kpf.sweeps.orders import other_orders
from sage_kpf.sweeps.sources import Dilates
from sage_kpf.sweeps.steps import NoSolution, steps_of
from sage_kpf.sweeps.systems import System, sparse

COEFFICIENTS = st.sampled_from([0, 0, 0, 1, 1, 1, -1, -1, 2, -2, 3, -6])


@st.composite
def boxed_systems(draw):
    """Some rows begin or end as an earlier one does."""
    n = draw(st.integers(1, 6))
    bounds = [
        (a := draw(st.integers(-3, 2)), a + draw(st.sampled_from([0, 1, 1, 2, 3, 7])))
        for _ in range(n)
    ]
    point, rows = [draw(st.integers(*own)) for own in bounds], []
    for _ in range(draw(st.integers(0, 5))):
        row, cut = [draw(COEFFICIENTS) for _ in range(n)], draw(st.integers(0, n))
        if rows and draw(st.booleans()):
            old = [draw(st.sampled_from([1, -1, 2])) * a for a in draw(st.sampled_from(rows))[0]]
            row = draw(st.sampled_from([old[:cut] + row[cut:], [0] * cut + old[cut:]]))
        value = sum(a * x for a, x in zip(row, point, strict=True))
        low, high = draw(st.sampled_from([(0, 0), (0, 0), (-2, 1), (-inf, 0), (-1, inf), (1, 1)]))
        rows.append((row, (value + low, value + high)))
    return bounds, rows


def points_of(bounds, rows):
    return [
        x
        for x in product(*(range(low, high + 1) for low, high in bounds))
        if all(low <= sum(map(prod, zip(a, x, strict=True))) <= high for a, (low, high) in rows)
    ]


def as_set(bounds, rows):
    units = [([int(i == j) for i in range(len(bounds))], own) for j, own in enumerate(bounds)]
    inequalities = [[-low, *a] for a, (low, _) in units + rows if low > -inf]
    inequalities += [[high, *(-x for x in a)] for a, (_, high) in units + rows if high < inf]
    return LatticePoints(ieqs=inequalities)


@settings(max_examples=600)
@given(boxed_systems(), st.randoms(use_true_random=False))
def test_every_order_gives_the_points(given, random):
    from sage_kpf.sweeps import arrays

    bounds, rows = given
    expected, n = points_of(bounds, rows), len(bounds)
    system = System(bounds, [(sparse(a), own) for a, own in rows])
    system.remove_slacks()
    system.narrow()
    for order in range(n), random.sample(range(n), n), *other_orders(system):
        assert sorted(order) == [*range(n)]
        try:
            steps = steps_of(system, order)
        except NoSolution:
            assert not expected
            continue
        sweep = bridge.of_system(steps.rows, steps.origin, steps.words, True)
        assert sweep.finish(inf) == len(expected)
        if expected:
            units = [tuple(int(i == j) for i in range(n)) for j in range(n)]
            assert [*map(tuple, arrays.listed(system, sweep, units).tolist())] == expected


@settings(max_examples=100)
@given(boxed_systems())
def test_sets_against_brute_force(given):
    with only("frontier"):
        assert as_set(*given).cardinality() == len(points_of(*given))


@settings(max_examples=60)
@given(systems())
def test_matrices_against_brute_force(system):
    A, h = system
    f, columns = VectorPartitionFunction(A), A.columns()
    hs = [h, [2 * x for x in h], [x + 1 for x in h]]
    with only("frontier"):
        assert f.values(hs) == [brute_force(columns, own) for own in hs]


@st.composite
def small_polytopes(draw):
    """They may be flat, and have rational vertices."""
    n = draw(st.integers(1, 4))
    entry = st.sampled_from([0, 0, 1, 1, -1, 2])
    rows = [[draw(st.integers(0, 3)), *(draw(entry) for _ in range(n))] for _ in range(4)]
    box = [[1, *(s * (i == j) for i in range(n))] for j in range(n) for s in (1, -1)]
    equations = draw(st.integers(0, 1))
    return {"ieqs": box + rows[1 : draw(st.integers(1, 4))], "eqns": rows[:equations]}


@settings(max_examples=60)
@given(small_polytopes(), st.booleans())
def test_ehrhart_functions_against_the_cones(rows, with_vertices):
    P = Polyhedron(**rows, base_ring=QQ)
    assume(P.dim() > 0 and all(x.denominator() <= 3 for v in P.vertices() for x in v))
    points = LatticePoints(P) if with_vertices else LatticePoints(**rows)
    with only("frontier"):
        found = points.ehrhart_quasipolynomial(), points.volume(), points.ehrhart_series()
    with only("brion"):
        assert found == (points.ehrhart_quasipolynomial(), points.volume(), points.ehrhart_series())


@settings(max_examples=300)
@given(st.data())
def test_a_period_without_vertices_makes_them_whole(data):
    n, entry = 4, st.sampled_from(data.draw(st.sampled_from([[0, 1], [0, 0, 1, -1]])))
    rows = [
        (data.draw(st.integers(0, 2)), *(factor * data.draw(entry) for _ in range(n)))
        for factor in data.draw(st.lists(st.sampled_from([-1, -1, 1, -2]), max_size=5))
    ]
    box = [(int(s < 0), *(s * (i == j) for i in range(n))) for j in range(n) for s in (1, -1)]
    level = data.draw(st.integers(0, 2))
    P = Polyhedron(ieqs=box + rows[level:], eqns=rows[:level])
    assume(not P.is_empty())
    if period := periods._by_unimodularity(Dilates(n, box + rows[level:], rows[:level])):
        assert (period * P).is_lattice_polytope()


def test_ehrhart_functions_of_matrices():
    f = VectorPartitionFunction(sparse_systems.complete_graph(5))
    for h in [2, 2, 2, 2, 2], [1, 1, 1, 1, 1], [4, 1, 1, 1, 1], [3, 2, 2, 1, 0]:
        with only("frontier"):
            found = f.ehrhart_quasipolynomial(h), f.volume(h)
        assert found == (f.ehrhart_quasipolynomial(h, "brion"), f.volume(h, "brion"))


@pytest.mark.parametrize("box", [(1, 1, 9), (2, 9, 30), (5, 5, 5), (6, 6, 6), (4, 7, 9)])
def test_macmahon(box):
    sums = map(sum, product(*map(range, box)))
    points = LatticePoints(**sparse_systems.plane_partitions(*box))
    assert points.cardinality() == prod(QQ(s + 2) / (s + 1) for s in sums)


def test_classic_counts_by_default():
    found = explain(LatticePoints(**sparse_systems.bent_sequences(15)).cardinality)
    assert (found.value, found.routes) == (3846342253, ["frontier"])
    found = explain(VectorPartitionFunction(sparse_systems.latin_squares(5)), [1] * 75)
    assert (found.value, found.routes) == (161280, ["frontier"])
    assert verify(LatticePoints(**sparse_systems.bent_sequences(6)).cardinality).verified


# OEIS A274296, and A143670 from Behrend and Knight.
SIGN_VOLUMES = {2: 1, 3: 4, 4: 1376, 5: 201675688}
SIGN_COUNTS = {
    3: [1, 7, 26, 70, 155],
    4: [1, 42, 628, 5102, 28005],
    5: [1, 429, 41784, 1507128, 28226084],
    6: [1, 7436, 7517457, 1749710096, 152363972022],
}


@pytest.mark.parametrize("n", [2, 3, 4, 5, pytest.param(6, marks=pytest.mark.long)])
def test_alternating_signs(n):
    points = LatticePoints(**sparse_systems.alternating_signs(n))
    with using("frontier"):
        polynomial = points.ehrhart_quasipolynomial()
        if n in SIGN_VOLUMES:
            assert points.volume() * factorial((n - 1) ** 2) == SIGN_VOLUMES[n]
    assert [*map(polynomial, range(5))] == SIGN_COUNTS.get(n, [1, 2, 3, 4, 5])


def test_alternating_signs_written_in_other_ways():
    rows = sparse_systems.alternating_signs(6, 3)
    mirrored = [[row[0], *row[:0:-1]] for row in rows["ieqs"]]
    from_both_ends = [row for row in rows["ieqs"] + mirrored if not row[0]]
    assert LatticePoints(ieqs=from_both_ends, eqns=rows["eqns"]).cardinality() == SIGN_COUNTS[6][3]
    order = sorted(range(1, 37), key=lambda j: j * 17 % 37)
    shuffled = {key: [[x[0], *(x[j] for j in order)] for x in own] for key, own in rows.items()}
    assert LatticePoints(**shuffled).cardinality() == SIGN_COUNTS[6][3]


def test_states_of_many_words_and_long_lines():
    """Each of the pairs is open throughout the given order."""
    n = 70
    rows = [(((j, 1), (n + j, -3)), (0, 0)) for j in range(n)]
    rows += [(((j, 1), (j + 1, -1)), (0, 0)) for j in range(n - 1)]
    system = System([(0, 2000)] * (2 * n), rows)
    steps = steps_of(system, range(2 * n))
    assert steps.words > 8
    assert bridge.of_system(steps.rows, steps.origin, steps.words, False).finish(inf) == 667
    with using("frontier"):
        h = 3 * 2**16 + 5
        assert VectorPartitionFunction([[1, 2, 1, 1]])([h]) == sum(
            (h - 2 * k + 1) * (h - 2 * k + 2) // 2 for k in range(h // 2 + 1)
        )


@pytest.mark.parametrize("bits", [31, 32, 53, 61, 62, 63, 64, 600])
def test_far_from_the_origin(bits):
    """The sweep is right, or says why it does not apply."""
    x, y, z = var("x, y, z")
    for far in 2**bits - 3, -(2**bits) - 1:
        near = [
            x >= far,
            y >= far,
            z >= 0,
            x + y + z <= 2 * far + 6,
            far * z + x - y <= far * z + 2,
        ]
        steep = [
            x >= 0,
            x <= 3,
            y >= 0,
            y <= 3,
            z == 0,
            abs(far) * x + (abs(far) + 1) * y <= 2**bits * 3,
        ]
        for relations in near, steep:
            points = LatticePoints(relations, [x, y, z])
            expected = [*map(tuple, points)]
            assert [*map(tuple, points.array().tolist())] == expected
            try:
                with using("frontier"):
                    count = points.cardinality()
            except ValueError as refusal:
                assert bits > 53 and "bits" in str(refusal)
            else:
                assert count == len(expected)


def test_the_memory_limit_holds():
    points = LatticePoints(**sparse_systems.alternating_signs(7, 12))
    options.memory_limit = 2 * 10**7
    with only("frontier"), pytest.raises(ResourceLimitError, match="memory"):
        points.cardinality()
    with pytest.raises(ResourceLimitError, match="memory"):
        LatticePoints(**sparse_systems.alternating_signs(5, 3)).array()


@pytest.fixture
def eager_arrays(monkeypatch):
    """An iteration goes over to the array after a few points. The fixture lists each that does."""
    used, within = [], listing.WholeArray.within

    def at_once(self, seconds, most=None):
        if most is not None:
            return None
        used.append(within(self, inf))
        return used[-1]

    monkeypatch.setattr(listing.WholeArray, "within", at_once)
    for name, value in {"FIRST_POINTS": 3, "SECONDS_PER_VECTOR": -1}.items():
        monkeypatch.setattr(listing, f"_{name}", value)
    return used


def test_the_array_keeps_the_order_of_the_iteration(request):
    signs = LatticePoints(**sparse_systems.alternating_signs(4, 2))
    skew = LatticePoints(Polyhedron([(0, 0, 0), (17, 30, 2), (-5, 23, 4), (7, 11, 9)]))
    makers = [
        lambda: signs,
        lambda: skew,
        lambda: islice(signs.iterator_range(100), 200),
        lambda: KostantPartitionFunction("B3").solutions([4, 2, 2]),
        lambda: TablePartitionFunction(3, 3).solutions([4, 5, 6, 5, 5, 5]),
        lambda: VectorPartitionFunction([[2, 4, 6, 9, 1], [3, 1, 8, 2, -1]]).solutions([90, 40]),
    ]
    expected = [[*make()] for make in makers]
    used = request.getfixturevalue("eager_arrays")
    for make, own in zip(makers, expected, strict=True):
        assert [*make()] == own and all(x.is_immutable() for x in make())
    assert len(used) == 2 * len(makers) and all(x is not None for x in used)
    assert signs.array().tolist() == [*map(list, expected[0])]


def test_arrays_of_all_kinds_of_sets():
    x, y = var("x, y")
    for relations in (
        [x >= 0, y >= 0, 3 * x + 5 * y <= 200],
        [abs(x) + abs(y) <= 4, x != y],
        [x == 2, y == 10**30],
        [x >= 0, x <= 9, y == 10**30 * x],
        [3 * x >= 1, 3 * x <= 2, y >= 0, y <= 1],
        [x >= 1, x <= 0, y == 0],
    ):
        points = LatticePoints(relations, [x, y])
        array = points.array()
        assert array.shape == (points.cardinality(), 2)
        assert array.tolist() == [*map(list, points)]
        assert (array.dtype == object) == ("10000" in str(relations))
    with pytest.raises(ValueError, match="unbounded"):
        LatticePoints([x >= 0], [x]).array()


def test_a_high_dilate_goes_by_its_ehrhart_polynomial():
    points = LatticePoints(**sparse_systems.plane_partitions(4, 5, 1000))
    corners = map(sum, product(range(4), range(5)))
    assert points.cardinality() == prod(QQ(s + 1001) / (s + 1) for s in corners)
    A = sparse_systems.complete_graph(5)  # Its vertices have the denominator 2.
    signs = [[0, *unit] for unit in matrix.identity(10)]
    with using("frontier"):
        count = LatticePoints(ieqs=signs, eqns=[[-(10**6), *row] for row in A]).cardinality()
    assert count == VectorPartitionFunction(A)([10**6] * 5, "brion")


def test_few_points_among_many_dead_ends():
    cells = [*product(range(8), repeat=2)]
    lines = [
        [int(a * i + b * j == k) for i, j in cells] for a, b in [(1, 0), (0, 1)] for k in range(8)
    ]
    diagonals = [[-(i + b * j == k) for i, j in cells] for b in (1, -1) for k in range(-6, 14)]
    rows = [[1, *x] for x in diagonals] + [[0, *unit] for unit in matrix.identity(64)]
    queens = LatticePoints(ieqs=rows, eqns=[[-1, *x] for x in lines])
    listed = queens.list()
    assert len(set(listed)) == 92 and all(x in queens for x in listed)
    assert queens.next(listed[-2]) == listed[-1] and queens.random_element() in listed
    assert queens.array().tolist() == [*map(list, listed)]
