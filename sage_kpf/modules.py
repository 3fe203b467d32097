"""Modules of reductive groups, which may be reducible and may have charges."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import reduce

from sage_kpf.lie.cartan_types import CartanTypeLike
from sage_kpf.lie.decompositions import Weights
from sage_kpf.lie.partitions import read_partition
from sage_kpf.reductive.groups import Group
from sage_kpf.reductive.invariants import covariant_series
from sage_kpf.reductive.powers import exterior_power_of, schur_power_of, tensor_power_of
from sage_kpf.reductive.written_modules import WrittenModules
from sage_kpf.runtime.checkpoints import PathLike, checkpoint_file
from sage_kpf.support.collections import read_list
from sage_kpf.support.inputs import VectorLike, read_whole
from sage_kpf.support.sage_imports import ZZ, Element, Integer

__all__ = [
    "exterior_power",
    "invariant_series",
    "module_dimension",
    "schur_power",
    "symmetric_power",
    "tensor_power",
    "tensor_product",
]


def module_dimension(
    cartan_type: CartanTypeLike, module: VectorLike, basis: str | None = None
) -> Integer:
    r"""
    Return the dimension of a module, which is given as for :func:`tensor_product`.

    EXAMPLES::

        sage: from sage_kpf import module_dimension
        sage: module_dimension("G2", {(1, 0): 2, (0, 1): 1}, basis="dynkin")
        28
    """
    group = Group(cartan_type, basis)
    return ZZ(group.module_dimension(group.read_module(module)))


def tensor_product(
    cartan_type: CartanTypeLike, modules: Sequence[VectorLike], basis: str | None = None
) -> Weights:
    r"""
    Return a dict from the highest weights in a product of modules to their multiplicities.

    INPUT:

    - ``cartan_type`` -- any finite type. It may have torus factors, as in ``"A2xT1"``, whose
      integer charges then follow the other entries of each weight.
    - ``modules`` -- a list of factors. Each is a highest weight, a dict from those to
      multiplicities, or a Sage character.
    - ``basis`` -- that of the weights and the keys, as for :func:`invariant_series`. Ambient
      coordinates of type A keep their sum, as for `GL(n)`.

    EXAMPLES::

        sage: from sage_kpf import tensor_product
        sage: tensor_product("A2", [[1, 0, 0]] * 3)
        {(1, 1, 1): 1, (2, 1, 0): 2, (3, 0, 0): 1}
        sage: tensor_product("A1xT1", [[1, 1], [1, -3]], basis="dynkin")
        {(0, -2): 1, (2, -2): 1}
    """
    given = WrittenModules(Group(cartan_type, basis), read_list(modules, "a list of modules"))
    group = given.group
    trivial = Counter({group.zero: 1})
    factors = sorted(given.modules, key=group.module_dimension, reverse=True) or [trivial]
    return given.written(reduce(group.product, factors))


def tensor_power(
    cartan_type: CartanTypeLike, module: VectorLike, n: int, basis: str | None = None
) -> Weights:
    r"""
    Return the decomposition of the product of `n` copies of a module.

    The module and the result are as for :func:`tensor_product`.

    EXAMPLES::

        sage: from sage_kpf import tensor_power
        sage: tensor_power("A1", [1], 4, basis="dynkin")
        {(0,): 2, (2,): 3, (4,): 1}
    """
    given = WrittenModules(Group(cartan_type, basis), [module])
    degree = read_whole(n, "the degree", 0)
    return given.written(tensor_power_of(given.group, given.modules[0], degree))


def symmetric_power(
    cartan_type: CartanTypeLike, module: VectorLike, n: int, basis: str | None = None
) -> Weights:
    r"""
    Return the decomposition of the `n`-th symmetric power of a module.

    The module and the result are as for :func:`tensor_product`.

    EXAMPLES::

        sage: from sage_kpf import symmetric_power
        sage: symmetric_power("A2", [2, 0, 0], 3)
        {(2, 2, 2): 1, (4, 2, 0): 1, (6, 0, 0): 1}
    """
    given = WrittenModules(Group(cartan_type, basis), [module])
    degree = read_whole(n, "the degree", 0)
    return given.written(schur_power_of(given.group, given.modules[0], (degree,) if degree else ()))


def exterior_power(
    cartan_type: CartanTypeLike, module: VectorLike, n: int, basis: str | None = None
) -> Weights:
    r"""
    Return the decomposition of the `n`-th exterior power of a module.

    The module and the result are as for :func:`tensor_product`.

    EXAMPLES::

        sage: from sage_kpf import exterior_power
        sage: exterior_power("G2", [1, 0], 3, basis="dynkin")
        {(0, 0): 1, (1, 0): 1, (2, 0): 1}
    """
    given = WrittenModules(Group(cartan_type, basis), [module])
    degree = read_whole(n, "the degree", 0)
    return given.written(exterior_power_of(given.group, given.modules[0], degree))


def schur_power(
    cartan_type: CartanTypeLike, module: VectorLike, partition: VectorLike, basis: str | None = None
) -> Weights:
    r"""
    Return the decomposition of a Schur functor of a module.

    The module and the result are as for :func:`tensor_product`.

    EXAMPLES::

        sage: from sage_kpf import schur_power
        sage: schur_power("A1", [2], [2, 1], basis="dynkin")
        {(2,): 1, (4,): 1}
    """
    given = WrittenModules(Group(cartan_type, basis), [module])
    shape = read_partition(partition, "the shape")
    return given.written(schur_power_of(given.group, given.modules[0], shape))


def invariant_series(
    cartan_type: CartanTypeLike,
    module: VectorLike,
    weight: VectorLike = None,
    basis: str | None = None,
    checkpoint: PathLike | None = None,
) -> Element:
    r"""
    Return the sum of `t^n` times the multiplicity of a highest weight in `Sym^n` of a module.

    INPUT:

    - ``cartan_type`` -- any finite type. It may have torus factors, as in ``"A2xT1"``, whose
      integer charges then follow the other entries of each weight.
    - ``module`` -- a highest weight, a dict from those to multiplicities, or a Sage character
    - ``weight`` -- by default 0, for the invariants. Any other gives covariants.
    - ``basis`` -- as for :func:`~sage_kpf.multiplicities.weight_multiplicity`; ``"dynkin"`` is
      short for ``"fundamental_weights"``
    - ``checkpoint`` -- a path at which to keep the progress

    The group is simply connected, so type A means `SL(n)`. The result is a rational function in
    lowest terms, which :func:`~sage_kpf.series.product_form` writes in the usual way.

    EXAMPLES:

    Cubic surfaces::

        sage: from sage_kpf import invariant_series, product_form
        sage: product_form(invariant_series("A3", [3, 0, 0, 0]))
        (1 + t^100)/((1 - t^8)*(1 - t^16)*(1 - t^24)*(1 - t^32)*(1 - t^40))

    The quadratic covariants of a binary cubic, and two pairs of doublets under `U(2)`::

        sage: product_form(invariant_series("A1", [3], [2], basis="dynkin"))
        t^2/(1 - t^4)
        sage: product_form(invariant_series("A1xT1", {(1, 1): 2, (1, -1): 2}, basis="dynkin"))
        1/(1 - t^2)^4
    """
    group = Group(cartan_type, basis)
    summands = group.read_module(module)
    highest = group.zero if weight is None else group.read_highest(weight)

    def problem() -> object:
        return group.simple_roots, sorted(summands.items()), highest

    with checkpoint_file(checkpoint, "a series of invariants", problem):
        return covariant_series(group, summands, highest)
