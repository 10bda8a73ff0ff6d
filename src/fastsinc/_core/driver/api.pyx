"""The jobs of the Cython API, which run through the driver without the interpreter.

The plans are made ahead. Where a plan depends on an argument, a call changes a copy of it.
"""

from cpython.mem cimport PyMem_RawFree, PyMem_RawMalloc
from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.math cimport fabs, fma, fmod, frexp, isfinite, ldexp, pow
from libc.string cimport memcpy, memset

from fastsinc._core.arrays.layout cimport Layout, describe_doubles
from fastsinc._core.arrays.memory cimport OK, OUT_OF_MEMORY, Arena, close_arena, open_arena, reserve
from fastsinc._core.arrays.positions cimport (
    COUNTED, LISTED, ORDINARY_CELL, Axis, Points, Positions, locate, make_axis,
)
from fastsinc._core.driver.steps cimport Run, advance, close_run, open_run
from fastsinc._core.fmm.tree cimport (
    MAX_TERMS, BasisData, Tree, place_levels, plan_levels, set_carrier,
)
from fastsinc._core.samples.record cimport Extension, RecordData, extend_record
from fastsinc._core.series.plan cimport SeriesPlan
from fastsinc._core.series.task cimport SeriesMethod
from fastsinc._core.simd.cache cimport PAD, clear
from fastsinc._core.simd.elementary cimport HALF_TERMS, SINC_SERIES
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport first_lane, splat
from fastsinc._core.sums.job cimport Gain, JobState, Method, CompiledPlan
from fastsinc._core.sums.sinc_kernel cimport plain_sinc, real_kernel
from fastsinc._core.toeplitz.kernel cimport Delay
from fastsinc._core.toeplitz.plan cimport ToeplitzPlan
from fastsinc._core.toeplitz.task cimport ToeplitzMethod

cdef Extension ZEROS = Extension()


cdef struct Source:
    # A line's record, and the trees that its first job has filled
    Line line
    RecordData record
    Tree trees[MAX_TERMS]
    bint has_trees
    Arena arena


cdef const Method* method_of(plan) except NULL:
    """Return the `Method` of a compiled plan. The caller keeps the plan alive."""
    return (<CompiledPlan?>plan).method


cdef void open_source(Source* source, Line line) noexcept nogil:
    memset(&source.record, 0, sizeof(RecordData))
    describe_doubles(&source.record.source, line.y, line.n)
    extend_record(&source.record, ZEROS, line.n)
    source.line, source.record.check_finite, source.has_trees = line, True, False
    open_arena(&source.arena)


cdef int close_source(Source* source, int status) noexcept nogil:
    return close_arena(&source.arena, close_arena(&source.record.arena, status))


cdef int plant_trees(Source* source, Run* run) noexcept nogil:
    cdef const JobState* job = &run.job
    cdef Index size, length = source.line.n
    cdef double* storage
    cdef int t
    for t in range(job.tree_count):
        size = plan_levels(&source.trees[t], job.method.bases[t], job.block_level, job.kept_depth,
                           0, length, 0, length)
        storage = reserve(&source.arena, size)
        if storage == NULL:
            return OUT_OF_MEMORY
        clear(storage, size)
        place_levels(&source.trees[t], storage)
        run.empty[t] = &source.trees[t]
    run.empty_count, source.has_trees = job.tree_count, True
    return OK


cdef Gain inverse_power(double step, int nu) noexcept nogil:
    cdef int exponent
    cdef double mantissa = pow(frexp(step, &exponent), -nu)
    exponent *= -nu
    return Gain(ldexp(mantissa, exponent), 0) if -900 < exponent < 900 else Gain(mantissa, exponent)


cdef int run_alone(const Method* method, Source* source, const Positions* positions, int nu,
                   double* out, Index count) noexcept nogil:
    """Run a whole job on this thread. Once the source has its trees, it is only read."""
    cdef Layout target
    cdef Run run
    cdef int t, status = OK
    describe_doubles(&target, out, count)
    open_run(&run, method, &source.record, &target if count else NULL, count, positions)
    run.job.gain = inverse_power(source.line.dx, nu)
    method.prepare(&run.job)
    if not source.has_trees:
        status = plant_trees(source, &run)
    for t in range(run.job.tree_count):
        run.job.trees[t] = &source.trees[t]
    return close_run(&run, status or advance(&run, PY_SSIZE_T_MAX))


cdef int run_once(const Method* method, Line line, const Positions* positions, int nu, double* out,
                  Index count) noexcept nogil:
    cdef Source source
    open_source(&source, line)
    return close_source(&source, run_alone(method, &source, positions, nu, out, count))


