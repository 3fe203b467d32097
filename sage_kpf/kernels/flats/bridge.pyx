"""The bridge to the table of flats. Types and meanings are in ``bridge.pyi``."""

include "../bridge.pxi"

cdef extern from * nogil:
    CppFlats* new_flats "new kpf::Flats"(const Rows&, const Rows& walls, Control&) except +fail


cdef class Flats:
    def __cinit__(self, columns, walls, double seconds=float("inf")):
        cdef Rows rows = word_rows(columns), known = walls
        cdef _Control control = _Control()
        deref(control.it).allow(seconds)
        with nogil:
            self.it.reset(new_flats(rows, known, deref(control.it)))

    def size(self):
        return deref(self.it).bytes()

    def normals(self):
        return deref(self.it).normals()
