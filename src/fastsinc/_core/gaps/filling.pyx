"""Filling the gaps of a line, each by a blend of its model, a cubic spline and a straight line.

In a long gap the model is not solved, and the straight line between the levels of the two sides
takes its place. The model only continues each side, and fades into that blend. From 256 to 512
missing samples, the one result passes into the other.

Only the later half of a line is filled here. The caller reverses the line for the earlier half, so
that reversing a signal reverses its result.
"""

from libc.math cimport INFINITY

from fastsinc._core.arrays.layout cimport BATCH, Layout, describe_array
from fastsinc._core.arrays.lines cimport write_scaled
from fastsinc._core.arrays.memory cimport OK, Arena, close_arena, open_arena, reserve
from fastsinc._core.gaps.autoregression cimport (
    GAP_CONTEXT, GAP_GROUP, LONGEST_SOLVED, GapWindow, model_window, solve_within_bounds,
)
from fastsinc._core.gaps.clipping cimport Clipping, clipping_in
from fastsinc._core.gaps.shares cimport shares_for
from fastsinc._core.gaps.splines cimport (
    SPOTS, Bridge, Line, Stretch, last_known, make_bridge, next_that_is, spline_at, spot_in,
    straight_at,
)
from fastsinc._core.gaps.trials cimport Methods, level_beside, try_methods
from fastsinc._core.samples.host cimport Host, count_work
from fastsinc._core.samples.fades cimport fade_at
from fastsinc._core.samples.prediction cimport PREDICTION_LENGTH
from fastsinc._core.simd.indices cimport Index, bit_length

cdef enum:
    # In a long gap, each side's continuation fades within this length.
    GAP_FADE = 256
    # Gaps whose lengths are within a factor of four share their trials.
    SIZE_CLASSES = 5
    # At worst, solving for a missing sample takes as long as a sum over this many samples.
    COST_OF_SOLVING = 2048


cdef struct Filling:
    Line line
    const Layout* target
    # A longer gap stays as it is.
    Index limit
    GapWindow* work
    # The clipping that was found in the window
    Clipping clipped
    # The host that is asked about Ctrl-C, the work since it was last asked, and its answer
    void* host
    Index work_done
    int status


cdef inline Index length_of(Stretch gap) noexcept nogil:
    return gap.stop - gap.start


cdef inline double blended(const Bridge* bridge, Methods shares, double modelled,
                           Index index) noexcept nogil:
    """Return the blend of the three methods at `index`.

    It is counted from the straight line, so that a constant comes back exactly.
    """
    cdef double straight = straight_at(bridge, index), value = straight
    if shares.model:
        value += shares.model * (modelled - straight)
    if shares.spline:
        value += shares.spline * (spline_at(bridge, index) - straight)
    return value


cdef void model_gaps(Filling* own, Stretch gaps) noexcept nogil:
    cdef Stretch seen = Stretch(max(gaps.start - PREDICTION_LENGTH, 0),
                                min(gaps.stop + PREDICTION_LENGTH, own.line.length))
    model_window(own.work, &own.line, gaps, seen)
    own.line.scale, own.clipped = own.work.scale, clipping_in(own.work)


cdef void solve_model(GapWindow* work, Stretch gaps) noexcept nogil:
    """Fill these gaps by the model, or give the model up if it grows out of bounds.

    A model of lower order would not be the one that the trials tested.
    """
    work.has_model = work.has_model and solve_within_bounds(
        work, max(gaps.start - work.first - GAP_CONTEXT, 0),
        min(gaps.stop - work.first + GAP_CONTEXT, work.count))


cdef void solved_values(const Filling* own, Stretch gap, Methods errors,
                        double* out) noexcept nogil:
    cdef const GapWindow* work = own.work
    cdef double[SPOTS] modelled
    cdef Bridge bridge
    cdef Index i
    make_bridge(&bridge, &own.line, gap, gap.stop == own.line.length)
    for i in range(SPOTS):
        modelled[i] = work.filled[spot_in(gap, i) - work.first] + work.level
    errors.model = errors.model if work.has_model else INFINITY
    cdef Methods shares = shares_for(errors, &bridge, &own.line, gap, modelled, own.clipped, work)
    for i in range(gap.start, gap.stop):
        out[i - gap.start] = blended(&bridge, shares, work.filled[i - work.first] + work.level, i)


cdef inline void count_gap(Filling* own, Stretch gap) noexcept nogil:
    cdef Index cost = COST_OF_SOLVING * min(length_of(gap), <Index>LONGEST_SOLVED)
    own.status = own.status or count_work(own.host, &own.work_done, cost)


cdef inline int class_of(Stretch gap) noexcept nogil:
    return (bit_length(length_of(gap)) - 1) // 2


