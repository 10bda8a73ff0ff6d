"""Linear prediction by Burg's method, and the extension `extend="predict"`.

Each stage of a lattice filter has forward errors f and backward errors b, which start as the
samples. With weights w, its reflection coefficient and the next stage's errors are

    r = -2 sum w[n] f[n] b[n-1] / sum w[n] (f[n]^2 + b[n-1]^2)
    f'[n] = f[n] + r b[n-1],    b'[n] = b[n-1] + r f[n].

Since |r| <= 1 the model is stable. Run on with a last forward error of zero, it continues the
samples. See J. P. Burg, Maximum Entropy Spectral Analysis, thesis, Stanford (1975).
"""

from libc.math cimport INFINITY, erfc, isfinite

from fastsinc._core.arrays.layout cimport doubles_of, extent_of, new_rows
from fastsinc._core.arrays.positions cimport scale_towards_one
from fastsinc._core.samples.baselines cimport Mean
from fastsinc._core.samples.record cimport RecordData, read_line
from fastsinc._core.samples.statistics cimport peak_of
from fastsinc._core.simd.cache cimport PAD, clear, reverse
from fastsinc._core.simd.indices cimport Index, bit_length
from fastsinc._core.simd.vector cimport (
    LANES, lane_sum, less, load, load_some, muladd, splat, store, store_some, vec, where,
)

cdef enum:
    # The length of a continuation's fade is a power of two between these limits.
    SHORTEST_FADE = 32
    LONGEST_FADE = 256

prediction_length = PREDICTION_LENGTH

cdef double[LONGEST_FADE] FADE


cdef void fill_fade() noexcept:
    cdef int i
    for i in range(LONGEST_FADE):
        # A gentler fade would start with a step, and a steeper one spread each tone further.
        FADE[i] = erfc(8.6 * (<double>i / <int>LONGEST_FADE - 0.5)) / 2


fill_fade()


cdef double fade_at(Index i, Index length) noexcept nogil:
    """Return entry i of a fade from 1 to 0 whose length is a power of two, up to LONGEST_FADE."""
    return FADE[i * (LONGEST_FADE // length)]


cdef struct Products:
    # The weighted sums of f[n] b[n-1] and of f[n]^2 + b[n-1]^2, for the forward errors f and the
    # backward errors b
    double cross
    double energy


cdef inline Products products_of(const double* ahead, const double* behind,
                                 double* weights, Index count) noexcept nogil:
    """Return one stage's weighted sums, after lowering each weight w[n] to min(w[n], w[n+1])."""
    cdef vec[2] cross, forward, backward
    cdef vec f, b, w
    cdef Index i = 0
    cdef int v
    for v in range(2):
        cross[v] = forward[v] = backward[v] = splat(0)
    while i < count:
        for v in range(2):
            if i < count:
                f, b = load_some(ahead + i, count - i), load_some(behind + i, count - i)
                w = load(weights + i + 1)
                w = where(less(w, load(weights + i)), w, load(weights + i))
                store(weights + i, w)
                cross[v], forward[v] = muladd(f * w, b, cross[v]), muladd(f * w, f, forward[v])
                backward[v] = muladd(b * w, b, backward[v])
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


cdef void fit_model(Model* model, double* ahead, double* behind, double* weights, Index count,
                    int order) noexcept nogil:
    """Fit up to `order` stages to `count` moderate samples, which both `ahead` and `behind` hold.

    All three arrays are overwritten, and have PAD spare entries. An error counts with the
    least weight of the samples that enter it.
    """
    cdef double least = 0, reflection
    cdef Products sums
    cdef int stage
    clear(weights + count, PAD)
    model.order = 0
    for stage in range(order):
        count -= 1
        ahead += 1
        sums = products_of(ahead, behind, weights, count)
        # Further stages would be fitted to rounding errors.
        if not sums.energy > least:
            return
        least = least or sums.energy * 2.0 ** -100
        reflection = max(min(-2 * sums.cross / sums.energy, 1.0), -1.0)
        model.reflections[stage], model.order = reflection, stage + 1
        model.state[stage] = behind[count]
        pass_stage(ahead, behind, count, reflection)


cdef void run_on_model(const Model* model, int order, double* out, Index count) noexcept nogil:
    """Set `out` to the next `count` samples, as the model's first `order` stages predict them."""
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
    cdef double[PREDICTION_LENGTH + PAD] ahead, behind, weights
    cdef double peak = peak_of(samples, count)
    cdef Index i = count, fade = room
    cdef Model model
    clear(out, room)
    if peak == INFINITY:
        # The model is fitted to what follows the last sample that is not finite.
        while isfinite(samples[i - 1]):
            i -= 1
        samples, count = samples + i, count - i
        peak = peak_of(samples, count)
    if peak == 0:
        return
    cdef double scale = scale_towards_one(peak)
    for i in range(count):
        ahead[i] = behind[i] = samples[i] * scale
        weights[i] = taper_at(i, count)
    fit_model(&model, ahead, behind, weights, count, min(count // 3, <Index>PREDICTION_ORDER))
    cdef int order = model.order
    run_on_model(&model, order, ahead, room)
    while True:
        for i in range(fade):
            out[i] = ahead[i] * fade_at(i, fade) / scale
        if peak_of(out, fade) <= GREATEST_GROWTH * peak:
            return
        clear(out, fade)
        if fade > SHORTEST_FADE:
            fade //= 2
        else:
            order //= 2
            run_on_model(&model, order, ahead, fade)


def continuations(rows, Index room):
    """Return what follows each of some contiguous rows, fading to zero within `room`.

    `room` is a power of two from 32 to 256.
    """
    cdef Index row, count = extent_of(rows, 0), length = extent_of(rows, 1)
    cdef Index seen = min(length, <Index>PREDICTION_LENGTH)
    following = new_rows(count, room)
    cdef const double* samples = doubles_of(rows)
    cdef double* out = doubles_of(following)
    with nogil:
        for row in range(count):
            continue_samples(samples + (row + 1) * length - seen, seen, out + row * room, room)
    return following


cdef class Predicted(Mean):
    """The record goes on as its last samples predict, and fades to its mean."""

    def __cinit__(self):
        self.stores_padding = True

    cdef void size_padding(self, RecordData* record) noexcept nogil:
        # A short record gets short padding, so that many short lines do not fill memory.
        cdef Index wanted = min(max(4 * record.length, <Index>SHORTEST_FADE), <Index>LONGEST_FADE)
        record.padding = 1 << bit_length(wanted - 1)

    cdef void fill_padding(self, const RecordData* record, Index line, double* left,
                           double* right) noexcept nogil:
        cdef double[PREDICTION_LENGTH] samples
        cdef Index count = min(record.length, <Index>PREDICTION_LENGTH)
        read_line(record, line, record.length - count, record.length, samples)
        continue_samples(samples, count, right, record.padding)
        read_line(record, line, 0, count, samples)
        reverse(samples, count)
        continue_samples(samples, count, left, record.padding)
        reverse(left, record.padding)
