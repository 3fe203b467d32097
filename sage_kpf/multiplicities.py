r"""
Weight and tensor multiplicities, for weights of any size.

With `K` Kostant's partition function, the formulas of Kostant and of Steinberg are

.. MATH::

    m_\lambda(\mu) = \sum_w \epsilon(w) K(w(\lambda + \rho) - \mu - \rho), \qquad
    c_{\lambda\mu}^\nu = \sum_{v, w} \epsilon(vw) K(v(\lambda + \rho) + w(\mu + \rho) - \nu -
    2\rho).

In the classical types the sum is folded into the recursion of a residue kernel. Otherwise the terms
that lie in the cone go to the kernels as one batch. For small weights, Freudenthal's recursion or
tableaux are cheaper. The work splits over the connected parts of the support of `\lambda - \mu`, or
of `\lambda + \mu - \nu`.

A weight is read as by :class:`~sage_kpf.rootsystems.KostantPartitionFunction`, except that ambient
coordinates of type A need not add up to 0: they are weights of `SL(n)`, and a ``Partition`` is
padded with zeros. A highest weight may also be an irreducible character of a ``WeylCharacterRing``.
"""

from __future__ import annotations

import math
import warnings
from functools import partial
from typing import Any

from sage_kpf.lie import few_boxes, patterns, symbolic
from sage_kpf.lie.algebras import read_algebra
from sage_kpf.lie.alternation_sets import contributing_elements
from sage_kpf.lie.cartan_types import CartanTypeLike
from sage_kpf.lie.decompositions import Weights, decomposition
from sage_kpf.lie.diagrams import diagram, region_diagram, require_rank_2
from sage_kpf.lie.kostka import kostka_routes, require_kostka_algorithm
from sage_kpf.lie.partitions import as_one_skew_shape, labels_of, read_tableaux, read_triple
from sage_kpf.lie.q_routes import q_analog
from sage_kpf.lie.questions import in_module, in_product, split
from sage_kpf.lie.routes import multiplicity
from sage_kpf.lie.stretching import stretched
from sage_kpf.lie.tableaux import small_coefficient
from sage_kpf.lie.weights import basis_of_keys, read_basis
from sage_kpf.piecewise import ParametricFormula
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.policy import named
from sage_kpf.planning.results import checkpointed
from sage_kpf.planning.routes import Route, direct, when_reached
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from sage_kpf.runtime.checkpoints import PathLike, checkpoint_file, require_path
from sage_kpf.sets.symbolic_calls import Near, Symbolic, SymbolicCall
from sage_kpf.support.inputs import VectorLike, has_symbols
from sage_kpf.support.linear_algebra import (
    clear_denominators,
    combination,
)
from sage_kpf.support.sage_imports import SR, ZZ, Element, Graphics, Integer, Polynomial

__all__ = [
    "alternation_set",
    "dominant_character",
    "kostka_number",
    "littlewood_richardson",
    "q_weight_multiplicity",
    "stretched_tensor_multiplicity",
    "stretched_weight_multiplicity",
    "tensor_decomposition",
    "tensor_multiplicity",
    "weight_diagram",
    "weight_multiplicity",
    "weight_regions",
]


