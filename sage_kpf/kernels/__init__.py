"""
The compiled kernels, each in a folder with its C++, its Cython bridge and its Python driver. They
take and return plain integers, and nothing here imports Sage.
"""

from collections.abc import Sequence
from typing import TypeAlias

Rows: TypeAlias = Sequence[Sequence[int]]

# The lanes run on this instruction set, or on the processor's fastest if it is empty.
instruction_set = ""

try:
    import sage_kpf.kernels.arithmetic.bridge  # noqa: F401
except ImportError:
    BUILT = False
else:
    BUILT = True
