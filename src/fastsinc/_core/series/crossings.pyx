"""The roots of a series. Within a cell, from one sample to the next, it is a Chebyshev series.

In Bernstein's basis, f(u) = sum_i b[i] C(n, i) u^i (1 - u)^(n - i), the changes of sign of b bound
the number of roots (Descartes's rule). So halving by de Casteljau's algorithm isolates each root,
and a safeguarded Newton iteration then finds it.
"""

from libc.math cimport fabs

from fastsinc._core.arrays.layout cimport doubles_of, extent_of, indices_of
from fastsinc._core.fmm.tree cimport CHEBYSHEV_TERMS
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport transform_rows

cdef enum:
    MOST_HALVINGS = 48


cdef struct CellPart:
    # The Bernstein coefficients of the part of a cell from the fraction `low` to `high`
    double bernstein[CHEBYSHEV_TERMS]
    double low
    double high
    int halvings


cdef Cells cells_of(rows, rule) except *:
    cdef Index width = extent_of(rows, 2), taps = extent_of(rule.to_series, 0)
    cdef Index density = len(rule.places)
    return Cells(doubles_of(rows), width, (width - taps) // density + 1, density, taps,
                 doubles_of(rule.to_series), doubles_of(rule.to_bernstein))


cdef double lone_root(const double* series, double low, double high, double sign) noexcept nogil:
    """Find the root in low..high by a safeguarded Newton's method. `sign` is the sign at `low`."""
    cdef double value, slope, step, x = (low + high) / 2
    cdef int _
    for _ in range(2 * MOST_HALVINGS):
        value = value_in_cell(series, x, &slope)
        low, high = (x, high) if value * sign > 0 else (low, x)
        step = value / slope
        if fabs(step) < 1e-11 or value == 0:
            return min(max(x - step, low), high) if value else x
        x = x - step if low < x - step < high else (low + high) / 2
    return x


cdef inline void pass_over(Walk* walk, double sign, double low, double high) noexcept nogil:
    """Record a stretch that has one sign. A crossing lies midway through any signless stretch."""
    if sign != walk.last.sign:
        if walk.count < walk.room:
            walk.found[walk.count] = Crossing((walk.last.cell + walk.cell) / 2,
                                              (walk.last.fraction + low) / 2, sign)
        walk.count += 1
    walk.last = Crossing(walk.cell, high, sign)


cdef bint walk_part(Walk* walk, CellPart* part) noexcept nogil:
    """Record a part's signs if it has at most one crossing. Return False if it must be halved."""
    cdef const double* bernstein = part.bernstein
    cdef double root, first = 0, sign = 0, total = 0
    cdef int i, changes = 0, last = CHEBYSHEV_TERMS - 1
    for i in range(CHEBYSHEV_TERMS):
        total += bernstein[i]
        if fabs(bernstein[i]) > walk.tolerance and not bernstein[i] * sign > 0:
            changes += sign != 0
            sign = 1 if bernstein[i] > 0 else -1
            first = first or sign
    if changes == 0 or part.halvings == MOST_HALVINGS:
        # The coefficients' mean is that of the series.
        if total * sign > walk.tolerance * (CHEBYSHEV_TERMS // 2):
            pass_over(walk, sign, part.low, part.high)
    elif changes == 1 and min(fabs(bernstein[0]), fabs(bernstein[last])) > walk.tolerance:
        root = lone_root(walk.series, part.low, part.high, first)
        pass_over(walk, first, part.low, root)
        pass_over(walk, sign, root, part.high)
    else:
        return False
    return True


cdef void halve_part(CellPart* part, CellPart* left) noexcept nogil:
    """Halve `part` by de Casteljau's rule, into `left` and `part` itself."""
    cdef int i, j
    for i in range(CHEBYSHEV_TERMS):
        left.bernstein[i] = part.bernstein[0]
        for j in range(CHEBYSHEV_TERMS - 1 - i):
            part.bernstein[j] = (part.bernstein[j] + part.bernstein[j + 1]) / 2
    left.low, left.high = part.low, (part.low + part.high) / 2
    part.low = left.high
    left.halvings = part.halvings = part.halvings + 1


cdef void walk_cell(Walk* walk, const Cells* cells, const double* series) noexcept nogil:
    # The parts that are still to come, the leftmost last
    cdef CellPart[MOST_HALVINGS + 1] parts
    cdef double swing = swing_of(series)
    cdef int count = 1
    if fabs(series[0]) - swing > walk.tolerance:
        pass_over(walk, 1 if series[0] > 0 else -1, 0, 1)
    elif fabs(series[0]) + swing > walk.tolerance:
        walk.series = series
        parts[0].low, parts[0].high, parts[0].halvings = 0, 1, 0
        transform_rows(parts[0].bernstein, series, 1, CHEBYSHEV_TERMS, cells.to_bernstein,
                       CHEBYSHEV_TERMS)
        while count:
            if walk_part(walk, &parts[count - 1]):
                count -= 1
            else:
                halve_part(&parts[count - 1], &parts[count])
                count += 1


def find_crossings(rows, rule, tolerances, found, ends):
    """Fill `found` with each line's crossings in turn, and `ends` with where those end.

    `rows` are [line, 1, value]. A line's first crossing only gives its first sign. If the last
    end is beyond `found`, that was too short.
    """
    cdef Cells cells = cells_of(rows, rule)
    cdef const double* least = doubles_of(tolerances)
    cdef Index* stops = <Index*>indices_of(ends)
    cdef Index line, block, first, i, count, lines = extent_of(rows, 0)
    cdef double[CELL_BLOCK][CHEBYSHEV_TERMS] series
    cdef Walk walk
    walk.found, walk.count, walk.room = <Crossing*>doubles_of(found), 0, extent_of(found, 0)
    with nogil:
        for line in range(lines):
            walk.tolerance = least[line]
            walk.last.cell = walk.last.fraction = walk.last.sign = 0
            for block in range((cells.count + CELL_BLOCK - 1) // CELL_BLOCK):
                first = block * CELL_BLOCK
                count = min(cells.count - first, <Index>CELL_BLOCK)
                block_series(&cells, cells.rows + line * cells.width, first, count, series[0])
                for i in range(count):
                    walk.cell = first + i
                    drop_noise(series[i], walk.tolerance)
                    walk_cell(&walk, &cells, series[i])
            stops[line] = walk.count