def weight_multiplicity(
    cartan_type: CartanTypeLike,
    highest_weight: VectorLike,
    weight: VectorLike,
    basis: str | None = None,
    checkpoint: PathLike | None = None,
    near: Near = None,
) -> Integer | Symbolic:
    r"""
    Return the multiplicity of ``weight`` in the irreducible module of ``highest_weight``.

    ``basis`` says how lists are read, here and in the other functions of a Cartan type:
    ``"ambient"`` (the default), ``"simple_roots"``, or ``"fundamental_weights"`` for Dynkin labels.
    ``checkpoint`` is a path at which to keep the progress, so that the same call can resume.

    With symbols in the weights, the result is a formula in those. ``near``, a dictionary of their
    values, asks for only one piece of it.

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

    With symbols::

        sage: a, b = var("a, b")
        sage: weight_multiplicity("B2", [a, 0], [0, 0])
        a |-->
          1/2*a + 3/4 + 1/4*(-1)^a  if a >= 0
          0  otherwise
    """
    algebra, basis = read_algebra(cartan_type), read_basis(basis, cartan_type)
    if near is not None or has_symbols(highest_weight, weight):
        call = SymbolicCall(near)
        top = symbolic.read_highest(call, algebra, highest_weight, basis)
        bottom = symbolic.read_labels(call, algebra, weight, basis)
        on_ray = partial(stretched_weight_multiplicity, cartan_type, basis="fundamental_weights")
        call.offer_stretched(on_ray, top, bottom)
        return symbolic.multiplicity_formula(call, algebra, [top], bottom, checkpoint)
    highest, labels = algebra.read_highest(highest_weight, basis), algebra.read(weight, basis)
    with algebra.checkpoint_file(checkpoint, "a weight multiplicity", highest, labels):
        return ZZ(0 if labels is None else multiplicity(in_module(algebra, highest, labels)))


def tensor_multiplicity(
    cartan_type: CartanTypeLike,
    lam: VectorLike,
    mu: VectorLike,
    nu: VectorLike,
    basis: str | None = None,
    checkpoint: PathLike | None = None,
    near: Near = None,
) -> Integer | Symbolic:
    r"""
    Return the multiplicity of `V(\nu)` in `V(\lambda) \otimes V(\mu)`.

    ``checkpoint`` is a path at which to keep the progress, so that the same call can resume.

    With symbols in the weights, the result is a formula in those. ``near``, a dictionary of their
    values, asks for only one piece of it.

    EXAMPLES::

        sage: from sage_kpf import tensor_multiplicity
        sage: tensor_multiplicity("B2", [1/2, 1/2], [1/2, 1/2], [1, 0])
        1
        sage: rho = [10^9, 10^9]
        sage: tensor_multiplicity("A2", rho, rho, rho, basis="fundamental_weights")
        1000000001

    The rule of Clebsch and Gordan::

        sage: a, b, c = var("a, b, c")
        sage: tensor_multiplicity("A1", [a], [b], [c], basis="fundamental_weights")
        (a, b, c) |-->
          1/2 + 1/2*(-1)^(a + b + c)  if a <= b + c and b <= a + c and c <= a + b
          0  otherwise
    """
    algebra, basis = read_algebra(cartan_type), read_basis(basis, cartan_type)
    if near is not None or has_symbols(lam, mu, nu):
        call = SymbolicCall(near)
        *tops, bottom = (symbolic.read_highest(call, algebra, w, basis) for w in (lam, mu, nu))
        on_ray = partial(stretched_tensor_multiplicity, cartan_type, basis="fundamental_weights")
        call.offer_stretched(on_ray, *tops, bottom)
        return symbolic.multiplicity_formula(call, algebra, tops, bottom, checkpoint)
    weights = [algebra.read_highest(w, basis) for w in (lam, mu, nu)]
    with algebra.checkpoint_file(checkpoint, "a tensor multiplicity", *weights):
        return ZZ(multiplicity(in_product(algebra, *weights)))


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
    require_path(checkpoint)
    if given is None:
        return QuasiPolynomialRing("t").zero()
    labels = algebra.dominant(given)

    step = clear_denominators(algebra.depth(combination((1, -1), (highest, labels))))[1]
    with algebra.checkpoint_file(checkpoint, "a stretched weight multiplicity", highest, labels):
        return stretched(
            step, in_module(algebra, combination([step], [highest]), combination([step], [labels]))
        )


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
    step = clear_denominators(algebra.depth(combination((1, 1, -1), weights)))[1]
    with algebra.checkpoint_file(checkpoint, "a stretched tensor multiplicity", *weights):
        return stretched(step, in_product(algebra, *(combination([step], [w]) for w in weights)))


