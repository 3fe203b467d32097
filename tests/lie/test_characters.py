"""Whole characters, tensor decompositions, alternation sets and weight diagrams."""

from functools import cache
from math import prod

import pytest
from by_name import only
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    Integer,
    Partition,
    RootSystem,
    SymmetricFunctions,
    WeylCharacterRing,
    WeylGroup,
    vector,
)
from sage.libs.lrcalc.lrcalc import mult

from sage_kpf import (
    KostantPartitionFunction,
    alternation_set,
    dominant_character,
    kernels,
    tensor_decomposition,
    tensor_multiplicity,
    weight_diagram,
    weight_multiplicity,
)
from sage_kpf.lie.algebras import read_algebra

LABELS = "fundamental_weights"
# Each type with the largest sum of Dynkin labels to try.
TYPES = {
    "A1": 9,
    "A2": 6,
    "A4": 3,
    "B2": 5,
    "B3": 3,
    "C3": 3,
    "D4": 2,
    "G2": 3,
    "A1xB2": 4,
    "B2xA2": 3,
}


@cache
def characters(name):
    return WeylCharacterRing(name)


def labels(weight):
    return tuple(weight.scalar(a) for a in weight.parent().simple_coroots())


def some_labels(rank, total):
    nodes = st.lists(st.integers(0, rank - 1), max_size=total)
    return nodes.map(lambda chosen: tuple(map(chosen.count, range(rank))))


def module(name, highest):
    ring = characters(name)
    return ring(
        ring.space().sum(n * w for n, w in zip(highest, ring.fundamental_weights(), strict=True))
    )


@cache
def coroots(name):
    return [[*map(int, a.to_vector())] for a in RootSystem(name).coroot_lattice().positive_roots()]


def pairings(name, weight):
    weight = [*map(int, weight)]
    return [(sum(c * x for c, x in zip(a, weight, strict=True)), sum(a)) for a in coroots(name)]


def dimension(name, highest):
    pairs = pairings(name, highest)
    return prod(x + h for x, h in pairs) // prod(h for _, h in pairs)


def orbit_size(name, weight):
    heights = [h for x, h in pairings(name, weight) if x]
    return prod(h + 1 for h in heights) // prod(heights)


@pytest.mark.parametrize("name", TYPES)
@settings(max_examples=5)
@given(data=st.data())
def test_against_sage(name, data):
    lam, mu = (data.draw(some_labels(characters(name).rank(), TYPES[name])) for _ in range(2))
    weights = {
        labels(w): n
        for w, n in module(name, lam).weight_multiplicities().items()
        if min(labels(w)) >= 0
    }
    product = {labels(w): n for w, n in module(name, lam) * module(name, mu)}
    for built in True, False:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(kernels, "BUILT", built)
            assert dominant_character(name, lam, LABELS) == weights
            assert tensor_decomposition(name, lam, mu, LABELS) == product


