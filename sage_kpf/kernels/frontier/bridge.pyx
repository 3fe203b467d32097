"""The bridge to the frontier kernel. Types and meanings are in ``bridge.pyi``."""

include "../bridge.pxi"
include "../arithmetic/naturals.pxi"

cdef extern from "frontier/frontier.hpp" namespace "kpf" nogil:
    vector[int64_t] count_along_arcs(const Rows&, const vector[double]&, Control&) except +fail


def count(Rows arcs, vector[double] shares):
    cdef _Control control = _Control()
    cdef vector[int64_t] digits
    with nogil:
        digits = count_along_arcs(arcs, shares, deref(control.it))
    return natural(digits)
