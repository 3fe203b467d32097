"""With the patch, Sage's methods give what they gave without it, in the same types."""

import inspect
import os
import re
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec
from itertools import product
from random import Random
from shutil import which

import pytest
from oracles import ROOT
from sage.all import (
    QQ,
    ZZ,
    Polyhedron,
    SemistandardSkewTableaux,
    SemistandardTableaux,
    VectorPartitions,
    WeightedIntegerVectors,
    WeylCharacterRing,
    dumps,
    loads,
    polytopes,
)
from sage.combinat.integer_matrices import IntegerMatrices

from sage_kpf import explain, patch_sage, unpatch_sage
from sage_kpf.patching import patches
from sage_kpf.support.sage_imports import IS_SAGE_9


@pytest.fixture(autouse=True)
def unpatched():
    yield
    unpatch_sage()


def typed(value):
    if isinstance(value, list | tuple):
        return type(value), [*map(typed, value)]
    if isinstance(value, dict):
        # Sage 9 leaves rationals and Python's integers among the coefficients of a product.
        value = {key: ZZ(x) for key, x in value.items()} if IS_SAGE_9 else value
        return {key: (typed(x), sorted(map(typed, key.coefficients()))) for key, x in value.items()}
    return value, type(value), getattr(value, "parent", tuple)()


def assert_same(call, *, is_ours=True):
    """The call makes its objects anew, or clears their caches."""
    unpatch_sage()
    expected = call()
    patch_sage()
    found = explain(call)
    assert typed(found.value) == typed(expected)
    assert bool(found.routes) == is_ours or is_ours is None


def test_patching_and_back():
    before = (
        dict(vars(WeightedIntegerVectors(3, [1]).__class__.__base__)),
        dict(vars(IntegerMatrices)),
    )
    names = patch_sage()
    assert len(names) >= 15 and patch_sage() == names and IntegerMatrices.cardinality.__doc__
    assert unpatch_sage() == names and not unpatch_sage()
    assert before == (
        vars(WeightedIntegerVectors(3, [1]).__class__.__base__),
        vars(IntegerMatrices),
    )


def test_enumerated_sets():
    for make in (
        lambda: IntegerMatrices([3, 0, 2, 4], [2, 5, 2]),
        lambda: WeightedIntegerVectors(60, [3, 1, 5, 3]),
        lambda: VectorPartitions([3, 0, 4]),
        lambda: VectorPartitions([4, 4], min=[1, 1]),
        lambda: SemistandardTableaux([4, 3, 1], [2, 0, 3, 1, 2]),
        lambda: SemistandardSkewTableaux([[4, 3, 2], [2, 1]], [2, 1, 2, 1]),
    ):
        assert_same(lambda make=make: make().cardinality())
    for make in (
        lambda: IntegerMatrices([3, 2], [2, 5]),
        lambda: IntegerMatrices([], []),
        lambda: WeightedIntegerVectors(6, [3, 1]),
        lambda: WeightedIntegerVectors(-6, [3, 1]),
        lambda: VectorPartitions([0, 0]),
        lambda: SemistandardTableaux([], []),
    ):
        assert_same(lambda make=make: make().cardinality(), is_ours=None)


def test_polyhedra_need_no_other_program():
    patch_sage()
    t, s = QQ["t"].gen(), QQ["s"].gen()
    assert typed((50 * polytopes.cube()).integral_points_count()) == typed(ZZ(101**3))
    assert typed(polytopes.cube().integral_points_count()) == typed(27)
    assert typed(polytopes.cube().ehrhart_polynomial()) == typed((2 * t + 1) ** 3)
    assert typed(polytopes.simplex(1).change_ring(QQ).ehrhart_polynomial(variable="s")) == typed(
        s + 1
    )
    half = Polyhedron([[0], [QQ(1) / 2]])
    with pytest.raises(TypeError, match="backend"):
        half.ehrhart_quasipolynomial()
    with pytest.raises(TypeError, match="nonintegral"):
        half.ehrhart_polynomial()
    with pytest.raises(ValueError, match="engine"):
        polytopes.cube().ehrhart_polynomial(engine="other")
    with pytest.raises(NotImplementedError):
        Polyhedron(rays=[[1]]).integral_points_count()


