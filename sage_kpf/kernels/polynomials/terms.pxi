# What a bridge includes, after bridge.pxi, to exchange the integers of big.hpp and polynomials.

cdef extern from "arithmetic/big.hpp" namespace "kpf" nogil:
    cdef cppclass Big:
        bint is_word()
        int64_t word()
        int sign()
        string bytes() except +fail
    ctypedef vector[vector[Big]] BigRows
    BigRows big_rows(const vector[BigVector]&) except +fail

cdef extern from "polynomials/monomials.hpp" namespace "kpf" nogil:
    cdef cppclass Monomials:
        int variables()
        int exponent(size_t monomial, int variable)


cdef inline BigRows exact_rows(rows) except *:
    return big_rows(big_vectors(rows))


cdef inline vector[Big] exact_row(row) except *:
    return exact_rows([row])[0]


cdef inline Big exact(number) except *:
    return exact_row([number])[0]


cdef inline object integer(const Big& number):
    if number.is_word():
        return number.word()
    return int.from_bytes(number.bytes(), "little", signed=True)


cdef inline tuple integers(const vector[Big]& row):
    cdef list entries = []
    for i in range(row.size()):
        entries.append(integer(row[i]))
    return tuple(entries)


cdef inline list integer_rows(const BigRows& rows):
    cdef list result = []
    for i in range(rows.size()):
        result.append(integers(rows[i]))
    return result


cdef inline int add_terms(dict terms, const vector[Big]& coefficients, size_t first,
                          const Monomials& monomials, places, int length, dict known) except -1:
    """
    Enter the nonzero coefficients of the monomials from `first` on.

    Their variables have these `places` among so many exponents, which `known` keeps for each.
    """
    cdef size_t m
    cdef list entries
    PyErr_CheckSignals()
    for m in range(first, first + coefficients.size()):
        if coefficients[m - first].sign() == 0:
            continue
        exponents = known.get(m)
        if exponents is None:
            entries = [0] * length
            for i in range(monomials.variables()):
                entries[places[i]] = monomials.exponent(m, i)
            exponents = known[m] = tuple(entries)
        terms[exponents] = integer(coefficients[m - first])
    return 0
