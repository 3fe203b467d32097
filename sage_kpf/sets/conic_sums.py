r"""
A signed sum of one partition function at affine arguments, on pieces that ignore their shifts.

A multiplicity is a sum of terms `K(w(\lambda + \rho) - \mu - \rho)`. Take the chamber of each term
at `w\lambda - \mu`, moved a little into the support, and then put the shifted argument into its
formula. Inside the support the sum is right on the whole closed piece (Meinrenken and Sjamaar,
1999), and outside it is 0. So the shifts make no strips.

A cell outside the support must be dropped, because its boundary may have points of the support.
Its terms cancel only where the highest weights are integral, so each sum is first made 0 elsewhere.

The support is convex. If it holds one piece, the pieces cover it. If it holds none, it may still
have points of a lower dimension, which this method cannot find.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sage_kpf.algorithms.protocol import Span
from sage_kpf.counting.factor_formulas import expansion
from sage_kpf.formulas.arithmetic import as_waves
from sage_kpf.formulas.polynomials import BYTES_PER_TERM, polynomials_in
from sage_kpf.formulas.waves import multiply_waves
from sage_kpf.formulas.weights import ONE
from sage_kpf.geometry.chamber_walk import sides_at, wall_normals
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.linear_systems import opposite
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.regions.pieces import Case, Piece, as_cases
from sage_kpf.regions.region import Region, envelope
from sage_kpf.regions.simplification import simplified
from sage_kpf.regions.values import Value
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.runtime.progress import stage, tick, tracked
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    combination,
    common_denominator,
    dot,
    primitive,
    unit_vectors,
)


class ConicTerm(NamedTuple):
    """
    A ``sign`` times the partition function at ``columns * (1, p) + shift``.

    Its chamber is that at ``columns * (1, p)``, moved a little along ``push``. The pushes of all
    terms are the images of one direction, which is generic and points into the support.
    """

    sign: int
    columns: Sequence[RationalVector]
    shift: RationalVector
    push: RationalVector


def restricted(value: Value, indicator: Value) -> Value:
    """Return the product as tables, in which 0 has no terms, or raise ``LongPeriod``."""
    left, right = (as_waves(own.rational or {}) for own in (value, indicator))
    return Value(value.names, [(ONE, multiply_waves(left, right))])


# The normals that bound a chamber.
_Chamber = frozenset[IntVector]


class _Term:
    """One term, which keeps its formula on each chamber that it has met."""

    def __init__(self, owner: ConicSum, given: ConicTerm) -> None:
        self._owner, self._given = owner, given
        (self._push, *self._columns), _ = common_denominator([given.push, *given.columns])
        self._by_coordinate = [*zip(*self._columns, strict=True)]
        self._rows: dict[IntVector, IntVector] = {}
        self._values: dict[_Chamber, Value] = {}
        self.coordinates = [*map(self.row, unit_vectors(len(given.push)))]
        pushes = [dot(normal, self._push) for normal in owner.normals]
        if not all(pushes):
            raise NotApplicable("the direction into the support lies on a wall")
        self._reach = max(map(abs, pushes)) + 1

    def row(self, normal: IntVector) -> IntVector:
        """Return a form on the arguments as one in `(1, p)`."""
        if normal not in self._rows:
            self._rows[normal] = primitive([dot(normal, column) for column in self._columns])
        return self._rows[normal]

    def regular_point(self, point: IntVector) -> IntVector:
        pairs = zip(self._by_coordinate, self._push, strict=True)
        return tuple(self._reach * dot(row, point) + push for row, push in pairs)

    def value(self, chamber: _Chamber, regular: IntVector) -> Value:
        if chamber not in self._values:
            constant, *slopes = self._given.columns
            constant = combination((1, 1), (constant, self._given.shift))
            self._values[chamber] = self._owner.along(regular, constant, slopes).scaled(
                self._given.sign
            )
        return self._values[chamber]


class ConicSum:
    """
    A sum of ``terms`` in the parameters ``names``.

    The ``configuration`` is irreducible, and its cone is the positive orthant.
    """

    def __init__(
        self, configuration: Configuration, terms: Sequence[ConicTerm], names: tuple[str, ...]
    ) -> None:
        self._configuration, self._names = configuration, names
        self.normals = wall_normals(configuration)
        self._chambers: dict[tuple[bool, ...], _Chamber] = {}
        self._terms = [_Term(self, term) for term in tracked(terms, "preparing")]

    def along(
        self, regular: IntVector, constant: RationalVector, slopes: Sequence[RationalVector]
    ) -> Value:
        """
        Return the formula of a chamber at an affine argument. The constant is one more variable.
        """
        directions, size = [*slopes, *[constant] * any(constant)], len(slopes)
        names = tuple(f"y{i}" for i in range(len(directions)))
        span = Span(directions, polynomials_in(names), 1)
        linear = Value(names, [(ONE, expansion(self._configuration, regular, span, volume=False))])
        origin = tuple(int(i == size) for i in range(len(names)))
        return linear.pulled_back(self._names, origin, unit_vectors(len(names))[:size])

    def _chamber(self, regular: IntVector) -> _Chamber:
        signs = tuple(dot(normal, regular) > 0 for normal in self.normals)
        if signs not in self._chambers:
            self._chambers[signs] = frozenset(sides_at(self._configuration, regular))
        return self._chambers[signs]

    def _at(self, term: _Term, point: IntVector) -> tuple[list[IntVector], Value | None]:
        """
        Return the rows of the term's chamber at a point, and its formula there.

        Outside the cone there is no formula, and any one of the rows keeps it outside.
        """
        regular = term.regular_point(point)
        if min(regular) < 0:
            return [
                opposite(row) for row, x in zip(term.coordinates, regular, strict=True) if x < 0
            ], None
        chamber = self._chamber(regular)
        return [*map(term.row, chamber)], term.value(chamber, regular)

    def near(self, point: IntVector) -> list[Case]:
        """Return the piece of each term at a point `(1, p)`."""
        found = [self._at(term, point) for term in tracked(self._terms, "adding up terms")]
        zero = Value(self._names, [])
        return [
            (tuple(rows), value) if value is not None else (tuple(rows[:1]), zero)
            for rows, value in found
        ]

    def _cells(self, context: Region, whole: Value) -> list[Piece]:
        """Cut the context until each term keeps to one chamber on each part."""
        pending, cells, size = [(context, self._terms, Value(self._names, []))], [], 0
        with stage("cutting pieces", counted=True) as progress:
            while pending:
                cell, terms, total = pending.pop()
                undecided, walls = [], Counter[IntVector]()
                for term in terms:
                    tick()
                    rows, value = self._at(term, cell.centre)
                    cutting = [row for row in rows if not cell.satisfies(row)]
                    if value is not None and not cutting:
                        total += value
                    elif value is not None or len(cutting) == len(rows):
                        undecided.append(term)
                        walls.update(cutting)
                if undecided:
                    wall = max(walls, key=lambda row: (walls[row], row))
                    pending += [(half, undecided, total) for half in cell.halves(wall)]
                elif (total := restricted(total, whole)).parts:
                    cells.append(Piece(cell, total))
                    size += total.size + 10
                    require_memory_so_far(BYTES_PER_TERM * size / 4)
                    progress.advance()
        return cells

    @between_calls()
    def cases(self, context: Region, whole: Value) -> list[Case]:
        """
        Return the pieces within a context. If there are none, the sum need not be 0.

        ``whole`` is 1 where the highest weights are integral, and 0 elsewhere.
        """
        groups: dict[object, list[Piece]] = defaultdict(list)
        for cell in self._cells(context, whole):
            if cell.region.point is not None:
                groups[cell.value.key()].append(cell)
        pieces, is_done = [], True
        for group in tracked([*groups.values()], "joining pieces"):
            regions = [cell.region for cell in group]
            if (union := envelope(regions)).is_covered(regions):
                pieces.append(Piece(union, group[0].value))
            else:
                pieces, is_done = [*pieces, *group], False
        is_conic = not any(row[0] for piece in pieces for row in piece.region.rows)
        return as_cases(pieces if is_done and is_conic else simplified(pieces))
