"""Every public function from a thread that is not the main one, in a new process."""

import subprocess
import sys

from oracles import ROOT, run_python

import sage_kpf

SETUP = """
from concurrent.futures import ThreadPoolExecutor
from sage.all import *
from sage_kpf.all import *

x, y, n = var("x, y, n")
u, v = QQ["u, v"].gens()
labels, K, V = "fundamental_weights", KostantPartitionFunction, VectorPartitionFunction
cube, rule = polytopes.cube(), [[2, 2]]
hull = Polyhedron([(0, 0, 0), (17, 3, QQ(1) / 2), (-5, 23, 4), (7, 11, 31), (9, -8, 12)])
G = DiGraph([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)])
A = [[2, 4, 6, 9, 1], [3, 1, 8, 2, 7]]
root = QQbar(2).sqrt()


def in_thread(call):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(call).result()


def seeded(call):
    set_random_seed(1)
    return call()
"""
CALLS = """
V([[2, 3, 5]])([100])
[V(A)([300, 200], name) for name in (None, "nested_sets", "brion", "table")]
[K("B2")([7, 3], name) for name in ("laurent", "partial_fractions", "lasserre_zeron", "signed_permutations")]
[K("A3")([6, 8, -5, -9], name) for name in ("todd", "special_permutations", "pieri")]
V(A).values([[30, 20], [10**9, 10**9]]), V(A).volume([30, 20]), V(A).interior_count([90, 80])
list(V(A).solutions([40, 30])), seeded(lambda: V(A).random_solutions([400, 300], 3))
V([[2, 3]]).generating_function([12]), V([[2, 3]]).weighted_count([12], [QQ(1) / 2, 3])
V([[2, -3]]).weighted_count([12], [QQ(1) / 2, 1]), V([[2, 3]]).weighted_count([12], [x, u])
V([[2, 3]]).sum(u * v, [1000]), V([[2, 3]]).integral(u * v, [1000]), V(A).q_analog([30, 20])
V([[3, 5, 7]]).quasipolynomial([1]).series(), V(A).volume_polynomial([30, 20])
V([[12223, 12224, 36672]]).quasipolynomial([5]).period(), V(A).ehrhart_quasipolynomial([3, 2])
K("B3").chambers().formulas(), K("B3").chamber_count(), K("B2").chambers().fan().rays()
isinstance(K("B2").chambers(), ChamberComplex), K("B2").chambers().plot()
isinstance(K("B2").chamber([7, 3]), Chamber), K("B2").chamber([7, 3]).cone(), K("B2").polytope([7, 3])
isinstance(K("B3").nested_sets()[0], NestedSet), K("A3").special_permutations([1, 2, 3, -6])
isinstance(K("A2").cohomology([2, 1, -3]), Cohomology), K("A2").cohomology([2, 1, -3]).todd_class()
isinstance(K("B2").cone_table([3, 2]), ConeTable), isinstance(V([[2, 3]]).basis_expansion(), BasisExpansion)
isinstance(K("B2").partial_fractions(), PartialFractions), K("B2").partial_fractions().pieces()
isinstance(QuasiPolynomialRing("t")([1, 2, 3, 4, 5, 6]) ** 2, QuasiPolynomial)
FlowPartitionFunction(G)([5, 0, 0, -5]), TablePartitionFunction(3, 3).chambers_up_to_symmetry()
count_flows(G, [500, 0, 0, -500], 400), count_tables([220, 215, 93, 64], [108, 286, 71, 127])
patch_sage(), (40 * cube).integral_points_count(), unpatch_sage()
count_graphs([3] * 10), seeded(lambda: (random_graphs([3] * 8, 1)[0].edges(sort=True), random_tables([9, 8], [5, 6, 6], 2)))
LatticePoints(hull).array().tolist(), seeded(lambda: random_tables([900, 800], [500, 600, 600], 2))
count_lattice_points(cube), ehrhart_quasipolynomial(hull), LatticePoints(hull).ehrhart_series()
LatticePoints(hull).list(), LatticePoints(1000 * hull)[10**9], LatticePoints(hull).volume()
seeded(LatticePoints(10**6 * hull).random_element), LatticePoints(cube).h_star_vector()
LatticePoints(ieqs=hull.inequalities_list()).cardinality(), count_lattice_points(cube, "nested_sets")
LatticePoints([x >= 0, y >= 0, 2 * x + 3 * y == n], [x, y]).sum(x * y)
isinstance(LatticePoints([x >= 0, y >= 0, 4 * x + 6 * y <= n], [x, y]).formula(), ParametricFormula)
isinstance(1 / LatticePoints([abs(x) <= n], [x]).sum(x * y + 1), FormulaRatio), LatticePoints([abs(x) <= n], [x]).volume()
LatticePoints([abs(x) <= n, any_of(x != 3, x == 2 * y)], [x], exists=[y], congruences=[(x, 3)]).formula() ** 2
weight_multiplicity("F4", [10**3] * 4, [0] * 4, labels), tensor_multiplicity("G2", *[[9, 9]] * 3, labels)
stretched_weight_multiplicity("G2", [1, 0], [0, 0], labels), q_weight_multiplicity("B2", [9, 4], [3, 1])
stretched_tensor_multiplicity("B2", [1, 0], [1, 0], [1, 0]), dominant_character("A1xB2", [1, 0, 2, 1])
tensor_decomposition("B2", [2, 1], [1, 1]), alternation_set("B3", [1, 1, 0], [0, 0, 0])
kostka_number([3, 2, 1], [1] * 6), littlewood_richardson([3, 2, 1], [2, 1], [2, 1])
weight_regions("B2", [3, 1]), tensor_multiplicity("B2", [n, 0], [n, 0], [2, 0]), count_tables([n, 3], [x, y], near={n: 5, x: 4, y: 4})
weight_diagram("G2", [1, 1], labels), branching_multiplicity("A3", "C2", [2, 1, 1, 0], [1, 1])
stretched_branching_multiplicity("A2", "A1", [1, 1], [0], rule, labels)
kronecker_coefficient([1900, 1500, 900], [2200, 2100], [2700, 1600])
stretched_kronecker_coefficient([2, 1], [2, 1], [2, 1]), plethysm_coefficient([2000, 1300, 700], [4], 1000)
blattner_multiplicity("G2", [2], [0, 2], [2000, 1000], labels), iterated_residue(1 / (u * (u + v)))
invariant_series("A2", [3, 0], None, labels), invariant_series("G2", [1, 0], None, labels)
tensor_product("B2", [[1, 0], [1, 1]]), tensor_power("A2", [1, 0, 0], 3)
module_dimension("A1", [4, 0]), reduced_kronecker_coefficient([2, 1], [2], [3])
branching_decomposition("A3", "A2xT1", [2, 1, 1, 0]), plethysm_coefficient([4, 3, 1, 1], [2, 1], [2, 1])
symmetric_power("B2", [1, 0], 3), exterior_power("B2", [1, 1], 7), schur_power("B2", [1, 0], [2, 1])
isinstance(product_form(LatticePoints([x >= 1], [x]).hilbert_series(2 * x, x)), ProductForm)
product_form(LatticePoints([x >= 0, x <= 2 * y], [x, y]).hilbert_series([x, y]))
LatticePoints([x >= 0, 3 * x <= 2 * y], [x, y]).generating_function().subs(z1=2, z2=3)
jeffrey_kirwan_residue(u / (u * v * (u + v) * (u - v)), [7, 3]), total_residue(u / ((u - v) * v**2))
isinstance(inverse_laplace_transform(1 / (u * v * (u + v))), PiecewiseFormula)
explain(K("B2"), [7, 3]).value, verify(K("B3"), [1388, 4024, 3826]).verified
using("table")(lambda: explain(K("B2"), [7, 3]).routes)(), Explanation, VerificationError
options.threads, issubclass(ResourceLimitError, MemoryError), loads(dumps(K("G2").quasipolynomial([0, 0, 0])))
"""


