r"""
Kostant's partition function.

For a finite root system, `K(h)` is the number of ways to write the weight `h` as a sum of positive
roots. Roots are held in the basis of simple roots, where they generate `\ZZ^r` and their cone is
the positive orthant.
"""

from __future__ import annotations

if __name__ != "sage_kpf.rootsystems":  # Sage's load(): see support/loading.py.
    _before_load = dict(globals())
    __import__("sys").path.append("")

import re
import warnings
from collections.abc import Iterable, Sequence
from functools import cached_property

from sage_kpf.counting.coordinates import UserCoordinates
from sage_kpf.formulas.forms import Form, mapped_linearly
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.lie.cartan_types import CartanTypeLike, cartan_name, read_diagram
from sage_kpf.lie.root_data import RootData
from sage_kpf.lie.weights import AMBIENT_OR_LABELS, LAYOUTS, NAME_THE_BASIS, read_basis, read_weight
from sage_kpf.partition_function import VectorPartitionFunction
from sage_kpf.sets.symbolic_calls import Conic, SymbolicCall, pushed
from sage_kpf.support.collections import is_set, quoted, read_collection
from sage_kpf.support.inputs import VectorLike, sage_vector
from sage_kpf.support.linear_algebra import (
    Basis,
    IntVector,
    RationalVector,
)
from sage_kpf.support.loading import finish_load
from sage_kpf.support.sage_imports import (
    CartanType_abstract,
    latex,
)
from sage_kpf.support.storage import State

__all__ = ["KostantPartitionFunction"]

_SUBSCRIPTS = {ord("0") + i: ord("\N{SUBSCRIPT ZERO}") + i for i in range(10)}


class _RootCoordinates(UserCoordinates):
    """The positive roots, or a ``subset`` of them, for a user who writes weights in ``basis``."""

    def __init__(
        self,
        function: KostantPartitionFunction,
        data: RootData,
        basis: str,
        roots: Iterable[VectorLike] | None,
    ) -> None:
        super().__init__(function, (), data.lengths[basis])
        self.data, self.basis = data, basis
        self.subset = None if roots is None else self._read_roots(roots)

    def _read_roots(self, roots: Iterable[VectorLike]) -> tuple[IntVector, ...]:
        unordered = is_set(roots)
        chosen: dict[IntVector, None] = {}
        for root in read_collection(
            list(roots) if unordered else roots, "roots as a list of roots"
        ):
            coordinates = self.read(root)
            if coordinates is None or coordinates not in self.data.positive_roots:
                raise ValueError(
                    f"{quoted(root)} is not a positive root of {self.data.name} in the basis "
                    f"{self.basis!r}; VectorPartitionFunction takes any vectors"
                )
            if coordinates in chosen:
                raise ValueError(
                    f"the root {quoted(root)} is listed twice; VectorPartitionFunction takes "
                    "repetitions"
                )
            chosen[tuple(map(int, coordinates))] = None
        return (
            tuple(a for a in self.data.positive_roots if a in chosen) if unordered else (*chosen,)
        )

    @cached_property
    def _roots(self) -> list[IntVector]:
        return list(self.data.positive_roots if self.subset is None else self.subset)

    @cached_property
    def columns(self) -> Sequence[RationalVector]:
        return [self.data.write(root, self.basis) for root in self._roots]

    @cached_property
    def vectors(self) -> tuple[Sequence[IntVector], int]:
        return self._roots, self.data.rank

    @cached_property
    def configuration(self) -> Configuration:
        return self.data.configuration(self.subset)

    def read(self, h: VectorLike) -> RationalVector | None:
        return self.data.coordinates(*self._entries(h))

    def _entries(self, h: VectorLike) -> tuple[RationalVector, str]:
        entries, basis = read_weight(self.data, h, self.basis)
        for block in self.data.type_a_blocks if basis == "ambient" else ():
            part = [entries[i] for i in block]
            if sum(part) != 0:
                shown = sage_vector(part)
                centred = shown - sage_vector([1] * len(part)) * sum(shown) / len(part)
                raise ValueError(
                    f"in type A the ambient coordinates must add up to 0, but {shown} has sum "
                    f"{sum(shown)}: subtract the mean and pass {centred}, or pass an element of "
                    "the root or weight lattice"
                )
        return entries, basis

    def _rewrite(self, h: VectorLike, target: str) -> RationalVector:
        entries, basis = self._entries(h)
        if basis == target:
            return entries
        coordinates = self.data.coordinates(entries, basis)
        if coordinates is None:
            raise ValueError(
                f"{quoted(h)} is outside the span of the roots, so it has no {LAYOUTS[target]}"
            )
        return self.data.write(coordinates, target)

    def shown(self, h: VectorLike) -> RationalVector:
        return self._rewrite(h, self.basis)

    def entries(self, h: VectorLike) -> RationalVector:
        entries, basis = read_weight(self.data, h, self.basis)
        return entries if basis == self.basis else self.shown(h)

    def network(self, h: VectorLike) -> tuple[Sequence[RationalVector], RationalVector]:
        return [self.data.write(a, "ambient") for a in self._roots], self._rewrite(h, "ambient")

    def column_label(self, j: int) -> str:
        """Write a root in the simple roots, or in the `e_i` if it has at most two of those."""
        letter, entries = "e", self.data.write(self._roots[j], "ambient")
        if self.basis != "ambient" or any(sum(map(bool, a)) > 2 for a in self.columns):
            letter, entries = "\N{GREEK SMALL LETTER ALPHA}", self._roots[j]
        terms = (f"{int(x):+}{letter}{i + 1}" for i, x in enumerate(entries) if x)
        label = "".join(re.sub("^(.)1(?=[^0-9])", r"\1", term) for term in terms).removeprefix("+")
        return re.sub(f"(?<={letter})[0-9]+", lambda index: index[0].translate(_SUBSCRIPTS), label)


