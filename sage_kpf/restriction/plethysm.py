r"""
The multiplicity of `S_\lambda(V)` in `S_\mu(Sym^k V)`.

Write `s_\mu` in power sums. On a cycle type `\rho`, the multiplicity of a weight is the number of
tables with a row for each cycle, whose rows add up to `k` and whose columns, weighted by `\rho`,
give the weight (Kahle and Michałek, *Plethysm and lattice point counting*, 2016).
"""

from __future__ import annotations

from itertools import product
from math import factorial, inf

from sage_kpf.restriction.alternating import Columns
from sage_kpf.restriction.jacobi_trudi import complete_terms
from sage_kpf.restriction.symmetric_groups import character_products
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import IntVector, unit_vectors


def coefficient(lam: IntVector, mu: IntVector, k: int) -> int:
    size, rows = sum(mu), len(lam)
    if sum(lam) != k * size or rows > size:
        return 0
    if k <= 1 or size <= 1:
        return int(lam == mu if k == 1 else len(mu) <= 1)
    terms, total = complete_terms(lam, inf), 0
    classes = [pair for pair in character_products([mu]) if pair[1]]
    with stage("adding up cycle types", len(classes)) as progress:
        for cycles, weight in classes:
            pairs = product(zip(cycles, unit_vectors(len(cycles)), strict=True), unit_vectors(rows))
            cells = [(*row, *(length * x for x in column)) for (length, row), column in pairs]
            points = {(k,) * len(cycles) + degrees: sign for degrees, sign in terms.items()}
            total += weight * Columns(cells, len(cycles) + rows).sums([points], inf)[0]
            progress.advance()
    return total // factorial(size)
