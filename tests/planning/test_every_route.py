"""Every route of the catalog, by name, against counts that use nothing of the package."""

import re
from bisect import bisect
from functools import cache, partial
from itertools import combinations, count, product
from math import comb, prod
from operator import mul

import pytest
from oracles import ROOT, brute_force, positive_roots
from sage.all import (
    QQ,
    ZZ,
    DiGraph,
    Partition,
    Polyhedron,
    SemistandardTableaux,
    SymmetricFunctions,
    WeylCharacterRing,
    matrix,
    polygen,
    set_random_seed,
    var,
    vector,
)
from sage.combinat.integer_matrices import IntegerMatrices
from sage.combinat.sf.kfpoly import KostkaFoulkesPolynomial

import sage_kpf as kpf
from sage_kpf import LatticePoints, VectorPartitionFunction, using
from sage_kpf.algorithms import normaliz
from sage_kpf.planning.catalog import NAMES, PASSAGES, ROUTES, Question
from sage_kpf.planning.trace import recording

LABELS = "fundamental_weights"
A3, B2 = positive_roots("A3"), positive_roots("B2")
GENERAL = (1, 0), (2, 1), (1, 2), (0, 3)
CELLS = [
    (*row, *column) for row in [(1, 0), (0, 1)] for column in [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
]
TRAPEZOID = Polyhedron([(0, 0), (QQ(9) / 2, 0), (0, 2), (2, 2)])
CUBE = Polyhedron(product((0, 1), repeat=3))
X1, X2 = QQ["x1, x2"].gens()
q, s = polygen(ZZ, "q"), SymmetricFunctions(QQ).s()


def function(columns):
    return VectorPartitionFunction(matrix(columns).T)


def solutions(columns, h):
    box = product(range(max(h) + 1), repeat=len(columns))
    return [x for x in box if vector(x) * matrix(columns) == vector(h)]


def first_values(formula):
    return [formula(t) for t in (1, 2, 3)]


def at_multiples(columns, h):
    return [brute_force(columns, t * vector(h)) for t in (1, 2, 3)]


def multiplicities(name, labels):
    ring = WeylCharacterRing(name, style="coroots")
    found = ring(*labels).weight_multiplicities().items()
    return {tuple(w.scalar(a) for a in ring.space().simple_coroots()): n for w, n in found}


def by_labels(character):
    coroots = character.parent().space().simple_coroots()
    return {tuple(w.scalar(a) for a in coroots): n for w, n in character}


def flows(arcs, excess):
    def is_balanced(flow):
        sent = [0] * len(excess)
        for (tail, head, _), x in zip(arcs, flow, strict=True):
            sent[tail], sent[head] = sent[tail] + x, sent[head] - x
        return sent == excess

    return sum(map(is_balanced, product(*(range(c + 1) for *_, c in arcs))))


# Each case yields pairs: a call of the package, and its value by other means.


def counts():
    """The second vector of each matrix is on a wall."""
    for columns, hs in [
        (A3, [(3, 5, 4), (3, 3, 3)]),
        (B2, [(5, 7), (4, 4)]),
        (GENERAL, [(11, 9), (12, 6)]),
        (CELLS, [(3, 4, 2, 2, 3), (2, 4, 2, 2, 2)]),
    ]:
        for h in hs:
            yield partial(function(columns), h), brute_force(columns, h)


def formulas():
    for columns, h in (A3, (2, 3, 2)), (B2, (3, 4)), (GENERAL, (3, 2)):
        multiples = [t * vector(h) for t in (1, 2, 3)]

        def values(columns=columns, multiples=multiples):
            return [*map(function(columns).quasipolynomial(multiples[0]), multiples)]

        yield values, at_multiples(columns, h)


def all_formulas():
    def values():
        found = function(B2).chambers().formulas().items()
        return [next(f(h) for chamber, f in found if h in chamber) for h in points]

    points = [(5, 2), (5, 7), (2, 9), (3, 3)]
    yield values, [brute_force(B2, h) for h in points]


def rays():
    for columns, h in (A3, (2, 3, 2)), (B2, (3, 4)), (GENERAL, (3, 2)):
        formula = partial(function(columns).ehrhart_quasipolynomial, h)
        yield lambda formula=formula: first_values(formula()), at_multiples(columns, h)


def moments():
    x = QQ["x1, x2, x3, x4"].gens()
    p = x[0] * x[2] ** 2 - 3 * x[1]
    yield lambda: function(GENERAL).sum(p, (7, 6)), sum(p(*y) for y in solutions(GENERAL, (7, 6)))


def weighted_counts():
    found = solutions(GENERAL, (7, 6))
    yield lambda: function(GENERAL).weighted_count((7, 6), [1] * 4), len(found)
    total = sum(2 ** x[0] * (-3) ** x[2] for x in found)
    yield lambda: function(GENERAL).weighted_count((7, 6), [2, 1, -3, 1]), total


def q_analogs():
    yield lambda: function(B2).q_analog((4, 5)), sum(q ** sum(x) for x in solutions(B2, (4, 5)))


def chambers():
    """In the plane they lie between neighbouring rays."""
    yield lambda: function(GENERAL).chamber_count(), len(GENERAL) - 1
    yield lambda: len(function(GENERAL).chambers()), len(GENERAL) - 1


def polytopes():
    for P in TRAPEZOID, CUBE:
        yield lambda P=P: LatticePoints(P).cardinality(), len(P.integral_points())
        yield lambda P=P: LatticePoints(P).volume(), P.volume(engine="internal")
    h = 3, 4, 2, 2, 3
    sums = [(-x, *row) for x, row in zip(h, matrix(CELLS).T, strict=True)]
    table = LatticePoints(ieqs=[(0, *unit) for unit in matrix.identity(6)], eqns=sums)
    yield table.cardinality, brute_force(CELLS, h)


def dilates():
    expected = [len((t * TRAPEZOID).integral_points()) for t in (1, 2, 3)]
    yield lambda: first_values(kpf.ehrhart_quasipolynomial(TRAPEZOID)), expected
    yield lambda: QQ[["t"]](LatticePoints(TRAPEZOID).ehrhart_series()).list()[1:4], expected


def polytope_moments():
    p = X1**2 * X2 - X2
    yield lambda: LatticePoints(TRAPEZOID).sum(p), sum(p(*x) for x in TRAPEZOID.integral_points())


def one_parameter():
    x, y, n = var("x, y, n")
    points = LatticePoints([x >= 0, y >= 0, 2 * x + 3 * y <= n], [x, y])
    expected = [brute_force([[1], [2], [3]], [k]) for k in range(9)]
    yield lambda: [*map(points.formula(), range(9))], expected


def parameters():
    x, n = var("x, n")
    points = LatticePoints([x >= 0, x <= 9, n >= 0], [x])
    yield lambda: [*map(points.sum(n * x), [-1, 2])], [0, 90]


def symbols():
    a = var("a")
    expected = [kpf.weight_multiplicity("B2", [k, 2], [1, 0], LABELS) for k in range(6)]
    yield lambda: [*map(kpf.weight_multiplicity("B2", [a, 2], [1, 0], LABELS), range(6))], expected
    on_ray = [kpf.weight_multiplicity("B2", [k, k], [k, 0], LABELS) for k in range(6)]
    yield lambda: [*map(kpf.weight_multiplicity("B2", [a, a], [a, 0], LABELS), range(6))], on_ray


def logic():
    x = var("x")
    points = LatticePoints([x >= 0, x <= 9], [x]) - LatticePoints([abs(x - 5) <= 1], [x])
    yield points.cardinality, 7


def tables():
    rows, columns = [3, 4, 2], [2, 2, 3, 2]
    yield lambda: kpf.count_tables(rows, columns), len(IntegerMatrices(rows, columns).list())


def graphs():
    edges = [*combinations(range(5), 2)]
    degrees = ([sum(own, ()).count(v) for v in range(5)] for own in combinations(edges, 6))
    yield lambda: kpf.count_graphs([3, 3, 2, 2, 2]), [*degrees].count([3, 3, 2, 2, 2])


def samples():
    def seen():
        set_random_seed(0)
        return {tuple(table.list()) for table in kpf.random_tables([3, 4], [2, 2, 3], 200)}

    yield seen, {tuple(table.list()) for table in IntegerMatrices([3, 4], [2, 2, 3])}


def networks():
    complete = [(i, j, 2 + (i + j) % 2) for j in range(4) for i in range(j)]
    parallel = [(0, 1, 2), (0, 1, 3), (0, 1, 4)]
    cells = [(i, j, 1) for i in range(4) for j in range(4, 8)]
    for arcs, excess in (
        (complete, [4, 1, -1, -4]),
        (parallel, [5, -5]),
        (cells, [2] * 4 + [-2] * 4),
    ):
        graph = DiGraph(arcs, multiedges=True)
        yield partial(kpf.count_flows, graph, excess, "labels"), flows(arcs, excess)


def single_multiplicities():
    for name in "A3", "B3":
        call = partial(kpf.weight_multiplicity, name, [2, 1, 2], [0, 1, 0], LABELS)
        yield call, multiplicities(name, [2, 1, 2])[0, 1, 0]
    call = partial(kpf.weight_multiplicity, "C3", [0, 3, 0], [0, 1, 0], LABELS)
    yield call, multiplicities("C3", [0, 3, 0])[0, 1, 0]
    ring = WeylCharacterRing("A3", style="coroots")
    call = partial(kpf.tensor_multiplicity, "A3", *[[1, 2, 1]] * 3, LABELS)
    yield call, by_labels(ring(1, 2, 1) ** 2)[1, 2, 1]


def kostka_numbers():
    shape, content = [5, 3, 2], [3, 3, 2, 2]
    yield (
        lambda: kpf.kostka_number(shape, content),
        len(SemistandardTableaux(shape, content).list()),
    )


def littlewood_richardson_coefficients():
    outer, inner = [5, 4, 2, 1], [3, 2, 1]
    yield lambda: kpf.littlewood_richardson(outer, inner, inner), (s(inner) ** 2)[Partition(outer)]


def q_multiplicities():
    shape, content = [5, 2, 1], [2, 2, 2, 2]
    call = partial(kpf.q_weight_multiplicity, "A3", Partition(shape), content)
    yield call, KostkaFoulkesPolynomial(shape, content, q)


def stretchings():
    call = partial(kpf.stretched_weight_multiplicity, "B2", [1, 2], [0, 0], LABELS)
    yield lambda: first_values(call()), [multiplicities("B2", [t, 2 * t])[0, 0] for t in (1, 2, 3)]
    zero = partial(kpf.stretched_weight_multiplicity, "G2", [1, 0], [0, 0], LABELS)
    yield lambda: first_values(zero()), [multiplicities("G2", [t, 0])[0, 0] for t in (1, 2, 3)]


def decompositions():
    for name in "A2", "G2":
        ring = WeylCharacterRing(name, style="coroots")
        call = partial(kpf.tensor_decomposition, name, [2, 1], [1, 1], LABELS)
        yield call, by_labels(ring(2, 1) * ring(1, 1))
        dominant = {w: n for w, n in multiplicities(name, [2, 1]).items() if min(w) >= 0}
        yield partial(kpf.dominant_character, name, [2, 1], LABELS), dominant


def branchings():
    G, H = (WeylCharacterRing(name, style="coroots") for name in ("B3", "G2"))
    for top in [1, 2, 1], [1, 1, 2]:
        call = partial(kpf.branching_multiplicity, "B3", "G2", top, [2, 1], "miscellaneous", LABELS)
        yield call, by_labels(G(*top).branch(H, rule="miscellaneous"))[2, 1]


def restrictions():
    G, H = (WeylCharacterRing(name, style="coroots") for name in ("B3", "G2"))
    call = partial(kpf.branching_decomposition, "B3", "G2", [1, 1, 0], "miscellaneous", LABELS)
    yield call, by_labels(G(1, 1, 0).branch(H, rule="miscellaneous"))


def kronecker_coefficients():
    a, b, c = [5, 3, 2], [6, 4], [4, 4, 2]
    yield lambda: kpf.kronecker_coefficient(a, b, c), s(a).kronecker_product(s(b))[Partition(c)]


def plethysms():
    lam = Partition([7, 4, 1])
    yield lambda: kpf.plethysm_coefficient(lam, [3, 1], 3), s[3, 1].plethysm(s[3])[lam]


def powers():
    wanted = by_labels(WeylCharacterRing("B2", style="coroots")(0, 2).exterior_power(3))
    yield lambda: kpf.exterior_power("B2", [0, 2], 3, basis=LABELS), wanted


def invariants():
    t = QQ["t"].gen()
    yield lambda: kpf.invariant_series("A1", [4], basis=LABELS), 1 / (1 - t**2) / (1 - t**3)


def discrete_series():
    """For SL(2, R) the K-types go up in steps of 2."""
    call = partial(kpf.blattner_multiplicity, "A1", [1], [2], basis=LABELS)
    yield lambda: [call([n]) for n in range(7)], [int(n >= 2 and n % 2 == 0) for n in range(7)]


CASES = {
    Question.COUNT: counts,
    Question.FORMULA: formulas,
    Question.ALL_FORMULAS: all_formulas,
    Question.RAY: rays,
    Question.WRITING: lambda: [*formulas(), *rays(), *parameters()],
    Question.MOMENT: moments,
    Question.WEIGHTED: weighted_counts,
    Question.Q_ANALOG: q_analogs,
    Question.CHAMBERS: chambers,
    Question.POLYTOPE: polytopes,
    Question.DILATES: dilates,
    Question.POLYTOPE_MOMENT: polytope_moments,
    Question.PARAMETERS: parameters,
    Question.ONE_PARAMETER: one_parameter,
    Question.LOGIC: logic,
    Question.SYMBOLS: symbols,
    Question.TABLE: tables,
    Question.GRAPH: graphs,
    Question.SAMPLE: samples,
    Question.NETWORK: networks,
    Question.BLOCK: networks,
    Question.MULTIPLICITY: single_multiplicities,
    Question.KOSTKA: kostka_numbers,
    Question.LITTLEWOOD_RICHARDSON: littlewood_richardson_coefficients,
    Question.Q_MULTIPLICITY: q_multiplicities,
    Question.STRETCHING: stretchings,
    Question.DECOMPOSITION: decompositions,
    Question.BRANCHING: branchings,
    Question.RESTRICTION: restrictions,
    Question.KRONECKER: kronecker_coefficients,
    Question.POWER: powers,
    Question.INVARIANTS: invariants,
    Question.PLETHYSM: plethysms,
    Question.BLATTNER: discrete_series,
}


@cache
def cases(question):
    return [*CASES[question]()]


def winners(record):
    for key, inner in record.inner.items():
        if inner.wins:
            yield key
            yield from winners(inner)


def by(name, call):
    """Return the value and the winners under a name, or ``None`` if it does not apply."""
    try:
        with recording() as record, using(name):
            value = call()
    except ValueError as refusal:
        if "does not apply" not in str(refusal):
            raise
        return None
    return value, {*winners(record)}


@pytest.mark.filterwarnings("ignore:nothing in this block")
@pytest.mark.parametrize(
    ("question", "name"),
    [
        (question, name)
        for question in Question
        for name in (*ROUTES[question], *PASSAGES[question])
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_a_route_is_right_wherever_it_applies(question, name):
    """A route that no case reaches fails here, and so does a question without cases."""
    if name == "normaliz" and not normaliz.is_installed():
        pytest.skip("needs PyNormaliz")
    won = set()
    for call, expected in cases(question):
        if (found := by(name, call)) is not None:
            assert found[0] == expected
            won |= found[1]
    assert (question, name) in won


def test_the_manual_lists_every_name_and_no_other():
    rows = re.findall(r"^\| `([a-z_.]+)` \|", (ROOT / "docs" / "routes.md").read_text(), re.M)
    assert sorted(rows) == sorted(NAMES)


# Each family yields calls whose values lie close below and above a bound.


def around(bound, value):
    """Return the two arguments between which a rising function passes a bound."""
    above = next(n for n in count(4) if value(n) >= bound)
    return above - 1, above


def lines(bound):
    for n in bound - 1, bound, bound + 1:
        yield partial(kpf.KostantPartitionFunction("A2"), [n - 1, 0, 1 - n]), n


def trapezoids(bound):
    for n in bound - 1, bound, bound + 1:
        yield partial(kpf.count_lattice_points, Polyhedron([(0, 0), (n - 3, 0), (0, 1), (1, 1)])), n


def segments(bound):
    x, n = var("x, n")
    for size in bound - 1, bound, bound + 1:
        yield lambda size=size: LatticePoints([x >= 1, x <= n + size], [x]).formula()(0), size


def compositions(bound):
    for m in around(bound, lambda m: comb(m + 19, 20)):
        yield partial(VectorPartitionFunction([[1] * m]), [20]), comb(m + 19, 20)


def subsets(bound):
    for m in around(bound, lambda m: comb(m, m // 2)):
        graph = DiGraph([(0, 1)] * m, multiedges=True)
        yield partial(kpf.count_flows, graph, [m // 2, -(m // 2)], 1), comb(m, m // 2)


def two_rows(bound):
    for m in around(bound, lambda m: comb(m, m // 2)):
        yield partial(kpf.count_tables, [m // 2, m - m // 2], [1] * m), comb(m, m // 2)


def ballots(m):
    return comb(m, m // 2) - comb(m, m // 2 - 1)


def standard_tableaux(bound):
    for m in around(bound, ballots):
        shape = Partition([m - m // 2, m // 2])
        yield partial(kpf.weight_multiplicity, ["A", m - 1], shape, [1] * m), ballots(m)


@cache
def character_of_rho():
    """
    V(rho) has dimension 2 to the number of positive roots, which checks all the multiplicities.
    """
    character = kpf.dominant_character("E8", [1] * 8, LABELS)

    @cache
    def order(nodes):
        """Multiply the heights plus 1, over the heights, of the roots on these nodes."""
        roots = (a for a in positive_roots("E8") if all(i in nodes or not a[i] for i in range(8)))
        return prod(QQ(sum(a) + 1) / sum(a) for a in roots)

    orbits = (order(range(8)) / order(tuple(i for i in range(8) if not w[i])) for w in character)
    assert sum(map(mul, orbits, character.values())) == 2**120
    return sorted((n, weight) for weight, n in character.items())


def weights_of_rho(bound):
    place = bisect(character_of_rho(), (bound,))
    for n, weight in character_of_rho()[place - 1 : place + 1]:
        yield partial(kpf.weight_multiplicity, "E8", [1] * 8, weight, LABELS), n


def zero_weights(bound):
    for n in bound - 1, bound, bound + 1:
        yield partial(kpf.weight_multiplicity, "A2", [n - 1] * 2, [0, 0], LABELS), n
        yield partial(kpf.tensor_multiplicity, "A2", *[[n - 1] * 2] * 3, LABELS), n


def diagonals(bound):
    for n in bound - 1, bound, bound + 1:
        weights = [n - 1] * 4, [n - 1] * 2
        yield partial(kpf.branching_multiplicity, "A2xA2", "A2", *weights, "diagonal", LABELS), n


FAMILIES = {
    lines: "nested_sets special_permutations signed_permutations laurent lasserre_zeron todd "
    "partial_fractions brion.facets brion.sage lifting.reduced long_entries",
    trapezoids: "brion.facets brion.edges lifting.reduced lifting.rounded lifting.shadows "
    "bounded_slacks",
    segments: "moving_vertices chamber_series",
    compositions: "table.box table.remainders frontier",
    subsets: "parallel_arcs frontier",
    two_rows: "pieri roots_of_unity",
    standard_tableaux: "pieri roots_of_unity",
    weights_of_rho: "freudenthal",
    zero_weights: "folded_sum weyl_sum",
    diagonals: "cosets",
}


@pytest.mark.parametrize(
    ("family", "name"), [(family, x) for family, names in FAMILIES.items() for x in names.split()]
)
def test_each_route_alone_at_the_ends_of_words(family, name):
    """Normaliz has tests of its own. The routes that list tableaux or points never get this far."""
    for bits in 31, 32, 53, 63, 64:
        for call, expected in family(2**bits):
            value, won = by(name, call)
            assert value == expected and name in {own for _, own in won}


def test_a_graded_recursion_past_32_bits():
    """Its values at 64 bits take more memory than a test may have."""
    character = kpf.dominant_character("E7", [1] * 7, LABELS)
    for bound in 2**31, 2**32:
        below = max((n, w) for w, n in character.items() if n < bound)
        above = min((n, w) for w, n in character.items() if n >= bound)
        for n, weight in below, above:
            with using("graded_recursion"):
                assert kpf.q_weight_multiplicity("E7", [1] * 7, weight, LABELS)(1) == n
