"""The bridge to the kernel of characters. Types and meanings are in ``bridge.pyi``."""

include "../bridge.pxi"

ctypedef vector[int32_t] Labels

cdef extern from "characters/freudenthal.hpp" namespace "kpf" nogil:
    cdef cppclass VectorTable:
        size_t size()
        const int32_t* at(size_t)
        size_t find(const int32_t*)
    cdef cppclass Wrapped:
        size_t size()
        string bytes(size_t) except +fail
    cdef cppclass CppRoots "kpf::Roots":
        CppRoots(const Rows&, const vector[int64_t]&, Control&) except +fail
        int rank()
        double dimension_bits(const int32_t*) except +fail
    cdef cppclass DominantWeights:
        DominantWeights(const CppRoots&, const Labels&, const Labels&) except +fail
        void list(double seconds, double bytes_each, Control&) except +fail
        const VectorTable& drops()
        double images()
    double freudenthal_seconds(const DominantWeights&)
    Wrapped freudenthal(const DominantWeights&, Control&) except +fail

cdef extern from "characters/graded.hpp" namespace "kpf" nogil:
    cdef cppclass GradedRecursion:
        GradedRecursion(const DominantWeights&, double bits) except +fail
        Wrapped polynomial(double seconds, Control&) except +fail

cdef extern from "characters/weyl_walks.hpp":
    pass

cdef extern from "characters/coset_sum.hpp" namespace "kpf" nogil:
    string cpp_coset_sum "kpf::coset_sum"(
        const Rows&, const BigVector&, Rows, const BigVector&, int bounds, int size, double seconds,
        double seconds_each, double bytes_each, Control&) except +fail

cdef extern from "tableaux/littlewood.hpp" namespace "kpf" nogil:
    cdef cppclass Decomposition:
        VectorTable keys
        Wrapped values
    cdef cppclass WeightTerms:
        WeightTerms(const DominantWeights&, const Labels& other, const Labels& depth,
                     double seconds, Control&) except +fail
        WeightTerms(const DominantWeights&, const CppRoots&, const Rows&, const Labels& nu,
                    const vector[int64_t]& height, int64_t least, double seconds,
                    Control&) except +fail
        Wrapped sum(const Wrapped&) except +fail
    cdef cppclass CppTableaux "kpf::LittlewoodRichardson":
        CppTableaux(const Labels&, const Labels&, const Labels&, double bits) except +fail
        Decomposition run(double seconds, double bytes_each, Control&) except +fail
    Rows alternation(const CppRoots&, const vector[int64_t]&, const vector[int64_t]&, double most,
                     double bytes_each, Control&) except +fail
    double product_seconds(const DominantWeights&)
    Decomposition product(const DominantWeights&, const Wrapped&, const Labels&,
                          double bytes_each, Control&) except +fail

cdef extern from "characters/restriction.hpp" namespace "kpf" nogil:
    Decomposition restriction(
        const DominantWeights&, const Wrapped&, const CppRoots&, const Labels& top, const Rows&,
        const vector[int64_t]& heights, double bytes_each, Control&) except +fail

cdef extern from "characters/powers.hpp" namespace "kpf" nogil:
    cdef cppclass CppPowers "kpf::Powers":
        CppPowers(const CppRoots&, const Rows&, const vector[int64_t]&, size_t length,
                  double bits) except +fail
        void extend(const Rows&, int64_t divisor, double bytes_each, Control&) except +fail
        const Decomposition& last()


cdef object from_bytes = int.from_bytes


cdef tuple listed(const VectorTable& keys, size_t length, const Wrapped& values, bint with_signs=False):
    cdef list columns = [[] for _ in range(length)], numbers = []
    cdef size_t i, j
    for i in range(keys.size()):
        PyErr_CheckSignals()
        number = from_bytes(values.bytes(i), "little", signed=with_signs)
        if number:
            numbers.append(number)
            for j in range(length):
                (<list>columns[j]).append(keys.at(i)[j])
    return columns, numbers


def coset_sum(Rows cartan, labels, images, start, int bounds, int size, double seconds,
              double seconds_each, double bytes_each):
    cdef vector[BigVector] big = big_vectors([labels, start])
    cdef Rows words = word_rows(images)
    cdef _Control control = _Control()
    cdef string text
    with nogil:
        text = cpp_coset_sum(cartan, big[0], words, big[1], bounds, size, seconds, seconds_each,
                             bytes_each, deref(control.it))
    return numbers(text)


