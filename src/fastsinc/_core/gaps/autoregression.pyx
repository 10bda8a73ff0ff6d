"""Filling gaps by least-squares autoregressive interpolation. A missing sample is a NaN.

A prediction-error filter a is fitted to the samples about a gap, by Burg's method. The missing
samples are then those that minimize

    sum over n of (sum_j a[j] y[n - j])^2,

a banded least-squares problem, which Givens rotations solve. Roughness, the squared third
difference, tells a spike, a step or a louder passage from the signal at the gap. Such samples get
less weight in the fit, since otherwise the greatest of them would decide the model.
"""

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, NAN, isnan, sqrt
from libc.string cimport memcpy

from fastsinc._core.arrays.lines cimport read_raw
from fastsinc._core.arrays.positions cimport scale_towards_one
from fastsinc._core.gaps.splines cimport Line, Stretch, peak_of_knots
from fastsinc._core.samples.prediction cimport (
    GREATEST_GROWTH, PREDICTION_ORDER, fit_model, taper_at,
)
from fastsinc._core.samples.statistics cimport peak_of
from fastsinc._core.simd.cache cimport clear
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport LANES, lane_sum, load_some, muladd, splat, vec

cdef enum:
    # This many differences on either side tell the usual roughness at a gap.
    NEIGHBOURS = 10
    # In units of the usual roughness: where a sample's weight starts to fall, and what is a jump
    ROUGH = 16
    JUMP = 256
    # Where gaps crowd, the model is refitted this many times to the samples as last filled.
    REFITS = 2


cdef inline double all_weighed(const double* weights, Index last) noexcept nogil:
    return weights[last] * weights[last - 1] * weights[last - 2] * weights[last - 3]


cdef double usual_of(const double* squares, const double* weights, Index start,
                     Index stop) noexcept nogil:
    """Return the mean of `squares`, without the greatest four in a row, which a spike explains."""
    cdef double size, greatest = -1, total = 0, terms = 0
    cdef Index i, worst = start
    for i in range(start, stop - 3):
        size = (squares[i] + squares[i + 1]) + (squares[i + 2] + squares[i + 3])
        if size > greatest:
            greatest, worst = size, i
    for i in range(start, stop):
        if not worst <= i < worst + 4:
            total, terms = total + squares[i], terms + all_weighed(weights, i)
    # Where too little is known, nothing is unusual.
    return total / terms if terms >= 4 else INFINITY


cdef void measure_roughness(const double* y, const double* weights, Index count, Index start,
                            Index stop, double* out) noexcept nogil:
    """Set out[i] to the largest squared third difference that spans the samples i - 1 and i.

    The unit is the usual value near start..stop-1. The samples are moderate, and their weights 0 or
    1. `out` has room for two more.
    """
    cdef double difference
    cdef Index i, high = min(stop + 3 + NEIGHBOURS, count)
    # A gap at the end has neighbours on one side only.
    cdef Index low = max(start - NEIGHBOURS * (3 if stop == count else 1), 3)
    for i in range(low, high):
        out[i] = all_weighed(weights, i) * (y[i] - 2 * y[i - 1] + y[i - 2]) ** 2
    # The third differences of a slow tone vanish at its crests, and those of a ramp are rounding.
    cdef double least = usual_of(out, weights, low, high) / 100 + (1e-6 * peak_of(y, count)) ** 2
    clear(out, count + 2)
    for i in range(3, count):
        difference = (y[i] - y[i - 3]) - 3 * (y[i - 1] - y[i - 2])
        out[i] = all_weighed(weights, i) * difference * difference
    cdef double unit = 1 / (usual_of(out, weights, low, high) + least + 2.0 ** -100)
    for i in range(count):
        out[i] = unit * max(out[i], out[i + 1], out[i + 2])