class KostantPartitionFunction(VectorPartitionFunction):
    r"""
    The number of ways to write a weight as a sum of positive roots.

    INPUT:

    - ``cartan_type`` -- a finite Cartan type, such as ``"B3"``, ``["B", 3]`` or ``"A2xB2"``; a
      ``CartanMatrix``, whose rows number the nodes; a ``RootSystem`` or a ``WeylCharacterRing``
    - ``basis`` -- how lists and vectors are read: ``"ambient"`` (the default), ``"simple_roots"``
      or ``"fundamental_weights"``. An element of one of Sage's root or weight spaces means itself.
    - ``roots`` -- the positive roots to use, in the order of the columns; by default all of them,
      by increasing height

    EXAMPLES::

        sage: from sage_kpf import KostantPartitionFunction
        sage: K = KostantPartitionFunction("B5"); K
        Kostant partition function of type B5 in the basis 'ambient'
        sage: K([1047, 974, 20, 44, -35])
        279950922592714118990746207443597772508306175133

    One weight, written in four ways::

        sage: KostantPartitionFunction("B2")([7, 3])
        30
        sage: KostantPartitionFunction("B2", basis="simple_roots")([7, 10])
        30
        sage: KostantPartitionFunction("B2", basis="fundamental_weights")([4, 6])
        30
        sage: Lambda = RootSystem("B2").weight_lattice().fundamental_weights()
        sage: KostantPartitionFunction("B2")(4 * Lambda[1] + 6 * Lambda[2])
        30

    The noncompact roots of `\mathfrak{sp}(4, \RR)`, as in Blattner's formula::

        sage: KostantPartitionFunction("C2", roots=[[2, 0], [1, 1], [0, 2]])([1000, 600])
        301

    Sage's weights of type A need not add up to zero, as roots do::

        sage: KostantPartitionFunction("A2")(RootSystem("A2").ambient_space().rho())
        Traceback (most recent call last):
        ...
        ValueError: in type A the ambient coordinates must add up to 0, but (2, 1, 0) has sum 3:
        subtract the mean and pass (1, 0, -1), or pass an element of the root or weight lattice
    """

    _coordinates: _RootCoordinates

    def __init__(
        self,
        cartan_type: CartanTypeLike,
        basis: str | None = None,
        roots: Iterable[VectorLike] | None = None,
    ) -> None:
        basis = read_basis(basis, cartan_type)
        if basis == AMBIENT_OR_LABELS:
            warnings.warn(f"{NAME_THE_BASIS}; the first is assumed", stacklevel=2)
            basis = "ambient"
        self._coordinates = _RootCoordinates(
            self, RootData(read_diagram(cartan_type)), basis, roots
        )

    def _state(self) -> State:
        coordinates = self._coordinates
        cartan_type = cartan_name(self.cartan_type()) or self.cartan_type()
        return {"cartan_type": cartan_type, "basis": coordinates.basis, "roots": coordinates.subset}

    def _restore(self, state: State) -> None:
        KostantPartitionFunction.__init__(self, state["cartan_type"], state["basis"])
        self._coordinates.subset = state["roots"]

    def _repr_(self) -> str:
        coordinates = self._coordinates
        subset = (
            ""
            if coordinates.subset is None
            else f", restricted to {len(coordinates.subset)} roots,"
        )
        return (
            f"Kostant partition function of type {coordinates.data.name}{subset} "
            f"in the basis {coordinates.basis!r}"
        )

    def _latex_(self) -> str:
        return f"K_{{{latex(self.cartan_type())}}}"

    def _conic(self, call: SymbolicCall, argument: Sequence[Form]) -> Conic | None:
        own, data = self._coordinates, self._coordinates.data
        if own.subset is not None or not data.rank:
            return None
        roots = data.simple_roots[own.basis]
        whole = Basis([*roots, *Basis(roots, own.length).equations], own.length)
        both = mapped_linearly(lambda h: whole.coordinates(h) or (), argument)
        call.require("==", both[data.rank :])
        term = 1, pushed(both[: data.rank], [1] * data.rank)
        return Conic(lambda: own.configuration, lambda: [term], is_best=True)

    def cartan_type(self) -> CartanType_abstract:
        r"""
        Return the Cartan type.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("a2 x b2").cartan_type()
            A2xB2
        """
        return self._coordinates.data.cartan_type


if __name__ != "sage_kpf.rootsystems":
    finish_load(globals(), _before_load, "rootsystems")
