"""
Questions about exact numbers that get a proven answer, or none.

In the symbolic ring ``bool(a == b)`` is false both when they differ and when Sage cannot tell. Here
a difference is proved in ball arithmetic, and an equality by exact rewriting.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from random import Random

from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.support.pari import require_main_thread
from sage_kpf.support.sage_imports import (
    ZZ,
    ComplexBallField,
    Element,
    Expression,
    QQbar,
    SymbolicFunction,
    assumptions,
)

_PRECISIONS = (128, 4096)
_FAILURES = (ArithmeticError, AttributeError, ImportError, RuntimeError, TypeError, ValueError)


class Undecided(NotApplicable):
    def __init__(self, question: str) -> None:
        super().__init__(
            f"the result depends on whether {question}, which could be neither proved nor refuted: "
            "simplify the weights, or use symbols for them and substitute afterwards"
        )


def _unknowns(x: Expression) -> Iterator[Expression]:
    """Yield the symbols, and the values of undefined functions such as ``a(1)``."""
    if x.is_symbol() or isinstance(x.operator(), SymbolicFunction):
        yield x
    else:
        for operand in x.operands():
            yield from _unknowns(operand)


def _has_unknowns(x: Expression) -> bool:
    return any(True for _ in _unknowns(x))


def _samples(x: Expression) -> list[Expression]:
    """Return ``x`` with positive integers for its unknowns, and with negative ones."""
    unknowns, random = sorted({str(u): u for u in _unknowns(x)}.items()), Random(0)
    if not unknowns:
        return [x]
    values = [(u, ZZ(random.randrange(100, 10000))) for _, u in unknowns]
    return [x.subs([u == sign * value for u, value in values]) for sign in (1, -1)]


def _enclosures(x: Expression) -> Iterator[list[Element]]:
    """Yield ever smaller balls around the samples of ``x``, as far as there are any."""
    with suppress(*_FAILURES):
        samples = _samples(x)
        for bits in _PRECISIONS:
            yield [*map(ComplexBallField(bits), samples)]


def equals(x: Element, n: int) -> bool:
    """Return whether ``x`` is identically ``n``, or raise :class:`Undecided`."""
    if not isinstance(x, Expression):
        return bool(x == n)
    difference = x - n
    if difference.is_numeric():
        return difference.pyobject() == 0
    if any(all(ball.is_nonzero() for ball in balls) for balls in _enclosures(difference)):
        return False
    if not _has_unknowns(difference):
        require_main_thread(f"deciding whether {x} = {n}")
        with suppress(*_FAILURES):
            return QQbar(difference).is_zero()
    with suppress(*_FAILURES):
        if difference.normalize().expand().is_trivial_zero():
            return True
    raise Undecided(f"{x} = {n}")


def diverges(ratio: Element) -> bool:
    """Whether a geometric series diverges. With a parameter in the ratio it is a formal series."""
    if isinstance(ratio, Expression) and not _has_unknowns(ratio):
        require_main_thread(f"deciding whether {ratio} is below 1 in size")
    with suppress(TypeError, ValueError, NotImplementedError):
        return bool(abs(QQbar(ratio)) >= 1)
    if hasattr(ratio, "complex_embeddings"):
        raise ValueError("whether the series converges needs a number field with an embedding")
    if not isinstance(ratio, Expression):
        return False
    if _has_unknowns(ratio):
        # It must really vary, as sin(x)^2 + cos(x)^2 does not.
        moved = ratio.subs([u == 2 * u for u in {str(u): u for u in _unknowns(ratio)}.values()])
        if equals(moved - ratio, 0):
            raise Undecided(f"the constant {ratio} is below 1 in size")
        if assumptions():  # They may leave it no room to converge.
            require_main_thread("a decision under assumptions")
            with suppress(*_FAILURES):
                return bool(ratio >= 1 or ratio <= -1)
        return False
    for (ball,) in _enclosures(ratio):
        if abs(ball) >= 1 or abs(ball) < 1:  # Neither holds for a ball that meets the unit circle.
            return bool(abs(ball) >= 1)
    raise Undecided(f"{ratio} is below 1 in size")
