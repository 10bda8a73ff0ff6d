"""Linear prediction by Burg's method, which continues evenly spaced values beyond both their ends.

Each stage of a lattice filter has forward errors f and backward errors b, which start as the
samples. With weights w, its reflection coefficient and the next stage's errors are

    r = -2 sum w[n] f[n] b[n-1] / sum w[n] (f[n]^2 + b[n-1]^2)
    f'[n] = f[n] + r b[n-1],    b'[n] = b[n-1] + r f[n].

Since |r| <= 1 the model is stable. Run on with a last forward error of zero, it continues the
samples. See J. P. Burg, Maximum Entropy Spectral Analysis, thesis, Stanford (1975).
"""

from libc.math cimport INFINITY, fabs, isfinite, log, sqrt

from fastsinc._core.arrays.positions cimport scale_towards_one
from fastsinc._core.samples.fades cimport LONGEST_FADE, SHORTEST_FADE, fade_at, fill_fade
from fastsinc._core.samples.statistics cimport peak_of
from fastsinc._core.simd.cache cimport PAD, clear
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport LANES, lane_sum, larger, load, muladd, splat, store, vec

cdef enum:
    # A steep, smooth function needs more room than GREATEST_GROWTH leaves, or its fade would ring.
    GREATEST_SMOOTH_GROWTH = 64

prediction_length = PREDICTION_LENGTH


cdef struct Products:
    # The weighted sums of f[n] b[n-1] and of f[n]^2 + b[n-1]^2, for the forward errors f and the
    # backward errors b
    double cross
    double energy


cdef inline Products pass_stage(double* ahead, double* behind, double* weights, Index count,
                                double reflection) noexcept nogil:
    """Turn the pairs f[n], b[n-1] of one stage into the next one's `count`, and return its sums.

    Each weight w[n] is lowered to min(w[n], w[n+1]), so those beyond the pairs become zero.
    """
    cdef vec cross = splat(0), forward = splat(0), backward = splat(0), r = splat(reflection)
    cdef vec f, b, w
    cdef Index i = 0
    while i <= count:
        f = muladd(load(behind + i + 1), r, load(ahead + i + 1))
        b = muladd(load(ahead + i), r, load(behind + i))
        w = -larger(-load(weights + i), -load(weights + i + 1))
        store(ahead + i, f)
        store(behind + i, b)
        store(weights + i, w)
        cross, forward = muladd(f * w, b, cross), muladd(f * w, f, forward)
        backward = muladd(b * w, b, backward)
        i += LANES
    return Products(lane_sum(cross), lane_sum(forward + backward))


cdef void fit_model(Model* model, double* ahead, double* behind, double* weights, Index count,
                    int order) noexcept nogil:
    """Fit up to `order` stages to `count` moderate samples, which both `ahead` and `behind` hold.

    All three arrays have PAD spare entries. The last count - 1 - model.order forward errors are
    left in `ahead`, with their weights. An error has the least weight of the samples that enter it.
    """
    cdef double least = 0, reflection = 0
    cdef Products sums
    clear(ahead + count, PAD)
    clear(behind + count, PAD)
    clear(weights + count, PAD)
    model.order = 0
    while count:
        count -= 1
        if model.order < order:
            model.state[model.order] = behind[count] + reflection * ahead[count]
        sums = pass_stage(ahead, behind, weights, count, reflection)
        # Further stages would be fitted to rounding errors.
        if model.order == order or not sums.energy > least:
            return
        least = least or sums.energy * 2.0 ** -100
        reflection = max(min(-2 * sums.cross / sums.energy, 1.0), -1.0)
        model.reflections[model.order] = reflection
        model.order += 1


