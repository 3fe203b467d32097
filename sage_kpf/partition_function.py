r"""
The vector partition function of a matrix.

For a matrix `A`, it sends `h` to the number of integer vectors `x \geq 0` with `Ax = h`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from sage_kpf.chambers import Chamber, ChamberComplex
from sage_kpf.counting.calls import along_multiples, counts_at, values_at
from sage_kpf.counting.coordinates import UserCoordinates
from sage_kpf.counting.polynomial_sums import moment
from sage_kpf.counting.q_analogs import q_sum
from sage_kpf.counting.sampling import matrix_sampler, read_sample_size
from sage_kpf.counting.solutions import solutions
from sage_kpf.counting.weighted_sums import weighted_count
from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Form, difference
from sage_kpf.formulas.short_sums import as_expression, symbols
from sage_kpf.formulas.weights import read_point_weight, weighted_total, whole_if_possible
from sage_kpf.geometry.chamber_walk import count_chambers
from sage_kpf.geometry.elimination_orders import special_permutations
from sage_kpf.geometry.regular_points import regular_point
from sage_kpf.geometry.vertex_cones import system_of
from sage_kpf.methods import BasisExpansion, Cohomology, ConeTable, PartialFractions
from sage_kpf.mpns import NestedSet, adapted_families
from sage_kpf.planning.policy import named
from sage_kpf.quasipolynomial import QuasiPolynomial
from sage_kpf.runtime.checkpoints import PathLike, checkpoint_file
from sage_kpf.runtime.progress import stage
from sage_kpf.sets.symbolic_calls import Conic, Near, Symbolic, SymbolicCall, partitions_of
from sage_kpf.support.collections import quoted, read_collection
from sage_kpf.support.inputs import (
    VectorLike,
    has_symbols,
    sage_rational,
    sage_vector,
)
from sage_kpf.support.linear_algebra import (
    clear_denominators,
    combination,
    unit_vectors,
)
from sage_kpf.support.matrix_input import MatrixLike, read_columns
from sage_kpf.support.sage_imports import (
    QQ,
    ZZ,
    Element,
    Expression,
    FreeModuleElement,
    Integer,
    Matrix,
    Permutation,
    Polyhedron,
    Polyhedron_base,
    Polynomial,
    Rational,
    latex,
    matrix,
)
from sage_kpf.support.storage import State, StoredFunction, restore_vectors, store_vectors

__all__ = ["VectorPartitionFunction"]


class VectorPartitionFunction(StoredFunction):
    r"""
    The number of ways to write a vector as a sum of columns of ``A``.

    INPUT:

    - ``A`` -- a Sage matrix, a list of rows or a NumPy array, of any rank, with exact entries; or a
      Sage ``Cone``, its ``rays()`` or its ``Hilbert_basis()``, which become the columns

    EXAMPLES:

    Change for a dollar, and for a billion dollars::

        sage: from sage_kpf import VectorPartitionFunction
        sage: f = VectorPartitionFunction([[1, 5, 10, 25, 50]]); f
        Vector partition function of a 1 x 5 matrix
        sage: f([100])
        292
        sage: f([10^11])
        66666666793333333412666666685000000001

    The columns must lie in an open half-space for the count to be finite::

        sage: VectorPartitionFunction([[2, -3]])([1])
        Traceback (most recent call last):
        ...
        ValueError: the count can be infinite: x = (3, 2) is nonnegative and has A*x = 0, ...
    """

    _coordinates: UserCoordinates

    def __init__(self, A: MatrixLike) -> None:
        self._coordinates = UserCoordinates(self, *read_columns(A))

    def _state(self) -> State:
        return {
            "columns": store_vectors(self._coordinates.columns),
            "length": self._coordinates.length,
        }

    def _restore(self, state: State) -> None:
        self._coordinates = UserCoordinates(
            self, restore_vectors(state["columns"]), state["length"]
        )

    def _repr_(self) -> str:
        size = f"{self._coordinates.length} x {len(self._coordinates.columns)}"
        return f"Vector partition function of a {size} matrix"

    def _latex_(self) -> str:
        return f"N_{{{latex(self.matrix())}}}"

    def __call__(
        self,
        h: VectorLike,
        algorithm: str | None = None,
        checkpoint: PathLike | None = None,
        near: Near = None,
    ) -> Integer | Symbolic:
        r"""
        Return the number of integer vectors `x \geq 0` with `Ax = h`.

        INPUT:

        - ``h`` -- a vector; outside the cone or off the lattice of the columns the count is 0
        - ``algorithm`` -- ``None`` for the cheapest, or one of the following, which then runs or
          raises ``ValueError``:

          - ``"nested_sets"`` -- residues along flags, compiled
          - ``"special_permutations"`` -- residues along subsets, compiled; for networks and type A
          - ``"signed_permutations"`` -- the same for all the roots of type B, C or D
          - ``"laurent"`` -- residues on Sage's Laurent series; slow, and written to be read
          - ``"brion"`` -- a sum over the vertices, compiled; for any matrix
          - ``"table"`` -- dynamic programming, for small ``h``
          - ``"pieri"`` -- Schur polynomials, for small ``h`` in types A to D and for tables
          - ``"roots_of_unity"`` -- for tables with few rows, or with repeated margins
          - ``"lasserre_zeron"``, ``"todd"``, ``"partial_fractions"`` -- second opinions, on Sage's
            own algebra, for small matrices
          - ``"normaliz"`` -- the program Normaliz, if PyNormaliz is installed

        - ``checkpoint`` -- a path at which to keep the progress, so that the same call resumes
          after an interrupt or a crash

        With symbols in ``h``, the result is a formula in those. ``near``, a dictionary of their
        values, asks for only one piece of it.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: K = KostantPartitionFunction("A3")
            sage: K([6, 8, -5, -9])
            223
            sage: [K([6, 8, -5, -9], algorithm=name)
            ....:  for name in ("nested_sets", "special_permutations", "laurent", "table")]
            [223, 223, 223, 223]
            sage: K([-1, 0, 0, 1])
            0

        A checkpoint serves one problem::

            sage: path = tmp_dir() + "A3.checkpoint"
            sage: K([6, 8, -5, -9], checkpoint=path)
            223
            sage: K([6, 8, -4, -10], checkpoint=path)
            Traceback (most recent call last):
            ...
            ValueError: the checkpoint ... belongs to another problem (other input); it is left as
            it is, so pass another path or remove it

        With symbols::

            sage: a, b = var("a, b")
            sage: K([a, b, -b, -a], near={a: 2, b: 9})[1].polynomial().factor()
            (1/6) * (a + 1) * (a + 2) * (2*a + 3)
        """
        if near is not None or has_symbols(h):
            return self._formula(h, SymbolicCall(near, algorithm), checkpoint)
        return self.values([h], algorithm, checkpoint=checkpoint)[0]

    def _conic(self, call: SymbolicCall, argument: Sequence[Form]) -> Conic | None:
        """Return the count as a sum with one term, if that route suits the columns."""
        return None

    def _formula(
        self,
        h: VectorLike,
        call: SymbolicCall,
        checkpoint: PathLike | None,
        *,
        interior: bool = False,
        volume: bool = False,
    ) -> Symbolic:
        own = self._coordinates
        dimension = own.configuration.dimension  # An infinite count is refused here.
        argument = call.read_by(own.entries, h)
        if interior:
            ones = (
                forms.constant(sum(column[i] for column in own.columns)) for i in range(own.length)
            )
            argument = [*map(difference, argument, ones)]
        conic = None if volume else self._conic(call, argument)
        summand = partitions_of(own.columns, argument)
        return call.formula([summand], checkpoint, dimension if volume else None, conic)

    def values(
        self,
        hs: Iterable[VectorLike],
        algorithm: str | None = None,
        checkpoint: PathLike | None = None,
    ) -> list[Integer]:
        r"""
        Return the counts at many vectors. Nearby vectors share their flags or their table.

        ``checkpoint`` is a path at which to keep the progress, so that the same call can resume.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: K = KostantPartitionFunction("B2")
            sage: K.values([n, n] for n in range(8))
            [1, 3, 6, 10, 15, 21, 28, 36]
        """
        with stage("preparing", preparing=True):
            vectors = read_collection(hs, "a list of vectors")
            counts = counts_at(self._coordinates, vectors, algorithm, checkpoint)
            return [ZZ(sage_rational(n)) for n in counts]

    def volume(
        self,
        h: VectorLike,
        algorithm: str | None = None,
        checkpoint: PathLike | None = None,
        near: Near = None,
    ) -> Rational | Symbolic:
        r"""
        Return the lattice-normalized volume of the polytope `\{x \geq 0 : Ax = h\}`.

        It is the coefficient of `t^d` in the count at `th`, where `d` is the number of columns less
        the rank; there is no factorial. A polytope of dimension below `d` has volume 0. The vector
        may be rational, and ``algorithm`` is one that gives volumes. Symbols and ``near`` are as
        for a count. ``checkpoint`` is a path at which to keep the progress, so that the same call
        can resume.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: K = KostantPartitionFunction("B2")
            sage: K.volume([7, 3])
            41/2
            sage: (K([7 * 10^9, 3 * 10^9]) / 10^18).n(digits=8)
            20.500000
            sage: K.volume([7/2, 3/2])
            41/8
        """
        if near is not None or has_symbols(h):
            return self._formula(h, SymbolicCall(near, algorithm), checkpoint, volume=True)
        (volume,) = values_at(
            self._coordinates, [self._coordinates.point(h)], algorithm, checkpoint, volume=True
        )
        return sage_rational(volume)

    def interior_count(
        self,
        h: VectorLike,
        algorithm: str | None = None,
        checkpoint: PathLike | None = None,
        near: Near = None,
    ) -> Integer | Symbolic:
        r"""
        Return the number of solutions in which every `x_i` is positive.

        Symbols and ``near`` are as for a count. ``checkpoint`` is a path at which to keep the
        progress, so that the same call can resume.

        EXAMPLES::

            sage: from sage_kpf import VectorPartitionFunction
            sage: VectorPartitionFunction([[1, 1, 1]]).interior_count([10])
            36
        """
        if near is not None or has_symbols(h):
            return self._formula(h, SymbolicCall(near, algorithm), checkpoint, interior=True)
        point, configuration = self._coordinates.point(h), self._coordinates.configuration
        if point is not None:
            point = combination((1, -1), (point, configuration.column_sum))
        return ZZ(values_at(self._coordinates, [point], algorithm, checkpoint)[0])

    def solutions(self, h: VectorLike) -> Iterator[FreeModuleElement]:
        r"""
        Return an iterator over the solutions `x`.

        It meets no dead ends, so the first few come at once, however many there are.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: list(KostantPartitionFunction("A2").solutions([2, 0, -2]))
            [(2, 2, 0), (1, 1, 1), (0, 0, 2)]
            sage: next(KostantPartitionFunction("G2", "simple_roots").solutions([10^9, 10^6]))
            (1000000000, 1000000, 0, 0, 0, 0)
        """
        point = self._coordinates.lattice_point(h)
        return iter(()) if point is None else solutions(self._coordinates.configuration, point)

    def random_solution(self, h: VectorLike) -> FreeModuleElement:
        r"""
        Return one solution, exactly uniformly. It obeys ``set_random_seed``.

        EXAMPLES::

            sage: from sage_kpf import VectorPartitionFunction
            sage: f = VectorPartitionFunction([[1, 5, 10, 25]])
            sage: f.matrix() * f.random_solution([10^20])
            (100000000000000000000)
        """
        return self.random_solutions(h, 1)[0]

    def random_solutions(self, h: VectorLike, n: int) -> list[FreeModuleElement]:
        r"""
        Return ``n`` independent and exactly uniform solutions, far more quickly than one by one.

        They obey ``set_random_seed``. ``ValueError`` is raised if there is no solution.

        EXAMPLES:

        Tables with given margins, row after row::

            sage: from sage_kpf import TablePartitionFunction
            sage: tables = TablePartitionFunction(2, 3).random_solutions([50, 70, 30, 40, 50], 100)
            sage: {tuple(sum(matrix(2, 3, x).rows())) for x in tables}
            {(30, 40, 50)}
        """
        configuration = self._coordinates.configuration
        count = read_sample_size(n, len(configuration.columns))
        sampler = matrix_sampler(configuration, self._coordinates.lattice_point(h), count)
        return [*map(sage_vector, sampler(count))]

    def generating_function(self, h: VectorLike) -> Expression:
        r"""
        Return the sum of `z^x` over the solutions, as a short sum of rational functions.

        The result is a symbolic expression in ``z1``, ``z2``, ..., with one term for each
        unimodular cone at a vertex ([DS]_, Algorithm 2). There may be infinitely many solutions.

        EXAMPLES::

            sage: from sage_kpf import VectorPartitionFunction
            sage: F = VectorPartitionFunction([[1, 1]]).generating_function([1000])
            sage: sorted(F.operands(), key=str)
            [-z1^1000/(z2/z1 - 1), -z2^1000/(z1/z2 - 1)]
            sage: VectorPartitionFunction([[2, 3]]).generating_function([12]).normalize()
            z1^6 + z1^3*z2^2 + z2^4
            sage: VectorPartitionFunction([[1, -1]]).generating_function([5])
            -z1^5/(z1*z2 - 1)
        """
        given, (vectors, _) = self._coordinates.read(h), self._coordinates.vectors
        system, point = (None, None) if given is None else system_of(vectors, given)
        terms = [] if system is None or point is None else system.terms(point)
        return as_expression(terms, symbols("z", len(vectors)))

    def weighted_count(self, h: VectorLike, z: VectorLike, algorithm: str | None = None) -> Element:
        r"""
        Return the exact value of the sum of `z^x` over the solutions.

        INPUT:

        - ``z`` -- a rational, algebraic or symbolic weight for each column. If there are infinitely
          many solutions the series must converge, or be a formal series in some parameter.
        - ``algorithm`` -- ``None``, ``"brion"`` or ``"lasserre_zeron"``

        The formula depends on which products of the weights are 1. If that can be neither proved
        nor refuted, up to 1000 solutions are added up one by one, and more raise ``ValueError``.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction, VectorPartitionFunction
            sage: K = KostantPartitionFunction("B2")
            sage: K.weighted_count([7, 3], [1, 1, 1, 1]), K.weighted_count([7, 3], [1, 1, -1, 1])
            (30, 4)
            sage: VectorPartitionFunction([[1, 1]]).weighted_count([3], [x, 1]).normalize()
            x^3 + x^2 + x + 1
            sage: VectorPartitionFunction([[1, -1]]).weighted_count([3], [1/2, 1/2])
            1/6
            sage: VectorPartitionFunction([[1, -1]]).weighted_count([3], [1/2, 2])
            Traceback (most recent call last):
            ...
            ValueError: the series diverges: (1, 1) can be added to any solution, ...
        """
        if algorithm not in (None, "brion", "lasserre_zeron"):
            raise ValueError(
                f"algorithm must be None, 'brion' or 'lasserre_zeron' here, not {algorithm!r}"
            )
        with named(algorithm):
            return weighted_count(self._coordinates, h, z)

    def sum(self, p: Polynomial, h: VectorLike, variables: VectorLike = None) -> Element:
        r"""
        Return the sum of a polynomial over the solutions `x`.

        ``variables`` lists the symbol of each column. It may be left out if those are ``x1``,
        ``x2``, ..., or if ``p`` lies in a ring with one variable for each column, in order. Any
        other symbol, and any exact constant, is a coefficient. The
        cost is that of one count for each term, and does not grow with ``h``.

        EXAMPLES::

            sage: from sage_kpf import VectorPartitionFunction
            sage: R.<a, b> = QQ[]
            sage: VectorPartitionFunction([[1, 1]]).sum(a^2, [10^6])
            333333833333500000

        Symbols have no order of their own::

            sage: coins = pennies, nickels, dimes = var("pennies, nickels, dimes")
            sage: f = VectorPartitionFunction([[1, 5, 10]])
            sage: f.sum(pennies + 5*nickels + 10*dimes, [100], variables=coins)
            12100
            sage: f.sum(pennies + 5*nickels + 10*dimes, [100])
            Traceback (most recent call last):
            ...
            ValueError: nothing tells which column each of dimes, nickels, pennies stands for: ...
        """
        return whole_if_possible(self._moment(p, h, variables, volume=False))

    def _moment(
        self, p: Polynomial, h: VectorLike, variables: VectorLike, *, volume: bool
    ) -> Element:
        own, length = self._coordinates, len(self._coordinates.columns)
        weight, point = read_point_weight(p, length, variables), own.point(h)
        return weighted_total(
            weight, length, lambda terms, _: moment(own.configuration, point, terms, volume=volume)
        )

    def integral(self, p: Polynomial, h: VectorLike, variables: VectorLike = None) -> Element:
        r"""
        Return the integral of a polynomial over the polytope, in the measure of :meth:`volume`.

        The polynomial and its ``variables`` are given as for :meth:`sum`.

        EXAMPLES::

            sage: from sage_kpf import VectorPartitionFunction
            sage: R.<a, b, c> = QQ[]
            sage: VectorPartitionFunction([[1, 1, 1]]).integral(a * b * c, [1])
            1/120
        """
        return self._moment(p, h, variables, volume=True)

    def q_analog(self, h: VectorLike) -> Polynomial:
        r"""
        Return the sum of `q` to the number of parts, over all partitions of ``h``.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("B2").q_analog([2, 1])
            q^5 + q^4 + 2*q^3 + q^2
        """
        point = self._coordinates.lattice_point(h)
        return q_sum(self._coordinates.configuration, {} if point is None else {point: 1})

    def cohomology(self, h: VectorLike) -> Cohomology:
        r"""
        Return the ring in which ``algorithm="todd"`` works on ``self.chamber(h)``.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("A3").cohomology([6, 8, -5, -9])
            Cohomology of the 3-dimensional toric variety at (6, 8, -5, -9)
        """
        self.chamber(h)
        return Cohomology(self._coordinates, h)

    def cone_table(self, h: VectorLike) -> ConeTable:
        r"""
        Return the table with which ``algorithm="lasserre_zeron"`` serves a whole chamber at ``h``.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: table = KostantPartitionFunction("B2").cone_table([7, 3])
            sage: table([7, 3]), table([700, 300])
            (30, 205851)
        """
        return ConeTable(self._coordinates, h)

    def basis_expansion(self) -> BasisExpansion:
        r"""
        Return the generating series of all weighted counts, as one simple fraction for each basis.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("G2").basis_expansion()
            Expansion into the fractions of 15 bases
        """
        return BasisExpansion(self._coordinates)

    def partial_fractions(self) -> PartialFractions:
        r"""
        Return what ``algorithm="partial_fractions"`` finds for a formal `h`.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: len(KostantPartitionFunction("A3").partial_fractions().pieces())
            7
        """
        return PartialFractions(self._coordinates)

    def chamber(self, h: VectorLike) -> Chamber:
        r"""
        Return a chamber whose closure holds ``h``, without listing the others.

        On a wall it is the same one each time: the chamber entered by moving ``h`` towards the sum
        of the columns.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: K = KostantPartitionFunction("B2")
            sage: K.chamber([5, 5])
            Chamber with rays [(1, 0), (1, 1)]
            sage: K.chamber([-1, 0])
            Traceback (most recent call last):
            ...
            ValueError: [-1, 0] is outside the cone of the columns, so it has no chamber; its count
            is 0
        """
        point = self._coordinates.point(h)
        if point is None or not self._coordinates.configuration.contains(point):
            raise ValueError(
                f"{quoted(h)} is outside the cone of the columns, so it has no chamber; its count "
                "is 0"
            )
        return Chamber(
            self._coordinates,
            regular_point(self._coordinates.configuration, clear_denominators(point)[0]),
        )

    def chambers(self, checkpoint: PathLike | None = None) -> ChamberComplex:
        r"""
        Return the complex of all chambers.

        ``checkpoint`` is a path at which to keep the progress, so that the same call can resume.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("B3").chambers().cardinality()
            23
        """
        if checkpoint is not None:
            with checkpoint_file(checkpoint, "chambers", lambda: self._coordinates.columns):
                self._complex = ChamberComplex(self._coordinates)
        return self._complex

    def chamber_count(self, checkpoint: PathLike | None = None) -> Integer:
        r"""
        Return the number of chambers, without storing them.

        Unlike :meth:`chambers` it needs almost no memory, and can use ``options.executor``; but if
        the rays overflow machine integers, it has to list the chambers.
        ``checkpoint`` is a path at which to keep the progress, so that the same call can resume.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: [KostantPartitionFunction(["D", n]).chamber_count() for n in (3, 4, 5)]
            [7, 133, 15883]
        """
        with (
            stage("counting chambers"),
            checkpoint_file(
                checkpoint, "the number of chambers", lambda: self._coordinates.columns
            ),
        ):
            return ZZ(count_chambers(self._coordinates.configuration))

    @cached_property
    def _complex(self) -> ChamberComplex:
        return ChamberComplex(self._coordinates)

    def quasipolynomial(self, h: VectorLike, algorithm: str | None = None) -> QuasiPolynomial:
        r"""
        Return the formula for the count on the closure of ``self.chamber(h)``.

        Its variables `h_1, h_2, \dots` are the entries of a vector. Where those are dependent it
        uses the first independent ones, and is still called with the whole vector. ``algorithm`` is
        as for a count, but not ``"table"``.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: q = KostantPartitionFunction("A2").quasipolynomial([5, -2, -3]); q
            h1 + h2 + 1
            sage: q([500, -200, -300])
            301

        Off the lattice of the columns a formula gives 0::

            sage: KostantPartitionFunction("D2").quasipolynomial([2, 0])
            1/2 + 1/2*(-1)^(h1 + h2)
        """
        return self.chamber(h).quasipolynomial(algorithm)

    def volume_polynomial(self, h: VectorLike, algorithm: str | None = None) -> Polynomial:
        r"""
        Return the polynomial that gives :meth:`volume` on the closure of ``self.chamber(h)``.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("A3").volume_polynomial([1, 1, 1, -3])
            1/6*h1^3 + 1/2*h1^2*h2
        """
        return self.chamber(h).volume_polynomial(algorithm)

    def ehrhart_quasipolynomial(
        self, h: VectorLike, algorithm: str | None = None, checkpoint: PathLike | None = None
    ) -> QuasiPolynomial:
        r"""
        Return the quasi-polynomial in `t` that gives the count at `th` for every integer `t \geq
        0`.

        The vector may be rational. Outside the cone the result is 0, which fails only at `t = 0`.
        ``checkpoint`` is a path at which to keep the progress, so that the same call can resume.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction, VectorPartitionFunction
            sage: KostantPartitionFunction("A3").ehrhart_quasipolynomial([1, 2, 3, -6])
            7/6*t^3 + 4*t^2 + 23/6*t + 1
            sage: f = VectorPartitionFunction([[1, 2, 1, 0], [1, 1, 0, 1]])
            sage: f.ehrhart_quasipolynomial([5, 4])
            23/4*t^2 + 9/2*t + 7/8 + 1/8*(-1)^t
        """
        return along_multiples(self._coordinates, h, algorithm, checkpoint)

    def matrix(self) -> Matrix:
        r"""
        Return the matrix `A`. Its columns index the coordinates of `x` everywhere.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("B2").matrix()
            [ 1  0  1  1]
            [-1  1  0  1]
            sage: KostantPartitionFunction("B2", basis="simple_roots").matrix()
            [1 0 1 1]
            [0 1 1 2]
        """
        entries = [
            sage_rational(column[i])
            for i in range(self._coordinates.length)
            for column in self._coordinates.columns
        ]
        ring = ZZ if all(x.is_integer() for x in entries) else QQ
        return matrix(ring, self._coordinates.length, len(self._coordinates.columns), entries)

    def polytope(self, h: VectorLike) -> Polyhedron_base:
        r"""
        Return the polyhedron `\{x \geq 0 : Ax = h\}`.

        Sage lists its vertices at once, which takes long in high dimension.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: K = KostantPartitionFunction("B2")
            sage: P = K.polytope([7, 3]); P
            A 2-dimensional polyhedron in QQ^4 defined as the convex hull of 4 vertices
            sage: len(P.integral_points()), K([7, 3])
            (30, 30)
        """
        width = len(self._coordinates.columns)
        equations = [
            [-sage_rational(x), *row]
            for x, row in zip(self._coordinates.shown(h), self.matrix(), strict=True)
        ]
        if width == 0:
            points: list[list[int]] = [] if any(row[0] for row in equations) else [[]]
            return Polyhedron(vertices=points, ambient_dim=0, base_ring=QQ)
        signs = [(0, *unit) for unit in unit_vectors(width)]
        return Polyhedron(eqns=equations, ieqs=signs, ambient_dim=width, base_ring=QQ)

    def nested_sets(self, h: VectorLike = None) -> list[NestedSet]:
        r"""
        Return the maximal proper nested sets adapted to ``h``, or all of them if it is left out.

        They refer to the order of the columns of :meth:`matrix`, in which the last is the highest.
        A vector on a wall is first pushed into a chamber, the same one each time.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: K = KostantPartitionFunction("B3")
            sage: len(K.nested_sets())
            15
            sage: M = K.nested_sets([1070, 1006, -37])[0]
            sage: M.ordered_basis(), M.pole_orders()
            ([(1, -1, 0), (1, 0, -1), (1, 1, 0)], [1, 2, 7])
            sage: K.nested_sets([-1, 0, 0])
            []
        """
        regular = None
        if h is not None:
            point = self._coordinates.point(h)
            if point is None:
                return []
            regular = regular_point(self._coordinates.configuration, clear_denominators(point)[0])
        families = adapted_families(self._coordinates.configuration, regular)
        return [NestedSet(self._coordinates.columns, family) for family in families]

    def special_permutations(self, h: VectorLike) -> list[Permutation]:
        r"""
        Return the special permutations of ``h``, for type A and networks ([BDV]_, section 3).

        They permute all nodes but the last, numbered so that every arc goes up. Each satisfies
        `w(i) < w(i+1)` exactly when `h_{w(1)} + \dots + h_{w(i)} > 0`, after ``h`` is pushed off
        the walls. In a product, each factor permutes its own block of numbers.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: K = KostantPartitionFunction("A3")
            sage: K.special_permutations([1, 2, 3, -6])
            [[1, 2, 3]]
            sage: K.special_permutations([6, 8, -5, -9])
            [[1, 2, 3], [3, 1, 2]]
        """
        columns, excess = self._coordinates.network(h)
        _ = self._coordinates.configuration  # A cycle is refused here.
        return [Permutation(list(w)) for w in special_permutations(columns, excess)]
