"""Reading a Cartan type. Sage evaluates parts of a string as code, so no text reaches it."""

from __future__ import annotations

import re
from typing import Any, TypeAlias

from sage_kpf.support.inputs import read_number
from sage_kpf.support.sage_imports import (
    CartanMatrix,
    CartanType,
    CartanType_abstract,
    DynkinDiagram_class,
    RootSystem,
)

CartanTypeLike: TypeAlias = Any

_EXAMPLES = 'such as "B3", ["B", 3] or "A2xB2"'
_NOT_FINITE = "is affine or otherwise infinite, so it has infinitely many positive roots"


def read_cartan_type(value: CartanTypeLike) -> CartanType_abstract:
    """Return a finite crystallographic Cartan type."""
    cartan_type = _convert(value)
    if not cartan_type.is_finite():
        raise ValueError(f"{value!r} {_NOT_FINITE}: pass a finite type, {_EXAMPLES}")
    if not getattr(cartan_type, "is_crystallographic", bool)():
        raise ValueError(
            f"{value!r} is not crystallographic, so it has no root lattice: pass one of the types "
            "A to G or a product of them"
        )
    return cartan_type


def _convert(value: CartanTypeLike) -> CartanType_abstract:
    if isinstance(value, RootSystem):
        return _convert(value.cartan_type())
    if isinstance(value, DynkinDiagram_class):
        value = CartanMatrix(value)
    if isinstance(value, CartanMatrix):
        return value.cartan_type()
    if isinstance(value, CartanType_abstract):
        return value
    if isinstance(value, str):
        names = re.split("[X\N{MULTIPLICATION SIGN}]", _normalize(value))
        return _product([_parse(name, value) for name in names])
    if not isinstance(value, list | tuple) or not value:
        raise TypeError(f"expected a Cartan type, {_EXAMPLES}, or a RootSystem, not {value!r}")
    if len(value) > 1 and isinstance(value[0], str) and _normalize(value[0]).isalpha():
        if len(value) > 2:
            raise ValueError(f"{value!r} {_NOT_FINITE}: pass a finite type, {_EXAMPLES}")
        try:
            rank = read_number(value[1])
        except (TypeError, ValueError):
            raise ValueError(f"the rank in {value!r} must be an integer") from None
        return _parse(f"{_normalize(value[0])}{rank}", value)
    return _product([_convert(part) for part in value])


def _normalize(text: str) -> str:
    return "".join(text.split()).upper()


def _product(factors: list[CartanType_abstract]) -> CartanType_abstract:
    return factors[0] if len(factors) == 1 else CartanType(factors)


def _parse(name: str, whole: object) -> CartanType_abstract:
    if "~" in name or "^" in name:
        raise ValueError(f"{whole!r} {_NOT_FINITE}: pass a finite type, {_EXAMPLES}")
    match = re.fullmatch(r"([A-I])_?([0-9]{1,9})(\*?)", name)
    if match is not None:
        try:
            cartan_type = CartanType([match[1], int(match[2])])
        except (ValueError, AssertionError):
            pass
        else:
            return cartan_type.dual() if match[3] and match[1] <= "G" else cartan_type
    raise ValueError(f"{whole!r} is not a Cartan type: pass one {_EXAMPLES}")


def cartan_name(cartan_type: CartanType_abstract) -> str | None:
    """Return a name like ``"A2xB2"``, or ``None`` if the type has labels or nesting of its own."""
    reducible = hasattr(cartan_type, "component_types")
    factors = cartan_type.component_types() if reducible else [cartan_type]
    if not all(factor.type() in tuple("ABCDEFG") for factor in factors):
        return None
    name = "x".join(f"{factor.type()}{factor.rank()}" for factor in factors)
    return name if _convert(name) == cartan_type else None
