r"""
Kostant's partition function, and vector partition functions in general.

EXAMPLES::

    sage: from sage_kpf import *
    sage: K = KostantPartitionFunction("B3")
    sage: K([1388, 4024, 3826])
    1263008000460819260

The names in ``__all__`` are the public interface. They load on first use, so that
:mod:`sage_kpf.kernels` can be imported without Sage.
"""

from importlib import import_module

__version__ = "0.2.0"

_HOMES = {
    "BasisExpansion": "methods",
    "Chamber": "chambers",
    "ChamberComplex": "chambers",
    "Cohomology": "methods",
    "ConeTable": "methods",
    "Explanation": "explanations",
    "FlowPartitionFunction": "networks",
    "FormulaRatio": "piecewise",
    "KostantPartitionFunction": "rootsystems",
    "LatticePoints": "polytopes",
    "NestedSet": "mpns",
    "ParametricFormula": "piecewise",
    "PartialFractions": "methods",
    "PiecewiseFormula": "piecewise",
    "ProductForm": "series",
    "QuasiPolynomial": "quasipolynomial",
    "QuasiPolynomialRing": "quasipolynomial",
    "ResourceLimitError": "resources",
    "TablePartitionFunction": "networks",
    "VectorPartitionFunction": "partition_function",
    "VerificationError": "explanations",
    "alternation_set": "multiplicities",
    "any_of": "polytopes",
    "blattner_multiplicity": "branching",
    "branching_decomposition": "branching",
    "branching_multiplicity": "branching",
    "count_flows": "networks",
    "count_graphs": "margins",
    "count_lattice_points": "polytopes",
    "count_tables": "networks",
    "dominant_character": "multiplicities",
    "ehrhart_quasipolynomial": "polytopes",
    "explain": "explanations",
    "exterior_power": "modules",
    "invariant_series": "modules",
    "inverse_laplace_transform": "residues",
    "iterated_residue": "residues",
    "jeffrey_kirwan_residue": "residues",
    "kostka_number": "multiplicities",
    "kronecker_coefficient": "branching",
    "littlewood_richardson": "multiplicities",
    "module_dimension": "modules",
    "options": "resources",
    "patch_sage": "patching.patches",
    "plethysm_coefficient": "branching",
    "product_form": "series",
    "q_weight_multiplicity": "multiplicities",
    "random_graphs": "margins",
    "random_tables": "margins",
    "reduced_kronecker_coefficient": "branching",
    "schur_power": "modules",
    "stretched_branching_multiplicity": "branching",
    "stretched_kronecker_coefficient": "branching",
    "stretched_tensor_multiplicity": "multiplicities",
    "stretched_weight_multiplicity": "multiplicities",
    "symmetric_power": "modules",
    "tensor_decomposition": "multiplicities",
    "tensor_multiplicity": "multiplicities",
    "tensor_power": "modules",
    "tensor_product": "modules",
    "total_residue": "residues",
    "unpatch_sage": "patching.patches",
    "using": "explanations",
    "verify": "explanations",
    "weight_diagram": "multiplicities",
    "weight_multiplicity": "multiplicities",
    "weight_regions": "multiplicities",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"sage_kpf.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