cdef void fill_group(Filling* own, const Stretch* gaps, int count) noexcept nogil:
    """Fill and write some short gaps that share a model."""
    cdef Stretch[SIZE_CLASSES] longest
    cdef Methods[SIZE_CLASSES] errors
    cdef double[GAP_FADE] values
    cdef Stretch whole = Stretch(gaps[0].start, gaps[count - 1].stop)
    cdef int i
    model_gaps(own, whole)
    for i in range(SIZE_CLASSES):
        longest[i] = Stretch(0, 0)
    for i in range(count):
        if length_of(gaps[i]) > length_of(longest[class_of(gaps[i])]):
            longest[class_of(gaps[i])] = gaps[i]
    for i in range(SIZE_CLASSES):
        if longest[i].stop:
            errors[i] = try_methods(own.work, &own.line, longest[i])
    solve_model(own.work, whole)
    for i in range(count):
        solved_values(own, gaps[i], errors[class_of(gaps[i])], values)
        write_scaled(own.target, own.line.line, gaps[i].start, NULL, values, length_of(gaps[i]),
                     1 / own.line.scale, 1)
        count_gap(own, gaps[i])


cdef struct Side:
    # What the model predicts from one edge of a long gap inward, and its mean squared error
    double values[GAP_FADE]
    double error
    Clipping clipped
    double scale


cdef void continue_side(Side* side, Filling own, Stretch gap, bint is_after) noexcept nogil:
    """Continue the signal into a long gap from one edge, by a model of that side alone.

    The line is treated as if it ended a little beyond that edge, and for the later edge ran
    backward.
    """
    cdef Layout backward = own.line.source[0]
    cdef Index i, edge = own.line.length - gap.stop if is_after else gap.start
    if is_after:
        backward.data += (own.line.length - 1) * backward.step
        backward.step, own.line.source = -backward.step, &backward
    own.line.length = edge + GAP_FADE
    model_gaps(&own, Stretch(edge, own.line.length))
    side.scale, side.clipped = own.line.scale, own.clipped
    if own.work.has_model:
        # The continuation has faded to a half by then.
        own.line.length = edge + GAP_FADE // 2
        side.error = try_methods(own.work, &own.line, Stretch(edge, own.line.length)).model
        solve_model(own.work, Stretch(edge, edge + GAP_FADE))
    side.error = side.error if own.work.has_model else INFINITY
    for i in range(GAP_FADE):
        side.values[i] = own.work.filled[edge + i - own.work.first] + own.work.level


cdef void rescale(Side* side, double scale) noexcept nogil:
    cdef double factor = scale / side.scale
    cdef Index i
    for i in range(GAP_FADE):
        side.values[i] *= factor
    side.error = side.error * factor * factor if side.error < INFINITY else INFINITY
    side.clipped.low, side.clipped.high = side.clipped.low * factor, side.clipped.high * factor
    side.clipped.roughness *= factor * factor


cdef Clipping on_both_sides(Clipping a, Clipping b) noexcept nogil:
    return Clipping(min(a.low, b.low), max(a.high, b.high), min(a.edges, b.edges),
                    a.is_certain and b.is_certain, (a.roughness + b.roughness) / 2)


cdef void fill_long(Filling* own, Stretch gap) noexcept nogil:
    cdef double[LONGEST_SOLVED] solved
    cdef double[BATCH] values
    cdef double[SPOTS] levels
    cdef double[2] trust
    cdef Side[2] sides
    cdef Index i, k, index = gap.start, length = length_of(gap)
    cdef int side, count = 1 + (gap.stop < own.line.length)
    cdef double base, level, slope = 0, solved_scale = 1
    cdef double solved_share = max(<double>(LONGEST_SOLVED - length) / <int>GAP_FADE, 0.0)
    cdef Methods errors
    cdef Bridge bridge
    if solved_share:
        model_gaps(own, gap)
        errors, solved_scale = try_methods(own.work, &own.line, gap), own.line.scale
        solve_model(own.work, gap)
        solved_values(own, gap, errors, solved)
    for side in range(count):
        continue_side(&sides[side], own[0], gap, side)
    own.line.scale = min(sides[0].scale, sides[count - 1].scale)
    errors = try_methods(NULL, &own.line, gap)
    for side in range(count):
        rescale(&sides[side], own.line.scale)
    level = level_beside(&own.line, gap.start - 1, -1)
    if count > 1:
        slope = (level_beside(&own.line, gap.stop, 1) - level) / (length + 1)
    for i in range(SPOTS):
        levels[i] = level + slope * (spot_in(gap, i) - gap.start + 1)
    make_bridge(&bridge, &own.line, gap, count == 1)
    cdef Clipping clipped = on_both_sides(sides[0].clipped, sides[count - 1].clipped)
    cdef Methods shares = shares_for(errors, &bridge, &own.line, gap, levels, clipped, NULL)
    # A continuation counts if it is no worse than the best way across. A spline needs none.
    base = min(errors.model, errors.spline, errors.straight) + 1e-32
    for side in range(count):
        trust[side] = min(max(2 - sides[side].error / base, 0.0), 1.0) * (1 - shares.spline)
        # At a crest, one would turn back into the range as the levels do.
        trust[side] *= not clipped.edges or shares.model > 0
    while index < gap.stop:
        for i in range(index, min(index + BATCH, gap.stop)):
            values[i - index] = base = blended(&bridge, shares,
                                               level + slope * (i - gap.start + 1), i)
            for side in range(count):
                k = gap.stop - 1 - i if side else i - gap.start
                if k < GAP_FADE and trust[side] > 0:
                    values[i - index] += (trust[side] * fade_at(k, GAP_FADE)
                                          * (sides[side].values[k] - base))
            if solved_share:
                values[i - index] += solved_share * (
                    solved[i - gap.start] * (own.line.scale / solved_scale) - values[i - index])
        write_scaled(own.target, own.line.line, index, NULL, values,
                     min(gap.stop - index, <Index>BATCH), 1 / own.line.scale, 1)
        index += BATCH