cdef Index fit(Forecast* end, double* errors) noexcept nogil:
    """Fit the model to what follows the last sample that is not finite, and drop the others.

    Return how many of the model's errors, up to the last sample's, are left in `errors`.
    """
    cdef double[PREDICTION_LENGTH + PAD] behind, weights
    cdef double peak = peak_of(end.samples, end.count), squares = 0, total = 0
    cdef Index i, first = 0
    cdef int stage
    if peak == INFINITY:
        first = end.count
        while isfinite(end.samples[first - 1]):
            first -= 1
        end.count -= first
        for i in range(end.count):
            end.samples[i] = end.samples[first + i]
        peak = peak_of(end.samples, end.count)
    cdef double scale = scale_towards_one(peak) if peak else 1
    cdef Index count = end.count
    for i in range(count):
        errors[i] = behind[i] = end.samples[i] * scale
        weights[i] = taper_at(i, count)
    fit_model(&end.model, errors, behind, weights, count, min(count // 3, <Index>PREDICTION_ORDER))
    for stage in range(end.model.order):
        end.model.state[stage] /= scale
    count = max(count - 1 - end.model.order, 0)
    for i in range(count):
        squares, total = squares + weights[i] * errors[i] * errors[i], total + weights[i]
        errors[i] *= 1 / scale
    end.error, end.foreseen = sqrt(squares / total) / scale if total else 0, 0
    return count


cdef void run_on(Forecast* ends, Index count) noexcept nogil:
    """Set the next `count` values at both ends. They go together, since that halves the time."""
    cdef double[PREDICTION_ORDER + 1][2] state, reflections
    cdef double[2] forward
    cdef int stage, end, order = max(ends[0].model.order, ends[1].model.order)
    cdef Index i
    for stage in range(order):
        for end in range(2):
            if stage < ends[end].model.order:
                state[stage][end] = ends[end].model.state[stage]
                reflections[stage][end] = ends[end].model.reflections[stage]
            else:
                state[stage][end] = reflections[stage][end] = 0
    for i in range(count):
        for end in range(2):
            forward[end] = ends[end].later_errors[i] if i < ends[end].foreseen else 0
        for stage in range(order - 1, -1, -1):
            for end in range(2):
                forward[end] -= reflections[stage][end] * state[stage][end]
            for end in range(2):
                state[stage + 1][end] = state[stage][end] + reflections[stage][end] * forward[end]
        for end in range(2):
            ends[end].values[i] = state[0][end] = forward[end]


cdef inline double fourth_difference(const double* v) noexcept nogil:
    return (v[0] - v[1]) + (v[4] - v[3]) + 3 * ((v[2] - v[1]) + (v[2] - v[3]))


cdef void continue_cubic(const double* last, double* out, Index count) noexcept nogil:
    """Set `out` to what follows four values, on the cubic through them."""
    cdef double value = last[3], first = last[3] - last[2]
    cdef double second = first - (last[2] - last[1])
    cdef double third = second - ((last[2] - last[1]) - (last[1] - last[0]))
    cdef Index i
    for i in range(count):
        second += third
        first += second
        value += first
        out[i] = value


cdef bint lie_on_cubic(const double* samples, Index count) noexcept nogil:
    cdef double limit = peak_of(samples, count) * 2.0 ** -40
    cdef Index i
    for i in range(count - 4):
        if not fabs(fourth_difference(samples + i)) <= limit:
            return False
    return count >= 7 and limit < INFINITY


cdef void foresee_errors(Forecast* end, const double* errors, Index count) noexcept nogil:
    """Continue the model's errors by a cubic, if that predicts the last few better than zero does.

    The errors for a recording are noise, but those for a smooth function are smooth. To take them
    for zero would put a kink at the end.
    """
    cdef double[SHORTEST_FADE] fade
    # The more errors are tried, the more seldom noise passes by chance.
    cdef Index i, tried = min(max(end.count // 8, 3), 12)
    if count < tried + 4:
        return
    errors += count - tried - 4
    cdef double size = peak_of(errors + 4, tried), missed = size * 2.0 ** -53
    for i in range(tried):
        missed = max(missed, fabs(fourth_difference(errors + i)) / 1.5)
    # A glitch on the last sample alone would pass for a steep rise.
    if size > 2.5 * peak_of(errors, tried + 3):
        return
    if not missed < size:
        return
    # A cubic grows fast, so it gets no more length and weight than its accuracy earns.
    end.foreseen = min(<Index>((log(size / missed) + 3) / 1.2), <Index>SHORTEST_FADE)
    fill_fade(fade, end.foreseen, min(1.3 * end.foreseen, 36.0))
    continue_cubic(errors + tried, end.later_errors, end.foreseen)
    for i in range(end.foreseen):
        end.later_errors[i] *= fade[i] * (1 - missed / size)


cdef bint shorten_fade(Forecast* end, double peak) noexcept nogil:
    """Halve the fade until the faded values are moderate, and tell whether that has worked."""
    cdef double largest
    cdef Index i
    # A cubic through many samples cannot grow much, and only the whole fade keeps its last digits.
    if (end.foreseen == LONGEST_FADE and end.count == PREDICTION_LENGTH
            or peak_of(end.values, end.fade) <= GREATEST_GROWTH * peak):
        return True
    while True:
        largest = 0
        for i in range(end.fade):
            largest = max(largest, fabs(end.values[i]) * fade_at(i, end.fade))
        if largest <= GREATEST_GROWTH * peak:
            return True
        if end.fade == SHORTEST_FADE:
            return end.foreseen and largest <= GREATEST_SMOOTH_GROWTH * peak
        end.fade //= 2


cdef inline void simplify(Forecast* end) noexcept nogil:
    end.model.order, end.foreseen = end.model.order // 2, 0


cdef void forecast_plainly(Forecast* ends, const double* peaks, Index count) noexcept nogil:
    """Set `count` values at both ends, from models simple enough to keep near these `peaks`."""
    cdef double[PREDICTION_LENGTH + PAD] errors
    cdef bint is_done = False
    cdef int end
    for end in range(2):
        fit(ends + end, errors)
    while not is_done:
        run_on(ends, count)
        is_done = True
        for end in range(2):
            if peak_of(ends[end].values, count) > GREATEST_GROWTH * peaks[end]:
                simplify(ends + end)
                is_done = False


cdef void forecast_for_fade(Forecast* ends, const double* peaks, Index room) noexcept nogil:
    """Set `room` values at both ends, and the fades that keep them near these `peaks`.

    If the values grow too large the fade is shortened, and after that the model simplified.
    """
    cdef double[PREDICTION_LENGTH + PAD] errors
    cdef bint is_done = False
    cdef Forecast* own
    cdef int end
    for end in range(2):
        own = ends + end
        own.fade = room
        if lie_on_cubic(own.samples, own.count):
            # The stages of a model would be fitted to rounding errors.
            own.model.order, own.foreseen = 0, room
            continue_cubic(own.samples + own.count - 4, own.later_errors, room)
        else:
            foresee_errors(own, errors, fit(own, errors))
    while not is_done:
        run_on(ends, room)
        is_done = True
        for end in range(2):
            if not shorten_fade(ends + end, peaks[end]):
                simplify(ends + end)
                is_done = False
