"""Modules of reductive groups, which may be reducible and may have charges."""

from __future__ import annotations

from sage_kpf.lie.cartan_types import CartanTypeLike
from sage_kpf.lie.invariants import covariant_series
from sage_kpf.lie.reductive import Group
from sage_kpf.runtime.checkpoints import PathLike, checkpoint_file
from sage_kpf.support.inputs import VectorLike
from sage_kpf.support.sage_imports import Element

__all__ = ["invariant_series"]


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
    highest = (0,) * (group.rank + group.charges) if weight is None else group.read_highest(weight)

    def problem() -> object:
        return group.simple_roots, sorted(summands.items()), highest

    with checkpoint_file(checkpoint, "a series of invariants", problem):
        return covariant_series(group, summands, highest)
