"""The bridge to the table kernel. Types and meanings are in ``bridge.pyi``."""

include "../bridge.pxi"

cdef extern from "table/table.hpp" namespace "kpf" nogil:
    vector[double] cpp_table_estimates "kpf::table_estimates"(
        const Rows&, const Rows&, Control&) except +fail
    Rows cpp_table_residues "kpf::table_residues"(
        const Rows&, const Rows&, const vector[int64_t]&, Control&) except +fail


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
