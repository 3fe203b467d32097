"""Points by their number, and numbers by their point, against the plain list."""

from functools import partial
from itertools import islice, product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, ZZ, Polyhedron, polytopes, set_random_seed

from sage_kpf import LatticePoints, ResourceLimitError, kernels, options
from sage_kpf.polyhedra import numbered_points

BOX = 1000 * polytopes.hypercube(3, intervals="zero_one")


@settings(max_examples=12)
@given(st.lists(st.tuples(*[st.integers(-4, 4)] * 3), min_size=1, max_size=6), st.data())
def test_walking_and_counting_number_the_points_alike(vertices, data):
    P = Polyhedron(vertices, base_ring=QQ) * QQ((2, 3))
    points = list(LatticePoints(P))
    assert sorted(points) == sorted(P.integral_points())
    places = data.draw(st.sets(st.integers(0, len(points) - 1), max_size=2)) if points else []
    for patience, quick in (2, 1), (2, -1), (0, -1):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(numbered_points, "_PATIENCE", patience)
            patch.setattr(numbered_points, "QUICK_LIST", quick)
            L = LatticePoints(P)
            for i in places:
                assert L[i] == L[i - len(points)] == points[i] and L.rank(points[i]) == i
                assert L[i : i + 3] == points[i : i + 3]
                assert (
                    L.last() == points[i]
                    if i + 1 == len(points)
                    else L.next(points[i]) == points[i + 1]
                )
            with pytest.raises(ValueError, match="range"):
                L.unrank(len(points))


@pytest.mark.parametrize("built", [True, False])
def test_slices_are_those_of_a_list(built, monkeypatch):
    monkeypatch.setattr(kernels, "BUILT", built)
    P = Polyhedron([(0, 0), (4, 1), (1, 3)])
    points, L = list(LatticePoints(P)), LatticePoints(P)
    for ends in product([None, -20, -3, 2], [None, -1, 5, 20], [None, 2, -2]):
        assert L[slice(*ends)] == points[slice(*ends)] == list(L.iterator_range(*ends))
    assert L.last() == points[-1] and L.next(points[2]) == points[3] and L.rank(points[4]) == 4
    with pytest.raises(IndexError):
        L[-20]
    with pytest.raises(ValueError, match="last point"):
        L.next(points[-1])


def test_distant_points_of_a_box():
    L = LatticePoints(BOX)
    first, step = L[0], [L[1001**k] - L[0] for k in range(3)]
    for n in 10**8, 1001**3 - 1:
        point = first + sum(d * x for d, x in zip(ZZ(n).digits(1001), step, strict=True))
        assert L[n] == point and L.rank(point) == n
    assert L.last() == L[-1] and L[-2:] == [L[1001**3 - 2], L.last()]


def as_tuple(L):
    """Sage 9.5 has no such method."""
    return L.tuple() if hasattr(L, "tuple") else tuple(L.list())


def test_a_list_keeps_to_the_memory():
    L = LatticePoints(BOX)
    options.memory_limit = 10**9
    for call in L.list, partial(as_tuple, L), lambda: L[5:], lambda: L[::-1]:
        with pytest.raises(ResourceLimitError):
            call()
    assert L[:2] == [*islice(L, 2)]


def test_a_list_changes_nothing_else(tmp_path):
    L = LatticePoints(9 * polytopes.simplex(2))
    assert len(L.list()) == 55 and as_tuple(L) == tuple(L)
    with pytest.raises(ValueError, match="unknown algorithm"):
        L.cardinality("nonsense")
    with pytest.raises(ValueError, match="does not apply"):
        L.cardinality("roots_of_unity")
    assert L.cardinality("brion", tmp_path / "job") == 55 and (tmp_path / "job").exists()


@pytest.mark.parametrize("scale", [9, 10**4, 10**30])
def test_a_seed_fixes_the_sample(scale):
    P = scale * polytopes.simplex(2)
    for L in LatticePoints(P), LatticePoints(ieqs=P.inequalities_list(), eqns=P.equations_list()):
        samples = set()
        for _ in range(2):
            set_random_seed(1)
            samples.add(L.random_element())
        assert len(samples) == 1


@pytest.mark.parametrize("digits", [9, 16, 40])
def test_long_rows_over_few_lines(digits):
    random, size = Random(digits), 10**digits
    rows = [[0, *(int(i == j) for j in range(8))] for i in range(8)] + [[6, *[-1] * 7, 0]]
    long = [
        [*(random.randrange(size) for _ in range(7)), random.randrange(size // 9, size)]
        for _ in range(6)
    ]
    L = LatticePoints(ieqs=rows + [[20 * size, *(-a for a in row)] for row in long])
    lines = (x for x in product(range(7), repeat=7) if sum(x) <= 6)
    rests = ([(20 * size - sum(map(int.__mul__, x, row))) // row[7] for row in long] for x in lines)
    assert L.cardinality() == sum(min(rest) + 1 for rest in rests) == len(L.list())
