r"""
How a number was found, and a second opinion on it.

Every count goes by one of several exact routes, each with a short name that ``docs/routes.md``
lists.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from time import monotonic
from typing import Any, NamedTuple

from sage_kpf.piecewise import ParametricFormula
from sage_kpf.planning.catalog import KERNELS, NAMES, Question, family
from sage_kpf.planning.policy import current_policy, policy_of
from sage_kpf.planning.report import duration, trace_table
from sage_kpf.planning.trace import Record, recording
from sage_kpf.quasipolynomial import QuasiPolynomial
from sage_kpf.resources import ResourceLimitError, options
from sage_kpf.runtime import checkpoints
from sage_kpf.runtime.progress import time_limit
from sage_kpf.support.collections import quoted
from sage_kpf.support.exact_comparison import Undecided, equals
from sage_kpf.support.sage_imports import ZZ, Expression, Polyhedron_base, SageObject, seed

__all__ = ["Explanation", "VerificationError", "explain", "using", "verify"]

# By default a second opinion gets so many times as long as the first, and at least these seconds.
_TIMES_AS_LONG, _LEAST_SECONDS = 20, 30


class VerificationError(ArithmeticError):
    r"""
    Two independent routes gave different results. The attribute ``values`` has both.

    For a function of this package, that is a fault which we want to hear of.

    EXAMPLES::

        sage: from sage_kpf import VerificationError, count_tables, verify
        sage: totals = iter([4, 5])
        sage: try:
        ....:     verify(lambda: count_tables(*[[next(totals)] * 3] * 2))
        ....: except VerificationError as error:
        ....:     print(error.values)
        (120, 231)
    """

    values: tuple[Any, ...] = ()


class _Run(NamedTuple):
    value: Any
    record: Record
    seconds: float

    def routes(self) -> list[str]:
        return [*dict.fromkeys(map(family, self.record.routes()))]

    def kernels(self) -> frozenset[str]:
        return frozenset(KERNELS[name] for name in self.routes() if name in KERNELS)

    def summary(self) -> str:
        means = f"by {', '.join(self.routes())}" if self.routes() else "with no route"
        return f"{means} in {duration(self.seconds)}"


class Explanation(SageObject):
    r"""
    What :func:`explain` and :func:`verify` return.

    - ``value`` -- the result of the call
    - ``routes`` -- the names of the routes that produced it, the outer ones first. The list is
      empty if the result needed no counting, or was at hand.
    - ``verified`` -- whether an independent route has confirmed it. Its names then end ``routes``.

    It prints a table for each run, with each route's estimate, its time, and why it lost.

    EXAMPLES::

        sage: from sage_kpf import KostantPartitionFunction, explain
        sage: found = explain(KostantPartitionFunction("B3"), [1388, 4024, 3826])
        sage: found.value, found.routes, found.verified
        (1263008000460819260, ['nested_sets'], False)
    """

    def __init__(self, runs: Sequence[_Run], doubt: _Doubt | None = None) -> None:
        self.value, self.verified = runs[0].value, len(runs) > 1
        self.routes = [*dict.fromkeys(name for run in runs for name in run.routes())]
        parts = [f"{quoted(self.value)}"]
        for verb, run in zip(("Found", "Confirmed"), runs, strict=False):
            parts.append(f"{verb} {run.summary()}.\n{trace_table(run.record)}".rstrip())
        if doubt is not None:
            table = "" if doubt.record is None else trace_table(doubt.record)
            parts.append(f"Not verified: {doubt.reason}.\n{table}".rstrip())
        self._text = "\n\n".join(parts)

    def _repr_(self) -> str:
        return self._text


def _run(call: Callable[[], Any]) -> _Run:
    start = monotonic()
    with recording() as record:
        value = call()
    return _Run(value, record, monotonic() - start)


def _shown_if_stopped(call: Callable[[], Any]) -> _Run:
    """Run a call. After a refusal or an interrupt, print what each route had done by then."""
    start = monotonic()
    try:
        with recording() as record:
            value = call()
    except (KeyboardInterrupt, MemoryError, ValueError):
        if record.inner:
            print(f"Stopped after {duration(monotonic() - start)}.\n{trace_table(record)}")
        raise
    return _Run(value, record, monotonic() - start)


def _bound(
    f: Callable[..., Any], args: tuple[Any, ...], keywords: dict[str, Any]
) -> Callable[[], Any]:
    """Return the call. An iterator among its arguments is read once, so that it can be repeated."""
    if not callable(f):
        raise TypeError(
            f"expected a function and then its arguments, as in explain(f, h), not {quoted(f)}"
        )

    def kept(value: Any) -> Any:  # noqa: ANN401
        return list(value) if isinstance(value, Iterator) else value

    given, named = [*map(kept, args)], {name: kept(value) for name, value in keywords.items()}
    return lambda: f(*given, **named)


def explain(f: Callable[..., Any], /, *args: Any, **keywords: Any) -> Explanation:  # noqa: ANN401
    r"""
    Call ``f`` with these arguments, and return an :class:`Explanation` of how it found its value.

    ``f`` is any function or method of this package, or a function of yours that calls them. If the
    call is refused or interrupted, the table so far is printed. So Ctrl-C shows why a call is slow.

    EXAMPLES::

        sage: from sage_kpf import explain, weight_multiplicity
        sage: explain(weight_multiplicity, "G2", [10^6] * 2, [0, 0], basis="fundamental_weights")
        236112055557138889944445
        <BLANKLINE>
        Found by weyl_sum, nested_sets in ... s.
        Route...Outcome
        multiplicity:
        ...
    """
    return Explanation([_shown_if_stopped(_bound(f, args, keywords))])


def _written_out(value: Any) -> Any:  # noqa: ANN401
    """
    Expand a formula now. Later that would be the work of the default, whichever route found it.
    """
    if isinstance(value, QuasiPolynomial):
        return value.expand()
    for item in value if isinstance(value, list | tuple) else ():
        _written_out(item)
    return value


class _Doubt(NamedTuple):
    """Why there is no second opinion, and the trace of the last try at one."""

    reason: str
    record: Record | None = None


def _questions(record: Record) -> set[Question]:
    return {question for (question, _), own in record.inner.items() if question and own.wins}


def _try_without(
    avoided: frozenset[str], call: Callable[[], Any], first: _Run, seconds: float
) -> _Run | _Doubt:
    """Repeat a call for so many seconds, without some kernels and routes."""
    policy = current_policy()._replace(
        avoided=avoided, deadline=monotonic() + seconds, is_compared=True
    )
    try:
        with policy_of(policy), checkpoints.suspended(), recording() as record, time_limit(seconds):
            second = _run(call)
            is_new = second.kernels() or not {*second.routes()} <= {*first.routes()}
            if is_new and _questions(first.record) <= _questions(second.record):
                return second
            return _Doubt("the second call had all or part of its value at hand", record)
    except (ValueError, ResourceLimitError) as refusal:
        cause = str(refusal).partition(" here: ")[2] or refusal
        return _Doubt(f"no independent route gives it ({cause})", record)
    return _Doubt("no independent route ended in the time of options.verify_seconds", record)


def _second_opinion(call: Callable[[], Any], first: _Run) -> _Run | _Doubt:
    """Return a run that shares no kernel with the first, or the reason why there is none."""
    if not first.routes():
        return _Doubt("it was at hand, or came from reductions or a method that has no routes")
    allowed = options.verify_seconds or max(_TIMES_AS_LONG * first.seconds, _LEAST_SECONDS)
    end = monotonic() + allowed
    # It is best to avoid also the routes that only set counts up, as a Weyl sum does.
    everything = first.kernels().union(first.routes())
    if not first.kernels() or KERNELS.keys() >= {*first.routes()}:
        return _try_without(everything, call, first, allowed)
    second = _try_without(everything, call, first, allowed / 3)
    if isinstance(second, _Run):
        return second
    return _try_without(first.kernels(), call, first, end - monotonic())


def _is_piece(value: object) -> bool:
    """Return whether it is what ``near=`` gives."""
    if not isinstance(value, tuple) or len(value) != 2:
        return False
    return isinstance(value[0], Polyhedron_base) and isinstance(value[1], QuasiPolynomial)


def _are_equal(first: Any, second: Any) -> bool:  # noqa: ANN401
    """Two routes may find different pieces at a point. Those must agree where both hold."""
    if _is_piece(first) and _is_piece(second):
        common, difference = first[0] & second[0], first[1] - second[1]
        if common.is_empty():
            raise Undecided("two pieces with no common point agree")
        rows = [tuple(map(int, map(ZZ, own))) for own in common.inequalities_list()]
        equations = [tuple(map(int, map(ZZ, own))) for own in common.equations_list()]
        names = difference.parent().variable_names()
        return bool(ParametricFormula(names, equations, [(rows, difference)]) == 0)
    return equals(first - second, 0) if isinstance(first, Expression) else bool(first == second)


def verify(f: Callable[..., Any], /, *args: Any, **keywords: Any) -> Explanation:  # noqa: ANN401
    r"""
    Call ``f`` twice, by routes that share no counting kernel, and return an :class:`Explanation`.

    :class:`VerificationError` is raised if the two results differ. If no second route ends in time,
    there is a warning and ``verified`` is ``False``. That time is ``options.verify_seconds``, by
    default 20 times as long as the first call and at least 30 seconds.

    The first call obeys ``algorithm``, ``checkpoint`` and :func:`using`. The second reads no
    checkpoint, and leaves a named route if it must. The reading of the input is common to both,
    and so is the seed of any random choice.

    EXAMPLES::

        sage: from sage_kpf import count_tables, verify
        sage: checked = verify(count_tables, [220, 215, 93, 64], [108, 286, 71, 127])
        sage: checked.value, checked.verified, checked.routes
        (1225914276768514, True, ['special_permutations', '...'])
    """
    call, start = _bound(f, args, keywords), ZZ.random_element(2**64)

    def repeatable() -> Any:  # noqa: ANN401
        with seed(start):
            return call()

    with policy_of(current_policy()._replace(is_compared=True)):
        first = _shown_if_stopped(repeatable)
    second: _Run | _Doubt | None = _Doubt("the formula is too large to write out in time")
    with suppress(ResourceLimitError), time_limit(options.verify_seconds or _LEAST_SECONDS):
        expansion = _run(lambda: _written_out(first.value))
        first.record.absorb(expansion.record)
        first, second = first._replace(seconds=first.seconds + expansion.seconds), None
    second = second or _second_opinion(lambda: _written_out(repeatable()), first)
    if isinstance(second, _Run):
        try:
            if _are_equal(first.value, second.value):
                return Explanation([first, second])
            raise _difference(first, second)
        except (Undecided, ResourceLimitError):
            second = _Doubt("the two results could be neither proved nor refuted to be equal")
    warnings.warn(f"the value is not verified: {second.reason}", RuntimeWarning, stacklevel=2)
    return Explanation([first], second)


def _difference(first: _Run, second: _Run) -> VerificationError:
    error = VerificationError(
        " but ".join(f"{quoted(run.value)} by {', '.join(run.routes())}" for run in (first, second))
    )
    error.values = first.value, second.value
    return error


@contextmanager
def using(*names: str) -> Iterator[None]:
    r"""
    Allow only these routes, for the questions that any of them serves, inside a ``with`` block.

    Other questions go by the default. A name that is unknown raises ``ValueError`` at once, and so
    does a call for which none of the allowed routes applies. There is a warning if the block ends
    and none of them has run. An inner block replaces an outer one, and other threads are not
    affected.

    EXAMPLES::

        sage: from sage_kpf import explain, using, weight_multiplicity
        sage: with using("weyl_sum", "table"):
        ....:     explain(weight_multiplicity, "B3", [4, 2, 1], [1, 0, 0]).routes
        ['weyl_sum', 'table']
        sage: with using("pieri"):
        ....:     weight_multiplicity("B3", [4, 2, 1], [1, 0, 0])
        Traceback (most recent call last):
        ...
        ValueError: 'pieri' does not apply here: no allowed route serves this input
    """
    if not names:
        raise ValueError("using needs the name of at least one route")
    for name in names:
        if not isinstance(name, str):
            raise TypeError(f"expected names of routes as separate strings, not {quoted(name)}")
        if name not in NAMES:
            close = get_close_matches(name, NAMES) or sorted(x for x in NAMES if "." not in x)
            raise ValueError(f"unknown route {name!r}: choose among {', '.join(map(repr, close))}")
    with policy_of(current_policy()._replace(names=frozenset(names))), recording() as record:
        yield
    if not any({name, family(name)} & {*names} for name, _ in record.winners()):
        listed = " or ".join(map(repr, names))
        warnings.warn(f"nothing in this block was found by {listed}", RuntimeWarning, stacklevel=3)