cdef inline bint joins_a_group(const Filling* own, Stretch gap) noexcept nogil:
    return gap.stop < own.line.length and length_of(gap) <= min(own.limit, <Index>GAP_FADE)


cdef void fill_alone(Filling* own, Stretch gap) noexcept nogil:
    if length_of(gap) > own.limit:
        return
    if length_of(gap) > GAP_FADE:
        fill_long(own, gap)
        count_gap(own, gap)
    else:
        fill_group(own, &gap, 1)


cdef inline Stretch next_gap(const Line* line, Index start, Index limit) noexcept nogil:
    """Return the first gap from `start` on, or an empty one at `limit` if none starts before."""
    start = next_that_is(True, line, start, limit)
    return Stretch(start, next_that_is(False, line, start, line.length) if start < limit else start)


cdef void fill_stretch(Filling* own, Index start, Index limit) noexcept nogil:
    """Fill the gaps that start within start..limit-1, where `start` is above 0."""
    cdef Stretch[GAP_GROUP] group
    cdef Stretch gap = next_gap(&own.line, next_that_is(False, &own.line, start - 1, limit), limit)
    cdef int count
    while gap.start < limit and own.status == OK:
        count, start = 0, gap.start
        while gap.start < min(start + GAP_GROUP, limit) and joins_a_group(own, gap):
            group[count], count, gap = gap, count + 1, next_gap(&own.line, gap.stop, limit)
        if count:
            fill_group(own, group, count)
        else:
            fill_alone(own, gap)
            gap = next_gap(&own.line, gap.stop, limit)


cdef void fill_middle(Filling* own, bint takes_ties) noexcept nogil:
    """Fill a gap across the middle if this half has more of it, or as much and it `takes_ties`."""
    cdef Index length = own.line.length, middle = (length - 1) // 2
    cdef Stretch gap = Stretch(0, next_that_is(False, &own.line, middle, length))
    if gap.stop > length // 2:
        gap.start = last_known(&own.line, middle) + 1
        if gap.start and gap.start + gap.stop + takes_ties > length:
            fill_alone(own, gap)


def write_gaps(samples, result, int axis, Index first_line, Index stop_line, Index start,
               Index stop, Index limit, bint is_reversed, checkpoint):
    """Write the gaps of some lines that start within start..stop-1 of their later half.

    The indices count from the middle, and a stretch from 0 on takes a gap across it too. An
    exception from `checkpoint`, which is called now and then, stops the work.
    """
    cdef Host host = Host()
    cdef Layout source, target
    cdef Filling own
    cdef Arena arena
    cdef Index line
    describe_array(&source, samples, axis, 0)
    describe_array(&target, result, axis, 0)
    cdef Index half = (source.stop + 1) // 2
    host.checkpoint = checkpoint
    own.host, own.work_done, own.status = <void*>host, 0, OK
    with nogil:
        open_arena(&arena)
        own.work = <GapWindow*>reserve(&arena, sizeof(GapWindow) // sizeof(double))
        own.target, own.limit = &target, limit
        for line in range(first_line, first_line if arena.failed else stop_line):
            own.line = Line(&source, line, source.stop, 1)
            if start == 0:
                fill_middle(&own, not is_reversed)
            fill_stretch(&own, half + start, half + stop)
            if own.status:
                break
    host.check(close_arena(&arena, own.status))
