"""Reading a Cartan type. Sage evaluates parts of a string as code, so no text reaches it."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple, TypeAlias

from sage_kpf.support.inputs import read_number
from sage_kpf.support.sage_imports import (
    CartanMatrix,
    CartanType,
    CartanType_abstract,
    DiGraph,
    DynkinDiagram_class,
    RootSystem,
    WeylCharacterRing,
    type_A,
    type_B,
    type_C,
    type_D,
)

CartanTypeLike: TypeAlias = Any

_EXAMPLES = 'such as "B3", ["B", 3] or "A2xB2"'
_NAME = re.compile(r"([A-I])_?([0-9]{1,9})(\*?)")
# Sage's factory first compares the rank with its infinities, which takes as long as a small count.
_CLASSICAL = {"A": type_A, "B": type_B, "C": type_C, "D": type_D}
_NOT_FINITE = "is affine or otherwise infinite, so it has infinitely many positive roots"


class Diagram(NamedTuple):
    """A Cartan type of Sage's, and its nodes in the order in which the user numbers them."""

    cartan_type: CartanType_abstract
    nodes: tuple[Hashable, ...]
    labels: tuple[Hashable, ...]  # What the user calls them.

    def in_order(self) -> CartanType_abstract:
        """Return the type, relabelled if its own order is another."""
        if self.nodes == tuple(self.cartan_type.index_set()):
            return self.cartan_type
        return self.cartan_type.relabel({node: i + 1 for i, node in enumerate(self.nodes)})


def read_diagram(value: CartanTypeLike) -> Diagram:
    """
    Return a finite crystallographic Cartan type. The rows of a Cartan matrix keep their order.
    """
    value = _unwrapped(value)
    cartan_type = value.cartan_type() if isinstance(value, CartanMatrix) else _convert(value)
    if not cartan_type.is_finite():
        raise ValueError(f"{value!r} {_NOT_FINITE}: pass a finite type, {_EXAMPLES}")
    if not getattr(cartan_type, "is_crystallographic", bool)():
        raise ValueError(
            f"{value!r} is not crystallographic, so it has no root lattice: pass one of the types "
            "A to G or a product of them"
        )
    if isinstance(value, CartanMatrix):
        return Diagram(cartan_type, _nodes_of_rows(value, cartan_type), tuple(value.index_set()))
    return Diagram(cartan_type, *[tuple(cartan_type.index_set())] * 2)


def _unwrapped(value: CartanTypeLike) -> CartanTypeLike:
    if isinstance(value, WeylCharacterRing) and vars(value).get("_k") is not None:
        raise TypeError(
            f"{value} is a fusion ring, whose products are not those of its Cartan type"
        )
    if isinstance(value, RootSystem | WeylCharacterRing):
        value = value.cartan_type()
    return CartanMatrix(value) if isinstance(value, DynkinDiagram_class) else value


def _arrows(rows: CartanMatrix, nodes: Sequence[Hashable]) -> set[tuple[Hashable, Hashable, int]]:
    return {(nodes[i], nodes[j], int(x)) for (i, j), x in rows.dict().items() if i != j}


def _nodes_of_rows(rows: CartanMatrix, cartan_type: CartanType_abstract) -> tuple[Hashable, ...]:
    """Match the rows with the nodes of their type, which Sage may have sorted or renumbered."""
    nodes = tuple(cartan_type.index_set())
    arrows = _arrows(cartan_type.cartan_matrix(), nodes)
    for guess in tuple(rows.index_set()), nodes:
        if set(guess) == set(nodes) and _arrows(rows, guess) == arrows:
            return guess
    places = range(len(nodes))
    given, known = (
        DiGraph([places, _arrows(entries, places)], format="vertices_and_edges")
        for entries in (rows, cartan_type.cartan_matrix())
    )
    is_same, images = given.is_isomorphic(known, certificate=True, edge_labels=True)
    if not is_same:
        raise ValueError(f"Sage takes this Cartan matrix for {cartan_type}, which it is not")
    return tuple(nodes[images[i]] for i in places)


def _convert(value: CartanTypeLike) -> CartanType_abstract:
    value = _unwrapped(value)
    if isinstance(value, CartanMatrix):
        return read_diagram(value).in_order()
    if isinstance(value, CartanType_abstract):
        return value
    if isinstance(value, str):
        names = _normalize(value).replace("\N{MULTIPLICATION SIGN}", "X").split("X")
        return _product([_parse(name, value) for name in names])
    if not isinstance(value, list | tuple) or not value:
        raise TypeError(
            f"expected a Cartan type, {_EXAMPLES}, a CartanMatrix or a RootSystem, not {value!r}"
        )
    if len(value) > 1 and isinstance(value[0], str) and _normalize(value[0]).isalpha():
        if len(value) > 2:
            raise ValueError(f"{value!r} {_NOT_FINITE}: pass a finite type, {_EXAMPLES}")
        try:
            rank = read_number(value[1])
        except (TypeError, ValueError):
            raise ValueError(f"the rank in {value!r} must be an integer") from None
        return _parse(f"{_normalize(value[0])}{rank}", value)
    return _product([_convert(part) for part in value])


def is_rearranged(value: CartanTypeLike) -> bool:
    """Whether this is a Cartan matrix that Sage takes for a type with its nodes rearranged."""
    if not isinstance(value, CartanMatrix):
        return False
    cartan_type, nodes, _ = read_diagram(value)
    names = vars(cartan_type).get("_relabelling")  # No method tells the usual order.
    return nodes != tuple(
        [names[i] for i in sorted(names.keys())] if names else cartan_type.index_set()
    )


def writes_labels(value: CartanTypeLike) -> bool:
    """Whether this is a ring of characters that takes Dynkin labels, as in ``R(1, 0)``."""
    if not isinstance(value, WeylCharacterRing):
        return False
    return vars(value).get("_style") == "coroots"  # No method tells the style.


def _normalize(text: str) -> str:
    return "".join(text.split()).upper()


def _product(factors: list[CartanType_abstract]) -> CartanType_abstract:
    return factors[0] if len(factors) == 1 else CartanType(factors)


def _parse(name: str, whole: object) -> CartanType_abstract:
    if "~" in name or "^" in name:
        raise ValueError(f"{whole!r} {_NOT_FINITE}: pass a finite type, {_EXAMPLES}")
    if re.fullmatch("T_?[0-9]+", name):
        raise ValueError(
            f"{whole!r} has a torus factor, which only the functions for branching and for whole "
            "modules take, such as tensor_product"
        )
    if (match := _NAME.fullmatch(name)) is not None:
        letter, rank = match[1], int(match[2])
        try:
            is_plain = letter in _CLASSICAL and rank >= 2
            cartan_type = (
                _CLASSICAL[letter].CartanType(rank) if is_plain else CartanType([letter, rank])
            )
        except (ValueError, AssertionError):
            pass
        else:
            return cartan_type.dual() if match[3] and letter <= "G" else cartan_type
    raise ValueError(f"{whole!r} is not a Cartan type: pass one {_EXAMPLES}")


def cartan_name(cartan_type: CartanType_abstract) -> str | None:
    """Return a name like ``"A2xB2"``, or ``None`` if the type has labels or nesting of its own."""
    reducible = hasattr(cartan_type, "component_types")
    factors = cartan_type.component_types() if reducible else [cartan_type]
    if not all(factor.type() in tuple("ABCDEFG") for factor in factors):
        return None
    name = "x".join(f"{factor.type()}{factor.rank()}" for factor in factors)
    return name if _convert(name) == cartan_type else None