cdef void discount_rough(const double* roughness, double* weights, Index count) noexcept nogil:
    """Lower the weights of unusually rough samples.

    Ordinary samples count alike, since weights that followed a tone's phase would bias the fit.
    """
    cdef double share
    cdef Index i
    for i in range(count):
        share = <double>ROUGH / max(<double>ROUGH, roughness[i], roughness[i + 1])
        weights[i] *= share * share


cdef void fill_filters(GapWindow* work, int order) noexcept nogil:
    cdef const double* reflections = work.model.reflections
    cdef double share = 1
    cdef int n, j
    if work.filter_order == order:
        return
    work.filter_order, work.factored = order, 0
    clear(work.filters[0], BAND * BAND)
    work.filters[0][0] = 1
    for n in range(order):
        for j in range(n + 2):
            work.filters[n + 1][j] = (work.filters[n][j]
                                      + reflections[n] * work.filters[n][n + 1 - j])
    for n in range(order - 1, -1, -1):
        # A model without error would leave its first samples free.
        share = max(share * (1 - reflections[n] * reflections[n]), 1e-24)
        for j in range(n + 1):
            work.filters[n][j] *= sqrt(share)
    for j in range(order + 1):
        work.last_filter[j] = work.filters[order][order - j]


cdef inline double error_at(const GapWindow* work, Index i, int order) noexcept nogil:
    """Return the prediction error of this order at sample i, with missing samples as filled."""
    cdef const double* samples = work.filled + i - order
    cdef vec sums = splat(0)
    cdef double total = 0
    cdef int j = 0
    if order < work.filter_order:
        for j in range(order + 1):
            total += work.filters[order][order - j] * samples[j]
        return total
    while j <= order:
        sums = muladd(load_some(work.last_filter + j, order + 1 - j),
                      load_some(samples + j, order + 1 - j), sums)
        j += LANES
    return lane_sum(sums)


cdef void add_equation(GapWindow* work, double* row, Index first, Index stop,
                       double* rotations) noexcept nogil:
    """Add an equation to the triangular factor by Givens rotations, and store the rotations.

    Normal equations would lose a clean signal to rounding.
    """
    cdef double size, cosine, sine
    cdef double* own
    cdef Index j
    for first in range(first, stop):
        own = work.factor[first]
        size = sqrt(own[0] * own[0] + row[0] * row[0])
        cosine, sine = own[0] / size if size else 1, row[0] / size if size else 0
        for j in range(stop - first):
            own[j], row[j] = cosine * own[j] + sine * row[j], cosine * row[j] - sine * own[j]
        rotations[0], rotations[1] = cosine, sine
        row, rotations = row + 1, rotations + 2


cdef inline void add_right_side(GapWindow* work, double right, Index first, Index stop,
                                const double* rotations) noexcept nogil:
    cdef double kept
    for first in range(first, stop):
        kept = work.right[first]
        work.right[first] = rotations[0] * kept + rotations[1] * right
        right, rotations = rotations[0] * right - rotations[1] * kept, rotations + 2


cdef inline bint jumps_at(const GapWindow* work, Index i) noexcept nogil:
    return work.roughness[i] > <double>JUMP and not isnan(work.samples[i] + work.samples[i - 1])


cdef bint jumps_near(const GapWindow* work, Stretch gap) noexcept nogil:
    """Tell whether a spike or a step is close enough to a gap to bend a spline across it."""
    cdef Index i
    for i in range(max(gap.start - work.first - NEIGHBOURS, 1),
                   min(gap.stop - work.first + NEIGHBOURS, work.count)):
        if jumps_at(work, i):
            return True
    return False


cdef Index lone_gap(const GapWindow* work, int order, Index start, Index stop) noexcept nogil:
    """Return the length of the only gap here, if its equations are the standard ones; else 0."""
    cdef Index i, first = stop, last = start, count = 0
    for i in range(start, stop):
        if isnan(work.samples[i]):
            first, last, count = min(first, i), i, count + 1
        elif i > start and jumps_at(work, i):
            return 0
    return count * (last - first + 1 == count and start + order <= first and last + order < stop)


