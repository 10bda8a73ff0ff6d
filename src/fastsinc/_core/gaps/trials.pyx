"""Trying each way to fill a gap on the known samples near it.

Stretches as long as the gap are hidden on either side of it, one at a time, and each method fills
them. The result is each method's mean squared error.
"""

from libc.math cimport INFINITY, isnan

from fastsinc._core.arrays.lines cimport read_raw
from fastsinc._core.gaps.autoregression cimport (
    GAP_CONTEXT, LONGEST_SOLVED, GapWindow, solve_hidden,
)
from fastsinc._core.gaps.splines cimport (
    Bridge, Line, Stretch, last_known, make_bridge, next_that_is, sample_at, spline_at, straight_at,
)
from fastsinc._core.samples.prediction cimport PREDICTION_LENGTH, PREDICTION_ORDER
from fastsinc._core.simd.indices cimport Index

cdef enum:
    # The most trials on each side, and about how many samples they may hide for the model
    MOST_TRIALS = 6
    HIDDEN_SAMPLES = 256
    # The samples between the gap and the first trial. Those of a short gap then share no equation
    # with it, and all have the same triangular factor.
    MARGIN = 48
    # The least distance from one trial to the next
    LEAST_STRIDE = 11
    # The longest stretch that a window has room to hide
    LONGEST_HIDDEN = 384
    # The samples of a hidden stretch at which the errors are taken
    PROBES = 32

# A trial that meets a spike counts as if its least error were at most this many times the
# model's median one.
cdef double OUTLIER = 100


cdef struct Trials:
    # The number of trials, and the mean squared errors of each
    int count
    Methods errors[2 * MOST_TRIALS]


cdef double level_beside(const Line* line, Index edge, int direction) noexcept nogil:
    """Return the mean of the known samples near `edge`, from there on in this direction."""
    cdef double[PREDICTION_LENGTH] samples
    cdef Index i, known = 0, start = max(edge + 1 - PREDICTION_LENGTH, 0) if direction < 0 else edge
    cdef Index count = min(edge + 1 - start if direction < 0 else line.length - edge,
                           <Index>PREDICTION_LENGTH)
    cdef double total = 0, own = sample_at(line, edge)
    read_raw(line.source, line.line, start, count, samples)
    for i in range(count):
        if not isnan(samples[i]):
            total, known = total + (samples[i] * line.scale - own), known + 1
    return own + total / known


cdef void add_trial(Trials* trials, GapWindow* work, const Line* line, Stretch hidden,
                    Stretch gap) noexcept nogil:
    """Add the errors at some of the hidden samples, as they would be in the real gap.

    Without a window, the model is the straight line between the levels on either side.
    """
    cdef double[LONGEST_SOLVED] solved
    cdef Index size = hidden.stop - hidden.start, step = (size + PROBES - 1) // PROBES
    cdef Index index, after = hidden.stop, stop, start = hidden.start, count = 0
    cdef Methods squares = Methods(0 if work == NULL or work.has_model else INFINITY, 0, 0)
    cdef Index context = min(PREDICTION_ORDER + 8 + 2 * size, <Index>GAP_CONTEXT)
    cdef double truth, modelled = 0, level = 0, slope = 0
    cdef bint is_end = gap.stop == line.length
    cdef Bridge bridge
    if make_bridge(&bridge, line, hidden, is_end) < 2:
        return
    if not is_end:
        after = next_that_is(False, line, hidden.stop, line.length)
    # A trial is too short where room is lacking, and too long where it joins other gaps. Against a
    # straight line, a spline's error grows like the square of the length, until both are useless.
    cdef double ratio = <double>(gap.stop - gap.start + 1) / (after - bridge.origin)
    cdef double weight = ratio ** 4 if ratio > 1 else max(ratio, 2.0 / 3)
    if work == NULL:
        level = level_beside(line, bridge.origin, -1)
        slope = 0 if is_end else (level_beside(line, after, 1) - level) / (after - bridge.origin)
    elif work.has_model:
        index, stop = hidden.start - work.first, hidden.stop - work.first
        solve_hidden(work, Stretch(index, stop),
                     Stretch(index - context, stop + context * (not is_end)), solved)
    while start < hidden.stop:
        stop = min(start + step, hidden.stop)
        # Evenly spaced probes might all meet a tone in one phase.
        index = next_that_is(False, line, start + count * count % (stop - start), stop)
        index, start = index if index < stop else next_that_is(False, line, start, stop), stop
        if index == stop:
            continue
        if work == NULL:
            modelled = level + slope * (index - bridge.origin)
        elif work.has_model:
            modelled = solved[index - hidden.start] + work.level
        truth, count = sample_at(line, index), count + 1
        squares.model += (modelled - truth) ** 2
        squares.spline += (spline_at(&bridge, index) - truth) ** 2
        squares.straight += (straight_at(&bridge, index) - truth) ** 2
    if count:
        trials.errors[trials.count] = Methods(squares.model * min(weight, 1.0) / count,
                                              squares.spline * weight / count,
                                              squares.straight / count)
        trials.count += 1


