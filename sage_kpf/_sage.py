"""The one place that imports Sage, because some versions need ``sage.all`` before all else."""

from typing import Any, TypeAlias

try:
    import sage.all  # noqa: F401
except ImportError as error:
    raise ImportError(
        "sage_kpf needs SageMath. Run it with the Python of your Sage (sage -python), or, if you "
        'have no Sage, get one with: pip install --only-binary :all: "passagemath-standard"'
    ) from error

from sage.combinat.permutation import Permutation
from sage.combinat.root_system.ambient_space import AmbientSpace
from sage.combinat.root_system.cartan_matrix import CartanMatrix
from sage.combinat.root_system.cartan_type import CartanType, CartanType_abstract
from sage.combinat.root_system.dynkin_diagram import DynkinDiagram_class
from sage.combinat.root_system.root_space import RootSpace
from sage.combinat.root_system.root_system import RootSystem
from sage.combinat.root_system.weight_space import WeightSpace
from sage.geometry.polyhedron.base import Polyhedron_base
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.graphs.digraph import DiGraph
from sage.matrix.constructor import matrix
from sage.matrix.matrix0 import Matrix
from sage.matroids.constructor import Matroid
from sage.misc.latex import latex
from sage.modules.free_module_element import FreeModuleElement, vector
from sage.numerical.mip import MixedIntegerLinearProgram
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.rings.real_double import RealDoubleElement
from sage.rings.real_mpfr import RealNumber
from sage.structure.element import Element
from sage.structure.sage_object import SageObject
from sage.symbolic.expression import Expression

# What Sage's classes look like to a type checker.
Polynomial: TypeAlias = Any
Ring: TypeAlias = Any

__all__ = [
    "QQ",
    "ZZ",
    "AmbientSpace",
    "CartanMatrix",
    "CartanType",
    "CartanType_abstract",
    "CyclotomicField",
    "DiGraph",
    "DynkinDiagram_class",
    "Element",
    "Expression",
    "FreeModuleElement",
    "Integer",
    "LaurentSeriesRing",
    "Matrix",
    "Matroid",
    "MixedIntegerLinearProgram",
    "Permutation",
    "Polyhedron",
    "Polyhedron_base",
    "Polynomial",
    "PolynomialRing",
    "PowerSeriesRing",
    "Rational",
    "RealDoubleElement",
    "RealNumber",
    "Ring",
    "RootSpace",
    "RootSystem",
    "SageObject",
    "WeightSpace",
    "latex",
    "matrix",
    "vector",
]
