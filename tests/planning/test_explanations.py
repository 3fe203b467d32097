"""``explain``, ``verify`` and ``using``, as a user meets them."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from sage.all import QQ, DiGraph, Polyhedron, polytopes, var

import sage_kpf as kpf
from sage_kpf import KostantPartitionFunction as K
from sage_kpf import LatticePoints, VerificationError, explain, options, using, verify
from sage_kpf.algorithms import table
from sage_kpf.planning.catalog import KERNELS

LABELS = "fundamental_weights"
f, H = kpf.VectorPartitionFunction([[1, 2, 1, 0], [0, 1, 2, 3]]), [1388, 4024, 3826]
P = Polyhedron([(0, 0, 0), (17, 3, QQ(1) / 2), (-5, 23, 4), (7, 11, 31)])
x = QQ["x1, x2, x3, x4"].gens()
GRAPH = DiGraph([(i, j) for j in range(5) for i in range(j)])

CALLS = {
    "count": (K("B3"), H),
    "named algorithm": (K("B3"), [13, 4, 3], "table"),
    "values": (f.values, iter([[30, 20], [31, 20], [3, 90]])),
    "volume": (K("B3").volume, H),
    "interior": (f.interior_count, [300, 200]),
    "formula": (K("B2").quasipolynomial, [7, 3]),
    "volume polynomial": (f.volume_polynomial, [3, 2]),
    "ray": (f.ehrhart_quasipolynomial, [3, 2]),
    "all formulas": (K("B2").chambers().formulas,),
    "chambers": (K("B3").chamber_count,),
    "sum": (f.sum, x[0] * x[1], [30, 20]),
    "integral": (f.integral, x[0] * x[1], [30, 20]),
    "weights": (f.weighted_count, [9, 8], [2, 1, 3, 1]),
    "q-analog": (K("A3").q_analog, [3, 1, -1, -3]),
    "polytope": (kpf.count_lattice_points, P),
    "corners": (kpf.count_lattice_points, polytopes.hypersimplex(5, 2)),
    "series": (LatticePoints(P).ehrhart_series,),
    "dilates": (kpf.ehrhart_quasipolynomial, P),
    "polytope sum": (LatticePoints(P).sum, QQ["x1, x2, x3"].gen() ** 2),
    "tables": (kpf.count_tables, [220, 215, 93, 64], [108, 286, 71, 127]),
    "small tables": (kpf.count_tables, [3, 4, 2], [2, 2, 3, 2]),
    "flows": (kpf.count_flows, GRAPH, [9, 1, 0, -3, -7], 4),
    "weight": (kpf.weight_multiplicity, "B3", [4, 2, 1], [1, 0, 0]),
    "large weight": (kpf.weight_multiplicity, "G2", [10**6] * 2, [0, 0], LABELS),
    "tensor": (kpf.tensor_multiplicity, "C3", *[[1000] * 3] * 2, [1000, 1000, 1002], LABELS),
    "q-multiplicity": (kpf.q_weight_multiplicity, "B2", [4, 2], [0, 0]),
    "stretched": (kpf.stretched_tensor_multiplicity, "B2", *[[2, 1]] * 3),
    "character": (kpf.dominant_character, "G2", [2, 1], LABELS),
    "decomposition": (kpf.tensor_decomposition, "A1xB2", [1, 1, 1], [2, 1, 0], LABELS),
    "Kostka": (kpf.kostka_number, [5, 3, 2], [3, 3, 2, 2]),
    "LR": (kpf.littlewood_richardson, [5, 4, 2, 1], [3, 2, 1], [3, 2, 1]),
    "branching": (kpf.branching_multiplicity, "A3", "C2", [4, 2, 1, 0], [2, 1]),
    "Kronecker": (kpf.kronecker_coefficient, [5, 3, 2], [6, 4], [4, 4, 2]),
    "stretched Kronecker": (kpf.stretched_kronecker_coefficient, *[[2, 1]] * 3),
    "plethysm": (kpf.plethysm_coefficient, [7, 4, 1], [3, 1], 3),
    "Blattner": (kpf.blattner_multiplicity, "G2", [2], [0, 2], [2000, 1000], LABELS),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CALLS)
def test_a_second_opinion_shares_no_kernel(name):
    checked = verify(*CALLS[name])
    runs = [line.split(" by ")[1] for line in repr(checked).splitlines() if line.endswith(" s.")]
    first, second = ({KERNELS.get(x.strip(",")) for x in run.split()} - {None} for run in runs)
    assert checked.verified and first and second and first.isdisjoint(second)


def test_a_wrong_kernel_is_caught(monkeypatch):
    monkeypatch.setattr(table, "_fill", lambda *_: [31])
    with using("table.box"), pytest.raises(VerificationError, match="31 by table but 30") as error:
        verify(K("B2"), [7, 3])
    assert error.value.values == (31, 30)


def test_a_kept_value_is_no_second_opinion(tmp_path):
    function = K("B2")
    with pytest.warns(RuntimeWarning, match="at hand"):
        assert not verify(lambda: len(function.chambers())).verified
    (path := tmp_path / "job").touch()
    first = verify(function, [7, 3], checkpoint=path)
    again = verify(function, [7, 3], checkpoint=path)
    assert again.verified and again.routes[0] == first.routes[0] != again.routes[-1]


def test_without_a_second_route_there_is_a_warning():
    a, n, m = var("a, n, m")
    with pytest.warns(RuntimeWarning, match="no independent route gives it"):
        checked = verify(LatticePoints([a >= m, 2 * a <= n], [a]).formula)
    assert not checked.verified and checked.value(0, 9) == 5 and "Not verified" in repr(checked)


def test_a_second_opinion_keeps_to_its_time():
    options.verify_seconds = 0.3
    with pytest.warns(RuntimeWarning, match="not verified"):
        checked = verify(K("A10"), [10**9 * i for i in range(5, -6, -1)])
    assert not checked.verified and checked.routes == ["special_permutations"]
    assert "nested_sets" in repr(checked).partition("Not verified")[2]


def test_the_table_tells_why_a_route_lost():
    found = explain(K("B3"), H)
    rows = {line.split()[0]: line for line in repr(found).splitlines() if line.startswith("  ")}
    assert found.value == K("B3")(H) and rows["nested_sets"].endswith("chosen")
    assert "refused: it needs roots of type A" in rows["special_permutations"]


def test_a_refusal_shows_the_table_so_far(capsys):
    with pytest.raises(kpf.ResourceLimitError):
        explain(K("B3"), [10**9] * 3, "table")
    assert "table.box" in capsys.readouterr().out


def test_bad_names():
    for names, error, message in [
        (["nested_set"], ValueError, "unknown route 'nested_set': choose among 'nested_sets'"),
        ([], ValueError, "at least one"),
        ([["table"]], TypeError, "separate strings"),
    ]:
        with pytest.raises(error, match=message), using(*names):
            pass
    with pytest.raises(ValueError, match="'pieri' does not apply"), using("pieri"):
        f([30, 20])
    with pytest.raises(TypeError, match="expected a function"):
        explain(K("B2")([7, 3]))


def test_names_hold_for_their_own_questions_and_thread():
    with pytest.warns(RuntimeWarning, match="nothing in this block"), using("ribbons"):
        assert K("B2")([7, 3]) == 30
    with using("laurent"):
        assert explain(K("B2"), [7, 3]).routes == ["laurent"]
        assert explain(K("B2"), [7, 3], "brion").routes == ["brion"]
        assert ThreadPoolExecutor(1).submit(explain, K("B2"), [7, 3]).result().routes != ["laurent"]
    assert explain(K("B2"), [7, 3]).routes != ["laurent"]


def test_a_value_that_is_kept_in_part_is_not_verified():
    function = K("B2")
    with pytest.warns(RuntimeWarning, match="part of its value at hand"):
        assert not verify(lambda: len(function.chambers()) * function([7, 3])).verified


def test_both_runs_draw_the_same_sample():
    assert verify(K("B2").random_solution, [70, 30]).verified


@pytest.mark.filterwarnings("ignore:the value is not verified")
def test_a_route_in_python_keeps_to_the_time_too():
    options.verify_seconds = 1
    assert verify(kpf.plethysm_coefficient, [2000, 1300, 700], [4], 1000).value == 6152934