@pytest.mark.parametrize(
    "name", ["A11", "B9", "C10", "D12", "B6", "D7", "G2", "F4", "E6", "E7", "E8"]
)
@settings(max_examples=3)
@given(data=st.data())
def test_the_dimensions_add_up(name, data):
    rank = int(name[1:])
    lam = data.draw(some_labels(rank, 2 if rank > 6 else 24 // rank))
    character = dominant_character(name, lam, LABELS)
    assert sum(n * orbit_size(name, w) for w, n in character.items()) == dimension(name, lam)
    weight = data.draw(st.sampled_from([*character]))
    assert weight_multiplicity(name, lam, weight, LABELS) == character[weight]

    mu = data.draw(some_labels(rank, 2).filter(lambda x: dimension(name, x) < 10**6))
    product = tensor_decomposition(name, lam, mu, LABELS)
    assert sum(n * dimension(name, w) for w, n in product.items()) == dimension(
        name, lam
    ) * dimension(name, mu)
    nu = max(product, key=product.get)
    assert tensor_multiplicity(name, lam, mu, nu, LABELS) == product[nu]


@pytest.mark.parametrize(("name", "highest"), [("E7", [1] * 7), ("A1", [40001]), ("G2", [50, 1])])
def test_large_characters_add_up(name, highest):
    character = dominant_character(name, highest, LABELS)
    assert sum(n * orbit_size(name, w) for w, n in character.items()) == dimension(name, highest)


def test_a_character_past_64_nodes():
    """The dual module has its labels on the last nodes."""
    shape = [6, 3, 2] + [0] * 68
    character = dominant_character("A70", [-x for x in reversed(shape)])
    schur = SymmetricFunctions(QQ).s()[6, 3, 2]
    expected = {
        (*[0] * (71 - len(p)), *(-x for x in p[::-1])): n
        for p, n in schur.parent().realization_of().m()(schur)
    }
    assert character == expected


@settings(max_examples=25)
@given(st.integers(2, 12), *[st.lists(st.integers(1, 4), max_size=4)] * 2)
def test_tableaux_and_weights_against_lrcalc(rows, first, second):
    lam, mu = (Partition(sorted(parts, reverse=True)[:rows]) for parts in (first, second))
    expected = {(*nu, *[0] * (rows - len(nu))): n for nu, n in mult(lam, mu, rows).items()}
    assert tensor_decomposition(["A", rows - 1], lam, mu) == expected
    if rows <= 9:
        with only("freudenthal"):
            assert tensor_decomposition(["A", rows - 1], lam, mu) == expected


@pytest.mark.parametrize("name", ["A2", "B2", "G2"])
@pytest.mark.parametrize("size", [20000, 10**30])
def test_next_to_a_far_larger_weight_a_product_is_the_weight_diagram(name, size):
    weights = module(name, (2, 1)).weight_multiplicities()
    expected = {tuple(x + size for x in labels(w)): n for w, n in weights.items()}
    assert tensor_decomposition(name, [size, size], [2, 1], LABELS) == expected


def test_a_product_past_16_bits():
    assert tensor_decomposition("A1", [30000], [25000], LABELS) == {
        (n,): 1 for n in range(5000, 55001, 2)
    }


@pytest.mark.parametrize("name", ["A2", "B3", "G2", "F4", "E6", "E7", "E8", "A1xG2"])
def test_the_keys_are_in_the_basis(name):
    space = RootSystem(name).ambient_space()
    roots = [a.to_vector() for a in space.simple_roots()]
    assert [*map(vector, read_algebra(name).data.simple_roots["ambient"])] == roots
    highest = space.fundamental_weights().list()[-1]
    ambient = dominant_character(name, highest)
    assert next(iter(ambient)) == tuple(highest.to_vector())
    by_labels = {labels(space.from_vector(vector(QQ, w))): n for w, n in ambient.items()}
    assert by_labels == dominant_character(name, highest, LABELS)
    for basis in "ambient", "simple_roots", LABELS:
        for weight, n in dominant_character(name, highest, basis).items():
            assert type(n) is Integer and all(x.parent() in (QQ, n.parent()) for x in weight)
            assert weight_multiplicity(name, highest, weight, basis) == n


def test_keys_of_type_a_and_of_rings():
    assert dominant_character("A2", [1, 0, -1]) == {(1, 0, -1): 1, (0, 0, 0): 2}
    assert tensor_decomposition("A1", [5, 4], [0, -1]) == {(5, 3): 1, (4, 4): 1}
    ring = WeylCharacterRing("B2", style="coroots")
    assert tensor_decomposition(ring, ring(0, 1), ring(0, 1)) == {(0, 2): 1, (1, 0): 1, (0, 0): 1}
    assert (
        dominant_character("B3", [0, 0, 0])
        == tensor_decomposition("B3", [0] * 3, [0] * 3)
        == {(0, 0, 0): 1}
    )
    with pytest.raises(ValueError, match="not dominant"):
        tensor_decomposition("B2", [1, 0], [0, 1])


@pytest.mark.parametrize("name", ["A3", "B3", "G2", "A1xB2"])
@settings(max_examples=4)
@given(data=st.data())
def test_alternation_sets_by_their_definition(name, data):
    group, K = WeylGroup(name, prefix="s"), KostantPartitionFunction(name)
    space, rank = group.domain(), group.cartan_type().rank()
    lam = module(name, data.draw(some_labels(rank, 3))).highest_weight()
    drop = data.draw(st.tuples(*[st.integers(0, 7)] * rank))
    mu = lam - space.sum(c * a for c, a in zip(drop, space.simple_roots(), strict=True))
    terms = {w: K(w.action(lam + space.rho()) - mu - space.rho()) for w in group}
    found = alternation_set(name, lam, mu)
    assert set(found) == {w for w, count in terms.items() if count} and len(set(found)) == len(
        found
    )
    assert [w.length() for w in found] == sorted(w.length() for w in found)
    assert sum((-1) ** w.length() * terms[w] for w in found) == weight_multiplicity(name, lam, mu)


def test_alternation_sets_of_the_adjoint_modules():
    """Harris, Insko and Williams; OEIS A232163."""
    sizes = [len(alternation_set(["B", n], [1, 1] + [0] * (n - 2), [0] * n)) for n in range(2, 9)]
    assert sizes == [2, 5, 10, 22, 49, 106, 231]
    assert (
        alternation_set("B2", [1, 0], [2, 0])
        == alternation_set("B2", [1, 0], [QQ(1) / 2] * 2)
        == []
    )
    assert len(alternation_set("G2", [10**30] * 2, [-(10**31)] * 2, LABELS)) == 12


@pytest.mark.parametrize("name", ["A2", "B2", "C2", "G2", "A1xA1"])
def test_a_weight_diagram_shows_each_weight(name, tmp_path):
    picture = weight_diagram(name, [2, 1], LABELS, title=name)
    texts = [each for each in picture if hasattr(each, "string")]
    weights = module(name, (2, 1)).weight_multiplicities()
    assert sorted(int(text.string) for text in texts) == sorted(weights.values())
    squares = sorted(text.x**2 + text.y**2 for text in texts)
    if "A" not in name:  # There Sage's weights are not centred.
        expected = sorted(float(w.inner_product(w)) for w in weights)
        assert [x / squares[-1] for x in squares] == pytest.approx(
            [x / expected[-1] for x in expected]
        )
    if name == "G2":
        picture.save(str(tmp_path / "diagram.png"))


def test_weight_diagrams_that_are_refused():
    with pytest.raises(ValueError, match="needs rank 2"):
        weight_diagram("A3", [1, 0, 0, 0])
    with pytest.raises(ValueError, match="at most 100"):
        weight_diagram("A2", [100, 1], LABELS)
