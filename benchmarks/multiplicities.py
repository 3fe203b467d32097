"""Weight and tensor multiplicities, beside LiE, lrcalc and Sage's characters."""

from collections.abc import Sequence
from types import ModuleType

from benchmarks import peers
from benchmarks.ours import measure
from benchmarks.random_modules import FUNCTIONS
from benchmarks.report import LONG_CAP, Report, duration, table_head, table_row

# Multiples of 120, so that every weight made of them is in the root lattice.
SIX_DIGITS = [412320, 598800, 771240, 350040, 264480, 903120, 127560]
SHAPES = [[7, 6, 5, 3, 2, 1], [5, 3, 2, 1, 1], [4, 3, 3, 2]]
SMALL_SECONDS = 0.02
SMALL = [
    ("A2", [[2, 1], [1, 0]]),
    ("B3", [[1, 1, 2], [0, 0, 0]]),
    ("G2", [[3, 2], [1, 0]]),
    ("F4", [[1, 0, 0, 1], [0, 0, 0, 0]]),
    ("A15", [[1, *[0] * 13, 1], [0] * 15]),
    ("E8", [[1, *[0] * 7], [0] * 8]),
    ("C3", [[1, 1, 0], [1, 0, 1], [1, 0, 0]]),
    ("D5", [[0, 1, 0, 0, 1], [1, 0, 0, 1, 0], [1, 1, 0, 0, 0]]),
    ("E8", [[*[0] * 7, 1]] * 3),
]
SEVEN_ROWS = [
    [142, 125, 106, 52, 42, 41, 35],
    [54, 48, 45, 26, 18, 6, 5],
    [100, 98, 87, 26, 14, 10, 6],
]
NEAR_1000 = [
    [1000, 1012, 990, 1004, 996],
    [1020, 980, 1002, 1010, 994],
    [1006, 998, 1014, 986, 1000],
]
# The last entry is the target: a factor over LiE here, and a number of units below.
BESIDE_LIE = [
    ("weight_multiplicity", "E8", [[1] * 8, [0] * 8], 10),
    ("weight_multiplicity", "E7", [[2] * 7, [0] * 7], 10),
    ("weight_multiplicity", "D7", [[2] * 7, [0] * 7], 10),
    ("weight_multiplicity", "E6", [[3] * 6, [0] * 6], 10),
    ("dominant_character", "E8", [[1] * 8], 3),
    ("tensor_decomposition", "F4", [[2] * 4] * 2, 3),
    ("tensor_decomposition", "E6", [[1] * 6] * 2, 3),
]
LARGE_GROUPS = [
    ("weight_multiplicity", "A7", [[1000] * 7, [0] * 7], 1 / 30),
    ("weight_multiplicity", "A9", [[1000] * 9, [0] * 9], 2),
    ("weight_multiplicity", "B6", [[1000] * 6, [0] * 6], 1),
    ("tensor_multiplicity", "A7", [[1000] * 7] * 3, 1),
    ("tensor_multiplicity", "B5", NEAR_1000, 1 / 2),
    ("tensor_multiplicity", "C5", NEAR_1000, 1 / 2),
    ("stretched_tensor_multiplicity", "A6", [[1, 1, 1, 1, 1, 0]] * 2 + [[2, 1, 1, 1, 1, 0]], 1 / 2),
    ("q_weight_multiplicity", "E6", [[1] * 6, [0] * 6], 2),
]


def multiplicity(kpf: ModuleType, name: str, weights: Sequence[list[int]]) -> object:
    function = kpf.weight_multiplicity if len(weights) == 2 else kpf.tensor_multiplicity
    return function(name, *weights, basis="fundamental_weights")


def characters(_: ModuleType, name: str, weights: Sequence[list[int]]) -> object:
    from sage.all import WeylCharacterRing

    ring = WeylCharacterRing(name, style="coroots")
    basis = list(ring.fundamental_weights())
    lam, *others = (
        ring.space().sum(n * w for n, w in zip(labels, basis, strict=True)) for labels in weights
    )
    if len(others) == 1:
        return ring(lam).weight_multiplicities().get(others[0].coerce_to_sl(), 0)
    return (ring(lam) * ring(others[0])).multiplicity(ring(others[1]))


def coefficient(kpf: ModuleType, scale: int) -> object:
    return kpf.littlewood_richardson(*([scale * x for x in shape] for shape in SHAPES))


