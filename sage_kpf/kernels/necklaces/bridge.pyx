"""The bridge to the sum over necklaces. Types and meanings are in ``bridge.pyi``."""

include "../bridge.pxi"

cdef extern from "necklaces/necklace_sum.hpp" namespace "kpf" nogil:
    cdef cppclass NecklaceLoops:
        pass
    const NecklaceLoops& necklace_loops(const string&) except +fail
    cdef cppclass CppNecklaceSum "kpf::NecklaceSum":
        CppNecklaceSum(int64_t order, const Rows&, bint, const Rows&, int64_t period,
                       Control&) except +fail
        vector[double] sizes() except +fail
        vector[int64_t] evaluate(const vector[int64_t]&, const vector[int64_t]&, size_t first,
                                 size_t end, const NecklaceLoops&, Control&) except +fail


cdef class NecklaceSum:
    cdef unique_ptr[CppNecklaceSum] it

    def __cinit__(self, int64_t order, Rows exponents, bint with_signs, Rows columns, int64_t period):
        cdef _Control control = _Control()
        with nogil:
            self.it.reset(
                new CppNecklaceSum(order, exponents, with_signs, columns, period, deref(control.it))
            )

    def sizes(self):
        return deref(self.it).sizes()

    def evaluate(self, vector[int64_t] primes, vector[int64_t] roots, size_t first, size_t end):
        cdef _Control control = _Control()
        cdef const NecklaceLoops* loops = &necklace_loops(instruction_set())
        cdef vector[int64_t] residues
        with nogil:
            residues = deref(self.it).evaluate(
                primes, roots, first, end, deref(loops), deref(control.it)
            )
        return residues