cdef Methods mean_errors(const Trials* trials) noexcept nogil:
    cdef Methods mean = Methods(0, 0, 0)
    cdef double own, weight, median = INFINITY
    cdef int i, j, below
    if not trials.count:
        return Methods(INFINITY, INFINITY, 0)
    for i in range(trials.count):
        own, below = trials.errors[i].model, 0
        for j in range(trials.count):
            below += trials.errors[j].model <= own
        median = min(median, own) if 2 * below > trials.count else median
    for i in range(trials.count):
        own = least_of(trials.errors[i])
        weight = min(OUTLIER * (median + 1e-32) / (own + 1e-32), 1.0) / trials.count
        mean.model += weight * trials.errors[i].model
        mean.spline += weight * trials.errors[i].spline
        mean.straight += weight * trials.errors[i].straight
    return mean


cdef bint has_clear_lead(Methods errors) noexcept nogil:
    return (<double>CLEAR_LEAD * errors.model < min(errors.spline, errors.straight)
            or <double>CLEAR_LEAD * errors.spline < min(errors.model, errors.straight))


cdef Methods try_methods(GapWindow* work, const Line* line, Stretch gap) noexcept nogil:
    """Return each method's mean squared error near a gap. Any window is in the line's scale."""
    cdef bint is_end = gap.stop == line.length, solves = work != NULL and work.has_model
    cdef Stretch hidden, room = Stretch(0, line.length)
    if solves:
        room = Stretch(work.first, work.first + work.count)
    cdef Index space = max(gap.start - room.start, room.stop - gap.stop), length
    cdef Index margin = 0 if is_end else min(space // 6, <Index>MARGIN)
    length = gap.stop - gap.start
    cdef Index size = max(min(length, (space - margin) * 3 // 4,
                              <Index>LONGEST_HIDDEN if solves else length), 1)
    cdef Index stride = max(size // (1 + is_end), min(space // MOST_TRIALS, <Index>LEAST_STRIDE), 1)
    cdef Index before = gap.start - margin, after = gap.stop + margin
    cdef Trials found
    cdef int trial, trials = MOST_TRIALS if size > 3 or is_end else 2
    found.count = 0
    if not solves:
        # Overlapping trials still meet the signal in other phases.
        stride = min(stride, (space - margin - size) // MOST_TRIALS + 1)
    elif not is_end:
        trials = min(max(HIDDEN_SAMPLES // size, 1), trials)
    for trial in range(trials):
        # Each trial starts on a known sample, or a regular pattern might hide none.
        hidden.stop = last_known(line, before) + 1
        hidden.start, before = hidden.stop - size, hidden.stop - stride
        if hidden.start > room.start:
            add_trial(&found, work, line, hidden, gap)
        hidden.start = next_that_is(False, line, after, room.stop)
        hidden.stop, after = hidden.start + size, hidden.start + stride
        if hidden.stop < room.stop:
            add_trial(&found, work, line, hidden, gap)
        if trial and has_clear_lead(mean_errors(&found)):
            break
    return mean_errors(&found)
