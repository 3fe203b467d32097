"""
The bridge to the kernel of characters.

Weights are Dynkin labels, and drops are coefficients of simple roots. A method that takes
``seconds`` raises ``OutOfSteps`` when they are used up, and goes on from there at its next call.
``bytes_each`` is the memory that the caller will need for each result.
"""

from collections.abc import Sequence
from typing import TypeAlias

from sage_kpf.kernels import Rows

# Some vectors, as one list for each coordinate, and a positive number for each.
Listed: TypeAlias = tuple[list[list[int]], list[int]]

def coset_sum(
    cartan: Rows,
    labels: Sequence[int],
    images: Rows,
    start: Sequence[int],
    bounds: int,
    size: int,
    seconds: float,
    seconds_each: float,
    bytes_each: float,
) -> list[int]:
    """See ``coset_sum.hpp``. This starts anew at each call."""

class Roots:
    """See ``roots.hpp``, and ``weyl_walks.hpp`` for the alternation."""

    def __init__(self, cartan: Rows, norms: Sequence[int]) -> None: ...
    def dimension_bits(self, highest: Sequence[int]) -> float: ...
    def alternation(
        self, highest: Sequence[int], depth: Sequence[int], most: float, bytes_each: float
    ) -> list[list[int]]: ...

class Module:
    """The dominant weights of a module, down to a depth. ``list`` must finish first."""

    def __init__(self, roots: Roots, highest: Sequence[int], depth: Sequence[int]) -> None: ...
    def list(self, seconds: float, bytes_each: float) -> float:
        """Return the seconds that Freudenthal's recursion will take."""

    def character(self) -> Listed: ...
    def multiplicity(self) -> int:
        """Return that of the weight at the depth, which must be dominant."""

    def find_terms(self, other: Sequence[int], depth: Sequence[int], seconds: float) -> None:
        """See ``WeightTerms`` in ``weyl_walks.hpp``. This starts anew at each call."""

    def find_restricted(
        self,
        subgroup: Roots,
        forms: Rows,
        nu: Sequence[int],
        height: Sequence[int],
        least: int,
        seconds: float,
    ) -> None:
        """The same for a restriction."""

    def sum_terms(self) -> int: ...
    def product_seconds(self) -> float: ...
    def product(self, other: Sequence[int], bytes_each: float) -> Listed: ...
    def images(self) -> float:
        """Return about the number of different weights."""

    def restriction(
        self,
        subgroup: Roots,
        top: Sequence[int],
        steps: Rows,
        heights: Sequence[int],
        bytes_each: float,
    ) -> Listed:
        """See ``restriction.hpp``."""

    def q_analog(self, bits: float, seconds: float) -> Sequence[int]:
        """See ``graded.hpp``."""

class Powers:
    """See ``powers.hpp``."""

    def __init__(
        self, roots: Roots, weights: Rows, multiplicities: Sequence[int], length: int, bits: float
    ) -> None: ...
    def extend(self, terms: Rows, divisor: int, bytes_each: float) -> None: ...
    def last(self) -> Listed: ...

class Tableaux:
    """See ``tableaux/littlewood.hpp``."""

    def __init__(
        self, inner: Sequence[int], content: Sequence[int], outer: Sequence[int], bits: float
    ) -> None: ...
    def run(self, seconds: float, bytes_each: float) -> Listed: ...
