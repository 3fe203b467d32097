"""
Affine forms in named unknowns, with floors, as plain data.

A form is a sorted tuple of pairs of a *key* and a coefficient. A key is ``CONSTANT``, the number of
a variable, the name of a parameter, or a floor: the pair of an integer form and a divisor.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from math import lcm
from typing import Any, TypeAlias

from sage_kpf.support.linear_algebra import (
    IntVector,
    Number,
    RationalVector,
    primitive_multiple,
    quotient,
)

Key: TypeAlias = int | str | tuple[Any, int]
Form: TypeAlias = tuple[tuple[Key, Any], ...]

CONSTANT = ""


def is_floor(key: Key) -> bool:
    return isinstance(key, tuple)


def of_key(key: Key) -> Form:
    return ((key, 1),)


def combined(*summands: tuple[Number, Iterable[tuple[Key, Number]]]) -> Form:
    """Return the sum of some forms, each given after its factor."""
    total: dict[Key, Number] = defaultdict(int)
    for factor, form in summands:
        for key, coefficient in form:
            total[key] += factor * coefficient
    pairs = ((key, quotient(c.numerator, c.denominator)) for key, c in total.items() if c)
    return tuple(sorted(pairs, key=lambda pair: repr(pair[0])))


def difference(left: Form, right: Form) -> Form:
    return combined((1, left), (-1, right))


def total(summands: Iterable[Form]) -> Form:
    return combined(*((1, form) for form in summands))


def partial_sums(summands: Sequence[Form]) -> list[Form]:
    """Return the sums of the first 0, 1, 2, ... forms."""
    return [total(summands[:end]) for end in range(len(summands) + 1)]


def mapped_linearly(
    change: Callable[[RationalVector], Sequence[Number]], vector: Sequence[Form]
) -> list[Form]:
    """Apply a linear map of numbers to a vector of forms."""
    keys = [*dict.fromkeys([CONSTANT, *(key for form in vector for key, _ in form)])]
    images = [change(tuple(dict(form).get(key, 0) for form in vector)) for key in keys]
    return [combined((1, zip(keys, row, strict=True))) for row in zip(*images, strict=True)]


def constant(value: Number) -> Form:
    return combined((value, of_key(CONSTANT)))


def negative(form: Form) -> Form:
    return tuple((key, -c) for key, c in form)


def is_constant(form: Form) -> bool:
    return all(key == CONSTANT for key, _ in form)


def constant_term(form: Form) -> Number:
    return dict(form).get(CONSTANT, 0)


def whole(form: Form) -> Form:
    """Return the least positive multiple that has integer coefficients."""
    multiple = primitive_multiple([c for _, c in form])
    return tuple((key, c) for (key, _), c in zip(form, multiple, strict=True))


def floor_of_form(form: Form) -> Form:
    """Return the floor. What is whole comes out of it, but no variable: that may be real."""
    outside = [
        (key, c // 1)
        for key, c in form
        if key == CONSTANT or (c.denominator == 1 and not isinstance(key, int))
    ]
    inside = combined((1, form), (-1, outside))
    if is_constant(inside):
        return combined((1, outside))
    divisor = lcm(*(c.denominator for _, c in inside))
    return combined((1, outside), (1, of_key((combined((divisor, inside)), divisor))))


def floors_in(forms: Iterable[Form]) -> list[Key]:
    """Return the floors that some forms involve, each after those inside it."""
    found: dict[Key, None] = {}
    for form in forms:
        for key, _ in form:
            if isinstance(key, tuple) and key not in found:
                found |= dict.fromkeys([*floors_in([key[0]]), key])
    return [*found]


def unknowns_in(form: Form) -> set[Key]:
    """Return the variables and the parameters of a form, with those inside its floors."""
    inner = [key[0] for key in floors_in([form]) if isinstance(key, tuple)]
    return {key for own in (form, *inner) for key, _ in own if not is_floor(key)} - {CONSTANT}


def floor_bounds(key: Any) -> tuple[Form, Form]:  # noqa: ANN401
    """Return the remainder of a floor, which is not negative, and its positive complement."""
    form, divisor = key
    remainder = combined((1, form), (-divisor, of_key(key)))
    return remainder, combined((divisor, of_key(CONSTANT)), (-1, remainder))


def substituted(form: Form, images: Mapping[Key, Form]) -> Form:
    """Return the form with other forms in place of some keys."""

    def image(key: Key) -> Form:
        if key in images or not isinstance(key, tuple):
            return images.get(key, of_key(key))
        inner = substituted(key[0], images)
        return floor_of_form(combined((quotient(1, key[1]), inner)))

    return combined(*((c, image(key)) for key, c in form))


def key_value(key: Key, point: Sequence[int]) -> int:
    """Return the value of a key that involves no parameter."""
    if isinstance(key, tuple):
        return value_of_form(key[0], point) // key[1]
    return point[key] if isinstance(key, int) else 1


def value_of_form(form: Form, point: Sequence[int]) -> int:
    return sum(c * key_value(key, point) for key, c in form)


def as_row(form: Form, keys: Sequence[Key]) -> IntVector:
    """Return the constant of a form, and then its coefficient at each key."""
    coefficients = dict(form)
    return tuple(coefficients.get(key, 0) for key in (CONSTANT, *keys))


def of_row(row: Sequence[Number], keys: Sequence[Key]) -> Form:
    return combined((1, zip((CONSTANT, *keys), row, strict=True)))
