"""From a branching rule of Sage's, the nodes of a Levi subgroup, or a matrix, to an embedding."""

from __future__ import annotations

import numbers
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from sage_kpf.lie.algebras import Algebra
from sage_kpf.lie.cartan_types import writes_labels
from sage_kpf.lie.weights import BASES, highest_weight_of, read_weight
from sage_kpf.reductive.groups import Group
from sage_kpf.reductive.written_modules import WrittenModules, blocks_of
from sage_kpf.restriction.embeddings import Embedding, NoEmbedding
from sage_kpf.restriction.levi_subgroups import (
    central_charge,
    forms_without,
    only_choice,
    read_nodes,
)
from sage_kpf.support.collections import quoted
from sage_kpf.support.inputs import VectorLike, read_number, read_vector, sage_rational
from sage_kpf.support.linear_algebra import (
    IntVector,
    Number,
    RationalVector,
    common_denominator,
    primitive_multiple,
    quotient,
    unit_vectors,
)
from sage_kpf.support.sage_imports import BranchingRule, Element, Matrix, branching_rule


class _NoRule(ValueError):
    """Sage knows no rule of this name between two types."""


class Rule(NamedTuple):
    """
    An ``embedding``, and for a rule of Sage's its map ``on_ambient`` coordinates.

    Only such a map tells what becomes of the sums in factors of type A.
    """

    embedding: Embedding
    on_ambient: Callable[[Sequence[Number]], RationalVector] | None = None


def _as_rule(group: Algebra, subgroup: Algebra, rule: Any) -> Callable[..., Any]:  # noqa: ANN401
    types = group.data.diagram.cartan_type, subgroup.data.diagram.cartan_type
    names = f"{group.data.name} to {subgroup.data.name}"
    if isinstance(rule, BranchingRule) and (rule.Rtype(), rule.Stype()) != types:
        raise ValueError(f"the {rule} does not go from {names}")
    if callable(rule):
        return rule
    if rule == "plethysm":  # Sage would evaluate a string as code.
        raise ValueError("for a plethysm, pass the result of branching_rule_from_plethysm")
    if not isinstance(rule, str | list):
        raise TypeError(f"rule must be a name, a branching rule or a matrix, not {quoted(rule)}")
    if isinstance(rule, list) and any(isinstance(part, numbers.Number) for part in rule):
        raise ValueError(f"a matrix is a list of rows, as in [{quoted(rule)}]")
    if rule == "default" and types[0] == types[1]:
        rule = "identity"
    try:
        found = branching_rule(*types, rule)
    except (ValueError, NotImplementedError, IndexError, AttributeError) as error:
        raise _NoRule(f"Sage has no rule {rule!r} from {names}: {error}") from None
    if found is None:
        raise _NoRule(f"Sage has no rule {rule!r} from {names}")
    return found


def _image(
    subgroup: Algebra, rule: Callable[..., Any], ambient: Sequence[Number]
) -> RationalVector:
    image, length = rule([*map(sage_rational, ambient)]), subgroup.data.lengths["ambient"]
    entries = list(image.to_vector() if hasattr(image, "to_vector") else image)
    padded = entries + [0] * (length - len(entries))
    return read_vector(padded, length, f"an ambient weight of {subgroup.data.name}")


def _matrix_rows(rule: object) -> list[RationalVector] | None:
    if isinstance(rule, Matrix):
        return [tuple(map(read_number, row)) for row in rule.rows()]
    if hasattr(rule, "tolist"):
        rule = rule.tolist()
    if isinstance(rule, list | tuple) and all(
        hasattr(row, "__len__") and not isinstance(row, str) for row in rule
    ):
        return [tuple(map(read_number, row)) for row in rule]
    return None


