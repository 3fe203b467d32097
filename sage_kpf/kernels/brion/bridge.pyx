"""The bridge to Brion's sum and to lifting. Types and meanings are in ``bridge.pyi``."""

include "../bridge.pxi"

cdef extern from "brion/loops.hpp" namespace "kpf" nogil:
    cdef cppclass ConeLoops:
        pass
    const ConeLoops& cone_loops(const string&) except +fail

cdef extern from "brion/brion_sum.hpp" namespace "kpf" nogil:
    cdef enum class Goal:
        kValues
    cdef cppclass CppBrionSum "kpf::BrionSum":
        CppBrionSum(const vector[BigVector]&, const BigVector& index, const vector[int]& zeros,
                    int free, const BigVector&, double budget, Control&) except +fail
        CppBrionSum(const vector[vector[BigVector]]&, const BigVector&, double budget,
                    Control&) except +fail
        size_t vertices()
        Rows cobases(bint singular) except +fail
        string denominators(const BigVector&, Control&) except +fail
        bint is_feasible(const BigVector&, Control&) except +fail
        vector[double] seconds(Goal, const BigVector&, Control&) except +fail
        string describe(const vector[int]&, bint split, Control&) except +fail
        Rows evaluate(Goal, const vector[BigVector]&, const vector[int64_t]&,
                      const vector[BigVector]&, const vector[int64_t]&, int64_t seed, size_t first,
                      size_t end, double seconds, const ConeLoops&, Control&) except +fail

cdef extern from "pivots/lifting.hpp" namespace "kpf" nogil:
    cdef cppclass CppLifting "kpf::Lifting":
        CppLifting(const vector[BigVector]&, bint has_shadows) except +fail
        double estimate(double seconds, Control&) except +fail
        bint advance(double seconds, size_t runs, Control&) except +fail
        string take_runs() except +fail
        string count() except +fail

cdef extern from "pivots/simplex.hpp" namespace "kpf" nogil:
    string cpp_some_point "kpf::some_point"(const vector[BigVector]&, Control&) except +fail
    string cpp_greatest_values "kpf::greatest_values"(
        const vector[BigVector]&, const vector[BigVector]&, Control&) except +fail


def greatest_values(forms, rows):
    cdef vector[BigVector] objectives = big_vectors(forms), big = big_vectors(rows)
    cdef _Control control = _Control()
    cdef string text
    with nogil:
        text = cpp_greatest_values(objectives, big, deref(control.it))
    return numbers(text)


def some_point(rows):
    cdef vector[BigVector] big = big_vectors(rows)
    cdef _Control control = _Control()
    cdef string text
    with nogil:
        text = cpp_some_point(big, deref(control.it))
    return numbers(text)


cdef const ConeLoops* chosen_loops() except NULL:
    return &cone_loops(instruction_set())


cdef class BrionSum:
    cdef unique_ptr[CppBrionSum] it

    @staticmethod
    def dual(rows, index, vector[int] zeros, int free, point, double budget):
        cdef vector[BigVector] big = big_vectors(rows), rest = big_vectors([[index], point])
        cdef BrionSum made = BrionSum()
        cdef _Control control = _Control()
        with nogil:
            made.it.reset(
                new CppBrionSum(big, rest[0], zeros, free, rest[1], budget, deref(control.it))
            )
        return made

    @staticmethod
    def primal(edges, denominators, double budget):
        cdef vector[vector[BigVector]] big
        cdef vector[BigVector] rest = big_vectors([denominators])
        cdef BrionSum made = BrionSum()
        cdef _Control control = _Control()
        for own in edges:
            big.push_back(big_vectors(own))
        with nogil:
            made.it.reset(new CppBrionSum(big, rest[0], budget, deref(control.it)))
        return made

    def vertices(self):
        return deref(self.it).vertices()

    def cobases(self, bint singular):
        return deref(self.it).cobases(singular)

    def denominators(self, solution):
        cdef vector[BigVector] big = big_vectors([solution])
        cdef _Control control = _Control()
        cdef string text
        with nogil:
            text = deref(self.it).denominators(big[0], deref(control.it))
        return numbers(text)

    def is_feasible(self, solution):
        cdef vector[BigVector] big = big_vectors([solution])
        cdef _Control control = _Control()
        cdef bint found
        with nogil:
            found = deref(self.it).is_feasible(big[0], deref(control.it))
        return found

    def seconds(self, int goal, solution):
        cdef vector[BigVector] big = big_vectors([solution])
        cdef _Control control = _Control()
        cdef vector[double] found
        with nogil:
            found = deref(self.it).seconds(<Goal>goal, big[0], deref(control.it))
        return found[0], found[1]

    def describe(self, vector[int] cobasis, bint split):
        cdef _Control control = _Control()
        cdef string text
        with nogil:
            text = deref(self.it).describe(cobasis, split, deref(control.it))
        return numbers(text)

    def evaluate(self, int goal, solutions, vector[int64_t] periods, moments, vector[int64_t] primes,
                 int64_t seed, size_t first, size_t end, double seconds):
        cdef vector[BigVector] big = big_vectors(solutions), forms = big_vectors(moments)
        cdef _Control control = _Control()
        cdef const ConeLoops* loops = chosen_loops()
        cdef Rows residues
        with nogil:
            residues = deref(self.it).evaluate(
                <Goal>goal, big, periods, forms, primes, seed, first, end, seconds, deref(loops),
                deref(control.it)
            )
        return residues


cdef class Lifting:
    cdef unique_ptr[CppLifting] it

    def __cinit__(self, rows, bint has_shadows=False):
        cdef vector[BigVector] big = big_vectors(rows)
        self.it.reset(new CppLifting(big, has_shadows))

    def estimate(self, double seconds):
        cdef _Control control = _Control()
        with nogil:
            seconds = deref(self.it).estimate(seconds, deref(control.it))
        return seconds

    def advance(self, double seconds, size_t runs):
        cdef _Control control = _Control()
        cdef bint is_done
        with nogil:
            is_done = deref(self.it).advance(seconds, runs, deref(control.it))
        return is_done

    def take_runs(self):
        return numbers(deref(self.it).take_runs())

    def count(self):
        return numbers(deref(self.it).count())[0]
