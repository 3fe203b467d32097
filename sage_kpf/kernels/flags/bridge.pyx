"""The bridge to the flag kernel. Types and meanings are in ``bridge.pyi``."""

include "../bridge.pxi"
include "../polynomials/terms.pxi"

from sage_kpf.kernels.flats.bridge cimport CppFlats, Flats

cdef extern from "flags/loops.hpp" namespace "kpf" nogil:
    cdef cppclass FlagLoops:
        pass
    const FlagLoops& flag_loops(const string&) except +fail

cdef extern from "flags/torus.hpp" namespace "kpf" nogil:
    cdef cppclass Vector:
        int64_t& operator[](size_t)
    cdef cppclass TorusPoint:
        int64_t order
        Vector numerators
    cdef cppclass Orbits:
        vector[TorusPoint] firsts
    Orbits find_orbits(const vector[TorusPoint]&, Control&) except +fail

cdef extern from "flags/flag_sum.hpp" namespace "kpf" nogil:
    cdef cppclass CppFlagSum "kpf::FlagSum":
        CppFlagSum(CppFlats&, const Rows&, const Rows&, const vector[BigVector]&, Quantity, bint,
                   Control&) except +fail
        int64_t order()
        Rows leads() except +fail
        Rows terms_by_point() except +fail
        const vector[TorusPoint]& torus_points()
        vector[double] costs(size_t rounds) except +fail
        double seconds(size_t primes, size_t rounds) except +fail
        size_t workers(size_t primes, size_t rounds, const Control&) except +fail
        Rows evaluate(const vector[BigVector]&, const vector[int64_t]&, const vector[int64_t]&,
                      size_t first, size_t end, const FlagLoops&, Control&) except +fail

cdef extern from "flags/flag_expansion.hpp" namespace "kpf" nogil:
    cdef cppclass Reconstruction:
        Reconstruction(const vector[int64_t]&, const Big& scale, Big bound, Control&) except +fail
    cdef cppclass CppFlagExpansion "kpf::FlagExpansion":
        CppFlagExpansion(const CppFlagSum&, const Rows&, const vector[BigVector]&,
                         const vector[int64_t]&, const vector[int64_t]&, const FlagLoops&,
                         Control&) except +fail
        vector[int64_t] orbits(size_t combination) except +fail
        size_t monomials(size_t combination, size_t orbit) except +fail
        vector[Big] coefficients(size_t combination, size_t orbit, size_t phase, size_t first,
                                 size_t limit, const Reconstruction&) except +fail
        const Monomials& numbering()


cdef const FlagLoops* chosen_loops() except NULL:
    return &flag_loops(instruction_set())


cdef class FlagSum:
    cdef unique_ptr[CppFlagSum] it

    def __cinit__(self, Flats flats not None, parallel, points, double seconds, *, bint volume,
                  bint whole_orbits, differences):
        cdef Rows others = word_rows(parallel), steps = word_rows(differences)
        cdef vector[BigVector] regular = big_vectors(points)
        cdef Quantity quantity = Quantity.kVolume if volume else Quantity.kCount
        cdef _Control control = _Control()
        deref(control.it).allow(seconds)
        with nogil:
            self.it.reset(new CppFlagSum(
                deref(flats.it), others, steps, regular, quantity, whole_orbits, deref(control.it)
            ))

    def order(self):
        return deref(self.it).order()

    def leads(self):
        return deref(self.it).leads()

    def seconds(self, size_t primes):
        cdef _Control control = _Control()
        deref(self.it).workers(primes, 1, deref(control.it))
        return deref(self.it).seconds(primes, 1)

    def costs(self, size_t rounds):
        return deref(self.it).costs(rounds)

    def terms_by_point(self):
        return deref(self.it).terms_by_point()

    def orbits(self, size_t rank):
        cdef _Control control = _Control()
        cdef Orbits orbits = find_orbits(deref(self.it).torus_points(), deref(control.it))
        result = []
        for i in range(orbits.firsts.size()):
            numerators = [orbits.firsts[i].numerators[j] for j in range(rank)]
            result.append((orbits.firsts[i].order, tuple(numerators)))
        return result

    def evaluate(self, vectors, vector[int64_t] primes, vector[int64_t] roots, size_t first,
                 size_t end):
        cdef vector[BigVector] big = big_vectors(vectors)
        cdef _Control control = _Control()
        cdef const FlagLoops* loops = chosen_loops()
        cdef Rows residues
        with nogil:
            residues = deref(self.it).evaluate(
                big, primes, roots, first, end, deref(loops), deref(control.it)
            )
        return residues


cdef class FlagExpansion:
    cdef unique_ptr[CppFlagExpansion] it
    cdef unique_ptr[Reconstruction] reconstruction
    cdef size_t stride
    cdef dict exponents

    def __cinit__(self, FlagSum terms not None, Rows combinations, directions,
                  vector[int64_t] primes, vector[int64_t] roots, scale, bound):
        cdef vector[BigVector] big = big_vectors(directions)
        cdef vector[Big] sizes = exact_row([scale, bound])
        cdef _Control control = _Control()
        cdef const FlagLoops* loops = chosen_loops()
        self.stride, self.exponents = 1 + 2**20 // (primes.size() * primes.size()), {}
        with nogil:
            self.reconstruction.reset(
                new Reconstruction(primes, sizes[0], sizes[1], deref(control.it))
            )
            self.it.reset(new CppFlagExpansion(
                deref(terms.it), combinations, big, primes, roots, deref(loops), deref(control.it)
            ))

    def orbits(self, size_t combination):
        return deref(self.it).orbits(combination)

    def terms(self, size_t combination, size_t orbit, size_t phase):
        cdef dict found = {}
        cdef vector[Big] part
        cdef int length = deref(self.it).numbering().variables()
        for first in range(0, deref(self.it).monomials(combination, orbit), self.stride):
            part = deref(self.it).coefficients(
                combination, orbit, phase, first, self.stride, deref(self.reconstruction)
            )
            add_terms(
                found, part, first, deref(self.it).numbering(), range(length), length, self.exponents
            )
            tick()
        return found
