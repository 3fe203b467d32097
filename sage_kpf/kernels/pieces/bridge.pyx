"""The bridge to the kernels for pieces. Types and meanings are in ``bridge.pyi``."""

include "../bridge.pxi"
include "../polynomials/terms.pxi"

from libcpp.map cimport map as ordered_map
from libcpp.utility cimport pair

from sage_kpf.kernels.flats.bridge cimport CppFlats, Flats

cdef extern from "pieces/slice_walk.hpp" namespace "kpf" nogil:
    cdef cppclass Slice:
        BigRows normals, constants, context
        vector[int] axes
        Big bound
    cdef cppclass SliceLists:
        BigRows normals, rays
        Rows cobases, vertices_of, facets_of, rays_of, neighbours_of
    SliceLists walk_slice(const Slice&, const vector[Big]&, double, Control&) except +fail

cdef extern from "pieces/vertex_sums.hpp" namespace "kpf" nogil:
    cdef cppclass Inequalities:
        @staticmethod
        Inequalities in_coordinates(BigRows, int) except +fail
    cdef cppclass CppPolytope "kpf::MovingPolytope":
        Inequalities system
        BigRows constants, on_lattice
        Big denominator
    cdef cppclass Power:
        int exponent
        vector[int64_t] normal
        vector[Big] constant
    cdef cppclass Cumulants:
        Big unit
        vector[Big] scaled
    cdef cppclass WholeWaves:
        vector[int] variables
        Big denominator
        ordered_map[vector[int64_t], BigRows] tables
    Big vertex_period(const CppPolytope&, const Rows&, Control&) except +fail
    cdef cppclass CppVertexSums "kpf::VertexSums":
        CppVertexSums(CppPolytope, const Rows&, const Rows&, bint, Control&) except +fail
        void take(Power, const Cumulants&, Control&) except +fail
        vector[WholeWaves] expand(const Rows&, Control&) except +fail
        const Monomials& numbering(size_t variables)

cdef extern from "pieces/preimages.hpp" namespace "kpf" nogil:
    cdef cppclass BitLoops:
        pass
    const BitLoops& bit_loops(const string&) except +fail
    cdef cppclass Pyramids:
        Pyramids(CppFlats&, const BitLoops&, Control&) except +fail
    cdef cppclass PushedMap:
        BigRows rows
        vector[Big] push
    cdef cppclass Preimage:
        int64_t map, chamber
        vector[int64_t] facets
        vector[Big] centre
    cdef cppclass Preimages:
        BigRows normals
        vector[int64_t] context
        vector[Preimage] regions
    Preimages find_preimages(const Pyramids&, const BigRows&, const vector[PushedMap]&,
                             Control&) except +fail

cdef extern from "pieces/overlay.hpp" namespace "kpf" nogil:
    cdef cppclass ValuedCone:
        int64_t function
        vector[int64_t] facets
        Big value
    cdef cppclass SumCone:
        vector[int64_t] facets
        Big summands
    vector[SumCone] add_functions(const BigRows&, const vector[int64_t]&,
                                  const vector[ValuedCone]&, Control&) except +fail


cdef list as_tuples(const Rows& rows):
    cdef list result = [], row
    for i in range(rows.size()):
        PyErr_CheckSignals()
        row = rows[i]
        result.append(tuple(row))
    return result


def chambers(normals, constants, context, axes, bound, first, double bytes_per_chamber):
    cdef Slice given
    cdef SliceLists lists
    cdef vector[Big] point = exact_row(first)
    cdef _Control control = _Control()
    given.normals, given.constants = exact_rows(normals), exact_rows(constants)
    given.context, given.axes, given.bound = exact_rows(context), axes, exact(bound)
    with nogil:
        lists = walk_slice(given, point, bytes_per_chamber, deref(control.it))
    return (
        as_tuples(lists.cobases), integer_rows(lists.normals), integer_rows(lists.rays),
        as_tuples(lists.vertices_of), as_tuples(lists.facets_of), as_tuples(lists.rays_of),
        as_tuples(lists.neighbours_of),
    )


