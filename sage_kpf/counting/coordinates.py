"""All that the package needs to know of a partition function, apart from its public methods."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import lcm

from sage_kpf.geometry.chart import Chart
from sage_kpf.geometry.cones import positive_forms
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.runtime.checkpoints import PathLike
from sage_kpf.runtime.progress import stage
from sage_kpf.support.inputs import VectorLike, read_vector, sage_vector
from sage_kpf.support.linear_algebra import IntVector, RationalVector, clear_denominators
from sage_kpf.support.storage import StoredFunction


class UserCoordinates:
    """
    The ``columns`` of a ``function`` as its user sees them, and what a vector means for it.

    A subclass may work in coordinates of its own. A matrix for internal use has no function.
    """

    def __init__(
        self, function: StoredFunction | None, columns: Sequence[RationalVector], length: int
    ) -> None:
        self.function, self._given, self.length = function, columns, length

    @cached_property
    def columns(self) -> Sequence[RationalVector]:
        return self._given

    @cached_property
    def _scale(self) -> int:
        return lcm(*(clear_denominators(column)[1] for column in self.columns))

    @cached_property
    def vectors(self) -> tuple[Sequence[IntVector], int]:
        """The columns as integer vectors, and their length."""
        if self._scale == 1:
            return [clear_denominators(column)[0] for column in self.columns], self.length
        return [tuple(int(x * self._scale) for x in column) for column in self.columns], self.length

    @cached_property
    @stage("preparing", preparing=True)
    def configuration(self) -> Configuration:
        return Configuration(*self.vectors, positive_forms(*self.vectors))

    @cached_property
    def chart(self) -> Chart:
        return Chart(self.configuration, self.columns, self.length)

    def shown(self, h: VectorLike) -> RationalVector:
        """Return ``h`` in the coordinates of ``columns``."""
        return read_vector(h, self.length, "one entry for each row of the matrix")

    def entries(self, h: VectorLike) -> RationalVector:
        """Do the same, but refuse no ``h`` for its values. This is a linear map."""
        return self.shown(h)

    def read(self, h: VectorLike) -> RationalVector | None:
        """Return ``h`` in the coordinates of ``vectors``, if it has any."""
        return tuple(x * self._scale for x in self.shown(h))

    def point(self, h: VectorLike) -> RationalVector | None:
        """Return ``h`` in the lattice of the columns, or ``None`` if it is outside their span."""
        vector = self.read(h)
        return None if vector is None else self.configuration.lattice.coordinates(vector)

    def lattice_point(self, h: VectorLike) -> IntVector | None:
        """Return :meth:`point` if its entries are integers, and otherwise ``None``."""
        point = self.point(h)
        if point is None or any(x.denominator > 1 for x in point):
            return None
        return tuple(map(int, point))

    def direct_counts(
        self, hs: Sequence[VectorLike], checkpoint: PathLike | None
    ) -> list[int] | None:
        """Return the counts by a way that needs no matrix, or ``None`` if the matrix is better."""
        return None

    def formula_arguments(self, h: VectorLike) -> RationalVector | None:
        point = self.point(h)
        return None if point is None else self.chart.variables(point)

    def network(self, h: VectorLike) -> tuple[Sequence[RationalVector], RationalVector]:
        """Return the columns and ``h`` in the coordinates in which they may form a network."""
        return self.columns, self.shown(h)

    def column_label(self, j: int) -> str:
        return str(sage_vector(self.columns[j]))