cdef class Roots:
    cdef unique_ptr[CppRoots] it

    def __cinit__(self, Rows cartan, vector[int64_t] norms):
        cdef _Control control = _Control()
        with nogil:
            self.it.reset(new CppRoots(cartan, norms, deref(control.it)))

    def dimension_bits(self, Labels highest):
        return deref(self.it).dimension_bits(highest.data())

    def alternation(self, vector[int64_t] highest, vector[int64_t] depth, double most,
                    double bytes_each):
        cdef _Control control = _Control()
        cdef Rows found
        with nogil:
            found = alternation(deref(self.it), highest, depth, most, bytes_each, deref(control.it))
        return found


cdef class Module:
    cdef Roots roots
    cdef Labels depth
    cdef unique_ptr[DominantWeights] weights
    cdef unique_ptr[WeightTerms] terms
    cdef unique_ptr[GradedRecursion] graded

    def __cinit__(self, Roots roots, Labels highest, Labels depth):
        self.roots, self.depth = roots, depth
        self.weights.reset(new DominantWeights(deref(roots.it), highest, depth))

    cdef Wrapped multiplicities(self) except *:
        cdef _Control control = _Control()
        with nogil:
            return freudenthal(deref(self.weights), deref(control.it))

    def list(self, double seconds, double bytes_each):
        cdef _Control control = _Control()
        with nogil:
            deref(self.weights).list(seconds, bytes_each, deref(control.it))
        return freudenthal_seconds(deref(self.weights))

    def character(self):
        return listed(deref(self.weights).drops(), self.depth.size(), self.multiplicities())

    def multiplicity(self):
        cdef size_t lowest = deref(self.weights).drops().find(self.depth.data())
        return from_bytes(self.multiplicities().bytes(lowest), "little")

    def find_terms(self, Labels other, Labels depth, double seconds):
        cdef _Control control = _Control()
        with nogil:
            self.terms.reset(
                new WeightTerms(deref(self.weights), other, depth, seconds, deref(control.it))
            )

    def find_restricted(self, Roots subgroup, Rows forms, Labels nu, vector[int64_t] height,
                        int64_t least, double seconds):
        cdef _Control control = _Control()
        with nogil:
            self.terms.reset(new WeightTerms(
                deref(self.weights), deref(subgroup.it), forms, nu, height, least, seconds,
                deref(control.it)
            ))

    def sum_terms(self):
        return from_bytes(deref(self.terms).sum(self.multiplicities()).bytes(0), "little")

    def product_seconds(self):
        return product_seconds(deref(self.weights))

    def product(self, Labels other, double bytes_each):
        cdef Wrapped multiplicities = self.multiplicities()
        cdef _Control control = _Control()
        cdef Decomposition found
        with nogil:
            found = product(
                deref(self.weights), multiplicities, other, bytes_each, deref(control.it)
            )
        return listed(found.keys, self.depth.size(), found.values)

    def images(self):
        return deref(self.weights).images()

    def restriction(self, Roots subgroup, Labels top, Rows steps, vector[int64_t] heights,
                    double bytes_each):
        cdef Wrapped multiplicities = self.multiplicities()
        cdef _Control control = _Control()
        cdef Decomposition found
        with nogil:
            found = restriction(deref(self.weights), multiplicities, deref(subgroup.it), top, steps,
                                heights, bytes_each, deref(control.it))
        return listed(found.keys, top.size(), found.values, True)

    def q_analog(self, double bits, double seconds):
        cdef _Control control = _Control()
        cdef Wrapped found
        if not self.graded:
            self.graded.reset(new GradedRecursion(deref(self.weights), bits))
        with nogil:
            found = deref(self.graded).polynomial(seconds, deref(control.it))
        return [from_bytes(found.bytes(i), "little", signed=True) for i in range(found.size())]


cdef class Powers:
    cdef Roots roots
    cdef unique_ptr[CppPowers] it
    cdef size_t length

    def __cinit__(self, Roots roots, Rows weights, vector[int64_t] multiplicities, size_t length,
                  double bits):
        self.roots, self.length = roots, length
        self.it.reset(new CppPowers(deref(roots.it), weights, multiplicities, length, bits))

    def extend(self, Rows terms, int64_t divisor, double bytes_each):
        cdef _Control control = _Control()
        with nogil:
            deref(self.it).extend(terms, divisor, bytes_each, deref(control.it))

    def last(self):
        return listed(deref(self.it).last().keys, self.length, deref(self.it).last().values)


cdef class Tableaux:
    cdef unique_ptr[CppTableaux] it
    cdef size_t rows

    def __cinit__(self, Labels inner, Labels content, Labels outer, double bits):
        self.rows = inner.size()
        self.it.reset(new CppTableaux(inner, content, outer, bits))

    def run(self, double seconds, double bytes_each):
        cdef _Control control = _Control()
        cdef Decomposition found
        with nogil:
            found = deref(self.it).run(seconds, bytes_each, deref(control.it))
        return listed(found.keys, self.rows, found.values)
