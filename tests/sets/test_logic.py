"""Random expressions of sets, against a search through a box."""

import operator
from collections import Counter
from itertools import permutations, product
from math import comb, factorial, gcd

import pytest
import sympy
from by_name import only
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import DATA
from sage.all import (
    QQ,
    SR,
    ceil,
    dumps,
    floor,
    load,
    loads,
    max_symbolic,
    min_symbolic,
    polytopes,
    set_random_seed,
    sin,
)

from sage_kpf import LatticePoints, ResourceLimitError, any_of, verify
from sage_kpf.sets import ordered, projection

x, y, z, k, j, n, m = SR.var("x y z k j n m")
RADIUS = 3
BOX = [*product(range(-RADIUS, RADIUS + 1), repeat=2)]
SIDES = [side for v in (x, y) for side in (v >= -RADIUS, v <= RADIUS)]
SIGNS = [operator.ge, operator.le, operator.gt, operator.lt, operator.eq, operator.ne]

# Each random thing is a pair: as a user writes it, and as a function of a dictionary of numbers.


def affine_forms(symbols):
    def build(row):
        def value(point):
            return row[0] + sum(a * point[str(v)] for a, v in zip(row[1:], symbols, strict=True))

        return SR(value({str(v): v for v in symbols})), value

    # With parameters, larger slopes would make long periods, and minutes of work.
    steep = [] if m in {*symbols} else [2] if n in {*symbols} else [2, -2, 3]
    slopes = st.sampled_from([0, 1, -1, 0, 1, -1, *steep])
    rows = st.tuples(st.integers(-3, 3), *[slopes] * len(symbols))
    return rows.filter(lambda row: any(row[1:])).map(build)


def applied(symbolic, numeric):
    def build(*arguments):
        written, functions = zip(*arguments, strict=True)
        return symbolic(*written), lambda point: numeric(*(f(point) for f in functions))

    return build


