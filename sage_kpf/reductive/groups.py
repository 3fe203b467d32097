"""Groups with torus factors, and their modules. A weight is its Dynkin labels, then its charges."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from copy import copy
from typing import Any

from sage_kpf.lie.algebras import Algebra, read_algebra
from sage_kpf.lie.cartan_types import CartanTypeLike, read_diagram
from sage_kpf.lie.decompositions import Weights, decomposition
from sage_kpf.lie.modules import DominantWeightSearch
from sage_kpf.lie.plain_modules import PlainModule, as_counter
from sage_kpf.lie.weights import LAYOUTS, read_basis
from sage_kpf.lie.weyl_groups import Levi
from sage_kpf.resources import require_memory, require_memory_so_far
from sage_kpf.runtime.progress import tracked
from sage_kpf.support.collections import quoted, read_list
from sage_kpf.support.inputs import VectorLike, has_symbols, read_whole
from sage_kpf.support.linear_algebra import IntVector, combination
from sage_kpf.support.sage_imports import Element, WeylCharacterRing

_TORUS = re.compile(r"\s*[Tt]_?([0-9]{1,4})\s*")
_BYTES_PER_WEIGHT = 300


def _factors(value: CartanTypeLike) -> list[Any]:
    """Return those of a type in a string or in a list. ``["T", 2]`` becomes ``"T2"``."""
    if isinstance(value, str):
        return re.split("[xX\N{MULTIPLICATION SIGN}]", value)
    if not isinstance(value, list | tuple):
        return [value]
    if len(value) > 1 and isinstance(value[0], str) and value[0].strip().isalpha():
        return [f"T{value[1]}" if value[0].strip() in "Tt" and len(value) == 2 else value]
    return [factor for part in value for factor in _factors(part)]


def _without_roots() -> Levi:
    return read_algebra("A1").levi(())


class Group:
    """
    A semisimple ``algebra``, which may be missing, times a torus with so many ``charges``.

    ``levi`` has all the roots, and users write weights in the ``basis``.
    """

    def __init__(self, cartan_type: CartanTypeLike, basis: object = "dynkin") -> None:
        factors, self.charges = [], 0
        for factor in _factors(cartan_type):
            if isinstance(factor, str) and (match := _TORUS.fullmatch(factor)):
                self.charges += int(match[1])
            else:
                factors.append(factor)
        semisimple = factors if self.charges else cartan_type
        self.algebra: Algebra | None = None
        if factors or not self.charges:
            self.algebra = read_algebra(semisimple)
        self.basis = read_basis(basis, semisimple)
        self.levi = _without_roots() if self.algebra is None else self.algebra.whole
        self.rank = self.levi.rank

    @property
    def length(self) -> int:
        """That of a weight."""
        return self.rank + self.charges

    @property
    def name(self) -> str:
        names = [] if self.algebra is None else [self.algebra.data.name]
        return "x".join([*names, *[f"T{self.charges}"] * bool(self.charges)])

    def times_torus(self, charges: int) -> Group:
        larger = copy(self)
        larger.charges += charges
        return larger

    def _with_charges(self, labels: IntVector) -> IntVector:
        return (*labels, *[0] * self.charges)

    @property
    def zero(self) -> IntVector:
        return (0,) * self.length

    @property
    def rho(self) -> IntVector:
        return self._with_charges((1,) * self.rank)

    @property
    def simple_roots(self) -> list[IntVector]:
        return [*map(self._with_charges, self.levi.rows)]

    @property
    def positive_roots(self) -> list[IntVector]:
        return [*map(self._with_charges, self.levi.roots.values())]

    @property
    def order(self) -> int:
        """That of the Weyl group."""
        return self.levi.order()

    def split(self, weight: VectorLike) -> tuple[VectorLike, list[Any]]:
        """Return a weight as it is given, without its charges, and those."""
        if not self.charges:
            return weight, []
        if isinstance(weight, Element) and hasattr(weight.parent(), "cartan_type"):
            raise TypeError(
                "Sage's weights and characters have no charges: with a torus factor, give each "
                "weight as a list that ends with them"
            )
        entries = read_list(weight, "a weight as a list that ends with its charges")
        cut = len(entries) - self.charges
        needed = 0 if self.algebra is None else self.algebra.data.lengths[self.basis]
        if cut != needed:
            raise ValueError(
                f"{quoted(weight)} has {len(entries)} entries, but a weight of {self.name} has "
                f"{needed} {LAYOUTS[self.basis]} and then {self.charges} for "
                "the charges; the argument basis selects others"
            )
        return entries[:cut], entries[cut:]

    def read_highest(self, weight: VectorLike) -> IntVector:
        own, charges = self.split(weight)
        labels = () if self.algebra is None else self.algebra.read_highest(own, self.basis)
        return (*labels, *(read_whole(x, "a charge") for x in charges))

    def summands(self, module: VectorLike) -> list[tuple[VectorLike, int]]:
        """Return the highest weights as they are given, with their multiplicities."""
        pairs = [(module, 1)]
        if has_symbols(module):
            raise TypeError("a whole module takes numbers: only single multiplicities take symbols")
        if isinstance(module, Element) and isinstance(module.parent(), WeylCharacterRing):
            read_diagram(module.parent())  # A fusion ring is refused here.
            pairs = [*module.monomial_coefficients().items()]
        elif isinstance(module, dict) and not self._is_by_nodes(module):
            pairs = [*module.items()]
        elif isinstance(module, (list, tuple)) and any(
            isinstance(x, (list, tuple)) for x in module
        ):
            raise TypeError("a sum of modules is a dict from highest weights to multiplicities")
        return [(weight, read_whole(copies, "a multiplicity", 0)) for weight, copies in pairs]

    def read_module(self, module: VectorLike) -> Counter[IntVector]:
        """Read a highest weight, a dict from those to multiplicities, or a Sage character."""
        found = Counter[IntVector]()
        for weight, copies in self.summands(module):
            found[self.read_highest(weight)] += copies
        return +found

    def _is_by_nodes(self, given: dict[Any, Any]) -> bool:
        if self.algebra is None or given.keys() != set(self.algebra.data.diagram.labels):
            return False
        if self.rank == 1:
            raise ValueError(
                f"{quoted(given)} could give a label by its node, or a multiplicity: write each "
                "highest weight as a tuple"
            )
        return True

    def dimension(self, highest: IntVector) -> int:
        return self.levi.dimension(highest[: self.rank])

    def module_dimension(self, module: Counter[IntVector]) -> int:
        return sum(copies * self.dimension(highest) for highest, copies in module.items())

    def product(self, left: Counter[IntVector], right: Counter[IntVector]) -> Counter[IntVector]:
        """Return the highest weights of a tensor product."""
        found = Counter[IntVector]()
        for first, copies in tracked([*left.items()], "multiplying"):
            for second, others in right.items():
                top = combination((1, 1), (first, second))
                for labels, times in self._decomposition(first, second).items():
                    found[(*map(int, labels), *top[self.rank :])] += copies * others * int(times)
                require_memory_so_far(_BYTES_PER_WEIGHT * len(found))
        return found

    def _decomposition(self, *highest: IntVector) -> Weights:
        """Return the dominant character of one module, or the product of two, without charges."""
        if self.algebra is None:
            return {(): 1}
        labels = [own[: self.rank] for own in highest]
        top = combination([1] * len(labels), labels)
        return decomposition(self.algebra, labels, top, "fundamental_weights")

    def decomposed(self, weights: Counter[IntVector]) -> Counter[IntVector]:
        """Return the highest weights of the module with these weights, which may be virtual."""
        rho, roots = self.rho, self.simple_roots
        found = Counter[IntVector]()
        for weight, multiplicity in tracked([*weights.items()], "decomposing"):
            shifted, sign = combination((1, 1), (weight, rho)), 1
            while (node := next((i for i in range(self.rank) if shifted[i] < 0), None)) is not None:
                shifted = combination((1, -shifted[node]), (shifted, roots[node]))
                sign = -sign
            if all(shifted[: self.rank]):
                found[combination((1, -1), (shifted, rho))] += sign * multiplicity
        return Counter({highest: n for highest, n in found.items() if n})

    def orbit(self, dominant: IntVector) -> Iterator[tuple[int, IntVector]]:
        """Yield its images under the Weyl group, each with the sign of the shortest element."""
        labels, charges = dominant[: self.rank], dominant[self.rank :]
        for length, level in enumerate(self.levi.orbit(labels)):
            require_memory_so_far(_BYTES_PER_WEIGHT * len(level))
            yield from (((-1) ** length, (*image, *charges)) for image in sorted(level.values()))

    def dominant(self, weight: IntVector) -> IntVector:
        return (*self.levi.raised(weight[: self.rank])[0], *weight[self.rank :])

    def dual(self, module: Counter[IntVector]) -> Counter[IntVector]:
        return Counter({self.dominant(combination([-1], [top])): n for top, n in module.items()})

    def plain_weights(self, highest: IntVector) -> Counter[IntVector]:
        """Return all weights of an irreducible module with their multiplicities, in Python."""
        found, charges = Counter[IntVector](), highest[self.rank :]
        character = {tuple(map(int, own)): n for own, n in self._decomposition(highest).items()}
        require_memory(_BYTES_PER_WEIGHT * sum(map(self.levi.orbit_size, character)))
        for dominant, multiplicity in character.items():
            for _, weight in self.orbit((*dominant, *charges)):
                found[weight] = int(multiplicity)
        return found

    def _weights(self, highest: IntVector) -> Counter[IntVector]:
        """They are the highest weights of the restriction to the torus."""
        labels, charges = highest[: self.rank], highest[self.rank :]
        if not self.rank or not self.levi.fits(32, labels, self.levi.drop_to_lowest(labels)):
            return self.plain_weights(highest)
        module = DominantWeightSearch(self.levi, labels, None).at_any_cost()
        assert not isinstance(module, PlainModule)
        require_memory(int(_BYTES_PER_WEIGHT * module.images()))
        torus = _without_roots().native
        columns, found = module.restriction(torus, labels, self.levi.rows, [], _BYTES_PER_WEIGHT)
        columns += ([charge] * len(found) for charge in charges)
        return as_counter((columns, found))

    def weights(self, module: Counter[IntVector]) -> Counter[IntVector]:
        """Return all weights of a module, with their multiplicities."""
        found = Counter[IntVector]()
        for highest, copies in module.items():
            for weight, multiplicity in self._weights(highest).items():
                found[weight] += copies * multiplicity
        return found
