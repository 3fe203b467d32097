r"""
``algorithm="pieri"``: the generating polynomial itself, in the Schur basis, for small entries.

Multiplying a Schur polynomial by `h_c` adds a horizontal strip of `c` boxes, and setting a variable
to 1 removes any horizontal strip (I. G. Macdonald, *Symmetric functions and Hall polynomials*,
section I.5).

- **Tableaux.** Adding a strip for each letter, inside the outer shape, gives a Kostka number.
- **Tables.** Their number is `\sum_\lambda K_{\lambda r} K_{\lambda c}`. With one `\lambda`
  transposed it counts the 0/1 matrices.
- **Type A.** Once `k` nodes have sent out their flow, the inflows of the others form a symmetric
  polynomial of degree `d_k = h_1 + \dots + h_k`. The next node removes a strip, and adds one that
  reaches `d_{k+1}` boxes. At most `\min(k, n - k)` rows occur.
- **Types B, C and D.** Now the inflows form a symplectic character. Setting a variable free removes
  two strips, `\lambda \to \nu \to \mu`, with the weight `|\lambda| + |\mu| - 2 |\nu|`. Multiplying
  by `h_c(x, 1/x)` removes one and adds one, `\mu \to \kappa \to \lambda'`, with `c` boxes in both
  (S. Sundaram, 1990). So the next node leaves `h_k + |\lambda| - 2 |\nu| + 2 |\kappa| - |\lambda'|`
  for its own root `e_k` or `2 e_k`, and nothing in type D.

The kernel is ``kernels/pieri/pieri_walk.hpp``. It only adds, and its integers are exact.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate

from sage_kpf.algorithms.batches import one_by_one, table_by_table, tables_of
from sage_kpf.algorithms.protocol import Algorithm, Problem, require_counts, require_kernels
from sage_kpf.geometry.classical_roots import KAPPA, find_standard_roots
from sage_kpf.geometry.flow_problems import Table
from sage_kpf.kernels import BUILT
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.kernels.pieri.steps import Move, Step
from sage_kpf.planning.routes import Plan, Route, known
from sage_kpf.resources import require_memory
from sage_kpf.runtime.progress import stage, tick

if BUILT:
    from sage_kpf.kernels.pieri import bridge

_MOST_BOXES = 2**30
_SECONDS_PER_STEP = 3e-5
_SECONDS_PER_ROW = 2e-6


def _step(
    move: Move, tails: Sequence[int], upper: Sequence[int], lower: Sequence[int] = ()
) -> Step:
    """Keep the shapes of ``tails[0]`` boxes, without the rows that these bounds leave empty."""
    tick()
    size = tails[0] if tails else 0
    pairs = enumerate(zip(upper, tails, strict=True))
    upper = list(accumulate((min(most, tail, size // (i + 1)) for i, (most, tail) in pairs), min))
    rows = max(len(upper) - upper.count(0), len(lower) - lower.count(0))
    return Step(move, [*lower, *[0] * rows][:rows], upper[:rows], tails[:rows], size)


def _letters(
    content: Sequence[int], inner: Sequence[int], outer: Sequence[int], tails: Sequence[int] | None
) -> list[Step]:
    """
    Add a strip for each letter of a falling ``content``. ``inner`` is padded like ``outer``.

    The last shape is ``outer`` itself, or with ``tails`` any one within both.
    """
    steps, rows, sums = [], range(len(outer)), list(accumulate(content, initial=0))
    for k, size in enumerate(sum(inner) + x for x in sums):
        upper = [min(outer[i], inner[i - k]) if i >= k else outer[i] for i in rows]
        # In a straight shape, the first i letters stay above row i.
        caps = [size] * len(outer) if inner[0] else [size - sums[min(i, k)] for i in rows]
        if tails is None:
            below = [*outer[len(content) - k :], *[0] * len(outer)]
            steps.append(_step(Move.LETTER, caps, upper, [max(inner[i], below[i]) for i in rows]))
        else:
            steps.append(_step(Move.LETTER, [*map(min, caps, tails)], upper))
    return steps


def _route(
    walks: Callable[[], Sequence[Sequence[Step]]],
    size: tuple[int, int, int],
    bits: Callable[[], float],
    *,
    transposed: bool = False,
) -> Route:
    """``size`` has the steps, the rows and the boxes. Two ``walks`` end in their scalar product."""
    steps, rows, boxes = size

    def plan() -> Plan:
        require_kernels()
        if boxes > _MOST_BOXES:
            raise NotApplicable("it takes shapes of at most 2^30 boxes")
        first, *others = both = walks()
        costs = [bridge.cost(walk, bits()) for walk in both]
        require_memory(sum(memory for _, memory in costs))

        @stage("adding strips")
        def run() -> list[int]:
            return [bridge.product(first, others[0], transposed) if others else bridge.total(first)]

        return Plan(sum(seconds for seconds, _ in costs), run, by_size=True)

    return Route("pieri", steps * (_SECONDS_PER_STEP + _SECONDS_PER_ROW * rows), plan)


def _bits_of_letters(content: Sequence[int], rows: int) -> float:
    return sum(math.lgamma(c + rows) - math.lgamma(c + 1) - math.lgamma(rows) for c in content)


def tableaux_route(outer: Sequence[int], inner: Sequence[int], content: Sequence[int]) -> Route:
    """The tableaux of a skew shape that is not empty, with a falling content that fills it."""
    return _route(
        lambda: [_letters(content, inner, outer, None)],
        (len(content), len(outer), sum(outer)),
        partial(_bits_of_letters, content, len(outer)),
    )


def _tails_of(parts: Sequence[int], rows: int) -> list[int]:
    """A shape with a tableau of this content has at most so many boxes from each row down."""
    return [sum(parts) - above for above in accumulate(parts[: rows - 1], initial=0)]


def _walk_of_margins(own: Sequence[int], other: Sequence[int], *, transposed: bool) -> list[Step]:
    if not transposed:
        rows = min(len(own), len(other))
        return _letters(own, [0] * rows, [sum(own)] * rows, _tails_of(other, rows))
    # The transpose dominates the other margins, so the shape is dominated by their transpose.
    columns = (sum(c > i for c in other) for i in range(len(own)))
    outer = [boxes // (i + 1) for i, boxes in enumerate(accumulate(columns))]
    return _letters(own, [0] * len(own), outer, [sum(own)] * len(own))


def table_route(table: Table | None) -> Route:
    if table is None or not table.rows:
        return known("pieri", int(table is not None))
    rows, columns, bound = table
    if bound not in (None, 1):
        raise NotApplicable("it takes tables with no bound, or with the bound 1")
    walk = partial(_walk_of_margins, transposed=bound == 1)
    height = min(len(rows), len(columns))
    return _route(
        lambda: [walk(rows, columns), walk(columns, rows)],
        (len(rows) + len(columns), height, sum(rows)),
        lambda: _bits_of_letters(columns, height) / 2,
        transposed=bound == 1,
    )


def _nodes(h: Sequence[int], letter: str) -> list[Step]:
    """A strip moves boxes by one row at most, so the sizes nearby bound the boxes in low rows."""
    sizes, n, steps = list(accumulate(h, initial=0)), len(h), []
    for k in range(n if letter == "A" else n + 1):
        tails = [sizes[k - i] for i in range(min(k, n - k))]
        if letter == "A":
            tails = [min(tail, sizes[k + i]) for i, tail in enumerate(tails)]
        tails = list(accumulate(tails, min))
        step = _step(Move.NODE, tails, tails)
        if letter != "A":
            step = Step(Move.SIGNED_NODE, *step[1:4], 0, h[k - 1], n - k, KAPPA[letter])
        steps.append(step)
    return steps


def _roots_route(h: Sequence[int], letter: str) -> Route:
    sizes = list(accumulate(h))
    if min(sizes) < 0:
        return known("pieri", 0)
    roots = len(h) ** 2 / (2 if letter == "A" else 1)
    return _route(
        lambda: [_nodes(h, letter)],
        (len(h), len(h) // 4, max(sizes)),
        lambda: roots * math.log2(1 + sum(sizes) / roots / len(h) * 6) * 1.5,
    )


def routes(problem: Problem) -> Iterator[Route]:
    require_kernels()
    require_counts(volume=problem.volume)
    configuration, network = problem.configuration, problem.configuration.network
    if tables_of(problem._replace(points=[])) is not None:
        yield table_by_table("pieri", problem, table_route)
        return
    if network and len(set(network.arcs)) == len(network.arcs) == math.comb(len(network.forms), 2):
        each = [_roots_route(network.excess(point), "A") for point in problem.points]
    elif embedding := configuration.cached(find_standard_roots):
        each = [_roots_route(embedding.vector(h), embedding.letter) for h in problem.points]
    else:
        raise NotApplicable(
            "it needs all the positive roots of a type from A to D, or a table whose cells do not "
            "differ in their bounds"
        )
    yield one_by_one("pieri", each)


ALGORITHM = Algorithm(routes, by_default=lambda configuration: configuration.rank >= 3)
