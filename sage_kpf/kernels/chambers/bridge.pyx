"""The bridge to the chamber kernels. Types and meanings are in ``bridge.pyi``."""

include "../bridge.pxi"

from libc.string cimport memcpy
from libcpp.utility cimport move

from sage_kpf.kernels.flats.bridge cimport CppFlats, Flats

from array import array

cdef extern from "chambers/loops.hpp" namespace "kpf" nogil:
    cdef cppclass BitLoops:
        pass
    const BitLoops& bit_loops(const string&) except +fail

cdef extern from "chambers/chamber_walk.hpp" namespace "kpf" nogil:
    cdef cppclass ChamberLists:
        Rows normals, rays
        vector[int64_t] facet_starts, ray_starts
        vector[int32_t] facets, neighbors, ray_numbers
    cdef cppclass CppChamberWalk "kpf::ChamberWalk":
        CppChamberWalk(CppFlats&, const BigVector&, const Rows&, const BitLoops&,
                       Control&) except +fail
        void resume(ChamberLists, Control&) except +fail
        bint advance(Control&) except +fail
        size_t described()
        const ChamberLists& lists()

cdef extern from "chambers/chamber_count.hpp" namespace "kpf" nogil:
    cdef cppclass Progress "kpf::ChamberCount::Progress":
        uint64_t counted
        Rows subtrees
    cdef cppclass CppChamberCount "kpf::ChamberCount":
        CppChamberCount(CppFlats&, const BigVector&, const BitLoops&, Control&) except +fail
        vector[int64_t] root() except +fail
        Progress advance(const Rows&, uint64_t budget, Control&) except +fail


cdef const BitLoops* chosen_loops() except NULL:
    return &bit_loops(instruction_set())


cdef as_array(str code, const void* entries, size_t size):
    result = array(code)
    if size:
        result.frombytes((<const char*>entries)[:size * result.itemsize])
    return result


ctypedef fused Entry:
    int32_t
    int64_t


cdef int copy_array(entries, vector[Entry]& target) except -1:
    cdef bytes data = entries.tobytes()
    target.resize(len(data) // sizeof(Entry))
    if data:
        memcpy(target.data(), <const char*>data, target.size() * sizeof(Entry))
    return 0


cdef class ChamberWalk:
    cdef unique_ptr[CppChamberWalk] it

    def __cinit__(self, Flats flats not None, start, domain):
        cdef BigVector point = big_vectors([start])[0]
        cdef Rows forms = word_rows(domain)
        cdef _Control control = _Control()
        cdef const BitLoops* loops = chosen_loops()
        with nogil:
            self.it.reset(
                new CppChamberWalk(deref(flats.it), point, forms, deref(loops), deref(control.it))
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
        cdef const BitLoops* loops = chosen_loops()
        with nogil:
            self.it.reset(
                new CppChamberCount(deref(flats.it), point, deref(loops), deref(control.it))
            )

    def root(self):
        return deref(self.it).root()

    def advance(self, Rows subtrees, uint64_t budget):
        cdef _Control control = _Control()
        cdef Progress progress
        with nogil:
            progress = deref(self.it).advance(subtrees, budget, deref(control.it))
        return progress.counted, progress.subtrees
