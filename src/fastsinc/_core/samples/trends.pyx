"""The trend beyond each end of a line: a continuation of what is too slow for one model to see.

Each scale of the outline has smoothed samples a step h = 4, 16, 64, ... apart, and a model of its
own continues them. That makes a quintic spline in the distance u from the end,

    s(u) = sum_j c[j] B(u/h - j),    c[j] = p[j] + w[j] (predicted[j] - p[j]),

where p is the spline of the next coarser scale and w is a fade. So the finest scale that reaches a
place decides the trend there. The coarsest one fades to zero, a third of the line's length away.
With less, the Hilbert transform of twenty periods of a tone would be off by over 1%.

Since h is even, B has no part at the Nyquist frequency, so a trend does not make sinc ring.
"""

from libc.math cimport M_PI, cos, frexp, ilogb, isfinite, ldexp, rint, sin

from fastsinc._core.samples.fades cimport LONGEST_FADE, bell_at, fill_fade
from fastsinc._core.samples.outlines cimport (
    SCALE_BOXES, SCALE_RATIO, scale_at, smoothed_end, step_of,
)
from fastsinc._core.samples.prediction cimport PREDICTION_LENGTH, Forecast, forecast_plainly
from fastsinc._core.samples.record cimport Adjustment
from fastsinc._core.samples.statistics cimport peak_of
from fastsinc._core.simd.cache cimport PAD, clear
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.vector cimport (
    LANES, counting_from, load, muladd, splat, store, store_some, vec,
)

cdef enum:
    # A spline at u reads the coefficients from floor(u/h) - 2 on, ORDER of them.
    ORDER = 6
    # A scale keeps the coefficients from -PAST on, since finer ones are fitted about its spline.
    PAST = 36
    # A scale gives way to the next within BLEND steps, and is read for KEPT steps.
    BLEND = 96
    KEPT = 128
    # The doubles that any scale but the coarsest stores
    SCALE_SIZE = PAST + KEPT + 4
    # The low-pass filter has this many taps on either side.
    RADIUS = 16
    # The refinement of B into B-splines of a quarter the width has this many terms.
    REFINEMENT = ORDER * (SCALE_RATIO - 1) + 1

cdef double[BLEND + 1] BLENDING
cdef double[2 * RADIUS + 1] LOW_PASS
cdef double[REFINEMENT + SCALE_RATIO] QUARTERS
# 120 times the coefficient of each power of t, in each of the six B-splines that meet a step
cdef double[ORDER][ORDER] POWERS = [
    [1, 26, 66, 26, 1, 0], [-5, -50, 0, 50, 5, 0], [10, 20, -60, 20, 10, 0],
    [-10, 20, 0, -20, 10, 0], [5, -20, 30, -20, 5, 0], [-1, 5, -10, 10, -5, 1]]


cdef void fill_tables() noexcept:
    cdef double total = 0, f
    cdef int i, k
    # The spline smooths this fade, so it can be gentle and start with a step.
    fill_fade(BLENDING, BLEND, 4)
    # The filter stops what lies above 0.15 cycles a step, where aliases are strong. Below that it
    # undoes the gain sinc(f)^8 of the outline's triangle and the spline together.
    for k in range(2 * RADIUS + 1):
        for i in range(64):
            f = M_PI * 0.15 * (i + 0.5) / 64
            LOW_PASS[k] += cos(2 * f * (k - RADIUS)) * (f / sin(f)) ** (ORDER + 2)
        LOW_PASS[k] *= bell_at(k, 2 * RADIUS + 1, 6)
        total += LOW_PASS[k]
    for k in range(2 * RADIUS + 1):
        LOW_PASS[k] /= total
    # These are the coefficients of 4 ((1 + z + z^2 + z^3)/4)^6.
    QUARTERS[0] = SCALE_RATIO
    for _ in range(ORDER):
        for k in range(REFINEMENT - 1, -1, -1):
            for i in range(1, min(k + 1, <int>SCALE_RATIO)):
                QUARTERS[k] += QUARTERS[k - i]
            QUARTERS[k] /= SCALE_RATIO


fill_tables()


