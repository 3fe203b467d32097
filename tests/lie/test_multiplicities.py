"""Multiplicities against Sage's characters, lrcalc and tableaux, by several routes."""

from functools import cache

import pytest
from by_name import only
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    ZZ,
    Partition,
    Partitions,
    RootSystem,
    SemistandardTableaux,
    WeylCharacterRing,
    vector,
)
from sage.combinat.sf.kfpoly import KostkaFoulkesPolynomial
from sage.libs.lrcalc.lrcalc import lrcoef, mult

from sage_kpf import (
    ResourceLimitError,
    kostka_number,
    littlewood_richardson,
    q_weight_multiplicity,
    stretched_tensor_multiplicity,
    stretched_weight_multiplicity,
    tensor_multiplicity,
    weight_multiplicity,
)

LABELS = "fundamental_weights"
# Each type with the largest sum of Dynkin labels to try.
TYPES = {"A1": 7, "A2": 6, "A3": 4, "A4": 3, "B2": 5, "B3": 3, "C2": 5, "C3": 3, "G2": 3, "D4": 2}
TYPES |= {"B4": 2, "C4": 2, "D5": 1, "A1xB2": 4, "A2xG2": 2}


@cache
def characters(name):
    return WeylCharacterRing(name)


def highest_weights(name, total):
    fundamental = list(characters(name).fundamental_weights())
    return st.lists(st.sampled_from(fundamental), max_size=total).map(
        lambda parts: sum(parts, characters(name).space().zero())
    )


def labels(weight):
    return [weight.scalar(a) for a in weight.parent().simple_coroots()]


@pytest.fixture(params=["default", "folded_sum", "weyl_sum"])
def route(request):
    """G2 has no folded sum. A q-analog keeps all its own routes."""
    has_g2 = "G2" in request.node.name
    names = {"default": [], "folded_sum": ["folded_sum", *["freudenthal"] * has_g2]}
    with only(*names.get(request.param, ["weyl_sum", "graded_recursion"])):
        yield


@pytest.mark.parametrize("name", TYPES)
@settings(max_examples=5)
@given(data=st.data())
def test_weight_multiplicities(name, route, data):
    highest = data.draw(highest_weights(name, TYPES[name]))
    expected = characters(name)(highest).weight_multiplicities()
    weights = st.sampled_from(sorted(expected, key=labels))
    for weight in data.draw(st.lists(weights, min_size=4, max_size=4)):
        assert weight_multiplicity(name, highest, weight) == expected[weight]
        assert q_weight_multiplicity(name, highest, weight)(1) == expected[weight]
        moved = vector(labels(weight)) + vector(labels(data.draw(highest_weights(name, 2))))
        count = sum(n for other, n in expected.items() if vector(labels(other)) == moved)
        assert weight_multiplicity(name, labels(highest), moved, LABELS) == count


@pytest.mark.parametrize("name", TYPES)
@settings(max_examples=4)
@given(data=st.data())
def test_tensor_multiplicities(name, route, data):
    lam, mu, other = (data.draw(highest_weights(name, TYPES[name])) for _ in range(3))
    expected = {tuple(labels(nu)): n for nu, n in characters(name)(lam) * characters(name)(mu)}
    for nu in [*sorted(expected, key=expected.get)[-6:], tuple(labels(other))]:
        count = tensor_multiplicity(name, labels(lam), labels(mu), nu, LABELS)
        assert count == expected.get(nu, 0)


@pytest.mark.parametrize(("name", "node"), [("F4", 3), ("E6", 2), ("E7", 1), ("E8", 8)])
def test_exceptional_types(name, node):
    ring = characters(name)
    highest = ring.fundamental_weights()[node]
    for weight, n in ring(highest).weight_multiplicities().items():
        assert weight_multiplicity(name, highest, weight) == n
    for nu, n in ring(highest) * ring(highest):
        assert tensor_multiplicity(name, highest, highest, nu) == n


@pytest.mark.parametrize(("n", "count"), [*enumerate([1, 3, 15, 219, 7839, 777069, 208836207], 1)])
def test_the_zero_weight_of_two_rho(n, count):
    assert weight_multiplicity(["A", n], [2] * n, [0] * n, LABELS) == count


