"""The routes to the formula on a chamber of one irreducible configuration."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from sage_kpf.algorithms.protocol import Algorithm, Formula, Preference, Span
from sage_kpf.counting.registry import ALGORITHMS
from sage_kpf.formulas.waves import Character, Waves
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.planning.catalog import ROUTES, Question, family
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import Plan, Route
from sage_kpf.runtime.forks import isolated
from sage_kpf.support.linear_algebra import IntVector, Number

_SECONDS_ON_SAGES_ALGEBRA = 10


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


def formula_routes(
    configuration: Configuration,
    point: IntVector,
    use: Callable[[Formula], Any],
    *,
    expanding: bool,
    volume: bool,
) -> Iterator[Route]:
    """
    Yield the routes to what ``use`` makes of the formula on a chamber at a point.

    ``expanding`` tells whether it will be expanded in all variables, or only evaluated.
    """

    def look(algorithm: Algorithm) -> Plan:
        assert algorithm.formula is not None
        build = partial(algorithm.formula, configuration, point, volume=volume)
        formula = _IsolatedFormula(build) if algorithm.forks else build()
        return Plan(0, lambda: [use(formula)])

    for name in ROUTES[Question.FORMULA]:
        algorithm = ALGORITHMS[family(name)]
        preference = algorithm.preference(configuration, expanding)
        seconds = (preference or Preference.ON_REQUEST).seconds
        if preference is None and algorithm.forks:
            seconds = _SECONDS_ON_SAGES_ALGEBRA
        yield Route(name, seconds, partial(look, algorithm), on_request=preference is None)


def evaluator(configuration: Configuration, point: IntVector) -> Formula:
    """Return the formula on a chamber at a point, in the form that is quickest to evaluate."""
    routes = formula_routes(configuration, point, lambda own: own, expanding=False, volume=False)
    return choose(Question.FORMULA, routes, (configuration.columns, point))[0]


def expansion(configuration: Configuration, point: IntVector, span: Span, *, volume: bool) -> Waves:
    """Return the count, or the volume, on a chamber at a point, in the variables of a span."""
    routes = formula_routes(
        configuration, point, lambda own: own.expand(span), expanding=True, volume=volume
    )
    return choose(Question.FORMULA, routes, (configuration.columns, point, volume))[0]
