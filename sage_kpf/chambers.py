r"""
Chambers, and the chamber complex.

The cones spanned by the bases among the columns cut the cone of all columns into *chambers*. On
each closed chamber the partition function is one quasi-polynomial, and the volume one polynomial
([BBCV]_, Theorem 3.3).

A chamber is the intersection of all basic cones that contain it. So it needs the inequality of a
wall exactly when some basic cone around it has a facet in that wall. By Carathéodory's theorem that
is when it lies in a *pyramid* over the wall: the cone of the wall's columns and one more column.
There are far fewer pyramids than bases.

The chambers form a fan, so a point just beyond the middle of a facet lies in the one neighbour
across it. Crossing facets from the lexicographic chamber lists them all ([BDV]_, Corollaries 24 and
27).

EXAMPLES:

Example 3.4 of [BBCV]_::

    sage: from sage_kpf import KostantPartitionFunction
    sage: for chamber, q in KostantPartitionFunction("B2").chambers().formulas().items():
    ....:     print(chamber.rays(), q)
    [(1, -1), (1, 0)] 1/4*h1^2 + 1/2*h1*h2 + 1/4*h2^2 + h1 + h2 + 7/8 + 1/8*(-1)^(h1 + h2)
    [(1, 0), (1, 1)] 1/4*h1^2 + 1/2*h1*h2 - 1/4*h2^2 + h1 + 1/2*h2 + 7/8 + 1/8*(-1)^(h1 + h2)
    [(0, 1), (1, 1)] 1/2*h1^2 + 3/2*h1 + 1
"""

from __future__ import annotations

if __name__ != "sage_kpf.chambers":  # Sage's load(): see support/loading.py.
    _before_load = dict(globals())
    __import__("sys").path.append("")

from array import array
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

from sage_kpf.counting.coordinates import UserCoordinates
from sage_kpf.counting.formulas import (
    all_quasipolynomials,
    chamber_quasipolynomial,
    chamber_volume,
    require_room_for_formulas,
    restore_point,
    store_point,
)
from sage_kpf.formulas.short_sums import symbols
from sage_kpf.geometry.chamber_walk import ChamberLists, Shape, beyond, list_chambers, shape_at
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.regular_points import lexicographic_point, regular_point
from sage_kpf.kernels.chambers.driver import TYPE_CODES
from sage_kpf.mpns import NestedSet, adapted_families
from sage_kpf.quasipolynomial import QuasiPolynomial
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.checkpoints import PathLike, checkpoint_file
from sage_kpf.support import plots
from sage_kpf.support.inputs import VectorLike, sage_vector
from sage_kpf.support.linear_algebra import IntVector, clear_denominators, dot, echelon, primitive
from sage_kpf.support.loading import finish_load
from sage_kpf.support.matrix_input import Rays
from sage_kpf.support.sage_imports import (
    QQ,
    ZZ,
    Fan,
    FreeModuleElement,
    Graph,
    Graphics,
    Integer,
    Polyhedron,
    Polyhedron_base,
    Polynomial,
    RationalPolyhedralFan,
    ToricLattice,
    table,
    vector,
)
from sage_kpf.support.storage import State, Stored, coordinates_of

__all__ = ["Chamber", "ChamberComplex"]

_BYTES_PER_BASIS = 200


def _feasible_bases(configuration: Configuration, point: IntVector) -> list[IntVector]:
    """Return the bases whose cones hold a regular point: its polytope's vertices, by pivoting."""
    columns, rank = configuration.columns, configuration.rank
    pending = [tuple(map(max, adapted_families(configuration, point)[0]))]
    found = set(pending)
    for basis in pending:
        require_memory_so_far(_BYTES_PER_BASIS * len(pending))
        rows = echelon([*(columns[j] for j in basis), *columns, point]).rows
        for j in set(range(len(columns))).difference(basis):
            ratios = (
                (Fraction(row[-1], row[rank + j]), k)
                for k, row in enumerate(rows)
                if row[rank + j] > 0
            )
            _, leaving = min(ratios)
            other = tuple(sorted([*basis[:leaving], *basis[leaving + 1 :], j]))
            if other not in found:
                found.add(other)
                pending.append(other)
    return sorted(pending)


