from fastsinc._core.samples.fades cimport LONGEST_FADE
from fastsinc._core.simd.indices cimport Index

cdef enum:
    PREDICTION_ORDER = 32
    # How many samples at an end the model is fitted to
    PREDICTION_LENGTH = 512
    # A continuation's peak may reach this multiple of the samples' peak.
    GREATEST_GROWTH = 4
    LONGEST_FORECAST = 280


cdef struct Model:
    # The stages of a lattice filter, which unlike its polynomial stays stable when it is rounded
    int order
    double reflections[PREDICTION_ORDER]
    # Each stage's backward error at the last sample
    double state[PREDICTION_ORDER]


cdef struct Forecast:
    # The samples before an end, of which the last lies at that end
    double samples[PREDICTION_LENGTH]
    Index count
    Model model
    # The root mean square of the model's errors, weighted as in the fit
    double error
    # The model's errors beyond the end, as far as they can be foreseen; the rest are zero.
    double later_errors[LONGEST_FADE]
    Index foreseen
    # What follows the samples, and the length of the fade within which that stays moderate
    double values[LONGEST_FORECAST]
    Index fade


cdef void fit_model(Model* model, double* ahead, double* behind, double* weights, Index count,
                    int order) noexcept nogil
cdef bint lie_on_cubic(const double* samples, Index count) noexcept nogil
cdef void forecast_plainly(Forecast* ends, const double* peaks, Index count) noexcept nogil
cdef void forecast_for_fade(Forecast* ends, const double* peaks, Index room) noexcept nogil


cdef inline double taper_at(Index i, Index count) noexcept nogil:
    """Return the weight of sample i of `count` in the fit of the model.

    Later samples weigh more, since they tell more of what follows. The weights taper to zero, so
    that the abrupt ends of the stretch do not bias the model.
    """
    cdef double u = (i + 0.5) * (1.0 / count)
    return (u * u) * (u * u) * (1 - u)
