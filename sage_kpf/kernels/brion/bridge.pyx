"""The bridge to Brion's sum. Types and meanings are in ``bridge.pyi``."""

include "../bridge.pxi"

cdef extern from "brion/loops.hpp" namespace "kpf" nogil:
    cdef cppclass ConeLoops:
        pass
    const ConeLoops& cone_loops(const string&) except +fail

cdef extern from "brion/brion_sum.hpp" namespace "kpf" nogil:
    cdef cppclass Vertex:
        Vertex(const Rows&, int64_t index, const vector[int64_t]& zeros) except +fail
    cdef cppclass CppBrionSum "kpf::BrionSum":
        CppBrionSum(const Vertex&, const BigVector&, double budget, Control&) except +fail
        Rows singular_vertices() except +fail
        vector[int64_t] denominators(const BigVector&, Control&) except +fail
        size_t vertices()
        double seconds(size_t primes)
        Rows evaluate(const vector[BigVector]&, const vector[int64_t]&, int64_t seed, size_t first,
                      size_t end, const ConeLoops&, Control&) except +fail


cdef const ConeLoops* chosen_loops() except NULL:
    return &cone_loops(instruction_set())


cdef class BrionSum:
    cdef unique_ptr[CppBrionSum] it

    def __cinit__(self, rays, index, vector[int64_t] zeros, point, *, double budget):
        cdef Rows rows = word_rows(rays), scale = word_rows([[index]])
        cdef BigVector solution = big_vectors([point])[0]
        cdef unique_ptr[Vertex] start
        cdef _Control control = _Control()
        with nogil:
            start.reset(new Vertex(rows, scale[0][0], zeros))
            self.it.reset(new CppBrionSum(deref(start), solution, budget, deref(control.it)))

    def singular_vertices(self):
        return deref(self.it).singular_vertices()

    def denominators(self, solution):
        cdef BigVector big = big_vectors([solution])[0]
        cdef _Control control = _Control()
        cdef vector[int64_t] found
        with nogil:
            found = deref(self.it).denominators(big, deref(control.it))
        return found

    def seconds(self, size_t primes):
        return deref(self.it).seconds(primes)

    def vertices(self):
        return deref(self.it).vertices()

    def evaluate(self, solutions, vector[int64_t] primes, int64_t seed, size_t first, size_t end):
        cdef vector[BigVector] big = big_vectors(solutions)
        cdef _Control control = _Control()
        cdef const ConeLoops* loops = chosen_loops()
        cdef Rows residues
        with nogil:
            residues = deref(self.it).evaluate(
                big, primes, seed, first, end, deref(loops), deref(control.it)
            )
        return residues
