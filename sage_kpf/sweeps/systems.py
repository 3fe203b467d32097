"""
Sparse systems in integers: a range for each variable, and for each of some linear forms.

An end of a range is an integer, or an infinite float.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from math import gcd, inf
from typing import Any, NamedTuple, TypeAlias

from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.runtime.progress import tick

# Pairs of a variable and a coefficient that is not 0, in the order of the variables.
Form: TypeAlias = tuple[tuple[int, int], ...]
Range: TypeAlias = tuple[Any, Any]

EVERYTHING: Range = (-inf, inf)
_LARGEST = 2**500  # The product of two such integers can still be added to an infinite float.
_ROUNDS = 2


def sparse(coefficients: Sequence[int]) -> Form:
    return tuple((j, a) for j, a in enumerate(coefficients) if a)


def times(factor: int, own: Range) -> Range:
    """Return the range of a multiple. The ``factor`` is not 0."""
    return (factor * own[0], factor * own[1]) if factor > 0 else (factor * own[1], factor * own[0])


def over(own: Range, divisor: int) -> Range:
    """Return the range of the integers whose multiple lies in a range."""
    if divisor == 1:
        return own
    low, high = own if divisor > 0 else (-own[1], -own[0])
    size = abs(divisor)
    return low if low == -inf else -(-low // size), high if high == inf else high // size


def meet(first: Range, second: Range) -> Range:
    return max(first[0], second[0]), min(first[1], second[1])


def range_of(form: Form, bounds: Sequence[Range]) -> Range:
    low = high = 0
    for j, a in form:
        least, most = times(a, bounds[j])
        low, high = low + least, high + most
    return low, high


def primitive_form(form: Form) -> tuple[Form, int]:
    """Return the form with coprime coefficients, the first positive, and the factor to this one."""
    factor = gcd(*(a for _, a in form)) * (1 if form[0][1] > 0 else -1)
    return form if factor == 1 else tuple((j, a // factor) for j, a in form), factor


def _require_short(bounds: Iterable[Range], rows: Iterable[tuple[Form, Range]]) -> None:
    for form, (low, high) in chain(rows, (((), own) for own in bounds)):
        if any(_LARGEST < abs(x) < inf for x in (low, high, *(a for _, a in form))):
            raise NotApplicable("its numbers have over 500 bits")


class Slack(NamedTuple):
    """A ``variable`` that has left its system. Its value is ``constant`` plus that of the form."""

    variable: int
    constant: int
    form: Form


class System:
    """
    The integer vectors within the ``bounds`` at which the form of each row lies in its range.

    The forms of the ``rows`` are primitive and have two or more terms. ``reach`` bounds the size of
    the sum of any terms of a row. If ``is_empty`` is set, there is no solution.
    """

    def __init__(
        self, bounds: Iterable[Range], rows: Iterable[tuple[Form, Range]], reach: float = inf
    ) -> None:
        self.bounds, self.reach = list(bounds), reach
        self.rows: dict[Form, Range] = {}
        self.slacks: list[Slack] = []
        self.is_empty = any(low > high for low, high in self.bounds)
        rows = [*rows]
        if self.open_ends() or any(low == -inf or high == inf for _, (low, high) in rows):
            _require_short(self.bounds, rows)
        for form, own in rows:
            self._add(form, own)
        self._turn_suffixes()

    def require_short(self) -> None:
        """Refuse numbers that are too long to reckon with beside an infinite end."""
        _require_short(self.bounds, self.rows.items())

    def _add(self, form: Form, own: Range) -> None:
        tick()
        if not form:
            own = meet(own, (0, 0))
        else:
            form, factor = primitive_form(form)
            own = over(own, factor)
            if len(form) == 1:
                own = self.bounds[form[0][0]] = meet(self.bounds[form[0][0]], own)
            else:
                own = self.rows[form] = meet(self.rows.get(form, EVERYTHING), own)
        self.is_empty |= own[0] > own[1]

    def equations(self) -> list[tuple[Form, int]]:
        return [(form, low) for form, (low, high) in self.rows.items() if low == high]

    def _turn_suffixes(self) -> None:
        """Write a row on the last terms of an equation as one on its first, to share their sums."""
        by_last_variable = defaultdict(list)
        for form, (low, high) in self.rows.items():
            if low < high:
                by_last_variable[form[-1][0]].append(form)
        for equation, value in self.equations() if by_last_variable else ():
            for form in by_last_variable.get(equation[-1][0], ()):
                if len(form) < len(equation) and form in self.rows:
                    suffix, factor = primitive_form(equation[-len(form) :])
                    if suffix == form:
                        low, high = times(-factor, self.rows.pop(form))
                        self._add(equation[: -len(form)], (value + low, value + high))

    def remove_slacks(self) -> None:
        """
        Make each equation a range, if it has a variable that is in no other row, with a unit.

        That variable is then fixed at 0, and noted in ``slacks``.
        """
        uses = Counter(j for form in self.rows for j, _ in form)
        found = []
        for form, value in self.equations():
            lone = [(j, a) for j, a in form if uses[j] == 1 and abs(a) == 1]
            if lone:
                j, sign = lone[-1]
                rest = tuple((i, -sign * a) for i, a in form if i != j)
                found.append(Slack(j, sign * value, rest))
                del self.rows[form]
        for j, constant, rest in found:
            (low, high), self.bounds[j] = self.bounds[j], (0, 0)
            self._add(rest, (low - constant, high - constant))
        self.slacks += found

    def _narrow_by(self, form: Form, own: Range) -> None:
        terms = [times(a, self.bounds[j]) for j, a in form]
        lows = [low for low, _ in terms if low != -inf]
        highs = [high for _, high in terms if high != inf]
        least, open_below = sum(lows), len(terms) - len(lows)
        most, open_above = sum(highs), len(terms) - len(highs)
        for (j, a), (low, high) in zip(form, terms, strict=True):
            others_least = least - (low if low != -inf else 0)
            others_most = most - (high if high != inf else 0)
            floor = -inf if open_above > (high == inf) else own[0] - others_most
            ceiling = inf if open_below > (low == -inf) else own[1] - others_least
            new = meet(self.bounds[j], over((floor, ceiling), a))
            if all(abs(end) <= _LARGEST or abs(end) == inf for end in new):
                self.bounds[j] = new
                self.is_empty |= new[0] > new[1]

    def open_ends(self) -> int:
        return sum((low == -inf) + (high == inf) for low, high in self.bounds)

    def narrow(self) -> None:
        """Bound each variable by its rows, as far as some passes do. Drop the rows that follow."""
        rows, rounds, open_ends = [*self.rows.items()], 0, self.open_ends()
        while rounds < _ROUNDS and not self.is_empty:
            for row in rows:
                tick()
                self._narrow_by(*row)
            rows.reverse()
            before, open_ends = open_ends, self.open_ends()
            rounds += open_ends in (0, before)
        for form, own in rows:
            implied = range_of(form, self.bounds)
            if meet(implied, own) == implied:
                del self.rows[form]

    def size(self) -> int:
        """Return the number of variables and terms."""
        return len(self.bounds) + sum(map(len, self.rows))
