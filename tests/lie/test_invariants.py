"""Series of invariants and covariants, against Sage's characters and published series."""

from collections import Counter
from itertools import combinations_with_replacement
from operator import mul

import pytest
from by_name import only
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    PowerSeriesRing,
    SymmetricFunctions,
    WeylCharacterRing,
    WeylGroup,
    prod,
    q_binomial,
)

from sage_kpf import (
    ResourceLimitError,
    invariant_series,
    kernels,
    plethysm_coefficient,
    product_form,
    verify,
)

t = QQ["t"].gen()
ROUTES = ["weyl_denominator", "weyl_terms", "polyhedra"]


def series(name, module, weight=None, **more):
    return invariant_series(name, module, weight, "dynkin", **more)


def terms(fraction, count):
    ring = PowerSeriesRing(QQ, "t", default_prec=count)
    return (ring(fraction.numerator()) / ring(fraction.denominator())).padded_list(count)


def over(*degrees):
    return 1 / prod(1 - t**d for d in degrees)


def by_each_route(*arguments):
    """Yield the result of the default, and of each route that applies."""
    yield series(*arguments)
    for route in ROUTES:
        try:
            with only(route):
                yield series(*arguments)
        except ValueError as refusal:
            assert route != "polyhedra" and "does not apply" in str(refusal)


@pytest.mark.parametrize("degree", [0, 1, 2, 3, 5, 6, 7, 14, 17])
@pytest.mark.parametrize("order", [0, 1, 4, 9, 44])
def test_binary_forms_by_cayley_and_sylvester(degree, order):
    def covariants(n):
        gauss, middle = q_binomial(n + degree, n, t), QQ(n * degree - order) / 2
        return gauss[middle] - gauss[middle - 1] if middle.is_integer() and middle >= 0 else 0

    assert terms(series("A1", [degree], [order]), 26) == [*map(covariants, range(26))]


@pytest.mark.parametrize("name", ["A1", "A3", "A4", "B2", "B3", "C3", "D4", "G2"])
def test_adjoint_modules_have_the_degrees_of_the_weyl_group(name):
    ring = WeylCharacterRing(name)
    assert invariant_series(ring, ring.adjoint_representation()) == over(*WeylGroup(name).degrees())


@pytest.mark.parametrize(
    ("name", "module", "wanted"),
    [
        ("A3", [1, 0, 0], 1),
        ("C2", [1, 0], 1),
        ("A4", [0, 1, 0, 0], 1),
        ("A3", [2, 0, 0], over(4)),
        ("B3", [0, 0, 1], over(2)),
        ("G2", [1, 0], over(2)),
        ("C3", [0, 0, 1], over(4)),
        ("A2", {(1, 0): 3}, over(3)),
        ("A1xA1", [4, 0], over(2, 3)),
        ("A1xT1", [2, 1], 1),
        ("B2", {(0, 0): 3}, over(1, 1, 1)),
        ("B2", {}, 1),
        # Salmon and Clebsch; OEIS A097851
        ("A3", [3, 0, 0], (1 + t**100) * over(8, 16, 24, 32, 40)),
        ("A1", [8], (1 + t**8 + t**9 + t**10 + t**18) * over(2, 3, 4, 5, 6, 7)),
    ],
)
def test_known_series(name, module, wanted):
    assert series(name, module) == wanted


def test_published_terms():
    """OEIS A293943, from A. Brouwer, and A129549, from N. Wallach."""
    assert terms(series("A1", [24]), 36)[33:] == [6078784401, 9669020265, 15223385340]
    qubits = terms(series("A1xA1xA1xA1", {(1, 1, 1, 1): 2}), 51)
    assert qubits[:7] == [1, 0, 3, 0, 20, 0, 78] and qubits[50] == 53105875363


SMALL = {
    "A1": [(0,), (1,), (2,), (3,)],
    "A2": [(0, 0), (1, 0), (0, 1), (2, 0)],
    "B2": [(0, 0), (1, 0), (0, 1)],
    "A1xA1": [(0, 0), (1, 0), (1, 1), (0, 2)],
}


@pytest.mark.parametrize("name", SMALL)
@settings(max_examples=6)
@given(st.data())
def test_random_modules_by_each_route(name, data):
    labels, ring = st.sampled_from(SMALL[name]), WeylCharacterRing(name, style="coroots")
    summands, weight = data.draw(st.lists(labels, min_size=1, max_size=2)), data.draw(labels)

    def irreducible(own):
        return ring(sum(map(mul, own, ring.fundamental_weights()), ring.space().zero()))

    character = sum(map(irreducible, summands))
    wanted = [character.symmetric_power(n).multiplicity(irreducible(weight)) for n in range(7)]
    first, *others = by_each_route(name, dict(Counter(summands)), weight)
    assert terms(first, 7) == wanted and all(other == first for other in others)


