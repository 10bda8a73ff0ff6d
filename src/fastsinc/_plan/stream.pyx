"""The state of a signal that arrives in chunks, and the change of its rate.

Result m lies at m period/outputs samples, and is due once the samples cover its whole filter. The
samples that later results still need lie in one buffer. Each chunk is copied once to its end, and
the buffer is moved only when that end is reached.

Usually the due results are summed from all the held samples. A steep filter is far longer than a
chunk, so there each sample is summed only once, and added to all the results that it reaches.
"""

cimport cython

from fastsinc._core.arrays.layout cimport (
    copy_array, extent_of, is_like, last_axis_part, new_array,
)
from fastsinc._core.samples.record cimport Record
from fastsinc._plan.execution cimport Executable, is_watched, reported
from fastsinc._validation.layouts cimport Layout, Samples

import numpy as np

from .._core.arrays.lines import copy_lines
from .._costs.model import coarse_above
from .._validation import checks, results


@cython.final
cdef class Stream:
    """`plan_for(length, count)` gives the plan for about so many held samples and due results.

    The stub file explains the rest.
    """

    cdef object plan_for, conversion, period, outputs, reach
    cdef readonly object dtype, result_dtype, received, returned
    cdef readonly Layout layout
    # The shapes before and after the axis of time, which is last in the buffer
    cdef tuple before, after
    cdef object buffer
    cdef Py_ssize_t head, tail
    # For a steep filter: what the samples before the index `summed` add to the later results
    cdef bint adds
    cdef object summed, partial_sums
    # The last plan, and the most samples and due results that it is for
    cdef Executable plan
    cdef Py_ssize_t plan_length, plan_count

    def __init__(self, plan_for, conversion, reach, bint adds, pending, int axis, result_dtype,
                 received, returned):
        self.plan_for, self.conversion, self.reach, self.adds = plan_for, conversion, reach, adds
        self.period, self.outputs = conversion.period, conversion.outputs
        self.dtype, self.result_dtype = pending.dtype, result_dtype
        self.before, self.after = pending.shape[:axis], pending.shape[axis + 1:]
        self.buffer = np.moveaxis(pending, axis, -1).copy()
        self.layout = Layout(self.buffer.shape, pending.ndim - 1, self.dtype, "y", True)
        self.tail, self.received, self.returned = pending.shape[axis], received, returned
        self.summed = received - self.tail
        wide = np.promote_types(self.dtype, float)
        self.partial_sums = new_array(self.before + self.after + (0,), wide)

    def pending(self):
        return np.moveaxis(self.buffer[..., self.head:self.tail], -1, len(self.before)).copy()

    cpdef bint takes(self, chunk) except -1:
        return is_like(chunk, self.dtype, self.before, self.after)

    def resample(self, chunk, bint last):
        return reported(self._take, (chunk, last)) if is_watched() else self._take(chunk, last)

    cpdef _take(self, chunk, bint last):
        cdef Py_ssize_t span, count = extent_of(chunk, len(self.before))
        self.append(chunk, count)
        received = self.received + count
        ready = self.conversion.count_for(received)[0] if last else self.ready_after(received)
        due = ready - self.returned
        shape = self.before + (due,) + self.after
        if due < 1 << 16:
            result = new_array(shape, self.result_dtype)
        else:
            result = results.allocate(shape, self.result_dtype, "rate_out")
        try:
            if not (due and self.layout.channels):
                checks.require_finite(chunk, "y")
            elif self.adds:
                self.add_to_partial_sums(result, received, self.tail + count, due)
            else:
                span = self.tail + count - self.head
                if last or received == span:
                    span = self.span_at_ends(received - span, received, due)
                self.sum_from(received, self.head, self.tail + count, span, result,
                              len(self.before), due)
        except ValueError:
            # The error should name the chunk's own index.
            checks.require_finite(chunk, "y")
            raise
        # Only now has the stream changed.
        self.tail, self.received, self.returned = self.tail + count, received, ready
        needed = received - (ready * self.period - self.reach) // self.outputs
        if needed < self.tail - self.head:
            self.head = self.tail - max(<Py_ssize_t>needed, 0)
        return result

    cdef ready_after(self, received):
        """Count the results that need no later sample."""
        if self.outputs == self.period:
            return received
        return max((received * self.outputs - self.reach) // self.period + 1, 0)

    cdef int append(self, chunk, Py_ssize_t count) except -1:
        """Copy a chunk to the end of the buffer, but do not yet count it as held."""
        cdef int axis = len(self.before), last = self.layout.axis
        cdef Py_ssize_t held = self.tail - self.head, room = extent_of(self.buffer, last)
        # Room for as many again makes the moves rare. One long chunk must not keep its room.
        cdef Py_ssize_t wanted = count + max(held * 2, <Py_ssize_t>4096)
        if self.tail + count > room or room > 4 * wanted:
            moved = self.buffer
            if not wanted <= room <= 4 * wanted:
                moved = new_array(self.before + self.after + (wanted,), self.dtype)
            copy_array(last_axis_part(moved, 0, held),
                       last_axis_part(self.buffer, self.head, self.tail))
            self.buffer, self.head, self.tail = moved, 0, held
        if self.after:
            chunk = chunk.swapaxes(axis, last) if axis + 1 == last else np.moveaxis(chunk, axis, -1)
        return copy_array(last_axis_part(self.buffer, self.tail, self.tail + count), chunk)

    cdef int sum_from(self, received, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t span, result,
                      int axis, Py_ssize_t count) except -1:
        """Write the next `count` results of buffer[..., start:stop], which ends at `received`.

        `span` counts those samples, and any zeros beyond the signal that the results reach.
        """
        if self.plan is None or not (self.plan_length // 8 * 7 <= span <= self.plan_length
                                     and self.plan_count // 2 <= count <= self.plan_count):
            sizes = coarse_above(span), coarse_above(count)
            self.plan = self.plan_for(*sizes)
            self.plan_length, self.plan_count = sizes
        cdef Samples samples = Samples.__new__(Samples)
        samples.array, samples.layout = last_axis_part(self.buffer, start, stop), self.layout
        cdef Record record = self.plan.new_record(samples.array, self.layout.axis)
        # Samples and results repeat together, so the whole periods before these are left out.
        periods, first = divmod(received - (stop - start), self.period)
        record.start_at(first)
        samples.record = record
        self.plan.fill(samples, result, 1, None, self.returned - periods * self.outputs, axis)
        return 0

    cdef span_at_ends(self, first, received, count):
        """Count the held samples, and the zeros beyond the signal that `count` results reach."""
        place = self.returned * self.period
        low = min((place - self.reach) // self.outputs, first)
        high = (place + (count - 1) * self.period + self.reach) // self.outputs + 2
        return max(high, received) - low

    cdef int add_to_partial_sums(self, result, received, Py_ssize_t stop, due) except -1:
        """Add the new samples to every result that they reach, and write the `due` results."""
        last = (received * self.outputs + self.reach) // self.period
        reached = max(last + 1 - self.returned, due)
        sums = np.zeros(self.before + self.after + (reached,), self.partial_sums.dtype)
        if received > self.summed:
            new = received - self.summed
            self.sum_from(received, stop - new, stop, new, sums, self.layout.axis, reached)
        sums[..., :self.partial_sums.shape[self.layout.axis]] += self.partial_sums
        result = self.plan.part_for_sums(result)
        copy_lines(sums[..., :due], self.layout.axis, result, len(self.before))
        self.summed, self.partial_sums = received, sums[..., due:]
        return 0
