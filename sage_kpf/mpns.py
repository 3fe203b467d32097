r"""
Maximal proper nested sets.

Let `\mathcal{A}` be the columns, ordered as they stand in the matrix. A *flat* is the set of
columns in a subspace that they span, and it is *irreducible* if it is not a direct sum. A maximal
nested set `M` has as many irreducible flats as the rank. It is *proper* if the highest columns
`\theta(I)` of its flats form a basis, and *adapted* to a vector that lies in the cone of this
basis.

REFERENCES:

- [BBCV] M. W. Baldoni, M. Beck, C. Cochet and M. Vergne, *Volume computation for polytopes and
  partition functions for classical root systems* (2005), sections 4 to 6

EXAMPLES:

Example 4.15 of [BBCV]_. An irreducible set of `A_3` is all roots `e_i - e_j` with `i` and `j` in
some subset of `\{1, 2, 3, 4\}`::

    sage: from sage_kpf import KostantPartitionFunction
    sage: def indices(roots):
    ....:     return sorted({i + 1 for root in roots for i in root.support()})
    sage: for M in KostantPartitionFunction("A3").nested_sets():
    ....:     print([indices(I) for I in M.irreducible_sets()])
    [[1, 2], [3, 4], [1, 2, 3, 4]]
    [[1, 2], [1, 2, 3], [1, 2, 3, 4]]
    [[2, 3], [1, 2, 3], [1, 2, 3, 4]]
    [[2, 3], [2, 3, 4], [1, 2, 3, 4]]
    [[3, 4], [2, 3, 4], [1, 2, 3, 4]]
    [[1, 3], [2, 4], [1, 2, 3, 4]]
"""

from __future__ import annotations

if __name__ != "sage_kpf.mpns":  # Sage's load(): see support/loading.py.
    _before_load = dict(globals())
    __import__("sys").path.append("")

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain, product
from math import prod
from typing import Any, TypeAlias

from sage_kpf.geometry.configuration import Configuration, Flat
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.progress import stage, tick
from sage_kpf.support import plots
from sage_kpf.support.inputs import sage_vector
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    clear_denominators,
    combination,
    echelon,
)
from sage_kpf.support.loading import finish_load
from sage_kpf.support.sage_imports import (
    QQ,
    DiGraph,
    FreeModuleElement,
    Graphics,
    Integer,
    Polyhedron,
    Polyhedron_base,
    latex,
)
from sage_kpf.support.storage import State, Stored, restore_vectors, store_vectors

__all__ = ["NestedSet"]

# The irreducible flats of a nested set.
Family: TypeAlias = tuple[Flat, ...]

_BYTES_PER_FLAT = 300


@stage("finding nested sets")
def adapted_families(
    configuration: Configuration, point: IntVector | None, columns: Flat | None = None
) -> list[Family]:
    r"""
    Return `\mathcal{P}(v, \mathcal{A})`, each family ordered by its highest columns.

    ``point`` is the regular vector `v`, or ``None`` for all maximal proper nested sets. ``columns``
    restricts `\mathcal{A}` to a subset that spans.
    """
    if columns is None:
        columns = frozenset(range(len(configuration.columns)))
    if not columns:
        return [()]
    families = _Search(configuration).in_direct_sum(columns, None, point, configuration.walls)
    ordered = (tuple(sorted(family, key=max)) for family in families)
    return sorted(ordered, key=lambda family: [max(flat) for flat in family])


