"""
Conditions in isl's language and back, and the removal of the variables of an ``exists``.

isl writes the projection as disjoint polyhedra in the other variables and in floors of those, all
in exact integers. It runs in a fork, as nothing else could stop it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from importlib import import_module, metadata
from importlib.util import find_spec
from typing import Any, TypeVar

from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Form, Key
from sage_kpf.resources import options
from sage_kpf.runtime.forks import confine, forked
from sage_kpf.runtime.progress import stage
from sage_kpf.sets import conditions
from sage_kpf.sets.conditions import Condition, comparison, grouped
from sage_kpf.support.collections import printable

_T = TypeVar("_T")


def _form_text(form: Form, names: Mapping[Key, str]) -> str:
    def name(key: Key) -> str:
        if isinstance(key, tuple):
            return f"floor(({_form_text(key[0], names)})/{printable(key[1])})"
        return names[key]

    terms = (
        f"{printable(c)}" + ("" if key == forms.CONSTANT else f"*{name(key)}") for key, c in form
    )
    return " + ".join(terms).replace("+ -", "- ") or "0"


def isl_text(condition: Condition, names: Mapping[Key, str]) -> str:
    """Write a condition in isl's language, with these names for its unknowns."""
    kind, content = condition
    if kind == "not":
        return isl_text(conditions.negated(content), names)
    if kind == "divisible":
        kind, content = "==", conditions.remainder(*content)
    if kind in conditions.COMPARISONS:
        return f"{_form_text(content, names)} {kind.replace('==', '=')} 0"
    word, empty = (" and ", "0 = 0") if kind == "all" else (" or ", "0 = 1")
    return f"({word.join(isl_text(member, names) for member in content) or empty})"


def _read_affine(isl: Any, affine: Any, keys: dict[Any, Sequence[Key]]) -> Form:  # noqa: ANN401
    def coefficient(kind: Any, place: int) -> Fraction:  # noqa: ANN401
        return Fraction(str(affine.get_coefficient_val(kind, place)))

    summands = [(Fraction(str(affine.get_constant_val())), forms.of_key(forms.CONSTANT))]
    for kind, own in keys.items():
        summands += [(coefficient(kind, j), forms.of_key(key)) for j, key in enumerate(own)]
    for j in range(affine.dim(isl.dim_type.div)):
        if factor := coefficient(isl.dim_type.div, j):
            inner = _read_affine(isl, affine.get_div(j), keys)
            summands.append((factor, forms.floor_of_form(inner)))
    return forms.combined(*summands)


@cache
def _load_once() -> None:
    """
    Spare each fork the import, unless it is the build with barvinok, which crashes Sage at exit.
    """
    try:
        metadata.version("islpy-barvinok")
    except metadata.PackageNotFoundError:
        import_module("islpy")


def with_isl(compute: Callable[[Any], _T], what: str) -> _T:
    """Return the plain result of a function of the module ``islpy``, for ``what`` needs it."""
    if find_spec("islpy") is None:
        raise ImportError(f"{what} needs the extra [isl] of sage_kpf: pip install islpy")
    _load_once()

    def run() -> _T:
        isl = import_module("islpy")
        confine(options.memory_limit)
        return compute(isl)

    return forked(run)


def disjoint_pieces(isl: Any, points: Any, parameters: Sequence[str]) -> Condition:  # noqa: ANN401
    """Return the condition of one of isl's sets, whose parameters get these names."""
    keys: dict[Any, Sequence[Key]] = {
        isl.dim_type.in_: range(points.dim(isl.dim_type.set)),
        isl.dim_type.param: parameters,
    }
    pieces = []
    for piece in points.compute_divs().make_disjoint().get_basic_sets():
        members = (
            comparison("==" if row.is_equality() else ">=", _read_affine(isl, row.get_aff(), keys))
            for row in piece.get_constraints()
        )
        pieces.append(grouped("all", members))
    return "apart", tuple(pieces)


def projected(
    condition: Condition, length: int, hidden: int, parameters: Sequence[str]
) -> Condition:
    """
    Return the condition on the first ``length`` variables that some values of the next satisfy one.

    There are ``hidden`` of those.
    """
    bound, inner, outer = {*range(length, length + hidden)}, [], []
    for member in conditions.conjuncts(condition):
        is_free = all(bound.isdisjoint(forms.unknowns_in(f)) for f in conditions.forms_of(member))
        if is_free:
            outer.append(member)
        if not is_free or member[0] in (">=", ">", "=="):  # Plain bounds spare isl some cases.
            inner.append(member)
    free, quantified = (", ".join(f"x{j}" for j in own) for own in (range(length), sorted(bound)))
    names: dict[Key, str] = {name: f"p{j}" for j, name in enumerate(parameters)}
    head = ", ".join(names.values())
    body = isl_text(("all", inner), names | {j: f"x{j}" for j in range(length + hidden)})
    text = f"[{head}] -> {{ [{free}] : exists ({quantified} : {body}) }}"
    with stage("projecting", preparing=True):
        pieces = with_isl(lambda isl: disjoint_pieces(isl, isl.Set(text), parameters), "exists")
    return grouped("all", [*outer, pieces])
