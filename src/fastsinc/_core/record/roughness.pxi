# Roughness, a squared third difference, tells a spike, a step or a louder passage from the signal
# at a gap. In one model for all of them, the greatest would decide.

cdef enum:
    # So many differences on either side tell what is usual at a gap.
    NEIGHBOURS = 10
    # In units of that: where a sample's weight falls to a quarter, and what counts as a jump
    ROUGH = 16
    JUMP = 256


cdef inline double all_weighed(const double* weights, Index last) noexcept nogil:
    return weights[last] * weights[last - 1] * weights[last - 2] * weights[last - 3]


cdef double usual_of(const double* squares, const double* weights, Index start,
                     Index stop) noexcept nogil:
    """Their mean, but for the greatest four in a row, which one spike could account for."""
    cdef double size, greatest = -1, total = 0, terms = 0
    cdef Index i, worst = start
    for i in range(start, stop - 3):
        size = (squares[i] + squares[i + 1]) + (squares[i + 2] + squares[i + 3])
        if size > greatest:
            greatest, worst = size, i
    for i in range(start, stop):
        if not worst <= i < worst + 4:
            total, terms = total + squares[i], terms + all_weighed(weights, i)
    # None is below rounding; and where too little is known, nothing is unusual.
    return total / terms + 2.0 ** -100 if terms >= 4 else INFINITY


cdef void measure_roughness(const double* y, const double* weights, Index count, Index start,
                            Index stop, double* out) noexcept nogil:
    """For each sample the greatest that also holds the one before, over what is usual about
    start..stop-1. The samples are moderate and their weights 0 or 1. `out` takes two more.
    """
    cdef double difference
    cdef Index i
    clear(out, count + 2)
    for i in range(3, count):
        difference = (y[i] - y[i - 3]) - 3 * (y[i - 1] - y[i - 2])
        out[i] = all_weighed(weights, i) * difference * difference
    cdef double unit = 1 / usual_of(out, weights, max(start - NEIGHBOURS, 3),
                                    min(stop + 3 + NEIGHBOURS, count))
    for i in range(count):
        out[i] = unit * max(out[i], out[i + 1], out[i + 2])


cdef void discount_rough(const double* roughness, double* weights, Index count) noexcept nogil:
    cdef double share
    cdef Index i
    for i in range(count):
        share = <double>ROUGH / (<double>ROUGH + roughness[i])
        weights[i] *= share * share
