"""Random powers and whole branchings of all types, beside LiE."""

import random
from collections.abc import Sequence
from time import perf_counter
from types import ModuleType
from typing import Any

from benchmarks import peers
from benchmarks.ours import measure
from benchmarks.random_modules import ALLOWANCE, CASES, SEED, TYPES, highest_weight
from benchmarks.report import Report, duration, table_head, table_row

IN_LIE = {
    "tensor_power": "p_tensor",
    "symmetric_power": "sym_tensor",
    "exterior_power": "alt_tensor",
    "schur_power": "plethysm",
}
SHAPES = [[2, 1], [2, 2], [3, 1], [2, 1, 1], [3, 2], [3, 2, 1]]
RULES = [
    ("A3", "C2", "symmetric"),
    ("A4", "A2xA1xT1", "levi"),
    ("A5", "A1xA2", "tensor"),
    ("A6", "B3", "symmetric"),
    ("A8", "A4xA3xT1", "levi"),
    ("A11", "A2xA3", "tensor"),
    ("B2", "T2", "levi"),
    ("B3", "G2", "miscellaneous"),
    ("B4", "D4", "extended"),
    ("C3", "A1", "symmetric_power"),
    ("C4", "A3xT1", "levi"),
    ("D5", "A4xT1", "levi"),
    ("D7", "B3xB3", "orthogonal_sum"),
    ("G2", "A2", "extended"),
    ("F4", "B4", "extended"),
    ("F4", "G2xA1", "miscellaneous"),
    ("E6", "F4", "symmetric"),
    ("E6", "D5xT1", "levi"),
    ("E6", "A2xA2xA2", "extended"),
    ("E7", "A7", "extended"),
    ("E7", "E6xT1", "levi"),
    ("E8", "D8", "extended"),
    ("E8", "F4xG2", "miscellaneous"),
    ("E8", "A4xA2xA1xT1", "levi"),
]

# A function, its arguments, and the same in LiE.
Case = tuple[str, list[Any], str]


def checksum(module: dict[tuple[int, ...], int]) -> int:
    """Return the sum of each multiplicity times each entry times its number."""
    return int(sum(n * i * x for top, n in module.items() for i, x in enumerate(top, 1)))


def checksum_in_lie(expression: str, cap: float) -> peers.Run:
    entries = "e=expon(p,i); for j=1 to size(e) do s=s+coef(p,i)*j*e[j] od"
    return peers.lie(f"p={expression}\ns=0\nfor i=1 to length(p) do {entries} od\ns", cap)


def _power(rng: random.Random) -> Case:
    name, function = rng.choice(TYPES), rng.choice([*IN_LIE])
    degree = rng.choice(SHAPES) if function == "schur_power" else rng.randint(2, 7)
    boxes = sum(degree) if isinstance(degree, list) else degree
    labels = highest_weight(name, 10 ** rng.uniform(1.5, 2 + 5 / boxes), rng)
    return function, [name, labels, degree], f"{IN_LIE[function]}({degree},{labels},{name})"


def _branching(rng: random.Random) -> Case:
    from sage_kpf.reductive.groups import Group
    from sage_kpf.restriction.rules import read_rule

    group, subgroup, rule = rng.choice(RULES)
    labels = highest_weight(group, 10 ** rng.uniform(2, 6 + int(group[1:]) / 2), rng)
    rows = [*map(list, read_rule(Group(group), Group(subgroup), rule).embedding.given)]
    in_lie = f"branch({labels},{subgroup.replace('x', '')},{rows},{group})"
    return "branching_decomposition", [group, subgroup, labels, rule], in_lie


def draw(_: ModuleType, seed: int) -> list[Case]:
    rng = random.Random(seed)
    return [rng.choice([_power, _branching])(rng) for _ in range(CASES)]


def ours(kpf: ModuleType, cases: Sequence[Case]) -> list[tuple[int, float]]:
    """Time each case once. The first one of each type pays for its set-up."""
    runs = []
    for function, arguments, _ in cases:
        start = perf_counter()
        module = getattr(kpf, function)(*arguments, basis="dynkin")
        seconds = perf_counter() - start
        runs.append((checksum(module), seconds))
    return runs


def run(report: Report) -> None:
    cases = measure(draw, SEED).result
    warm_up = [[("branching_decomposition", ["A2", "A1", [1, 1], "levi"], "")]]
    runs, peer_seconds = measure(ours, cases, warm_up=warm_up).result, []
    for (*_, expression), (value, _) in zip(cases, runs, strict=True):
        report.compare(expression, value, checksum_in_lie(expression, report.cap).count)
        peer_seconds.append(peers.lie(f"length({expression})", report.cap).seconds)
    table_head("Random powers and branchings", "LiE", "sage_kpf")
    table_row(f"all {CASES}", duration(sum(peer_seconds)), duration(sum(x for _, x in runs)))
    slow = [i for i, (_, seconds) in enumerate(runs) if seconds > peer_seconds[i] + ALLOWANCE]
    for i in slow:
        table_row(" ".join(map(str, cases[i][:2])), duration(peer_seconds[i]), duration(runs[i][1]))
    goal = "none over LiE's time plus 10 ms"
    report.target(f"{CASES} random cases", goal, f"{len(slow)} over", met=not slow)
