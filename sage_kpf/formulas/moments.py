r"""
Monomials in some affine forms `x_j`, as combinations of powers of single forms.

For any form `c`, the finite difference `\Delta^m` in `k` of `(c + \sum_j k_j x_j)^e / e!` at 0 is
`x^m`, if `e = |m|`. So `c` may be the generic form that a sum over cones needs.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from math import comb, prod
from typing import NamedTuple

from sage_kpf.resources import require_memory
from sage_kpf.runtime.progress import tick
from sage_kpf.support.linear_algebra import IntVector, combination

_SECONDS_PER_TERM = 1e-5
_BYTES_PER_TERM = 200


class Variable(NamedTuple):
    """The form `(b + ay) / denominator` for the ``row`` `(b, a)`, and a bound on its size."""

    row: IntVector
    denominator: int
    bound: int


def difference_terms(exponents: Sequence[IntVector]) -> int:
    """Return the number of terms in the differences of all these monomials."""
    return min(sum(prod(n + 1 for n in m) for m in exponents), 10**100)


def difference_seconds(exponents: Sequence[IntVector]) -> float:
    return _SECONDS_PER_TERM * difference_terms(exponents)


def differences(m: IntVector) -> Iterator[tuple[IntVector, int]]:
    """Yield each `(e, k_1, k_2, ...)` of the difference for `x^m`, with its factor."""
    tick()
    for k in product(*(range(n + 1) for n in m)):
        yield (sum(m), *k), (-1) ** (sum(m) - sum(k)) * prod(map(comb, m, k))


class Monomials:
    """Inside, each variable is its integer numerator."""

    def __init__(self, variables: Sequence[Variable], exponents: Sequence[IntVector]) -> None:
        self._variables, self.exponents = variables, exponents

    def bound(self, m: IntVector) -> int:
        return prod((x.bound * x.denominator) ** n for x, n in zip(self._variables, m, strict=True))

    def denominator(self, m: IntVector) -> int:
        return prod(x.denominator**n for x, n in zip(self._variables, m, strict=True))

    @cached_property
    def _numbers(self) -> dict[IntVector, int]:
        require_memory(_BYTES_PER_TERM * difference_terms(self.exponents))
        steps = {step: None for m in self.exponents for step, _ in differences(m)}
        return {step: number for number, step in enumerate(steps)}

    def moments(self) -> list[IntVector]:
        """Return each degree `e` that is needed, followed by a form to add to `c`."""
        rows = [x.row for x in self._variables]
        return [(e, *combination(k, rows)) for e, *k in self._numbers]

    def from_moments(self, values: Sequence[Sequence[int]]) -> Iterator[IntVector]:
        """From a row of residues for each moment, yield one for each monomial."""
        for m in self.exponents:
            steps, weights = zip(*differences(m), strict=True)
            yield combination(weights, [values[self._numbers[step]] for step in steps])
