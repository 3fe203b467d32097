"""Published and independently computed values."""

from math import comb, factorial, prod

import pytest
from oracles import ROOT, reference
from sage.all import QQ, RootSystem, catalan_number

from sage_kpf import KostantPartitionFunction, count_tables, options, plethysm_coefficient

ROWS = reference("kostant_timing_rows") + reference("kostant_published")


def row_id(row):
    return f"{row['type']}-{row['h'][0]}-{row['h'][1]}"


def rank(row):
    return int(row["type"][1:])


@pytest.mark.parametrize("row", ROWS, ids=row_id)
def test_reference_rows_on_each_instruction_set(row, instruction_set):
    assert KostantPartitionFunction(row["type"])(row["h"]) == int(row["count"])


@pytest.mark.parametrize(
    "row", [r for r in ROWS if r["type"][0] == "A" and rank(r) < 10], ids=row_id
)
def test_type_a_rows_on_both_kernels(row):
    K = KostantPartitionFunction(row["type"])
    assert K(row["h"], "nested_sets") == K(row["h"], "special_permutations") == int(row["count"])


@pytest.mark.parametrize("row", [r for r in ROWS if r["type"][0] in "BCD"], ids=row_id)
def test_other_classical_rows_on_both_kernels(row):
    K = KostantPartitionFunction(row["type"])
    assert K(row["h"], "nested_sets") == K(row["h"], "signed_permutations") == int(row["count"])


@pytest.mark.parametrize("row", [r for r in ROWS if rank(r) <= 4], ids=row_id)
def test_low_rank_rows_on_laurent_series(row):
    assert KostantPartitionFunction(row["type"])(row["h"], "laurent") == int(row["count"])


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_any_number_of_threads(threads):
    options.threads = threads
    for row in ROWS:
        if row["type"] in ("A10", "B6"):
            assert KostantPartitionFunction(row["type"])(row["h"]) == int(row["count"])


def test_twice_rho():  # OEIS A214808
    values = [
        KostantPartitionFunction(["A", r], "fundamental_weights")([2] * r) for r in range(1, 10)
    ]
    assert values[:6] == [1, 3, 26, 898, 128826, 82462230]
    assert values[6:] == [244868962698, 3481404811793685, 242641164238940173212]


def records(name):
    lines = (ROOT / f"docs/data/{name}.tsv").read_text().splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    return {row[0]: row[-1] for row in rows[1:]}


def test_the_smaller_records_are_as_printed():
    counts = records("twice-rho")
    small = [name for name in counts if int(name[1:]) <= (10 if name[0] == "A" else 7)]
    assert len(small) == 17
    for name in small:
        K = KostantPartitionFunction(name, "fundamental_weights")
        assert K([2] * int(name[1:])) == int(counts[name])
    assert KostantPartitionFunction("A40")([1] * 40 + [-40]) == int(records("tesler")["40"])


@pytest.mark.parametrize(("size", "degree", "top"), [(3, 7, 12), (4, 4, 8), (5, 3, 10)])
def test_the_series_of_forms_start_as_printed(size, degree, top):
    series = QQ["t"].fraction_field()(records("forms")[f"{size},{degree}"])
    t, dimension = series.parent().gen(), comb(size + degree - 1, degree)
    assert series(1 / t) == (-1) ** (dimension - size**2 + 1) * t**dimension * series
    shape = [top * degree // size] * size
    assert QQ[["t"]](series)[top] == plethysm_coefficient(shape, [top], degree) > 0


@pytest.mark.parametrize("n", [10, 11])
def test_the_birkhoff_records_are_as_printed(n):
    H, degree = QQ["t"](records("birkhoff")[str(n)]), (n - 1) ** 2
    volume = H.leading_coefficient() * factorial(degree)
    assert H.degree() == degree and f"| {n} | {volume} |" in (ROOT / "docs/records.md").read_text()
    assert [H(t) for t in range(5)] == [count_tables([t] * n, [t] * n, "pieri") for t in range(5)]


def test_tesler_matrices():  # OEIS A008608
    values = [KostantPartitionFunction(["A", n])([1] * n + [-n]) for n in range(1, 11)]
    assert values == [1, 2, 7, 40, 357, 4820, 96030, 2766572, 113300265, 6499477726]


@pytest.mark.parametrize("r", [1, 2, 5, 11, 14])
def test_product_of_catalan_numbers(r):
    h = [*range(1, r + 1), -comb(r + 1, 2)]
    assert KostantPartitionFunction(["A", r])(h) == prod(map(catalan_number, range(1, r + 1)))


HIGHEST_ROOTS = {"B2": 3, "B3": 11, "B4": 40, "B5": 145, "C2": 3, "C3": 10, "C4": 35, "C5": 125}
HIGHEST_ROOTS |= {"D4": 15, "D5": 55, "A30": 2**29, "A60": 2**59}


@pytest.mark.parametrize(("name", "count"), HIGHEST_ROOTS.items())
def test_highest_roots(name, count):
    assert KostantPartitionFunction(name)(RootSystem(name).root_lattice().highest_root()) == count


@pytest.mark.parametrize("name", ["A5", "B3", "C3", "D4", "G2"])
def test_hundred_digit_weights(name, instruction_set):
    K = KostantPartitionFunction(name, "simple_roots")
    h = [(i + 2) * 10**99 + 7 ** (110 + i) for i in range(K.cartan_type().rank())]
    assert K(h) == K(h, "nested_sets") == K(h, "laurent") > 10**390


def test_hundred_digit_weights_in_closed_form():
    a, b = 10**100 + 7, 3 * 10**99 + 2
    assert KostantPartitionFunction("A2", "simple_roots")([a, b]) == b + 1
    # BBCV, Example 3.4, in the middle chamber.
    eight_times = 2 * a**2 + 4 * a * b - 2 * b**2 + 8 * a + 4 * b + 7 + (-1) ** ((a + b) % 2)
    assert 8 * KostantPartitionFunction("B2")([a, b]) == eight_times


@pytest.mark.parametrize(
    ("name", "h", "symmetry"),
    [
        ("E6", [10007, 15013, 20021, 30047, 21001, 11003], [5, 1, 4, 3, 2, 0]),
        ("D4", [10**30 + 1, 2 * 10**30, 10**30 - 5, 9 * 10**29], [2, 1, 3, 0]),
        ("D6", [1096, 2061, 2007, 2075, 1021, 1020], [0, 1, 2, 3, 5, 4]),
    ],
)
def test_diagram_symmetries_at_large_weights(name, h, symmetry):
    K = KostantPartitionFunction(name, "simple_roots")
    assert K(h) == K([h[i] for i in symmetry]) > 0


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "h"),
    [
        ("B7", [5, 9, 11, 14, 15, 17, 18]),
        ("E7", [7, 10, 13, 19, 15, 11, 5]),
        ("A12", [3, 4, 3, 5, 4, 6, 4, 5, 3, 4, 3, 2]),
    ],
)
def test_large_systems_against_the_table(name, h):
    K = KostantPartitionFunction(name, "simple_roots")
    assert K(h, "special_permutations" if name[0] == "A" else "nested_sets") == K(h, "table")
