"""Random small and middling multiplicities of all types, beside LiE, lrcalc and Sage."""

import random
from collections.abc import Sequence
from itertools import accumulate
from math import prod
from time import perf_counter
from types import ModuleType
from typing import Any

from benchmarks import peers
from benchmarks.ours import measure
from benchmarks.report import Report, duration, table_head, table_row

CASES, SEED = 200, 1
ALLOWANCE = 0.01
TYPES = [
    *(f"A{n}" for n in (1, 2, 3, 4, 5, 6, 8, 11, 15)),
    *(f"{letter}{n}" for letter in "BC" for n in (2, 3, 4, 6, 8)),
    *(f"D{n}" for n in (4, 5, 7, 9)),
    *("G2", "F4", "E6", "E7", "E8"),
]
# Each function, with its number of highest weights and its expression in LiE.
FUNCTIONS = {
    "weight_multiplicity": (1, "dom_char({})"),
    "dominant_character": (1, "length(dom_char({}))"),
    "tensor_multiplicity": (2, "tensor({})"),
    "tensor_decomposition": (2, "length(tensor({}))"),
}
LABELS = "fundamental_weights"

Case = tuple[str, str, list[list[int]]]


def highest_weight(name: str, most: float, rng: random.Random) -> list[int]:
    """Add fundamental weights while the dimension stays below ``most``, and the labels small."""
    from sage.all import RootSystem

    coroots = [a.to_vector() for a in RootSystem(name).coroot_lattice().positive_roots()]
    labels = [0] * len(coroots[0])
    for _ in range(rng.randint(1, 8 + 160 // len(labels) ** 2)):
        larger = list(labels)
        larger[rng.randrange(len(labels))] += 1
        shifts = (sum(c * x for c, x in zip(a, larger, strict=True)) / sum(a) for a in coroots)
        if prod(1 + shift for shift in shifts) <= most:
            labels = larger
    return labels


def draw(kpf: ModuleType, seed: int) -> list[Case]:
    rng, cases = random.Random(seed), []
    for _ in range(CASES):
        name, function = rng.choice(TYPES), rng.choice([*FUNCTIONS])
        tops = FUNCTIONS[function][0]
        digits = rng.uniform(2, 22) if tops == 1 else rng.uniform(2, 9)
        weights = [highest_weight(name, 10 ** (digits + 3 * i), rng) for i in range(tops)]
        if function.endswith("multiplicity"):
            whole = kpf.dominant_character if tops == 1 else kpf.tensor_decomposition
            weights.append([*map(int, rng.choice([*whole(name, *weights, LABELS)]))])
        cases.append((function, name, weights))
    return cases


def ours(kpf: ModuleType, cases: Sequence[Case]) -> list[tuple[int, float]]:
    """Time each case once. The first one of each type pays for its set-up."""
    runs = []
    for function, name, weights in cases:
        start = perf_counter()
        result = getattr(kpf, function)(name, *weights, LABELS)
        runs.append(
            (len(result) if isinstance(result, dict) else int(result), perf_counter() - start)
        )
    return runs


def _by_lrcalc(function: str, weights: list[list[int]]) -> Any:  # noqa: ANN401
    import lrcalc

    lam, mu, *nu = ([*accumulate(reversed(labels), initial=0)][::-1] for labels in weights)
    if function == "tensor_decomposition":
        return lrcalc.mult(lam, mu, len(lam))
    shift = (sum(lam) + sum(mu) - sum(nu[0])) // len(lam)
    return lrcalc.lrcoef([x + shift for x in nu[0]], lam, mu)


def in_sage(_: ModuleType, cases: Sequence[Case], caps: Sequence[float]) -> list[float]:
    """Return the least time of lrcalc and ``WeylCharacterRing``, each in a fork with a cap."""
    from sage.all import WeylCharacterRing, fork

    def timed(job: Any, cap: float) -> float:  # noqa: ANN401
        def run() -> float:
            start = perf_counter()
            job()
            return perf_counter() - start

        seconds = fork(run, timeout=cap + 1)()
        return seconds if isinstance(seconds, float) else float("inf")

    def best(function: str, name: str, weights: list[list[int]], cap: float) -> float:
        ring = WeylCharacterRing(name, style="coroots")
        first = ring(*weights[0])
        if FUNCTIONS[function][0] == 1:
            return timed(first.weight_multiplicities, cap)
        seconds = timed(lambda: first * ring(*weights[1]), cap)
        return (
            min(seconds, timed(lambda: _by_lrcalc(function, weights), cap))
            if name[0] == "A"
            else seconds
        )

    return [best(*case, cap) for case, cap in zip(cases, caps, strict=True)]


def run(report: Report) -> None:
    cases = measure(draw, SEED).result
    warm_up = [[("tensor_multiplicity", "A1", [[1], [1], [0]])]]
    runs = measure(ours, cases, warm_up=warm_up).result
    best = []
    for (function, name, weights), (count, _) in zip(cases, runs, strict=True):
        arguments = ",".join([*map(str, weights), name])
        peer = peers.lie(FUNCTIONS[function][1].format(arguments), report.cap)
        report.compare(f"{function} {arguments}", count, peer.count)
        best.append(peer.seconds)
    # Within the allowance no peer can matter.
    long = [i for i, (_, seconds) in enumerate(runs) if seconds > ALLOWANCE]
    others = measure(in_sage, [cases[i] for i in long], [runs[i][1] for i in long]).result
    for i, seconds in zip(long, others, strict=True):
        best[i] = min(best[i], seconds)

    slow = [i for i in long if runs[i][1] > 2 * best[i] + ALLOWANCE]
    table_head("Random cases", "Best peer", "sage_kpf")
    table_row(f"all {CASES}", duration(sum(best)), duration(sum(seconds for _, seconds in runs)))
    for i in slow:
        table_row(" ".join(map(str, cases[i])), duration(best[i]), duration(runs[i][1]))
    goal = "none over twice the best peer, plus 10 ms"
    report.target(f"{CASES} random cases", goal, f"{len(slow)} over", met=not slow)
