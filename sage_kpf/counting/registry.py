"""The algorithms by name, and the checks of a user's ``algorithm=``."""

from __future__ import annotations

import sys
import traceback
import warnings
from functools import cache
from importlib import import_module
from itertools import takewhile

from sage_kpf import kernels
from sage_kpf.algorithms import NAMES
from sage_kpf.algorithms.protocol import Algorithm, Problem
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.planning.catalog import Question, reaches
from sage_kpf.planning.policy import explained

ALGORITHMS: dict[str, Algorithm] = {
    name: import_module(f"sage_kpf.algorithms.{name}").ALGORITHM for name in NAMES
}


def check_choice(configuration: Configuration, algorithm: str | None, *, volume: bool) -> None:
    """Refuse an algorithm that does not suit the matrix, even if the points at hand are trivial."""
    if algorithm is None:
        if not kernels.BUILT:
            _warn_once_of_fallback()
        return
    if not isinstance(algorithm, str) or algorithm not in ALGORITHMS:
        names = ", ".join(map(repr, ALGORITHMS))
        raise ValueError(f"unknown algorithm {algorithm!r}: choose one of {names}, or None")
    with explained([algorithm]):
        for factor in configuration.whole.factors:
            list(ALGORITHMS[algorithm].routes(Problem(factor, [], volume)))


def check_formula_choice(
    configuration: Configuration, algorithm: str | None, question: Question = Question.FORMULA
) -> None:
    """Refuse also an algorithm that gives no formulas of this kind."""
    check_choice(configuration, algorithm, volume=False)
    if algorithm is not None and not reaches(algorithm, question):
        given = "counts, and no formulas" + " on a chamber" * reaches(algorithm, Question.RAY)
        raise ValueError(f"{algorithm!r} does not apply here: it gives {given}")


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
