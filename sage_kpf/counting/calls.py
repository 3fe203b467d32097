"""The long calls of a partition function, each inside the checkpoint that names it."""

from __future__ import annotations

from collections.abc import Sequence

from sage_kpf.counting.coordinates import UserCoordinates
from sage_kpf.counting.counts import solve
from sage_kpf.counting.ehrhart import ehrhart_quasipolynomial
from sage_kpf.quasipolynomial import QuasiPolynomial
from sage_kpf.runtime.checkpoints import PathLike, checkpoint_file
from sage_kpf.runtime.progress import tracked
from sage_kpf.support.inputs import VectorLike
from sage_kpf.support.linear_algebra import Number, RationalVector


def values_at(
    coordinates: UserCoordinates,
    points: Sequence[RationalVector | None],
    algorithm: str | None,
    checkpoint: PathLike | None,
    *,
    volume: bool = False,
) -> list[Number]:
    """Return the counts, or the volumes, at points in the lattice of the columns."""

    def problem() -> object:
        vectors = [None if point is None else coordinates.chart.vector(point) for point in points]
        return coordinates.columns, vectors

    with checkpoint_file(checkpoint, "volumes" if volume else "counts", problem):
        return solve(coordinates.configuration, points, algorithm, volume=volume)


def counts_at(
    coordinates: UserCoordinates,
    vectors: Sequence[VectorLike],
    algorithm: str | None,
    checkpoint: PathLike | None,
) -> Sequence[Number]:
    """
    Return the counts at vectors as the user gave them. A network may count without its matrix.
    """
    if algorithm is None and (counts := coordinates.direct_counts(vectors, checkpoint)) is not None:
        return counts
    points = [*map(coordinates.point, tracked(vectors, "reading the vectors"))]
    return values_at(coordinates, points, algorithm, checkpoint)


def along_multiples(
    coordinates: UserCoordinates, h: VectorLike, algorithm: str | None, checkpoint: PathLike | None
) -> QuasiPolynomial:
    """Return the count at `t` times ``h``."""
    point = coordinates.point(h)

    def problem() -> object:
        return coordinates.columns, None if point is None else coordinates.chart.vector(point)

    with checkpoint_file(checkpoint, "an Ehrhart function", problem):
        return ehrhart_quasipolynomial(coordinates.configuration, point, algorithm)
