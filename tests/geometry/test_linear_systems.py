"""The facets of a cone among its normals, against Sage's polyhedra."""

from hypothesis import given
from hypothesis import strategies as st
from sage.all import Polyhedron

from sage_kpf.geometry.linear_systems import irredundant, opposite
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
