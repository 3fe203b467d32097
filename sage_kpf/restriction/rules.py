"""From a branching rule of Sage's, or a matrix, to an embedding."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from sage_kpf.lie.algebras import Algebra
from sage_kpf.lie.cartan_types import writes_labels
from sage_kpf.restriction.embeddings import Embedding, NoEmbedding
from sage_kpf.support.collections import quoted
from sage_kpf.support.inputs import VectorLike, read_number, read_vector, sage_rational
from sage_kpf.support.linear_algebra import IntVector, RationalVector
from sage_kpf.support.sage_imports import BranchingRule, Element, Matrix, branching_rule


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
    try:
        found = branching_rule(*types, rule)
    except (ValueError, NotImplementedError, IndexError, AttributeError) as error:
        raise ValueError(f"Sage has no rule {rule!r} from {names}: {error}") from None
    if found is None:
        raise ValueError(f"Sage has no rule {rule!r} from {names}")
    return found


def _ambient_images(
    group: Algebra, subgroup: Algebra, rule: Callable[..., Any]
) -> list[RationalVector]:
    """Return where a rule takes the fundamental weights."""
    images, length = [], subgroup.data.lengths["ambient"]
    for drop in group.whole.fundamental_weights:
        image = rule([*map(sage_rational, group.data.write(drop, "ambient"))])
        entries = list(image.to_vector() if hasattr(image, "to_vector") else image)
        padded = entries + [0] * (length - len(entries))
        images.append(read_vector(padded, length, f"an ambient weight of {subgroup.data.name}"))
    return images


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


def _checked(group: Algebra, subgroup: Algebra, weights: list[RationalVector]) -> Embedding:
    if any(x.denominator > 1 for weight in weights for x in weight):
        raise NoEmbedding("a fundamental weight restricts to one that is not integral")
    whole: list[IntVector] = [tuple(map(int, weight)) for weight in weights]
    embedding = Embedding(group.whole, subgroup.whole, whole)
    embedding.require_subgroup()
    return embedding


def _of_matrix(group: Algebra, subgroup: Algebra, rows: list[RationalVector]) -> Embedding:
    rank, subrank = group.data.rank, subgroup.data.rank
    shape = len(rows), *{*map(len, rows)}
    if shape == (rank, subrank) and rank != subrank:
        return _checked(group, subgroup, rows)
    if shape != (subrank, rank):
        raise ValueError(
            f"a matrix from the Dynkin labels of {group.data.name} to those of "
            f"{subgroup.data.name} has {subrank} rows of length {rank}"
        )
    try:
        return _checked(group, subgroup, [*zip(*rows, strict=True)])
    except NoEmbedding as error:
        hint = ""
        with suppress(NoEmbedding):
            if rank == subrank and _checked(group, subgroup, rows):
                hint = "; its transpose is one, and the matrix must act on columns"
        raise NoEmbedding(f"{error}{hint}") from None


def _warn_of_centre(subgroup: Algebra, images: list[RationalVector], weight: VectorLike) -> None:
    is_of_sl = isinstance(weight, Element) and writes_labels(weight.parent())
    sums = (
        sum(image[i] for i in block) for block in subgroup.data.type_a_blocks for image in images
    )
    if not is_of_sl and any(sums):
        warnings.warn(
            "ambient coordinates of type A are read as weights of SL(n), so this adds up the "
            "modules of GL(n) that differ by powers of the determinant; pass Dynkin labels with "
            "basis='fundamental_weights' to mean just that",
            stacklevel=5,
        )


def read_embedding(
    group: Algebra, subgroup: Algebra, rule: object, ambient_weight: VectorLike
) -> Embedding:
    """``ambient_weight`` is the user's weight of the subgroup, if that may be one of `GL(n)`."""
    try:
        if (rows := _matrix_rows(rule)) is not None:
            return _of_matrix(group, subgroup, rows)
        images = _ambient_images(group, subgroup, _as_rule(group, subgroup, rule))
        embedding = _checked(group, subgroup, [*map(subgroup.data.labels, images)])
    except NoEmbedding as error:
        names = f"{subgroup.data.name} in {group.data.name}"
        raise ValueError(f"the rule is no embedding of {names}: {error}") from None
    if ambient_weight is not None:
        _warn_of_centre(subgroup, images, ambient_weight)
    return embedding
