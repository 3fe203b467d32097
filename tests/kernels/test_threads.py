"""
Each kernel on several threads. Nothing here imports Sage, so the thread sanitizer can run it.

Results are compared between kernels that share no code, and with one thread.
"""

from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, combinations, product

import pytest

from sage_kpf import options
from sage_kpf.kernels.arithmetic.primes import lane_moduli, reconstruction, word_primes
from sage_kpf.kernels.brion.driver import BrionSum, MatrixFan
from sage_kpf.kernels.chambers import driver as chamber_jobs
from sage_kpf.kernels.characters import bridge as characters
from sage_kpf.kernels.flags import expansions
from sage_kpf.kernels.flags.driver import FlagSum
from sage_kpf.kernels.flats.bridge import Flats
from sage_kpf.kernels.folded_driver import FoldedSum
from sage_kpf.kernels.necklaces.driver import NecklaceSum
from sage_kpf.kernels.pieces import bridge as pieces
from sage_kpf.kernels.pieri import bridge as pieri
from sage_kpf.kernels.pieri.steps import Move, Step
from sage_kpf.kernels.signed.driver import SignedSum
from sage_kpf.kernels.subsets.driver import SubsetSum
from sage_kpf.kernels.sweeps import bridge as sweeps
from sage_kpf.kernels.table.bridge import table_residues

BOUND = 10**200
MODULI = lane_moduli(BOUND, 2)


def simple(h):
    """From the usual coordinates of type A or B to those of the simple roots."""
    return tuple(accumulate(h))


def roots(letter, n):
    e = [[int(i == j) for i in range(n)] for j in range(n)]
    signs = (-1,) if letter == "A" else (-1, 1)
    long = [
        [x + s * y for x, y in zip(a, b, strict=True)] for a, b in combinations(e, 2) for s in signs
    ]
    return sorted(map(simple, long + e), key=sum)


def regular(h):
    return [x * 4 ** (len(h) + 1) + 3**i for i, x in enumerate(h)]


def values(kernel, vectors):
    return [reconstruction(MODULI.primes)(row, BOUND) for row in kernel.residues(vectors, MODULI)]


@pytest.fixture(autouse=True, params=[0, 3], ids=["threads", "executor"])
def in_parallel(request):
    options.threads = 4
    with ThreadPoolExecutor(request.param or 1) as pool:
        options.executor = pool if request.param else None
        yield


@pytest.mark.parametrize("count", [1, 40])
def test_flags_and_signed_permutations(count):
    hs = [[1047 + i, 974, 20, 44, -35 - i, 17][: 6 if count == 1 else 5] for i in range(count)]
    points = [*map(regular, hs)]
    flags = FlagSum([roots("B", len(hs[0])), [], False, True], [*map(simple, points)])
    assert values(flags, [*map(simple, hs)]) == values(SignedSum([1, False], points), hs) != [0]


def test_one_large_signed_sum():
    h = [14, 11, 9, 7, 5, 3, 1]
    mirrored = [*h[:-1], -1]
    first, second = (values(SignedSum([0, False], [regular(x)]), [x]) for x in (h, mirrored))
    assert first == second != [0]


def test_many_subsets():
    h = [90, -10, 31, -40, 7, 30, -20, 11]
    subsets = SubsetSum([[*combinations(range(9), 2)], False], [regular(h)])
    assert values(subsets, [h]) == values(SignedSum([1, False], [regular([*h, -99])]), [[*h, -99]])


