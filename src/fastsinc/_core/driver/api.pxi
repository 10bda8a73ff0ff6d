# The jobs of the Cython API, which run through the driver without the interpreter.

from cpython.pycapsule cimport PyCapsule_New
from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.string cimport memset


cdef int run_alone(const Method* method, const double* samples, Index length,
                   const Positions* positions, double* out, Index count) noexcept nogil:
    cdef Samples record
    cdef Layout target
    cdef Tree[MAX_TERMS] trees
    cdef Run run
    cdef Job* job = &run.job
    cdef double* storage
    cdef Index size
    cdef int t
    memset(&record, 0, sizeof(Samples))
    describe_doubles(&record.source, samples, length)
    describe_doubles(&target, out, count)
    record.length, record.beyond, record.check_finite = length, ZERO, True
    open_run(&run, method, &record, &target, count, positions)
    method.prepare(job)
    for t in range(job.tree_count):
        size = plan_levels(&trees[t], method.kinds[t], job.block_level, job.kept_depth, 0, length,
                           0, length)
        storage = reserve(&run.arena, size)
        if run.arena.failed:
            return close_run(&run, OK)
        clear(storage, size)
        place_levels(&trees[t], storage)
        job.trees[t] = run.empty[t] = &trees[t]
    run.empty_count = job.tree_count
    return close_arena(&record.arena, close_run(&run, advance(&run, PY_SSIZE_T_MAX)))


cdef double exported_kernel(double x, int nu, bint conjugate) noexcept nogil:
    return first_lane(real_kernel(nu, conjugate, splat(0), splat(x)) if nu or conjugate
                      else plain_sinc(splat(x)))


cdef int exported_hilbert(const void* plan, const double* a, Index n, double* out) noexcept nogil:
    return run_alone(<const Method*>plan, a, n, NULL, out, n)


cdef int exported_series(const void* plan, const double* y, Index n, double dx, double x0,
                         const double* x, Index m, double* out) noexcept nogil:
    cdef Positions positions
    positions.listing = LISTED
    positions.axis = make_axis(x0, 0, dx, 0)
    positions.horizon = ORDINARY_CELL
    positions.tolerance = positions.period = 0
    positions.paired, positions.x.factor = 0, 1
    describe_doubles(&positions.x.layout, x, m)
    return run_alone(<const Method*>plan, y, n, &positions, out, m)


cdef Exports EXPORTS


def exports(GridPlan hilbert, PointPlan series):
    """Return a capsule of `Exports`, which holds only while the caller keeps both plans."""
    EXPORTS.hilbert_plan = hilbert.method
    EXPORTS.series_plan = series.method
    EXPORTS.kernel = exported_kernel
    EXPORTS.hilbert = exported_hilbert
    EXPORTS.series = exported_series
    return PyCapsule_New(&EXPORTS, "fastsinc.exports", NULL)