def q_weight_multiplicity(
    cartan_type: CartanTypeLike,
    highest_weight: VectorLike,
    weight: VectorLike,
    basis: str | None = None,
    checkpoint: PathLike | None = None,
) -> Polynomial:
    r"""
    Return Lusztig's `q`-analog of a weight multiplicity: Kostant's formula with the `q`-analog of
    `K`.

    For a dominant ``weight`` this is the Kostka-Foulkes polynomial. Other weights are not
    reflected. ``checkpoint`` is a path at which to keep the progress, so that the same call can
    resume.

    EXAMPLES:

    At the zero weight of the adjoint module it lists the exponents::

        sage: from sage_kpf import q_weight_multiplicity
        sage: q_weight_multiplicity("F4", [1, 1, 0, 0], [0, 0, 0, 0])
        q^11 + q^7 + q^5 + q
    """
    algebra, basis = read_algebra(cartan_type), read_basis(basis, cartan_type)
    highest, labels = algebra.read_highest(highest_weight, basis), algebra.read(weight, basis)
    with algebra.checkpoint_file(checkpoint, "a q-analog", highest, labels):
        return q_analog(None if labels is None else split(algebra, [highest], labels))


def dominant_character(
    cartan_type: CartanTypeLike,
    highest_weight: VectorLike,
    basis: str | None = None,
    checkpoint: PathLike | None = None,
) -> Weights:
    r"""
    Return a dict from the dominant weights of an irreducible module to their multiplicities.

    The keys are tuples in ``basis``, from the highest weight down. In type A, ambient coordinates
    keep the sum that ``highest_weight`` has. ``checkpoint`` is a path that keeps the result.

    EXAMPLES::

        sage: from sage_kpf import dominant_character
        sage: dominant_character("A2", [2, 1, 0])
        {(1, 1, 1): 2, (2, 1, 0): 1}
        sage: character = dominant_character("E8", [1] * 8, basis="fundamental_weights")
        sage: len(character), character[(0,) * 8]
        (14869, 235377394371444230194469748736)
    """
    algebra, basis = read_algebra(cartan_type), read_basis(basis, cartan_type)
    highest = algebra.read_highest(highest_weight, basis)
    top = algebra.written(highest_weight, highest, basis)
    with algebra.checkpoint_file(checkpoint, "a dominant character", highest):
        return decomposition(algebra, [highest], top, basis_of_keys(basis))


def tensor_decomposition(
    cartan_type: CartanTypeLike,
    lam: VectorLike,
    mu: VectorLike,
    basis: str | None = None,
    checkpoint: PathLike | None = None,
) -> Weights:
    r"""
    Return a dict from the highest weights in `V(\lambda) \otimes V(\mu)` to their multiplicities.

    The keys are tuples in ``basis``, from `\lambda + \mu` down. One of the two weights may be of
    any size. ``checkpoint`` is a path that keeps the result.

    EXAMPLES::

        sage: from sage_kpf import tensor_decomposition
        sage: tensor_decomposition("A2", [2, 1, 0], [1, 0, 0])
        {(2, 1, 1): 1, (2, 2, 0): 1, (3, 1, 0): 1}
        sage: tensor_decomposition("G2", [1, 0], [1, 0], basis="fundamental_weights")
        {(0, 0): 1, (0, 1): 1, (1, 0): 1, (2, 0): 1}
    """
    algebra, basis = read_algebra(cartan_type), read_basis(basis, cartan_type)
    tops = [algebra.read_highest(w, basis) for w in (lam, mu)]
    written = [algebra.written(w, top, basis) for w, top in zip((lam, mu), tops, strict=True)]
    with algebra.checkpoint_file(checkpoint, "a tensor decomposition", *tops):
        return decomposition(algebra, tops, combination((1, 1), written), basis_of_keys(basis))