def test_folded_sums_and_characters():
    """The zero weight of V(2 rho), by folding and by Freudenthal's recursion."""
    bonds = {"A": -1, "B": -2}
    points = {
        "A": ([2], [*range(-14, -6), *range(21, -1, -3)]),
        "B": ([2, 1, 0], [*range(-9, 0, 2), *range(27, 0, -6)]),
    }
    for letter, (data, point) in points.items():
        n = 7 if letter == "A" else 5
        rows = [[2 * (i == j) - (abs(i - j) == 1) for j in range(n)] for i in range(n)]
        rows[-2][-1] = bonds[letter]
        native = characters.Roots(rows, [-bonds[letter]] * (n - 1) + [1])
        depth = [*map(sum, zip(*roots(letter, n), strict=True))]
        module = characters.Module(
            native, [2] * n, [i * (8 - i) for i in range(1, 8)] if n == 7 else depth
        )
        module.list(10**6, 0)
        assert values(FoldedSum(data, [point]), [point]) == [module.multiplicity()]


def test_a_whole_product():
    """In type B, the square of V(rho) has its highest weight once, and one invariant."""
    rows = [[2 * (i == j) - (abs(i - j) == 1) for j in range(5)] for i in range(5)]
    rows[-2][-1] = -2
    module = characters.Module(characters.Roots(rows, [2, 2, 2, 2, 1]), [1] * 5, [10**6] * 5)
    module.list(10**6, 0)
    results = []
    for options.threads in (4, 1):
        drops, counts = module.product([1] * 5, 0)
        results.append(dict(zip(zip(*drops, strict=True), counts, strict=True)))
    assert (
        results[0] == results[1] and results[0][min(results[0])] == results[0][max(results[0])] == 1
    )


def test_one_permutation():
    """The threads share the degrees of each step. The count is a product of Catalan numbers."""
    h, catalan, wanted = [*range(1, 14)], 1, 1
    for n in h:
        catalan = catalan * (4 * n - 2) // (n + 1)
        wanted *= catalan
    assert values(SubsetSum([[*combinations(range(14), 2)], False], [h]), [h]) == [wanted]


def test_vertices_and_the_table():
    parts, total = [1, 1201, 1307, 1409, 1511], 10**6
    rays = [[-a for a in parts[1:]], *([int(i == j) for i in range(4)] for j in range(4))]
    solution = [total, 0, 0, 0, 0]
    primes = word_primes(BOUND)
    (row,) = table_residues([[a] for a in parts], [[total]], primes)
    brion = BrionSum(MatrixFan(rays, 1, [1, 2, 3, 4]), [solution])
    assert values(brion, [solution]) == [reconstruction(primes)(row, BOUND)]


def test_strips_and_necklaces():
    """Both count the tableaux of a shape with five rows, with ten letters of twenty boxes."""
    shape = [60, 50, 40, 30, 20]
    tails = [[min(k, sum(shape[i:])) for i in range(5)] for k in range(0, 201, 20)]
    steps = [Step(Move.LETTER, [0] * 5, shape, tail, tail[0]) for tail in tails]
    exponents = [[-(x + 4 - i) % 65 for i, x in enumerate(shape)], [4, 3, 2, 1, 0]]
    moduli = lane_moduli(10**60, 65)
    (row,) = NecklaceSum([65, exponents, True, [[10, 20]], 0], seconds=1e-6).residues([[]], moduli)
    assert reconstruction(moduli.primes)(row, 10**60) == 65**4 * pieri.total(steps) != 0


def test_expansions():
    terms = FlagSum([roots("B", 4), [], False, True], [simple(regular([1082, 947, 27, 42]))])
    (numbers,) = terms.native.terms_by_point()
    whole, units = (
        [x for n in numbers for x in (n, 1)],
        [[int(i == j) for i in range(4)] for j in range(4)],
    )
    results = []

    def receive(_, waves):
        results.append([phases for _, phases in waves])

    for options.threads in (4, 1):
        expansions.expand(terms, [whole] * 2, units, 479001600 * 2**16, BOUND, receive)
    assert results == results[:1] * 4 and len(results[0][0][0]) > 1000


def test_chambers():
    plain, start = (roots("B", 4), []), simple(regular([1082, 947, 27, 42]))
    lists = chamber_jobs.walk(Flats(*plain), plain, start, [])
    assert len(lists[2]) - 1 == chamber_jobs.count(plain, start) == 695


