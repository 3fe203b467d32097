"""Functions that are given by one formula on each of some cones."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sage_kpf.quasipolynomial import QuasiPolynomial
from sage_kpf.support.inputs import VectorLike, read_vector, sage_vector
from sage_kpf.support.linear_algebra import RationalVector
from sage_kpf.support.sage_imports import QQ, Element, Polyhedron, Polyhedron_base, latex
from sage_kpf.support.storage import State, Stored, restore_vectors, store_vectors

__all__ = ["PiecewiseFormula"]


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
