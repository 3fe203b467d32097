# distutils: language = c++
"""The bridge to the C++ kernels. Types and meanings are in ``_native.pyi``."""

from cpython.exc cimport PyErr_CheckSignals
from cython.operator cimport dereference as deref
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy
from libcpp.memory cimport unique_ptr
from libcpp.string cimport string
from libcpp.utility cimport move
from libcpp.vector cimport vector

from array import array

from sage_kpf.kernels.errors import NotApplicable, OutOfSteps
from sage_kpf.kernels.progress import tick
from sage_kpf.resources import ResourceLimitError, options, over_memory_limit

ctypedef vector[vector[int64_t]] Rows

cdef extern from "failure.hpp" namespace "kpf":
    cdef enum class Cause:
        kInterrupted, kOverMemory, kOutOfMemory, kOutOfSteps, kUnsupported, kBug
    cdef cppclass Failure:
        Cause cause
        double bytes
        const char* message
    Failure current_failure()


cdef int fail() except -1:
    cdef Failure failure = current_failure()
    if failure.cause == Cause.kInterrupted:
        return -1  # poll has left its exception.
    if failure.cause == Cause.kOverMemory:
        raise over_memory_limit(failure.bytes)
    if failure.cause == Cause.kOutOfMemory:
        raise ResourceLimitError(
            "the system ran out of memory before options.memory_limit was reached"
        )
    if failure.cause == Cause.kOutOfSteps:
        raise OutOfSteps
    if failure.cause == Cause.kUnsupported:
        raise NotApplicable(failure.message.decode())
    raise RuntimeError(f"a kernel failed: {failure.message.decode()}")


cdef extern from "control.hpp" namespace "kpf" nogil:
    cdef cppclass Control:
        Control(size_t threads, double memory_limit, int (*poll)(double) except -1 nogil) except +fail

cdef extern from "integers.hpp" namespace "kpf" nogil:
    cdef cppclass BigVector:
        BigVector()
        BigVector(const unsigned char* bytes, int length, int limbs) except +fail

cdef extern from "lane_kernels.hpp" namespace "kpf" nogil:
    cdef cppclass LaneKernels:
        pass
    cdef enum class Quantity:
        kCount, kVolume
    vector[string] cpp_instruction_sets "kpf::instruction_sets"() except +fail
    const LaneKernels* lane_kernels(const string& name) except +fail

cdef extern from "torus.hpp" namespace "kpf" nogil:
    cdef cppclass Vector:
        int64_t& operator[](size_t)
    cdef cppclass TorusPoint:
        int64_t order
        Vector numerators
    cdef cppclass Orbits:
        vector[TorusPoint] firsts
    Orbits find_orbits(const vector[TorusPoint]&, Control&) except +fail

cdef extern from "flag_sum.hpp" namespace "kpf" nogil:
    cdef cppclass CppFlats "kpf::Flats":
        CppFlats(const Rows& columns, const Rows& walls, Control&) except +fail
        double bytes()
    cdef cppclass CppFlagSum "kpf::FlagSum":
        CppFlagSum(CppFlats&, const vector[BigVector]&, Quantity, Control&) except +fail
        int64_t order()
        Rows leads() except +fail
        Rows terms_by_point() except +fail
        const vector[TorusPoint]& torus_points()
        vector[double] costs(size_t rounds) except +fail
        double seconds(size_t primes, size_t rounds) except +fail
        size_t workers(size_t primes, size_t rounds, const Control&) except +fail
        Rows evaluate(const vector[BigVector]&, const vector[int64_t]&, const vector[int64_t]&,
                      size_t first, size_t end, const LaneKernels&, Control&) except +fail

cdef extern from "flag_expansion.hpp" namespace "kpf" nogil:
    cdef cppclass CppFlagExpansion "kpf::FlagExpansion":
        CppFlagExpansion(const CppFlagSum&, const Rows&, const vector[BigVector]&,
                         const vector[int64_t]&, const vector[int64_t]&, const LaneKernels&,
                         Control&) except +fail
        vector[int64_t] orbits(size_t combination) except +fail
        size_t monomials(size_t combination, size_t orbit) except +fail
        Rows terms(size_t combination, size_t orbit, size_t phase, size_t first,
                   size_t limit) except +fail

cdef extern from "chamber_walk.hpp" namespace "kpf" nogil:
    cdef cppclass ChamberLists:
        Rows normals, rays
        vector[int64_t] facet_starts, ray_starts
        vector[int32_t] facets, neighbors, ray_numbers
    cdef cppclass CppChamberWalk "kpf::ChamberWalk":
        CppChamberWalk(CppFlats&, const BigVector&, const Rows&, const LaneKernels&,
                       Control&) except +fail
        void resume(ChamberLists, Control&) except +fail
        bint advance(Control&) except +fail
        size_t described()
        const ChamberLists& lists()

