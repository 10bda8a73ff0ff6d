from fastsinc._core.gaps.autoregression cimport GapWindow
from fastsinc._core.gaps.splines cimport Line, Stretch
from fastsinc._core.simd.indices cimport Index

cdef enum:
    # A method whose mean squared error is this far below the others' is beyond doubt.
    CLEAR_LEAD = 400


cdef struct Methods:
    # A number for each way to fill a gap
    double model
    double spline
    double straight


cdef double level_beside(const Line* line, Index edge, int direction) noexcept nogil
cdef Methods try_methods(GapWindow* work, const Line* line, Stretch gap) noexcept nogil


cdef inline double least_of(Methods errors) noexcept nogil:
    """Return the least of the three errors, ignoring a NaN of the model or the spline."""
    cdef double least = errors.straight
    least = errors.model if errors.model < least else least
    return errors.spline if errors.spline < least else least