def alternation_set(
    cartan_type: CartanTypeLike,
    highest_weight: VectorLike,
    weight: VectorLike,
    basis: str | None = None,
) -> list[Element]:
    r"""
    Return the `w` with `K(w(\lambda + \rho) - \mu - \rho) > 0`, by rising length.

    They are elements of ``WeylGroup(cartan_type, prefix="s")``. The ``weight`` is not reflected.

    EXAMPLES:

    For the zero weight of the adjoint module of type A they are counted by Fibonacci numbers::

        sage: from sage_kpf import alternation_set
        sage: alternation_set("A4", [1, 0, 0, 0, -1], [0] * 5)
        [1, s2, s3]
        sage: [len(alternation_set(["A", n], [1] + [0] * (n - 1) + [-1], [0] * (n + 1)))
        ....:  for n in range(2, 8)]
        [1, 2, 3, 5, 8, 13]
    """
    algebra, basis = read_algebra(cartan_type), read_basis(basis, cartan_type)
    highest, labels = algebra.read_highest(highest_weight, basis), algebra.read(weight, basis)
    return [] if labels is None else contributing_elements(algebra, highest, labels)


def weight_diagram(
    cartan_type: CartanTypeLike,
    highest_weight: VectorLike,
    basis: str | None = None,
    **options: Any,  # noqa: ANN401
) -> Graphics:
    r"""
    Draw the weights of an irreducible module of rank 2, with their multiplicities.

    The first simple root points to the right, and dotted lines bound the dominant chamber. Where
    there is no room for the numbers, only their shades show. ``options`` are those of ``show``.

    EXAMPLES::

        sage: from sage_kpf import weight_diagram
        sage: weight_diagram("G2", [1, 1], basis="fundamental_weights")
        Graphics object consisting of 37 graphics primitives
    """
    algebra, basis = read_algebra(cartan_type), read_basis(basis, cartan_type)
    return diagram(algebra, algebra.read_highest(highest_weight, basis), options)


def weight_regions(
    cartan_type: CartanTypeLike,
    highest_weight: VectorLike,
    basis: str | None = None,
    **options: Any,  # noqa: ANN401
) -> Graphics:
    r"""
    Draw the regions on which the weight multiplicities of a module of rank 2 have one formula.

    The coordinates are those of :func:`weight_diagram`, but the highest weight may be large. A
    darker region has a higher multiplicity at its centre. ``options`` are those of ``show``.

    EXAMPLES::

        sage: from sage_kpf import weight_regions
        sage: weight_regions("A2", [700, 300], basis="fundamental_weights")
        Graphics object consisting of 7 graphics primitives
    """
    algebra, basis = read_algebra(cartan_type), read_basis(basis, cartan_type)
    require_rank_2(algebra)
    highest, (a, b, p, q) = algebra.read_highest(highest_weight, basis), map(SR.var, "abpq")
    formula = weight_multiplicity(cartan_type, [a, b], [p, q], "fundamental_weights")
    assert isinstance(formula, ParametricFormula)
    return region_diagram(algebra.whole, formula, highest, options)


def kostka_number(
    shape: VectorLike,
    content: VectorLike,
    checkpoint: PathLike | None = None,
    algorithm: str | None = None,
    near: Near = None,
) -> Integer | Symbolic:
    r"""
    Return the number of semistandard tableaux of a ``shape`` with a ``content``, in any order.

    The shape may be a ``SkewPartition``, or a pair of an outer and an inner partition. With
    negative entries, it and the content are weights of `GL(n)`, where `n` is its length.
    ``algorithm`` is ``None`` for the cheapest, ``"pieri"`` or ``"roots_of_unity"``. ``checkpoint``
    is a path at which to keep the progress, so that the same call can resume.

    With symbols in the arguments, the result is a formula in those. ``near``, a dictionary of their
    values, asks for only one piece of it.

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
        sage: kostka_number([1, 0, 0, -1], [0, 0, 0, 0])
        3

    With symbols::

        sage: k = var("k")
        sage: kostka_number([3*k, 2*k, k], [2*k] * 3)[0][1]
        k + 1
    """
    is_plain = checkpoint is None and algorithm is None and near is None
    if is_plain and (small := few_boxes.at_once(few_boxes.kostka, shape, content)) is not None:
        return small
    require_path(checkpoint)
    if checkpoint in ("pieri", "roots_of_unity"):
        message = (
            f"{checkpoint!r} is read as the path of a checkpoint: write algorithm={checkpoint!r}"
        )
        warnings.warn(message, stacklevel=2)
    if near is not None or has_symbols(shape, content):
        call = SymbolicCall(near, algorithm)
        return call.formula([patterns.tableaux(call, shape, content)], checkpoint)
    outer, inner, weight = read_tableaux(shape, content)
    rows = max(len(weight), 2)
    if algorithm is None and not inner and (sum(outer) != sum(weight) or len(outer) > rows):
        return ZZ.zero()

    def by_lie_theory(path: PathLike | None) -> Integer:
        if inner:
            return littlewood_richardson(*as_one_skew_shape(inner, weight), outer)
        labels = labels_of(outer, rows), labels_of(weight, rows)
        return weight_multiplicity(["A", rows - 1], *labels, "fundamental_weights", path)

    # A straight shape is kept in a checkpoint as the weight multiplicity that it is.
    if algorithm is None and not inner and checkpoint is not None:
        return by_lie_theory(checkpoint)
    require_kostka_algorithm(algorithm)
    given = outer, inner, weight
    routes = kostka_routes(*given)
    if algorithm is None:
        # The other routes are exponential in the rank, and a skew shape has more.
        seconds = 1e-5 * (40 if inner else 4) ** min(rows + len(inner), 50)
        routes += [] if inner else [few_boxes.route(few_boxes.kostka, outer, weight)]
        routes.append(when_reached("as_multiplicity", seconds, lambda: [by_lie_theory(None)]))
    with checkpoint_file(checkpoint, "a Kostka number", lambda: given), named(algorithm):
        count = partial(choose, Question.KOSTKA, routes, given)
        return ZZ(checkpointed(lambda: int(count()[0]), algorithm or "by strips"))


