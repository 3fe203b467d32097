"""A trace as a table of text."""

from __future__ import annotations

from collections.abc import Iterator

from sage_kpf.planning.trace import Record

_HEAD = "Route", "Estimate", "Time", "Outcome"
_SHORTEST, _SHORTEST_TRY = 1e-4, 1e-3


def duration(seconds: float) -> str:
    """Return two digits of a time, in seconds."""
    if seconds < _SHORTEST:
        return f"< {_SHORTEST} s"
    return f"{seconds:.0f} s" if 10 <= seconds < 1e6 else f"{seconds:.2g} s"


def _total_seconds(record: Record) -> float:
    """Return the time of a route. A passage's own clock stops where it hands over its routes."""
    return max(record.seconds, sum(map(_total_seconds, record.inner.values())))


def _why_passed(record: Record) -> str:
    has_tried = record.seconds > _SHORTEST_TRY
    return "not done in the time that it was worth" if has_tried else "not worth a look"


def _rows(owner: Record, indent: str) -> Iterator[tuple[str, ...]]:
    """
    Yield a heading for each question, and a row for each of its routes with the winners first.
    """
    for question in dict.fromkeys(question for question, _ in owner.inner):
        yield (f"{indent}{'from the checkpoint' if question is None else question.value}:",)
        routes = [(name, record) for (own, name), record in owner.inner.items() if own is question]
        routes.sort(key=lambda pair: (not pair[1].wins, -_total_seconds(pair[1])))
        for name, record in routes:
            seconds = _total_seconds(record)
            outcome = {0: record.fate or _why_passed(record), 1: "chosen"}.get(
                record.wins, f"chosen {record.wins} times"
            )
            estimate = duration(record.estimate) if record.estimate else ""
            yield f"{indent}  {name}", estimate, duration(seconds) if seconds else "", outcome
            yield from _rows(record, indent + "    ")


def trace_table(record: Record) -> str:
    """Return the choices inside a record, with those of each route below it. No choice gives ""."""
    rows = [*_rows(record, "")]
    widths = [max(len(row[i]) for row in [_HEAD, *rows] if row[1:]) for i in range(3)]
    lines = [
        f"{row[0]:<{widths[0]}}  {row[1]:>{widths[1]}}  {row[2]:>{widths[2]}}  {row[3]}"
        if row[1:]
        else row[0]
        for row in [_HEAD, *rows]
    ]
    return "\n".join(lines) if rows else ""