class _Search:
    """The recursion of [BBCV]_, Figure 7. A vector matters only up to a positive factor."""

    def __init__(self, configuration: Configuration) -> None:
        self.configuration = configuration
        self._hyperplanes: dict[Flat, list[Flat]] = {}

    def in_irreducible(self, flat: Flat, v: IntVector | None, walls: list[Flat]) -> list[Family]:
        """Lemma 5.1: a nested set is ``flat`` above a nested set of a hyperplane without theta."""
        theta = max(flat)
        hyperplanes = self.hyperplanes(flat, walls)
        families: list[Family] = []
        for hyperplane in hyperplanes:
            if theta not in hyperplane:
                below = self.in_direct_sum(hyperplane, theta, v, hyperplanes)
                families += [(*family, flat) for family in below]
                self.require_room(len(families))
        return families

    def in_direct_sum(
        self, flat: Flat, theta: int | None, v: IntVector | None, walls: list[Flat]
    ) -> list[Family]:
        """Combine the nested sets of the components of ``flat``, for ``v`` moved along theta."""
        parts = self.decompose(flat, theta, v)
        if parts is None:
            return []
        choices = [self.in_irreducible(component, part, walls) for component, part in parts]
        self.require_room(prod(map(len, choices)))
        return [tuple(chain(*families)) for families in product(*choices)]

    def decompose(
        self, flat: Flat, theta: int | None, v: IntVector | None
    ) -> list[tuple[Flat, IntVector | None]] | None:
        r"""
        Write `v = t \theta + v_1 + \dots + v_s` along the irreducible components of ``flat``.

        Return ``None`` if a coordinate that is nonnegative on the flat and on theta is negative on
        `v` (Lemma 5.2 and Proposition 5.3). The coordinates are those of the lowest basis. In a
        root system that is the simple roots of the flat, so the test is exact and no branch dies
        later.
        """
        columns = self.configuration.columns
        numbers = [j for j in self.configuration.ascending if j in flat]
        extra = [] if theta is None else [columns[theta]]
        reduced = echelon([*(columns[j] for j in numbers), *extra, *([] if v is None else [v])])
        if v is not None and any(row[-1] < 0 <= min(row[:-1]) for row in reduced.rows):
            return None

        inside = [(j, row) for j, row in zip(*reduced, strict=True) if j < len(numbers)]
        restricted = reduced._replace(rows=[row[: len(numbers)] for _, row in inside])
        parts = []
        for component in restricted.components():
            part = None
            if v is not None:
                terms = [(j, Fraction(row[-1], row[j])) for j, row in inside if j in component]
                coefficients, _ = clear_denominators([x for _, x in terms])
                part = combination(coefficients, [columns[numbers[j]] for j, _ in terms])
            parts.append((frozenset(numbers[j] for j in component), part))
        return parts

    def hyperplanes(self, flat: Flat, walls: list[Flat]) -> list[Flat]:
        """Return the maximal proper intersections of ``flat`` with the walls of a larger flat."""
        if len(flat) == len(self.configuration.columns):
            return walls
        if flat not in self._hyperplanes:
            maximal: list[Flat] = []
            for cut in sorted({flat & wall for wall in walls} - {flat}, key=len, reverse=True):
                if not any(map(cut.issubset, maximal)):
                    maximal.append(cut)
            self._hyperplanes[flat] = maximal
        return self._hyperplanes[flat]

    def require_room(self, families: int) -> None:
        tick()
        require_memory_so_far(families * self.configuration.rank * _BYTES_PER_FLAT)


