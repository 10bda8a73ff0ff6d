"""The end of a public call: its plan runs in memory or over files, or becomes a Dask graph."""

from fastsinc._core.arrays.layout cimport is_plain_array
from fastsinc._plan.execution cimport Executable, Settings
from fastsinc._plan.points cimport Points
from fastsinc._validation.layouts cimport Layout, Samples

from .._core.samples.symptoms import ends_look_wrong
from .._files.passes import run_on_files
from .._run import cores
from .._validation import results
from .._validation.containers import is_dask, is_dataset
from .._validation.samples import loaded
from .._validation.symptoms import advise_on_ends, advise_on_scale


def run(Executable plan not None, Samples samples not None, workers, out, Points points=None):
    """Run a plan or build its graph, and advise the user if the ends or the scale look wrong."""
    cdef Settings settings = plan.settings()
    cdef Layout layout = settings.layout
    if type(workers) is not int or workers < 1:
        workers = cores.thread_count(workers)
    if not layout.is_lazy and (not is_plain_array(samples.array) and is_dataset(samples.array)
                               or out is not None and not is_plain_array(out) and is_dataset(out)):
        if points is None or not is_dask(points.x):
            return run_on_files(plan, samples, workers, out, points)
        samples = loaded(samples)
    # `advise_on_ends` would look too, but at several times the cost.
    if samples.record is None and settings.doubts_ends:
        if ends_look_wrong(samples.array, layout.axis, settings.is_periodic):
            advise_on_ends(samples.array, layout.axis, layout.name, plan.extend)
    has_plain_points = points is None or is_plain_array(points.x)
    if layout.is_lazy or not has_plain_points and is_dask(points.x):
        # Dask is optional.
        from .._dask.lazy import lazy_result
        return lazy_result(plan, samples, workers, out, points)
    result = plan.execute_and_report(samples, workers, out, points, 0)
    if layout.wanted is not None:
        advise_on_scale(samples.array, layout.name, result)
    if out is None and (points is None or points.shape):
        return result
    return results.delivered(result, out)
