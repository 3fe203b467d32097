"""
Multiplicities of the classical types, with the Weyl sum inside the recursion of a residue kernel.

``kernels/subsets/folded_plan.hpp`` has the method for type A, and
``kernels/signed/folded_paths.hpp`` for types B, C and D.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations
from math import prod

from sage_kpf import kernels
from sage_kpf.algorithms.modular_plans import seconds_for_primes
from sage_kpf.geometry.classical_roots import KAPPA
from sage_kpf.kernels.arithmetic.primes import (
    LANES,
    SPARE_BITS,
    checked_lane_moduli,
    reconstruction,
)
from sage_kpf.kernels.folded_driver import FoldedSum
from sage_kpf.lie.partitions import partition_of
from sage_kpf.lie.questions import Multiplicity
from sage_kpf.lie.weyl_groups import Classical
from sage_kpf.planning.routes import Plan, Route, in_turns
from sage_kpf.support.linear_algebra import IntVector

_FIRST_SECONDS = 3e-4
_MOST_RANK = 15


def _coordinates(kind: Classical, labels: Sequence[int]) -> list[int]:
    """Return a weight in the usual coordinates: ending in 0 in type A, and otherwise doubled."""
    if kind.letter == "A":
        return partition_of(labels, kind.order)
    steps = [labels[i] for i in kind.order]
    last = {"B": steps[-1], "C": 2 * steps[-1], "D": steps[-1] - steps[-2]}[kind.letter]
    return [*accumulate((2 * x for x in reversed(steps[:-1])), initial=last)][::-1]


def _dimension(kind: Classical, labels: IntVector) -> int:
    def product(x: list[int]) -> int:
        if kind.letter == "A":
            return prod(a - b for a, b in combinations(x, 2))
        return prod(a * a - b * b for a, b in combinations(x, 2)) * prod(x * (kind.letter != "D"))

    rho = _coordinates(kind, [1] * len(labels))
    return product(_coordinates(kind, [x + 1 for x in labels])) // product(rho)


def _point(kind: Classical, question: Multiplicity) -> tuple[list[int], int]:
    """Return the rows of ``kernels/folding.hpp``, and a bit for each whose last sign is dropped."""
    rows = [_coordinates(kind, [x + 1 for x in top]) for top in question.highest_weights]
    nodes = [-x for x in _coordinates(kind, [x + len(rows) for x in question.bottom()])]
    if kind.letter == "A":
        shift = (sum(nodes) + sum(map(sum, rows))) // len(nodes)
        nodes = [x - shift for x in nodes]
    flips = sum(2 << i for i, row in enumerate(rows) if row[-1] < 0)
    return [*nodes, *(abs(x) for row in rows for x in row)], flips


def _packed(bounds: dict[int, int], primes: Sequence[int], period: int) -> list[dict[int, slice]]:
    """Share the primes of one pass among factors with small results, each with a spare check."""
    passes: list[dict[int, slice]] = []
    end, residue = len(primes), None
    for factor in sorted(bounds, key=lambda factor: (factor % period, factor)):
        needed, product = 0, 1
        while product <= 2 * bounds[factor] << SPARE_BITS and needed < len(primes):
            needed, product = needed + 1, product * primes[-1]
        if end + needed > len(primes) or factor % period != residue:
            passes.append({})
            end, residue = 0, factor % period
        passes[-1][factor], end = slice(end, end + needed), end + needed
    return passes


def _common_factor(shares: dict[int, slice], primes: Sequence[int], period: int) -> int:
    """Return a factor that is congruent to each one modulo its primes, and modulo the period."""
    (common, first), *others = shares.items()
    modulus = period * prod(primes[first]) if others else 1
    for factor, share in others:
        own = prod(primes[share])
        common += modulus * ((factor - common) * pow(modulus, -1, own) % own)
        modulus *= own
    return common


def folded_routes(question: Multiplicity, factors: Sequence[int] = (1,)) -> Iterator[Route]:
    """
    Yield the routes to the multiplicities of some multiples of a question.

    For all large factors each term stays in one chamber. The sum of those formulas is then the
    quasi-polynomial that holds for every factor, so one plan serves them all. Modulo a prime it
    depends only on the factor's residue, so different primes can have different factors.
    """
    kind, rank = question.levi.classical, question.levi.rank
    if not kernels.BUILT or kind is None or rank > _MOST_RANK:
        return
    question, period = question.capped(), 1 if kind.letter == "A" else 2

    def plan(seconds: float) -> Plan:
        # A signed sum of the shifts by rho is smaller than this factor.
        planned = factors[0] if len(factors) == 1 else 16 * (rank + 1) ** 2
        point, flips = _point(kind, question.times(planned))
        signs = [] if kind.letter == "A" else [KAPPA[kind.letter], flips]
        kernel = FoldedSum([len(question.highest_weights) + 1, *signs], [point], seconds)
        bounds = {
            s: min(_dimension(kind, top) for top in question.times(s).highest_weights)
            for s in factors
        }

        def run() -> list[int]:
            moduli = checked_lane_moduli(max(bounds.values()), 1)
            primes, found = moduli.primes, {}
            passes = (
                _packed(bounds, primes, period) if len(factors) > 1 else [{planned: slice(None)}]
            )
            common = (_common_factor(shares, primes, period) for shares in passes)
            vectors = [_point(kind, question.times(factor))[0] for factor in common]
            for shares, residues in zip(passes, kernel.residues(vectors, moduli), strict=True):
                for s, share in shares.items():
                    found[s] = reconstruction(primes[share])(residues[share], bounds[s])
            return [found[s] for s in factors]

        cells = max(sum(bound.bit_length() + 2 * 47 for bound in bounds.values()) / 47 / LANES, 1)
        for_primes = sum(seconds_for_primes(tuple(point), bound) for bound in bounds.values())
        return Plan(_FIRST_SECONDS + cells * kernel.costs(1)[0] + for_primes, run)

    yield in_turns("folded_sum", plan, _FIRST_SECONDS, handicap=4)