def _checked(group: Group, subgroup: Group, weights: Sequence[RationalVector]) -> Embedding:
    if any(x.denominator > 1 for weight in weights for x in weight):
        raise NoEmbedding("a fundamental weight restricts to one that is not integral")
    whole: list[IntVector] = [tuple(map(int, weight)) for weight in weights]
    embedding = Embedding(group, subgroup, whole)
    embedding.require_subgroup()
    return embedding


def _of_matrix(group: Group, subgroup: Group, rows: list[RationalVector]) -> Embedding:
    length, sublength = group.length, subgroup.length
    shape = len(rows), *{*map(len, rows)}
    if shape == (length, sublength) and length != sublength:
        return _checked(group, subgroup, rows)
    if shape != (sublength, length):
        entries = "Dynkin labels" + " and charges" * bool(group.charges or subgroup.charges)
        raise ValueError(
            f"a matrix from the {entries} of {group.name} to those of {subgroup.name} has "
            f"{sublength} rows of length {length}"
        )
    try:
        return _checked(group, subgroup, [*zip(*rows, strict=True)])
    except NoEmbedding as error:
        hint = ""
        with suppress(NoEmbedding):
            if length == sublength and _checked(group, subgroup, rows):
                hint = "; its transpose is one, and the matrix must act on columns"
        raise NoEmbedding(f"{error}{hint}") from None


def _of_forms(group: Group, subgroup: Group, forms: Sequence[RationalVector]) -> Embedding:
    """
    The ``forms`` give the subgroup's labels and new charges. The group's own charges follow them.

    A subgroup without a torus forgets all charges.
    """
    rows = [(*form, *[0] * group.charges) for form in forms]
    rows += unit_vectors(group.length)[group.rank :]
    if subgroup.charges and len(rows) != subgroup.length:
        raise ValueError(
            f"this rule gives {len(forms) - subgroup.rank} new charges and keeps the "
            f"{group.charges} of {group.name}, but {subgroup.name} has {subgroup.charges}: name "
            "all "
            "of them or none, or give the rule as ('levi', nodes) or a matrix"
        )
    return _checked(group, subgroup, [*zip(*rows[: subgroup.length], strict=True)])


def _fundamental_weights(algebra: Algebra) -> list[RationalVector]:
    rows, scale = algebra.fundamental_weights_in("ambient")
    return [tuple(quotient(x, scale) for x in row) for row in rows]


def _of_sages_rule(group: Group, subgroup: Group, rule: object) -> Rule:
    """A subgroup with one node less may have one charge more, which is then its centre."""
    if group.algebra is None or subgroup.algebra is None:
        raise _NoRule(f"the rule from {group.name} to {subgroup.name} must be 'levi' or a matrix")
    image = partial(_image, subgroup.algebra, _as_rule(group.algebra, subgroup.algebra, rule))
    weights = [subgroup.algebra.data.labels(image(x)) for x in _fundamental_weights(group.algebra)]
    forms: list[RationalVector] = [*zip(*weights, strict=True)]
    if subgroup.rank == group.rank - 1 and (subgroup.length == group.length or rule == "levi"):
        forms.append(central_charge(group.levi, [*map(primitive_multiple, forms)]))
        with suppress(NoEmbedding):
            return Rule(_of_forms(group, subgroup, forms), image)
        raise NoEmbedding("its subgroup has no centre that could give a new charge")
    return Rule(_of_forms(group, subgroup, forms), image)


def _named_nodes(rule: object) -> list[object] | None:
    """Return those of ``("levi", 1)``, ``("levi", 1, 3)`` or ``("levi", [1, 3])``."""
    if not isinstance(rule, list | tuple) or len(rule) < 2 or str(rule[0]) != "levi":
        return None
    if any(isinstance(part, str | BranchingRule) for part in rule[1:]):
        return None
    is_list = len(rule) == 2 and isinstance(rule[1], list | tuple | set | range)
    return [*(rule[1] if is_list else rule[1:])]


