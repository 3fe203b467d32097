"""The facets of a cone among its normals, against Sage's polyhedra."""

from contextlib import suppress
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import Polyhedron

from sage_kpf.geometry import cones
from sage_kpf.geometry.cones import some_solution
from sage_kpf.geometry.linear_systems import irredundant, opposite
from sage_kpf.kernels.brion.bridge import some_point
from sage_kpf.support.linear_algebra import dot

VECTORS = st.tuples(*[st.integers(-2, 2)] * 3)


def cone(normals):
    return Polyhedron(ieqs=[(1, 0, 0, 0), *((0, *normal) for normal in normals)])


@given(st.lists(VECTORS, max_size=14), VECTORS)
def test_irredundant_normals_give_the_same_cone_and_are_all_needed(vectors, point):
    normals = [own if dot(own, point) >= 0 else opposite(own) for own in vectors]
    kept = irredundant(normals, point)
    assert cone(kept) == cone(normals)
    for normal in kept:
        assert cone([own for own in kept if own != normal]) != cone(normals)


@settings(max_examples=400)
@given(st.integers(0, 5), st.sampled_from([1, 2, 9, 2**23, 2**64]), st.data())
def test_the_kernel_finds_a_point_just_when_ppl_does(length, size, data):
    row = st.tuples(*[st.integers(-size, size) | st.just(0)] * (length + 1))
    rows = data.draw(st.lists(row, min_size=1, max_size=10))
    rows += [tuple(-x for x in own) for own in rows[: data.draw(st.integers(0, 2))]]
    point = some_point(rows)
    assert bool(point) == (some_solution([(x[1:], -x[0]) for x in rows], [], length) is not None)
    if point:
        assert point[0] > 0
        assert min(sum(a * x for a, x in zip(own, point, strict=True)) for own in rows) >= 0


@settings(max_examples=300)
@given(st.integers(1, 4), st.sampled_from([1, 2, 9, 2**12]), st.data())
def test_the_kernel_finds_the_maxima_of_ppl(length, size, data):
    row = st.tuples(st.integers(-1, 9) | st.just(2**70), *[st.integers(-size, size)] * length)
    rows, forms = (data.draw(st.lists(row, min_size=1, max_size=n)) for n in (14, 3))

    def maxima(is_built):
        with patch.object(cones, "BUILT", is_built), suppress(ValueError):
            return cones.greatest_values(forms, rows)

    assert maxima(True) == maxima(False)
