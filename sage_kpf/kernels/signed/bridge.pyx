"""The bridge to the signed kernel. Types and meanings are in ``bridge.pyi``."""

include "../bridge.pxi"

cdef extern from "signed/loops.hpp" namespace "kpf" nogil:
    cdef cppclass SignedLoops:
        pass
    const SignedLoops& signed_loops(const string&) except +fail

cdef extern from "signed/signed_sum.hpp" namespace "kpf" nogil:
    cdef cppclass CppSignedSum "kpf::SignedSum":
        CppSignedSum(int kappa, const vector[BigVector]&, Quantity, Control&) except +fail
        const vector[double]& costs()
        double seconds(size_t primes, size_t rounds)
        void schedule(size_t primes, size_t rounds, const Control&) except +fail
        Rows evaluate(const vector[BigVector]&, const vector[int64_t]&, const SignedLoops&,
                      Control&) except +fail

cdef extern from "signed/folded_signed_sum.hpp" namespace "kpf" nogil:
    cdef cppclass FoldedPaths:
        FoldedPaths(int kappa, const BigVector&, int rows, double seconds, Control&) except +fail
        double seconds()
    Rows folded_signed_sum(const FoldedPaths&, unsigned flips, const vector[BigVector]&,
                           const vector[int64_t]&, const SignedLoops&, Control&) except +fail


cdef const SignedLoops* chosen_loops() except NULL:
    return &signed_loops(instruction_set())


cdef class SignedSum:
    cdef unique_ptr[CppSignedSum] it

    def __cinit__(self, int kappa, points, *, bint volume):
        cdef vector[BigVector] regular = big_vectors(points)
        cdef Quantity quantity = Quantity.kVolume if volume else Quantity.kCount
        cdef _Control control = _Control()
        with nogil:
            self.it.reset(new CppSignedSum(kappa, regular, quantity, deref(control.it)))

    def costs(self):
        return deref(self.it).costs()

    def seconds(self, size_t primes):
        cdef _Control control = _Control()
        deref(self.it).schedule(primes, 1, deref(control.it))
        return deref(self.it).seconds(primes, 1)

    def evaluate(self, vectors, vector[int64_t] primes):
        cdef vector[BigVector] big = big_vectors(vectors)
        cdef _Control control = _Control()
        cdef const SignedLoops* loops = chosen_loops()
        cdef Rows residues
        with nogil:
            residues = deref(self.it).evaluate(big, primes, deref(loops), deref(control.it))
        return residues


cdef class FoldedSum:
    cdef unique_ptr[FoldedPaths] it
    cdef unsigned flips

    def __cinit__(self, point, int rows, double seconds, int kappa, unsigned flips):
        cdef vector[BigVector] big = big_vectors([point])
        cdef _Control control = _Control()
        self.flips = flips
        with nogil:
            self.it.reset(new FoldedPaths(kappa, big[0], rows, seconds, deref(control.it)))

    def seconds(self):
        return deref(self.it).seconds()

    def evaluate(self, vectors, vector[int64_t] primes):
        cdef vector[BigVector] big = big_vectors(vectors)
        cdef _Control control = _Control()
        cdef const SignedLoops* loops = chosen_loops()
        cdef Rows residues
        with nogil:
            residues = folded_signed_sum(
                deref(self.it), self.flips, big, primes, deref(loops), deref(control.it)
            )
        return residues
