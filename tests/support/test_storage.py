"""Saved objects. Each file in data/saved was written by the release that introduced its format."""

import copy
import pickle
import re

import pytest
from oracles import DATA
from sage.all import QQ, CartanType, DiGraph, dumps, load, loads, prod, vector

from sage_kpf import (
    FlowPartitionFunction,
    KostantPartitionFunction,
    QuasiPolynomialRing,
    TablePartitionFunction,
    VectorPartitionFunction,
    inverse_laplace_transform,
)


def samples():
    return {
        "matrix": VectorPartitionFunction([[1, QQ(1) / 2, 0], [0, 1, 1]]),
        "kostant": KostantPartitionFunction("A2xB2", "simple_roots"),
        "subset": KostantPartitionFunction("C2", roots=[[2, 0], [1, 1], [0, 2]]),
        "relabelled": KostantPartitionFunction(CartanType("G2").dual(), "simple_roots"),
        "nested_set": KostantPartitionFunction("F4").nested_sets([9, 4, 2, 1])[0],
    }


def test_format_1_still_opens():
    saved = load(str(DATA / "saved" / "functions_format_1.sobj"))
    assert saved == samples()
    assert saved["matrix"]([4, 9]) == 5
    assert saved["kostant"]([4, 5, 7, 10]) == 150
    assert saved["subset"]([1000, 600]) == 301
    assert saved["relabelled"]([2, 3]) == 7
    assert saved["nested_set"].pole_orders()[-1] == 21


def formula_samples():
    K = KostantPartitionFunction("C2")
    return {
        "chamber": K.chamber([7, 3]),
        "complex": KostantPartitionFunction("G2").chambers(),
        "formula": K.quasipolynomial([7, 3]),
        "ehrhart": VectorPartitionFunction([[1, 2, 3]]).ehrhart_quasipolynomial([1]),
        "unexpanded": KostantPartitionFunction("B5").quasipolynomial([1047, 974, 20, 44, -35]),
        "ring": QuasiPolynomialRing("s, t", 2),
    }


def test_formulas_of_format_1_still_open():
    saved = load(str(DATA / "saved" / "formulas_format_1.sobj"))
    assert saved == formula_samples()
    assert saved["chamber"].rays() == [vector([1, 0]), vector([1, 1])]
    assert list(saved["complex"]) == list(KostantPartitionFunction("G2").chambers())
    assert saved["complex"].graph().size() == 4
    assert (saved["formula"]([7, 3]), saved["formula"]([7, 2]), saved["ehrhart"](100)) == (
        17,
        0,
        884,
    )
    assert "not expanded" in repr(saved["unexpanded"])
    assert (
        saved["unexpanded"]([1047, 974, 20, 44, -35])
        == 279950922592714118990746207443597772508306175133
    )


def network_samples():
    graph = DiGraph([("s", "a"), ("s", "a"), ("a", "t"), ("s", "t")], multiedges=True)
    return {"flows": FlowPartitionFunction(graph), "tables": TablePartitionFunction(2, 3)}


def test_networks_of_format_1_still_open():
    saved = load(str(DATA / "saved" / "networks_format_1.sobj"))
    assert saved == network_samples()
    assert (saved["flows"]({"s": 3, "t": -3}), saved["tables"]([3, 3, 2, 2, 2])) == (10, 7)


def method_samples():
    K = KostantPartitionFunction("A2")
    return {
        "cohomology": K.cohomology([3, -1, -2]),
        "cone_table": K.cone_table([3, -1, -2]),
        "expansion": K.basis_expansion(),
        "fractions": K.partial_fractions(),
        "pieces": K.partial_fractions().pieces(),
        "transform": inverse_laplace_transform(1 / prod(QQ["x, y"].gens()) ** 2),
    }


def test_methods_of_format_1_still_open():
    saved = load(str(DATA / "saved" / "methods_format_1.sobj"))
    assert saved == method_samples()
    assert [saved[name]([9, -2, -7]) for name in ("cone_table", "fractions", "pieces")] == [8] * 3
    assert saved["transform"]([3, 5]) == 15


def all_samples():
    return samples() | formula_samples() | network_samples() | method_samples()


@pytest.mark.parametrize("name", all_samples())
def test_round_trips(name):
    original = all_samples()[name]
    for restored in (
        loads(dumps(original)),
        pickle.loads(pickle.dumps(original)),
        copy.deepcopy(original),
    ):
        assert restored == original and hash(restored) == hash(original)
        assert repr(restored) == repr(original)
    assert sum(other == original for other in all_samples().values()) == 1


def test_saved_files_name_the_same_modules_as_ever():
    names = set(re.findall(rb"sage_kpf[.\w]*", pickle.dumps(all_samples(), protocol=2)))
    public = (
        b"chambers methods mpns networks partition_function piecewise quasipolynomial rootsystems"
    )
    assert names == {b"sage_kpf." + name for name in [*public.split(), b"_formulas"]}


def test_caches_are_not_saved():
    K = KostantPartitionFunction("B4")
    before = dumps(K)
    K([1082, 947, 27, 42])
    assert dumps(K) == before


def test_a_later_format_is_refused():
    K = KostantPartitionFunction("B2")
    with pytest.raises(ValueError, match="upgrade"):
        K.__setstate__({**K.__getstate__(), "format": 99})