class NestedSet(Stored):
    r"""
    A maximal proper nested set, as returned by
    :meth:`~sage_kpf.partition_function.VectorPartitionFunction.nested_sets`.

    Its irreducible sets are listed by their highest columns, in increasing order. That is the order
    in which the iterated residue is taken.

    EXAMPLES::

        sage: from sage_kpf import KostantPartitionFunction
        sage: KostantPartitionFunction("B2").nested_sets([7, 3])
        [Maximal proper nested set with basis [(1, -1), (1, 1)],
         Maximal proper nested set with basis [(1, 0), (1, 1)]]
    """

    def __init__(self, columns: Sequence[RationalVector], family: Iterable[Iterable[int]]) -> None:
        self._columns = columns
        self._sets = tuple(tuple(sorted(flat)) for flat in family)

    def _state(self) -> State:
        return {"columns": store_vectors(self._columns), "sets": self._sets}

    def _restore(self, state: State) -> None:
        NestedSet.__init__(self, restore_vectors(state["columns"]), state["sets"])

    def _repr_(self) -> str:
        return f"Maximal proper nested set with basis {self.ordered_basis()}"

    def _latex_(self) -> str:
        return latex(self.ordered_basis())

    def __len__(self) -> int:
        return len(self._sets)

    def irreducible_sets(self, indices: bool = False) -> list[tuple[FreeModuleElement, ...]]:
        r"""
        Return the irreducible sets, as tuples of columns, or of their numbers if ``indices``.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: M, = KostantPartitionFunction("A2").nested_sets([5, -2, -3])
            sage: M.irreducible_sets()
            [((1, -1, 0),), ((1, -1, 0), (0, 1, -1), (1, 0, -1))]
            sage: M.irreducible_sets(indices=True)
            [(0,), (0, 1, 2)]
        """
        if indices:
            return list(self._sets)
        return [tuple(sage_vector(self._columns[j]) for j in flat) for flat in self._sets]

    def ordered_basis(self, indices: bool = False) -> list[FreeModuleElement]:
        r"""
        Return the highest column of each irreducible set, or its number if ``indices``.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: M, = KostantPartitionFunction("A3").nested_sets([1, 10, 100, -111])
            sage: M.ordered_basis()
            [(0, 0, 1, -1), (0, 1, 0, -1), (1, 0, 0, -1)]
            sage: M.ordered_basis(indices=True)
            [2, 4, 5]
        """
        return [
            flat[-1] if indices else sage_vector(self._columns[flat[-1]]) for flat in self._sets
        ]

    def pole_orders(self) -> list[Integer]:
        r"""
        Return `|I| - \dim I + 1` for each irreducible set `I`.

        This bounds the order of the pole along `\theta(I)` once the residues inside `I` have been
        taken ([BBCV]_, Proposition 6.5).

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: M, = KostantPartitionFunction("A3").nested_sets([1, 10, 100, -111])
            sage: M.pole_orders()
            [1, 2, 4]
        """
        return [Integer(len(flat) - len(self._inside(flat))) for flat in self._sets]

    def _inside(self, flat: tuple[int, ...]) -> list[tuple[int, ...]]:
        """Return the sets strictly inside ``flat``. There is one fewer than its dimension."""
        return [other for other in self._sets if set(other) < set(flat)]

    def tree(self) -> DiGraph:
        r"""
        Return the tree of inclusions, with an arc from each set to the maximal ones inside it.

        A vertex is the tuple of the numbers of its columns. There is one root for each irreducible
        component of the matrix.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: M = KostantPartitionFunction("A3").nested_sets()[0]
            sage: M.tree().edges(sort=True, labels=False)
            [((0, 1, 2, 3, 4, 5), (0,)), ((0, 1, 2, 3, 4, 5), (2,))]
        """
        arcs = {}
        for flat in self._sets:
            inside = self._inside(flat)
            deeper = {other for middle in inside for other in self._inside(middle)}
            arcs[flat] = [other for other in inside if other not in deeper]
        return DiGraph(arcs, format="dict_of_lists")

    def plot(self, **options: Any) -> Graphics:  # noqa: ANN401
        r"""
        Draw the tree, with the highest column, the size and the pole order of each set.

        Keywords are options of Sage's ``show``.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("A3").nested_sets()[0].plot()
            Graphics object consisting of 5 graphics primitives
        """
        tree = self.tree()
        labels = {
            flat: f"{theta}\nsize {len(flat)}, pole order {order}"
            for flat, theta, order in zip(
                self._sets, self.ordered_basis(), self.pole_orders(), strict=True
            )
        }
        children = {flat: sorted(tree.neighbors_out(flat)) for flat in self._sets}
        return plots.with_options(plots.forest(children, labels), options)

    def cone(self) -> Polyhedron_base:
        r"""
        Return the cone of the ordered basis: the vectors to which this nested set is adapted.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: K = KostantPartitionFunction("B2")
            sage: [M.cone().contains([7, 3]) for M in K.nested_sets()]
            [True, False, True]
        """
        origin = [0] * len(self._columns[0]) if self._columns else []
        return Polyhedron(vertices=[origin], rays=self.ordered_basis(), base_ring=QQ)


if __name__ != "sage_kpf.mpns":
    finish_load(globals(), _before_load, "mpns")