def test_a_walk_through_parameters():
    """The points of a cube with sides p_1, ..., p_5 whose coordinates add up to at most p_6."""
    units = [[int(i == j) for i in range(7)] for j in range(7)]
    axes = [row[:5] for row in units[:5]]
    normals = [*axes, *([-x for x in row] for row in axes), [-1] * 5]
    constants, results = [*[[0] * 7] * 5, *units[1:]], []
    for options.threads in (4, 1):
        first = [1, 100, 200, 400, 800, 1600, 10**4]
        lists = pieces.chambers(normals, constants, units[:1], range(7), 10**3, first, 0)
        vertices = pieces.Vertices(normals, constants, 1, constants, lists[0])
        sums = pieces.VertexSums(vertices, [[0] * 5], False)
        sums.take(0, (0,) * 5, (0,) * 7, 30, [0, -15, -75, 0, 6750, 0])
        combinations = [[x for i in own for x in (i, 1)] for own in lists[3][:200]]
        results.append((lists, sums.expand(combinations)))
    assert results[0] == results[1]
    # The first chamber holds the whole cube.
    denominator, [(_, _, [terms])] = results[0][1][0]
    assert terms == {(*e, 0): denominator for e in product([0, 1], repeat=5)}
    assert len({frozenset(own) for own in results[0][0][3]}) == len(results[0][0][3]) > 3000


def test_an_overlay():
    """Each function comes twice, so with opposite signs nothing is left."""
    flats, units = Flats([[1, 0], [0, 1], [1, 1]], []), [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    maps = [([[i, -j, 1], [j, 1, -i]], [2, 1]) for i in range(1, 7) for j in range(1, 7)]
    results = []
    for options.threads in (4, 1):
        normals, context, regions = pieces.preimages(flats, units, maps * 2)
        cones = [(i, facets, 1 + chamber) for i, chamber, facets, _ in regions]
        opposed = [(i, facets, value * (-1) ** (i < len(maps))) for i, facets, value in cones]
        assert pieces.overlay(normals, context, opposed) == []
        results.append(pieces.overlay(normals, context, cones))
    assert results[0] == results[1] and len(results[0]) > 100


def test_powers():
    """A tensor power of charged doublets. A label plus 1 is the dimension."""
    doublets, results = [[label, charge] for label in (1, -1) for charge in range(40)], []
    for options.threads in (4, 1):
        powers = characters.Powers(characters.Roots([[2]], [2]), doublets, [1] * 80, 2, 200)
        for n in range(30):
            powers.extend([(n, 1, 1)], 1, 0)
        (dimensions, charges), multiplicities = powers.last()
        results.append(sorted(zip(dimensions, charges, multiplicities, strict=True)))
    assert results[0] == results[1]
    assert sum(dimension * n for dimension, _, n in results[0]) == 80**30


def test_restriction():
    """From A2 to a root's subgroup and its charge. Each of those modules occurs once."""
    roots, results = characters.Roots([[2, -1], [-1, 2]], [2, 2]), []
    for options.threads in (4, 1):
        module = characters.Module(roots, [400, 300], [2**30] * 2)
        module.list(1e9, 0)
        subgroup, steps = characters.Roots([[2]], [2]), [[2, 0], [-1, 3]]
        columns, multiplicities = module.restriction(subgroup, [400, 1000], steps, [0], 0)
        results.append(sorted(zip(*columns, multiplicities, strict=True)))
    assert results[0] == results[1]
    assert [n for *_, n in results[0]] == [1] * (401 * 301)


def test_sweeps():
    def swept(threads):
        options.threads, entries = threads, bytearray(8 * 5 * 14 * 12)
        sweep = sweeps.of_margins([6] * 14, [7] * 12, 1, 0, True)
        count = sweep.finish(100)
        sweep.draw([1], 5, entries)
        return count, entries

    found = swept(4)
    assert found == swept(1)
    assert found[0] == sweeps.of_margins([7] * 12, [6] * 14, 1, 0, False).finish(100) > 0
