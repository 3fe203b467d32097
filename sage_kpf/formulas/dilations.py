"""Waves in one variable: from tables of polynomials, from a rational series, and back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import factorial, gcd, lcm, prod
from typing import TypeAlias

from sage_kpf.formulas.polynomials import polynomials_in
from sage_kpf.formulas.waves import Character, Waves
from sage_kpf.resources import require_memory
from sage_kpf.runtime.progress import tick
from sage_kpf.support.pari import divisors, prime_divisors
from sage_kpf.support.sage_imports import QQ, ZZ, Element, Polynomial, PolynomialRing, Ring

_RING = polynomials_in(["t"])
_BYTES_PER_DEGREE = 200

# By period, then remainder: the coefficients of a polynomial.
Tables: TypeAlias = Mapping[int, Sequence[Sequence[int]]]


def require_room_for_degree(degree: int) -> None:
    require_memory(_BYTES_PER_DEGREE * degree)


def _folded(table: Sequence[Sequence[int]], period: int) -> list[list[int]]:
    return [[*map(sum, zip(*table[r::period], strict=True))] for r in range(period)]


def pure_tables(tables: Tables) -> tuple[dict[int, list[list[int]]], int]:
    """
    Split the sum of some periodic tables into ones that have no part of a smaller period.

    Return them times a number that makes them whole, and that number.
    """
    scale = lcm(*tables)
    means: dict[int, list[list[int]]] = {}
    for period, table in tables.items():
        for order in divisors(period):
            tick()
            weight = scale // period * order
            scaled = [[weight * x for x in row] for row in _folded(table, order)]
            means[order] = _folded([*means.get(order, ()), *scaled], order)
    for order, table in means.items():
        # Each entry is a multiple of the order, so the divisions are exact.
        for p in prime_divisors(order):
            sums = _folded(table, order // p) * p
            table[:] = [
                [x - y // p for x, y in zip(row, total, strict=True)]
                for row, total in zip(table, sums, strict=True)
            ]
    return means, scale


def from_pure_tables(tables: Tables, denominator: int) -> Waves:
    """Return the waves with these coefficients over a denominator."""
    unit = QQ((1, denominator))
    return {
        Character(order, (1 % order,)): tuple(
            _RING({(k,): unit * c for k, c in enumerate(row) if c}) for row in table
        )
        for order, table in tables.items()
        if any(map(any, table))
    }


def _whole_tables(tables: Mapping[int, Sequence[Sequence[Element]]]) -> tuple[Tables, int]:
    rows = [row for table in tables.values() for row in table]
    scale = lcm(*(int(c.denominator()) for row in rows for c in row))
    length = max(map(len, rows), default=0)
    return {
        period: [[int(c * scale) for c in row] + [0] * (length - len(row)) for row in table]
        for period, table in tables.items()
    }, scale


def from_tables(tables: Mapping[int, Sequence[Sequence[Element]]]) -> Waves:
    """Return the waves of a sum of periodic tables with rational coefficients."""
    whole, denominator = _whole_tables(tables)
    pure, scale = pure_tables(whole)
    return from_pure_tables(pure, scale * denominator)


def _coefficients(polynomial: Polynomial) -> list[Element]:
    found = [QQ.zero()] * (polynomial.degree() + 1)
    for (k,), c in polynomial.dict().items():
        found[k] = c
    return found


def stretched(waves: Waves, step: int, t: Polynomial) -> Waves:
    """Return the waves that are the given ones at `t / step`, and 0 where that is not whole."""
    if step > 1:
        tables: dict[int, list[list[Element]]] = {}
        for character, table in waves.items():
            rows: list[list[Element]] = [[] for _ in range(character.order * step)]
            tables[len(rows)] = rows
            for r, polynomial in enumerate(table):
                rows[r * step] = [c / step**k for k, c in enumerate(_coefficients(polynomial))]
        waves = from_tables(tables)
    if t.parent() is _RING and t == _RING.gen():
        return waves
    return {c: tuple(t.parent()(p(t)) for p in table) for c, table in waves.items()}


def from_values(values: Sequence[Element], period: int, first: int = 0) -> Waves:
    """Return the waves with these values from ``first`` on, in a whole number of periods."""
    return from_tables({period: _interpolated(values, period, first)})


def _interpolated(values: Sequence[Element], period: int, first: int) -> list[list[Element]]:
    ring, table = PolynomialRing(QQ, "t"), []
    for remainder in range(period):
        tick()
        r = (remainder - first) % period
        differences, binomial, total = list(values[r::period]), ring.one(), ring.zero()
        for k in range(len(differences)):
            total += differences[0] * binomial
            binomial *= ring([-first - r - k * period, 1]) / (period * (k + 1))
            differences = [b - a for a, b in pairwise(differences)]
        table.append(total.list())
    return table


def _local_series(
    moments: Sequence[Sequence[int]], steps: Sequence[int], order: int
) -> list[Polynomial]:
    """
    Expand the fraction at `t = x e^s`, times the power of `s` that removes its pole.

    The coefficients are polynomials in `x`, which is a primitive root of unity of this order.
    """
    ring = PolynomialRing(QQ, "x")
    x, length = ring.gen(), sum(step % order == 0 for step in steps)

    def folded(p: Polynomial) -> Polynomial:
        return p.truncate(order) + p.shift(-order)

    series = [
        ring([ZZ(sum(row[r::order])) for r in range(order)]) / factorial(j)
        for j, row in enumerate(moments[:length])
    ]
    for step in steps:
        tick()
        exponential = [QQ((step**i, factorial(i))) for i in range(length + 1)]
        if step % order:
            n = order // gcd(order, step)
            inverse = ring({j * step % order: -j for j in range(n)}) / n  # Of 1 - x^step.
            root = x ** (step % order)
        for j in range(length):
            if step % order:
                rest = sum((exponential[i] * series[j - i] for i in range(1, j + 1)), ring.zero())
                series[j] = folded(inverse * (series[j] + folded(root * rest)))
            else:
                rest = sum(exponential[i + 1] * series[j - i] for i in range(1, j + 1))
                series[j] = -(series[j] + rest) / step
    return series


def from_series(numerator: Sequence[int], steps: Sequence[int]) -> Waves:
    """
    Return the waves of a proper fraction over the product of the `1 - t^{step}`.

    A coefficient is minus the sum of the residues at the roots of unity.
    """
    require_room_for_degree(sum(steps) * len(steps))
    moments = [list(numerator)]
    for _ in steps[1:]:
        moments.append([i * c for i, c in enumerate(moments[-1])])
    waves: Waves = {}
    for order in sorted({order for step in steps for order in divisors(step)}):
        series = _local_series(moments, steps, order)[::-1]
        columns = [
            (p * QQ((-order * (-1) ** j, factorial(j)))).padded_list(order)
            for j, p in enumerate(series)
        ]
        whole, denominator = _whole_tables({order: [*zip(*columns, strict=True)]})
        pure, scale = pure_tables(whole)
        waves |= from_pure_tables({order: pure[order]}, scale * denominator)
    return waves


def fraction(numerator: Sequence[int], steps: Sequence[int]) -> Element:
    """Return a rational function in `t`, over the product of the `1 - t^{step}`."""
    require_room_for_degree(sum(steps))
    ring = PolynomialRing(QQ, "t")
    return ring([*map(ZZ, numerator)]) / prod(
        (1 - ring.gen() ** n for n in steps), start=ring.one()
    )


def series_of(tables: Tables, denominator: int, ring: Ring) -> Element:
    """Return the sum of the value at `n` times `t^n`, for pure tables over a denominator."""
    t, top, bottom = ring.gen(), ring.zero(), ring.one()
    for order, table in tables.items():
        tick()
        power = max((k + 1 for row in table for k, c in enumerate(row) if c), default=0)
        full, pure = (1 - t**order) ** power, ring.cyclotomic_polynomial(order) ** power
        values = (
            sum(c * n**k for k, c in enumerate(table[n % order])) for n in range(order * power)
        )
        part = (ring([*map(ZZ, values)]) * full).truncate(order * power) // (full // pure)
        top, bottom = top * pure + part * bottom, bottom * pure
    return top / (bottom * denominator)


def as_series(waves: Waves, scale: int, ring: Ring) -> Element:
    """Do the same for waves whose characters read ``scale`` times `n`."""
    total = ring.fraction_field().zero()
    for character, table in waves.items():
        order = character.order // gcd(character.order, scale)
        rows = [_coefficients(table[character.phase((n * scale,))]) for n in range(order)]
        total += series_of(*_whole_tables({order: rows}), ring)
    return total
