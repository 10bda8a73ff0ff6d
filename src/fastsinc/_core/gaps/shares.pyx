"""How much each method counts in one gap.

Trials nearby give each a mean squared error, and a model that wins them clearly is used alone.
Otherwise the errors are corrected for what the gap itself shows. A method whose error is e, where
the least is m, then gets a share of the result in proportion to (m/e - 1/4)^2, or none from e = 4 m
on. So the result changes gradually as one overtakes another.

The factors in the corrections come from `benchmarks/accuracy/gaps.py`; run it after a change.
"""

from libc.math cimport INFINITY, copysign, fabs, isfinite, sqrt

from fastsinc._core.gaps.autoregression cimport GapWindow, jumps_near
from fastsinc._core.gaps.clipping cimport Clipping
from fastsinc._core.gaps.splines cimport (
    SPOTS, Bridge, Line, Stretch, spline_at, spline_doubt, spot_in, straight_at,
)
from fastsinc._core.gaps.trials cimport CLEAR_LEAD, Methods, least_of

# A model whose mean squared error is this far below the others' has learnt the signal.
cdef double GOOD_LEAD = 16
# This smaller lead is enough for a model that rests on longer runs of known samples.
cdef double FAIR_LEAD = 3


cdef struct Bulge:
    # Over the straight line across a gap: the mean and mean square of the spline, and of the model
    double mean
    double square
    double model_mean
    double model_square
    # The mean square of the model less the spline
    double apart


cdef Bulge bulge_of(const Bridge* bridge, Stretch gap, const double* modelled) noexcept nogil:
    cdef Bulge bulge = Bulge(0, 0, 0, 0, 0)
    cdef double straight, spline, model, share = 1.0 / <int>SPOTS
    cdef int i
    for i in range(SPOTS):
        straight = straight_at(bridge, spot_in(gap, i))
        spline, model = spline_at(bridge, spot_in(gap, i)) - straight, modelled[i] - straight
        bulge.mean += share * spline
        bulge.square += share * spline * spline
        bulge.model_mean += share * model
        bulge.model_square += share * model * model
        bulge.apart += share * (model - spline) ** 2
    return bulge


cdef inline double lead_of_model(Methods errors) noexcept nogil:
    return min(errors.spline, errors.straight) / (errors.model + 1e-32)


cdef double side_of_crest(const Bridge* bridge, Stretch gap, Bulge bulge,
                          Clipping clipped) noexcept nogil:
    """Return 1 or -1 if a gap may be a crest that was cut off at the top or bottom; or else 0."""
    if fabs(bridge.straight[1]) * (gap.stop - gap.start) < (clipped.high - clipped.low) / 4:
        return copysign(1, 2 * straight_at(bridge, gap.start) - clipped.low - clipped.high)
    # A fast signal may leave its range from anywhere within it.
    return copysign(clipped.is_certain, bulge.mean)


cdef double noise_at_crest(double tried, const Bridge* bridge, const Line* line, Stretch gap,
                           Clipping clipped) noexcept nogil:
    """Return the spline's mean squared error at a crest. Trials overstate it: they join gaps."""
    if clipped.is_certain and gap.stop < line.length and isfinite(clipped.roughness):
        # Noise tilts the spline at both edges.
        return clipped.roughness * (gap.stop - gap.start + 1) ** 2 / 200
    cdef double doubt = spline_doubt(bridge, line, gap)
    return doubt if 0 < 16 * doubt < tried and clipped.edges > 2 else doubt + tried


cdef bint is_crest(Methods* errors, Bulge bulge, const Bridge* bridge, const Line* line,
                   Stretch gap, Clipping clipped) noexcept nogil:
    """Tell whether the gap is a clipped crest, and correct the errors, since no trial is like one.

    The spline fills a crest, as far as it rises clear of its noise; or else a good model that
    agrees with it.
    """
    cdef double side = side_of_crest(bridge, gap, bulge, clipped), lead = lead_of_model(errors[0])
    cdef double highest = (clipped.high - clipped.low) ** 2 * (6 if clipped.is_certain else 1)
    cdef bint model_rises = side * bulge.model_mean > max(side * bulge.mean / 2, 0.0)
    # A few edges may lie near the ends of the range by mere chance. Then a model stands, as far as
    # the spline's error explains their difference; one that was all but exact has more room.
    cdef double room = errors.spline * (12 if lead > 1e4 else 1)
    cdef bint is_plausible = clipped.edges <= 2 or bulge.apart < room
    if not side or (lead > GOOD_LEAD and is_plausible and not clipped.is_certain):
        return False
    if (lead > (GOOD_LEAD if model_rises else <double>CLEAR_LEAD)
            and bulge.apart < errors.spline + bulge.square / 100):
        return True
    cdef double noise = noise_at_crest(errors.spline, bridge, line, gap, clipped)
    if side * bulge.mean > 0 and 3 * noise < bulge.square < highest:
        errors.model = max(noise, errors.model, bulge.apart / 4) if model_rises else INFINITY
        errors.spline, errors.straight = noise, max(errors.straight, bulge.square - 3 * noise)
        return True
    # What turns back into the range is wrong, unless it is the clipping that is in error.
    if 16 * max(errors.spline, noise) > errors.straight:
        if side * bulge.model_mean < -sqrt(errors.straight) / 2 * (not clipped.is_certain):
            errors.model = INFINITY
        if side * bulge.mean < 0 and clipped.is_certain:
            errors.spline = INFINITY
    return False


