"""Powers, Schur functors and whole branchings of modules, beside LiE."""

from time import perf_counter
from types import ModuleType

from benchmarks import peers, random_powers
from benchmarks.ours import Measurement, measure
from benchmarks.report import Report, duration, table_head, table_row

FACTOR, CAP = 20, 40

# A function, a type, Dynkin labels, and a degree or a shape.
Case = tuple[str, str, list[int], int | list[int]]
BESIDE_LIE: list[Case] = [
    ("symmetric_power", "E8", [0, 0, 0, 0, 0, 0, 0, 1], 8),
    ("symmetric_power", "E6", [0, 1, 0, 0, 0, 0], 12),
    ("schur_power", "F4", [0, 0, 1, 0], [4, 3, 2, 1]),
]
WITHIN_A_UNIT: list[Case] = [
    ("exterior_power", "E7", [1, 0, 0, 0, 0, 0, 0], 14),
    ("symmetric_power", "B3", [1, 1, 0], 20),
]
ZERO_WEIGHTS = [
    ("E6", [3000, 0, 0, 0, 0, 0], 0.1),
    ("E7", [0, 0, 0, 0, 0, 0, 10**6], 0.5),
    ("E7", [10**4, 0, 0, 0, 0, 0, 0], 2),
]


def zero_weight(kpf: ModuleType, name: str, labels: list[int]) -> int:
    return int(kpf.weight_multiplicity(name, labels, [0] * len(labels), "dynkin"))


def through_the_adjoint(kpf: ModuleType, group: str, subgroup: str) -> tuple[int, float]:
    """Return the invariants in the module (2, 2), and their time without that of Sage's rule."""
    from sage.all import WeylCharacterRing, branching_rule_from_plethysm

    adjoint = WeylCharacterRing(subgroup).adjoint_representation()
    rule, start = branching_rule_from_plethysm(adjoint, group), perf_counter()
    highest = [2, 2] + [0] * (int(group[1:]) - 2)
    value = kpf.branching_multiplicity(group, subgroup, highest, [0] * 8, rule)
    return int(value), perf_counter() - start


def checksum(kpf: ModuleType, case: Case) -> int:
    function, *arguments = case
    return random_powers.checksum(getattr(kpf, function)(*arguments, basis="dynkin"))


def _checksum_in_lie(function: str, name: str, labels: list[int], degree: object) -> peers.Run:
    power = f"{random_powers.IN_LIE[function]}({degree},{labels},{name})"
    return random_powers.checksum_in_lie(power, CAP)


def run(report: Report) -> None:
    table_head("Power", "LiE", "sage_kpf")
    for case in BESIDE_LIE:
        name = f"{case[0]} {case[3]} in {case[1]}"
        ours, peer = measure(checksum, case, repeat=3), _checksum_in_lie(*case)
        report.compare(name, ours.result, peer.count)
        table_row(name, peer, duration(ours.seconds))
        ratio = peer.seconds / ours.seconds
        report.target(
            name, f"{FACTOR} times faster than LiE", f"{ratio:.0f} times", met=ratio >= FACTOR
        )
    for case in WITHIN_A_UNIT:
        report.within(f"{case[0]} {case[3]} in {case[1]}", measure(checksum, case), 1)
    random_powers.run(report)
    for group, subgroup in ("D39", "E6"), ("D124", "E8"):
        value, seconds = measure(through_the_adjoint, group, subgroup).result
        name = f"invariants of {subgroup} in (2, 2) of {group}"
        report.compare(name, value, 1)
        report.within(name, Measurement(value, seconds, 0), 1)
    for name, labels, units in ZERO_WEIGHTS:
        report.within(
            f"zero weight of {labels} in {name}", measure(zero_weight, name, labels), units
        )