def test_every_public_name_gives_the_same_in_a_thread():
    """The thread goes first, so that it meets no cache."""
    assert not [name for name in sage_kpf.__all__ if name not in SETUP + CALLS]
    script = f"""{SETUP}
calls = [eval(f"lambda: str(({{line}}))") for line in {CALLS.strip().splitlines()}]
found = [*map(in_thread, calls)]
for call, result in zip(calls, found):
    assert call() == result, result
"""
    run_python(script, 300)


def test_threads_at_the_same_time():
    script = """
def job(k):
    return count_lattice_points((k + 1) * hull), weight_multiplicity("B3", [k] * 3, [0] * 3, labels)

with ThreadPoolExecutor(4) as pool:
    assert [*pool.map(job, range(24))] == [*map(job, range(24))]
"""
    run_python(SETUP + script)


def test_algebraic_numbers_are_refused_in_a_thread():
    script = """
algebraic = AA(2).sqrt() * Polyhedron([[0], [AA(2).sqrt()]])
field = QuadraticField(2, "a")
polynomial = field["s, t"].gen(0) * field.gen()
for call in (
    lambda: V([[3, 5]])([100], "laurent"),
    lambda: V([[3, 5]])([100], "partial_fractions"),
    lambda: V([[1, 1]]).weighted_count([3], [root, 1]),
    lambda: V([[1, 1]]).weighted_count([3], [sqrt(2) * sqrt(3), sqrt(6)], "brion"),
    lambda: V([[1, 1]]).sum(polynomial, [3]),
    lambda: V([[1, 1]])([root * root]),
    lambda: count_lattice_points(algebraic),
):
    try:
        in_thread(call)
    except RuntimeError as error:
        print("main thread" in str(error))
"""
    assert run_python(SETUP + script).split() == ["True"] * 7


def test_sage_is_not_started_in_a_thread():
    script = """
    from concurrent.futures import ThreadPoolExecutor
    import sage_kpf

    print(ThreadPoolExecutor().submit(lambda: sage_kpf.count_tables).exception())
    print(sage_kpf.count_tables([2, 2], [2, 2]))
    """
    refusal, count = run_python(script).splitlines()
    assert "import sage_kpf.all there" in refusal and count == "3"


DASK = """
from dask.distributed import Client

if __name__ == "__main__":
    from sage.all import polytopes
    from sage_kpf import count_lattice_points

    with Client(n_workers=1, threads_per_worker=2, dashboard_address=None, preload="sage_kpf.all") as client:
        jobs = [client.submit(count_lattice_points, k * polytopes.cube()) for k in range(1, 5)]
        print(*(job.result(100) for job in jobs))
"""


def test_a_sweep_on_dask_workers(tmp_path):
    (script := tmp_path / "sweep.py").write_text(DASK)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout.split() == ["27", "125", "343", "729"], done.stderr