def partitions(n, **limits):
    return st.sampled_from(Partitions(n, **limits).list())


@settings(max_examples=40)
@given(data=st.data())
def test_partitions(route, data):
    a, b = data.draw(st.integers(0, 6)), data.draw(st.integers(0, 4))
    lam, mu, nu, content = (data.draw(partitions(n, max_length=6)) for n in (a, b, a + b, a + b))
    assert littlewood_richardson(nu, lam, mu) == lrcoef(nu, lam, mu)
    tableaux = SemistandardTableaux(nu, content).list() if a + b else [[]]
    assert kostka_number(nu, [0, *reversed(content)]) == len(tableaux)
    padded = ([*p, *[0] * (6 - len(p))] for p in (nu, content))
    assert q_weight_multiplicity("A5", *padded) == KostkaFoulkesPolynomial(
        nu, content, ZZ["q"].gen()
    )


@settings(max_examples=40)
@given(st.integers(1, 4), st.data())
def test_weights_of_gl_n(n, data):
    entries = st.lists(st.integers(-2, 2), min_size=n, max_size=n)
    lam, mu = (sorted(data.draw(entries), reverse=True) for _ in range(2))
    raised = [[x + 2 for x in weight] for weight in (lam, mu)]
    for shape, count in mult(*raised, n).items():
        nu = [x - 4 for x in [*shape, *[0] * (n - len(shape))]]
        assert littlewood_richardson(nu, lam, mu) == count
        assert littlewood_richardson([*nu[:-1], nu[-1] - 1], lam, mu) == 0
    content = data.draw(entries)
    content[0] += sum(lam) - sum(content)
    letters = [x + 2 for x in content]
    expected = min(letters) >= 0 and (
        not any(letters) or SemistandardTableaux(Partition(raised[0]), letters).cardinality()
    )
    assert kostka_number(lam, content) == expected


def test_a_larger_littlewood_richardson_coefficient(route):
    shapes = [[6 * x for x in p] for p in ([7, 6, 5, 3, 2, 1], [5, 3, 2, 1], [4, 4, 3, 2])]
    assert littlewood_richardson(*shapes) == lrcoef(*shapes) > 100


@pytest.mark.parametrize(
    ("name", "exponents"),
    [("B3", [1, 3, 5]), ("C4", [1, 3, 5, 7]), ("D4", [1, 3, 3, 5]), ("G2", [1, 5])],
)
def test_the_exponents(name, exponents):
    space = RootSystem(name).ambient_space()
    q = q_weight_multiplicity(name, space.highest_root(), space.zero())
    assert q == sum(q.parent().gen() ** e for e in exponents)


@pytest.mark.parametrize("name", ["A3", "B3", "C3", "G2"])
def test_symmetries_at_huge_weights(name):
    lattice = RootSystem(name).weight_lattice()
    rank = lattice.rank()
    lam, mu, nu = (
        [12 * 10**20 + 4 * k * (i + 1) ** 2 * 10**18 for i in range(rank)] for k in (1, 2, 5)
    )
    c = tensor_multiplicity(name, lam, mu, nu, LABELS)
    dual = (lambda w: w[::-1]) if name == "A3" else list
    assert c == tensor_multiplicity(name, dual(mu), dual(lam), dual(nu), LABELS) > 10**20
    assert c == tensor_multiplicity(name, nu, dual(mu), lam, LABELS)

    # Next to a much larger weight, the tensor product is the weight diagram.
    weight = lattice.from_vector(vector(ZZ, mu) - vector(ZZ, lam))
    m = weight_multiplicity(name, lam, weight.to_vector(), LABELS)
    far = vector([10**30] * rank)
    for i in lattice.index_set():
        image = weight.simple_reflection(i).to_vector()
        assert m == tensor_multiplicity(name, lam, far, far + image, LABELS) > 10**20