cdef class Vertices:
    cdef CppPolytope polytope
    cdef Rows cobases

    def __cinit__(self, normals, constants, denominator, on_lattice, cobases):
        self.polytope.system = Inequalities.in_coordinates(exact_rows(normals), len(normals[0]))
        self.polytope.constants = exact_rows(constants)
        self.polytope.denominator = exact(denominator)
        self.polytope.on_lattice = exact_rows(on_lattice)
        self.cobases = cobases

    def period(self):
        cdef _Control control = _Control()
        cdef Big period
        with nogil:
            period = vertex_period(self.polytope, self.cobases, deref(control.it))
        return integer(period)


cdef class VertexSums:
    cdef unique_ptr[CppVertexSums] it
    cdef int length
    cdef dict exponents  # By the variables of a result, those of each monomial.

    def __cinit__(self, Vertices vertices not None, normals, bint volume):
        cdef Rows forms = word_rows(normals)
        cdef _Control control = _Control()
        self.exponents = {}
        with nogil:
            self.it.reset(new CppVertexSums(
                vertices.polytope, vertices.cobases, forms, volume, deref(control.it)
            ))

    def take(self, int exponent, normal, constant, unit, scaled):
        cdef Power power
        cdef Cumulants cumulants
        cdef _Control control = _Control()
        self.length = len(constant) - 1
        power.exponent, power.normal, power.constant = exponent, normal, exact_row(constant)
        cumulants.unit, cumulants.scaled = exact(unit), exact_row(scaled)
        with nogil:
            deref(self.it).take(power, cumulants, deref(control.it))

    def expand(self, Rows combinations):
        cdef list character, places
        cdef vector[WholeWaves] sums
        cdef pair[vector[int64_t], BigRows] wave
        cdef _Control control = _Control()
        with nogil:
            sums = deref(self.it).expand(combinations, deref(control.it))
        results = []
        for i in range(sums.size()):
            waves, places = [], sums[i].variables
            known = self.exponents.setdefault(tuple(places), {})
            for wave in sums[i].tables:
                table = []
                for phase in range(wave.second.size()):
                    table.append({})
                    add_terms(
                        table[phase], wave.second[phase], 0, deref(self.it).numbering(len(places)),
                        places, self.length, known
                    )
                character = wave.first
                if any(table):
                    waves.append((character[0], tuple(character[1:]), table))
            results.append((integer(sums[i].denominator), waves))
        return results


def preimages(Flats flats not None, context, maps):
    cdef vector[PushedMap] given = vector[PushedMap](len(maps))
    cdef BigRows forms = exact_rows(context)
    cdef unique_ptr[Pyramids] pyramids
    cdef const BitLoops* loops = &bit_loops(instruction_set())
    cdef Preimages found
    cdef Preimage own
    cdef _Control control = _Control()
    for i, (rows, push) in enumerate(maps):
        given[i].rows, given[i].push = exact_rows(rows), exact_row(push)
    with nogil:
        pyramids.reset(new Pyramids(deref(flats.it), deref(loops), deref(control.it)))
        found = find_preimages(deref(pyramids), forms, given, deref(control.it))
    regions = []
    for own in found.regions:
        regions.append((own.map, own.chamber, own.facets, integers(own.centre)))
    return integer_rows(found.normals), found.context, regions


def overlay(normals, vector[int64_t] context, cones):
    cdef vector[ValuedCone] given = vector[ValuedCone](len(cones))
    cdef vector[SumCone] found
    cdef BigRows forms = exact_rows(normals)
    cdef _Control control = _Control()
    for i, (function, facets, value) in enumerate(cones):
        given[i].function, given[i].facets, given[i].value = function, facets, exact(value)
    with nogil:
        found = add_functions(forms, context, given, deref(control.it))
    pieces = []
    while not found.empty():
        PyErr_CheckSignals()
        pieces.append((found.back().facets, integer(found.back().summands)))
        found.pop_back()
    return pieces