CHARGES = st.integers(-3, 3)


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.integers(0, 2), CHARGES), min_size=1, max_size=3),
    st.integers(0, 2),
    CHARGES,
)
def test_charges_by_each_route(summands, label, charge):
    weights = [(m, q) for top, q in summands for m in range(-top, top + 1, 2)]

    def multiplicity(n):
        monomials = combinations_with_replacement(weights, n)
        sums = Counter((sum(m for m, _ in own), sum(q for _, q in own)) for own in monomials)
        return sums[label, charge] - sums[label + 2, charge]

    first, *others = by_each_route("A1xT1", dict(Counter(summands)), [label, charge])
    assert terms(first, 7) == [*map(multiplicity, range(7))] and all(x == first for x in others)


def test_orders_that_need_no_roots_of_unity(instruction_set):
    """Those of 7, 8 and 9 do not divide 60, so their orbits stay whole."""
    with only("weyl_terms"):
        wanted = series("A2", {(3, 0): 1, (0, 1): 1}, [1, 1]), series("A1", [9], [3])
    with only("weyl_denominator"):
        assert (series("A2", {(3, 0): 1, (0, 1): 1}, [1, 1]), series("A1", [9], [3])) == wanted


def test_ways_to_write_a_torus():
    module, wanted = {(1, 1, 0): 2, (1, -1, 1): 2, (0, 0, -1): 1}, None
    for name in "A1xT2", "t1 x A1 x T1", [["A", 1], ["T", 2]], ["A1", "T2"]:
        found = series(name, module)
        assert found == (wanted or found) and terms(found, 4) == [1, 0, 0, 4]
        wanted = found
    assert invariant_series("T1", {(1,): 2, (-2,): 1}) == (1 + t**3) * over(3, 3)
    assert invariant_series("A1xT1", {(1, 0, 1): 1, (1, 0, -1): 1}) == over(2)


def test_a_second_opinion_a_checkpoint_and_no_kernels(tmp_path, monkeypatch):
    checked = verify(series, "A1", [5])
    assert checked.verified and product_form(checked.value).degrees == [4, 8, 12]
    for _ in range(2):
        assert series("A1", [5], checkpoint=tmp_path / "job") == checked.value
    with pytest.raises(ValueError, match="another problem"):
        series("A1", [6], checkpoint=tmp_path / "job")
    monkeypatch.setattr(kernels, "BUILT", False)
    assert series("A1", [3]) == over(4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("A2", [1]), "length 2"),
        (("A2", [-1, 0]), "not dominant"),
        (("A1", [2], [-2]), "not dominant"),
        (("A1xT1", [2]), "and then 1"),
        (("T1", [1, 1]), "and then 1"),
        (("A1xT1", [2, QQ((1, 2))]), "a charge must be an integer"),
        (("A1", {(2,): -1}), "natural number"),
        (("A1xU1", [2, 1]), "not a Cartan type"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        series(*arguments)


def test_a_list_of_modules():
    with pytest.raises(TypeError, match="a dict from highest weights"):
        series("A2", [[1, 0], [0, 1]])


@pytest.mark.parametrize("arguments", [("E8", [1] * 8), ("A1", [10**30]), ("A1", [200])])
def test_large_modules_are_refused_at_once(arguments):
    with pytest.raises(ResourceLimitError, match="different weights"):
        series(*arguments)


@pytest.mark.parametrize(("mu", "k"), [([4], 3), ([3, 1], 3), ([2, 2], 4), ([1, 1, 1], 4)])
def test_plethysms_by_monomials(mu, k):
    s = SymmetricFunctions(QQ).schur()
    wanted = s[mu].plethysm(s[k])
    for lam in s.basis().keys().subset(size=sum(mu) * k):
        if len(lam) <= 3:
            with only("monomials"):
                assert plethysm_coefficient(lam, mu, k) == wanted[lam]


def test_a_large_plethysm_is_a_coefficient_of_the_series():
    assert plethysm_coefficient([1200, 1200], [100], 24) == terms(series("A1", [24]), 101)[100]


def test_large_charges():
    assert series("T1", {(1009,): 1, (-1,): 1}, [3]) == t**1007 * over(1010)
    with pytest.raises(ResourceLimitError):
        series("T1", {(10**15,): 1, (-1,): 1})
