"""
The kernels that walk through parameters and add up vertices, against Python and single counts.
"""

import shutil
from itertools import product
from math import prod
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import DATA
from sage.all import SR, dumps, loads

from sage_kpf import LatticePoints, ResourceLimitError, kernels, options, tensor_multiplicity
from sage_kpf.polyhedra import jumps, slice_chambers

x, y, z, k, m, n = SR.var("x y z k m n")
SMALL = st.sampled_from([0, 0, 0, 1, 1, -1, 2])


def numbers(L, point):
    return L.subs(dict(zip(L.parameters(), point, strict=True)))


@pytest.fixture
def no_python(monkeypatch):
    """The kernels may hand nothing back."""
    monkeypatch.setattr(slice_chambers._Walk, "chambers", None)
    monkeypatch.setattr(jumps.Jumps, "by_terms", None)


@settings(max_examples=12)
@given(st.lists(st.tuples(*[SMALL] * 7), min_size=1, max_size=2), st.booleans())
def test_counts_sums_and_integrals_with_and_without_them(rows, on_plane):
    forms = [sum(a * v for a, v in zip(row, (1, x, y, z, k, m, n), strict=True)) for row in rows]
    relations = [x >= 0, y >= 0, z >= 0, x + y + z <= n, *(f >= 0 for f in forms if f.variables())]
    relations += [x + 2 * z == 2 * m - k] * on_plane

    def formulas():
        L = LatticePoints(relations, [x, y, z], [k, m, n])
        return L.formula(), L.sum(x * m + y), L.integral(z**2 + n)

    found = formulas()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernels, "BUILT", False)
        wanted = formulas()
    points = [*product([-1, 0, 2, 5], repeat=3), (10**9 + 1, 10**9, 3 * 10**9)]
    for F, G in zip(found, wanted, strict=True):
        assert [*map(F, points)] == [*map(G, points)]


@pytest.mark.parametrize("big", [2**31, 2**45 + 1, 2**62, 2**63 - 1, 2**63, 2**64 + 1, 10**40])
def test_constants_at_word_boundaries(big, no_python):
    L = LatticePoints([x >= 0, y >= 0, x + 2 * y <= n - big, x + y <= m + big], [x, y], [m, n])
    F = L.formula()
    for s, t in product([-1, 0, 1, 4, big + 3], repeat=2):
        assert F(s - big, t + big) == numbers(L, (s - big, t + big)).cardinality()


@pytest.mark.parametrize("big", [2**31, 2**60, 2**63 - 1, 2**63, 10**40])
def test_slopes_at_word_boundaries(big):
    L = LatticePoints([x >= 0, y >= 0, x + y <= big * n + m, x <= (big - 1) * m], [x, y], [m, n])
    F = L.formula()
    for point in product([-1, 0, 1, 2, 7], repeat=2):
        assert F(point) == numbers(L, point).cardinality()


def test_more_parameters_than_a_short_vector_holds(no_python):
    many, random = SR.var([f"p{i:02}" for i in range(20)]), Random(0)
    bounds = [x <= sum(many[:9]), x + 2 * y <= sum(many[7:]), y <= many[0] - many[19]]
    L = LatticePoints([x >= 0, y >= 0, *bounds], [x, y])
    F, points = L.formula(), [[random.randint(-3, 9) for _ in many] for _ in range(20)]
    assert [*map(F, points)] == [numbers(L, point).cardinality() for point in points]


@pytest.mark.parametrize("are_facets", [False, True])
def test_a_chamber_with_more_walls_than_a_mask_holds(are_facets):
    """Each wall cuts something off. They are tangents of a parabola, or turn about one point."""
    walls = [m >= 2 * i * n - i * i * are_facets for i in range(140)]
    F = LatticePoints([x >= 0, x <= m, n >= 0, *walls], [x], [m, n]).formula()
    for s, t in product([0, 24, 25, 1389, 1390, 10**4], [-1, 0, 5, 100]):
        holds = t >= 0 and all(s >= 2 * i * t - i * i * are_facets for i in range(140))
        assert F(s, t) == (s + 1) * holds


def products_of_sl4():
    weights = (SR.var([f"{letter}{i}" for i in range(3)]) for letter in "abc")
    return tensor_multiplicity("A3", *weights, "fundamental_weights")


def test_too_many_chambers_are_refused_early():
    options.memory_limit = 3 * 10**6
    with pytest.raises(ResourceLimitError, match="fewer symbols, or near="):
        products_of_sl4()


def test_pieces_that_were_never_looked_at_are_saved_whole():
    def formula():
        return LatticePoints([x >= 0, 2 * x <= n, x <= m], [x], [m, n]).formula()

    assert str(loads(dumps(formula()))) == str(formula()) and formula()(9, 5) == 3


def test_the_chambers_in_a_checkpoint_of_the_second_release(tmp_path, monkeypatch):
    L = LatticePoints([x >= 0, y >= 0, x + 2 * y <= n, x + y <= m], [x, y], [n, m])
    path, F = shutil.copy(DATA / "saved" / "parameters_format_2.checkpoint", tmp_path), L.formula()
    monkeypatch.setattr(slice_chambers, "_walked", lambda *_: 1 / 0)
    assert L.formula(path) == F == L.formula(path)


def test_many_parameters_of_which_each_piece_has_few(no_python):
    options.memory_limit = 10**8
    variables, random = SR.var("u0 u1 u2 u3 u4"), Random(0)
    bounds = [SR.var([f"a{i}{j}" for j in range(3)]) for i in range(5)]
    sides = [
        side
        for u, own in zip(variables, bounds, strict=True)
        for side in (u, *(a - u for a in own))
    ]
    F = LatticePoints([side >= 0 for side in sides], variables).formula()
    point = [random.randrange(100) for _ in range(15)]
    assert len(F) == 3**5 and F(point) == prod(min(point[i : i + 3]) + 1 for i in range(0, 15, 3))