def littlewood_richardson(
    outer: VectorLike,
    inner1: VectorLike,
    inner2: VectorLike,
    checkpoint: PathLike | None = None,
    near: Near = None,
) -> Integer | Symbolic:
    r"""
    Return the coefficient of the Schur function of ``outer`` in the product of the other two.

    With negative entries, the three are highest weights of `GL(n)`, where `n` is their length.
    ``checkpoint`` is a path at which to keep the progress, so that the same call can resume.

    With symbols in the arguments, the result is a formula in those. ``near``, a dictionary of their
    values, asks for only one piece of it.

    EXAMPLES::

        sage: from sage_kpf import littlewood_richardson
        sage: littlewood_richardson([3, 2, 1], [2, 1], [2, 1])
        2
        sage: n = 10^20
        sage: littlewood_richardson([3*n, 2*n, n], [2*n, n], [2*n, n]) == n + 1
        True
        sage: littlewood_richardson([1, 0, -1], [1, 0, -1], [1, 0, -1])
        2

    With symbols::

        sage: a, b = var("a, b")
        sage: littlewood_richardson([2*a + b, a + b, b], [2*a, a], [2*b, b], near={a: 9, b: 2})[1]
        b + 1
    """
    if checkpoint is None and near is None:
        small = few_boxes.at_once(few_boxes.littlewood_richardson, outer, inner1, inner2)
        if small is not None:
            return small
    require_path(checkpoint)
    if near is not None or has_symbols(outer, inner1, inner2):
        call = SymbolicCall(near)
        return call.formula([patterns.coefficient(call, outer, inner1, inner2)], checkpoint)
    nu, lam, mu = read_triple(outer, inner1, inner2)
    rows = max(len(nu), 2)
    if sum(nu) != sum(lam) + sum(mu) or max(len(lam), len(mu)) > len(nu):
        return ZZ.zero()

    def as_multiplicity() -> list[Integer]:
        first, second, product = (labels_of(x, rows) for x in (lam, mu, nu))
        group, basis = ["A", rows - 1], "fundamental_weights"
        return [tensor_multiplicity(group, first, second, product, basis, checkpoint)]

    routes = [direct("as_multiplicity", as_multiplicity, math.inf)]
    if checkpoint is None:
        routes.append(few_boxes.route(few_boxes.littlewood_richardson, nu, lam, mu))
        routes.append(Route("tableaux", 1e-5, partial(small_coefficient, nu, lam, mu)))
    return ZZ(choose(Question.LITTLEWOOD_RICHARDSON, routes)[0])
