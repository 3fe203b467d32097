"""The coordinates of flows and tables, which build their matrix only when something needs it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property

from sage_kpf.counting.coordinates import UserCoordinates
from sage_kpf.counting.counts import solve
from sage_kpf.flows.counts import flow_count, table_count
from sage_kpf.flows.input import read_excess
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.flow_problems import FlowProblem
from sage_kpf.geometry.incidence import Arc, incidence_columns
from sage_kpf.kernels import BUILT
from sage_kpf.planning import format_1
from sage_kpf.resources import MOST_ENTRIES, require_few_entries
from sage_kpf.runtime.checkpoints import PathLike, checkpoint_file
from sage_kpf.runtime.progress import tracked
from sage_kpf.support.collections import read_list
from sage_kpf.support.inputs import VectorLike, read_vector
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    clear_denominators,
    unit_vectors,
)
from sage_kpf.support.sage_imports import DiGraph
from sage_kpf.support.storage import StoredFunction

# Up to this size a batch goes to the matrix, where its vectors share their work.
_SMALL_MATRIX = 2000


def refuse_cycles(arcs: Sequence[Arc], vertices: Sequence[Hashable]) -> None:
    cycle = next(([tail] for tail, head in arcs if tail == head), None)
    if cycle is None:
        graph = DiGraph([range(len(vertices)), set(arcs)], format="vertices_and_edges")
        is_acyclic, cycle = graph.is_directed_acyclic(certificate=True)
        if is_acyclic:
            return
    shown = " -> ".join(repr(vertices[i]) for i in [*cycle, cycle[0]])
    raise ValueError(
        f"the count can be infinite: any amount can flow around the cycle {shown}; give one of its "
        "arcs a capacity in count_flows"
    )


class _NetworkCoordinates(UserCoordinates):
    def __init__(self, function: StoredFunction, nodes: int, width: int) -> None:
        super().__init__(function, (), nodes)
        self._width = width

    def _definition(self) -> object:
        """Return plain data that define the network."""
        raise NotImplementedError

    def _is_balanced(self, h: RationalVector) -> bool:
        """Whether ``h`` is in the span of the columns."""
        raise NotImplementedError

    def _count(self, h: IntVector) -> int:
        raise NotImplementedError

    def direct_counts(
        self, hs: Sequence[VectorLike], checkpoint: PathLike | None
    ) -> list[int] | None:
        if not BUILT or (len(hs) > 1 and self.length * self._width <= _SMALL_MATRIX):
            return None
        return self.counts_by(self._count, [*map(self.shown, hs)], checkpoint)

    def counts_by(
        self,
        count: Callable[[IntVector], int],
        vectors: Sequence[RationalVector],
        checkpoint: PathLike | None,
    ) -> list[int]:
        """
        Return ``count`` of each of the ``vectors``, or 0 for one that is not integral.

        A checkpoint names the problem as it does when the matrix counts. The matrix counts instead
        if the conventions of the checkpoint format have no reduced networks.
        """

        def problem() -> object:
            is_small = self.length * self._width <= MOST_ENTRIES
            network = self.columns if is_small else self._definition()
            return network, [h if self._is_balanced(h) else None for h in vectors]

        with checkpoint_file(checkpoint, "counts", problem):
            if not format_1.conventions().reduced_networks:
                return [*map(int, solve(self.configuration, [*map(self.point, vectors)], None))]
            pairs = map(clear_denominators, tracked(vectors, "counting"))
            return [count(h) if scale == 1 else 0 for h, scale in pairs]


class FlowCoordinates(_NetworkCoordinates):
    def __init__(
        self, function: StoredFunction, vertices: Sequence[Hashable], arcs: Sequence[Arc]
    ) -> None:
        super().__init__(function, len(vertices), len(arcs))
        self._vertices, self._arcs = vertices, arcs

    @cached_property
    def columns(self) -> Sequence[RationalVector]:
        require_few_entries(self.length, self._width)
        return incidence_columns(self._arcs, self.length)

    def _definition(self) -> object:
        return "arcs", self._arcs

    def _is_balanced(self, h: RationalVector) -> bool:
        graph = DiGraph(
            [range(self.length), set(self._arcs)], format="vertices_and_edges", loops=True
        )
        return not any(sum(h[i] for i in part) for part in graph.connected_components(sort=False))

    def _count(self, h: IntVector) -> int:
        return flow_count(FlowProblem(h, [(tail, head, None) for tail, head in self._arcs]))

    def direct_counts(
        self, hs: Sequence[VectorLike], checkpoint: PathLike | None
    ) -> list[int] | None:
        refuse_cycles(self._arcs, self._vertices)
        return super().direct_counts(hs, checkpoint)

    @cached_property
    def configuration(self) -> Configuration:
        refuse_cycles(self._arcs, self._vertices)
        return super().configuration

    def shown(self, h: VectorLike) -> RationalVector:
        return read_excess(h, self._vertices)

    def column_label(self, j: int) -> str:
        return "\N{RIGHTWARDS ARROW}".join(str(self._vertices[i]) for i in self._arcs[j])


class TableCoordinates(_NetworkCoordinates):
    def __init__(self, function: StoredFunction, m: int, n: int) -> None:
        super().__init__(function, m + n, m * n)
        self._m, self._n = m, n

    @cached_property
    def columns(self) -> Sequence[RationalVector]:
        require_few_entries(self.length, self._width)
        return [row + column for row in unit_vectors(self._m) for column in unit_vectors(self._n)]

    def _definition(self) -> object:
        return "cells", self._m, self._n

    def _is_balanced(self, h: RationalVector) -> bool:
        return sum(h[: self._m]) == sum(h[self._m :]) if self._width else not any(h)

    def _count(self, h: IntVector) -> int:
        return table_count(h[: self._m], h[self._m :], None)

    def shown(self, h: VectorLike) -> RationalVector:
        entries = read_list(h, "the row sums followed by the column sums")
        if len(entries) == 2 and all(hasattr(part, "__len__") for part in entries):
            return read_vector(entries[0], self._m, "row sums") + read_vector(
                entries[1], self._n, "column sums"
            )
        return read_vector(entries, self.length, "row sums, then column sums")

    def network(self, h: VectorLike) -> tuple[Sequence[RationalVector], RationalVector]:
        def signed(v: RationalVector) -> RationalVector:
            return (*v[: self._m], *(-x for x in v[self._m :]))

        return [*map(signed, self.columns)], signed(self.shown(h))

    def column_label(self, j: int) -> str:
        return f"({j // self._n + 1}, {j % self._n + 1})"
