"""The bridge to the Pieri kernel. See ``pieri_walk.hpp``."""

from collections.abc import Sequence

from sage_kpf.kernels.pieri.steps import Step

def cost(steps: Sequence[Step], bits: float) -> tuple[float, float]:
    """Estimate the seconds on one core, and the bytes."""

def total(steps: Sequence[Step]) -> int: ...
def product(first_steps: Sequence[Step], second_steps: Sequence[Step], transposed: bool) -> int: ...
