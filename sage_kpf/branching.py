r"""
Restriction to a subgroup: branching, Kronecker coefficients, plethysm and discrete series.

Each is an alternating sum of one partition function, so weights may be of any size. They are read
as in :mod:`~sage_kpf.multiplicities`. ``checkpoint`` is a path at which to keep the progress, so
that the same call can resume.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, NamedTuple

from sage_kpf.lie import few_boxes, patterns
from sage_kpf.lie.algebras import read_algebra
from sage_kpf.lie.cartan_types import CartanTypeLike
from sage_kpf.lie.decompositions import Weights
from sage_kpf.lie.partitions import read_partition
from sage_kpf.lie.symbolic import read_labels
from sage_kpf.lie.weights import read_basis
from sage_kpf.planning.results import checkpointed
from sage_kpf.quasipolynomial import QuasiPolynomial
from sage_kpf.reductive.groups import Group
from sage_kpf.reductive.written_modules import WrittenModules, written
from sage_kpf.restriction import kronecker, plethysm, symbolic
from sage_kpf.restriction.dilates import along_ray
from sage_kpf.restriction.discrete_series import RealForm
from sage_kpf.restriction.embeddings import Embedding
from sage_kpf.restriction.routes import multiplicities, restriction
from sage_kpf.restriction.rules import read_rule, warn_of_centre, with_sums
from sage_kpf.runtime.checkpoints import PathLike, checkpoint_file
from sage_kpf.runtime.progress import stage
from sage_kpf.sets.symbolic_calls import Near, Symbolic, SymbolicCall
from sage_kpf.support.collections import quoted
from sage_kpf.support.inputs import VectorLike, has_symbols, is_symbolic, read_whole
from sage_kpf.support.linear_algebra import IntVector, combination
from sage_kpf.support.sage_imports import ZZ, Integer

__all__ = [
    "blattner_multiplicity",
    "branching_decomposition",
    "branching_multiplicity",
    "kronecker_coefficient",
    "plethysm_coefficient",
    "reduced_kronecker_coefficient",
    "stretched_branching_multiplicity",
    "stretched_kronecker_coefficient",
]


class _Branching(NamedTuple):
    embedding: Embedding
    highest: IntVector
    weight: IntVector

    def checkpoint_file(self, path: PathLike | None, what: str) -> AbstractContextManager[None]:
        group, subgroup = self.embedding.group.levi, self.embedding.subgroup.levi
        problem = group.rows, subgroup.rows, self.embedding.weights, self.highest, self.weight
        return checkpoint_file(path, what, lambda: problem)

    @stage("finding a multiplicity", preparing=True)
    def values(self, factors: Sequence[int]) -> list[int]:
        pairs = [
            (combination([t], [self.highest]), combination([t], [self.weight])) for t in factors
        ]
        return checkpointed(
            partial(multiplicities, self.embedding, pairs), "branching", pairs, with_normaliz=True
        )


def _read_branching(
    cartan_type: CartanTypeLike,
    subtype: CartanTypeLike,
    highest_weight: VectorLike,
    weight: VectorLike,
    rule: object,
    basis: str | None,
) -> _Branching:
    if isinstance(highest_weight, dict) and any(isinstance(key, tuple) for key in highest_weight):
        raise TypeError("this takes one highest weight: for a sum, use branching_decomposition")
    group, subgroup = Group(cartan_type, basis), Group(subtype, basis)
    found = read_rule(group, subgroup, rule)
    given = _Branching(
        found.embedding, group.read_highest(highest_weight), subgroup.read_highest(weight)
    )
    warn_of_centre(found, weight)
    return given


def branching_decomposition(
    cartan_type: CartanTypeLike,
    subtype: CartanTypeLike,
    module: VectorLike,
    rule: Any = "default",  # noqa: ANN401
    basis: str | None = None,
) -> Weights:
    r"""
    Return a dict from the highest weights in the restriction of a module to their multiplicities.

    The types and the ``rule`` are as for :func:`branching_multiplicity`. The ``module`` and the
    result are as for :func:`~sage_kpf.modules.tensor_product`.

    Under a rule of Sage's, ambient coordinates of type A keep their sums, as for `GL(n)`. Under a
    matrix or named nodes they add up to 0.

    EXAMPLES::

        sage: from sage_kpf import branching_decomposition
        sage: branching_decomposition("A2", "A1", [2, 1, 0], "levi")
        {(1, 0): 1, (1, 1): 1, (2, 0): 1, (2, 1): 1}
        sage: branching_decomposition("E6", "D5xT1", [1, 0, 0, 0, 0, 0], ("levi", 1), "dynkin")
        {(0, 0, 0, 0, 0, 4): 1, (0, 0, 0, 0, 1, 1): 1, (1, 0, 0, 0, 0, -2): 1}

    The adjoint module of `SU(5)`, with its hypercharge::

        sage: rows = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1], [2, 4, 6, 3]]
        sage: sorted(branching_decomposition("A4", "A2xA1xT1", [1, 0, 0, 1], rows, "dynkin"))
        [(0, 0, 0, 0), (0, 0, 2, 0), (0, 1, 1, -5), (1, 0, 1, 5), (1, 1, 0, 0)]
    """
    group, subgroup = Group(cartan_type, basis), Group(subtype, basis)
    found, given = read_rule(group, subgroup, rule), WrittenModules(group, [module])
    embedding, sum_scale = with_sums(found, given)
    return written(subgroup, restriction(embedding, given.modules[0]), sum_scale)


def branching_multiplicity(
    cartan_type: CartanTypeLike,
    subtype: CartanTypeLike,
    highest_weight: VectorLike,
    weight: VectorLike,
    rule: Any = "default",  # noqa: ANN401
    basis: str | None = None,
    checkpoint: PathLike | None = None,
    near: Near = None,
) -> Integer | Symbolic:
    r"""
    Return the multiplicity of the subgroup's module ``weight`` in the module ``highest_weight``.

    Both types may have torus factors, as in ``"D5xT1"``, whose integer charges follow the other
    entries of a weight. A factor of type A is `SL(n)`. ``basis`` holds for both weights.

    ``rule`` is one of these:

    - What Sage's ``branch`` takes: a name, a list of rules, or a result of ``branching_rule``,
      composites included. The group's charges are kept.
    - ``"levi"``, or ``("levi", nodes)`` to name the nodes that are removed. The charge of each is
      the coefficient of its simple root, times the least number that makes that whole on all
      weights. These come in the order of the nodes as given, and before the group's own charges.
    - The matrix that takes a column of Dynkin labels and charges to those of the subgroup, or if
      that is not square its transpose.

    A subgroup without a torus factor forgets all charges.

    With symbols in the weights, the result is a formula in those. ``near``, a dictionary of their
    values, asks for only one piece of it.

    EXAMPLES::

        sage: from sage_kpf import branching_multiplicity
        sage: branching_multiplicity("A3", "C2", [2, 1, 1, 0], [1, 1])
        1
        sage: labels = {"basis": "fundamental_weights"}
        sage: branching_multiplicity("B3", "G2", [10^6] * 3, [10^6] * 2, "miscellaneous", **labels)
        1000001

    The principal `SL(2)` of `SL(3)`, by its matrix::

        sage: [branching_multiplicity("A2", "A1", [1, 1], [n], matrix([[2, 2]]), **labels)
        ....:  for n in range(6)]
        [0, 0, 1, 0, 1, 0]

    With symbols::

        sage: a, b = var("a, b")
        sage: branching_multiplicity("A2", "A1", [a, a], [b], "levi", **labels)(a=5, b=4)
        5
    """
    if near is not None or has_symbols(highest_weight, weight):
        call, group, subgroup = SymbolicCall(near), Group(cartan_type, basis), Group(subtype, basis)
        embedding = read_rule(group, subgroup, rule).embedding
        top = symbolic.read_highest_of(call, group, highest_weight)
        bottom = symbolic.read_highest_of(call, subgroup, weight)
        on_ray = partial(stretched_branching_multiplicity, cartan_type, subtype)
        call.offer_stretched(partial(on_ray, rule=rule, basis="fundamental_weights"), top, bottom)
        return call.formula(symbolic.branching(call, embedding, top, bottom), checkpoint)
    given = _read_branching(cartan_type, subtype, highest_weight, weight, rule, basis)
    with given.checkpoint_file(checkpoint, "a branching multiplicity"):
        return ZZ(given.values([1])[0])


def stretched_branching_multiplicity(
    cartan_type: CartanTypeLike,
    subtype: CartanTypeLike,
    highest_weight: VectorLike,
    weight: VectorLike,
    rule: Any = "default",  # noqa: ANN401
    basis: str | None = None,
    checkpoint: PathLike | None = None,
) -> QuasiPolynomial:
    r"""
    Return :func:`branching_multiplicity` at `t` times both weights, for all `t \geq 1`.

    EXAMPLES::

        sage: from sage_kpf import stretched_branching_multiplicity
        sage: stretched_branching_multiplicity("A2", "A1", [1, 1], [0], [[2, 2]],
        ....:                                  basis="fundamental_weights")
        1/2 + 1/2*(-1)^t
    """
    given = _read_branching(cartan_type, subtype, highest_weight, weight, rule, basis)
    degree = given.embedding.degree_bound(given.highest, given.weight)
    with given.checkpoint_file(checkpoint, "a stretched branching multiplicity"):
        return along_ray(*given, degree, given.values)


def _read_options(
    given: Sequence[VectorLike], options: dict[str, PathLike | None]
) -> PathLike | None:
    if unknown := sorted(set(options) - {"checkpoint"}):
        raise TypeError(
            f"unknown argument {unknown[0]!r}: the options are checkpoint and, with symbols, near"
        )
    if len(given) < 3:
        raise TypeError(f"expected three or more partitions as arguments, not {len(given)}")
    return options.get("checkpoint")


def _read_partitions(
    given: Sequence[VectorLike], options: dict[str, PathLike | None]
) -> tuple[list[IntVector], PathLike | None]:
    checkpoint = _read_options(given, options)
    partitions = [read_partition(parts, f"argument {i + 1}") for i, parts in enumerate(given)]
    if len(set(sizes := [*map(sum, partitions)])) > 1:
        raise ValueError(f"the partitions must have one size, but theirs are {quoted(sizes)}")
    return sorted(partitions), checkpoint


@stage("finding a coefficient", preparing=True)
def kronecker_coefficient(*partitions: VectorLike, **options: VectorLike) -> Integer | Symbolic:
    r"""
    Return the dimension of the invariants in a tensor product of modules of a symmetric group.

    There are three or more ``partitions``, of one size. The options are ``checkpoint`` and
    ``near``. It is quick if one of three has few boxes below its first row, or if all have.

    With symbols in the partitions, the result is a formula in those. ``near``, a dictionary of
    their values, asks for only one piece of it.

    EXAMPLES::

        sage: from sage_kpf import kronecker_coefficient
        sage: kronecker_coefficient([3, 2, 1], [3, 2, 1], [3, 2, 1])
        5
        sage: kronecker_coefficient(*[[2, 1]] * 4)
        3
        sage: kronecker_coefficient([10^7, 6*10^6, 2*10^6], [10^7, 8*10^6], [11*10^6, 7*10^6])
        1750001500001

    With symbols::

        sage: k = var("k")
        sage: kronecker_coefficient(*[[k, k]] * 3)
        k |-->
          1/2 + 1/2*(-1)^k  if k >= 0
          0  otherwise
    """
    if not options and (small := few_boxes.at_once(few_boxes.kronecker, *partitions)) is not None:
        return small
    if (near := options.pop("near", None)) is not None or has_symbols(*partitions):
        call, path = SymbolicCall(near), _read_options(partitions, options)
        names = (f"argument {i + 1}" for i in range(len(partitions)))
        shapes = [*map(partial(patterns.read_partition, call), partitions, names)]
        symbolic.require_one_size(call, shapes)
        call.offer_stretched(stretched_kronecker_coefficient, *shapes)
        return call.formula(symbolic.kronecker(call, shapes), path)
    given, checkpoint = _read_partitions(partitions, options)
    with checkpoint_file(checkpoint, "a Kronecker coefficient", lambda: given):
        return ZZ(
            checkpointed(
                partial(kronecker.coefficient, given), "Kronecker", given, with_normaliz=True
            )
        )


def reduced_kronecker_coefficient(*partitions: VectorLike, **options: PathLike | None) -> Integer:
    r"""
    Return the value of :func:`kronecker_coefficient` for all long enough first rows.

    The three or more ``partitions`` are given without those rows, and may have any sizes. The only
    option is ``checkpoint``.

    EXAMPLES::

        sage: from sage_kpf import kronecker_coefficient, reduced_kronecker_coefficient
        sage: reduced_kronecker_coefficient([2, 1], [2, 1], [2, 1])
        9
        sage: kronecker_coefficient(*[[10^6, 2, 1]] * 3)
        9
    """
    if "near" in options or has_symbols(*partitions):
        raise TypeError("a reduced Kronecker coefficient takes numbers, and no symbols or near")
    _read_options(partitions, options)
    tails = [read_partition(parts, f"argument {i + 1}") for i, parts in enumerate(partitions)]
    whole = kronecker.with_first_rows(tails, kronecker.stable_size(tails))
    return kronecker_coefficient(*whole, **options)


def stretched_kronecker_coefficient(
    *partitions: VectorLike, **options: PathLike | None
) -> QuasiPolynomial:
    r"""
    Return :func:`kronecker_coefficient` at `t` times all the partitions, for all `t \geq 1`.

    EXAMPLES::

        sage: from sage_kpf import stretched_kronecker_coefficient
        sage: stretched_kronecker_coefficient([2, 1], [2, 1], [2, 1])
        1/2*t + 3/4 + 1/4*(-1)^t
    """
    given, checkpoint = _read_partitions(partitions, options)
    with checkpoint_file(checkpoint, "a stretched Kronecker coefficient", lambda: given):
        return kronecker.stretched_coefficient(given)


def plethysm_coefficient(
    lam: VectorLike,
    mu: VectorLike,
    k: VectorLike,
    checkpoint: PathLike | None = None,
    near: Near = None,
) -> Integer | Symbolic:
    r"""
    Return the multiplicity of `S_\lambda(V)` in `S_\mu(\mathrm{Sym}^k V)`, for a large space `V`.

    ``k`` may also be a partition, for any Schur functor in place of `\mathrm{Sym}^k`. The result is
    0 unless the size of ``lam`` is that of ``k`` times that of ``mu``. For large ``k`` the cost
    hardly depends on it, but grows quickly once ``mu`` has over 6 boxes and ``lam`` as many rows.

    With symbols in ``lam`` or ``k``, the result is a formula in those. ``near``, a dictionary of
    their values, asks for only one piece of it.

    EXAMPLES::

        sage: from sage_kpf import plethysm_coefficient
        sage: [plethysm_coefficient([6 - i, i], [2], 3) for i in range(4)]
        [1, 0, 1, 0]
        sage: plethysm_coefficient([2000, 1300, 700], [4], 1000)
        6152934
        sage: plethysm_coefficient([4, 3, 1, 1], [2, 1], [2, 1])
        3

    With symbols::

        sage: i, k = var("i, k")
        sage: plethysm_coefficient([2*k - i, i], [2], k)
        (i, k) |-->
          1/2 + 1/2*(-1)^i  if i <= k and i >= 0
          0  otherwise
    """
    if has_symbols(mu):
        raise ValueError(
            f"mu must have numbers for its parts, not {quoted(mu)}: lam and k may have symbols"
        )
    rows = k if hasattr(k, "__len__") and not isinstance(k, str) and not is_symbolic(k) else [k]
    if near is not None or has_symbols(lam, k):
        call = SymbolicCall(near)
        shape, inner = (
            patterns.read_partition(call, lam, "lam"),
            patterns.read_partition(call, rows, "k"),
        )
        return call.formula(
            symbolic.plethysm(call, shape, read_partition(mu, "mu"), inner), checkpoint
        )
    nu = read_partition(rows if rows is k else [read_whole(k, "k", 0)], "k")
    given = read_partition(lam, "lam"), read_partition(mu, "mu")
    problem = *given, nu if len(nu) > 1 else sum(nu)  # As checkpoints know one row.
    with checkpoint_file(checkpoint, "a plethysm coefficient", lambda: problem):
        find = partial(plethysm.coefficient, *given, nu)
        return ZZ(checkpointed(find, "plethysm", problem, with_normaliz=True))


def blattner_multiplicity(
    cartan_type: CartanTypeLike,
    noncompact: VectorLike,
    lowest: VectorLike,
    k_type: VectorLike,
    basis: str | None = None,
    checkpoint: PathLike | None = None,
    near: Near = None,
) -> Integer | Symbolic:
    r"""
    Return the multiplicity of ``k_type`` in the discrete series with the ``lowest`` K-type.

    ``noncompact`` lists the nodes of the noncompact simple roots, in the positive system that makes
    the Harish-Chandra parameter dominant. Both K-types are highest weights for that system, in the
    coordinates of ``cartan_type``. They need to be integral only for K, so covering groups are
    included.

    With symbols in the K-types, the result is a formula in those. ``near``, a dictionary of their
    values, asks for only one piece of it.

    EXAMPLES:

    `SL(2, \RR)`, and a large K-type of the split `G_2`::

        sage: from sage_kpf import blattner_multiplicity
        sage: labels = {"basis": "fundamental_weights"}
        sage: [blattner_multiplicity("A1", [1], [2], [n], **labels) for n in range(7)]
        [0, 0, 1, 0, 1, 0, 1]
        sage: blattner_multiplicity("G2", [2], [0, 2], [2*10^6, 10^6], **labels)
        333334
        sage: blattner_multiplicity("A1", [1], [1], [3], **labels)
        Traceback (most recent call last):
        ...
        ValueError: no discrete series has this lowest K-type with these noncompact simple ...

    With symbols::

        sage: a, b = var("a, b")
        sage: blattner_multiplicity("A1", [1], [a], [b], **labels)
        (a, b) |-->
          1/2 + 1/2*(-1)^(a + b)  if a >= 2 and a <= b
          0  otherwise
    """
    algebra, basis = read_algebra(cartan_type), read_basis(basis, cartan_type)
    form = RealForm(algebra, noncompact)
    numeric = [
        form.require_k_type(algebra.read(given, basis), f"the {name} {quoted(given)}")
        for name, given in (("lowest K-type", lowest), ("K-type", k_type))
        if not has_symbols(given)
    ]
    if not has_symbols(lowest):
        form.require_discrete_series(numeric[0])
    if near is not None or len(numeric) < 2:
        call = SymbolicCall(near)
        labels = [read_labels(call, algebra, own, basis) for own in (lowest, k_type)]
        return call.formula(symbolic.blattner(call, form, *labels), checkpoint)
    first, other = numeric
    with algebra.checkpoint_file(
        checkpoint, "a Blattner multiplicity", tuple(form.places), first, other
    ):
        return ZZ(form.multiplicity(first, other))
