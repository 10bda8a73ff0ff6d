"""From the description of a sum to its compiled steps."""

from .._core.arrays.positions import Placing
from .._core.driver.steps import Steps
from .._core.signal.record import Record
from .._core.sums.job import Plan
from .._typing import Array
from . import fitted_ends
from .job import Job


def scan_for(job: Job) -> Job:
    """The job that only scans the same samples, and makes no tree."""
    return Job(job.samples, extend=job.extend)


def record_for(job: Job) -> Record:
    samples = job.samples
    return samples.record or Record(
        samples.array, samples.axis, job.extension.compiled, samples.check_finite, job.is_single
    )


def _fitter(job: Job) -> fitted_ends.Fitter | None:
    return fitted_ends.fitter(job.kernel, job.samples.length) if job.has_fitted_ends else None


def steps_for(
    job: Job,
    record: Record,
    result: Array | None = None,
    axis: int = 0,
    start: int = 0,
    plan: Plan | None = None,
) -> Steps:
    """The steps that scan `record`, and fill `result` along `axis` from the entry `start` on."""
    return Steps(
        record, plan or job.plan(), result, axis, start, job.count,
        None if job.is_raw else job.gain, job.placing(), job.fills, _fitter(job),
    )  # fmt: skip


class KeptJob:
    """What a job on scanned samples needs at any points, made once so that a call is short."""

    def __init__(self, job: Job) -> None:
        self.samples, self.dtype = job.samples, job.dtype
        self.gain = None if job.is_raw else job.gain
        self.record, self.plan, self.fit = record_for(job), job.plan(), _fitter(job)

    def steps(self, placing: Placing, count: int, result: Array, axis: int) -> Steps:
        return Steps(
            self.record, self.plan, result, axis, 0, count, self.gain, placing, None, self.fit
        )


class RepeatedJob:
    """What a job needs for any samples that are like its own, made once so that a call is short.

    It has no stages.
    """

    def __init__(self, job: Job) -> None:
        samples = job.samples
        self.job, self.axis, self.check_finite = job, samples.axis, samples.check_finite
        self.plan, self.placing, self.is_single = job.plan(), job.placing(), job.is_single
        self.shape, self.dtype = samples.shape_with((job.count,)), job.result_dtype
        self.extension, self.fit = job.extension.compiled, _fitter(job)
        self.doubt_about_ends, self.rounds = job.doubt_about_ends, self.dtype.kind in "iu"
        self.is_partial = type(job).complete is not Job.complete

    def steps(
        self,
        array: Array,
        result: Array,
        first: int = 0,
        start: int = 0,
        placing: Placing | None = None,
    ) -> Steps:
        """`array` follows `first` zeros, and `result` takes the entries from `start` on."""
        job, axis = self.job, self.axis
        record = Record(array, axis, self.extension, self.check_finite, self.is_single)
        if first:
            record.start_at(first)
        return Steps(
            record, self.plan, result if self.dtype is job.dtype else job.target_in(result), axis,
            start, start + result.shape[axis], job.gain, placing or self.placing, job.fills,
            self.fit,
        )  # fmt: skip
