"""Random branchings, powers, invariants, Kronecker coefficients, plethysms and K-types."""

from functools import partial
from itertools import pairwise
from random import Random
from typing import Any

from sage.all import QQ, Partition, RootSystem, SymmetricFunctions, vector

import sage_kpf as kpf
from benchmarks import peers, random_powers
from benchmarks.sweep.modules import labels
from benchmarks.sweep.problems import GENERAL, LABELS, Job, Problem, forced, partition, size
from sage_kpf.planning.catalog import Question
from sage_kpf.reductive.groups import Group
from sage_kpf.restriction.rules import read_rule

_RULES = [
    ("A3", "C2", "symmetric"),
    ("A4", "B2", "symmetric"),
    ("B3", "G2", "miscellaneous"),
    ("D4", "B3", "symmetric"),
    ("A5", "C3", "symmetric"),
    ("A5", "A1xA2", "tensor"),
    ("B5", "D5", "extended"),
    ("C4", "A3", "levi"),
    ("D5", "B1xB3", "orthogonal_sum"),
    ("F4", "B4", "extended"),
    ("E6", "F4", "symmetric"),
]


def _stretched(text: str, function: Any, check: Any, question: Question) -> Problem:  # noqa: ANN401
    def job() -> Any:  # noqa: ANN401
        return function()(101)

    return Problem(f"stretched_{text}", job, forced(job, question), check=check)


