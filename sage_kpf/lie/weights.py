"""From what users pass as a weight to its entries, and the basis that they are in."""

from __future__ import annotations

import warnings

from sage_kpf.lie.cartan_types import CartanTypeLike, is_rearranged, read_diagram, writes_labels
from sage_kpf.lie.root_data import RootData
from sage_kpf.support.collections import as_mapping, quoted, read_list
from sage_kpf.support.inputs import VectorLike, read_number, read_vector
from sage_kpf.support.linear_algebra import RationalVector
from sage_kpf.support.sage_imports import (
    AmbientSpace,
    CartanMatrix,
    Element,
    Partition,
    RootSpace,
    WeightRing,
    WeightSpace,
    WeylCharacterRing,
)

LAYOUTS = {
    "ambient": "ambient coordinates",
    "simple_roots": "coefficients of the simple roots",
    "fundamental_weights": "coefficients of the fundamental weights",
}

BASES = *LAYOUTS, "dynkin"

# For a user who names no basis, and whose ring of characters takes Dynkin labels.
AMBIENT_OR_LABELS = "ambient or labels"
NAME_THE_BASIS = (
    "with a ring of style 'coroots' a list could be ambient coordinates or Dynkin labels: pass "
    "basis='ambient' or basis='fundamental_weights'"
)


def read_basis(basis: object, cartan_type: CartanTypeLike) -> str:
    if basis is None:
        if is_rearranged(cartan_type):
            message = (
                f"Sage takes this Cartan matrix for {cartan_type.cartan_type()}, so a list is read "
                "in the ambient space of that type: name the basis, or the type that you mean"
            )
            warnings.warn(message, stacklevel=3)
        return AMBIENT_OR_LABELS if writes_labels(cartan_type) else "ambient"
    if isinstance(basis, str) and basis == "dynkin":
        return "fundamental_weights"
    if not isinstance(basis, str) or basis not in LAYOUTS:
        raise ValueError(f"unknown basis {basis!r}: choose {', '.join(map(repr, BASES))}")
    return basis


def basis_of_keys(basis: str) -> str:
    return "fundamental_weights" if basis == AMBIENT_OR_LABELS else basis


def _parent(value: object) -> object:
    return value.parent() if isinstance(value, Element) else None


def _only_weight(character: Element, cause: str) -> Element:
    if list(character.coefficients()) != [1]:
        raise ValueError(f"{quoted(character)} is not {cause}")
    return character.support()[0]


def highest_weight_of(module: VectorLike) -> VectorLike:
    """Return the highest weight of an irreducible character, and anything else as it is."""
    if not isinstance(_parent(module), WeylCharacterRing):
        return module
    read_diagram(module.parent())  # A fusion ring is refused here.
    return _only_weight(module, "an irreducible character, so it has no highest weight")


def read_weight(data: RootData, weight: VectorLike, basis: str) -> tuple[RationalVector, str]:
    """Return the entries of a weight and their basis, which is its own if it has one."""
    if isinstance(_parent(weight), WeylCharacterRing):
        raise TypeError(
            f"{quoted(weight)} is a character, which can stand only for a highest weight"
        )
    if isinstance(_parent(weight), WeightRing):
        weight = _only_weight(weight, "a single weight")
    if isinstance(_parent(weight), RootSpace | WeightSpace | AmbientSpace):
        return _read_element(data, weight)
    if isinstance(weight, Partition):
        weight, basis = _padded(data, weight, basis), "ambient"
    by_node = as_mapping(weight)
    if by_node is not None and basis != "ambient" and by_node.keys() == set(data.diagram.labels):
        weight = [by_node[label] for label in data.diagram.labels]
    elif by_node is not None and basis != "ambient" and isinstance(weight, dict):
        nodes = ", ".join(map(repr, data.diagram.labels))
        raise TypeError(f"{quoted(weight)} must have one entry for each of the nodes {nodes}")
    if basis == AMBIENT_OR_LABELS:
        weight = read_list(weight, "a weight")
        if len(weight) == data.rank == data.lengths["ambient"] and any(map(read_number, weight)):
            raise ValueError(NAME_THE_BASIS)
        basis = "fundamental_weights" if len(weight) == data.rank else "ambient"
    layout = f"{LAYOUTS[basis]} for {data.name}; the argument basis selects others"
    return read_vector(weight, data.lengths[basis], layout), basis


def _padded(data: RootData, parts: Partition, basis: str) -> list[int]:
    if basis not in ("ambient", AMBIENT_OR_LABELS):
        raise ValueError(
            f"the partition {parts} could be ambient coordinates, as partitions are, or "
            f"{LAYOUTS[basis]}: pass basis='ambient', or a list"
        )
    is_classical = data.name[:1] in tuple("ABCD") and data.name[1:].isdigit()
    if not is_classical and len(parts) < data.lengths["ambient"]:
        raise ValueError(
            f"a partition is padded with zeros only in types A to D, and {data.name} has ambient "
            f"coordinates of length {data.lengths['ambient']}: pass a list"
        )
    return [*parts, *[0] * (data.lengths["ambient"] - len(parts))]


def _read_element(data: RootData, weight: Element) -> tuple[RationalVector, str]:
    space = weight.parent()
    given = space.cartan_type()
    theirs = read_diagram(given)
    # Sage keeps one root system for all matrices with the same entries, whatever their labels.
    if isinstance(given, CartanMatrix) and [*map(tuple, given.columns())] == data.cartan_rows:
        labels = list(space.index_set())
    elif theirs.cartan_type == data.diagram.cartan_type:
        label_of = dict(zip(theirs.nodes, space.index_set(), strict=True))
        labels = [label_of[node] for node in data.diagram.nodes]
    elif theirs.in_order() == data.cartan_type:
        labels = list(space.index_set())
    elif space.root_system.dual_side:
        kind = "coroot" if isinstance(space, RootSpace) else "coweight"
        raise ValueError(
            f"{weight} is a {kind}, from the {space}, and no weight of {data.name}: pass a root or "
            "weight, or use the dual type"
        )
    else:
        raise ValueError(f"{weight} lies in the {space}, but the type here is {data.name}")
    if isinstance(space, AmbientSpace):
        return tuple(map(read_number, weight.to_vector())), "ambient"
    entries = tuple(read_number(weight[i]) for i in labels)
    return entries, "simple_roots" if isinstance(space, RootSpace) else "fundamental_weights"