def terms(symbols):
    plain = affine_forms(symbols)
    unary = [
        applied(abs, abs),
        applied(lambda a: floor(a / 2), lambda a: a // 2),
        applied(lambda a: -ceil(a / 3), lambda a: -a // 3),
        applied(lambda a: floor(abs(a) / 3), lambda a: abs(a) // 3),
    ]
    unary = unary[:2] if m in {*symbols} else unary
    binary = [applied(max_symbolic, max), applied(min_symbolic, min)]
    return st.one_of(
        plain,
        plain,
        *(st.builds(lambda f, a: f(a), st.sampled_from(unary), plain) for _ in range(2)),
        st.builds(lambda f, a, b: f(a, b), st.sampled_from(binary), plain, plain),
    )


def comparisons(symbols):
    return st.builds(
        lambda sign, a, b: applied(sign, sign)(a, b),
        st.sampled_from(SIGNS),
        terms(symbols),
        affine_forms(symbols),
    )


def relations(symbols):
    single = comparisons(symbols)
    either = applied(lambda a, b, c: any_of(a, [b, c]), lambda a, b, c: a or (b and c))
    return st.one_of(single, single, st.builds(either, single, single, single))


@st.composite
def simple_sets(draw, parameters, exists):
    symbols = [x, y, *parameters]
    hidden = [k] if exists and draw(st.booleans()) else []
    given = draw(st.lists(relations(symbols + hidden), min_size=1, max_size=2 - len(parameters)))
    moduli = st.tuples(affine_forms(symbols), st.integers(1, 4))
    congruences = draw(st.lists(moduli, max_size=1))
    distinct = draw(st.one_of(st.just([]), st.lists(affine_forms(symbols), max_size=3)))
    points = LatticePoints(
        SIDES + [own for own, _ in given] + [k >= -2, k <= 2] * len(hidden),
        [x, y],
        parameters,
        congruences=[(form, modulus) for (form, _), modulus in congruences],
        distinct=[form for form, _ in distinct],
        exists=hidden,
    )

    def holds(point):
        return (
            any(all(f({**point, "k": h}) for _, f in given) for h in range(-2, 3))
            and all(f(point) % modulus == 0 for (_, f), modulus in congruences)
            and len({f(point) for _, f in distinct}) == len(distinct)
        )

    return points, holds


def sets(parameters=(), most=3, exists=False):
    operations = [
        applied(operator.or_, operator.or_),
        applied(operator.and_, operator.and_),
        applied(operator.sub, lambda a, b: a and not b),
    ]

    def joined(parts):
        return st.builds(lambda f, a, b: f(a, b), st.sampled_from(operations), parts, parts)

    return st.recursive(simple_sets([*parameters], exists), joined, max_leaves=most)


def search(holds, **values):
    return [(a, b) for a, b in BOX if holds({"x": a, "y": b, **values})]


def check_points(L, wanted):
    listed = [*map(tuple, L)]
    assert sorted(listed) == wanted and L.cardinality() == len(wanted)
    assert [p for p in BOX if p in L] == wanted
    assert L.sum(x * y + floor(x / 2)) == sum(a * b + a // 2 for a, b in wanted)
    for place in range(0, len(listed), 7):
        assert tuple(L.unrank(place)) == listed[place] and L.rank(listed[place]) == place
    if wanted:
        assert tuple(L.random_element()) in wanted and tuple(L.last()) == listed[-1]


@pytest.mark.parametrize("route", ["signed_sum", "disjoint_cells"])
@settings(max_examples=20)
@given(sets())
def test_points_of_random_sets(route, pair):
    with only(route):
        check_points(pair[0], search(pair[1]))


@settings(max_examples=15)
@given(sets(most=2, exists=True))
def test_points_of_random_projections(pair):
    L, holds = pair
    check_points(loads(dumps(L)), search(holds))


@settings(max_examples=10)
@given(sets(most=2))
def test_cells_that_are_too_large_to_filter(pair):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ordered, "_FEW_POINTS", 3)
        patch.setattr(ordered, "_MOST_REJECTIONS", 0)
        L = pair[0] & LatticePoints(SIDES, [x, y], distinct=[x, y, 1])
        check_points(L, [p for p in search(pair[1]) if len({*p, 1}) == 3])


@settings(max_examples=15)
@given(sets([n], most=2, exists=True))
def test_formulas_in_one_parameter(pair):
    L, holds = pair
    F, values = L.formula(), [*range(-14, 15), 10**20 + 1]
    assert [F(a) for a in values] == [len(search(holds, n=a)) for a in values]
    assert sorted(map(tuple, L.subs(n=1))) == search(holds, n=1)


@settings(max_examples=15)
@given(comparisons([x, y, n, m]), comparisons([x, y, n, m]))
def test_formulas_and_sums_in_two_parameters(first, second):
    L, M = (LatticePoints([*SIDES, own], [x, y], [n, m]) for own, _ in (first, second))
    F, G = (L | M).formula(), L.sum(x + n * y)
    for a, b in product(range(-5, 6), repeat=2):
        left, right = (search(holds, n=a, m=b) for _, holds in (first, second))
        assert (F(a, b), G(a, b)) == (len({*left, *right}), sum(p + a * q for p, q in left))


def test_distinct_entries():
    cells = [x, y, z, k]
    F = LatticePoints([s for v in cells for s in (v >= 1, v <= n)], cells, distinct=cells).formula()
    assert [F(a) for a in range(-1, 9)] == [24 * comb(max(a, 0), 4) for a in range(-1, 9)]
    huge = LatticePoints(
        [s for v in cells[:3] for s in (v >= 1, v <= 10**9)], cells[:3], distinct=cells[:3]
    )
    assert huge.cardinality() == factorial(3) * comb(10**9, 3)
    for place in 0, 10**26, -1:
        assert huge[place] in huge and huge.rank(huge[place]) == place % huge.cardinality()
    assert huge.random_element() in huge and huge.next(huge.first()) == huge[1]


def test_magic_squares_with_distinct_entries():
    cells = [SR.var(f"u{i}") for i in range(9)]
    lines = [cells[i::3] for i in range(3)] + [cells[3 * i : 3 * i + 3] for i in range(3)]
    lines += [cells[::4], cells[2:7:2]]
    given = [u >= 1 for u in cells] + [sum(line) == n for line in lines]
    F = LatticePoints(given, cells, distinct=cells).formula()
    for total in range(40):
        c, found = total // 3, 0
        for a, b in permutations(range(-c, c + 1), 2) if total % 3 == 0 else ():
            steps = {0, a, -a, b, -b, a + b, -a - b, a - b, b - a}
            found += len(steps) == 9 and max(steps) < c
        assert F(total) == found
    assert F(15) == 8


def test_inclusion_and_exclusion_in_floors():
    line = [x >= 1, x <= n]
    F = LatticePoints(line + [x != p * floor(x / p) for p in (2, 3, 5, 7)], [x]).formula()
    assert [F(a) for a in range(250)] == [
        sum(gcd(b, 210) == 1 for b in range(1, a + 1)) for a in range(250)
    ]
    assert str(F).count("floor") <= 20 and "floor(1/210*n)" in str(F)


def test_sections_of_one_shape_are_counted_once():
    cells = [SR.var(f"u{i}") for i in range(7)]
    box = [side for u in cells for side in (u >= 1, u <= 9)]
    assert LatticePoints(box, cells, distinct=cells).cardinality() == factorial(9) // 2
    L = LatticePoints([*SIDES, abs(z) <= 2], [x, y, z], distinct=[x, 2 * y, z + n, 3 * z, n])
    F = L.formula()
    for a in range(-7, 8):
        points = product(range(-3, 4), range(-3, 4), range(-2, 3))
        assert F(a) == sum(len({p, 2 * q, r + a, 3 * r, a}) == 5 for p, q, r in points)


def test_samples_are_uniform():
    L = LatticePoints([x >= 0, x <= 2, y >= 0, y <= 2, x != y], [x, y]) | LatticePoints(
        [x >= 2, x <= 3, y == 1], [x, y]
    )
    set_random_seed(5)
    counts = Counter(tuple(L.random_element()) for _ in range(1400))
    assert len(counts) == 7 and sum((c - 200) ** 2 / 200 for c in counts.values()) < 22


def test_words_and_long_entries():
    for size in 2**31, 2**63, 2**64 + 1, 10**40:
        line = LatticePoints([x >= 0, x <= size], [x])
        thirds = LatticePoints([x == 3 * k, x >= 0, x <= size], [x], exists=[k])
        evens = LatticePoints([x >= 0, x <= size], [x], congruences=[(x, 2)])
        both = size // 3 + size // 2 - size // 6 + 1
        assert (thirds | evens).cardinality() == both
        assert (line - thirds - evens).cardinality() == size + 1 - both


def test_finite_sets_in_unbounded_polyhedra():
    assert LatticePoints([y >= 0, 2 * y <= 1, y != 0, x >= 0], [x, y]).list() == []
    assert LatticePoints([x >= 0, any_of(x <= 2, x == 7)], [x]).cardinality() == 4
    assert LatticePoints([x >= 0], [x], congruences=[(2 * x + 1, 4)]).cardinality() == 0
    assert LatticePoints([x >= 0, x <= 5, 2 * k >= x], [x], exists=[k]).cardinality() == 6
    assert LatticePoints([any_of()], [x]).cardinality() == 0


def test_sets_that_are_given_in_other_ways():
    square = LatticePoints(polytopes.hypercube(2).dilation(2))
    even = LatticePoints(polytopes.hypercube(2).dilation(2), congruences=[([0, 1, 1], 2)])
    assert (square - even).cardinality() == 12
    rows = LatticePoints(ieqs=[[0, 1], [9, -1]], distinct=[[0, 1], 4, [9, -2]])
    assert sorted(p for (p,) in rows) == [0, 1, 2, 5, 6, 7, 8, 9]
    wide = LatticePoints([x >= 0, x <= 5, y == 0], [x, y])
    assert (wide | LatticePoints([x >= 0, x <= 5, y == 0], [y, x])).cardinality() == 6
    assert (square & wide).sum(x) == 3
    halves = LatticePoints([x >= 0, x <= 12], [x], congruences=[(x / 2, 3)])
    assert sorted(p for (p,) in halves) == [0, 6, 12]
    both = LatticePoints([x >= 0, x <= n], [x]) | LatticePoints([x >= m, x <= 0], [x])
    assert both.parameters() == (n, m) and both.formula()(3, -2) == 6


def test_relations_of_sympy():
    a, b = sympy.symbols("x y")
    given = [
        sympy.Abs(a) + sympy.Max(b, -2 * b) <= 3,
        sympy.Or(sympy.Ne(a, b), sympy.And(a > 0, sympy.Not(sympy.And(b > 1, b < 4)))),
        sympy.Eq(sympy.Mod(a + b, 2), sympy.floor(b / 3)),
    ]
    wanted = [
        (p, q)
        for p, q in BOX
        if abs(p) + max(q, -2 * q) <= 3 and (p != q or (p > 0 and not 1 < q < 4))
        if (p + q) % 2 == q // 3
    ]
    assert sorted(map(tuple, LatticePoints(given, [a, b]))) == wanted


@pytest.mark.parametrize("algorithm", [None, "brion", "nested_sets"])
def test_dilates_of_open_sets_and_of_sets_with_logic(algorithm):
    def check(relations, **options):
        L = LatticePoints(relations(1), [x, y, z], **options)
        q, series = L.ehrhart_quasipolynomial(algorithm), L.ehrhart_series(algorithm)
        wanted = [len(LatticePoints(relations(t), [x, y, z], **options).list()) for t in range(13)]
        assert [q(t) for t in range(1, 13)] == wanted[1:]
        assert QQ[["t"]](series).padded_list(13) == wanted

    def shares(t):
        return [x >= 0, y >= 0, z >= 0, x + y + z == t]

    check(lambda t: [*shares(t), x > y, 2 * y > z])
    check(shares, distinct=[x, y, z])
    check(lambda t: [*shares(t), any_of(x > y + z, 3 * y >= t)], congruences=[(x - y, 2)])
    check(lambda t: [*shares(t), x > 0, x < 0])


def test_volumes_and_dimensions_of_unions():
    def square(a, b):
        return LatticePoints([x >= a, x <= a + 2, y >= b, y <= b + 2], [x, y])

    whisker = LatticePoints([x >= 0, x <= 9, y == 0], [x, y])
    assert (square(0, 0) | square(1, 1) | whisker).volume() == 7
    assert (whisker - square(0, 0)).volume() == 7 and (whisker - square(0, 0)).dimension() == 1
    assert (square(0, 0) - square(1, 1)).integral(x) == 4 - QQ(3) / 2
    assert LatticePoints([abs(x) + abs(y) <= 1, x != y], [x, y]).volume() == 2
    assert LatticePoints([abs(x) <= 1, x == y, x != y], [x, y]).dimension() == -1
    assert LatticePoints([abs(x) <= 1, 2 * n == 1], [x]).dimension() == -1
    V = ((square(0, 0) | square(n, 0)) & LatticePoints([*SIDES, n != 1], [x, y])).volume()
    assert [V(a) for a in range(-6, 5)] == [4, 4, 6, 8, 8, 6, 4, 0, 6, 4, 4]


def test_checkpoints_keep_terms_apart(tmp_path):
    L = LatticePoints([x >= 0, y >= 0, 3 * x + 5 * y <= n, any_of(x >= 2 * y, y >= m)], [x, y])
    L = L - LatticePoints([x >= 0, y >= 0, x + y <= m, n >= 3], [x, y])
    own = L.subs(n=1000, m=30)
    wanted = len(own.list())
    for _ in range(2):
        assert own.cardinality(None, tmp_path / "count") == wanted
        assert L.formula(tmp_path / "formula")(n=1000, m=30) == wanted
        assert own.volume(None, tmp_path / "volume") == own.volume()
    with pytest.raises(ValueError, match="another problem"):
        L.subs(n=1000, m=31).cardinality(None, tmp_path / "count")
    assert verify(own.cardinality).verified


def saved_objects():
    L = LatticePoints([x == 3 * k + 5 * j, k >= 0, j >= 0, x <= n, x != 6], [x], exists=[k, j])
    line = LatticePoints([x >= 1, x <= n], [x])
    return [line - L, line.sum(m * x + SR(2).sqrt()), L.formula() / line.formula()]


def test_saving():
    objects = saved_objects()
    assert loads(dumps(objects)) == objects
    gaps, F, ratio = load(str(DATA / "saved" / "logic_format_3.sobj"))
    assert sorted(p for (p,) in gaps.subs(n=100)) == [1, 2, 4, 6, 7]
    assert [F, ratio] == objects[1:] and F(n=3, m=2) == 12 + 3 * SR(2).sqrt()


def test_exists_without_isl(monkeypatch):
    monkeypatch.setattr(projection, "find_spec", lambda _: None)
    with pytest.raises(ImportError, match="pip install islpy"):
        LatticePoints([x == 2 * k, *SIDES], [x, y], exists=[k])


def in_box(*relations, **options):
    return LatticePoints([*SIDES, *relations], [x, y], **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: LatticePoints([x >= 0, x != 1], [x]).list(), r"unbounded, in the direction \(1\)"),
        (
            lambda: LatticePoints([any_of(x == 0, floor(x / 2) < n)], [x]).formula(),
            r"direction \(-2\)",
        ),
        (lambda: in_box() | LatticePoints([abs(x) + abs(z) <= 1], [x, z]), "not x, y and x, z"),
        (lambda: in_box() & LatticePoints([abs(x) <= 1], [x]), "dimensions are 2 and 1"),
        (lambda: in_box(floor(x * y) >= 0), r"the term x\*y"),
        (lambda: in_box(x * abs(y) >= 0), "not linear"),
        (lambda: in_box(any_of([x > 0, y > 0])), r"any_of\(\*relations\)"),
        (lambda: in_box(any_of(x > 0) or y > 0), "no truth value"),
        (lambda: in_box(congruences=[(x, 0)]), "modulus must be a positive integer"),
        (lambda: in_box(congruences=[(x, n)]), "modulus must be a positive integer"),
        (lambda: in_box(congruences=(x, 2)), "list of pairs"),
        (lambda: in_box(congruences=[([1, 1], 2)]), "needs 3 entries"),
        (lambda: in_box(distinct=[x, sin(y)]), "not an affine form"),
        (lambda: in_box(exists=[x]), "both as a variable and in exists"),
        (lambda: LatticePoints(polytopes.cube(), distinct=[x, y]), "no names"),
        (lambda: LatticePoints(polytopes.cube(), exists=[k]), "symbolic relations"),
        (lambda: in_box(congruences=[(x, 2)]).volume(), "density"),
        (lambda: in_box(x < 1).ehrhart_series(), "constant term"),
        (lambda: in_box(congruences=[(x + 1, 2)]).ehrhart_series(), "congruence such as"),
        (lambda: in_box(floor(x / 2) >= 0).ehrhart_series(), "floor or exists"),
        (lambda: in_box(x != y).h_star_vector(), "has logic"),
        (lambda: in_box(x != y).cardinality("magic"), "unknown algorithm"),
        (lambda: in_box(x > y).ehrhart_series("table"), "does not apply"),
    ],
)
def test_input_that_is_refused(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_limits():
    with pytest.raises(ResourceLimitError, match="4096 cases"):
        in_box(sum(abs(x - i * y) for i in range(20)) <= 5)
    with pytest.raises(ResourceLimitError, match="most for a plot"):
        LatticePoints([abs(x) <= 10**9], [x]).plot()
