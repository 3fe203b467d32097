"""The bridge to the kernel of sweeps. Types and meanings are in ``bridge.pyi``."""

include "../bridge.pxi"

from cpython.buffer cimport PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport uint32_t

cdef extern from "sweeps/sweep.hpp" namespace "kpf" nogil:
    cdef cppclass CppSweep "kpf::Sweep":
        void finish(double seconds, Control&) except +fail
        double spent()
        double ahead()
        size_t steps()
        size_t states()
        string count() except +fail
        size_t length()
        void draw(const vector[uint32_t]& seed, size_t number, int64_t*, Control&) except +fail
        void list(int64_t*, Control&) except +fail
    cdef cppclass Margins:
        vector[int64_t] rows, columns
        int64_t bound, loops
        bint is_graph
    unique_ptr[CppSweep] system_sweep(
        const Rows&, const vector[int64_t]& origin, size_t words, bint keeps_layers) except +fail
    unique_ptr[CppSweep] margin_sweep(const Margins&, bint keeps_layers, Control&) except +fail


cdef int64_t* _first_word(array, words) except? NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_WRITABLE)
    cdef int64_t* first = <int64_t*>view.buf
    size = view.len
    PyBuffer_Release(&view)
    if size != 8 * words:
        raise ValueError("the array has another size than the solutions")
    return first


cdef class Sweep:
    cdef unique_ptr[CppSweep] it

    def finish(self, double seconds):
        cdef _Control control = _Control()
        with nogil:
            deref(self.it).finish(seconds, deref(control.it))
        return int.from_bytes(deref(self.it).count(), "little")

    def spent(self):
        return deref(self.it).spent()

    def ahead(self):
        return deref(self.it).ahead()

    def steps(self):
        return deref(self.it).steps()

    def states(self):
        return deref(self.it).states()

    def length(self):
        return deref(self.it).length()

    def draw(self, vector[uint32_t] seed, size_t number, entries):
        cdef int64_t* first = _first_word(entries, number * self.length())
        cdef _Control control = _Control()
        with nogil:
            deref(self.it).draw(seed, number, first, deref(control.it))

    def list(self, entries):
        cdef int64_t* first = _first_word(entries, self.finish(0) * self.length())
        cdef _Control control = _Control()
        with nogil:
            deref(self.it).list(first, deref(control.it))


def of_system(Rows steps, vector[int64_t] origin, size_t words, bint keeps_layers):
    cdef Sweep sweep = Sweep()
    sweep.it = system_sweep(steps, origin, words, keeps_layers)
    return sweep


def of_margins(rows, columns, int64_t bound, int64_t loops, bint keeps_layers):
    cdef Margins margins
    margins.rows, margins.columns, margins.is_graph = rows, columns, not rows
    margins.bound, margins.loops = bound, loops
    cdef Sweep sweep = Sweep()
    cdef _Control control = _Control()
    with nogil:
        sweep.it = margin_sweep(margins, keeps_layers, deref(control.it))
    return sweep