def lrcalc(_: ModuleType, scale: int) -> object:
    from sage.libs.lrcalc.lrcalc import lrcoef

    return lrcoef(*([scale * x for x in shape] for shape in SHAPES))


def _small_input(report: Report) -> None:
    table_head("Type", "Dynkin labels", "Sage or lrcalc", "sage_kpf")
    cases = [(*case, multiplicity, characters, case) for case in SMALL]
    cases += [("A5", f"the partitions times {n}", coefficient, lrcalc, [n]) for n in (1, 5)]
    met = 0
    for name, shown, job, peer_job, arguments in cases:
        warm_up = [0] if job is coefficient else ["A1", [[2], [0]]]
        ours, peer = (measure(each, *arguments, warm_up=warm_up) for each in (job, peer_job))
        report.compare(f"{name} {shown}", ours.result, peer.result)
        table_row(name, shown, duration(peer.seconds), duration(ours.seconds))
        met += ours.seconds <= max(2 * peer.seconds, SMALL_SECONDS)
    goal, measured = "twice the peer's time, or 20 ms", f"{met} of {len(cases)} cases"
    report.target("Small input", goal, measured, met=met == len(cases))


def _zero_weights(report: Report) -> None:
    small, large, huge = (
        measure(multiplicity, "B4", [[n] * 4, [0] * 4], repeat=3) for n in (10, 10**3, 10**9)
    )
    peer = peers.lie("dom_char([10,10,10,10],[0,0,0,0],B4)", LONG_CAP)
    report.compare("B4, labels of 10", small.result, peer.count)
    ratio = peer.seconds / small.seconds
    measured = f"{ratio:.0f} times ({duration(small.seconds)} against {peer})"
    report.target("B4, labels of 10", "20 times faster than LiE", measured, met=ratio >= 20)
    ratio = huge.seconds / large.seconds
    measured = f"{ratio:.1f} times ({duration(large.seconds)}, {duration(huge.seconds)})"
    report.target("B4, labels of 10^9 against 10^3", "5 times the time", measured, met=ratio <= 5)


def call(kpf: ModuleType, function: str, name: str, weights: Sequence[list[int]]) -> object:
    """A dict gives its length, and a polynomial its value at 1."""
    result = getattr(kpf, function)(name, *weights, basis="fundamental_weights")
    return len(result) if isinstance(result, dict) else result(1) if callable(result) else result


def _beside_lie(report: Report) -> None:
    table_head("Function", "Type", "Dynkin labels", "LiE", "sage_kpf")
    for function, name, weights, factor in BESIDE_LIE:
        arguments = ",".join([*map(str, weights), name])
        peer = peers.lie(FUNCTIONS[function][1].format(arguments), LONG_CAP)
        ours = measure(call, function, name, weights, repeat=3)
        case, ratio = f"{function} in {name}", peer.seconds / ours.seconds
        report.compare(case, ours.result, peer.count)
        table_row(function, name, weights, peer, duration(ours.seconds))
        report.target(
            case, f"{factor} times faster than LiE", f"{ratio:.1f} times", met=ratio >= factor
        )


def seven_rows(kpf: ModuleType) -> object:
    return kpf.littlewood_richardson(*SEVEN_ROWS)


def _large_groups(report: Report) -> None:
    for function, name, weights, units in LARGE_GROUPS:
        case = f"{function} in {name}, from {weights[0]}"
        report.within(case, measure(call, function, name, weights), units)
    report.within("Littlewood-Richardson with seven rows", measure(seven_rows), 1 / 10)


def run(report: Report) -> None:
    _small_input(report)
    _zero_weights(report)
    _beside_lie(report)
    _large_groups(report)
    for name, scale, units in ("A5", 10007, 1 / 4), ("A7", 1, 5), ("B5", 1, 5), ("F4", 1, 5):
        highest = [scale * x for x in SIX_DIGITS[: int(name[1])]]
        weight = [x // 1200 * 120 for x in reversed(highest)]
        case = f"A weight multiplicity in {name}, labels of {len(str(highest[0]))} digits"
        report.within(case, measure(multiplicity, name, [highest, weight]), units)
    for scale in 40, 10**6:
        report.within(f"Littlewood-Richardson, times {scale}", measure(coefficient, scale), 1)
    for name in "B3", "C3", "G2", "A4":
        weights = [SIX_DIGITS[i : i + int(name[1])] for i in range(3)]
        case = f"A tensor multiplicity in {name}, labels of 6 digits"
        report.within(case, measure(multiplicity, name, weights), 1)
