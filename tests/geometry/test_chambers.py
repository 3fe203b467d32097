"""Chambers, against their definition and the papers."""

from collections import Counter
from hashlib import sha256
from itertools import combinations
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, ZZ, Polyhedron, matrix, vector
from strategies import disguises, systems

from sage_kpf import KostantPartitionFunction, VectorPartitionFunction, options, using
from sage_kpf.geometry import chamber_walk
from sage_kpf.geometry.regular_points import lexicographic_point

# BBCV, Figure 3, except for D5.
COUNTS = {"A1": 1, "A2": 2, "A3": 7, "A4": 48, "A5": 820, "A6": 44288, "B2": 3, "B3": 23, "B4": 695}
COUNTS |= {"C2": 3, "C3": 23, "C4": 695, "D2": 1, "D3": 7, "D4": 133, "F4": 12946, "G2": 5}
COUNTS |= {"B1": 1, "A0": 1, "A2xB2": 6, "D5": 15883}


@pytest.mark.parametrize(("name", "count"), COUNTS.items())
def test_numbers_of_chambers(name, count):
    chambers = KostantPartitionFunction(name).chambers()
    assert chambers.cardinality() == len(chambers) == count
    assert KostantPartitionFunction(name).chamber_count() == count


def feasible(A, h):
    """The bases of a matrix of full rank whose open cones hold h."""
    bases = (b for b in combinations(range(A.ncols()), A.nrows()) if A[:, b].det())
    return [b for b in bases if min(A[:, b].solve_right(h)) > 0]


@pytest.mark.long
def test_d5_has_more_chambers_than_printed():
    """BBCV print 12926. These chambers lie in different sets of basic cones, and fill the cone."""
    K = KostantPartitionFunction("D5", "simple_roots")
    A, chambers = K.matrix(), K.chambers()
    points = np.array([[int(x) for x in c.interior_point()] for c in chambers])
    signatures = np.zeros(len(points), dtype=np.uint64)
    labels = np.random.default_rng(0).integers(2**63, size=20000, dtype=np.uint64)
    for label, basis in zip(labels, combinations(range(20), 5), strict=False):
        square = A[:, basis]
        if square.det():
            scaled = (square.inverse() * abs(square.det())).change_ring(ZZ)
            inverse = np.array(scaled.list(), dtype=np.int64).reshape(5, 5)
            signatures[(points @ inverse.T > 0).all(axis=1)] += label
    assert len(set(signatures)) == len(chambers) == 15883
    assert slice_volume(chambers) == 1


def slice_volume(chambers):
    """The share of the orthant's slice that chambers of nonnegative vectors fill."""
    total = 0
    for chamber in chambers:
        points = [ray / sum(ray) for ray in chamber.rays()]
        if len(points) == len(points[0]):
            total += abs(matrix(points).det())
        else:
            cap = Polyhedron(vertices=[p[1:] for p in points])
            total += cap.volume(engine="internal") * ZZ(len(points[0]) - 1).factorial()
    return total


def test_a4_as_in_de_loera_and_sturmfels():
    chambers = KostantPartitionFunction("A4").chambers()
    assert len(chambers.rays()) == 19
    assert Counter((len(c.rays()), len(c.inequalities())) for c in chambers) == {
        (4, 4): 46,
        (5, 6): 2,
    }
    assert [len(chambers.fan().cones(d)) for d in range(1, 5)] == [19, 77, 107, 48]
    assert len(chambers.walls()) == 15


@settings(max_examples=40)
@given(systems(largest=4, rows=4))
def test_a_chamber_is_the_intersection_of_its_basic_cones(system):
    A = system[0][system[0].pivot_rows(), :]
    f = VectorPartitionFunction(A)
    chambers = f.chambers()
    for chamber in chambers:
        h = chamber.interior_point()
        bases = feasible(A, h)
        cone = Polyhedron(
            ieqs=[(0, *row) for b in bases for row in A[:, b].inverse()], base_ring=QQ
        )
        assert chamber.bases() == bases and chamber.cone() == cone
        assert {vector(i.A(), immutable=True) for i in cone.inequalities()} == set(
            chamber.inequalities()
        )
        assert f.chamber(h) == chamber and chamber in chambers
    assert len(set(chambers)) == len(chambers) == f.chamber_count()
    # The chambers fill the cone.
    slab = Polyhedron(ieqs=[[1] + [-1] * A.nrows()])
    volumes = [
        (c & slab).volume(engine="internal")
        for c in [Polyhedron(rays=A.columns()), *(c.cone() for c in chambers)]
    ]
    assert volumes[0] == sum(volumes[1:])


@pytest.mark.parametrize("name", ["A4", "B3", "C3", "G2", "D4", "A2xB2", "A1"])
def test_both_walks_agree(name):
    K = KostantPartitionFunction(name)
    chambers, lists = (
        K.chambers(),
        chamber_walk.walk_in_python(K._coordinates.configuration, K.chambers()[0]._point),
    )
    assert sorted(c._shape for c in chambers) == sorted(map(lists.shape, range(lists.size())))
    graph = chambers.graph()
    assert graph.is_connected()
    assert all(set(c.neighbors()) == set(graph.neighbors(c)) for c in chambers)


