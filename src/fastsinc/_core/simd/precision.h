/* Arithmetic on a `vec` that holds either doubles, or twice as many floats if `single` is set.
 * That argument is a constant wherever these are used, so one source gives both precisions. */
#ifndef FASTSINC_PRECISION_H
#define FASTSINC_PRECISION_H

#include "vector.h"

#if LANES > 1
#define EITHER(single, floats, doubles) ((single) ? (vec)(floats) : (doubles))
#else
/* Without vectors there is nothing to gain, and `single` is never set. */
#define EITHER(single, floats, doubles) (doubles)
#endif

#define vadd(a, b, single) EITHER(single, (vec32)(a) + (vec32)(b), (a) + (b))
#define vsub(a, b, single) EITHER(single, (vec32)(a) - (vec32)(b), (a) - (b))
#define vmul(a, b, single) EITHER(single, (vec32)(a) * (vec32)(b), (a) * (b))
#define vneg(a, single) EITHER(single, -(vec32)(a), -(a))
#define vflip(a, single) EITHER(single, flipped32((vec32)(a)), flipped(a))
#define vfma(a, b, c, single) \
    EITHER(single, muladd32((vec32)(a), (vec32)(b), (vec32)(c)), muladd(a, b, c))
#define constant(x, single) EITHER(single, splat32((float)(x)), splat(x))
#define constant_at(table, i, single) \
    EITHER(single, splat32(((const float *)(table))[i]), splat(((const double *)(table))[i]))

#endif
