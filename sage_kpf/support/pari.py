"""
What this package needs from PARI, in a form that any thread may call.

Sage starts PARI in the main thread, and a call from another one crashes the process. Sage uses it
behind many methods, such as the default ``hermite_form`` and ``divisors``, and for all algebraic
numbers. So call those only through this module and ``lattices``, or after
:func:`require_main_thread`.
"""

from __future__ import annotations

import ctypes
import re
import threading
from importlib import import_module
from itertools import product
from math import prod

from sage_kpf.resources import ResourceLimitError, options
from sage_kpf.runtime.forks import confine, forked
from sage_kpf.support.sage_imports import (
    QQ,
    SR,
    ZZ,
    CyclotomicField,
    Matrix,
    Ring,
    identity_matrix,
    matrix,
)

# A fork calls its one thread the main one, but that keeps the identity that it had.
_MAIN_THREAD = threading.main_thread().ident
_STACK_BYTES = 2**23
# INIT_DFTm, INIT_noIMTm and INIT_noINTGMPm: no handlers, threads or allocator of its own.
_QUIET_START = 4 | 16 | 32
_FACTORED_BY_FLINT = 2**63


def in_main_thread() -> bool:
    return threading.get_ident() == _MAIN_THREAD


def require_main_thread(what: str) -> None:
    """Refuse to go on in any other thread. ``what`` names the work, as the subject of a clause."""
    if not in_main_thread():
        raise RuntimeError(
            f"{what} needs a part of Sage that crashes outside the main thread: call it from "
            "there, or use processes in place of threads"
        )


def require_safe_ring(ring: Ring) -> None:
    """Refuse arithmetic with algebraic numbers outside the main thread."""
    while ring not in (ZZ, QQ, SR) and ring is not ring.base_ring():
        if hasattr(ring, "defining_polynomial"):
            break
        ring = ring.base_ring()
    if ring not in (ZZ, QQ, SR):
        require_main_thread(f"arithmetic in the {ring}")


def cyclotomic_field(order: int) -> Ring:
    """Return the field of the roots of unity of this order, with no complex embedding."""
    if order <= 2:
        return QQ
    require_main_thread(f"this algorithm, with its roots of unity of order {order},")
    return CyclotomicField(order, embedding=None)


def factorization(n: int) -> list[tuple[int, int]]:
    """Return the primes of a positive integer, each with its exponent."""
    if n >= _FACTORED_BY_FLINT:
        require_main_thread("factoring a period of over 18 digits")
    return [(int(p), int(exponent)) for p, exponent in ZZ(n).factor(proof=True)]


def prime_divisors(n: int) -> list[int]:
    return [p for p, _ in factorization(n)]


def divisors(n: int) -> list[int]:
    """Return the divisors of a positive integer, in increasing order."""
    powers = [[p**k for k in range(exponent + 1)] for p, exponent in factorization(n)]
    return sorted(map(prod, product(*powers)))


def reducing_change(rows: Matrix) -> Matrix:
    """
    Return the unimodular matrix that makes independent integer rows short, the shortest first.

    It fixes the order in which points are listed and the work in a checkpoint, so every thread must
    get PARI's own result. Sage's ``LLL`` would also load NumPy, which is slower than most counts.
    """
    size = rows.nrows()
    if size < 2:
        return identity_matrix(size)
    if in_main_thread():
        try:
            columns = rows.transpose().__pari__().qflll()
        except RuntimeError as error:
            if "stack overflows" not in str(error):
                raise
            raise ResourceLimitError("reducing this lattice needs more than PARI's stack") from None
        return matrix(ZZ, [[*map(int, column)] for column in columns])
    entries = ";".join(",".join(map(str, column)) for column in rows.columns())
    text = forked(lambda: _in_new_pari(f"qflll([{entries}])~"))
    change = matrix(ZZ, size, size, [*map(ZZ, re.findall(r"-?\d+", text))])
    if abs(change.det(algorithm="flint")) != 1:
        raise ArithmeticError("a reduced basis failed its check; please report the input")
    return change


def _in_new_pari(expression: str) -> str:
    """Evaluate an expression in a fork. Starting PARI again spoils it for Sage's own objects."""
    confine(options.memory_limit)
    library = ctypes.PyDLL(import_module("cypari2.gen").__file__)
    library.gp_read_str.restype, library.GENtostr.restype = ctypes.c_void_p, ctypes.c_char_p
    word = ctypes.c_size_t
    library.pari_init_opts(word(_STACK_BYTES), word(0), word(_QUIET_START))
    library.paristack_setsize(
        word(_STACK_BYTES), word(max(options.memory_limit // 2, _STACK_BYTES))
    )
    result = library.gp_read_str(expression.encode())
    return library.GENtostr(ctypes.c_void_p(result)).decode()
