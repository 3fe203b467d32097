r"""
Weight and tensor multiplicities, for weights of any size.

With `K` Kostant's partition function, the formulas of Kostant and of Steinberg are

.. MATH::

    m_\lambda(\mu) = \sum_w \epsilon(w) K(w(\lambda + \rho) - \mu - \rho), \qquad
    c_{\lambda\mu}^\nu = \sum_{v, w} \epsilon(vw) K(v(\lambda + \rho) + w(\mu + \rho) - \nu -
    2\rho).

Only the group elements that keep the argument in the cone are visited, and all terms go to the
kernels as one batch. For small weights in a large group, Freudenthal's recursion is cheaper. Either
way the work splits over the connected parts of the support of `\lambda - \mu`, or of `\lambda + \mu
- \nu`.

A weight is read as by :class:`~sage_kpf.rootsystems.KostantPartitionFunction`, except that ambient
coordinates of type A need not add up to 0: they are weights of `SL(n)`, and a ``Partition`` is
padded with zeros. A highest weight may also be an irreducible character of a ``WeylCharacterRing``.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import partial
from itertools import accumulate, pairwise
from math import prod

from sage_kpf.lie.algebras import read_algebra
from sage_kpf.lie.cartan_types import CartanTypeLike
from sage_kpf.lie.routes import in_product, of_weight, q_factor, stretched
from sage_kpf.lie.weights import read_basis
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from sage_kpf.queries.kostka import kostka_by, kostka_plan
from sage_kpf.runtime.checkpoints import PathLike, checkpointed, remembered
from sage_kpf.support.collections import read_list
from sage_kpf.support.inputs import VectorLike, read_number
from sage_kpf.support.linear_algebra import (
    IntVector,
    combination,
)
from sage_kpf.support.sage_imports import ZZ, Integer, Polynomial, PolynomialRing

__all__ = [
    "kostka_number",
    "littlewood_richardson",
    "q_weight_multiplicity",
    "stretched_tensor_multiplicity",
    "stretched_weight_multiplicity",
    "tensor_multiplicity",
    "weight_multiplicity",
]


def weight_multiplicity(
    cartan_type: CartanTypeLike,
    highest_weight: VectorLike,
    weight: VectorLike,
    basis: str | None = None,
    checkpoint: PathLike | None = None,
) -> Integer:
    r"""
    Return the multiplicity of ``weight`` in the irreducible module of ``highest_weight``.

    ``checkpoint`` is a path at which to keep the progress, so that the same call can resume.

    EXAMPLES::

        sage: from sage_kpf import weight_multiplicity
        sage: weight_multiplicity("A2", [2, 1, 0], [1, 1, 1])
        2
        sage: weight_multiplicity("B4", [10] * 4, [0] * 4, basis="fundamental_weights")
        198828879617
        sage: weight_multiplicity("E8", [0, 0, 0, 0, 0, 0, 1, 1], [0] * 8)
        8

    With Sage's partitions and characters::

        sage: weight_multiplicity("A3", Partition([3, 1]), [1, 1, 1, 1])
        3
        sage: G2 = WeylCharacterRing("G2", style="coroots")
        sage: weight_multiplicity(G2, G2(1, 1), G2.space().zero())
        4
    """
    algebra, basis = read_algebra(cartan_type), read_basis(basis, cartan_type)
    highest, labels = algebra.read_highest(highest_weight, basis), algebra.read(weight, basis)
    with algebra.checkpointed(checkpoint, "a weight multiplicity", highest, labels):
        return ZZ(0 if labels is None else of_weight(algebra, highest, labels))


def tensor_multiplicity(
    cartan_type: CartanTypeLike,
    lam: VectorLike,
    mu: VectorLike,
    nu: VectorLike,
    basis: str | None = None,
    checkpoint: PathLike | None = None,
) -> Integer:
    r"""
    Return the multiplicity of `V(\nu)` in `V(\lambda) \otimes V(\mu)`.

    ``checkpoint`` is a path at which to keep the progress, so that the same call can resume.

    EXAMPLES::

        sage: from sage_kpf import tensor_multiplicity
        sage: tensor_multiplicity("B2", [1/2, 1/2], [1/2, 1/2], [1, 0])
        1
        sage: rho = [10^9, 10^9]
        sage: tensor_multiplicity("A2", rho, rho, rho, basis="fundamental_weights")
        1000000001
    """
    algebra, basis = read_algebra(cartan_type), read_basis(basis, cartan_type)
    weights = [algebra.read_highest(w, basis) for w in (lam, mu, nu)]
    with algebra.checkpointed(checkpoint, "a tensor multiplicity", *weights):
        return ZZ(in_product(algebra, *weights))


def stretched_weight_multiplicity(
    cartan_type: CartanTypeLike,
    highest_weight: VectorLike,
    weight: VectorLike,
    basis: str | None = None,
    checkpoint: PathLike | None = None,
) -> QuasiPolynomial:
    r"""
    Return the multiplicity of `t\mu` in `V(t\lambda)`, as a quasi-polynomial for all `t \geq 1`.

    ``checkpoint`` is a path at which to keep the progress, so that the same call can resume.

    EXAMPLES::

        sage: from sage_kpf import stretched_weight_multiplicity
        sage: stretched_weight_multiplicity("A3", [3, 2, 1, 0], [2, 2, 1, 1])
        1/6*t^3 + t^2 + 11/6*t + 1
        sage: stretched_weight_multiplicity("B2", [1/2, 1/2], [0, 0])
        1/4*t + 1/2 + (1/4*t + 1/2)*(-1)^t
    """
    algebra, basis = read_algebra(cartan_type), read_basis(basis, cartan_type)
    highest, given = algebra.read_highest(highest_weight, basis), algebra.read(weight, basis)
    if given is None:
        return QuasiPolynomialRing("t").zero()
    labels = algebra.dominant(given)

    def value(t: int) -> int:
        return of_weight(algebra, combination([t], [highest]), combination([t], [labels]))

    with algebra.checkpointed(checkpoint, "a stretched weight multiplicity", highest, labels):
        return stretched(algebra, [highest], combination((1, -1), (highest, labels)), value)


def stretched_tensor_multiplicity(
    cartan_type: CartanTypeLike,
    lam: VectorLike,
    mu: VectorLike,
    nu: VectorLike,
    basis: str | None = None,
    checkpoint: PathLike | None = None,
) -> QuasiPolynomial:
    r"""
    Return the multiplicity of `V(t\nu)` in `V(t\lambda) \otimes V(t\mu)`, for all `t \geq 1`.

    ``checkpoint`` is a path at which to keep the progress, so that the same call can resume.

    EXAMPLES::

        sage: from sage_kpf import stretched_tensor_multiplicity
        sage: stretched_tensor_multiplicity("A2", [2, 1, 0], [2, 1, 0], [3, 2, 1])
        t + 1
        sage: stretched_tensor_multiplicity("B2", [1, 0], [1, 0], [1, 0])
        1/2 + 1/2*(-1)^t
    """
    algebra, basis = read_algebra(cartan_type), read_basis(basis, cartan_type)
    weights = [algebra.read_highest(w, basis) for w in (lam, mu, nu)]

    def value(t: int) -> int:
        return in_product(algebra, *(combination([t], [w]) for w in weights))

    with algebra.checkpointed(checkpoint, "a stretched tensor multiplicity", *weights):
        return stretched(algebra, weights, combination((1, 1, -1), weights), value)


def q_weight_multiplicity(
    cartan_type: CartanTypeLike,
    highest_weight: VectorLike,
    weight: VectorLike,
    basis: str | None = None,
) -> Polynomial:
    r"""
    Return Lusztig's `q`-analog of a weight multiplicity: Kostant's formula with the `q`-analog of
    `K`.

    For a dominant ``weight`` this is the Kostka-Foulkes polynomial. Other weights are not
    reflected.

    EXAMPLES:

    At the zero weight of the adjoint module it lists the exponents::

        sage: from sage_kpf import q_weight_multiplicity
        sage: q_weight_multiplicity("F4", [1, 1, 0, 0], [0, 0, 0, 0])
        q^11 + q^7 + q^5 + q
    """
    algebra, basis = read_algebra(cartan_type), read_basis(basis, cartan_type)
    ring = PolynomialRing(ZZ, "q")
    highest, labels = algebra.read_highest(highest_weight, basis), algebra.read(weight, basis)
    parts = None if labels is None else algebra.parts(combination((1, -1), (highest, labels)))
    if parts is None:
        return ring.zero()
    return prod(
        (q_factor(algebra, levi, depth, levi.restrict(highest)) for levi, depth in parts),
        start=ring.one(),
    )


def _read_partition(parts: object, name: str, *, ordered: bool = True) -> list[int]:
    entries = [read_number(x) for x in read_list(parts, f"{name} as a partition or a list")]
    if any(x < 0 or x.denominator > 1 for x in entries) or (
        ordered and entries != sorted(entries, reverse=True)
    ):
        order = " in decreasing order" * ordered
        raise ValueError(f"{name} must consist of natural numbers{order}, not {parts}")
    return sorted((int(x) for x in entries if x), reverse=True)


def _read_shape(shape: object) -> tuple[list[int], list[int]]:
    parts = read_list(shape, "shape as a partition, a skew partition or a list")
    if len(parts) != 2 or not all(hasattr(part, "__len__") for part in parts):
        return _read_partition(parts, "shape"), []
    outer, inner = _read_partition(parts[0], "shape"), _read_partition(parts[1], "the inner shape")
    if len(inner) > len(outer) or any(x > y for x, y in zip(inner, outer, strict=False)):
        raise ValueError(f"the inner shape {inner} does not lie inside {outer}")
    return outer, inner


def _as_one_skew_shape(inner: Sequence[int], content: Sequence[int]) -> tuple[list[int], list[int]]:
    """Put a row for each letter below and left of a shape. Their Schur functions multiply."""
    starts = [*accumulate(reversed(content), initial=0)][::-1]
    return [*(x + starts[0] for x in inner), *starts[:-1]], [*[starts[0]] * len(inner), *starts[1:]]


def _labels(parts: Sequence[int], rows: int) -> IntVector:
    return tuple(x - y for x, y in pairwise([*parts, *[0] * (rows - len(parts))]))


def kostka_number(
    shape: VectorLike,
    content: VectorLike,
    checkpoint: PathLike | None = None,
    algorithm: str | None = None,
) -> Integer:
    r"""
    Return the number of semistandard tableaux of a ``shape`` with a ``content``, in any order.

    The shape may be a ``SkewPartition``, or a pair of an outer and an inner partition.
    ``algorithm`` is ``None`` for the cheapest, ``"pieri"`` or ``"roots_of_unity"``. ``checkpoint``
    is a path at which to keep the progress, so that the same call can resume.

    EXAMPLES::

        sage: from sage_kpf import kostka_number
        sage: kostka_number([3, 2, 1], [1] * 6)
        16
        sage: kostka_number(Partition([2 * 10^12, 10^12]), [10^12] * 3)
        1000000000001
        sage: kostka_number([15, 15], [1] * 30), catalan_number(15)
        (9694845, 9694845)
        sage: kostka_number(SkewPartition([[3, 2, 1], [2, 1]]), [1, 1, 1])
        6
    """
    if checkpoint in ("pieri", "roots_of_unity"):
        message = (
            f"{checkpoint!r} is read as the path of a checkpoint: write algorithm={checkpoint!r}"
        )
        warnings.warn(message, stacklevel=2)
    (outer, inner), weight = _read_shape(shape), _read_partition(content, "content", ordered=False)
    rows = max(len(weight), 2)
    if algorithm is None and not inner and (sum(outer) != sum(weight) or len(outer) > rows):
        return ZZ.zero()

    def by_lie_theory(path: PathLike | None) -> Integer:
        if inner:
            return littlewood_richardson(*_as_one_skew_shape(inner, weight), outer)
        labels = _labels(outer, rows), _labels(weight, rows)
        return weight_multiplicity(["A", rows - 1], *labels, "fundamental_weights", path)

    # A straight shape is kept in a checkpoint as the weight multiplicity that it is.
    if algorithm is None and not inner and checkpoint is not None:
        return by_lie_theory(checkpoint)
    with checkpointed(checkpoint, "a Kostka number", lambda: (outer, inner, weight)):
        if algorithm is not None:
            return ZZ(remembered(partial(kostka_by, algorithm, outer, inner, weight), algorithm))
        plan = kostka_plan(outer, inner, weight)
        # The other routes are exponential in the rank, of which a skew shape has more.
        rank = rows + len(inner)
        if plan is None or plan.seconds > 1e-5 * (40 if inner else 4) ** min(rank, 50):
            return by_lie_theory(None)
        return ZZ(remembered(lambda: plan.run()[0], "by strips"))


def littlewood_richardson(
    outer: VectorLike, inner1: VectorLike, inner2: VectorLike, checkpoint: PathLike | None = None
) -> Integer:
    r"""
    Return the coefficient of the Schur function of ``outer`` in the product of the other two.

    ``checkpoint`` is a path at which to keep the progress, so that the same call can resume.

    EXAMPLES::

        sage: from sage_kpf import littlewood_richardson
        sage: littlewood_richardson([3, 2, 1], [2, 1], [2, 1])
        2
        sage: n = 10^20
        sage: littlewood_richardson([3*n, 2*n, n], [2*n, n], [2*n, n]) == n + 1
        True
    """
    nu, lam, mu = (
        _read_partition(*pair)
        for pair in ((outer, "outer"), (inner1, "inner1"), (inner2, "inner2"))
    )
    rows = max(len(nu), 2)
    if sum(nu) != sum(lam) + sum(mu) or max(len(lam), len(mu)) > rows:
        return ZZ.zero()
    weights = [_labels(x, rows) for x in (lam, mu, nu)]
    return tensor_multiplicity(
        ["A", rows - 1],
        weights[0],
        weights[1],
        weights[2],
        "fundamental_weights",
        checkpoint=checkpoint,
    )
