"""
Levi subgroups, whose diagram is that of the group less some nodes.

The charge of a removed node is the coefficient of its simple root, times the least number that
makes it whole on all weights. A *form* is a linear function of the Dynkin labels.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, islice
from math import comb

from sage_kpf.lie.algebras import Algebra
from sage_kpf.lie.weyl_groups import Levi
from sage_kpf.reductive.groups import Group
from sage_kpf.runtime.progress import tick
from sage_kpf.support.collections import quoted
from sage_kpf.support.lattices import integer_kernel
from sage_kpf.support.linear_algebra import IntVector, combination, primitive_multiple, unit_vectors

_MOST_CHOICES = 500


def _matchings(small: Levi, large: Levi, first: tuple[int, ...] = ()) -> Iterator[tuple[int, ...]]:
    """Yield the place in ``large`` of each node of an equal diagram, in lexicographic order."""
    if (i := len(first)) == small.rank:
        yield first
        return
    tick()
    for place, row in enumerate(large.rows):
        if sorted(row) == sorted(small.rows[i]) and all(
            row[other] == small.rows[i][j] for j, other in enumerate(first)
        ):
            yield from _matchings(small, large, (*first, place))


def _kept_nodes(algebra: Algebra, subgroup: Group, removed: Sequence[int]) -> list[int] | None:
    """Return the group's node for each of the subgroup's, or ``None`` if the types differ."""
    parts = algebra.connected(i for i in range(algebra.data.rank) if i not in removed)
    unused, found = sorted(parts, key=lambda part: part.nodes[0]), dict[int, int]()
    for factor in [] if subgroup.algebra is None else subgroup.algebra.factors:
        pairs = ((part, places) for part in unused for places in _matchings(factor, part))
        if (pair := next(pairs, None)) is None:
            return None
        part, places = pair
        unused.remove(part)
        found.update(zip(factor.nodes, (part.nodes[i] for i in places), strict=True))
    return None if unused else [found[i] for i in range(subgroup.rank)]


def read_nodes(algebra: Algebra, given: Sequence[object]) -> list[int]:
    """Return the places of the nodes that a user names."""
    labels = algebra.data.diagram.labels
    if any(node not in labels for node in given) or len({*given}) < len(given):
        raise ValueError(
            f"a Levi rule removes different nodes among {quoted(labels)}, not {quoted(given)}"
        )
    return [*map(labels.index, given)]


def only_choice(algebra: Algebra, subgroup: Group) -> list[int]:
    """Return the nodes whose removal leaves the subgroup, if there is just one such set."""
    rank, name, labels = algebra.data.rank, algebra.data.name, algebra.data.diagram.labels
    if comb(rank, subgroup.rank) > _MOST_CHOICES:
        raise ValueError(f"name the nodes of {name} to remove, as in rule=('levi', [1, 2])")
    choices = combinations(range(rank), rank - subgroup.rank) if rank >= subgroup.rank else ()
    found = [*islice((x for x in choices if _kept_nodes(algebra, subgroup, x) is not None), 2)]
    if not found:
        raise ValueError(f"{subgroup.name} is no Levi subgroup of {name}")
    if len(found) > 1:
        first, second = (("levi", [labels[i] for i in nodes]) for nodes in found)
        raise ValueError(
            f"{subgroup.name} is a Levi subgroup of {name} in several ways: name the nodes to "
            f"remove, as in rule={first} or rule={second}"
        )
    return [*found[0]]


def forms_without(algebra: Algebra, subgroup: Group, removed: Sequence[int]) -> list[IntVector]:
    """Return the forms of the subgroup's labels, and then of the charge of each removed node."""
    if (kept := _kept_nodes(algebra, subgroup, removed)) is None:
        nodes = [algebra.data.diagram.labels[i] for i in removed]
        raise ValueError(
            f"the diagram of {algebra.data.name} without the nodes {nodes} is not that of "
            f"{subgroup.name}"
        )
    units, weights = unit_vectors(algebra.data.rank), algebra.whole.fundamental_weights
    charges = (primitive_multiple([weight[i] for weight in weights]) for i in removed)
    return [*(units[i] for i in kept), *charges]


def central_charge(levi: Levi, labels: Sequence[IntVector]) -> IntVector:
    """
    Return the charge of a Levi subgroup with one node less, from the forms of its labels.

    Those are coroots, which need not be simple. Then neither sign may be natural on all simple
    roots, and the one that is conjugate to the charge of the earlier node is taken.
    """
    roots = [primitive_multiple([*map(Fraction, form, levi.norms)]) for form in labels]
    form = integer_kernel([combination(root, levi.rows) for root in roots], levi.rank)[0]

    def preference(own: IntVector) -> tuple[bool, list[bool]]:
        weight = combination(primitive_multiple([*map(Fraction, own, levi.norms)]), levi.rows)
        return min(weight) >= 0, [*map(bool, levi.raised(weight)[0])]

    return max(tuple(form), combination([-1], [form]), key=preference)
