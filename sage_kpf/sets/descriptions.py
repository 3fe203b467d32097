"""New descriptions of sets from old ones: by logic, by substitution and by dilation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Form, Key
from sage_kpf.formulas.symbolic_input import read_images
from sage_kpf.polyhedra.input import Description
from sage_kpf.sets import conditions
from sage_kpf.sets.conditions import Condition
from sage_kpf.support.inputs import named_values
from sage_kpf.support.linear_algebra import IntVector

_ROW_KINDS = ">=", "==", ">"


def keys_of(given: Description) -> list[Key]:
    return [*range(given.length), *given.parameters]


def condition_of(given: Description) -> Condition:
    """Return all that a description asks of a point."""
    keys, groups = keys_of(given), (given.inequalities, given.equations, given.strict)
    members = [
        (kind, forms.of_row(row, keys))
        for kind, rows in zip(_ROW_KINDS, groups, strict=True)
        for row in rows
    ]
    return conditions.grouped("all", [*members, *filter(None, [given.condition])])


def described(
    length: int, names: tuple[str, ...] | None, parameters: Sequence[str], condition: Condition
) -> Description:
    """Return the description of a condition. Its linear conjuncts become the rows."""
    rows: dict[str, list[IntVector]] = {kind: [] for kind in _ROW_KINDS}
    keys, others = [*range(length), *parameters], []
    for kind, content in conditions.conjuncts(condition):
        if kind in rows and not forms.floors_in([content]):
            rows[kind].append(forms.as_row(content, keys))
        else:
            others.append((kind, content))
    weak, equations, strict = map(tuple, rows.values())
    rest = conditions.grouped("all", others) if others else None
    return Description(length, weak, equations, strict, names, None, tuple(parameters), rest)


def _substituted(given: Description, images: Mapping[Key, Form]) -> Condition:
    return conditions.mapped(condition_of(given), partial(forms.substituted, images=images))


def with_values(given: Description, values: object, named: Mapping[str, object]) -> Description:
    """Return the description with numbers, or affine forms, put for some parameters."""
    images, parameters = read_images(given.parameters, named_values(values, named, "values"))
    if not images:
        return given
    for symbol, image in images.items():
        if taken := sorted(forms.unknowns_in(image).intersection(given.names or ())):
            raise ValueError(
                f"{symbol} cannot depend on {taken[0]}, which is a variable of the set"
            )
    return described(given.length, given.names, parameters, _substituted(given, images))


def _in_order(given: Description, names: tuple[str, ...] | None) -> Condition:
    """Return the condition of a description whose variables are these, in any order."""
    if names is None or given.names in (None, names):
        return condition_of(given)
    assert given.names is not None
    if set(given.names) != set(names):
        listed = (", ".join(own) for own in (names, given.names))
        raise ValueError("the sets must have the same variables, not {} and {}".format(*listed))
    return _substituted(given, {j: forms.of_key(names.index(x)) for j, x in enumerate(given.names)})


def joined(operation: str, left: Description, right: Description) -> Description:
    """Return the union ``|``, the intersection ``&`` or the difference ``-``."""
    if left.length != right.length:
        raise ValueError(
            f"the sets must have the same variables, but their dimensions are {left.length} and "
            f"{right.length}"
        )
    names = right.names if left.names is None else left.names
    first, second = condition_of(left), _in_order(right, names)
    members = [first, ("not", second) if operation == "-" else second]
    condition = conditions.grouped("any" if operation == "|" else "all", members)
    parameters = [*dict.fromkeys([*left.parameters, *right.parameters])]
    return described(left.length, names, parameters, condition)


def _require_dilates(condition: Condition) -> None:
    for kind, content in conditions.parts(condition):
        if kind == ">" and forms.constant_term(content):
            raise ValueError(
                "the dilates of a strict inequality such as x < 3 could be x < 3*t or x <= 2*t: "
                "write it with <= or >=, or without a constant term"
            )
        if kind == "divisible" and forms.constant_term(content[0]) % content[1]:
            raise ValueError(
                "the dilates of a congruence such as x = 1 mod 2 could be x = t or x = 1 mod 2: "
                "write the set with a parameter, and take its formula()"
            )
        if kind == "apart" or (kind in conditions.COMPARISONS and forms.floors_in([content])):
            raise ValueError(
                "the dilates of a set with floor or exists depend on how it is written: write the "
                "set with a parameter, and take its formula()"
            )


def dilated(given: Description) -> Description:
    """Return the dilates of a set without parameters, by the parameter ``t``."""
    _require_dilates(condition_of(given))
    condition = _substituted(given, {forms.CONSTANT: forms.of_key("t")})
    return described(given.length, None, ["t"], condition)


def from_one_on(dilates: Description) -> Description:
    """Return only the positive dilates. The dilate 0 of an empty set could be infinite."""
    return dilates._replace(inequalities=(*dilates.inequalities, (-1, *[0] * dilates.length, 1)))