cdef extern from "chamber_count.hpp" namespace "kpf" nogil:
    cdef cppclass Progress "kpf::ChamberCount::Progress":
        uint64_t counted
        Rows subtrees
    cdef cppclass CppChamberCount "kpf::ChamberCount":
        CppChamberCount(CppFlats&, const BigVector&, const LaneKernels&, Control&) except +fail
        vector[int64_t] root() except +fail
        Progress advance(const Rows&, uint64_t budget, Control&) except +fail

cdef extern from "signed_sum.hpp" namespace "kpf" nogil:
    cdef cppclass CppSignedSum "kpf::SignedSum":
        CppSignedSum(int kappa, const vector[BigVector]&, Quantity, Control&) except +fail
        const vector[double]& costs()
        double seconds(size_t primes)
        void schedule(size_t primes, const Control&) except +fail
        Rows evaluate(const vector[BigVector]&, const vector[int64_t]&, const LaneKernels&,
                      Control&) except +fail

cdef extern from "subset_sum.hpp" namespace "kpf" nogil:
    cdef cppclass CppSubsetSum "kpf::SubsetSum":
        CppSubsetSum(const Rows&, const vector[BigVector]&, Quantity, double budget,
                     Control&) except +fail
        vector[double] costs() except +fail
        double seconds(size_t primes) except +fail
        void schedule(size_t primes, size_t rounds, const Control&) except +fail
        Rows evaluate(const vector[BigVector]&, const vector[int64_t]&, const LaneKernels&,
                      Control&) except +fail

cdef extern from "brion_sum.hpp" namespace "kpf" nogil:
    cdef cppclass Vertex:
        Vertex(const Rows&, int64_t index, const vector[int64_t]& zeros) except +fail
    cdef cppclass CppBrionSum "kpf::BrionSum":
        CppBrionSum(const Vertex&, const BigVector&, double budget, Control&) except +fail
        Rows singular_vertices() except +fail
        size_t vertices()
        double seconds(size_t primes)
        Rows evaluate(const vector[BigVector]&, const vector[int64_t]&, int64_t seed, size_t first,
                      size_t end, const LaneKernels&, Control&) except +fail

cdef extern from "table.hpp" namespace "kpf" nogil:
    vector[double] cpp_table_estimates "kpf::table_estimates"(
        const Rows&, const Rows&, Control&) except +fail
    Rows cpp_table_residues "kpf::table_residues"(
        const Rows&, const Rows&, const vector[int64_t]&, Control&) except +fail


cdef int poll(double share) except -1 with gil:
    PyErr_CheckSignals()
    tick(share if share >= 0 else None)
    return 0


cdef class _Control:
    """The options at the start of one call."""
    cdef unique_ptr[Control] it

    def __cinit__(self):
        self.it.reset(new Control(min(options.threads, 4096), min(options.memory_limit, 2**62), poll))


cdef vector[BigVector] big_vectors(vectors) except *:
    cdef vector[BigVector] result
    cdef bytes data
    for entries in vectors:
        PyErr_CheckSignals()
        limbs = max([entry.bit_length() for entry in entries]) // 32 + 1
        data = b"".join([entry.to_bytes(4 * limbs, "little", signed=True) for entry in entries])
        result.push_back(BigVector(data, len(entries), limbs))
    return result


cdef Rows word_rows(rows) except *:
    try:
        return rows
    except OverflowError:
        raise NotApplicable("the entries of the matrix are too large") from None


def instruction_sets():
    return [name.decode() for name in cpp_instruction_sets()]


cdef const LaneKernels* kernels = lane_kernels(cpp_instruction_sets()[0])


def use_instruction_set(name):
    global kernels
    kernels = lane_kernels(name.encode())


cdef class Flats:
    cdef unique_ptr[CppFlats] it

    def __cinit__(self, columns, walls=()):
        cdef Rows rows = word_rows(columns), known = walls
        cdef _Control control = _Control()
        with nogil:
            self.it.reset(new CppFlats(rows, known, deref(control.it)))

    def size(self):
        return deref(self.it).bytes()


cdef class FlagSum:
    cdef unique_ptr[CppFlagSum] it

    def __cinit__(self, Flats flats not None, points, *, bint volume):
        cdef vector[BigVector] regular = big_vectors(points)
        cdef Quantity quantity = Quantity.kVolume if volume else Quantity.kCount
        cdef _Control control = _Control()
        with nogil:
            self.it.reset(new CppFlagSum(deref(flats.it), regular, quantity, deref(control.it)))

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
        cdef Rows residues
        with nogil:
            residues = deref(self.it).evaluate(
                big, primes, roots, first, end, deref(kernels), deref(control.it)
            )
        return residues


cdef class FlagExpansion:
    cdef unique_ptr[CppFlagExpansion] it

    def __cinit__(self, FlagSum terms not None, Rows combinations, directions,
                  vector[int64_t] primes, vector[int64_t] roots):
        cdef vector[BigVector] big = big_vectors(directions)
        cdef _Control control = _Control()
        with nogil:
            self.it.reset(new CppFlagExpansion(
                deref(terms.it), combinations, big, primes, roots, deref(kernels), deref(control.it)
            ))

    def orbits(self, size_t combination):
        return deref(self.it).orbits(combination)

    def terms(self, size_t combination, size_t orbit, size_t phase):
        for first in range(0, deref(self.it).monomials(combination, orbit), 4096):
            rows = deref(self.it).terms(combination, orbit, phase, first, 4096)
            yield from <list>rows


