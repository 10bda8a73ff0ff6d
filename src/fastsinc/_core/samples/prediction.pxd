from fastsinc._core.simd.indices cimport Index

cdef enum:
    PREDICTION_ORDER = 32
    # How many samples at an end the model is fitted to
    PREDICTION_LENGTH = 512
    # A continuation's peak may reach this multiple of the samples' peak.
    GREATEST_GROWTH = 4


cdef struct Model:
    # The stages of a lattice filter, which unlike its polynomial stays stable when it is rounded
    int order
    double reflections[PREDICTION_ORDER]
    # Each stage's backward error at the last sample
    double state[PREDICTION_ORDER]


cdef double fade_at(Index i, Index length) noexcept nogil
cdef void fit_model(Model* model, double* ahead, double* behind, double* weights, Index count,
                    int order) noexcept nogil


cdef inline double taper_at(Index i, Index count) noexcept nogil:
    """Return the weight of sample i of `count` in the fit of the model.

    Later samples weigh more, since they tell more of what follows. The weights taper to zero, so
    that the abrupt ends of the stretch do not bias the model.
    """
    cdef double u = (i + 0.5) / count
    return (u * u) * (u * u) * (1 - u)
