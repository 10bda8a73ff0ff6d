"""Integrals of the sinc series, from the cell of a to that of b:

    integral = R(b) - R(a) + (the sum of y[k] over those cells, the first and the last halved),
    R(t) = sum_k y[k] (Si(pi (t - k))/pi - sign(cell(t) - k)/2).

R, the ripple, is a series like any other. This module adds the samples and the baseline's integral.
"""

from libc.math cimport fabs, frexp, rint

from fastsinc._core.arrays.layout cimport (
    BATCH, Layout, describe_array, doubles_of, extent_of, indices_of,
)
from fastsinc._core.arrays.lines cimport write_scaled
from fastsinc._core.arrays.positions cimport Placing, Points, locate, wrapped_cell
from fastsinc._core.samples.record cimport (
    Adjustment, Baseline, Record, RecordData, adjustment_of, borrow_line, read_line,
)
from fastsinc._core.samples.statistics cimport add_compensated
from fastsinc._core.simd.cache cimport PAD
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.sums.job cimport Gain, Restoring, restoring_by

cdef enum:
    SUMMED_AT_A_TIME = 2048


cdef struct Running:
    # The sum of a line's samples from 0 to `stop`, as two doubles
    Index stop
    double high
    double low


cpdef Index summed_block(Index length) noexcept nogil:
    """Return the spacing of running sums: a line has at most 2^16 + 1, and 3% of its size."""
    return max(<Index>64, (length >> 16) + 1)


cdef void run_on(Running* total, const RecordData* record, Index line, Index stop) noexcept nogil:
    cdef double[SUMMED_AT_A_TIME] spare
    cdef Index last
    while total.stop < stop:
        last = min(total.stop + SUMMED_AT_A_TIME, stop)
        add_compensated(borrow_line(record, line, total.stop, last, spare), last - total.stop,
                        &total.high, &total.low)
        total.stop = last


def block_sums(Record record, Index first, Index stop, sums):
    """Set sums[line, b + 1] to the high and low part of the sum of block b, for these blocks."""
    cdef const RecordData* samples = &record.samples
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
    """Turn the sums that `block_sums` made into running sums, in place."""
    cdef Index line, b, edges = extent_of(sums, 1)
    cdef double* own
    for line in range(extent_of(sums, 0)):
        for b in range(1, edges):
            own = doubles_of(sums) + 2 * (line * edges + b - 1)
            own[3] += own[1]
            add_compensated(own, 1, own + 2, own + 3)


cdef void jump_to(Running* total, const RecordData* record, Index line, const double* sums,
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


cdef struct Interval:
    # The interval runs from cell `start` to `stop`, and then `laps` times over a periodic record.
    Index start
    Index stop
    double laps
    # Whether it needs the running sums
    bint is_long


cdef inline Index clipped_cell(const RecordData* record, double cell) noexcept nogil:
    """Clip a cell to the padded record and its two neighbouring cells, which read zeros."""
    cdef double before = -record.padding - 1
    return <Index>(min(cell, <double>(record.length + record.padding)) if cell > before else before)


cdef inline Interval interval_of(const RecordData* record, double lower,
                                 double upper) noexcept nogil:
    cdef double width = upper - lower, laps = 0, block = summed_block(record.length)
    if record.is_periodic:
        lower = wrapped_cell(lower, record.length)
        # A short interval is not wrapped, since it can read the padding.
        upper = lower + width if fabs(width) <= block else wrapped_cell(upper, record.length)
        if upper == upper:
            laps = rint((width - (upper - lower)) / record.length)
    cdef Index start = clipped_cell(record, lower), stop = clipped_cell(record, upper)
    return Interval(start, stop, laps, laps != 0 or max(stop - start, start - stop) > block)


cdef double steps_within(const RecordData* record, Index line, const double* sums, Running* totals,
                         Interval interval) noexcept nogil:
    """Return the sum of an interval's samples, with the first and the last halved."""
    cdef Index start = interval.start, stop = interval.stop
    cdef Running own = Running(min(start, stop), 0, 0)
    cdef double[3] terms
    read_line(record, line, start, start + 1, terms)
    read_line(record, line, stop, stop + 1, terms + 1)
    cdef double halves = (terms[1] - terms[0]) / 2
    if not interval.is_long:
        run_on(&own, record, line, max(start, stop))
        return (own.high + halves) + own.low if start < stop else (halves - own.high) - own.low
    jump_to(&totals[0], record, line, sums, start)
    jump_to(&totals[1], record, line, sums, stop)
    if interval.laps == 0:
        return ((totals[1].high - totals[0].high) + halves) + (totals[1].low - totals[0].low)
    jump_to(&totals[2], record, line, sums, record.length)
    terms[0], terms[1], terms[2] = totals[1].high, -totals[0].high, interval.laps * totals[2].high
    own = Running(0, halves, (totals[1].low - totals[0].low) + interval.laps * totals[2].low)
    add_compensated(terms, 3, &own.high, &own.low)
    return own.high + own.low


cdef inline double baseline_integral(Baseline baseline, Points lower, Points upper,
                                     Index i) noexcept nogil:
    cdef double a = lower.cells[i], b = upper.cells[i], height = baseline.level
    cdef double width = (0 if a == b else b - a) + (upper.fractions[i] - lower.fractions[i])
    if baseline.slope != 0:
        height += baseline.slope * ((a / 2 + b / 2) + (lower.fractions[i] + upper.fractions[i]) / 2)
    return 0 if height == 0 or width == 0 else height * width


def add_up_integrals(Record record, running_sums, Placing limits, ripples, gain, shifts, result,
                     int axis, Index size, Index start):
    """Write up to `size` integrals from `start` on, unless one is long and `running_sums` is None.

    `limits` and each row of `ripples` hold the lower limits, then the upper. Each channel's gain
    is times 2^shift.
    """
    cdef const RecordData* samples = &record.samples
    cdef const double* sums = doubles_of(running_sums)
    cdef const double* waves = doubles_of(ripples)
    cdef const double* at_lower
    cdef const Index* exponents = indices_of(shifts)
    cdef Index line, i, count, total = extent_of(ripples, 1) // 2, stop = min(start + size, total)
    cdef double[5][BATCH + PAD] rows
    cdef Gain shared = Gain(gain[0], gain[1]), own
    cdef Running[3] totals
    cdef Interval[BATCH] intervals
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
            for i in range(count):
                intervals[i] = interval_of(samples, lower.cells[i], upper.cells[i])
                if intervals[i].is_long and sums == NULL:
                    with gil:
                        return False
            for line in range(samples.source.lines):
                adjustment = adjustment_of(samples, line)
                at_lower = waves + 2 * line * total + start
                totals[0].stop = totals[1].stop = totals[2].stop = -1
                for i in range(count):
                    rows[4][i] = (
                        (at_lower[total + i] - at_lower[i])
                        + steps_within(samples, line, sums, totals, intervals[i])
                        + baseline_integral(adjustment.baseline, lower, upper, i))
                frexp(adjustment.scale, &own.exponent)
                own = Gain(shared.mantissa, shared.exponent + 1 - own.exponent + (
                    0 if exponents == NULL else exponents[line // samples.source.parts]))
                by = restoring_by(adjustment.baseline, own)
                write_scaled(&target, line, start, NULL, rows[4], count, by.gain, by.second_gain)
            start += count
    return True