cdef double doubt_of_model(Methods errors, Bulge bulge) noexcept nogil:
    """Return the model's distance from the better simple method, beyond that method's error.

    Trials can miss a fault of the model: one with an aliased tone fits a thinned signal exactly.
    """
    cdef double allowance = max(lead_of_model(errors) / 4, 6.0)
    if errors.spline < errors.straight:
        return bulge.apart - allowance * errors.spline
    return bulge.model_square - allowance * errors.straight


cdef bint model_strays(const Bridge* bridge, Stretch gap, const double* modelled,
                       Clipping clipped) noexcept nogil:
    """Tell whether the model goes well beyond both the known samples and the spline."""
    cdef double spline, margin = (clipped.high - clipped.low) / 10
    cdef int i
    for i in range(SPOTS):
        spline = spline_at(bridge, spot_in(gap, i))
        if not (min(clipped.low, spline) - margin <= modelled[i]
                <= max(clipped.high, spline) + margin):
            return True
    return False


cdef bint model_is_proven(Methods errors, Stretch gap, Clipping clipped,
                          const GapWindow* work) noexcept nogil:
    """Tell whether the model won its trials so clearly that nothing may overrule it.

    It must have been fitted to runs of known samples, since a thinned signal has aliases that fit
    as well. If the gap may be a crest, those runs must be long enough to hide a trial like it.
    """
    cdef double lead = lead_of_model(errors)
    if work == NULL or not work.has_model or work.known_order < 2:
        return False
    if clipped.edges:
        return lead > <double>CLEAR_LEAD and gap.stop - gap.start < work.known_order
    return lead > (FAIR_LEAD if work.known_order >= 4 else GOOD_LEAD)


cdef Methods corrected(Methods errors, const Bridge* bridge, const Line* line, Stretch gap,
                       const double* modelled, Clipping clipped,
                       const GapWindow* work) noexcept nogil:
    """Return the trials' errors, corrected for what the gap itself shows."""
    cdef Bulge bulge = bulge_of(bridge, gap, modelled)
    cdef bint is_end = gap.stop == line.length, has_lead = lead_of_model(errors) > GOOD_LEAD
    # Where the signal is smooth, most of a doubt comes from a real feature.
    cdef double share_of_doubt = 0.25 if errors.spline < 2.5 * errors.straight else 1
    if work != NULL and work.has_model and jumps_near(work, gap):
        # A jump near the gap bends the spline, but not the model.
        errors.spline += bulge.apart
    elif clipped.edges > 2 * is_end and is_crest(&errors, bulge, bridge, line, gap, clipped):
        return errors
    # Unless it is clipped, or as plain as a ramp, a signal hardly strays further than its range.
    if errors.spline > 1e-12 * errors.straight:
        errors.spline += max(bulge.square - (clipped.high - clipped.low) ** 2, 0.0)
    # A doubt can only harm a spline that has a chance.
    if 4 * errors.spline < max(16 * min(errors.model, errors.straight), bulge.square):
        errors.spline += share_of_doubt * spline_doubt(bridge, line, gap)
    # What of the spline's bulge is not its own error is the straight line's. If that is far more
    # than in the trials, they say little of the other two either.
    cdef double bend = 0 if is_end else bulge.square - 2.5 * errors.spline
    cdef double surprise = 0 if has_lead else max(bend - 8 * errors.straight, 0.0) / 16
    errors = Methods(errors.model + surprise, errors.spline + surprise, max(errors.straight, bend))
    if work != NULL and work.is_guessed:
        errors.model = max(errors.model, doubt_of_model(errors, bulge))
        if not is_end and model_strays(bridge, gap, modelled, clipped):
            errors.model = max(errors.model, bulge.apart)
    return errors


cdef inline double share_of(double error, double least) noexcept nogil:
    # No error counts as smaller than rounding.
    return max((least + 1e-32) / (error + 1e-32) - 0.25, 0.0) ** 2 if isfinite(error) else 0


cdef Methods shares_for(Methods errors, const Bridge* bridge, const Line* line, Stretch gap,
                        const double* modelled, Clipping clipped,
                        const GapWindow* work) noexcept nogil:
    """Return each method's share in a gap; the shares add up to 1.

    `modelled` are the model's values at the gap's spots. For a long gap, `work` is NULL.
    """
    if model_is_proven(errors, gap, clipped, work):
        return Methods(1, 0, 0)
    errors = corrected(errors, bridge, line, gap, modelled, clipped, work)
    cdef double least = least_of(errors)
    cdef Methods shares = Methods(share_of(errors.model, least), share_of(errors.spline, least),
                                  share_of(errors.straight, least))
    cdef double total = shares.model + shares.spline + shares.straight
    if not total:
        return Methods(0, 0, 1)
    return Methods(shares.model / total, shares.spline / total, shares.straight / total)