class Chamber(Stored):
    r"""
    A closed chamber of a partition function, as returned by
    :meth:`~sage_kpf.partition_function.VectorPartitionFunction.chamber`.

    It is known by one point. Its facets and rays are found when they are first needed.

    EXAMPLES::

        sage: from sage_kpf import KostantPartitionFunction
        sage: K = KostantPartitionFunction("B2")
        sage: c = K.chamber([7, 3]); c
        Chamber with rays [(1, 0), (1, 1)]
        sage: [h in c for h in ([100, 1], [5, 5], [5, 6])]
        [True, True, False]
        sage: c == K.chamber([100, 1])
        True
    """

    def __init__(self, coordinates: UserCoordinates, place: IntVector | Shape) -> None:
        self._coordinates = coordinates
        if isinstance(place, Shape):
            self._shape = place
        else:
            self._point = place

    @cached_property
    def _point(self) -> IntVector:
        """A point of the chamber that lies on no wall."""
        return regular_point(self._coordinates.configuration, self._shape.centre())

    @cached_property
    def _shape(self) -> Shape:
        return shape_at(self._coordinates.configuration, self._point)

    def _state(self) -> State:
        return {
            "function": self._coordinates.function,
            "point": store_point(self._coordinates, self._point),
        }

    def _restore(self, state: State) -> None:
        coordinates = coordinates_of(state["function"])
        Chamber.__init__(self, coordinates, restore_point(coordinates, state["point"]))

    def __eq__(self, other: object) -> bool:
        if (
            not isinstance(other, Chamber)
            or self._coordinates.function != other._coordinates.function
        ):
            return False
        same_point = vars(self).get("_point") == vars(other).get("_point", False)
        return same_point or self._shape == other._shape

    def __hash__(self) -> int:
        return hash(self._shape)

    def __lt__(self, other: Chamber) -> bool:
        # Sage's graphs sort their vertices.
        return self._shape < other._shape

    def _repr_(self) -> str:
        if self._coordinates.configuration.rank > _PRINTED_RANK:
            return f"Chamber of the {self._coordinates.function}"
        if len(self._shape.rays) > _PRINTED_RAYS:
            return f"Chamber with {len(self._shape.rays)} rays and {len(self._shape.facets)} facets"
        return f"Chamber with rays {self.rays()}"

    def __contains__(self, h: VectorLike) -> bool:
        point = self._coordinates.point(h)
        return point is not None and all(dot(point, facet) >= 0 for facet in self._shape.facets)

    def inequalities(self) -> list[FreeModuleElement]:
        r"""
        Return a primitive vector `u` for each facet, such that `u \cdot h \geq 0` on the chamber.

        Where the coordinates are dependent, `u` uses the first independent ones.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("A3").chamber([3, -1, 5, -7]).inequalities()
            [(0, -1, 0, 0), (0, 0, 1, 0), (1, 1, 0, 0)]
        """
        return [
            sage_vector(u) for u in sorted(map(self._coordinates.chart.form, self._shape.facets))
        ]

    def rays(self) -> list[FreeModuleElement]:
        r"""
        Return the extreme rays, as primitive integer vectors.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("A3").chamber([3, -1, 5, -7]).rays()
            [(0, 0, 1, -1), (1, -1, 0, 0), (1, 0, 0, -1)]
        """
        return Rays(map(sage_vector, sorted(map(self._coordinates.chart.ray, self._shape.rays))))

    def cone(self) -> Polyhedron_base:
        r"""
        Return the closed chamber as a polyhedron.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("A3").chamber([3, -1, 5, -7]).cone()
            A 3-dimensional polyhedron in QQ^4 defined as the convex hull of 1 vertex and 3 rays
        """
        return Polyhedron(
            vertices=[[0] * self._coordinates.chart.length], rays=self.rays(), base_ring=QQ
        )

    def interior_point(self) -> FreeModuleElement:
        r"""
        Return a point of the lattice of the columns in the interior of the chamber.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("C2").chamber([7, 3]).interior_point()
            (3, 1)
        """
        return sage_vector(self._coordinates.chart.vector(self._shape.centre()))

    def bases(self) -> list[tuple[int, ...]]:
        r"""
        Return the bases whose cones contain the chamber, as tuples of column numbers.

        They are the supports of the vertices of the polytope of any interior point.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("B2").chamber([7, 3]).bases()
            [(0, 1), (0, 3), (1, 2), (2, 3)]
        """
        return _feasible_bases(self._coordinates.configuration, self._point)

    def neighbors(self) -> list[Chamber]:
        r"""
        Return the chambers that share a facet with this one.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("B2").chamber([7, 3]).neighbors()
            [Chamber with rays [(1, -1), (1, 0)], Chamber with rays [(0, 1), (1, 1)]]
        """
        points = beyond(self._coordinates.configuration, self._shape)
        return [Chamber(self._coordinates, point) for point in points if point is not None]

    def nested_sets(self) -> list[NestedSet]:
        r"""
        Return the maximal proper nested sets adapted to the chamber.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("B2").chamber([1, 5]).nested_sets()
            [Maximal proper nested set with basis [(0, 1), (1, 1)]]
        """
        families = adapted_families(self._coordinates.configuration, self._point)
        return [NestedSet(self._coordinates.columns, family) for family in families]

    def quasipolynomial(self, algorithm: str | None = None) -> QuasiPolynomial:
        r"""
        Return the formula of the partition function on the closed chamber.

        ``algorithm`` is as for a count, but not ``"table"``.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: c = KostantPartitionFunction("B2").chamber([1, 5])
            sage: c.quasipolynomial()
            1/2*h1^2 + 3/2*h1 + 1
            sage: c.quasipolynomial("laurent")
            1/2*h1^2 + 3/2*h1 + 1
        """
        return chamber_quasipolynomial(self._coordinates, self._point, algorithm)

    def volume_polynomial(self, algorithm: str | None = None) -> Polynomial:
        r"""
        Return the lattice-normalized volume on the closed chamber, as a polynomial.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("B2").chamber([7, 3]).volume_polynomial()
            1/4*h1^2 + 1/2*h1*h2 - 1/4*h2^2
        """
        return chamber_volume(self._coordinates, self._point, algorithm)


