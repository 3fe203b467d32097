"""Which routes may take part: all by default, those that a user names, or a second opinion's."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning import format_1
from sage_kpf.planning.catalog import KERNELS, PASSAGES, ROUTES, Question, family, members, reaches


class Policy(NamedTuple):
    """
    - ``names`` are those of ``using``, and an ``algorithm`` goes before them.
    - ``avoided`` holds the kernels and families that a second opinion must not use. It may then use
      any other route, even if that is not named.
    - No plan is started that would end long after the ``deadline``, on the monotonic clock.
    - A call that ``is_compared`` with another takes a checkpoint's result only with its routes.
    """

    names: frozenset[str] = frozenset()
    algorithm: str | None = None
    avoided: frozenset[str] = frozenset()
    deadline: float = math.inf
    is_compared: bool = False

    def given(self) -> frozenset[str]:
        """Return the names that the user has asked for."""
        return self.names if self.algorithm is None else frozenset([self.algorithm])


class Standing(Enum):
    USUAL = auto()  # It takes part, unless it is offered only on request.
    REQUESTED = auto()
    LAST_RESORT = auto()


class Admission(NamedTuple):
    """The standing of each route that may serve a question, and the names that led to this."""

    standings: dict[str, Standing]
    names: tuple[str, ...]


DEFAULT = Policy()
_policy: ContextVar[Policy] = ContextVar("policy", default=DEFAULT)
current_policy = _policy.get


@contextmanager
def policy_of(policy: Policy) -> Iterator[None]:
    token = _policy.set(policy)
    try:
        yield
    finally:
        _policy.reset(token)


def named(algorithm: str | None) -> AbstractContextManager[None]:
    """Allow only this algorithm, unless it is ``None``. A refusal inside becomes its own."""
    return nullcontext() if algorithm is None else _named(algorithm)


@contextmanager
def _named(algorithm: str) -> Iterator[None]:
    with policy_of(current_policy()._replace(algorithm=algorithm)), explained([algorithm]):
        yield


def does_not_apply(names: tuple[str, ...] | list[str], reason: Exception) -> ValueError:
    """Return the error that a user gets for a refusal."""
    listed = ", ".join(map(repr, names))
    subject = {0: "no algorithm applies", 1: f"{listed} does not apply"}
    return ValueError(f"{subject.get(len(names), f'none of {listed} applies')} here: {reason}")


@contextmanager
def explained(names: list[str]) -> Iterator[None]:
    """Turn a refusal inside into the error that says which of these names it came from."""
    try:
        yield
    except NotApplicable as reason:
        raise does_not_apply(names, reason) from None


def admission(question: Question) -> Admission:
    policy = current_policy()
    return _admission(question, policy.given(), policy.avoided, format_1.conventions().withheld)


def admits(question: Question, name: str) -> bool:
    return name in admission(question).standings


def is_usual(question: Question) -> bool:
    """Return whether a question goes by the default, so that no route on request need be made."""
    policy = current_policy()
    return policy is DEFAULT or not (admission(question).names or policy.avoided)


@lru_cache(maxsize=1024)
def _admission(
    question: Question, names: frozenset[str], avoided: frozenset[str], withheld: frozenset[str]
) -> Admission:
    def is_open(name: str) -> bool:
        return avoided.isdisjoint((family(name), KERNELS.get(family(name))))

    serving = sorted(name for name in names if is_open(name) and reaches(name, question))
    if serving:
        standings = {x: Standing.REQUESTED for name in serving for x in members(name, question)}
        for passage, inner in PASSAGES[question].items():
            if leading := [name for name in serving if reaches(name, inner)]:
                is_needed = not all(members(name, question) for name in leading)
                standings.setdefault(
                    passage, Standing.REQUESTED if is_needed else Standing.LAST_RESORT
                )
    else:
        offered = (*ROUTES[question], *PASSAGES[question])
        standings = dict.fromkeys(
            (name for name in offered if is_open(name) and name not in withheld),
            Standing.REQUESTED if avoided else Standing.USUAL,
        )
    # A route that leads to the variants of a family has the family's name.
    families = {family(name): standing for name, standing in standings.items()}
    return Admission(families | standings, tuple(serving))
