"""The cardinalities of some of Sage's enumerated sets. Those keep their data in private."""

from __future__ import annotations

from itertools import product
from math import prod

from sage_kpf.multiplicities import kostka_number
from sage_kpf.networks import count_tables
from sage_kpf.partition_function import VectorPartitionFunction
from sage_kpf.patching.replacement import Replacement, naturals, require
from sage_kpf.support.sage_imports import Integer, Parent

# Sage goes through so many elements before a count here is set up.
_FEW_VECTORS, _FEW_PARTS = 100, 6


def _integer_matrices(matrices: Parent) -> Integer:
    rows, columns = naturals(matrices.row_sums()), naturals(matrices.column_sums())
    require(sum(rows) == sum(columns) > 0)
    return count_tables(rows, columns)


def _weighted_vectors(vectors: Parent) -> Integer:
    (n,), weights = naturals([vars(vectors)["_n"]]), sorted(naturals(vars(vectors)["_weights"]))
    require(weights and weights[0] > 0)
    require(prod(n // weight + 1 for weight in weights[1:]) > _FEW_VECTORS)
    return VectorPartitionFunction([weights])([n])


def _vector_partitions(partitions: Parent) -> Integer:
    data = vars(partitions)
    require(not data.get("_distinct") and data.get("_is_repeatable") is None)
    vector, least = naturals(data["_vec"]), tuple(naturals(data["_min"]))
    if "_parts" in data:
        parts = [tuple(naturals(part)) for part in data["_parts"]]
    else:  # Older versions take all parts from the least on.
        parts = [part for part in product(*(range(x + 1) for x in vector)) if part >= least]
    # Sage's iteration treats these in ways of its own.
    require(least not in parts[1:] and len(set(parts)) == len(parts) > _FEW_PARTS)
    require(all(any(part) and len(part) == len(vector) for part in parts))
    return VectorPartitionFunction([*zip(*parts, strict=True)])(vector)


def _tableaux(tableaux: Parent) -> Integer:
    shape, content = naturals(tableaux.shape), naturals(tableaux.weight)
    require(sum(shape) == sum(content) > 0)
    return kostka_number(shape, content)


def _skew_tableaux(tableaux: Parent) -> Integer:
    (outer, inner), content = map(naturals, tableaux.p), naturals(tableaux.mu)
    require(sum(outer) - sum(inner) == sum(content) > 0)
    return kostka_number([outer, inner], content)


REPLACEMENTS = [
    Replacement([f"combinat.{module}"], owner, "cardinality", compute, is_inherited=True)
    for module, owner, compute in [
        ("integer_matrices", "IntegerMatrices", _integer_matrices),
        ("integer_vector_weighted", "WeightedIntegerVectors", _weighted_vectors),
        ("vector_partition", "VectorPartitions", _vector_partitions),
        ("tableau", "SemistandardTableaux_shape_weight", _tableaux),
        ("skew_tableau", "SemistandardSkewTableaux_shape_weight", _skew_tableaux),
    ]
]
