"""
Waves with whole coefficients, and a form in which very many sums of them are cheap.

The pieces of a formula are sums of a few summands, which recur. Each summand becomes one integer,
whose digits in a large base are its coefficients. Sums and comparisons are then those of integers,
here or in a kernel. Sage's polynomials, which are far larger, are made when a piece is first used.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import compress
from math import lcm
from typing import NamedTuple

from sage_kpf.formulas.polynomials import polynomials_in
from sage_kpf.formulas.waves import (
    Character,
    PhaseTable,
    Waves,
    collect,
    normalized,
    pull_back,
    trivial,
)
from sage_kpf.kernels import Terms
from sage_kpf.resources import require_memory
from sage_kpf.runtime.progress import tick, tracked
from sage_kpf.support.linear_algebra import IntVector, combination
from sage_kpf.support.sage_imports import QQ, Polynomial, Ring

_BYTES_PER_INTEGER = 100


def _from_terms(ring: Ring, terms: Terms) -> Polynomial:
    tick()
    return ring(terms) if terms and ring.ngens() else ring(terms.get((), 0))


class WholeWaves(NamedTuple):
    """Waves times a ``denominator``. Their tables are in normal form, but may be 0."""

    denominator: int
    tables: dict[Character, Sequence[Terms]]

    def waves(self, ring: Ring) -> Waves:
        factor = QQ((1, self.denominator))

        def table(own: Sequence[Terms]) -> PhaseTable:
            if len(own) == 2:
                return (first := factor * _from_terms(ring, own[0])), -first
            return tuple(factor * _from_terms(ring, terms) for terms in own)

        return {character: table(own) for character, own in self.tables.items() if any(own)}

    def size(self) -> int:
        return sum(len(terms) for table in self.tables.values() for terms in table)

    def pulled_back(self, forms: Sequence[IntVector]) -> WholeWaves:
        """Let the characters read some whole ``forms`` in `(1, q)`. The polynomials stay."""
        tables: dict[Character, Sequence[Terms]] = {}
        for (order, form), table in self.tables.items():
            shift, *slopes = combination(form, forms)
            character, own = normalized(Character(order, tuple(slopes)), table, shift)
            tables[character] = (
                [*map(_added, own, tables[character])] if character in tables else own
            )
        return WholeWaves(self.denominator, tables)


def _added(left: Terms, right: Terms) -> Terms:
    total = dict(right)
    for exponents, c in left.items():
        total[exponents] = total.get(exponents, 0) + c
    return total


def whole_waves(waves: Waves) -> WholeWaves:
    denominator = lcm(*(int(p.denominator()) for table in waves.values() for p in table))

    def terms(p: Polynomial) -> Terms:
        tick()
        return {tuple(map(int, e)): int(c) for e, c in (denominator * p).dict().items()}

    return WholeWaves(denominator, {c: [*map(terms, table)] for c, table in waves.items()})


class FromLattice:
    """
    The map that extends waves on a lattice by 0.

    Their characters read the coordinates ``forms * (1, x) / denominator``, where those are whole.
    Their polynomials are in the variables `x` already.
    """

    def __init__(self, length: int, forms: Sequence[IntVector], denominator: int) -> None:
        self._length, self._denominator = length, denominator
        self._rows, self._offsets = [form[1:] for form in forms], [form[0] for form in forms]
        self._images: dict[Character, Waves] = {}

    def prepare(self, characters: Iterable[Character]) -> None:
        """Find the images of tables of variables. Only this step can raise ``LongPeriod``."""
        for character in characters if self._denominator > 1 and self._rows else ():
            if character not in self._images:
                entries = polynomials_in([f"entry{k}" for k in range(character.order)]).gens()
                self._images[character] = self._directly({character: entries})

    def _directly(self, waves: Waves) -> Waves:
        if not self._rows:
            return {trivial(self._length): table for table in waves.values()}
        return pull_back(waves, self._rows, self._offsets, self._denominator)

    def __call__(self, waves: Waves) -> Waves:
        if not waves.keys() <= self._images.keys():
            return self._directly(waves)

        def at(form: Polynomial, table: PhaseTable) -> Polynomial:
            terms = (c * table[e.nonzero_positions()[0]] for e, c in form.dict().items())
            return sum(terms, table[0].parent().zero())

        return collect(
            (image, tuple(at(form, table) for form in forms))
            for character, table in waves.items()
            for image, forms in self._images[character].items()
        )


class Packing:
    """
    It has the ``numbers`` of some summands, and reads any signed sum of at ``most`` so many.

    The caller may keep as many sums as it has ``kept``. A ``lattice`` is applied last.
    """

    def __init__(
        self,
        ring: Ring,
        summands: Sequence[WholeWaves],
        *,
        most: int,
        kept: int = 0,
        lattice: FromLattice | None = None,
    ) -> None:
        self._ring, self._lattice = ring, lattice
        self._denominator = lcm(*(summand.denominator for summand in summands))
        # For each character and phase, the place of each monomial among the digits.
        self._places: dict[Character, list[dict[IntVector, int]]] = {}
        largest = max(map(self._meet, tracked(summands, "adding up terms")), default=0)
        self._width, size = (most * largest).bit_length() // 8 + 1, 0
        for table in self._places.values():
            for own in table:
                own.update(zip([*own], range(size, size + len(own)), strict=True))
                size += len(own)
        require_memory((len(summands) + kept) * (_BYTES_PER_INTEGER + self._width * size))
        if lattice is not None:
            lattice.prepare(self._places)
        # With half the base added to each digit, none is negative.
        self._half = 1 << (8 * self._width - 1)
        self._blank = self._half.to_bytes(self._width, "little") * size
        self._offset = int.from_bytes(self._blank, "little")
        self.numbers = [*map(self._number, tracked(summands, "adding up terms"))]

    def _meet(self, summand: WholeWaves) -> int:
        """Note the monomials of a summand, and return the size of its largest digit."""
        largest = 0
        for character, table in summand.tables.items():
            if character not in self._places:
                # The last phase follows from the others, since a table adds up to 0.
                self._places[character] = [{} for _ in range(max(character.order - 1, 1))]
            for places, terms in zip(self._places[character], table, strict=False):
                places.update(terms)
                largest = max(largest, max(map(abs, terms.values()), default=0))
        return largest * (self._denominator // summand.denominator)

    def _number(self, summand: WholeWaves) -> int:
        digits, width, half = bytearray(self._blank), self._width, self._half
        for character, table in summand.tables.items():
            for places, terms in zip(self._places[character], table, strict=False):
                for exponents, c in terms.items():
                    start = width * places[exponents]
                    digits[start : start + width] = (c + half).to_bytes(width, "little")
        number = int.from_bytes(digits, "little") - self._offset
        return number * (self._denominator // summand.denominator)

    def waves(self, number: int) -> Waves:
        digits = (number + self._offset).to_bytes(len(self._blank), "little")
        width, half, factor = self._width, self._half, QQ((1, self._denominator))

        def polynomial(places: dict[IntVector, int]) -> Polynomial:
            terms = {}
            for exponents, i in places.items():
                if c := int.from_bytes(digits[width * i : width * (i + 1)], "little") - half:
                    terms[exponents] = c
            return factor * _from_terms(self._ring, terms)

        waves: Waves = {}
        for character, places in self._places.items():
            table = tuple(map(polynomial, places))
            if any(table):
                waves[character] = table if character.order == 1 else (*table, -sum(table))
        return waves if self._lattice is None else self._lattice(waves)


class Packed(NamedTuple):
    """Waves that are not 0: a ``number``, plus that of a summand for each bit of ``summands``."""

    packing: Packing
    number: int
    summands: int = 0

    def waves(self) -> Waves:
        chosen = (bit == "1" for bit in reversed(f"{self.summands:b}"))
        return self.packing.waves(self.number + sum(compress(self.packing.numbers, chosen)))
