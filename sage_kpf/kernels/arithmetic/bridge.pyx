"""The bridge to the arithmetic that the kernels share. Types and meanings are in ``bridge.pyi``."""

include "../bridge.pxi"

cdef extern from "arithmetic/loops.hpp" namespace "kpf" nogil:
    vector[string] cpp_instruction_sets "kpf::instruction_sets"() except +fail


def instruction_sets():
    return [name.decode() for name in cpp_instruction_sets()]
