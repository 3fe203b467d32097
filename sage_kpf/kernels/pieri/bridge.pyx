"""The bridge to the Pieri kernel. Types and meanings are in ``bridge.pyi``."""

include "../bridge.pxi"
include "../arithmetic/naturals.pxi"

cdef extern from "pieri/pieri_walk.hpp" namespace "kpf" nogil:
    cdef cppclass Shapes:
        vector[int64_t] lower, upper, tails
        int64_t least
    cdef enum class PieriMove:
        pass
    cdef cppclass PieriStep:
        Shapes shapes
        PieriMove move
        int64_t entry, variables, kappa
    cdef cppclass PieriCost:
        double seconds, bytes
    ctypedef vector[PieriStep] PieriWalk
    PieriCost pieri_cost(const PieriWalk&, double bits, Control&) except +fail
    vector[int64_t] pieri_total(const PieriWalk&, Control&) except +fail
    vector[int64_t] pieri_product(const PieriWalk&, const PieriWalk&, bint, Control&) except +fail


cdef PieriWalk as_walk(steps) except *:
    cdef PieriWalk walk
    cdef PieriStep step
    for given in steps:
        step.shapes.lower, step.shapes.upper, step.shapes.tails = given.lower, given.upper, given.tails
        step.shapes.least, step.move = given.least, <PieriMove><int>given.move
        step.entry, step.variables, step.kappa = given.entry, given.variables, given.kappa
        walk.push_back(step)
    return walk


def cost(steps, double bits):
    cdef _Control control = _Control()
    cdef PieriCost estimate = pieri_cost(as_walk(steps), bits, deref(control.it))
    return estimate.seconds, estimate.bytes


def total(steps):
    cdef PieriWalk walk = as_walk(steps)
    cdef _Control control = _Control()
    cdef vector[int64_t] digits
    with nogil:
        digits = pieri_total(walk, deref(control.it))
    return natural(digits)


def product(first_steps, second_steps, bint transposed):
    cdef PieriWalk first = as_walk(first_steps), second = as_walk(second_steps)
    cdef _Control control = _Control()
    cdef vector[int64_t] digits
    with nogil:
        digits = pieri_product(first, second, transposed, deref(control.it))
    return natural(digits)
