"""The bridge to the arithmetic that the kernels share."""

def instruction_sets() -> list[str]:
    """Return those that this processor runs. The first is the fastest and the default."""
