# Integrals of the cardinal series. The kernel's sums at the limits lack a step for each sample
# between them; those add up here, with the baseline's integral.

from libc.math cimport frexp


cdef struct Running:
    # The sum of a line's samples from 0 to `stop`, as two doubles
    Index stop
    double high
    double low


cpdef Index summed_block(Index length) noexcept nogil:
    """Running sums are kept this far apart: at most 2^16 + 1 for a line, and 3% of its size."""
    return max(<Index>64, (length >> 16) + 1)


cdef void run_on(Running* total, const Samples* record, Index line, Index stop) noexcept nogil:
    cdef double[SUMMARY_WINDOW] spare
    cdef Index last
    while total.stop < stop:
        last = min(total.stop + SUMMARY_WINDOW, stop)
        add_stretch(borrow_line(record, line, total.stop, last, spare), last - total.stop,
                    &total.high, &total.low)
        total.stop = last


def block_sums(Record record, Index first, Index stop, sums):
    """Set sums[line, b + 1] to the high and low part of the sum of block b, for these blocks."""
    cdef const Samples* samples = &record.samples
    cdef Index line, b, block = summed_block(samples.length), edges = extent_of(sums, 1)
    cdef double* out = doubles_of(sums)
    cdef Running total
    with nogil:
        for line in range(samples.source.lines):
            for b in range(first, stop):
                total = Running(b * block, 0, 0)
                run_on(&total, samples, line, (b + 1) * block)
                out[2 * (line * edges + b + 1)] = total.high
                out[2 * (line * edges + b + 1) + 1] = total.low


def accumulate_sums(sums):
    """Turn those into running sums."""
    cdef Index line, b, edges = extent_of(sums, 1)
    cdef double* own
    for line in range(extent_of(sums, 0)):
        for b in range(1, edges):
            own = doubles_of(sums) + 2 * (line * edges + b - 1)
            own[3] += own[1]
            add_stretch(own, 1, own + 2, own + 3)


cdef void jump_to(Running* total, const Samples* record, Index line, const double* sums,
                  Index stop) noexcept nogil:
    cdef Index block = summed_block(record.length)
    cdef Index number = min(stop, record.length) // block
    if stop < 0:
        total[0] = Running(stop, 0, 0)
        run_on(total, record, line, 0)
        total[0] = Running(stop, -total.high, -total.low)
    elif not number * block <= total.stop <= stop:
        sums += 2 * (line * (record.length // block + 1) + number)
        total[0] = Running(number * block, sums[0], sums[1])
    run_on(total, record, line, stop)


cdef inline Index clipped_cell(const Samples* record, double cell) noexcept nogil:
    cdef double margin = record.margin
    return <Index>(min(cell, record.length + margin) if cell > -margin else -margin)


cdef inline bint is_long(const Samples* record, Index start, Index stop) noexcept nogil:
    return max(start - stop, stop - start) > summed_block(record.length)


cdef double steps_between(const Samples* record, Index line, const double* sums, Running* totals,
                          double lower, double upper) noexcept nogil:
    """The sum of the samples from one cell to another, those two halved."""
    cdef Index start = clipped_cell(record, lower), stop = clipped_cell(record, upper)
    cdef Running direct = Running(min(start, stop), 0, 0)
    cdef double[2] ends = [0, 0]
    if lower == start:
        read_line(record, line, start, start + 1, ends)
    if upper == stop:
        read_line(record, line, stop, stop + 1, ends + 1)
    cdef double halves = (ends[1] - ends[0]) / 2
    if not is_long(record, start, stop):
        run_on(&direct, record, line, max(start, stop))
        return ((direct.high + halves) + direct.low if start < stop
                else (halves - direct.high) - direct.low)
    jump_to(&totals[0], record, line, sums, start)
    jump_to(&totals[1], record, line, sums, stop)
    return ((totals[1].high - totals[0].high) + halves) + (totals[1].low - totals[0].low)


cdef inline double baseline_integral(Trend trend, Points lower, Points upper,
                                     Index i) noexcept nogil:
    cdef double a = lower.cells[i], b = upper.cells[i], height = trend.level
    cdef double width = (0 if a == b else b - a) + (upper.fractions[i] - lower.fractions[i])
    if trend.slope != 0:
        height += trend.slope * ((a / 2 + b / 2) + (lower.fractions[i] + upper.fractions[i]) / 2)
    return 0 if height == 0 or width == 0 else height * width


def add_up_integrals(Record record, Placing limits, ripples, gain, shifts, result, int axis,
                     Index size, Index start):
    """Write up to `size` integrals from `start` on, unless the record lacks the running sums.

    `limits` and each row of `ripples` hold the lower limits, then the upper. Each channel's gain
    is times 2^shift.
    """
    cdef const Samples* samples = &record.samples
    cdef const double* sums = doubles_of(record.running_sums)
    cdef const double* waves = doubles_of(ripples)
    cdef const double* at_lower
    cdef const Index* exponents = indices_of(shifts)
    cdef Index line, i, count, total = extent_of(ripples, 1) // 2, stop = min(start + size, total)
    cdef double[5][BATCH + PAD] rows
    cdef Gain shared = Gain(gain[0], gain[1]), own
    cdef Running[2] totals
    cdef Adjustment adjustment
    cdef Restoring by
    cdef Points lower, upper
    cdef Layout target
    describe_array(&target, result, axis, 0)
    with nogil:
        while start < stop:
            count = min(<Index>BATCH, stop - start)
            lower = locate(&limits.positions, start, count, rows[0], rows[1])
            upper = locate(&limits.positions, total + start, count, rows[2], rows[3])
            for i in range(count if sums == NULL else 0):
                if is_long(samples, clipped_cell(samples, lower.cells[i]),
                           clipped_cell(samples, upper.cells[i])):
                    with gil:
                        return False
            for line in range(samples.source.lines):
                adjustment = adjustment_of(samples, line)
                at_lower = waves + 2 * line * total + start
                totals[0].stop = totals[1].stop = -1
                for i in range(count):
                    rows[4][i] = (
                        (at_lower[total + i] - at_lower[i])
                        + steps_between(samples, line, sums, totals, lower.cells[i], upper.cells[i])
                        + baseline_integral(adjustment.trend, lower, upper, i))
                frexp(adjustment.scale, &own.exponent)
                own = Gain(shared.mantissa, shared.exponent + 1 - own.exponent + (
                    0 if exponents == NULL else exponents[line // samples.source.parts]))
                by = restoring_by(adjustment.trend, own)
                write_scaled(&target, line, start, NULL, rows[4], count, by.gain, by.second_gain)
            start += count
    return True
