# Linear prediction: Burg's method, and the continuation of samples by the model that it fits.

from libc.math cimport INFINITY, erfc, frexp, ldexp

cdef enum:
    PREDICTION_ORDER = 32
    # How many samples at an end the model is fitted to
    PREDICTION_LENGTH = 512
    # A continuation fades out over a power of two of samples, from the first to the second.
    SHORTEST_FADE = 32
    LONGEST_FADE = 256
    # It may grow to this many times the samples that it continues.
    GREATEST_GROWTH = 4

prediction_length = PREDICTION_LENGTH

cdef double[LONGEST_FADE] FADE


cdef void fill_fade() noexcept:
    cdef int i
    for i in range(LONGEST_FADE):
        # A gentler fade would start with a step, and a steeper one spread each tone further.
        FADE[i] = erfc(8.6 * (<double>i / <int>LONGEST_FADE - 0.5)) / 2


fill_fade()


cdef struct Model:
    # The stages of a lattice filter, which unlike its polynomial stays stable when it is rounded
    int order
    double reflections[PREDICTION_ORDER]
    # Each stage's backward error at the last sample
    double state[PREDICTION_ORDER]


cdef inline double unit_scale(double peak) noexcept nogil:
    """A power of two that keeps the squares of samples in range."""
    cdef int exponent
    frexp(peak, &exponent)
    return ldexp(1, min(-exponent, 1000))


cdef struct Products:
    # Of the forward errors with the backward errors one sample earlier; and both their squares
    double cross
    double energy


cdef inline Products products_of(const double* ahead, const double* behind,
                                 Index count) noexcept nogil:
    cdef vec[2] cross, forward, backward
    cdef vec f, b
    cdef Index i = 0
    cdef int v
    for v in range(2):
        cross[v] = forward[v] = backward[v] = splat(0)
    while i < count:
        for v in range(2):
            if i < count:
                f, b = load_some(ahead + i, count - i), load_some(behind + i, count - i)
                cross[v] = muladd(f, b, cross[v])
                forward[v], backward[v] = muladd(f, f, forward[v]), muladd(b, b, backward[v])
            i += LANES
    return Products(lane_sum(cross[0] + cross[1]),
                    lane_sum((forward[0] + forward[1]) + (backward[0] + backward[1])))


cdef inline void pass_stage(double* ahead, double* behind, Index count,
                            double reflection) noexcept nogil:
    cdef Index i = 0
    cdef vec f, b
    while i < count:
        f, b = load_some(ahead + i, count - i), load_some(behind + i, count - i)
        store_some(ahead + i, muladd(b, splat(reflection), f), count - i)
        store_some(behind + i, muladd(f, splat(reflection), b), count - i)
        i += LANES


cdef void fit_model(Model* model, double* ahead, double* behind, const Index* lengths,
                    int runs) noexcept nogil:
    """Fit one model to runs of samples below 1, which lie end to end in both arrays.

    Those are used up. The state is that at the end of the last run.
    """
    cdef Index start, count, total = 0, longest = 0
    cdef double least = 0, reflection
    cdef Products sums, own
    cdef int run, stage
    for run in range(runs):
        total, longest = total + lengths[run], max(longest, lengths[run])
    model.order = 0
    for stage in range(min(total // 3, longest // 2, <Index>PREDICTION_ORDER)):
        sums, start = Products(0, 0), 0
        for run in range(runs):
            own = products_of(ahead + start + stage + 1, behind + start, lengths[run] - stage - 1)
            sums = Products(sums.cross + own.cross, sums.energy + own.energy)
            start += lengths[run]
        # Further stages would be fitted to rounding errors.
        if not sums.energy > least:
            return
        least = least or sums.energy * 2.0 ** -100
        reflection, start = max(min(-2 * sums.cross / sums.energy, 1.0), -1.0), 0
        model.reflections[stage], model.order = reflection, stage + 1
        model.state[stage] = behind[max(total - stage - 1, <Index>0)]
        for run in range(runs):
            count = lengths[run] - stage - 1
            pass_stage(ahead + start + stage + 1, behind + start, count, reflection)
            start += lengths[run]


cdef void run_on_model(const Model* model, int order, double* out, Index count) noexcept nogil:
    """The samples that follow, as the first `order` stages predict them."""
    cdef double[PREDICTION_ORDER + 1] state
    cdef double forward
    cdef Index i
    cdef int stage
    for stage in range(order):
        state[stage] = model.state[stage]
    for i in range(count):
        forward = 0
        for stage in range(order - 1, -1, -1):
            forward -= model.reflections[stage] * state[stage]
            state[stage + 1] = state[stage] + model.reflections[stage] * forward
        out[i] = state[0] = forward


cdef void continue_samples(const double* samples, Index count, double* out,
                           Index room) noexcept nogil:
    """Set `out` to what follows the samples, fading to zero within `room`.

    If that grows too large the fade is shortened, and after that the order lowered.
    """
    cdef double[PREDICTION_LENGTH] ahead, behind
    cdef double peak = peak_of(samples, count)
    cdef Index i, fade = room
    cdef Model model
    clear(out, room)
    if not 0 < peak < INFINITY:
        return
    cdef double scale = unit_scale(peak)
    for i in range(count):
        ahead[i] = behind[i] = samples[i] * scale
    fit_model(&model, ahead, behind, &count, 1)
    cdef int order = model.order
    run_on_model(&model, order, ahead, room)
    while True:
        for i in range(fade):
            out[i] = ahead[i] * FADE[i * (LONGEST_FADE // fade)] / scale
        if peak_of(out, fade) <= GREATEST_GROWTH * peak:
            return
        clear(out, fade)
        if fade > SHORTEST_FADE:
            fade //= 2
        else:
            order //= 2
            run_on_model(&model, order, ahead, fade)
