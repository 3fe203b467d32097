from libc.stdint cimport int64_t
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

cdef extern from "flats/flats.hpp" namespace "kpf" nogil:
    cdef cppclass CppFlats "kpf::Flats":
        double bytes()
        vector[vector[int64_t]] normals() except +

cdef class Flats:
    cdef unique_ptr[CppFlats] it