def _read_rule(group: Group, subgroup: Group, rule: object) -> Rule:
    if (nodes := _named_nodes(rule)) is None and (rows := _matrix_rows(rule)) is not None:
        return Rule(_of_matrix(group, subgroup, rows))
    if isinstance(rule, str) and rule == "default" and subgroup.charges > group.charges:
        rule = "levi"
    if nodes is None:
        try:
            return _of_sages_rule(group, subgroup, rule)
        except _NoRule:
            if rule != "levi":
                raise
    if (algebra := group.algebra) is None:
        raise ValueError(f"{group.name} has no nodes: give the rule as a matrix")
    removed = only_choice(algebra, subgroup) if nodes is None else read_nodes(algebra, nodes)
    return Rule(_of_forms(group, subgroup, forms_without(algebra, subgroup, removed)))


def read_rule(group: Group, subgroup: Group, rule: object) -> Rule:
    if isinstance(rule, str) and rule in BASES:
        raise ValueError(
            f"{rule!r} is a basis, but stands in the place of rule: write basis={rule!r}"
        )
    try:
        return _read_rule(group, subgroup, rule)
    except NoEmbedding as error:
        names = f"{subgroup.name} in {group.name}"
        raise ValueError(f"the rule is no embedding of {names}: {error}") from None
    except _NoRule as error:
        raise ValueError(str(error)) from None


def _sums(
    rule: Rule, blocks: Sequence[Sequence[int]], centres: Sequence[RationalVector]
) -> list[RationalVector]:
    """Return those of the images of the fundamental weights, and then of some more vectors."""
    algebra = rule.embedding.group.algebra
    assert algebra is not None and rule.on_ambient is not None
    images = map(rule.on_ambient, [*_fundamental_weights(algebra), *centres])
    return [tuple(sum(image[i] for i in block) for block in blocks) for image in images]


def warn_of_centre(rule: Rule, weight: VectorLike) -> None:
    """Warn if the user's ``weight`` of the subgroup looks like one of `GL(n)`, and that matters."""
    subgroup = rule.embedding.subgroup
    if rule.on_ambient is None or subgroup.algebra is None or subgroup.charges:
        return
    data = subgroup.algebra.data
    is_of_sl = isinstance(weight, Element) and writes_labels(weight.parent())
    if is_of_sl or read_weight(data, highest_weight_of(weight), subgroup.basis)[1] != "ambient":
        return
    if data.type_a_blocks and any(map(any, _sums(rule, data.type_a_blocks, []))):
        warnings.warn(
            "ambient coordinates of type A are read as weights of SL(n), so this adds up the "
            "modules of GL(n) that differ by powers of the determinant; pass Dynkin labels with "
            "basis='fundamental_weights' to mean just that",
            stacklevel=4,
        )


def with_sums(rule: Rule, given: WrittenModules) -> tuple[Embedding, int | None]:
    """
    Return the embedding for modules that carry their sums, and the scale of the subgroup's sums.

    That is ``None`` if the restrictions have none.
    """
    group, subgroup, weights = given.group, rule.embedding.subgroup, rule.embedding.given
    own, blocks = blocks_of(group), blocks_of(subgroup)
    weights = [*weights, *[subgroup.zero] * len(own)]
    if blocks and rule.on_ambient is not None and group.algebra is not None:
        places = range(group.algebra.data.lengths["ambient"])
        centres = [
            tuple(Fraction(i in block, given.sum_scale * len(block)) for i in places)
            for block in own
        ]
        sums, scale = common_denominator(_sums(rule, blocks, centres))
        sums[group.rank : group.rank] = [(0,) * len(blocks)] * rule.embedding.group.charges
        with suppress(NoEmbedding):  # Some of Sage's rules are right only up to those sums.
            longer = [(*weight, *more) for weight, more in zip(weights, sums, strict=True)]
            return _checked(group, subgroup.times_torus(len(blocks)), longer), scale
    return Embedding(group, subgroup, weights) if own else rule.embedding, None
