"""The bridge to the subset kernel. Types and meanings are in ``bridge.pyi``."""

include "../bridge.pxi"

cdef extern from "subsets/loops.hpp" namespace "kpf" nogil:
    cdef cppclass SubsetLoops:
        pass
    const SubsetLoops& subset_loops(const string&) except +fail

cdef extern from "subsets/subset_sum.hpp" namespace "kpf" nogil:
    cdef cppclass CppSubsetSum "kpf::SubsetSum":
        CppSubsetSum(const Rows&, const vector[BigVector]&, Quantity, double budget,
                     Control&) except +fail
        vector[double] costs() except +fail
        double seconds(size_t primes) except +fail
        void schedule(size_t primes, size_t rounds, const Control&) except +fail
        Rows evaluate(const vector[BigVector]&, const vector[int64_t]&, const SubsetLoops&,
                      Control&) except +fail

cdef extern from "subsets/folded_sum.hpp" namespace "kpf" nogil:
    cdef cppclass FoldedPlan:
        FoldedPlan(const BigVector&, int rows, double seconds, Control&) except +fail
        double seconds()
    Rows folded_subset_sum(const FoldedPlan&, const vector[BigVector]&, const vector[int64_t]&,
                           const SubsetLoops&, Control&) except +fail


cdef const SubsetLoops* chosen_loops() except NULL:
    return &subset_loops(instruction_set())


cdef class SubsetSum:
    cdef unique_ptr[CppSubsetSum] it

    def __cinit__(self, Rows arcs, points, *, bint volume, double budget):
        cdef vector[BigVector] regular = big_vectors(points)
        cdef Quantity quantity = Quantity.kVolume if volume else Quantity.kCount
        cdef _Control control = _Control()
        with nogil:
            self.it.reset(new CppSubsetSum(arcs, regular, quantity, budget, deref(control.it)))

    def costs(self):
        return deref(self.it).costs()

    def seconds(self, size_t primes):
        cdef _Control control = _Control()
        deref(self.it).schedule(primes, 1, deref(control.it))
        return deref(self.it).seconds(primes)

    def evaluate(self, vectors, vector[int64_t] primes):
        cdef vector[BigVector] big = big_vectors(vectors)
        cdef _Control control = _Control()
        cdef const SubsetLoops* loops = chosen_loops()
        cdef Rows residues
        with nogil:
            residues = deref(self.it).evaluate(big, primes, deref(loops), deref(control.it))
        return residues


cdef class FoldedSum:
    cdef unique_ptr[FoldedPlan] it

    def __cinit__(self, point, int rows, double seconds):
        cdef vector[BigVector] big = big_vectors([point])
        cdef _Control control = _Control()
        with nogil:
            self.it.reset(new FoldedPlan(big[0], rows, seconds, deref(control.it)))

    def seconds(self):
        return deref(self.it).seconds()

    def evaluate(self, vectors, vector[int64_t] primes):
        cdef vector[BigVector] big = big_vectors(vectors)
        cdef _Control control = _Control()
        cdef const SubsetLoops* loops = chosen_loops()
        cdef Rows residues
        with nogil:
            residues = folded_subset_sum(deref(self.it), big, primes, deref(loops), deref(control.it))
        return residues
