r"""
The normal form of a quasi-polynomial on `\ZZ^n`: a sum of waves.

A wave of order `m` is a table of `m` polynomials, of which the point `x` takes the one numbered
`\ell(x) \bmod m`. The linear form `\ell` is onto `\ZZ/m`, and the table has no part of a smaller
period: it adds up to zero over each coset of a nonzero subgroup. This is the Fourier expansion with
Galois conjugates collected, so it is unique and needs no roots of unity. Long periods cost little
while the separate orders stay small.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from math import gcd, lcm
from typing import NamedTuple, TypeAlias, TypeVar

from sage_kpf.formulas.polynomials import evaluate
from sage_kpf.resources import LongPeriod
from sage_kpf.support.collections import quoted
from sage_kpf.support.linear_algebra import IntVector, combination, dot, unit_vectors
from sage_kpf.support.pari import prime_divisors
from sage_kpf.support.sage_imports import QQ, ZZ, Polynomial, Rational, Ring

_T = TypeVar("_T")

# Writing a table down takes time in proportion to the square of its length.
_LONGEST_TABLE = 10**4 - 1


def is_short_period(length: int) -> bool:
    return length <= _LONGEST_TABLE


def require_short_period(length: int) -> None:
    if not is_short_period(length):
        raise LongPeriod(
            f"the period of this formula is too large for this: it needs a table of at least "
            f"{quoted(length)} polynomials, and the limit is {_LONGEST_TABLE}"
        )


class Character(NamedTuple):
    r"""The map `x \mapsto \exp(2 \pi i \, form(x) / order)`."""

    order: int
    form: IntVector

    def phase(self, x: Sequence[int]) -> int:
        return dot(self.form, x) % self.order

    def reduced(self) -> Character:
        """Return the same map in lowest terms."""
        divisor = gcd(self.order, *self.form)
        return Character(self.order // divisor, tuple(a % self.order // divisor for a in self.form))


PhaseTable: TypeAlias = tuple[Polynomial, ...]
Waves: TypeAlias = dict[Character, PhaseTable]
# The order, form and table of each wave. A term is its exponents, numerator and denominator.
PlainWaves: TypeAlias = list[tuple[int, IntVector, list[list[tuple[IntVector, int, int]]]]]


def trivial(length: int) -> Character:
    return Character(1, (0,) * length)


def from_polynomial(polynomial: Polynomial) -> Waves:
    return {trivial(polynomial.parent().ngens()): (polynomial,)} if polynomial else {}


def degree_of(waves: Waves) -> int:
    return max((int(p.degree()) for table in waves.values() for p in table), default=-1)


def constituent_of(waves: Waves, x: IntVector) -> Polynomial:
    """It is the integer 0 if there are no waves."""
    return sum(table[character.phase(x)] for character, table in waves.items())


def value_of(waves: Waves, x: IntVector, scale: int) -> Rational:
    point = [QQ((entry, scale)) for entry in x]
    return sum((evaluate(table[c.phase(x)], point) for c, table in waves.items()), QQ.zero())


def to_plain(waves: Waves) -> PlainWaves:
    """Return the form in which saved objects and checkpoints hold waves."""

    def terms(polynomial: Polynomial) -> list[tuple[IntVector, int, int]]:
        items = polynomial.dict().items()
        return [(tuple(map(int, e)), int(c.numerator()), int(c.denominator())) for e, c in items]

    return [(*character, [*map(terms, table)]) for character, table in waves.items()]


def from_plain(plain: PlainWaves, ring: Ring) -> Waves:
    return {
        Character(order, tuple(form)): tuple(
            ring({tuple(e): QQ((top, bottom)) for e, top, bottom in terms}) for terms in table
        )
        for order, form, table in plain
    }


@lru_cache(maxsize=4096)
def _first_conjugate(character: Character) -> tuple[Character, int]:
    """Return the least of the primitive powers of a reduced character, and its exponent."""
    order, form = character
    units = (u for u in range(1, order + 1) if gcd(u, order) == 1)
    least, unit = min((tuple(u * a % order for a in form), u) for u in units)
    return Character(order, least), unit


def collect(waves: Iterable[tuple[Character, PhaseTable]]) -> Waves:
    """Add up waves whose characters are in normal form."""
    total: Waves = {}
    for character, table in waves:
        if character in total:
            table = tuple(a + b for a, b in zip(total[character], table, strict=True))
        total[character] = table
    return {character: table for character, table in total.items() if any(table)}


def add_waves(*summands: Waves) -> Waves:
    return collect(wave for waves in summands for wave in waves.items())


def map_waves(function: Callable[[Polynomial], Polynomial], waves: Waves) -> Waves:
    """Apply a linear map to every polynomial."""
    return collect((character, tuple(map(function, table))) for character, table in waves.items())


def normalized(
    character: Character, table: Sequence[_T], shift: int = 0
) -> tuple[Character, tuple[_T, ...]]:
    """
    Rewrite ``table[form(x) + shift]``, where the form need not be onto.

    A table without smaller periods still has none on a subgroup, so the result is one wave.
    """
    reduced = character.reduced()
    first, unit = _first_conjugate(reduced)
    step = character.order // reduced.order * pow(unit, -1, reduced.order)
    return first, tuple(table[(shift + step * k) % character.order] for k in range(first.order))


def cosets_of(characters: Sequence[Character], length: int) -> list[IntVector]:
    """Return a point for each combination of phases that the characters can have."""
    cosets = {(0,) * len(characters): (0,) * length}
    pending = [(0,) * length]
    for x in pending:
        require_short_period(len(pending))
        for unit in unit_vectors(length):
            y = combination((1, 1), (x, unit))
            if cosets.setdefault(tuple(c.phase(y) for c in characters), y) is y:
                pending.append(y)
    return pending


def periodic(
    characters: Sequence[Character], function: Callable[[list[IntVector]], list[Polynomial]]
) -> Waves:
    """
    Return the waves of a function that depends only on the phases of the ``characters``.

    ``function`` is called once, with a point from each coset.
    """
    length, order = len(characters[0].form), lcm(*(c.order for c in characters))
    require_short_period(order)
    points = cosets_of(characters, length)
    values = function(points)
    support = [(x, value) for x, value in zip(points, values, strict=True) if value]

    group = {(0,) * length}
    for c in characters:
        steps = [[n * a * (order // c.order) for a in c.form] for n in range(c.order)]
        group = {
            tuple((a + b) % order for a, b in zip(g, step, strict=True))
            for g in group
            for step in steps
        }
    waves = []
    while group:
        character, _ = _first_conjugate(Character(order, next(iter(group))).reduced())
        m, stretch = character.order, order // character.order
        units = (u for u in range(1, m + 1) if gcd(u, m) == 1)
        group -= {tuple(u * a * stretch % order for a in character.form) for u in units}
        sums = [values[0].parent().zero()] * m
        for x, value in support:
            sums[character.phase(x)] += value
        for p in prime_divisors(m):
            means = [sum(sums[k :: m // p]) / p for k in range(m // p)]
            sums = [value - means[k % (m // p)] for k, value in enumerate(sums)]
        waves.append((character, tuple(value * (ZZ(m) / len(values)) for value in sums)))
    return collect(waves)


def _product(a: Character, p: PhaseTable, b: Character, q: PhaseTable) -> Waves:
    if a.order == 1 or b.order == 1:
        return {max(a, b): tuple(x * y for x in p for y in q)}
    return periodic([a, b], lambda xs: [p[a.phase(x)] * q[b.phase(x)] for x in xs])


def multiply_waves(left: Waves, right: Waves) -> Waves:
    return add_waves(
        *(_product(*first, *second) for first in left.items() for second in right.items())
    )


def pull_back(
    waves: Waves, rows: Sequence[IntVector], offsets: Sequence[int], denominator: int
) -> Waves:
    """
    Let the characters read ``(rows * x + offsets) / denominator``; where that is not whole, give 0.

    The polynomials stay as they are.
    """
    if denominator == 1:
        return collect(
            normalized(Character(c.order, combination(c.form, rows)), table, dot(c.form, offsets))
            for c, table in waves.items()
        )
    wholeness = [Character(denominator, row).reduced() for row in rows]

    def pulled(character: Character, table: PhaseTable) -> Waves:
        def function(x: IntVector) -> Polynomial:
            image = [dot(row, x) + offset for row, offset in zip(rows, offsets, strict=True)]
            if any(entry % denominator for entry in image):
                return table[0].parent().zero()
            return table[character.phase([entry // denominator for entry in image])]

        moved = Character(character.order * denominator, combination(character.form, rows))
        return periodic([*wholeness, moved.reduced()], lambda xs: [*map(function, xs)])

    return add_waves(*(pulled(*wave) for wave in waves.items()))
