"""Functions that are given by one formula on each of some cones, or polyhedra."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from sage_kpf.formulas.polynomials import linear_form, polynomials_in
from sage_kpf.formulas.typesetting import relation
from sage_kpf.quasipolynomial import QuasiPolynomial
from sage_kpf.support.inputs import VectorLike, read_values, read_vector, ring_name, sage_vector
from sage_kpf.support.linear_algebra import IntVector, RationalVector, dot
from sage_kpf.support.plots import regions, with_options
from sage_kpf.support.sage_imports import (
    QQ,
    SR,
    ZZ,
    Element,
    Expression,
    Graphics,
    Integer,
    Polyhedron,
    Polyhedron_base,
    Rational,
    cases,
    latex,
    min_symbolic,
)
from sage_kpf.support.storage import LATEST_FORMAT, State, Stored, restore_vectors, store_vectors

__all__ = ["ParametricFormula", "PiecewiseFormula"]

_PRINTED_PIECES = 200
_LONGEST_LABEL = 30


class PiecewiseFormula(Stored):
    r"""
    A sequence of pairs of a closed cone and a formula. It is 0 outside the cones.

    EXAMPLES::

        sage: from sage_kpf import inverse_laplace_transform
        sage: R.<x, y> = QQ[]
        sage: F = inverse_laplace_transform(1 / (x * y * (x + y))); F
        h1 on the cone of [(0, 1), (1, 1)]
        h2 on the cone of [(1, 0), (1, 1)]
        sage: F([7, 3]), F([-1, 1])
        (3, 0)
        sage: [formula for cone, formula in F if [7, 3] in cone]
        [h2]
    """

    def __init__(
        self, length: int, pieces: Iterable[tuple[Sequence[RationalVector], Element]]
    ) -> None:
        self._length = length
        self._pieces = sorted(
            ((sorted(rays), formula) for rays, formula in pieces), key=lambda piece: piece[0]
        )

    def _state(self) -> State:
        return {
            "length": self._length,
            "pieces": tuple((store_vectors(rays), f) for rays, f in self._pieces),
        }

    def _restore(self, state: State) -> None:
        pieces = ((restore_vectors(rays), formula) for rays, formula in state["pieces"])
        PiecewiseFormula.__init__(self, state["length"], pieces)

    def _repr_(self) -> str:
        lines = (
            f"{formula} on the cone of {[*map(sage_vector, rays)]}"
            for rays, formula in self._pieces
        )
        return "\n".join(lines) or "0"

    def _latex_(self) -> str:
        cases = (
            rf"{latex(f)} & \text{{on the cone of }} {latex([*map(sage_vector, rays)])}"
            for rays, f in self._pieces
        )
        return r"\begin{cases} " + r" \\ ".join(cases) + r" \end{cases}"

    def __len__(self) -> int:
        return len(self._pieces)

    def __iter__(self) -> Iterator[tuple[Polyhedron_base, Element]]:
        for rays, formula in self._pieces:
            yield Polyhedron([[0] * self._length], [*map(sage_vector, rays)], base_ring=QQ), formula

    def __call__(self, h: VectorLike) -> Any:  # noqa: ANN401
        r"""
        Return the value at ``h``, or raise ``ValueError`` on a wall where the function jumps.

        EXAMPLES::

            sage: from sage_kpf import VectorPartitionFunction
            sage: f = VectorPartitionFunction([[1, 2, 1, 0], [1, 1, 0, 1]])
            sage: f.partial_fractions().pieces()([5, 4])
            11
        """
        point = sage_vector(read_vector(h, self._length, "a point of the cones' space"))
        values = [
            f(point) if isinstance(f, QuasiPolynomial) else f(*point)
            for cone, f in self
            if point in cone
        ]
        if any(value != values[0] for value in values):
            raise ValueError(
                f"the pieces that meet at {point} have different values there: {values}"
            )
        return values[0] if values else QQ.zero()


class ParametricFormula(PiecewiseFormula):
    r"""
    A function of integer parameters, as pairs of a polyhedron and a quasi-polynomial.

    It is 0 outside the polyhedra. They are closed, and where two meet their formulas agree at all
    integer points. :meth:`LatticePoints.formula <sage_kpf.polytopes.LatticePoints.formula>` makes
    it.

    EXAMPLES::

        sage: from sage_kpf import LatticePoints
        sage: x, n, m = var("x, n, m")
        sage: F = LatticePoints([x >= 0, x <= n, 2*x <= m], [x], [n, m]).formula(); F
        (n, m) |-->
          n + 1  if 2*n <= m and n >= 0
          1/2*m + 3/4 + 1/4*(-1)^m  if m >= 0 and m <= 2*n
          0  otherwise
        sage: [q for region, q in F if (1, 9) in region]
        [n + 1]
        sage: SR(F).subs(n=10, m=7)
        4
    """

    def __init__(
        self,
        names: Sequence[str],
        equations: Iterable[IntVector],
        pieces: Iterable[tuple[Sequence[IntVector], QuasiPolynomial]],
    ) -> None:
        self._names, self._equations = tuple(names), tuple(equations)
        self._cases = sorted(((tuple(rows), q) for rows, q in pieces), key=lambda case: case[0])

    def _state(self) -> State:
        return {"names": self._names, "equations": self._equations, "pieces": tuple(self._cases)}

    def __getstate__(self) -> State:
        return {"format": LATEST_FORMAT, **self._state()}

    def _restore(self, state: State) -> None:
        ParametricFormula.__init__(self, state["names"], state["equations"], state["pieces"])

    def parameters(self) -> tuple[Expression, ...]:
        r"""
        Return the parameters, in order.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, n, m = var("x, n, m")
            sage: LatticePoints([x >= n, x <= m], [x], [n, m]).formula().parameters()
            (n, m)
        """
        return tuple(map(SR.var, self._names))

    def _conditions(
        self, rows: Sequence[IntVector], write: Callable[[Element], str], signs: Sequence[str]
    ) -> list[str]:
        ring = polynomials_in(self._names)
        equations = (relation(row, ring, write, [signs[2]] * 2) for row in self._equations)
        return [*equations, *(relation(row, ring, write, signs) for row in rows)]

    def _renamed(self) -> dict[Expression, Expression]:
        """Return the parameter for each variable of the pieces that has another name."""
        return {SR.var(ring_name(x)): SR.var(x) for x in self._names if ring_name(x) != x}

    def _text(self, formula: Element) -> str:
        text = str(formula)
        for variable, parameter in self._renamed().items():
            text = re.sub(rf"\b{variable}\b", str(parameter), text)
        return text

    def _typeset(self, formula: Element) -> str:
        renamed = self._renamed()
        return str(latex(SR(formula).subs(renamed) if renamed else formula))

    def _summary(self) -> str | None:
        if len(self) <= _PRINTED_PIECES:
            return None
        return f"Formula in {', '.join(self._names)} with {len(self)} pieces"

    def _repr_(self) -> str:
        if summary := self._summary():
            return summary
        names = ", ".join(self._names)
        head = f"{names} |-->" if len(self._names) == 1 else f"({names}) |-->"
        lines = []
        for rows, q in self._cases:
            if not (conditions := self._conditions(rows, self._text, (">=", "<=", "=="))):
                return f"{head} {self._text(q)}"
            lines.append(f"{self._text(q)}  if {' and '.join(conditions)}")
        return "\n  ".join([head, *lines, "0  otherwise"]) if lines else f"{head} 0"

    def _latex_(self) -> str:
        if summary := self._summary():
            return rf"\text{{{summary}}}"
        lines = []
        for rows, q in self._cases:
            if not (conditions := self._conditions(rows, self._typeset, (r"\geq", r"\leq", "="))):
                return self._typeset(q)
            lines.append(rf"{self._typeset(q)} & \text{{if }} " + r",\ ".join(conditions))
        body = r" \\ ".join([*lines, r"0 & \text{otherwise}"])
        return rf"\begin{{cases}} {body} \end{{cases}}" if lines else "0"

    def _symbolic_(self, ring: object) -> Expression:
        """One relation stands for each piece: that the least of its forms is not negative."""
        polynomials, pairs = polynomials_in(self._names), []
        level = [*self._equations, *(tuple(-a for a in row) for row in self._equations)]
        for rows, q in self._cases:
            forms = [SR(linear_form(polynomials, row[1:]) + row[0]) for row in [*rows, *level]]
            value, *forms = (x.subs(self._renamed()) for x in [SR(q), *forms])
            if not forms:
                return value
            pairs.append(((min_symbolic(*forms) if len(forms) > 1 else forms[0]) >= 0, value))
        return cases([*pairs, (True, 0)]) if pairs else SR.zero()

    def __len__(self) -> int:
        return len(self._cases)

    def _polyhedron(self, rows: Sequence[Sequence[Any]]) -> Polyhedron_base:
        everything = (1,) + (0,) * len(self._names)
        return Polyhedron(ieqs=[everything, *rows], eqns=self._equations, base_ring=QQ)

    def __iter__(self) -> Iterator[tuple[Polyhedron_base, Element]]:
        return ((self._polyhedron(rows), q) for rows, q in self._cases)

    def __getitem__(self, number: int) -> tuple[Polyhedron_base, QuasiPolynomial]:
        rows, q = self._cases[number]
        return self._polyhedron(rows), q

    def _point(self, h: Sequence[VectorLike], named: dict[str, Element]) -> IntVector:
        if h and named:
            raise TypeError("pass either a vector or keywords, not both")
        if len(h) == 1 and isinstance(h[0], dict):
            values = read_values(h[0], {})
        elif len(h) == len(self._names) and any(isinstance(x, Expression) for x in h):
            values = read_values(dict(zip(self._names, h, strict=True)), {})
        elif named:
            values = read_values(None, named)
        else:
            what = f"one entry for each of {', '.join(self._names)}"
            entries = read_vector(h[0] if len(h) == 1 else h, len(self._names), what)
            values = read_values(dict(zip(self._names, entries, strict=True)), {})
        if set(values) != set(self._names):
            given = ", ".join(values) or "nothing"
            raise ValueError(f"expected values of {', '.join(self._names)}, not of {given}")
        return tuple(values[name] for name in self._names)

    def __call__(self, /, *h: VectorLike, **named: Element) -> Integer | Rational:
        r"""
        Return the value at integer parameters: in order, in a dictionary, or as keywords.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, n, m = var("x, n, m")
            sage: F = LatticePoints([x >= n, x <= m], [x], [n, m]).formula()
            sage: F([2, 10]), F(2, 10), F(m=10, n=2), F({n: 10, m: 2})
            (9, 9, 9, 0)
        """
        point = self._point(h, named)
        form = (1, *point)
        if not any(dot(row, form) for row in self._equations):
            for rows, q in self._cases:
                if all(dot(row, form) >= 0 for row in rows):
                    return q(point)
        return ZZ.zero()

    def _window(self) -> list[tuple[Element, Element]]:
        """Return a square around all vertices."""
        vertices = [(0, 0), *(v for region, _ in self for v in region.vertices_list())]
        ends = [(min(axis), max(axis)) for axis in zip(*vertices, strict=True)]
        margin = max(10, *(high - low for low, high in ends))
        return [(low - margin, high + margin) for low, high in ends]

    def plot(
        self, xrange: VectorLike = None, yrange: VectorLike = None, **options: object
    ) -> Graphics:
        r"""
        Draw the pieces of a formula in two parameters, between two pairs of integers.

        A piece shows its formula if that is short, and else its number `i` in ``F[i]``. The
        ``options`` are those of ``show``.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, n, m = var("x, n, m")
            sage: LatticePoints([x >= 0, x <= n, x <= m], [x]).formula().plot((0, 9), (0, 9))
            Graphics object consisting of 4 graphics primitives
        """
        if len(self._names) != 2:
            raise ValueError(
                f"a plot needs two parameters, not {len(self._names)}: use subs() on the set"
            )
        (left, right), (bottom, top) = (
            own if given is None else sage_vector(read_vector(given, 2, "the two ends of a range"))
            for given, own in zip((xrange, yrange), self._window(), strict=True)
        )
        box, polygons = [(-left, 1, 0), (right, -1, 0), (-bottom, 0, 1), (top, 0, -1)], []
        for number, (rows, q) in enumerate(self._cases):
            label = (
                f"${self._typeset(q)}$"
                if len(text := str(q)) <= _LONGEST_LABEL and "[" not in text
                else f"[{number}]"
            )
            if vertices := self._polyhedron([*rows, *box]).vertices_list():
                polygons.append((vertices, label))
        labels = [f"${latex(x)}$" for x in self.parameters()]
        return with_options(regions(polygons), {"axes": True, "axes_labels": labels, **options})
