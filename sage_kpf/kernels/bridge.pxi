# What every kernel's bridge.pyx includes: the options of a call, its errors, and integers of any
# size. Each call obeys `options`, releases the GIL, reports its progress and stops on a signal.

from cpython.exc cimport PyErr_CheckSignals
from cython.operator cimport dereference as deref
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.memory cimport unique_ptr
from libcpp.string cimport string
from libcpp.vector cimport vector

from sage_kpf import kernels
from sage_kpf.kernels.errors import NotApplicable, OutOfSteps
from sage_kpf.resources import ResourceLimitError, options, over_memory_limit
from sage_kpf.runtime.progress import tick

ctypedef vector[vector[int64_t]] Rows

cdef extern from "failure.hpp" namespace "kpf":
    cdef enum class Cause:
        kInterrupted, kOverMemory, kOverMemorySoFar, kOutOfMemory, kOutOfSteps, kUnsupported, kBug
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
    if failure.cause == Cause.kOverMemorySoFar:
        raise over_memory_limit(failure.bytes, at_least=True)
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
        void allow(double seconds)

cdef extern from "arithmetic/integers.hpp" namespace "kpf" nogil:
    cdef cppclass BigVector:
        BigVector()
        BigVector(const unsigned char* bytes, int length, int limbs) except +fail

cdef extern from "arithmetic/loops.hpp" namespace "kpf" nogil:
    cdef enum class Quantity:
        kCount, kVolume


cdef int poll(double share) except -1 with gil:
    PyErr_CheckSignals()
    tick(share if share >= 0 else None)
    return 0


cdef class _Control:
    """The options at the start of one call."""
    cdef unique_ptr[Control] it

    def __cinit__(self):
        self.it.reset(new Control(min(options.threads, 4096), min(options.memory_limit, 2**62), poll))


cdef inline vector[BigVector] big_vectors(vectors) except *:
    cdef vector[BigVector] result
    cdef bytes data
    for entries in vectors:
        PyErr_CheckSignals()
        limbs = max([entry.bit_length() for entry in entries], default=0) // 32 + 1
        data = b"".join([entry.to_bytes(4 * limbs, "little", signed=True) for entry in entries])
        result.push_back(BigVector(data, len(entries), limbs))
    return result


cdef inline list numbers(bytes text):
    """Read integers of any size, which a kernel has written in hexadecimal."""
    return [int(word, 16) for word in text.split()]


cdef inline Rows word_rows(rows) except *:
    try:
        return rows
    except OverflowError:
        raise NotApplicable("the entries of the matrix are too large") from None


cdef inline string instruction_set() except *:
    return kernels.instruction_set.encode()
