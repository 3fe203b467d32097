"""The bridge to the coefficients of few boxes. Types and meanings are in ``bridge.pyi``."""

from cpython.ref cimport PyObject
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

cdef extern from "Python.h":
    # Without an exception, a long integer is cut to the largest or the least word.
    Py_ssize_t PyNumber_AsSsize_t(object, PyObject*) except? -1

cdef extern from "tableaux/few_boxes.hpp" namespace "kpf":
    ctypedef vector[int] Parts
    int64_t small_littlewood_richardson(const Parts&, const Parts&, const Parts&) except +
    int64_t small_kostka(const Parts&, const Parts&) except +
    int64_t small_kronecker(const Parts&, const Parts&, const Parts&, double most_bytes) except +

cdef enum:
    LONGEST = 10000


cdef Py_ssize_t read(given, kinds, Parts& parts, bint is_falling) except -2:
    """Return the sum of the parts, or -1 if they are not plainly a partition or a composition."""
    if not isinstance(given, kinds.sequences) or len(given) > LONGEST:
        return -1
    cdef Py_ssize_t total = 0, last = LONGEST, part
    integer = kinds.integer
    for entry in given:
        if type(entry) is not int and type(entry) is not integer:
            return -1
        part = PyNumber_AsSsize_t(entry, NULL)
        if not 0 <= part <= last:
            return -1
        if is_falling:
            last = part
        if part:
            parts.push_back(part)
            total += part
    return total


cdef object result(int64_t value):
    return None if value < 0 else value


def littlewood_richardson(outer, first, second, kinds):
    cdef Parts nu, lam, mu
    cdef Py_ssize_t size = read(outer, kinds, nu, True)
    cdef Py_ssize_t left = read(first, kinds, lam, True), right = read(second, kinds, mu, True)
    if min(size, left, right) < 0 or size != left + right:
        return None
    if left < right:
        lam.swap(mu)
    return result(small_littlewood_richardson(nu, lam, mu))


def kostka(shape, content, kinds):
    cdef Parts outer, letters
    cdef Py_ssize_t size = read(shape, kinds, outer, True)
    if size < 0 or read(content, kinds, letters, False) != size:
        return None
    return result(small_kostka(outer, letters))


def kronecker(first, second, third, kinds, double most_bytes):
    cdef Parts a, b, c
    cdef Py_ssize_t size = read(first, kinds, a, True)
    if size < 0 or read(second, kinds, b, True) != size or read(third, kinds, c, True) != size:
        return None
    return result(small_kronecker(a, b, c, most_bytes))
