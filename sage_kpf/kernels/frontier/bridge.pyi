"""The bridge to the frontier kernel."""

from collections.abc import Sequence

from sage_kpf.kernels import Rows

def count(arcs: Rows, shares: Sequence[float]) -> int:
    """See ``frontier.hpp``."""