_PRINTED_RANK = 8  # Beyond it, finding the rays takes too long for printing.
_PRINTED_RAYS = 8


class ChamberComplex(Stored):
    r"""
    All chambers of a partition function, as returned by
    :meth:`~sage_kpf.partition_function.VectorPartitionFunction.chambers`.

    It is a sequence that starts with the lexicographic chamber. A chamber takes about 100 bytes
    until it is looked at.

    EXAMPLES::

        sage: from sage_kpf import KostantPartitionFunction
        sage: chambers = KostantPartitionFunction("A4").chambers(); chambers
        Complex of 48 chambers of the Kostant partition function of type A4 in the basis 'ambient'
        sage: sum(len(c.rays()) > 4 for c in chambers)
        2
        sage: chambers[0].interior_point()
        (4, -1, -1, -1, -1)
    """

    def __init__(self, coordinates: UserCoordinates) -> None:
        self._coordinates = coordinates
        self._lists = list_chambers(
            coordinates.configuration, lexicographic_point(coordinates.configuration)
        )

    def _state(self) -> State:
        return {"function": self._coordinates.function, "what": "chambers"}

    def __getstate__(self) -> State:
        normals, rays, *numbers = self._lists
        return super().__getstate__() | {
            "normals": [self._coordinates.chart.form(normal) for normal in normals],
            "rays": [self._coordinates.chart.ray(ray) for ray in rays],
            "lists": [entries.tolist() for entries in numbers],
        }

    def _restore(self, state: State) -> None:
        coordinates = self._coordinates = coordinates_of(state["function"])
        self._lists = ChamberLists(
            [coordinates.chart.normal(form) for form in state["normals"]],
            [primitive(clear_denominators(coordinates.point(ray))[0]) for ray in state["rays"]],
            *(
                array(code, entries)
                for code, entries in zip(TYPE_CODES, state["lists"], strict=True)
            ),
        )

    def _repr_(self) -> str:
        size = f"{len(self)} chamber{'s' * (len(self) != 1)}"
        return f"Complex of {size} of the {self._coordinates.function}"

    def __len__(self) -> int:
        return self._lists.size()

    def __getitem__(self, i: int | slice) -> Chamber | list[Chamber]:
        chosen = range(len(self))[i]
        return self._chamber(chosen) if isinstance(chosen, int) else [*map(self._chamber, chosen)]

    def __iter__(self) -> Iterator[Chamber]:
        return map(self._chamber, range(len(self)))

    def __contains__(self, chamber: object) -> bool:
        return (
            isinstance(chamber, Chamber)
            and chamber._coordinates.function == self._coordinates.function
        )

    def _chamber(self, i: int) -> Chamber:
        return Chamber(self._coordinates, self._lists.shape(i))

    def cardinality(self) -> Integer:
        r"""
        Return the number of chambers.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: [KostantPartitionFunction(["A", r]).chambers().cardinality() for r in range(1, 7)]
            [1, 2, 7, 48, 820, 44288]
        """
        return ZZ(len(self))

    def rays(self) -> list[FreeModuleElement]:
        r"""
        Return the rays of all chambers, as primitive integer vectors.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: len(KostantPartitionFunction("A4").chambers().rays())
            19
        """
        return Rays(sage_vector(self._coordinates.chart.ray(ray)) for ray in self._lists.rays)

    def walls(self) -> list[FreeModuleElement]:
        r"""
        Return a primitive normal of each wall, written as in :meth:`Chamber.inequalities`.

        The walls are the hyperplanes spanned by columns. Each holds a facet of some chamber.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("B2").chambers().walls()
            [(0, 1), (1, -1), (1, 0), (1, 1)]
        """
        forms = map(self._coordinates.chart.form, self._lists.normals)
        return [sage_vector(u) for u in sorted(max(u, tuple(-x for x in u)) for u in forms)]

    def graph(self) -> Graph:
        r"""
        Return the graph on the chambers in which an edge is a shared facet.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: G = KostantPartitionFunction("A3").chambers().graph()
            sage: G.order(), G.size()
            (7, 8)
        """
        chambers = list(self)
        edges = [
            (c, chambers[j])
            for i, c in enumerate(chambers)
            for j in self._lists.neighbors_of(i)
            if j < i
        ]
        return Graph([chambers, edges], format="vertices_and_edges")

    def fan(self) -> RationalPolyhedralFan:
        r"""
        Return the fan of the chambers.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: fan = KostantPartitionFunction("A4").chambers().fan()
            sage: [len(fan.cones(d)) for d in range(1, 5)]
            [19, 77, 107, 48]
        """
        cones = [tuple(self._lists.rays_of(i)) for i in range(len(self))]
        return Fan(
            cones, self.rays(), lattice=ToricLattice(self._coordinates.chart.length), check=False
        )

    def formulas(self, checkpoint: PathLike | None = None) -> dict[Chamber, QuasiPolynomial]:
        r"""
        Return the expanded formula of every chamber.

        Each is that of a neighbour plus a jump, and the jumps repeat along a wall, so this is far
        quicker than asking the chambers one by one.
        ``checkpoint`` is a path at which to keep the progress, so that the same call can resume.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: K = KostantPartitionFunction("A4")
            sage: formulas = K.chambers().formulas()
            sage: sum(len(q.polynomial().factor()) > 1 for q in formulas.values())
            18
            sage: formulas[K.chamber([12, 8, -9, -7, -4])]([12, 8, -9, -7, -4])
            14805
        """
        require_room_for_formulas(self._coordinates, len(self))
        chambers = list(self)
        parents = [-1, *(min(self._lists.neighbors_of(i)) for i in range(1, len(self)))]
        with checkpoint_file(checkpoint, "formulas", lambda: self._coordinates.columns):
            points = [chamber._point for chamber in chambers]
            formulas = all_quasipolynomials(self._coordinates, points, parents)
        return dict(zip(chambers, formulas, strict=True))

    def table(self) -> table:
        r"""
        Return a Sage ``table`` of each chamber's inequalities and formula. It typesets.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("A2").chambers().table()
              Inequalities               Formula
            ...
              [-h2 >= 0, h1 + h2 >= 0]   h1 + h2 + 1
              [h2 >= 0, h1 >= 0]         h1 + 1
        """
        h = vector(symbols("h", self._coordinates.length))
        rows = [
            [[u * h >= 0 for u in chamber.inequalities()], formula]
            for chamber, formula in self.formulas().items()
        ]
        return table(rows, header_row=["Inequalities", "Formula"])

    def plot(
        self,
        label: Callable[[Chamber], object] | bool | None = None,
        color: Callable[[Chamber], object] | None = None,
        **options: Any,  # noqa: ANN401
    ) -> Graphics:
        r"""
        Draw the chambers: in the plane for rank 2, and a slice of the cone for ranks 3 and 4.

        INPUT:

        - ``label`` -- a function of a chamber to write in it, or ``True`` for its number
        - ``color`` -- a function of a chamber. It may return colours, or numbers, which go from
          light to dark, or any other values, of which equal ones share a colour.
        - further keywords are options of Sage's ``show``

        EXAMPLES:

        Figure 10 of [BBCV]_, the number of nested sets in each chamber of `B_3`::

            sage: from sage_kpf import KostantPartitionFunction
            sage: size = lambda chamber: len(chamber.nested_sets())
            sage: KostantPartitionFunction("B3").chambers().plot(label=size, color=size)
            Graphics object consisting of ... graphics primitives
            sage: KostantPartitionFunction("A4").chambers().plot()
            Graphics3d Object
        """
        coordinates = self._coordinates
        if not 2 <= coordinates.configuration.rank <= 4:
            raise ValueError(
                f"only ranks 2, 3 and 4 can be drawn, not {coordinates.configuration.rank}"
            )
        chambers = list(self)
        labels = None
        if label:
            labels = [str(i if label is True else label(c)) for i, c in enumerate(chambers)]
        columns = [
            (a, coordinates.column_label(j))
            for j, a in enumerate(coordinates.configuration.columns)
        ]
        shapes = [chamber._shape for chamber in chambers]
        colors = plots.colors([color(c) for c in chambers] if color else None, len(chambers))
        if coordinates.configuration.rank == 2:
            picture = plots.sectors(shapes, columns, coordinates.chart.vector, labels, colors)
        else:
            picture = plots.slices(shapes, columns, coordinates.configuration.forms, labels, colors)
        return plots.with_options(picture, options)


if __name__ != "sage_kpf.chambers":
    finish_load(globals(), _before_load, "chambers")
