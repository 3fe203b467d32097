"""The bridge to the table of flats."""

from sage_kpf.kernels import Rows

class Flats:
    """The walls of some columns, and the flats met so far. One search at a time may use it."""

    def __init__(self, columns: Rows, walls: Rows, seconds: float = ...) -> None:
        """The search for the walls raises ``OutOfSteps`` after so many ``seconds``."""

    def size(self) -> float:
        """Return the bytes held."""

    def normals(self) -> list[list[int]]:
        """Return one of each wall."""
