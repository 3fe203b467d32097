"""The bridge to the table kernel."""

from collections.abc import Sequence

from sage_kpf.kernels import Rows

def table_estimates(columns: Rows, targets: Rows) -> list[float]:
    """See ``table.hpp``."""

def table_residues(columns: Rows, targets: Rows, moduli: Sequence[int]) -> list[list[int]]:
    """See ``table.hpp``."""