def test_a_saved_polyhedron_opens_without_the_patch():
    patch_sage()
    cube = polytopes.cube()
    expected, data = cube.ehrhart_polynomial(), dumps(cube)
    unpatch_sage()
    assert loads(data).ehrhart_polynomial() == expected == cube.ehrhart_polynomial()


@pytest.mark.skipif(not find_spec("PyNormaliz"), reason="it needs PyNormaliz")
def test_polyhedra_against_normaliz():
    random = Random(0)
    for d, denominator, is_flat in product((1, 2, 3), (1, 1, 2, 3), (False, True)):
        points = [[QQ(random.randint(-3, 3)) / denominator for _ in range(d)] for _ in range(d + 3)]
        points = [[*x, sum(x) + QQ(1) / denominator][: d + is_flat] for x in points]

        def make(points=points):
            return Polyhedron(points, backend="normaliz", base_ring=QQ)

        assert_same(lambda make=make: make().ehrhart_quasipolynomial("s"))
        if denominator == 1:
            assert_same(lambda make=make: make().h_star_vector())
            assert_same(lambda make=make: make().ehrhart_polynomial("normaliz"), is_ours=False)


@pytest.mark.parametrize("style", ["lattice", "coroots"])
@pytest.mark.parametrize("name", ["A1", "A2", "B2", "C3", "G2", "A1xB2", "D4", "B1", "D2", "D3"])
def test_characters(name, style):
    ring = WeylCharacterRing(name, style=style)
    first, *_, last = [*ring.fundamental_weights()] * 2
    a, b = ring(first), ring(last)

    def anew(call):
        ring._irr_weights.clear_cache()
        ring._weight_multiplicities.clear_cache()
        return call(ring(first) + 0, ring(last) + 0)

    for call in (
        lambda a, b: (a + 2 * b).weight_multiplicities(),
        lambda a, b: dict(a * (b - 3 * a) * b),
        lambda a, b: dict((2 * a).symmetric_square() + b.exterior_square()),
        lambda a, b: dict((a + b).exterior_power(2) + (a - b).exterior_power(2)),
        lambda a, b: dict((a * 1).symmetric_power(3)),
    ):
        assert_same(lambda call=call: anew(call), is_ours=None)
    assert a * b == b * a


def test_large_characters_and_fusion_rings():
    from sage.all import FusionRing

    fusion = FusionRing("A2", 1)
    expected = fusion(1, 0) ** 3
    patch_sage()
    assert fusion(1, 0) ** 3 == expected == fusion.one()
    ring = WeylCharacterRing("E6")
    adjoint = ring(ring.fundamental_weights()[2])
    found = explain(adjoint.symmetric_power, 6)
    assert found.routes and found.value.degree() == ZZ(83).binomial(6)
    gl = WeylCharacterRing("A2")
    assert gl(2, 1, -3) * gl(1, 1, 1) == gl(3, 2, -2)


@pytest.mark.long
def test_sages_own_examples(tmp_path):
    """Any example that fails with the patch fails without it too, as for a missing package."""
    patch_sage()
    files = sorted(
        {
            inspect.getsourcefile(import_module(x.owner.__module__))
            for x in patches._patches.values()
        }
    )
    lines = (
        "from sage.repl.ipython_kernel.all_jupyter import *",
        "__import__('sage_kpf').patch_sage()",
    )
    (tmp_path / "patched.py").write_text("\n".join(lines))
    runner = (
        ["-m", "sage.doctest"] if find_spec("sage.doctest.__main__") else [which("sage-runtests")]
    )

    def failures(*flags):
        command = [sys.executable, *runner, "--force-lib", "--random-seed=0", *flags, *files]
        path = os.pathsep.join([str(tmp_path), str(ROOT)])
        done = subprocess.run(
            command, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": path}
        )
        print(done.stdout)
        assert len(re.findall(r"\[[1-9]\d* tests?,", done.stdout)) == len(files), done.stderr
        return {*re.findall(r'File "(.*?)", line (\d+), in .*\nFailed example', done.stdout)}

    assert failures("--environment=patched") <= failures()
