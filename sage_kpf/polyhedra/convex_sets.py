"""The integer points of one polyhedron as a user gives it: perhaps open, or with parameters."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from sage_kpf.geometry.linear_systems import Unbounded, less_one, opposite, unbounded_direction
from sage_kpf.polyhedra.input import Description
from sage_kpf.polyhedra.parameter_lattice import Family, family_of
from sage_kpf.polyhedra.point_sets import PointSet
from sage_kpf.polyhedra.polytope import Polytope, bounded_shadow, from_constraints
from sage_kpf.support.linear_algebra import IntVector, dot


class ConvexSet:
    """
    The set of a description that has only rows.

    Each view of it is ``None`` if it is clear that it is empty, and raises ``Unbounded`` if it is
    infinite. Only ``family`` and ``real_family`` allow parameters.
    """

    def __init__(self, given: Description) -> None:
        self.given = given
        self.weak_rows = [*given.inequalities, *map(less_one, given.strict)]

    def require_finite(self) -> None:
        """Raise ``Unbounded`` if it has infinitely many integer points for some parameters."""
        _ = self.family if self.given.parameters else self.points

    def is_bounded(self) -> bool:
        """Return whether its rows bound the variables, whatever their constants."""
        end = self.given.length + 1
        normals, level = (
            [row[1:end] for row in own] for own in (self.weak_rows, self.given.equations)
        )
        return unbounded_direction(normals, level, self.given.length) is None

    def has_integer_point(self) -> bool:
        """Decide this for a set that is unbounded. Any parameters count as coordinates."""
        is_level = not any(row[0] for row in self.given.equations)
        if is_level and all(row[0] >= 0 for row in self.weak_rows):
            return True  # The origin is one.
        length = self.given.length + len(self.given.parameters)
        shadow = bounded_shadow(length, self.weak_rows, self.given.equations)
        return shadow is not None and next(iter(PointSet(shadow)), None) is not None

    def _set_of(self, inequalities: list[IntVector]) -> PointSet | None:
        length, equations, rays = self.given.length, self.given.equations, self.given.rays
        if rays is None:
            polytope = from_constraints(length, inequalities, equations)
        else:
            polytope = Polytope(length, inequalities, equations, rays)
        return None if polytope is None else PointSet(polytope)

    @cached_property
    def closure(self) -> PointSet | None:
        """The closure of its real points."""
        given = self.given
        closure = self._set_of([*given.inequalities, *given.strict])
        if closure is None or not given.strict:
            return closure
        hull = closure.polytope.hull.rows()
        can_hold = (
            any(dot(row, b) for b in hull) and (any(row[1:]) or row[0] > 0) for row in given.strict
        )
        return closure if all(can_hold) else None

    @cached_property
    def points(self) -> PointSet | None:
        try:
            return self._set_of(self.weak_rows) if self.given.strict else self.closure
        except Unbounded:
            if self.has_integer_point():
                raise
        return None

    def _parameters_first(self, rows: Iterable[IntVector]) -> list[IntVector]:
        end = self.given.length + 1
        return [(row[0], *row[end:], *row[1:end]) for row in rows]

    def _family(self, inequalities: Iterable[IntVector], *, real: bool) -> Family | None:
        given = self.given
        rows, equations = map(self._parameters_first, (inequalities, given.equations))
        return family_of(len(given.parameters), given.length, rows, equations, real=real)

    @cached_property
    def family(self) -> Family | None:
        try:
            return self._family(self.weak_rows, real=False)
        except Unbounded:
            if self.has_integer_point():
                raise
        return None

    @cached_property
    def real_family(self) -> Family | None:
        """That of the closure of its real points. They exist only within the ``open_context``."""
        return self._family([*self.given.inequalities, *self.given.strict], real=True)

    def context(self, *, real: bool) -> list[IntVector]:
        """Return the rows outside which the formulas of a family do not hold, and it is empty."""
        family = self.real_family if real else self.family
        assert family is not None
        level = [*family.equations, *map(opposite, family.equations)]
        return [*level, *self.open_context()] if real else level

    def open_context(self) -> list[IntVector]:
        """Return the weak inequalities on integer parameters that the strict ones come to."""
        assert self.real_family is not None
        pairs = map(self.real_family.split, self._parameters_first(self.given.strict))
        return [less_one(constant) for normal, constant in pairs if not any(normal)]
