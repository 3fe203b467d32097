"""Primes for the kernels, and the way back from residues to integers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import count
from math import gcd, prod
from operator import mul

from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.runtime.batched_sums import PRIMES_PER_CELL, Moduli
from sage_kpf.runtime.progress import tick, tracked

LANES = PRIMES_PER_CELL
SPARE_BITS = 20
# The range of primes that a lane can hold: see field.hpp.
_LANE_PRIMES = (2**32, 2**47)
# The largest of them. Finding these would take longer than a small count does.
_FIRST_LANE_PRIMES = [2**47 - gap for gap in (115, 127, 147, 279, 297, 339, 435, 541)]
_WORD_PRIMES = (2**61, 2**62)

_SMALL_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
_SIEVE = prod(n for n in range(2, 400) if all(n % p or n == p for p in _SMALL_PRIMES))


def _is_prime(n: int) -> bool:
    """
    Decide whether ``400 < n < 2^64`` is prime.

    No composite below `3.4 * 10^14` is a strong probable prime to the first 7 prime bases, and none
    below `2^64` to the first 12 (OEIS A014233).
    """
    if gcd(n, _SIEVE) != 1:
        return False
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    for base in _SMALL_PRIMES[: 7 if n < 2**48 else 12]:
        x = pow(base, (n - 1) >> twos, n)
        if x != 1 and all(pow(x, 1 << i, n) != n - 1 for i in range(twos)):
            return False
    return True


@lru_cache(maxsize=2**14)
def _prime_below(limit: int, order: int, floor: int) -> int:
    """Return the largest prime between ``floor`` and ``limit`` that is 1 modulo ``order``."""
    for candidate in range(limit - 1 - (limit - 2) % order, floor, -order):
        if _is_prime(candidate):
            return candidate
    raise NotApplicable(f"too few word-size primes hold roots of unity of order {order}")


def _primes(floor: int, limit: int, order: int = 1) -> Iterator[int]:
    if (floor, limit) == _LANE_PRIMES and order <= 2:
        yield from _FIRST_LANE_PRIMES
        limit = _FIRST_LANE_PRIMES[-1]
    while True:
        limit = _prime_below(limit, order, floor)
        yield limit


def _product(factors: Sequence[int]) -> int:
    if len(factors) <= LANES:
        return prod(factors)
    tick()
    return _product(factors[: len(factors) // 2]) * _product(factors[len(factors) // 2 :])


def _enough(primes: Iterator[int], bits: int, bound: int) -> list[int]:
    """Take primes of at most so many ``bits`` until their product exceeds twice ``bound``."""
    chosen = [next(primes) for _ in tracked(range(bound.bit_length() // bits), "choosing primes")]
    product = _product(chosen)
    while product <= 2 * bound:
        chosen.append(next(primes))
        product *= chosen[-1]
    return chosen


@lru_cache(maxsize=64)
def _prime_divisors(n: int) -> tuple[int, ...]:
    divisors, p = [], 2
    while p * p <= n:
        if n % p == 0:
            divisors.append(p)
            while n % p == 0:
                n //= p
        p += 1
    return (*divisors, n) if n > 1 else tuple(divisors)


def _root_of_unity(order: int, prime: int) -> int:
    if order <= 2:
        return 1 if order == 1 else prime - 1
    powers = (pow(base, (prime - 1) // order, prime) for base in count(2))
    divisors = _prime_divisors(order)
    return next(z for z in powers if all(pow(z, order // q, prime) != 1 for q in divisors))


def lane_count(bound: int) -> int:
    """Return about how many primes :func:`lane_moduli` gives, without finding them."""
    needed = (bound.bit_length() + 1) // 47 + 2
    return needed + -needed % LANES


def lane_moduli(bound: int, order: int = 1) -> Moduli:
    """Return primes that determine any integer up to ``bound`` in size, and one to check it."""
    source = _primes(*_LANE_PRIMES, order)
    primes = _enough(source, 47, bound)
    primes += [next(source) for _ in range(LANES - len(primes) % LANES)]
    return Moduli(
        primes, [_root_of_unity(order, prime) for prime in tracked(primes, "choosing primes")]
    )


def checked_lane_moduli(bound: int, order: int) -> Moduli:
    """Do the same for a long sum, with some spare bits as the check in place of a whole prime."""
    source = _primes(*_LANE_PRIMES, order)
    primes = _enough(source, 47, bound << SPARE_BITS)
    primes += [next(source) for _ in range(-len(primes) % LANES)]
    return Moduli(primes, [_root_of_unity(order, prime) for prime in primes])


def word_primes(bound: int) -> list[int]:
    """Return primes below `2^62` that determine any integer up to ``bound`` in size."""
    return _enough(_primes(*_WORD_PRIMES), 62, bound)


def reconstruction(primes: Sequence[int], scale: int = 1) -> Callable[[Sequence[int], int], int]:
    """
    Return the map from the residues of `x`, and a proven bound on ``abs(scale * x)``, to that
    integer.

    Every prime beyond the necessary ones is a check: after a fault anywhere, the combination is a
    random number below the product of all primes, far above the bound.
    """
    # Within a block the residues combine linearly; the blocks follow Garner's rule.
    blocks, product = [], 1
    for first in tracked(range(0, len(primes), LANES), "combining residues"):
        block = primes[first : first + LANES]
        modulus = prod(block)
        weights = [scale % p * (modulus // p) * pow(modulus // p, -1, p) % modulus for p in block]
        blocks.append(
            (slice(first, first + LANES), weights, modulus, pow(product % modulus, -1, modulus))
        )
        product *= modulus

    def combine(residues: Sequence[int], bound: int) -> int:
        value, done = 0, 1
        for part, weights, modulus, inverse in tracked(blocks, "combining residues"):
            rest = sum(map(mul, residues[part], weights)) - value % modulus
            value += done * (rest * inverse % modulus)
            done *= modulus
        return centred(value, product, bound)

    return combine


def centred(residue: int, modulus: int, bound: int) -> int:
    """Return the integer of size at most ``bound`` that has this residue."""
    value = residue - modulus if residue > bound else residue
    if value < -bound:
        raise ArithmeticError(
            "a result failed its check modulo a spare prime; this is a bug in sage_kpf or a "
            "hardware fault, so please report the input"
        )
    return value
