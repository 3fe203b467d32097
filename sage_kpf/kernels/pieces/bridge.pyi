"""The bridge to the kernels for pieces."""

from collections.abc import Sequence
from typing import TypeAlias

from sage_kpf.kernels import Rows
from sage_kpf.kernels.flats.bridge import Flats

_Vector: TypeAlias = tuple[int, ...]
_Vectors: TypeAlias = list[_Vector]
# The order, the form and the table of a wave. A polynomial maps exponents to numerators.
_Wave: TypeAlias = tuple[int, _Vector, list[dict[_Vector, int]]]

def chambers(
    normals: Rows,
    constants: Rows,
    context: Rows,
    axes: Sequence[int],
    bound: int,
    first: Sequence[int],
    bytes_per_chamber: float,
) -> tuple[_Vectors, _Vectors, _Vectors, _Vectors, _Vectors, _Vectors, _Vectors]:
    """Return the lists of ``slice_walk.hpp``."""

class Vertices:
    """Some vertices of the moving polytope of ``vertex_waves.hpp``."""

    def __init__(
        self, normals: Rows, constants: Rows, denominator: int, on_lattice: Rows, cobases: Rows
    ) -> None: ...
    def period(self) -> int: ...

class VertexSums:
    """See ``vertex_sums.hpp``."""

    def __init__(self, vertices: Vertices, normals: Rows, volume: bool) -> None: ...
    def take(
        self, exponent: int, normal: _Vector, constant: _Vector, unit: int, scaled: Sequence[int]
    ) -> None: ...
    def expand(self, combinations: Rows) -> list[tuple[int, list[_Wave]]]:
        """Return the denominator and the nonzero waves of each."""

def preimages(
    flats: Flats, context: Rows, maps: Sequence[tuple[Rows, Sequence[int]]]
) -> tuple[_Vectors, list[int], list[tuple[int, int, list[int], _Vector]]]:
    """See ``preimages.hpp``, whose structures are tuples here."""

def overlay(
    normals: Rows, context: Sequence[int], cones: Sequence[tuple[int, Sequence[int], int]]
) -> list[tuple[list[int], int]]:
    """Return the facets and the summands of each cone of the sum in ``overlay.hpp``."""