@pytest.mark.parametrize("name", ["A1", "A2", "A3", "B2", "C2", "G2", "B3", "A1xA2"])
@settings(max_examples=5)
@given(data=st.data())
def test_stretching_from_t_equal_to_1(name, data):
    ring = characters(name)
    lam, mu, nu = (data.draw(highest_weights(name, 2)) for _ in range(3))
    weights = stretched_weight_multiplicity(name, lam + mu, nu)
    tensors = stretched_tensor_multiplicity(name, lam, mu, nu)
    for t in 1, 2, 3, 4, 5, 1000003, 1200000:
        assert weights(t) == weight_multiplicity(name, t * (lam + mu), t * nu)
        assert tensors(t) == tensor_multiplicity(name, t * lam, t * mu, t * nu)
    for t in 1, 2:
        product = ring(t * lam) * ring(t * mu)
        assert tensors(t) == sum(n for w, n in product if labels(w) == labels(t * nu))


def test_a_weight_off_the_root_lattice_gives_a_period():
    q = stretched_weight_multiplicity("A2", [2, 1], [0, 0], LABELS)
    assert [q(t) for t in range(1, 7)] == [0, 0, 4, 0, 0, 7]


def test_large_weights_on_a_few_nodes_of_a_high_rank():
    for function, n in (weight_multiplicity, 10**6), (q_weight_multiplicity, 9):
        # The weight is lower by n times each of the second, third and fourth simple roots.
        highest, weight, pad = [0, n, n, n, 0], [n, 0, n, 0, n], [0] * 40
        small = function("A3", highest[1:4], weight[1:4], LABELS)
        assert function("B45", highest + pad, weight + pad, LABELS) == small not in (0, 1)


def test_small_weights_in_high_rank():
    assert kostka_number([6, 4, 3, 2, 1], [1] * 16) == Partitions(16)([6, 4, 3, 2, 1]).dimension()
    assert weight_multiplicity("E8", [1, 0, 0, 0, 0, 0, 0, 0], [0] * 8, LABELS) == 35
    shapes = [6, 5, 4, 3, 2, 2, 1, 1, 1, 1], [4, 3, 2, 2, 1, 1], [4, 3, 2, 1, 1, 1, 1]
    assert littlewood_richardson(*shapes) == lrcoef(*shapes) > 1


@pytest.mark.parametrize("name", ["E8", "A15"])
def test_hopeless_input_is_refused(name):
    rank = RootSystem(name).cartan_type().rank()
    with pytest.raises(ResourceLimitError):
        weight_multiplicity(name, [10**6] * rank, [0] * rank, LABELS)


def test_bad_input():
    for highest in [0, 1], [1, QQ(1) / 2], [1, -1]:
        with pytest.raises(ValueError, match="not dominant and integral"):
            weight_multiplicity("B2", highest, [0, 0])
    with pytest.raises(ValueError, match="decreasing order"):
        kostka_number([1, 2], [1, 1, 1])
    with pytest.raises(ValueError, match="integers"):
        littlewood_richardson([2], [QQ(3) / 2], [QQ(1) / 2])
    with pytest.raises(ValueError, match=r"inner2 has a negative entry.*GL\(2\).*outer has 3"):
        littlewood_richardson([1, 1, 1], [3, 0], [1, -1])
    with pytest.raises(ValueError, match="one length"):
        littlewood_richardson([1, 0, -1], [1, -1], [0])
    with pytest.raises(ValueError, match="one length"):
        kostka_number([1, -1], [0, 0, 0])
    with pytest.raises(TypeError, match="each of the nodes 1, 2"):
        weight_multiplicity("A2", {1: 1}, [0, 0], LABELS)
    with pytest.raises(ValueError, match="only in types A to D"):
        weight_multiplicity("F4", Partition([1, 1]), [0] * 4)
    with pytest.raises(ResourceLimitError):
        q_weight_multiplicity("A1", [10**15], [0], LABELS)
    with pytest.raises(ValueError, match="natural numbers"):
        kostka_number([[2, 1], [1]], [3, -1])
    assert weight_multiplicity("B2", [1, 0], [QQ(1) / 3, 0]) == kostka_number([2, 1], [1, 1]) == 0
