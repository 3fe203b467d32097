"""
The weights, products and powers of a ``WeylCharacterRing``.

A weight of Sage's ambient space is its Dynkin labels and a *centre*, which is orthogonal to the
roots. The work is done on the labels, and the centres add up.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cache, lru_cache, partial
from operator import mul

from sage_kpf.modules import exterior_power, symmetric_power
from sage_kpf.multiplicities import tensor_decomposition
from sage_kpf.patching.replacement import Replacement, naturals, require
from sage_kpf.reductive.groups import Group
from sage_kpf.resources import require_memory
from sage_kpf.runtime.progress import tick
from sage_kpf.support.inputs import read_number
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    combination,
    common_denominator,
)
from sage_kpf.support.sage_imports import QQ, ZZ, Element, Integer, Parent, matrix

_LABELS = "fundamental_weights"
_BYTES_PER_ENTRY = 80


class _Coordinates:
    """The passage between the ambient space of a ring and Dynkin labels."""

    def __init__(self, space: Parent) -> None:
        self._space, nodes = space, space.index_set()
        self._coroots = [space.simple_coroot(i) for i in nodes]
        roots = [space.simple_root(i) for i in nodes]
        labels = [tuple(int(a.inner_product(b)) for b in self._coroots) for a in roots]
        weights = matrix(QQ, labels).inverse() * matrix(QQ, [a.to_vector() for a in roots])
        self._weights = [[*map(read_number, row)] for row in weights.rows()]

    def split(self, weight: Element) -> tuple[IntVector, RationalVector]:
        """Return the labels and the centre of a dominant weight."""
        labels = naturals(weight.inner_product(coroot) for coroot in self._coroots)
        entries = [*map(read_number, weight.to_vector())]
        return tuple(labels), combination([1, *(-x for x in labels)], [entries, *self._weights])

    def keyed(
        self, found: Mapping[IntVector, Integer], centre: RationalVector
    ) -> dict[Element, Integer]:
        """Return a dictionary by labels as one by ambient weights."""
        vectors, scale = common_denominator([centre, *self._weights])
        rows, rational = [*zip(*vectors, strict=True)], cache(lambda x: QQ((x, scale)))
        require_memory(_BYTES_PER_ENTRY * len(found) * (len(rows) + 5))
        space, keyed = self._space, {}
        for labels, value in found.items():
            tick()
            factors = 1, *map(int, labels)
            entries = enumerate(sum(map(mul, factors, row)) for row in rows)
            keyed[space.element_class(space, {i: rational(x) for i, x in entries if x})] = value
        return keyed


_coordinates = lru_cache(maxsize=64)(_Coordinates)


def _coordinates_of(ring: Parent) -> _Coordinates:
    """A fusion ring has a level. Sage's other types, such as duals, keep its own methods."""
    cartan_type = ring.cartan_type()
    factors = getattr(cartan_type, "component_types", lambda: [cartan_type])()
    require(vars(ring).get("_k") is None and ring.base_ring() in (ZZ, QQ))
    require(all(_is_standard(own) for own in factors))
    return _coordinates(ring.space())


def _is_standard(cartan_type: Parent) -> bool:
    letter = type(cartan_type).__module__.rpartition(".type_")[2]
    return letter in tuple("ABCDEFG") and cartan_type.rank() > {"B": 1, "C": 1, "D": 3}.get(
        letter, 0
    )


def _split(ring: Parent, weight: Element) -> tuple[IntVector, RationalVector]:
    """In the style of coroots, some of Sage's methods drop the centre and others keep it."""
    labels, centre = _coordinates_of(ring).split(weight)
    require(vars(ring)["_style"] != "coroots" or not any(centre))
    return labels, centre


def _weights(ring: Parent, highest: Element) -> dict[Element, Integer]:
    labels, centre = _split(ring, highest)
    found = Group(ring.cartan_type(), _LABELS).weights(Counter([labels]))
    return _coordinates_of(ring).keyed({weight: ZZ(n) for weight, n in found.items()}, centre)


def _character(ring: Parent, found: Mapping[IntVector, Integer], centre: RationalVector) -> Element:
    terms = _coordinates_of(ring).keyed(found, centre).items()
    return ring.element_class(ring, {weight: ring.base_ring()(n) for weight, n in terms})


def _product(ring: Parent, a: Element, b: Element) -> Element:
    (first, centre), (second, other) = _split(ring, a), _split(ring, b)
    found = tensor_decomposition(ring.cartan_type(), first, second, _LABELS)
    return _character(ring, found, combination((1, 1), (centre, other)))


def _power(
    power: Callable[..., Mapping[IntVector, Integer]], character: Element, k: object = 2
) -> Element:
    """The summands must have one centre, and there must be no virtual ones."""
    ring, (degree,) = character.parent(), naturals([k])
    summands = [_split(ring, weight) for weight, _ in character]
    require(degree > 1 and len({centre for _, centre in summands}) == 1)
    copies = naturals(n for _, n in character)
    module = {labels: n for (labels, _), n in zip(summands, copies, strict=True)}
    found = power(ring.cartan_type(), module, degree, _LABELS)
    return _character(ring, found, combination([degree], [summands[0][1]]))


_RING = ["combinat.root_system.weyl_characters"], "WeylCharacterRing"
_ELEMENT = _RING[0], "WeylCharacterRing.Element"

REPLACEMENTS = [
    Replacement(*_RING, "_irr_weights", _weights, ["hwv"]),
    Replacement(*_RING, "product_on_basis", _product, ["a", "b"]),
    Replacement(*_ELEMENT, "symmetric_power", partial(_power, symmetric_power), ["k"]),
    Replacement(*_ELEMENT, "exterior_power", partial(_power, exterior_power), ["k"]),
    Replacement(*_ELEMENT, "symmetric_square", partial(_power, symmetric_power)),
    Replacement(*_ELEMENT, "exterior_square", partial(_power, exterior_power)),
]
