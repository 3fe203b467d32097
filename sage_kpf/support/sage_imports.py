"""The one place that imports Sage, because some versions need ``sage.all`` before all else."""

# ruff: noqa: E402, F401

import ctypes
import sys
import threading
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeAlias

# A modular passagemath has no sage.all. These are the distributions that stand in for it.
_DISTRIBUTIONS = ("polyhedra", "combinat", "graphs", "singular", "symbolics", "plot")

if (
    threading.current_thread() is not threading.main_thread()
    and "sage.libs.pari" not in sys.modules
):
    raise ImportError(
        "Sage can start only in the main thread, so import sage_kpf.all there before any other "
        "thread uses it. For Dask, start the workers with preload='sage_kpf.all'."
    )

try:
    if find_spec("sage.all"):
        import_module("sage.all")
    else:
        for _name in _DISTRIBUTIONS:
            import_module(f"passagemath_{_name}")
except ImportError as error:
    raise ImportError(
        "sage_kpf needs SageMath. Run it with the Python of your Sage, or, if you have no "
        "Sage, get one with: pip install --only-binary :all: fpylll "
        + " ".join(f"passagemath-{name}" for name in _DISTRIBUTIONS)
    ) from error

import ppl
from sage.arith.misc import bernoulli
from sage.categories.commutative_algebras import CommutativeAlgebras
from sage.categories.finite_enumerated_sets import FiniteEnumeratedSets
from sage.categories.sets_cat import Sets
from sage.combinat.combinat import stirling_number2
from sage.combinat.partition import Partition
from sage.combinat.permutation import Permutation
from sage.combinat.root_system import type_A, type_B, type_C, type_D
from sage.combinat.root_system.ambient_space import AmbientSpace
from sage.combinat.root_system.branching_rules import BranchingRule, branching_rule
from sage.combinat.root_system.cartan_matrix import CartanMatrix
from sage.combinat.root_system.cartan_type import CartanType, CartanType_abstract
from sage.combinat.root_system.dynkin_diagram import DynkinDiagram_class
from sage.combinat.root_system.root_space import RootSpace
from sage.combinat.root_system.root_system import RootSystem
from sage.combinat.root_system.weight_space import WeightSpace
from sage.combinat.root_system.weyl_characters import WeightRing, WeylCharacterRing
from sage.functions.min_max import max_symbolic, min_symbolic
from sage.functions.other import cases, floor
from sage.geometry.cone import ConvexRationalPolyhedralCone
from sage.geometry.fan import Fan, RationalPolyhedralFan
from sage.geometry.point_collection import PointCollection
from sage.geometry.polyhedron.base import Polyhedron_base
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.geometry.polyhedron.representation import Vrepresentation
from sage.geometry.toric_lattice import ToricLattice
from sage.geometry.toric_lattice_element import ToricLatticeElement
from sage.graphs.digraph import DiGraph
from sage.graphs.graph import Graph
from sage.libs.singular.groebner_strategy import GroebnerStrategy
from sage.matrix.constructor import matrix
from sage.matrix.matrix0 import Matrix
from sage.matrix.matrix_space import MatrixSpace
from sage.matrix.special import identity_matrix
from sage.matroids.constructor import Matroid
from sage.misc.cachefunc import CachedMethod, cached_method
from sage.misc.latex import latex
from sage.misc.randstate import seed
from sage.misc.sageinspect import sage_getargspec
from sage.misc.table import table
from sage.modules.free_module_element import FreeModuleElement, vector
from sage.plot.graphics import Graphics
from sage.rings.complex_arb import ComplexBallField
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.infinity import Infinity
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.qqbar import AA, QQbar, number_field_elements_from_algebraics
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF, RealDoubleElement
from sage.rings.real_mpfr import RealNumber
from sage.sets.family import FiniteFamily
from sage.structure.element import CommutativeRingElement, Element
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE
from sage.structure.sage_object import SageObject
from sage.structure.sequence import Sequence as SageSequence
from sage.structure.unique_representation import UniqueRepresentation
from sage.symbolic.assumptions import assumptions
from sage.symbolic.expression import Expression
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.ring import SR
from sage.version import version

IS_SAGE_9 = version.startswith("9.")


def _round_to_nearest() -> None:
    """
    Undo what importing ``ppl`` does in sagelite: it leaves all floating point rounding upwards.

    That changes ``float("1.2")``, and can send Sage's lattice reduction into a loop.
    """
    if 1 + sys.float_info.epsilon / 4 > 1:
        ctypes.CDLL(None).fesetround(0)


_round_to_nearest()


def lrcoef(outer: list[int], inner1: list[int], inner2: list[int]) -> int:
    """Call lrcalc, or raise ``ImportError`` in a Sage that lacks it."""
    from sage.libs.lrcalc import lrcalc

    return lrcalc.lrcoef(outer, inner1, inner2)


def weyl_group(cartan_type: CartanType_abstract) -> Parent:
    """Return the group that acts on the ambient space, which loads GAP."""
    try:
        from sage.combinat.root_system.weyl_group import WeylGroup
    except ImportError as error:
        raise ImportError(
            "Sage's Weyl groups need GAP: pip install --only-binary :all: passagemath-gap "
            "passagemath-groups"
        ) from error
    return WeylGroup(cartan_type, prefix="s")


# Drawing functions are looked up here when they are used, because many of them load lazily.
plotting = import_module("sage.all" if find_spec("sage.all") else "passagemath_plot")

# What Sage's classes look like to a type checker.
Polynomial: TypeAlias = Any
Ring: TypeAlias = Any
