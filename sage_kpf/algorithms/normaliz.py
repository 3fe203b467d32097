"""
``algorithm="normaliz"``: the program Normaliz of Bruns, Ichim, Söger and others, through
PyNormaliz.

Its triangulations and its project-and-lift suit polytopes with many facets at a vertex, or with
small vertices. It always runs in a fork, because it can abort its process. The default races it,
since nothing tells its time in advance.

Two of its habits can give a wrong number, so neither is trusted.

- It tries machine words first, and looks for an overflow only in the result of a scalar product.
  One that wraps around to a small number goes unseen, and nothing bounds the numbers in its
  eliminations beforehand. So it is always told to use long integers.
- Even then it adds up a count in one unchecked word. So a count is taken only with a proof that it
  is below `2^{63}`. The coefficients of a series also start in words, but they grow in steps of 1.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import cache, partial
from importlib import import_module
from importlib.util import find_spec
from math import ceil, factorial, inf
from time import monotonic
from typing import Any, NamedTuple, TypeAlias, TypeVar

from sage_kpf.algorithms.protocol import Algorithm, Problem
from sage_kpf.formulas.dilations import from_series
from sage_kpf.geometry.bounds import count_bound
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.rivals import Rival
from sage_kpf.planning.routes import Plan, Results, Route
from sage_kpf.resources import ResourceLimitError, options
from sage_kpf.runtime.forks import confine, forked
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import IntVector, Number, dot, unit_vectors

_T = TypeVar("_T")
_Input: TypeAlias = dict[str, list[list[int]]]
MODULE = "PyNormaliz_cpp"
_WORD = 2**63
_MOST_ADDITIONS_PER_SECOND = 10**10  # In one thread. No processor's clock is as fast.
_BYTES_PER_THREAD = 2**28  # Of addresses, for its stack and its heap.

# The seconds that the default has before a race starts.
DELAY = 0.02
_SHARE = 0.7  # Of our own time, in a race on a matrix.


class Size(NamedTuple):
    """Upper bounds on the lattice points of a polytope: on all, and on those of any one line."""

    points: int
    line: int


class GradedCone(NamedTuple):
    """
    The dilates of a polytope, as the points `(t, y)`. If it has ``rays``, they are enough.

    ``sizes`` yields ever closer bounds on the polytope's lattice points.
    """

    dimension: int
    sizes: Callable[[], Iterable[Size]]
    inequalities: Sequence[IntVector]
    equations: Sequence[IntVector] = ()
    rays: Sequence[IntVector] | None = None


@cache
def is_installed() -> bool:
    return find_spec(MODULE) is not None


def require_installed() -> None:
    if not is_installed():
        raise NotApplicable(
            "PyNormaliz is not installed; get it with the extra [normaliz], or inside Sage with "
            "%pip install pynormaliz"
        )


def _confined(compute: Callable[[], _T], threads: int) -> _T:
    """OpenMP hangs in a fork if this thread has used it before, so take a new one."""
    confine(options.memory_limit + _BYTES_PER_THREAD * (threads + 1))

    if hasattr(sys, "set_int_max_str_digits"):  # PyNormaliz reads long integers in decimal.
        sys.set_int_max_str_digits(0)

    def run() -> _T:
        import_module(MODULE).NmzSetNumberOfNormalizThreads(threads)
        return compute()

    return ThreadPoolExecutor(1).submit(run).result()


def in_fork(compute: Callable[[], _T]) -> _T:
    """Return the plain result of some work with Normaliz, which must not call Sage."""
    with stage("running Normaliz"):
        return forked(partial(_confined, compute, options.threads))


def route(
    compute: Callable[[], _T],
    read: Callable[[_T], Results],
    share: float = _SHARE,
    delay: float = DELAY,
) -> Route:
    """
    Return the route of some work with the functions below. The default has it as a :class:`Rival`.

    ``compute`` runs in a fork that must not call Sage, and ``read`` takes its plain result here.
    """

    def run() -> Results:
        return read(in_fork(compute))

    def look() -> Plan:
        require_installed()
        return Plan(inf, run)

    def beside_us() -> _T:
        return _confined(compute, max(options.threads - 1, 1))

    rival = Rival(beside_us, read, share, delay)
    return Route("normaliz", 0, look, on_request=not is_installed(), rival=rival)


def _lists(rows: Iterable[Sequence[int]]) -> list[list[int]]:
    return [*map(list, rows)]


def _graded(cone: GradedCone) -> _Input:
    height = unit_vectors(len(cone.inequalities[0]))[:1]
    if cone.rays is not None:
        return {"cone": _lists(cone.rays), "grading": _lists(height)}
    return {
        "inequalities": _lists([*cone.inequalities, *height]),
        "equations": _lists(cone.equations),
        "grading": _lists(height),
    }


def _computed(given: _Input, *properties: str) -> list[Any]:
    library = import_module(MODULE)
    flags = ["BigInt"]
    if "grading" in given:
        flags.append("NoGradingDenom")
    # This only saves time, and came with Normaliz 3.10.5.
    if "HilbertSeries" in properties and "NoQuasiPolynomial" in library.NmzListConeProperties()[1]:
        flags.append("NoQuasiPolynomial")
    try:
        native = library.NmzCone(**{key: rows for key, rows in given.items() if rows})
        library.NmzCompute(native, [*properties, *flags])
        return [library.NmzResult(native, name) for name in properties]
    except Exception as error:
        if isinstance(error, MemoryError) or "bad_alloc" in str(error):
            raise ResourceLimitError("Normaliz needs more than options.memory_limit") from None
        raise NotApplicable(f"Normaliz failed: {error}") from None


def _constant_last(rows: Iterable[IntVector]) -> list[list[int]]:
    return [[*row[1:], row[0]] for row in rows]


def count(cone: GradedCone) -> int:
    """For a graded cone, Normaliz often finds no way to this number."""
    if cone.rays is not None:
        given = {"vertices": _constant_last(cone.rays)}
    else:
        given = {
            "inhom_inequalities": _constant_last(cone.inequalities),
            "inhom_equations": _constant_last(cone.equations),
        }
    start = monotonic()
    (total,) = _computed(given, "NumberLatticePoints")
    # Each addition brings in the points of at most one line.
    additions = ceil(_MOST_ADDITIONS_PER_SECOND * options.threads * (monotonic() - start + 1e-3))
    if not any(min(size.points, additions * size.line) < _WORD for size in cone.sizes()):
        raise NotApplicable("it adds up a count in a machine word, and this one may reach 2^63")
    return int(total)


def volume(cone: GradedCone) -> Number:
    if cone.dimension == 0:
        return int(_computed(_graded(cone), "Rank")[0])
    (top, bottom), rank = _computed(_graded(cone), "Multiplicity", "Rank")
    return Fraction(top, bottom * factorial(cone.dimension)) if rank > cone.dimension else 0


def series(cone: GradedCone) -> tuple[list[int], list[int]]:
    """Return the arguments of ``from_series``."""
    ((numerator, steps, shift),) = _computed(_graded(cone), "HilbertSeries")
    return [0] * shift + numerator, steps


def cone_of(configuration: Configuration, point: IntVector) -> GradedCone:
    rows = zip(point, zip(*configuration.columns, strict=True), strict=True)
    signs = unit_vectors(len(configuration.columns) + 1)[1:]

    def sizes() -> list[Size]:
        """Along a line some entry of the solution changes, and none passes the point's height."""
        longest = max(dot(configuration.height, point), 0) + 1
        return [Size(count_bound(configuration, point), longest)]

    return GradedCone(configuration.dimension, sizes, signs, [(-x, *row) for x, row in rows])


def solve(problem: Problem) -> list[Number]:
    compute = volume if problem.volume else count
    return [compute(cone_of(problem.configuration, point)) for point in problem.points]


def count_route(problem: Problem) -> Route:
    """
    Return the route to a problem. As a rival for counts, it waits for the estimate of lifting.
    """
    return route(partial(solve, problem), list, delay=DELAY if problem.volume else inf)


def ray_route(configuration: Configuration, point: IntVector) -> Route:
    """Return the route to the waves of the count at the multiples of a point."""
    return route(lambda: series(cone_of(configuration, point)), lambda own: [from_series(*own)])


def routes(problem: Problem) -> Iterator[Route]:
    require_installed()
    yield count_route(problem)


ALGORITHM = Algorithm(routes)
