"""The record of what each route was estimated to take, and what became of it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy

from sage_kpf.planning.catalog import PASSAGE_NAMES, Question


class Record:
    """
    One route, in all the choices that one caller made for a question.

    ``estimate`` adds up the seconds of its plans, and ``seconds`` the time of its looks and runs,
    of which ``running`` went into plans that had an estimate. ``fate`` says why it lost, if it did.
    ``inner`` has the choices that it made itself.
    """

    __slots__ = ("estimate", "fate", "inner", "is_route", "running", "seconds", "wins")

    def __init__(self, *, is_route: bool = True) -> None:
        self.estimate = self.seconds = self.running = 0.0
        self.wins, self.fate, self.is_route = 0, "", is_route
        self.inner: dict[tuple[Question | None, str], Record] = {}

    def of(self, question: Question | None, name: str) -> Record:
        """Return the record of a route inside this one. No question means a checkpoint's result."""
        if (record := self.inner.get((question, name))) is None:
            record = self.inner[question, name] = Record()
        return record

    def absorb(self, other: Record) -> None:
        """Add the choices inside another record to those inside this."""
        for key, new in other.inner.items():
            if (old := self.inner.setdefault(key, new)) is not new:
                old.estimate += new.estimate
                old.seconds += new.seconds
                old.running += new.running
                old.wins += new.wins
                old.fate = new.fate or old.fate
                old.absorb(new)

    def winners(self) -> Iterator[tuple[str, Record]]:
        """Yield the routes and passages that had a part in the result, the outer ones first."""
        for (_, name), record in self.inner.items():
            if record.wins:
                yield name, record
                yield from record.winners()

    def routes(self) -> list[str]:
        """Return the full names of the winners, without the passages."""
        return [*dict.fromkeys(name for name, _ in self.winners() if name not in PASSAGE_NAMES)]


# The record into which the next choice goes.
current_record: ContextVar[Record | None] = ContextVar("record", default=None)


def is_inside_route() -> bool:
    return (record := current_record.get()) is not None and record.is_route


@contextmanager
def recording() -> Iterator[Record]:
    """Collect the choices made inside. They also go into any enclosing record."""
    outer, record = current_record.get(), Record(is_route=is_inside_route())
    token = current_record.set(record)
    try:
        yield record
    finally:
        current_record.reset(token)
        if outer is not None:
            outer.absorb(_copy(record))


def _copy(record: Record) -> Record:
    twin = copy(record)
    twin.inner = {key: _copy(inner) for key, inner in record.inner.items()}
    return twin
