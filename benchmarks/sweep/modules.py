"""Random multiplicities, characters and tableaux."""

from functools import partial
from random import Random
from typing import Any

from sage.all import KostkaFoulkesPolynomial, RootSystem, vector
from sage.libs.lrcalc.lrcalc import lrcoef

import sage_kpf as kpf
from benchmarks import peers
from benchmarks.sweep.problems import LABELS, Problem, by_name, forced, partition, size
from sage_kpf.planning.catalog import Question

TYPES = ["A2", "A3", "A4", "A5", "A7", "A9", "A11", "B2", "B3", "B4", "B6", "C3", "C5", "D4", "D6"]
TYPES += ["G2", "F4", "E6"]


def _drawn(random: Random, work: float, factors: int) -> tuple[str, list[list[int]]]:
    """Return a type and some highest weights, with a label to the rank at most ``work``."""
    name = random.choice(TYPES)
    bound = size(random, max(work ** (1 / int(name[1:])), 1))
    return name, [labels(random, name, bound) for _ in range(factors)]


def labels(random: Random, name: str, bound: int) -> list[int]:
    density = random.uniform(0.3, 1)
    return [random.randint(1, bound) * (random.random() < density) for _ in range(int(name[1:]))]


def lowered(random: Random, name: str, *tops: list[int]) -> list[int]:
    """Return a dominant weight below the sum of some others."""
    roots, weight = RootSystem(name).cartan_matrix().columns(), sum(map(vector, tops))
    for _ in range(random.randint(1, 20 * len(roots))):
        i = random.randrange(len(roots))
        weight -= random.randint(0, int(weight[i]) // 2) * roots[i]
    return [*map(int, weight)]


def _call(function: str, name: str, weights: list[list[int]]) -> tuple[str, Any]:
    job = partial(getattr(kpf, function), name, *weights, LABELS)
    return f"{function}({name!r}, *{weights}, {LABELS!r})", job


def _lie(expression: str, name: str, weights: list[list[int]]) -> dict[str, Any]:
    arguments = ",".join([*map(str, weights), name])
    is_small = max(map(max, weights)) < 1000
    return {"LiE": partial(peers.lie, expression.format(arguments))} if is_small else {}


def multiplicity(random: Random) -> Problem:
    name, tops = _drawn(random, 1e200, random.randint(1, 2))
    weights = [*tops, lowered(random, name, *tops)]
    kind, expression = ("weight", "dom_char({})") if len(tops) == 1 else ("tensor", "tensor({})")
    text, job = _call(f"{kind}_multiplicity", name, weights)
    return Problem(text, job, forced(job, Question.MULTIPLICITY), _lie(expression, name, weights))


def whole_module(random: Random) -> Problem:
    """The number of weights and the sum of their multiplicities are compared."""
    factors = random.randint(1, 2)
    name, tops = _drawn(random, 1e5 if factors == 1 else 1e3, factors)
    text, whole = _call(
        "dominant_character" if factors == 1 else "tensor_decomposition", name, tops
    )

    def job() -> int:
        return sum(1 + 2**32 * int(n) for n in whole().values())

    function = "dom_char" if factors == 1 else "tensor"
    expression = f"p={function}({{}}); s=0; for i=1 to length(p) do s+=1+2^32*coef(p,i) od; s"
    return Problem(text, job, forced(job, Question.DECOMPOSITION), _lie(expression, name, tops))


def q_multiplicity(random: Random) -> Problem:
    if random.random() < 0.7:
        name, (top,) = _drawn(random, 1e5, 1)
        text, job = _call("q_weight_multiplicity", name, [top, lowered(random, name, top)])
        return Problem(text, job, forced(job, Question.Q_MULTIPLICITY))
    boxes, rows = random.choice([8, 14, 25, 40]), random.randint(3, 12)
    shape, content = partition(random, boxes, rows // 2 + 1), partition(random, boxes, rows)
    padded = [parts + [0] * (rows - len(parts)) for parts in (shape, content)]
    job = partial(kpf.q_weight_multiplicity, f"A{rows - 1}", *padded)
    q = kpf.q_weight_multiplicity("A1", [1, -1], [0, 0])
    rivals = {
        **forced(job, Question.Q_MULTIPLICITY),
        "Sage": partial(KostkaFoulkesPolynomial, shape, content, q),
    }
    return Problem(f"q_weight_multiplicity('A{rows - 1}', *{padded})", job, rivals)


def stretched(random: Random) -> Problem:
    name = random.choice(["A2", "A3", "A4", "A5", "A6", "B2", "B3", "B4", "C3", "D4", "G2"])
    bound = size(random, 1000)
    tops = [labels(random, name, bound) for _ in range(random.randint(1, 2))]
    weights, kind = [*tops, lowered(random, name, *tops)], ["weight", "tensor"][len(tops) - 1]
    text, function = _call(f"stretched_{kind}_multiplicity", name, weights)
    _, check = _call(f"{kind}_multiplicity", name, [[101 * x for x in w] for w in weights])

    def job() -> Any:  # noqa: ANN401
        return function()(101)

    return Problem(text, job, forced(job, Question.STRETCHING), check=check)


def kostka(random: Random) -> Problem:
    boxes, rows = random.choice([10, 30, 100, 1000]), random.randint(2, 6)
    shape: list[Any] = partition(random, boxes, rows)
    if random.random() < 0.3:
        shape = [shape, sorted((random.randint(0, x // 2) for x in shape), reverse=True)]
        boxes -= sum(shape[1])
    content = partition(random, boxes, rows + random.randint(1, 8))
    call = partial(kpf.kostka_number, shape, content, None)
    return by_name(f"kostka_number({shape}, {content})", call, ["pieri", "roots_of_unity"])


def littlewood_richardson(random: Random) -> Problem:
    rows = random.choice([3, 4, 5, 6, 8, 12, 20, 30])
    boxes = random.choice([20, 50, 100, *[1000, 10**6] * (rows < 8)])
    inner = [partition(random, boxes, random.randint(rows // 2 + 1, rows)) for _ in range(2)]
    outer = [sum(x[i] for x in inner if i < len(x)) for i in range(rows)]
    for _ in range(random.randint(1, 4 * rows)):
        i, j = sorted(random.sample(range(rows), 2))
        moved = random.randint(0, (outer[i] - outer[j]) // 4)
        outer[i], outer[j] = outer[i] - moved, outer[j] + moved
        outer.sort(reverse=True)
    job = partial(kpf.littlewood_richardson, outer, *inner)
    rivals = forced(job, Question.MULTIPLICITY)
    if boxes <= 1000:
        rivals["lrcalc alone"] = partial(lrcoef, [*filter(None, outer)], *inner)
    return Problem(f"littlewood_richardson({outer}, *{inner})", job, rivals)


_KINDS = multiplicity, whole_module, q_multiplicity, stretched, kostka, littlewood_richardson
KINDS = {kind.__name__: kind for kind in _KINDS}