def test_the_walk_starts_at_the_lexicographic_chamber():
    f = VectorPartitionFunction(
        KostantPartitionFunction("B3").matrix()[:, [7, 2, 8, 0, 5, 1, 3, 4, 6]]
    )
    assert f.chambers()[0] == f.chamber(f.matrix() * vector([QQ(1000) ** -j for j in range(9)]))
    assert f.chambers()[-1] == f.chambers()[20:][2]


@pytest.mark.parametrize("size", [40, 10**3, 10**5])
def test_entries_of_each_size_and_any_number_of_threads(size, instruction_set):
    random = Random(size)
    f = VectorPartitionFunction([[random.randrange(size) for _ in range(7)] for _ in range(3)])
    slow = chamber_walk.walk_in_python(
        f._coordinates.configuration, lexicographic_point(f._coordinates.configuration)
    )
    assert {c._shape for c in f.chambers()} == set(map(slow.shape, range(slow.size())))
    for options.threads in (1, 5):
        assert f.chamber_count() == slow.size()


def test_the_list_does_not_depend_on_the_threads():
    lists = []
    for options.threads in (1, 3):
        lists.append(KostantPartitionFunction("D5").chambers()._lists)
    assert lists[0] == lists[1]


def test_the_order_of_chambers_and_rays_is_kept():
    """Programs may index them. The digests are of what the first release gives."""
    for name, digest in ("A5", "89d628cb363b"), ("B4", "d4b9afdb5356"):
        chambers = KostantPartitionFunction(name).chambers()
        text = str([chambers.rays(), [c.interior_point() for c in chambers]])
        assert sha256(text.encode()).hexdigest()[:12] == digest


def test_rays_past_the_square_root_of_a_word_stay_in_the_kernel():
    random = Random(5)
    f = VectorPartitionFunction([[random.randint(1, 9) for _ in range(7)] for _ in range(5)])
    slow = chamber_walk.walk_in_python(
        f._coordinates.configuration, lexicographic_point(f._coordinates.configuration)
    )
    with using("chamber_walk"):
        assert {c._shape for c in f.chambers()} == set(map(slow.shape, range(slow.size())))
        assert f.chamber_count() == slow.size()


def test_huge_entries():
    big = 10**30
    f = VectorPartitionFunction([[1, big, big + 1, 0], [0, big + 1, big + 2, 1]])
    assert len(f.chambers()) == f.chamber_count() == 3
    assert f.chamber([2 * big + 1, 2 * big + 3]).rays() == [
        vector([big, big + 1]),
        vector([big + 1, big + 2]),
    ]


@settings(max_examples=60)
@given(systems(), st.data())
def test_the_chamber_of_a_vector_in_any_coordinates(system, data):
    A, h = system
    mix = data.draw(disguises(A.nrows()))
    f, h = VectorPartitionFunction(mix * A), mix * h
    if f.polytope(h).is_empty():
        with pytest.raises(ValueError, match="no chamber"):
            f.chamber(h)
        return
    chamber = f.chamber(h)
    assert h in chamber and chamber.cone().contains(h) and chamber in list(f.chambers())
    assert all(u * h >= 0 and u * chamber.interior_point() > 0 for u in chamber.inequalities())
    assert -chamber.interior_point() not in chamber
    assert chamber.nested_sets() == f.nested_sets(h)


def test_one_chamber_in_high_rank():
    K = KostantPartitionFunction("A8")
    h = [31994, -12275, 55541, 72295, 26697, -3212, -38225, 6916, -139731]
    chamber = K.chamber(h)
    assert h in chamber and K.chamber(chamber.interior_point()) == chamber
    assert all(chamber in other.neighbors() for other in chamber.neighbors()[:1])
    assert "Chamber of the" in repr(KostantPartitionFunction("A30").chamber([1] * 30 + [-30]))


@pytest.mark.parametrize("name", ["B2", "G2", "A1xA1", "A3", "B3"])
def test_flat_pictures(name, tmp_path):
    K = KostantPartitionFunction(name)
    chambers = K.chambers()
    for color in (
        None,
        lambda c: len(c.rays()),
        lambda c: "red",
        lambda c: c.rays()[0],
        lambda c: (0, 0.5, 1),
    ):
        picture = chambers.plot(label=lambda c: f"<{len(c.bases())}>", color=color, figsize=4)
        kinds = Counter(type(part).__name__ for part in picture)
        assert kinds["Text"] == len(chambers) + K.matrix().ncols()
        assert kinds["Polygon"] == len(chambers)
    picture.save(str(tmp_path / "chambers.png"))
    assert (tmp_path / "chambers.png").stat().st_size > 1000


def test_other_pictures():
    assert len(KostantPartitionFunction("A4").chambers().plot(label=True).texture_set()) >= 48
    tree = KostantPartitionFunction("A2xB2").nested_sets()[0].plot()
    assert Counter(type(part).__name__ for part in tree) == {"Text": 4, "Line": 2}
    with pytest.raises(ValueError, match="only ranks 2, 3 and 4"):
        KostantPartitionFunction("A5").chambers().plot()