cdef bint solve_gaps(GapWindow* work, int order, Index start, Index stop) noexcept nogil:
    """Fill the gaps within start..stop-1 of the window. Tell whether they stay within bounds."""
    cdef Index i, j, first = 0, count = 0, end = stop
    cdef double[BAND] row
    cdef double* rotations = work.rotations
    cdef const double* taps
    cdef double peak = 0
    fill_filters(work, order)
    cdef Index lone = lone_gap(work, order, start, stop)
    cdef bint is_factored = 0 < lone == work.factored
    work.factored = lone
    while stop > start and isnan(work.samples[stop - 1]):
        stop -= 1
    for i in range(start, stop):
        if isnan(work.samples[i]):
            work.places[count], work.right[count], work.filled[i] = i, 0, 0
            clear(work.factor[count], 0 if is_factored else BAND)
            count += 1
        elif i > start and jumps_at(work, i):
            # The model knows nothing of jumps, so no equation spans one.
            start = i
        first += first < count and work.places[first] < i - order
        if first < count and not is_factored:
            taps = work.filters[min(i - start, order)]
            for j in range(first, count):
                row[j - first] = taps[i - work.places[j]]
            add_equation(work, row, first, count, rotations)
        if first < count:
            add_right_side(work, -error_at(work, i, min(i - start, order)), first, count, rotations)
            rotations += 2 * (count - first) * (lone > 0)
    for i in range(count - 1, -1, -1):
        for j in range(1, min(count - i, order + 1)):
            work.right[i] -= work.factor[i][j] * work.right[i + j]
        work.filled[work.places[i]] = work.right[i] = work.right[i] / work.factor[i][0]
        peak = max(peak, abs(work.right[i])) if not isnan(work.right[i]) else INFINITY
    # After the last known sample, every error can be zero.
    for i in range(stop, end):
        work.filled[i], j = 0, min(i - start, order)
        work.filled[i] = -error_at(work, i, j) / work.filters[j][0]
        peak = max(peak, abs(work.filled[i])) if not isnan(work.filled[i]) else INFINITY
    return peak <= GREATEST_GROWTH * work.peak


cdef bint solve_within_bounds(GapWindow* work, Index start, Index stop) noexcept nogil:
    """Fill the gaps, halving the order until they stay in bounds. Tell if the full order did."""
    cdef int order = work.model.order
    while not solve_gaps(work, order, start, stop) and order:
        order //= 2
    return order == work.model.order


cdef int weigh_samples(GapWindow* work, Index trusted_gap, Index start, Index stop) noexcept nogil:
    """Set the samples' weights in the fit, and return the order that their runs support.

    Samples in gaps longer than `trusted_gap` get no weight. Samples that are rougher than is usual
    near start..stop-1 get less.
    """
    # How many runs reach each length; the last entry counts every sample from there on.
    cdef Index[BAND] runs
    cdef Index i, j, run = 0, usable = 0
    cdef int order
    for i in range(work.count + 1):
        if i < work.count and isnan(work.samples[i]):
            run += 1
            continue
        for j in range(i - run, i):
            work.weights[j] = run <= trusted_gap
        work.weights[i], run = 1, 0
    for order in range(BAND):
        runs[order] = 0
    for i in range(work.count):
        run = run + 1 if work.weights[i] else 0
        if run:
            runs[min(run - 1, <Index>PREDICTION_ORDER)] += 1
    # Only known samples may show a jump.
    cdef double* roughness = &work.ahead[0] if trusted_gap else &work.roughness[0]
    measure_roughness(work.filled, work.weights, work.count, start, stop, roughness)
    discount_rough(roughness, work.weights, work.count)
    for order in range(PREDICTION_ORDER, 0, -1):
        usable += runs[order]
        # One or two runs among many shorter ones may be unlike the rest, unless they are long.
        if usable >= 4 * order and (runs[order] > 2 or runs[0] <= runs[order] + 3
                                    or usable >= 4 * PREDICTION_ORDER):
            return order
    return 0


