"""The one way to run a plan: from the samples to the result, through the core's passes.

This is compiled because a short call would otherwise spend most of its time here.
"""

cimport cython

from fastsinc._core.arrays.layout cimport new_array
from fastsinc._core.driver.steps cimport Steps
from fastsinc._core.samples.record cimport Record
from fastsinc._plan.points cimport Points
from fastsinc._validation.layouts cimport Layout, Samples

import numpy as np

from .._run import progress, tasks
from .._tables import bands
from .._validation import checks, overlaps, results
from .._validation.grids import UNIT_GAIN

cdef object current_callback = progress.current_callback


cdef bint is_watched() except -1:
    return current_callback() is not None


cdef reported(call, tuple arguments):
    return progress.metered()(call)(*arguments)


@cython.final
cdef class Settings:
    """A copy of the attributes of a `Plan` that each run reads, which saves their lookups."""

    def __init__(self, plan):
        self.layout, self.count, self.gain = plan.layout, plan.count, plan.gain
        self.result_dtype, self.placing, self.fitter = plan.result_dtype, plan.placing, plan.fitter
        self.extension, self.is_periodic = plan.extension.compiled, plan.extension.is_periodic
        self.is_single, self.doubts_ends = plan.is_single, plan.doubts_ends
        self.has_spare_part = self.layout.wanted is not None and self.result_dtype is not plan.dtype


cdef class Executable:
    """The base of `Plan`, which supplies the attributes. The stub file explains the methods."""

    cdef Settings settings(self):
        with cython.critical_section(self):
            if self.kept_settings is None:
                self.kept_settings = Settings(self)
            return self.kept_settings

    cpdef execute(self, Samples samples, workers=1, out=None, Points points=None, start=0):
        cdef Settings settings = self.settings()
        cdef Layout layout = settings.layout
        cdef tuple own = (settings.count,) if points is None else points.shape
        cdef tuple shape = samples.shape_with(own)
        cdef double size = 1
        for extent in shape:
            size *= <double>extent
        if out is not None:
            gain = (self.gain if points is None else points.gain) or UNIT_GAIN
            result = results.result_array(shape, self.result_dtype, out, "out", samples.unit, gain)
            points = None if points is None else points.clear_of(result)
            if overlaps.overlaps(samples.array, result, layout.name):
                samples = copied(samples, workers)
        elif 0 < size < 1 << 20:
            result = new_array(shape, settings.result_dtype)
        else:
            result = results.allocate(shape, self.result_dtype, self.sized_by or layout.name)

        if not size:
            # Bad samples are refused all the same.
            self.scan_only().prepare(samples, workers)
        elif len(own) == 1:
            self.fill(samples, result, workers, points, start)
        else:
            rows = result.reshape(samples.shape_with((points.x.size,)))
            self.fill(samples, rows, workers, points)
            if out is not None and not np.may_share_memory(rows, result):
                # The axes of the points could not be merged within `out`.
                result[...] = rows.reshape(shape)
        return result

    cdef execute_and_report(self, Samples samples, workers, out, Points points, start):
        """Execute the plan as the whole of a public call, whose progress may be watched."""
        if is_watched():
            return reported(self.execute, (samples, workers, out, points, start))
        return self.execute(samples, workers, out, points, start)

    def prepare(self, Samples samples not None, workers, cure=None):
        return samples.with_record(self.fill(samples, None, workers, None, 0, None, cure).record)

    cpdef fill(self, Samples samples, result, workers, Points points=None, start=0, axis=None,
               cure=None):
        cdef Settings settings = self.settings()
        cdef Layout layout = settings.layout
        cdef Record record = samples.record
        if record is None:
            record = self.new_record(samples.array, samples.layout.axis)
        cdef Steps steps = self.new_steps(record, result, points, start,
                                          layout.axis if axis is None else axis)
        try:
            # The core runs a pass of one task by itself, so a short sum never enters this loop.
            while count := steps.advance(tasks.checkpoint):
                tasks.run(steps.work, range(count), workers, steps.weight)
        except FloatingPointError:
            if (place := checks.first_not_finite(samples.array)) is None:
                raise
            raise layout.refusal(place, samples.array[place]) from None
        if settings.fitter is not None and samples.record is None and record.lines:
            bands.check(self.kernel, layout, samples.array, steps.statistics(), cure)
        return steps

    def record_of(self, Samples samples not None):
        return self.new_record(samples.array, samples.layout.axis)

    cdef new_record(self, array, int axis):
        cdef Settings own = self.settings()
        return Record.__new__(Record, array, axis, own.extension, own.layout.check_finite,
                              own.is_single)

    def steps_for(self, record):
        return self.new_steps(record, None, None, 0, 0)

    cdef new_steps(self, record, result, Points points, start, axis):
        cdef Settings own = self.settings()
        if result is not None and own.has_spare_part:
            result = self.part_for_sums(result)
        if points is None:
            return Steps.__new__(Steps, record, self.compiled, result, axis, start, own.count,
                                 own.gain, own.placing, None, own.fitter)
        return Steps.__new__(Steps, record, self.compiled, result, axis, start, 0, points.gain,
                             points.placing(), points.fills, own.fitter)

    cpdef part_for_sums(self, result):
        if result.dtype is self.dtype or self.dtype.kind == "c" or result.dtype.kind != "c":
            return result
        result.imag = 0
        return result.real


def copied(Samples samples not None, workers):
    cdef Layout layout = samples.layout
    rows = samples.array.swapaxes(layout.axis, -1)
    copy = np.empty(rows.shape, rows.dtype)
    size = max(4 * tasks.TASK_SIZE // (layout.channels or 1), 64)

    def task(start):
        copy[..., start:start + size] = rows[..., start:start + size]

    tasks.run(task, range(0, layout.length, size), workers, 0.25)
    return samples.held_in(copy.swapaxes(layout.axis, -1))
