# The index type, and integer arithmetic on it.

# With this header, a function that is declared inline is inlined for certain.
cdef extern from "simd/compiler.h":
    pass

ctypedef Py_ssize_t Index


cdef inline Index round_up(Index value, Index multiple) noexcept nogil:
    """Round a value that is not negative up to a multiple of `multiple`."""
    return (value + multiple - 1) // multiple * multiple


cdef inline Index floor_quotient(Index value, Index divisor) noexcept nogil:
    return value // divisor - (value % divisor < 0)


cdef inline Index round_down(Index value, Index multiple) noexcept nogil:
    return floor_quotient(value, multiple) * multiple


cdef inline int bit_length(Index value) noexcept nogil:
    cdef int length = 0
    while value >> length:
        length += 1
    return length
