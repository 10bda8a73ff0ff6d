# The whole core, which each instruction set's module includes. It checks no arguments.
# A file uses only what stands above it.

include "simd/vector.pxi"
include "simd/memory.pxi"
include "simd/matmul.pxi"
include "simd/trig.pxi"

include "arrays/lines.pxi"
include "arrays/coordinates.pxi"
include "arrays/positions.pxi"
include "arrays/stamps.pxi"
include "arrays/sorting.pxi"

include "tree/pyramid.pxi"
include "tree/passes.pxi"

include "record/findings.pxi"
include "record/record.pxi"
include "record/host.pxi"
include "record/ends.pxi"
include "record/summary.pxi"

include "sums/job.pxi"
include "sums/special.pxi"
include "sums/single.pxi"
include "sums/lags.pxi"
include "sums/grid.pxi"
include "sums/runs.pxi"
include "sums/fields.pxi"
include "sums/tables.pxi"
include "sums/point_plan.pxi"
include "sums/outliers.pxi"
include "sums/points.pxi"
include "sums/offaxis.pxi"
include "sums/decimation.pxi"
include "sums/boas.pxi"
include "sums/clouds.pxi"
include "sums/adaptive.pxi"

include "driver/binning.pxi"
include "driver/steps.pxi"
include "driver/exports.pxi"
include "driver/api.pxi"
