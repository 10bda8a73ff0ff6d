# How much the ends of a record have above a band, beside the error that a cubic spline would make.

from libc.math cimport sqrt


cdef double excess_of(const double* samples, Index length, const double* products,
                      const double* floors, Index count) noexcept nogil:
    """The rms of what the products have above their floors, over that of the spline's error."""
    cdef vec above, total = splat(0)
    cdef double difference, roughness = 0
    cdef Index i
    for i in range(count // LANES):
        above = larger(magnitude(load(products + i * LANES)) - load(floors + i * LANES), splat(0))
        total = muladd(above, above, total)
    if not lane_sum(total) > 0:
        return 0
    for i in range(length - 4):
        difference = (samples[i] + samples[i + 4] - 4 * (samples[i + 1] + samples[i + 3])
                      + 6 * samples[i + 2])
        roughness += difference * difference
    # The spline's error at a midpoint is at least the fourth difference over 384.
    return 384 * sqrt(lane_sum(total) / count * (length - 4) / roughness)


def exceeds_band(array, int axis, findings, probes, floors, double limit):
    """Tell whether that is above `limit` at an end of any line.

    `probes` are [sample, probe]: unit vectors, whose products with a signal of the band are at most
    `floors` times its peak. The first column of `findings` has the lines' peaks.
    """
    cdef Index length = extent_of(probes, 0), count = extent_of(probes, 1)
    cdef Index line = 0, row, i, lines, start
    cdef const Findings* found = <const Findings*>doubles_of(findings)
    cdef const double* matrix = doubles_of(probes)
    cdef const double* least = doubles_of(floors)
    cdef double worst = 0
    cdef Adjustment by
    by.trend.level = by.trend.slope = 0
    cdef Layout source
    cdef Arena arena
    describe_array(&source, array, axis, 0)
    with nogil:
        open_arena(&arena)
        samples = reserve(&arena, FITTED_LINES * length)
        products = reserve(&arena, FITTED_LINES * count)
        while line < source.lines and worst <= limit and not arena.failed:
            lines = min(source.lines - line, <Index>FITTED_LINES)
            for i in range(1 + (source.stop > length)):
                start = i * (source.stop - length)
                read_rows(&source, Tile(line, line + lines, start, start + length), samples, length)
                for row in range(lines):
                    by.scale = 1 / found[line + row].peak if 1e-300 < found[line + row].peak else 0
                    adjust(by, samples + row * length, 0, length)
                transform_rows(products, samples, lines, length, matrix, count)
                for row in range(lines):
                    worst = max(worst, excess_of(samples + row * length, length,
                                                 products + row * count, least, count))
            line += lines
    raise_on_failure(close_arena(&arena, OK))
    return worst > limit
