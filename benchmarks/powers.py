"""Powers and Schur functors of modules, beside LiE."""

from types import ModuleType

from benchmarks import peers
from benchmarks.ours import measure
from benchmarks.report import Report, duration, table_head, table_row

IN_LIE = {
    "symmetric_power": "sym_tensor",
    "exterior_power": "alt_tensor",
    "schur_power": "plethysm",
}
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


def checksum(kpf: ModuleType, case: Case) -> int:
    """Return the sum of each multiplicity times each label times the number of its node."""
    function, *arguments = case
    found = getattr(kpf, function)(*arguments, basis="dynkin")
    return int(sum(n * i * x for top, n in found.items() for i, x in enumerate(top, 1)))


def _checksum_in_lie(function: str, name: str, labels: list[int], degree: object) -> peers.Run:
    nodes = [*range(1, len(labels) + 1)]
    power = f"{IN_LIE[function]}({degree},{labels},{name})"
    total = f"for i=1 to length(p) do s=s+coef(p,i)*(expon(p,i)*{nodes}) od"
    return peers.lie(f"p={power}\ns=0\n{total}\ns", CAP)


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
