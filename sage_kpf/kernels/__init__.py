"""
The compiled kernels, each in a folder with its C++, its Cython bridge and its Python driver. They
take and return plain integers, and nothing here imports Sage.
"""

from collections.abc import Sequence
from typing import TypeAlias

Rows: TypeAlias = Sequence[Sequence[int]]
# A polynomial, as its whole coefficients by their exponents.
Terms: TypeAlias = dict[tuple[int, ...], int]

# The lanes run on this instruction set, or on the processor's fastest if it is empty.
instruction_set = ""

try:
    import sage_kpf.kernels.arithmetic.bridge  # noqa: F401
except ImportError:
    BUILT = False
else:
    BUILT = True


def stored_terms(terms: Terms) -> list[list[int]]:
    """Return the form that checkpoints hold: each term is its exponents, then its coefficient."""
    return [[*exponents, coefficient] for exponents, coefficient in terms.items()]


def restored_terms(rows: Rows) -> Terms:
    return {tuple(row[:-1]): row[-1] for row in rows}
