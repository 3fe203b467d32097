"""Reading symbolic relations, congruences and distinct forms into a description of their set."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import combinations
from typing import Any

from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Form, Key
from sage_kpf.formulas.symbolic_input import (
    Extremum,
    NotAffine,
    Term,
    multiple,
    read_form,
    read_term,
)
from sage_kpf.polyhedra.input import Description
from sage_kpf.sets import conditions
from sage_kpf.sets.conditions import Condition, comparison, grouped
from sage_kpf.sets.descriptions import condition_of, described
from sage_kpf.sets.projection import projected
from sage_kpf.support.collections import classes_of, quoted, read_list
from sage_kpf.support.inputs import exact_expression, from_sympy, read_number
from sage_kpf.support.sage_imports import Expression, FreeModuleElement, SageObject

# The kind of each relation, and the sign of its left side less its right.
_KINDS = {
    operator.ge: (">=", 1),
    operator.le: (">=", -1),
    operator.gt: (">", 1),
    operator.lt: (">", -1),
    operator.eq: ("==", 1),
    operator.ne: ("!=", 1),
}


class Alternatives(SageObject):
    """What ``any_of`` returns. Each of the ``members`` is a relation, or a list of them."""

    def __init__(self, members: Sequence[Any]) -> None:
        self.members = members

    def _repr_(self) -> str:
        return f"any_of({', '.join(map(repr, self.members))})"

    def __bool__(self) -> bool:
        raise TypeError("any_of(...) has no truth value: put it in the list of relations")


def _compared(kind: str, term: Term) -> Condition:
    if not isinstance(term, Extremum):
        return comparison(kind, term)
    if kind in (">=", ">"):
        members = (_compared(kind, own) for own in term.terms)
        return grouped("any" if term.sign > 0 else "all", members)
    group, side = ("all", ">=") if kind == "==" else ("any", ">")
    return grouped(group, [_compared(side, term), _compared(side, multiple(term, -1))])


class _Reader:
    """It reads in terms of some ``keys``, and notes the other ``symbols`` that it meets."""

    def __init__(self, keys: Mapping[str, Key]) -> None:
        self._keys, self.symbols = keys, set[str]()

    def _note(self, expression: Any) -> None:  # noqa: ANN401
        self.symbols |= {*map(str, getattr(expression, "variables", tuple)())} - self._keys.keys()

    def _nonlinear(self, relation: Expression, part: Expression) -> ValueError:
        is_variable = {str(x) in self._keys for x in part.variables()}
        hint = ", a product of a parameter and a variable" * (len(is_variable) == 2)
        return ValueError(f"{relation} is not linear: it has the term {part}{hint}")

    def _symbolic(self, relation: Expression) -> Condition:
        if relation.lhs().is_infinity() or relation.rhs().is_infinity():
            raise ValueError(f"{relation} has an infinite side: leave it out")
        self._note(relation)
        kind, sign = _KINDS[relation.operator()]
        try:
            difference = exact_expression(relation.lhs()) - exact_expression(relation.rhs())
            term = read_term(difference, self._keys)
        except NotAffine as failure:
            raise self._nonlinear(relation, failure.part) from None
        except (TypeError, ValueError):
            raise ValueError(f"{relation} must have exact rational coefficients") from None
        return _compared(kind, multiple(term, sign))

    def relation(self, given: Any) -> Condition:  # noqa: ANN401
        """Read a relation, a list of them that all hold, or alternatives."""
        if isinstance(given, list | tuple):
            return grouped("all", map(self.relation, given))
        if isinstance(given, Alternatives):
            return grouped("any", map(self.relation, given.members))
        classes = classes_of(given)
        if ("sympy", "Not") in classes:
            return conditions.negated(self.relation(given.args[0]))
        for name, kind in ("And", "all"), ("Or", "any"):
            if ("sympy", name) in classes:
                return grouped(kind, map(self.relation, given.args))
        relation = from_sympy(given) if ("sympy", "Relational") in classes else given
        if not isinstance(relation, Expression) or relation.operator() not in _KINDS:
            raise TypeError(
                "expected a symbolic relation with ==, !=, <=, <, >= or >, in symbols from var(), "
                f"not {quoted(given)}"
                + "; SymPy has Eq and Ne for == and !="
                * isinstance(given, bool)
            )
        return self._symbolic(relation)

    def form(self, given: Any, length: int, *, has_names: bool) -> Form:  # noqa: ANN401
        """Read a symbolic form, a number, or a row `(b, a)`."""
        given = from_sympy(given)
        if hasattr(given, "denominator") and not isinstance(given, FreeModuleElement):
            self._note(given)
            if self.symbols and not has_names:
                raise ValueError(
                    f"the coordinates have no names, so give {given} as a row (b, a_1, ..., a_n)"
                )
            return read_form(given, self._keys)
        row = [*map(read_number, read_list(given, "a symbolic form, or a row (b, a_1, ..., a_n)"))]
        if len(row) != length + 1:
            raise ValueError(
                f"a row (b, a_1, ..., a_n) for b + a*x needs {length + 1} entries, not {len(row)}"
            )
        return forms.of_row(row, range(length))

    def extras(
        self, congruences: object, distinct: object, length: int, *, has_names: bool
    ) -> Iterator[Condition]:
        expected = "congruences as a list of pairs (form, modulus)"
        for pair in () if congruences is None else read_list(congruences, expected):
            if not isinstance(pair, list | tuple) or len(pair) != 2:
                raise TypeError(f"expected {expected}, but one is {quoted(pair)}")
            form = self.form(pair[0], length, has_names=has_names)
            yield conditions.divisibility(form, _read_modulus(pair[1]))
        listed = () if distinct is None else read_list(distinct, "distinct as a list of forms")
        own = [self.form(form, length, has_names=has_names) for form in listed]
        for first, second in combinations(own, 2):
            yield comparison("!=", forms.difference(first, second))


def _read_modulus(given: object) -> int:
    with suppress(TypeError, ValueError):
        if (modulus := read_number(given)).denominator == 1 and modulus > 0:
            return int(modulus)
    raise ValueError(f"a modulus must be a positive integer, not {quoted(given)}")


def _read_symbols(given: object, what: str) -> tuple[str, ...]:
    is_single = isinstance(given, Expression) or ("sympy", "Symbol") in classes_of(given)
    symbols = [given] if is_single else read_list(given, f"{what} as a list of symbols")
    names = tuple(map(str, symbols))
    if len(set(names)) < len(names) or not all(map(str.isidentifier, names)):
        raise ValueError(f"{what} must list different symbols, not {symbols}")
    return names


def _read_parameters(given: object, names: Iterable[str], symbols: set[str]) -> tuple[str, ...]:
    if given is None:
        return tuple(sorted(symbols))
    parameters = _read_symbols(given, "parameters")
    if both := sorted(set(parameters).intersection(names)):
        raise ValueError(f"{both[0]} is listed both as a variable and as a parameter")
    if others := sorted(symbols.difference(parameters)):
        raise ValueError(f"the relations have {others[0]}, which is no variable and no parameter")
    return parameters


def of_relations(
    relations: object,
    variables: object,
    parameters: object,
    congruences: object,
    distinct: object,
    exists: object,
) -> Description:
    names = _read_symbols(variables, "variables")
    hidden = () if exists is None else _read_symbols(exists, "exists")
    if both := sorted(set(names) & set(hidden)):
        raise ValueError(f"{both[0]} is listed both as a variable and in exists")
    reader = _Reader({name: j for j, name in enumerate([*names, *hidden])})
    is_single = isinstance(relations, Alternatives) or ("sympy", "Boolean") in classes_of(relations)
    members = [relations] if is_single else read_list(relations, "a list of relations")
    extras = reader.extras(congruences, distinct, len(names), has_names=True)
    condition = grouped("all", [*map(reader.relation, members), *extras])
    others = _read_parameters(parameters, [*names, *hidden], reader.symbols)
    if hidden:
        condition = projected(condition, len(names), len(hidden), others)
    return described(len(names), names, others, condition)


def with_extras(given: Description, congruences: object, distinct: object) -> Description:
    """Return a description whose coordinates have no names, with some more conditions."""
    extras = [*_Reader({}).extras(congruences, distinct, given.length, has_names=False)]
    if not extras:
        return given
    return described(given.length, None, (), grouped("all", [condition_of(given), *extras]))