def branching(random: Random) -> Problem:
    is_stretched = random.random() < 0.25
    group, subgroup, rule = random.choice(_RULES[:4] if is_stretched else _RULES)
    embedding = read_rule(Group(group), Group(subgroup), rule).embedding
    highest = labels(random, group, size(random))
    weight = embedding.restricted(highest)
    for i in random.choices(range(len(weight)), k=6):
        drop = [random.randint(0, weight[i] // 2) * (j == i) for j in range(len(weight))]
        weight = embedding.subgroup.levi.lowered(weight, drop)
    arguments = group, subgroup, highest, [*weight], rule, LABELS
    text, job = (
        f"branching_multiplicity{arguments}",
        partial(kpf.branching_multiplicity, *arguments),
    )
    if is_stretched:
        far = ([101 * x for x in w] for w in (highest, weight))
        check = partial(kpf.branching_multiplicity, group, subgroup, *far, rule, LABELS)
        return _stretched(
            text,
            partial(kpf.stretched_branching_multiplicity, *arguments),
            check,
            Question.BRANCHING,
        )
    names = subgroup.replace("x", "").replace("B1", "A1"), group
    matrix = [*map(list, embedding.weights)]
    lie = partial(peers.lie, f"branch({highest},{names[0]},{matrix},{names[1]})|{[*weight]}")
    others = {"LiE": lie} if max(highest) < 100 else {}
    return Problem(text, job, forced(job, Question.BRANCHING, more=GENERAL), others)


def kronecker(random: Random) -> Problem:
    boxes = random.choice([8, 16, 30, 60, 1000, 10**6])
    is_stretched = random.random() < 0.2
    most = (4, 2, 2) if is_stretched else (9, 9, 9) if boxes <= 30 else (5, 3, 3)
    given = [partition(random, boxes, random.randint(2, rows)) for rows in most]
    text, job = f"kronecker_coefficient(*{given})", partial(kpf.kronecker_coefficient, *given)
    if is_stretched:
        check = partial(kpf.kronecker_coefficient, *([101 * x for x in parts] for parts in given))
        return _stretched(
            text, partial(kpf.stretched_kronecker_coefficient, *given), check, Question.KRONECKER
        )
    rivals, s = forced(job, Question.KRONECKER), SymmetricFunctions(QQ).s()
    if boxes <= 16:
        rivals["Sage"] = lambda: s(given[0]).kronecker_product(s(given[1]))[Partition(given[2])]
    return Problem(text, job, rivals)


def plethysm(random: Random) -> Problem:
    k, boxes = random.choice([2, 2, 3, 3, 4, 7, 16, 50, 1000, 10**6]), random.randint(2, 9)
    mu = partition(random, boxes, random.randint(1, boxes))
    lam = partition(random, k * boxes, random.randint(2, boxes if k < 10 else min(boxes, 4)))
    job = partial(kpf.plethysm_coefficient, lam, mu, k)
    rivals, s = forced(job, Question.PLETHYSM, more=GENERAL), SymmetricFunctions(QQ).s()
    if k * boxes <= 24:
        rivals["Sage"] = lambda: s(mu).plethysm(s[k])[Partition(lam)]
    rows, others = len(lam), {}
    if k < 100 and rows > 1:
        top = [a - b for a, b in pairwise(lam)]
        expression = f"plethysm({mu},{[k] + [0] * (rows - 2)},A{rows - 1})|{top}"
        others["LiE"] = partial(peers.lie, expression)
    return Problem(f"plethysm_coefficient({lam}, {mu}, {k})", job, rivals, others)


def blattner(random: Random) -> Problem:
    name = random.choice(["A2", "A3", "A5", "A7", "B2", "B4", "C3", "C5", "D4", "D6", "G2", "F4"])
    lattice, bound = RootSystem(name).root_lattice(), size(random)
    nodes = random.sample(lattice.index_set(), random.randint(1, 2))
    cartan = lattice.cartan_type().cartan_matrix()
    roots = [a for a in lattice.positive_roots() if sum(a[i] for i in nodes) % 2]
    twice_rho = cartan * sum(roots).to_vector()  # Of the noncompact roots.
    lowest = [int(x) + y for x, y in zip(twice_rho, labels(random, name, bound), strict=True)]
    step = sum(random.randint(0, bound) * a for a in roots)
    compact = [a for a in lattice.positive_roots() if a not in roots]
    weights = RootSystem(name).weight_lattice()
    k_type = weights.from_vector(cartan * step.to_vector()) + weights.from_vector(vector(lowest))
    while wrong := [a for a in compact if k_type.scalar(a.associated_coroot()) < 0]:
        k_type -= k_type.scalar(wrong[0].associated_coroot()) * weights(wrong[0])
    arguments = name, nodes, lowest, [*map(int, k_type.to_vector())], LABELS
    job = partial(kpf.blattner_multiplicity, *arguments)
    return Problem(f"blattner_multiplicity{arguments}", job, forced(job, more=GENERAL))


def _of_module(text: str, call: Job, question: Question, expression: str) -> Problem:
    def job() -> int:
        return random_powers.checksum(call())

    lie = partial(random_powers.checksum_in_lie, expression)
    return Problem(text, job, forced(job, question), {"LiE": lie})


def whole_branching(random: Random) -> Problem:
    group, subgroup, rule = random.choice(_RULES)
    highest = labels(random, group, size(random, 3))
    arguments = group, subgroup, highest, rule, LABELS
    matrix = [*map(list, read_rule(Group(group), Group(subgroup), rule).embedding.weights)]
    expression = (
        f"branch({highest},{subgroup.replace('x', '').replace('B1', 'A1')},{matrix},{group})"
    )
    call = partial(kpf.branching_decomposition, *arguments)
    return _of_module(f"branching_decomposition{arguments}", call, Question.RESTRICTION, expression)


def power(random: Random) -> Problem:
    name = random.choice(["A1", "A2", "A4", "B2", "B3", "C3", "D4", "G2", "F4", "E6"])
    highest = [0] * int(name[1:])
    for _ in range(random.randint(1, 6 // len(highest))):
        highest[random.randrange(len(highest))] += 1
    function = random.choice([*random_powers.IN_LIE])
    degree = (
        random.choice(random_powers.SHAPES) if function == "schur_power" else random.randint(2, 7)
    )
    call = partial(getattr(kpf, function), name, highest, degree, LABELS)
    expression = f"{random_powers.IN_LIE[function]}({degree},{highest},{name})"
    return _of_module(f"{function}{name, highest, degree}", call, Question.POWER, expression)


def invariants(random: Random) -> Problem:
    name, most = random.choice([("A1", 14), ("A2", 3), ("B2", 2), ("G2", 1), ("A3", 1)])
    highest = labels(random, name, most)
    job = partial(kpf.invariant_series, name, highest, None, LABELS)
    return Problem(f"invariant_series{name, highest}", job, forced(job, Question.INVARIANTS))


_KINDS = branching, kronecker, plethysm, blattner, whole_branching, power, invariants
KINDS = {kind.__name__: kind for kind in _KINDS}