cdef as_array(str code, const void* entries, size_t size):
    result = array(code)
    if size:
        result.frombytes((<const char*>entries)[:size * result.itemsize])
    return result


ctypedef fused Entry:
    int32_t
    int64_t


cdef int copy_array(const Entry[::1] entries, vector[Entry]& target) except -1:
    target.resize(entries.shape[0])
    if entries.shape[0]:
        memcpy(target.data(), &entries[0], entries.shape[0] * sizeof(Entry))
    return 0


cdef class ChamberWalk:
    cdef unique_ptr[CppChamberWalk] it

    def __cinit__(self, Flats flats not None, start, domain):
        cdef BigVector point = big_vectors([start])[0]
        cdef Rows forms = word_rows(domain)
        cdef _Control control = _Control()
        with nogil:
            self.it.reset(
                new CppChamberWalk(deref(flats.it), point, forms, deref(kernels), deref(control.it))
            )

    def resume(self, saved):
        cdef ChamberLists lists
        cdef _Control control = _Control()
        lists.normals, lists.rays = saved[:2]
        copy_array[int64_t](saved[2], lists.facet_starts)
        copy_array[int32_t](saved[3], lists.facets)
        copy_array[int32_t](saved[4], lists.neighbors)
        copy_array[int64_t](saved[5], lists.ray_starts)
        copy_array[int32_t](saved[6], lists.ray_numbers)
        with nogil:
            deref(self.it).resume(move(lists), deref(control.it))

    def advance(self):
        cdef _Control control = _Control()
        cdef bint more
        with nogil:
            more = deref(self.it).advance(deref(control.it))
        return more

    def described(self):
        return deref(self.it).described()

    def lists(self):
        cdef const ChamberLists* lists = &deref(self.it).lists()
        return (
            [tuple(normal) for normal in <list>lists.normals],
            [tuple(ray) for ray in <list>lists.rays],
            as_array("q", lists.facet_starts.const_data(), lists.facet_starts.size()),
            as_array("i", lists.facets.const_data(), lists.facets.size()),
            as_array("i", lists.neighbors.const_data(), lists.neighbors.size()),
            as_array("q", lists.ray_starts.const_data(), lists.ray_starts.size()),
            as_array("i", lists.ray_numbers.const_data(), lists.ray_numbers.size()),
        )


cdef class ChamberCount:
    cdef unique_ptr[CppChamberCount] it

    def __cinit__(self, Flats flats not None, start):
        cdef BigVector point = big_vectors([start])[0]
        cdef _Control control = _Control()
        with nogil:
            self.it.reset(
                new CppChamberCount(deref(flats.it), point, deref(kernels), deref(control.it))
            )

    def root(self):
        return deref(self.it).root()

    def advance(self, Rows subtrees, uint64_t budget):
        cdef _Control control = _Control()
        cdef Progress progress
        with nogil:
            progress = deref(self.it).advance(subtrees, budget, deref(control.it))
        return progress.counted, progress.subtrees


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
        deref(self.it).schedule(primes, deref(control.it))
        return deref(self.it).seconds(primes)

    def evaluate(self, vectors, vector[int64_t] primes):
        cdef vector[BigVector] big = big_vectors(vectors)
        cdef _Control control = _Control()
        cdef Rows residues
        with nogil:
            residues = deref(self.it).evaluate(big, primes, deref(kernels), deref(control.it))
        return residues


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
        cdef Rows residues
        with nogil:
            residues = deref(self.it).evaluate(big, primes, deref(kernels), deref(control.it))
        return residues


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

    def seconds(self, size_t primes):
        return deref(self.it).seconds(primes)

    def vertices(self):
        return deref(self.it).vertices()

    def evaluate(self, solutions, vector[int64_t] primes, int64_t seed, size_t first, size_t end):
        cdef vector[BigVector] big = big_vectors(solutions)
        cdef _Control control = _Control()
        cdef Rows residues
        with nogil:
            residues = deref(self.it).evaluate(
                big, primes, seed, first, end, deref(kernels), deref(control.it)
            )
        return residues


def table_estimates(columns, targets):
    cdef Rows steps = word_rows(columns), ends = word_rows(targets)
    cdef _Control control = _Control()
    cdef vector[double] estimates
    with nogil:
        estimates = cpp_table_estimates(steps, ends, deref(control.it))
    return estimates


def table_residues(columns, targets, vector[int64_t] moduli):
    cdef Rows steps = word_rows(columns), ends = word_rows(targets), residues
    cdef _Control control = _Control()
    with nogil:
        residues = cpp_table_residues(steps, ends, moduli, deref(control.it))
    return residues