cdef Index reach_of_trends(Index length) noexcept nogil:
    """Return how far the trends of a line reach: whole steps, or 0 if one model sees all of it."""
    cdef Index reach = max(length // 3, <Index>LONGEST_FADE)
    return round_up(reach, step_of(scale_at(reach - 1))) if length > PREDICTION_LENGTH else 0


cdef Index size_of_trends(Index reach) noexcept nogil:
    """Return the doubles that the trend of one end stores. Loops may read a vector beyond it."""
    cdef int top = scale_at(reach - 1)
    return top * SCALE_SIZE + PAST + reach // step_of(top) + 4 + PAD if reach else 0


cdef void evaluate(const double* coefficients, Index step, double offset, Index start, Index stop,
                   bint is_reversed, double* out) noexcept nogil:
    """Set `out` to a spline's values at (k + offset)/step, for k in start..stop-1 or backwards."""
    cdef double[ORDER][LANES] powers
    cdef double share = 1.0 / step, sign = -1 if is_reversed else 1
    cdef Index j, i, low, high, first = (start + PAST * step) // step - PAST
    cdef double* part
    cdef vec t, value
    cdef int lane, power, k
    j = first
    while j * step < stop:
        lane = (j - first) % LANES
        for power in range(ORDER if lane == 0 else 0):
            value = splat(0)
            for k in range(ORDER):
                value = muladd(load(coefficients + j - 2 + k), splat(POWERS[power][k]), value)
            store(powers[power], value * (1.0 / 120))
        low, high = max(j * step, start), min((j + 1) * step, stop)
        part = out + (stop - high if is_reversed else low - start)
        i = (high - 1 if is_reversed else low) - j * step
        t = (counting_from(0) * sign + (i + offset)) * share
        i = 0
        while i < high - low:
            value = splat(powers[ORDER - 1][lane])
            for power in range(ORDER - 2, -1, -1):
                value = muladd(value, t, splat(powers[power][lane]))
            store_some(part + i, value, high - low - i)
            t = t + LANES * sign * share
            i += LANES
        j += 1


cdef void read_scale(const double* trend, int scale, Index start, Index stop,
                     double* out) noexcept nogil:
    """Set `out` to one scale's spline at some samples, of which 0 is the first beyond the end."""
    evaluate(trend + scale * SCALE_SIZE + PAST, step_of(scale), 0.5, start, stop, False, out)


cdef void read_trend(const double* trend, Index reach, Index start, Index stop, bint is_reversed,
                     double* out) noexcept nogil:
    """Set `out` to the trend at the samples start..stop-1 beyond the end, or to those backwards."""
    cdef int scale, top = scale_at(reach - 1)
    cdef Index low = start, high
    for scale in range(top + 1):
        high = stop if scale == top else min(stop, KEPT * step_of(scale))
        if low < high:
            evaluate(trend + scale * SCALE_SIZE + PAST, step_of(scale), 0.5, low, high, is_reversed,
                     out + (stop - high if is_reversed else low - start))
            low = high


cdef void round_coarsely(double* values, Index count, double peak, double unit) noexcept nogil:
    """Round values to about 20 bits of `peak`, in multiples of `unit` times a power of two.

    A model of a clean signal magnifies rounding errors, and those of an outline depend on how the
    line was cut. This makes the model the same for every cut, and for every scale and offset.
    """
    # The odd factor keeps a ratio of 1 away from the point at which the power changes.
    cdef double quantum = ldexp(unit, ilogb(1.37 * peak / unit) - 20) if peak else 0
    quantum = quantum or unit
    cdef Index i
    for i in range(count):
        values[i] = rint(values[i] / quantum) * quantum


cdef void low_pass(const Forecast* end, const double* known, Index count,
                   double* out) noexcept nogil:
    """Set `out` to the filtered values from PAST steps before the end to `count` beyond it."""
    cdef double[PAST + SCALE_BOXES + 2 * RADIUS + PAD] values
    cdef Index i, before = PAST + RADIUS
    cdef vec total
    cdef int k
    for i in range(before):
        values[i] = known[end.count - before + i]
    for i in range(count + RADIUS):
        values[before + i] = end.values[i]
    clear(values + before + count + RADIUS, PAD)
    i = 0
    while i < PAST + count:
        total = splat(0)
        for k in range(2 * RADIUS + 1):
            total = muladd(load(values + i + k), splat(LOW_PASS[k]), total)
        store_some(out + i, total, PAST + count - i)
        i += LANES


cdef void fade_to_zero(double* coefficients, Index steps) noexcept nogil:
    """Make the coarsest spline vanish from `steps` on, by a fade over the last two fifths."""
    cdef Index j, whole, length = 2 * steps // 5, first = steps - 2 - length
    cdef double place
    for j in range(length):
        place = j * <double>BLEND / length
        whole = <Index>place
        place -= whole
        coefficients[first + j] *= (1 - place) * BLENDING[whole] + place * BLENDING[whole + 1]
    clear(coefficients + steps - 2, 6 + PAD)


cdef void fade_to_coarser(double* coefficients, const double* coarser) noexcept nogil:
    """Make a spline equal the next coarser one from BLEND steps on."""
    cdef Index j, last
    cdef double refined
    cdef int k
    for j in range(KEPT + 4):
        last, refined = j + REFINEMENT // 2, 0
        for k in range(REFINEMENT // SCALE_RATIO + 1):
            refined += (QUARTERS[last % SCALE_RATIO + k * SCALE_RATIO]
                        * coarser[last // SCALE_RATIO - k])
        coefficients[j] = refined + (BLENDING[j] * (coefficients[j] - refined) if j < BLEND else 0)


cdef void continue_trends(const double* outline, Index reach, Adjustment adjustment, double unit,
                          double** trends, int* trusted) noexcept nogil:
    """Fill the trends of both ends of a line, from its outline.

    `unit` is any size that scales with the samples. `trusted` gets each end's finest scale that is
    fit to be taken from the samples before those are predicted, or -1.

    Noise makes a model of a slow signal drift. But averaging removes noise, so if a scale is
    predicted better than the next finer one, all finer than that are predicted about its spline.
    """
    cdef Forecast[2] ends
    cdef double[2][SCALE_BOXES] known
    cdef double[2][2 * SCALE_BOXES + 2 * RADIUS] about
    cdef double[2] peaks, coarser_errors
    cdef int end, scale, top = scale_at(reach - 1)
    cdef Index i, count, ahead
    cdef double* coefficients
    cdef double value
    cdef int exponent
    unit, trusted[0], trusted[1] = frexp(unit, &exponent), -1, -1
    for scale in range(top, -1, -1):
        count = min(reach // step_of(scale), <Index>SCALE_BOXES) - 1
        ahead = count - 1 if scale == top else BLEND
        for end in range(2):
            smoothed_end(outline, reach, end, scale, count + 1, known[end])
            if trusted[end] < 0:
                clear(about[end], count + ahead + RADIUS)
            else:
                evaluate(trends[end] + trusted[end] * SCALE_SIZE + PAST,
                         step_of(trusted[end]) // step_of(scale), 0, -count, ahead + RADIUS, False,
                         about[end])
            for i in range(count):
                value = known[end][i] * adjustment.scale - adjustment.baseline.level
                known[end][i] = value if isfinite(value) else 0
                ends[end].samples[i] = known[end][i] - about[end][i]
            ends[end].count, peaks[end] = count, peak_of(known[end], count)
            round_coarsely(ends[end].samples, count, peaks[end], unit)
        forecast_plainly(ends, peaks, ahead + RADIUS)
        for end in range(2):
            for i in range(count):
                known[end][i] = ends[end].samples[i] + about[end][i]
            for i in range(ahead + RADIUS):
                ends[end].values[i] += about[end][count + i]
            coefficients = trends[end] + scale * SCALE_SIZE + PAST
            low_pass(ends + end, known[end], ahead, coefficients - PAST)
            if scale == top:
                fade_to_zero(coefficients, count + 1)
            else:
                fade_to_coarser(coefficients, coefficients + SCALE_SIZE)
                if coarser_errors[end] < 0.7 * ends[end].error + 2.0 ** -13 * peaks[end]:
                    trusted[end] = scale + 1
            coarser_errors[end] = ends[end].error
