r"""
A signed sum of one partition function at affine arguments, on pieces that ignore their shifts.

A multiplicity is a sum of terms `K(w(\lambda + \rho) - \mu - \rho)`. Take the chamber of each term
at `w\lambda - \mu`, moved a little into the support, and then put the shifted argument into its
formula. Inside the support the sum is right on the whole closed piece (Meinrenken and Sjamaar,
1999), and outside it is 0. So the shifts make no strips.

A cell outside the support must be dropped, because its boundary may have points of the support.
Its terms cancel only where the weights are integral, so all sums are taken on that lattice.

The support is convex. If it holds one piece, the pieces cover it. If it holds none, it may still
have points of a lower dimension, which this method cannot find.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from sage_kpf import kernels
from sage_kpf.algorithms.flag_waves import FlagWaves
from sage_kpf.algorithms.nested_sets import flag_sum
from sage_kpf.algorithms.protocol import require_kernels
from sage_kpf.formulas.packed import FromLattice, Packed, Packing, WholeWaves
from sage_kpf.formulas.polynomials import BYTES_PER_TERM, polynomials_in
from sage_kpf.geometry.bounds import steepness
from sage_kpf.geometry.chamber_walk import sides_at, wall_normals
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.linear_systems import opposite, tightened
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.results import checkpointed
from sage_kpf.polyhedra.parameter_lattice import coordinate_forms, pivots_of
from sage_kpf.regions.pieces import Case, as_cases, as_pieces
from sage_kpf.regions.region import Region
from sage_kpf.regions.simplification import simplified
from sage_kpf.regions.values import value_of
from sage_kpf.resources import require_memory, require_memory_so_far
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.lattices import integer_kernel
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    clear_denominators,
    combination,
    common_denominator,
    dot,
    primitive,
    primitive_multiple,
    quotient,
    unit_vectors,
)

if kernels.BUILT:
    from sage_kpf.kernels.pieces import bridge


class ConicTerm(NamedTuple):
    """
    A ``sign`` times the partition function at ``rows * (1, p) + shift``.

    Its chamber is that at ``rows * (1, p)``, moved a little along ``push``. The pushes of all
    terms are the images of one direction, which is generic and points into the support.
    """

    sign: int
    rows: Sequence[RationalVector]
    shift: RationalVector
    push: RationalVector

    def argument(self) -> list[RationalVector]:
        return [(row[0] + x, *row[1:]) for row, x in zip(self.rows, self.shift, strict=True)]


class _Lattice:
    """
    The integer points `(1, p)` at which some ``equations`` hold, and some forms are ``whole``.

    On its span, forms are written in the ``free`` entries alone.
    """

    def __init__(self, equations: Sequence[IntVector], whole: Sequence[RationalVector]) -> None:
        width, fractional = len(whole[0]), [x for x in map(clear_denominators, whole) if x[1] > 1]
        rows = [(*row, *[0] * len(fractional)) for row in equations]
        for (row, divisor), unit in zip(fractional, unit_vectors(len(fractional)), strict=True):
            rows.append((*row, *combination([divisor], [unit])))
        solutions = integer_kernel(rows, len(rows[0])) if rows else unit_vectors(width)
        self.basis = [row[:width] for row in solutions]
        if not self.basis or self.basis[0][0] != 1:
            raise NotApplicable("the support has no piece here: it misses the lattice")
        self.free = pivots_of(self.basis)
        self.forms, self.denominator = coordinate_forms(self.basis)

    def in_coordinates(self, row: RationalVector) -> IntVector:
        numerators, divisor = clear_denominators(row)
        values = [dot(numerators, vector) for vector in self.basis]
        if any(value % divisor for value in values):
            raise NotApplicable("the terms are not on one lattice")
        return tuple(value // divisor for value in values)

    def on_span(self, row: RationalVector) -> RationalVector:
        if len(self.free) == len(row):
            return row
        values = [dot(row, vector) for vector in self.basis]
        return tuple(quotient(x, self.denominator) for x in combination(values, self.forms))

    def shortened(self, row: RationalVector) -> RationalVector:
        return tuple(map(self.on_span(row).__getitem__, self.free))

    def lengthened(self, row: IntVector) -> IntVector:
        entries = dict(zip(self.free, row, strict=True))
        return tuple(entries.get(j, 0) for j in range(len(self.basis[0])))


class ConicSum:
    """
    A sum of ``terms`` in the parameters ``names``, where some ``equations`` hold.

    It is 0 unless the forms ``whole`` are. There, the arguments must differ by lattice vectors. The
    ``configuration`` is irreducible, and its cone is the positive orthant.
    """

    def __init__(
        self,
        configuration: Configuration,
        terms: Sequence[ConicTerm],
        names: tuple[str, ...],
        equations: Sequence[IntVector],
        whole: Sequence[RationalVector],
    ) -> None:
        require_kernels()
        self._configuration, self._terms, self._names = configuration, terms, names
        self._lattice = _Lattice(equations, [*whole, *terms[0].argument()])

    def _regular_point(
        self, rows: Sequence[IntVector], push: IntVector, point: IntVector
    ) -> IntVector:
        """Return an image, moved by so little that it crosses no wall."""
        reach = self._configuration.cached(steepness) * sum(map(abs, push)) + 1
        return tuple(reach * dot(row, point) + x for row, x in zip(rows, push, strict=True))

    def _expanded(
        self, waves: FlagWaves, term: ConicTerm, sums: Sequence[Sequence[int]]
    ) -> list[WholeWaves]:
        """Return the formulas of a term on the chambers that have these sums of flags."""
        argument, lattice = term.argument(), self._lattice
        rows = [*map(lattice.in_coordinates, argument)]
        origin, *directions = zip(*map(lattice.on_span, argument), strict=True)
        differences = [(own, ()) if term.sign > 0 else ((), own) for own in sums]
        return [own.pulled_back(rows) for own in waves.expand(differences, directions, origin)]

    def _packing(self, points: Sequence[IntVector], uses: Sequence[tuple[int, int]]) -> Packing:
        """Each use is the number of a term, and that of a regular point. They come by terms."""
        flags, lattice = flag_sum(self._configuration, points, volume=False), self._lattice
        waves = FlagWaves(self._configuration, flags, flags.period)
        of_point, summands, size = flags.native.terms_by_point(), list[WholeWaves](), 0
        with stage("expanding", len(uses)) as progress:
            for term, own in groupby(uses, key=itemgetter(0)):
                sums = [of_point[point] for _, point in own]
                progress.step = len(sums)
                found = self._expanded(waves, self._terms[term], sums)
                summands += found
                size += sum(summand.size() for summand in found)
                require_memory_so_far(BYTES_PER_TERM * size / 4)
                # Some polynomials are far shorter than others, so this forecast is a low one.
                require_memory(BYTES_PER_TERM * size / 16 * len(uses) / len(summands))
                progress.advance(len(sums))
        extension = FromLattice(len(self._names), lattice.forms[1:], lattice.denominator)
        ring = polynomials_in(self._names)
        return Packing(ring, summands, most=len(self._terms), lattice=extension)

    def near(self, point: IntVector) -> Case:
        """Return rows that hold at a point `(1, p)`, and the sum where they all do."""
        sides, regular, uses = list[IntVector](), list[IntVector](), list[tuple[int, int]]()
        for number, term in enumerate(tracked(self._terms, "adding up terms")):
            rows, push = common_denominator(term.rows)[0], clear_denominators(term.push)[0]
            image = self._regular_point(rows, push, point)
            if not all(dot(normal, image) for normal in wall_normals(self._configuration)):
                raise NotApplicable("the direction into the support lies on a wall")
            if (least := min(image)) < 0:
                sides.append(primitive(opposite(rows[image.index(least)])))
                continue
            sides += (primitive(combination(x, rows)) for x in sides_at(self._configuration, image))
            uses.append((number, len(regular)))
            regular.append(image)
        packing = self._packing(regular, uses) if uses else None
        waves = {} if packing is None else packing.waves(sum(packing.numbers))
        return tuple(sides), value_of(self._names, waves)

    @between_calls()
    def cases(self, context: Region) -> list[Case]:
        """
        Return the pieces within a context, whose hull has the equations.

        If there are none, the sum need not be 0.
        """
        lattice, height = self._lattice, unit_vectors(len(self._names) + 1)[0]
        bounds = [primitive_multiple(lattice.shortened(row)) for row in [height, *context.facets]]
        maps = [
            (common_denominator([*map(lattice.shortened, rows)])[0], clear_denominators(push)[0])
            for _, rows, _, push in tracked(self._terms, "preparing")
        ]
        with stage("finding chambers"), self._configuration.native_flats() as flats:
            normals, outer, regions = bridge.preimages(flats, [*filter(any, bounds)], maps)
        if not regions:
            return []
        points: dict[int, IntVector] = {}
        for term, chamber, _, centre in regions:
            if chamber not in points:
                points[chamber] = self._regular_point(*maps[term], centre)
        packing = self._packing([*points.values()], [region[:2] for region in regions])
        cones = [(x[0], x[2], number) for x, number in zip(regions, packing.numbers, strict=True)]
        with stage("cutting pieces"):
            overlay = partial(bridge.overlay, normals, outer, cones)
            pieces = checkpointed(overlay, "overlay", normals, outer, cones)
        rows = [tightened(lattice.lengthened(normal)) for normal in normals]
        level = [side for row in context.equations for side in (row, opposite(row))]
        cases: list[Case] = []
        for facets, summands in tracked(pieces, "joining pieces"):
            own = [rows[side] for side in facets if any(rows[side][1:])]
            cases.append(
                (tuple(sorted(own + level)), value_of(self._names, Packed(packing, 0, summands)))
            )
        if any(row[0] for own, _ in cases for row in own):
            return as_cases(simplified(as_pieces(cases)))
        return cases
