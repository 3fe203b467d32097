"""The choice of an algorithm for a count, a volume or a formula."""

from __future__ import annotations

import math
import sys
import traceback
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from itertools import takewhile
from math import prod
from operator import itemgetter

from sage_kpf import kernels
from sage_kpf.algorithms import NAMES, frontier, long_entries, normaliz, project_and_lift
from sage_kpf.algorithms.protocol import Algorithm, Formula, Plan, Problem, Route, Span
from sage_kpf.formulas.waves import Character, Waves
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.chooser import best_refusal, cheapest, explained
from sage_kpf.planning.rivals import raced
from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime.checkpoints import checkpointed, checkpointed_anew, is_from_first_release
from sage_kpf.runtime.forks import isolated
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.linear_algebra import (
    IntVector,
    Number,
    RationalVector,
    clear_denominators,
    quotient,
)

ALGORITHMS: dict[str, Algorithm] = {
    name: import_module(f"sage_kpf.algorithms.{name}").ALGORITHM for name in NAMES
}

_SECONDS_PER_POINT = 7e-5  # Of a batch, in Python, for each route that is looked into.
NORMALIZ_SHARE = 0.7


@stage("counting")
def solve(
    configuration: Configuration,
    points: Sequence[RationalVector | None],
    algorithm: str | None,
    *,
    volume: bool = False,
    within: float = math.inf,
) -> list[Number]:
    """
    Return the count, or the volume, at each point; ``None`` is a point outside the span.

    Each point splits over the irreducible factors of its face. All the parts that fall in one
    factor are solved together. :class:`Slower` is raised for a factor that would not be done
    ``within`` so many seconds.
    """
    with stage("preparing", preparing=True):
        _check_choice(configuration, algorithm, volume=volume)
        parts = [_split(configuration, h, volume=volume) for h in tracked(points, "preparing")]
    values: dict[Configuration, dict[IntVector, Number]] = defaultdict(dict)
    for factors in parts:
        for factor, point, _ in factors or ():
            values[factor][point] = 0
    for factor, known in tracked([*values.items()], "counting"):
        batch = list(known)
        run = partial(_run, Problem(factor, batch, volume), algorithm, within)
        keep = checkpointed_anew if _may_use_normaliz(factor, algorithm) else checkpointed
        found = keep(run, "values", factor.columns, batch, volume, algorithm)
        known.update(zip(batch, found, strict=True))
    return [
        0
        if factors is None
        else prod(quotient(values[f][point], scale**f.dimension) for f, point, scale in factors)
        for factors in parts
    ]


def _may_use_normaliz(configuration: Configuration, algorithm: str | None) -> bool:
    if algorithm is not None:
        return algorithm == "normaliz"
    return project_and_lift.suits(Problem(configuration, [], volume=False))


def _check_choice(configuration: Configuration, algorithm: str | None, *, volume: bool) -> None:
    """Refuse an algorithm that does not suit the matrix, even if the points at hand are trivial."""
    if algorithm is None:
        if not kernels.BUILT:
            _warn_once_of_fallback()
        return
    if not isinstance(algorithm, str) or algorithm not in ALGORITHMS:
        names = ", ".join(map(repr, ALGORITHMS))
        raise ValueError(f"unknown algorithm {algorithm!r}: choose one of {names}, or None")
    with explained(algorithm):
        for factor in configuration.whole.factors:
            list(ALGORITHMS[algorithm].routes(Problem(factor, [], volume)))


def check_formula_choice(
    configuration: Configuration, algorithm: str | None, *, along_ray: bool = False
) -> None:
    _check_choice(configuration, algorithm, volume=False)
    chosen = ALGORITHMS[algorithm or "brion"]
    if chosen.formula is None and not (along_ray and chosen.along_ray):
        given = "counts, and no formulas" + " on a chamber" * bool(chosen.along_ray)
        raise ValueError(f"{algorithm!r} does not apply here: it gives {given}")


def formula(
    configuration: Configuration,
    point: IntVector,
    algorithm: str | None,
    *,
    expanding: bool,
    volume: bool,
) -> Formula:
    """Return the formula on a chamber at a point of an irreducible configuration."""
    if algorithm is None:
        places = ((each.preference(configuration, expanding), each) for each in ALGORITHMS.values())
        ranked = [(place, each) for place, each in places if place is not None]
        candidates = [each for _, each in sorted(ranked, key=itemgetter(0))]
    else:
        candidates = [ALGORITHMS[algorithm]]
    failures: list[Exception] = []
    with explained(algorithm):
        for candidate in candidates:
            assert candidate.formula is not None
            build = partial(candidate.formula, configuration, point, volume=volume)
            try:
                return _IsolatedFormula(build) if candidate.forks else build()
            except (NotApplicable, ResourceLimitError) as failure:
                failures.append(failure)
        raise best_refusal(failures)


