"""A pytest plugin that imitates Apple silicon and MSVC, where long double is double."""

import numpy as np
import numpy.typing

np.longdouble, np.clongdouble = np.float64, np.complex128
