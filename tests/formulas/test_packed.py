"""Sums of waves as sums of integers, against Sage's polynomials."""

from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ

from sage_kpf.formulas.packed import Packed, Packing, whole_waves
from sage_kpf.formulas.polynomials import polynomials_in
from sage_kpf.formulas.waves import Character, add_waves, collect, map_waves

RING = polynomials_in(["a", "b"])
EDGES = [sign * (2**bits + e) for sign in (1, -1) for bits in (0, 5, 7, 15, 63) for e in (-1, 0)]
NUMBERS = st.builds(lambda a, b: QQ((a, b)), st.sampled_from(EDGES), st.sampled_from([1, 1, 2, 3]))
EXPONENTS = st.tuples(st.integers(0, 1), st.integers(0, 2))
POLYNOMIALS = st.dictionaries(EXPONENTS, NUMBERS, max_size=3).map(RING)


@st.composite
def waves(draw):
    p, q, r, s = (draw(POLYNOMIALS) for _ in range(4))
    characters = Character(1, (0, 0)), Character(2, (0, 1)), Character(3, (1, 2))
    return collect(zip(characters, [(p,), (q, -q), (r, s, -r - s)], strict=True))


@given(st.lists(st.tuples(st.sampled_from([1, -1]), waves()), min_size=1, max_size=4))
def test_signed_sums_at_the_edges_of_a_digit(pairs):
    packing = Packing(RING, [whole_waves(own) for _, own in pairs], most=len(pairs))
    wanted = add_waves(*(map_waves(RING(sign).__mul__, own) for sign, own in pairs))
    number = sum(sign * own for (sign, _), own in zip(pairs, packing.numbers, strict=True))
    assert packing.waves(number) == wanted and bool(number) == bool(wanted)
    everything = Packed(packing, 0, 2 ** len(pairs) - 1)
    assert everything.waves() == add_waves(*(own for _, own in pairs))
