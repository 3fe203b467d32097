from libcpp.memory cimport unique_ptr

cdef extern from "flats/flats.hpp" namespace "kpf" nogil:
    cdef cppclass CppFlats "kpf::Flats":
        double bytes()

cdef class Flats:
    cdef unique_ptr[CppFlats] it
