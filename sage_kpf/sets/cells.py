"""
From a condition to *cells*: polyhedra, less some hyperplanes, in the variables and in floors.

A floor is one more coordinate that the others determine. The cells are either disjoint, or added
with signs by inclusion and exclusion. In a signed sum, each lies inside a set that the user gave.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from math import inf
from typing import NamedTuple, TypeAlias

from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Key
from sage_kpf.geometry.linear_systems import has_real_point, less_one, tightened
from sage_kpf.kernels.errors import OutOfSteps
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import Plan, Route, growing
from sage_kpf.polyhedra.input import Description
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.progress import stage, tick
from sage_kpf.sets import conditions
from sage_kpf.sets.conditions import Condition
from sage_kpf.sets.descriptions import condition_of
from sage_kpf.support.linear_algebra import IntVector

_SECONDS_PER_TEST, _SECONDS_PER_CELL, _FIRST_TRY = 4e-4, 5e-3, 0.02
_BYTES_PER_RELATION = 100

# Comparisons that all hold.
Cell: TypeAlias = frozenset[Condition]


class Lifted(NamedTuple):
    """
    A cell in rows. Its coordinates are the ``keys``: the variables, and then floors.

    Its points are those of the ``polyhedron`` that lie on none of the ``hyperplanes``.
    """

    keys: list[Key]
    polyhedron: Description
    hyperplanes: list[IntVector]


def lifted(cell: Iterable[Condition], given: Description, floors: Sequence[Key] = ()) -> Lifted:
    """
    Return the rows of a cell of the ``given`` set. Some ``floors`` are coordinates in any case.
    """
    members = sorted(cell, key=repr)
    floors = forms.floors_in([*map(forms.of_key, floors), *(form for _, form in members)])
    for key in floors:
        members += zip((">=", ">"), forms.floor_bounds(key), strict=True)
    keys = [*range(given.length), *floors]
    rows: dict[str, list[IntVector]] = {kind: [] for kind in (">=", "==", ">", "!=")}
    for kind, form in members:
        rows[kind].append(forms.as_row(form, [*keys, *given.parameters]))
    weak, equations, strict, hyperplanes = map(tuple, rows.values())
    polyhedron = Description(len(keys), weak, equations, strict, parameters=given.parameters)
    return Lifted(keys, polyhedron, [*hyperplanes])


class _Expansion:
    """It may solve so many linear programs. Cells of a ``real`` set need no integer point."""

    def __init__(self, given: Description, tests: float, *, signed: bool, real: bool) -> None:
        self._given, self._tests_left, self._signed, self._real = given, tests, signed, real
        self._may_hold: dict[Cell, bool] = {}

    def _is_possible(self, cell: Cell) -> bool:
        if cell not in self._may_hold:
            tick()
            self._tests_left -= 1
            if self._tests_left < 0:
                raise OutOfSteps
            require_memory_so_far(_BYTES_PER_RELATION * len(cell) * len(self._may_hold))
            own = lifted(cell, self._given).polyhedron
            rows = [*own.inequalities, *(own.strict if self._real else map(less_one, own.strict))]
            rows = rows if self._real else [*map(tightened, rows)]
            self._may_hold[cell] = has_real_point(rows, own.equations)
        return self._may_hold[cell]

    def _each(self, condition: Condition, cells: Counter[Cell]) -> Counter[Cell]:
        """Return the part of a sum of cells on which a condition holds."""
        total: Counter[Cell] = Counter()
        for cell, factor in cells.items():
            total.update({own: factor * n for own, n in self.of(condition, cell).items()})
        return Counter({cell: factor for cell, factor in total.items() if factor})

    def _without(self, condition: Condition, cell: Cell) -> Counter[Cell]:
        if not (inside := self.of(condition, cell)):
            return Counter([cell])
        if not self._signed or condition[0] in conditions.COMPARISONS:
            return self.of(conditions.negated(condition), cell)
        rest = Counter([cell])
        rest.subtract(inside)
        return rest

    def _all(self, members: Iterable[Condition], cell: Cell) -> Counter[Cell]:
        plain, others = set(), []
        for kind, content in members:
            if kind == "divisible":
                kind, content = conditions.comparison("==", conditions.remainder(*content))
            if kind not in conditions.COMPARISONS:
                others.append((kind, content))
            elif not forms.is_constant(content):
                plain.add((kind, content))
            elif not conditions.holds((kind, content), ()):
                return Counter()
        cells = Counter([cell | plain] if self._is_possible(cell | plain) else [])
        for member in others:
            cells = self._each(member, cells)
        return cells

    def of(self, condition: Condition, cell: Cell) -> Counter[Cell]:
        """Return the part of a cell on which a condition holds, as a factor for each of some."""
        kind, content = condition
        if kind == "not":
            return self._without(content, cell)
        if kind not in ("any", "apart"):
            return self._all(conditions.conjuncts(condition), cell)
        total: Counter[Cell] = Counter()
        for i, member in enumerate(content):
            own = self.of(member, cell)
            for earlier in content[:i] if kind == "any" else ():
                own = self._each(("not", earlier), own)
            total.update(own)
        return total


def _expanded(
    given: Description, tests: float = inf, *, signed: bool, real: bool = False
) -> list[tuple[int, Cell]]:
    with stage("cutting a set into polyhedra", preparing=True):
        expansion = _Expansion(given, tests, signed=signed, real=real)
        cells = expansion.of(condition_of(given), frozenset())
    return [(factor, cell) for cell, factor in cells.items() if factor]


def disjoint_cells(given: Description, *, real: bool = False) -> list[Cell]:
    return [cell for _, cell in _expanded(given, signed=False, real=real)]


def signed_cells(given: Description) -> list[tuple[int, Cell]]:
    """Return cells with factors that add up to a set, by the route that needs fewer of them."""

    def attempt(seconds: float, *, signed: bool) -> Plan:
        cells = _expanded(given, seconds / _SECONDS_PER_TEST, signed=signed)
        return Plan(_SECONDS_PER_CELL * len(cells), lambda: cells)

    def route(name: str, *, signed: bool) -> Route:
        return growing(name, partial(attempt, signed=signed), _FIRST_TRY, 4)

    routes = [route("signed_sum", signed=True), route("disjoint_cells", signed=False)]
    return [*choose(Question.LOGIC, routes)]
