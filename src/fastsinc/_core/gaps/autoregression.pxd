from fastsinc._core.gaps.splines cimport Line, Stretch
from fastsinc._core.samples.prediction cimport PREDICTION_LENGTH, PREDICTION_ORDER, Model
from fastsinc._core.simd.cache cimport PAD
from fastsinc._core.simd.indices cimport Index

cdef enum:
    # Gaps that start this close together share a model.
    GAP_GROUP = 128
    # The longest gap whose samples are all solved for
    LONGEST_SOLVED = 512
    # The samples on either side that enter the equations; the model sees `PREDICTION_LENGTH`.
    GAP_CONTEXT = 3 * PREDICTION_ORDER
    GAP_WINDOW = GAP_GROUP + LONGEST_SOLVED + 2 * PREDICTION_LENGTH
    BAND = PREDICTION_ORDER + 1


cdef struct GapWindow:
    # A window of a line, from `first` on: its samples, and those times `scale` less `level`
    Index first
    Index count
    double scale
    double level
    double peak
    double samples[GAP_WINDOW]
    double filled[GAP_WINDOW + PAD]
    double ahead[GAP_WINDOW + PAD]
    double behind[GAP_WINDOW + PAD]
    double weights[GAP_WINDOW + PAD]
    double roughness[GAP_WINDOW + 2]
    # Whether there is a model; if not, the runs of known samples were too short to fit one.
    bint has_model
    # Whether the model rests mostly on samples that were themselves filled in
    bint is_guessed
    # The order that the runs of known samples support, before any gap is filled in
    int known_order
    Model model
    # The prediction-error filters up to `filter_order`, scaled so that all their errors are alike
    int filter_order
    double filters[BAND][BAND]
    double last_filter[BAND + PAD]
    # The equations' triangular factor from its diagonal on, their right side, and the unknowns
    double factor[GAP_WINDOW][BAND]
    double right[GAP_WINDOW]
    Index places[GAP_WINDOW]
    # If the factor is that of a lone gap: its length, and the cosines and sines that made it
    Index factored
    double rotations[2 * BAND * (LONGEST_SOLVED + BAND)]


cdef void model_window(GapWindow* work, const Line* line, Stretch gaps, Stretch seen) noexcept nogil
cdef bint jumps_near(const GapWindow* work, Stretch gap) noexcept nogil
cdef bint solve_within_bounds(GapWindow* work, Index start, Index stop) noexcept nogil
cdef void solve_hidden(GapWindow* work, Stretch hidden, Stretch equations,
                       double* out) noexcept nogil