class _IsolatedFormula:
    """A formula that is built anew in a fork for each question."""

    def __init__(self, build: Callable[[], Formula]) -> None:
        self._build = build
        self._characters = isolated(lambda: build().characters())

    def characters(self) -> list[Character]:
        return self._characters

    def values(self, points: Sequence[IntVector]) -> Sequence[Number]:
        return isolated(lambda: self._build().values(points))

    def expand(self, span: Span) -> Waves:
        return isolated(lambda: self._build().expand(span))


@cache
def _warn_once_of_fallback() -> None:
    warnings.warn(
        "the compiled kernels of sage_kpf are not built, so it falls back on algorithm='laurent', "
        "which is exact but far slower; reinstall it with a C++17 compiler",
        RuntimeWarning,
        stacklevel=_depth_of_user(),
    )


def _depth_of_user() -> int:
    """Return the ``stacklevel``, for the caller, of the nearest frame outside this package."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe(1)))
    ours = takewhile(
        lambda frame: frame.f_globals.get("__name__", "").startswith(("sage_kpf.", "contextlib")),
        frames,
    )
    return 1 + len(list(ours))


def _split(
    configuration: Configuration, point: RationalVector | None, *, volume: bool
) -> list[tuple[Configuration, IntVector, int]] | None:
    """Return each factor with a multiple of its part and the multiplier; ``None`` for zero."""
    if point is None or (face := configuration.face(point)) is None:
        return None
    if volume and sum(factor.dimension for factor in face.factors) < configuration.dimension:
        return None
    if face.lattice is None and all(type(entry) is int for entry in point):
        return [(configuration, tuple(map(int, point)), 1)]
    parts = face.split(point)
    if parts is None:
        return None
    factors = [(f, *clear_denominators(part)) for f, part in zip(face.factors, parts, strict=True)]
    for factor, part, scale in factors:
        if factor.face(part) is None or (scale > 1 and not volume):
            return None
    return factors


def _run(problem: Problem, algorithm: str | None, within: float) -> Sequence[Number]:
    plan = partial(cheapest_plan, problem, algorithm, within)
    try:
        with explained(algorithm):
            if algorithm is None:
                return _raced_with_normaliz(plan, problem)
            return isolated(lambda: plan().run()) if ALGORITHMS[algorithm].forks else plan().run()
    except ResourceLimitError:
        if len(problem.points) == 1:
            raise
    # The points may fit one at a time, or suit different algorithms.
    middle = len(problem.points) // 2
    halves = problem.points[:middle], problem.points[middle:]
    return [x for half in halves for x in _run(problem._replace(points=half), algorithm, within)]


def _raced_with_normaliz(plan: Callable[[], Plan], problem: Problem) -> Sequence[Number]:
    """For a count it waits until lifting has told how hard the problem is."""
    if not project_and_lift.suits(problem):
        return plan().run()
    delay = normaliz.DELAY if problem.volume else math.inf
    return raced(plan, normaliz.as_rival(partial(normaliz.solve, problem)), NORMALIZ_SHARE, delay)


def special_routes(problem: Problem) -> Iterator[Route]:
    """Yield the default's routes that use the matrix, and not only its polytope."""
    yield from long_entries.routes(problem, partial(formula, algorithm=None, expanding=True))
    yield from frontier.routes(problem)
    for name, candidate in ALGORITHMS.items():
        if name != "brion" and candidate.by_default(problem.configuration):
            with suppress(NotApplicable):
                yield from candidate.routes(problem)


def _routes(problem: Problem, algorithm: str | None) -> Iterable[Route]:
    if algorithm is not None:
        yield from ALGORITHMS[algorithm].routes(problem)
        return
    yield from special_routes(problem)
    yield from project_and_lift.routes(problem)
    if ALGORITHMS["brion"].by_default(problem.configuration):
        yield from ALGORITHMS["brion"].routes(problem)


def cheapest_plan(problem: Problem, algorithm: str | None, within: float = math.inf) -> Plan:
    others = len(problem.points) - 1
    batch = _SECONDS_PER_POINT * others if others and not is_from_first_release() else 0
    return cheapest(_routes(problem, algorithm), within, batch)