cdef void place(Positions* positions, Axis axis, const double* x, Index count) noexcept nogil:
    """Describe the points `x` on a grid in `positions`. If `x` is NULL, they are 0, 1, 2, ..."""
    positions.listing, positions.axis = COUNTED if x == NULL else LISTED, axis
    positions.horizon = ORDINARY_CELL
    positions.tolerance = positions.period = 0
    positions.paired, positions.x.factor = 0, 1
    describe_doubles(&positions.x.layout, x, count)


cdef double kernel_value(double x, int nu, bint conjugate) noexcept nogil:
    return first_lane(real_kernel(nu, conjugate, splat(0), splat(x)) if nu or conjugate
                      else plain_sinc(splat(x)))


cdef int sum_on_grid(const Method* method, Line line, int nu, double* out) noexcept nogil:
    return run_once(method, line, NULL, nu, out, line.n)


cdef int shift_line(ToeplitzPlan central, ToeplitzPlan remote, Line line, double delay,
                    double* out) noexcept nogil:
    """Write the samples, delayed by `delay`, to `out`.

    Both plans were made for another fraction of a step, so a copy is adapted. `remote` serves
    delays of more than 64 max(n, 64) steps, and `central` serves shorter ones.
    """
    cdef double[1 + PAD] cell, fraction
    cdef Positions positions
    cdef Delay own = Delay(0, 0, 0, 0, 0, 1, [1, 0], [0, 0])
    place(&positions, make_axis(0, 0, -line.dx, 0), &delay, 1)
    cdef Points advanced = locate(&positions, 0, 1, cell, fraction)
    cdef ToeplitzMethod plan = remote.toeplitz
    if not isfinite(advanced.cells[0]):
        own.fraction, own.gain = 0.5, 0
    elif fabs(advanced.cells[0]) > 64.0 * max(line.n, 64):
        own.offset, own.fraction = advanced.cells[0], advanced.fractions[0]
        own.offset_is_odd = fabs(fmod(own.offset, 2))
    else:
        own.start, own.fraction, plan = advanced.cells[0], advanced.fractions[0], central.toeplitz
    plan.summands[0].delays, plan.summands[0].kinds = &own, NULL
    return run_once(&plan.method, line, NULL, 0, out, line.n)


cdef int sum_at_points(const Method* method, Line line, const double* x, Index m,
                       double* out) noexcept nogil:
    cdef Positions positions
    place(&positions, make_axis(line.x0, 0, line.dx, 0), x, m)
    return run_once(method, line, &positions, 0, out, m)


cdef int sum_at_rate(SeriesPlan plan, Line line, double rate_in, double rate_out, Index m,
                     double* out) noexcept nogil:
    """Write `m` samples at the new rate to `out`.

    The plan's kernel is sinc, or if the rate falls a low-pass filter, whose cutoff is set here.
    """
    cdef SeriesMethod kernel = plan.kernel
    cdef BasisData basis = kernel.method.bases[0][0]
    cdef double[HALF_TERMS] central
    cdef Positions positions
    cdef int k, exponent
    rate_in = frexp(rate_in, &exponent)
    rate_out = ldexp(rate_out, -exponent)
    cdef double ratio = rate_out / rate_in, low = fma(-ratio, rate_in, rate_out) / rate_in
    if basis.carrier[0]:
        set_carrier(&basis, ratio, low)
        for k in range(HALF_TERMS):
            central[k] = SINC_SERIES[k] * pow(ratio, 2 * k + 1)
        kernel.method.bases[0], kernel.central = &basis, central
    place(&positions, make_axis(0, 0, ratio, low), NULL, m)
    return run_once(&kernel.method, line, &positions, 0, out, m)


cdef int build_series(const Method* method, Line line, void** made) noexcept nogil:
    """Copy the samples, and fill the tree that `method` shares with every other derivative."""
    cdef Source* source = <Source*>PyMem_RawMalloc(sizeof(Source) + line.n * sizeof(double))
    if source == NULL:
        return OUT_OF_MEMORY
    line.y = <double*>memcpy(source + 1, line.y, line.n * sizeof(double))
    open_source(source, line)
    cdef int status = run_alone(method, source, NULL, 0, NULL, 0)
    if status:
        free_series(source)
    else:
        made[0] = source
    return status


cdef int evaluate_series(const Method* method, const void* built, int nu, const double* x, Index m,
                         double* out) noexcept nogil:
    cdef Source* source = <Source*>built
    cdef Positions positions
    place(&positions, make_axis(source.line.x0, 0, source.line.dx, 0), x, m)
    return run_alone(method, source, &positions, nu, out, m)


cdef void free_series(void* built) noexcept nogil:
    close_source(<Source*>built, OK)
    PyMem_RawFree(built)