cdef void fit_to_window(GapWindow* work, int order, Index tapered) noexcept nogil:
    """Fit the model to the window. Before a gap at the end, `tapered` samples are tapered."""
    cdef Index i
    for i in range(tapered):
        work.weights[i] *= taper_at(i, tapered)
    memcpy(work.ahead, work.filled, work.count * sizeof(double))
    memcpy(work.behind, work.filled, work.count * sizeof(double))
    fit_model(&work.model, work.ahead, work.behind, work.weights, work.count, order)
    work.has_model, work.filter_order = True, -1


cdef Index centre_window(GapWindow* work, double outer_peak) noexcept nogil:
    """Scale the samples, take out their level, and count those that are known.

    The scale also suits `outer_peak`, the size of the samples that are read beyond the window.
    """
    cdef Index i, known = 0
    cdef double total = 0
    for i in range(work.count):
        work.filled[i] = 0 if isnan(work.samples[i]) else work.samples[i]
        known += not isnan(work.samples[i])
    # Silence takes the greatest scale, so that it never sets that of a gap's other side.
    work.scale = scale_towards_one(max(peak_of(work.filled, work.count), outer_peak, DBL_MIN))
    # Counted from a sample, so that a constant comes back exactly
    i = 0
    while isnan(work.samples[i]):
        i += 1
    work.level = work.filled[i] * work.scale
    for i in range(work.count):
        total += 0 if isnan(work.samples[i]) else work.filled[i] * work.scale - work.level
    work.level += total / known
    for i in range(work.count):
        work.filled[i] = 0 if isnan(work.samples[i]) else work.filled[i] * work.scale - work.level
    work.peak = peak_of(work.filled, work.count)
    return known


cdef void model_window(GapWindow* work, const Line* line, Stretch gaps,
                       Stretch seen) noexcept nogil:
    """Read the stretch `seen` into the window, and fit a model for these gaps."""
    work.first, work.count = seen.start, seen.stop - seen.start
    read_raw(line.source, line.line, work.first, work.count, work.samples)
    cdef Index start = gaps.start - seen.start, stop = gaps.stop - seen.start
    cdef Index known = centre_window(work, peak_of_knots(line, gaps))
    cdef int _, wanted = min(known // 6, <Index>PREDICTION_ORDER)
    cdef int order = weigh_samples(work, 0, start, stop)
    cdef Index tapered = start * (gaps.stop == line.length)
    work.has_model, work.is_guessed, work.filter_order = False, 4 * order < wanted, -1
    work.known_order = min(order, wanted)
    if work.known_order >= 2:
        fit_to_window(work, work.known_order, tapered)
    else:
        # Least curvature, as in a cubic spline
        work.model.order, work.model.reflections[0], work.model.reflections[1] = 2, -1, 1
    for _ in range(REFITS if max(order, 2) < wanted else 0):
        solve_within_bounds(work, 0, work.count)
        order = min(weigh_samples(work, PREDICTION_ORDER, start, stop), wanted)
        if order < 2:
            return
        fit_to_window(work, order, tapered)


cdef void solve_hidden(GapWindow* work, Stretch hidden, Stretch equations,
                       double* out) noexcept nogil:
    """Set `out` to the model's estimate of `hidden` samples. Both stretches index the window."""
    cdef Index i, size = (hidden.stop - hidden.start) * sizeof(double)
    memcpy(work.ahead, work.samples + hidden.start, size)
    memcpy(work.behind, work.filled + hidden.start, size)
    for i in range(hidden.start, hidden.stop):
        work.samples[i] = NAN
    solve_within_bounds(work, max(equations.start, 0), min(equations.stop, work.count))
    memcpy(out, work.filled + hidden.start, size)
    memcpy(work.samples + hidden.start, work.ahead, size)
    memcpy(work.filled + hidden.start, work.behind, size)
