"""Text that several docstrings share, and the decorator that makes `help()` stand alone."""

import inspect
import re
import textwrap
import types
from typing import Any, TypeVar

_Item = TypeVar("_Item")

_ARGUMENTS = """
[y]
y : array_like
    The samples, equally spaced along `axis`. They may be real or complex.
[dx]
dx : float or timedelta64, default 1.0
    The spacing of the samples, which is 1 over the sampling rate. If it is a
    ``timedelta64``, derivatives and integrals are per second.
[nu]
nu : int, default 0
    The order of the derivative, from 0 to 16. With 0, no derivative is taken.
[extend]
extend : {"zero", "predict", "periodic", "mean", "line"}, default "zero"
    What the signal is taken to be before its first sample and after its last.
    **For a recording that is cut from a longer signal, pass "predict".**

    - "zero": It is zero. Unless the signal fades out at an end, the sinc sum
      rings there, and that error falls only like 1/distance.
    - "predict": It goes on as the oscillations near each end suggest (linear
      prediction). The result for ``a + b`` is then not exactly that for ``a``
      plus that for ``b``.
    - "periodic": It repeats, as FFT methods assume.
    - "mean": It equals the mean of the channel.
    - "line": It follows the straight line through the first and last sample.
[band]
band : float, optional
    A promise that the signal has no frequency above `band` times the Nyquist
    frequency, with ``0 < band <= 0.95``. Sinc is then replaced by a windowed
    sinc, so each result depends only on nearby samples: about
    ``10.5 / (1 - band)`` on either side. Near the ends the weights are fitted,
    unless ``extend="predict"``. It cannot be used at complex points, or with
    ``extend="periodic"``.
[kernel]
kernel : fastsinc.kernels.Kernel, optional
    A kernel to use in place of sinc, such as ``fastsinc.kernels.Lanczos(3)``.
    It gives values at real points only, and cannot be used with `band` or with
    ``extend="periodic"``.
[dtype]
dtype : dtype, optional
    The dtype of the result: float32, float64, complex64 or complex128. It sets
    the precision of the work too. By default, single-precision samples give a
    single-precision result, and integers and doubles give double precision.
[integer_dtype]
dtype : dtype, optional
    The dtype of the result. By default, single-precision samples give a
    single-precision result, and integers and doubles give double precision.
    With an integer dtype, such as ``np.int16``, the result is rounded to the
    nearest integer and clipped to the range of the dtype. It is not rescaled, so
    multiply floats between -1 and 1 by 32767 first, for example.
[axis]
axis : int, default -1
    The axis along which the samples run. All other axes are channels. An array
    of shape ``(samples, channels)``, such as stereo sound, needs ``axis=0``.
[workers]
workers : int or None, default 1
    The number of threads. Pass -1 for all cores, or None for the number that
    ``scipy.fft.set_workers`` has set. The result does not depend on it.
[out]
out : ndarray, optional
    An array to write the result into. It must have exactly the shape and dtype
    of the result, and it may overlap the input. Calls that work on files also
    take a dataset of h5py or Zarr, which must not be the input.
[check_finite]
check_finite : bool, default True
    If True, a NaN, infinite or masked sample raises ``ValueError``. If False, it
    spreads through its own channel. To get a result, fill NaNs with
    `fastsinc.fill_gaps`, or leave them out if the positions are irregular.
[rates]
rate_in, rate_out : float or fractions.Fraction
    The old and the new sampling rate, in any one unit, such as 44100 and 48000.
"""

# Both kinds of series have these methods.
_SERIES_METHODS = """
[points]
x : array_like
    The points, of any shape and in any order. They may be real or complex, and
    may lie beyond the samples.
[paired]
paired : bool, default False
    If True, each channel is evaluated at its own points. Then `x` has the shape
    of the samples, except for its length along `axis`, and the result has the
    shape of `x`. On a long signal, many points go faster if they are sorted.
[values_at_points]
ndarray or scalar
    The values, of shape ``y.shape[:-1] + x.shape``. For another `axis`, the
    shape of `x` takes the place of that axis instead.
[integral_limits]
a, b : array_like
    The lower and upper limits. They must be real, may be infinite, and are
    broadcast against each other. Times count in seconds.
[integrals]
ndarray or scalar
    The integrals. The shape of the broadcast limits takes the place of `axis`
    in the shape of the samples.
[search_limits]
a, b : float or time, optional
    The finite limits of the search. By default it runs from the least position
    of a sample to the greatest.
[absolute]
absolute : bool, default False
    If True, find the value of greatest magnitude. Complex samples need this.
[peak]
Peak
    A named tuple ``(position, value)``. The value keeps its sign or phase. With
    several channels, both are arrays with one entry for each channel.
[level]
level : array_like, default 0.0
    The level to be crossed: one value, or one for each channel.
[roots]
ndarray
    The positions of the crossings, in rising order. With several channels, it
    is an array of objects, each of which is such an array.
"""

_SUBMODULES = """
[span]
span : (int, int), optional
    The entries of the result to return, ``span[0] <= m < span[1]``. They may
    lie anywhere. The default is ``(0, N)``, the same indices as `a` has.
[sequence]
a : array_like
    The entries 0 to N - 1 of the sequence. All other entries are zero.
[entries]
ndarray
    The entries that `span` chooses, along `axis`.
[function]
f : callable
    The function. It takes a 1-D array of points and returns an array of values,
    which may have further axes. It must accept any real point, and may be called
    several times, on batches of limited size.
t : array_like
    The points at which to evaluate the result.
[function_values]
ndarray or scalar
    The values, with the shape of `t` followed by any further axes of `f`.
[sigma]
sigma : float
    The bandwidth as an angular frequency, which is 2 pi times the highest
    frequency in cycles. For ``sin(3 * t)`` it is 3. The matching spacing of
    samples is ``pi / sigma``.
[terms]
terms : int
    The number of nodes to keep on either side of the point.
[boas_hilbert]
hilbert : bool, default False
    If True, the formula is that for the Hilbert transform of the function.
[formula]
formula : {"cardinal", "boas"}, default "cardinal"
    The sum that you use: the sinc series, or a Boas formula. For the latter,
    `nu` must be at least 1, unless `hilbert` is True.
[spectrum]
spectrum : callable, Sobolev or Analytic
    The Fourier transform ``F(v)`` of the function: the integral of
    ``f(t) * exp(-1j * v * t)`` over t, divided by ``sqrt(2 * pi)``. It is called
    with one frequency at a time. If F is not known, pass a `Sobolev` or
    `Analytic` object that says how smooth the function is.
[norm]
norm : float
    The p-norm of the function. For the default `p`, that is its largest magnitude.
[p]
p : float, default inf
    The exponent of the norms, from 2 to infinity.
[operator_size]
n : int or tuple of int
    The number of samples, or the shape of the array that holds them. With a
    shape, the operator takes that array flattened, and acts along `axis`.
[operator_options]
dtype : dtype, default float64
    The dtype that the operator reports: float32, float64, complex64 or
    complex128. Solvers choose their work arrays by it, so complex data need a
    complex dtype.
axis : int, default -1
    The axis along which the samples run, if `n` is a shape.
[operator]
scipy.sparse.linalg.LinearOperator
    The operator. Its method ``toarray()`` gives the dense matrix. As in PyLops,
    ``dims`` and ``dimsd`` are the shapes of its input and its output.
[scipy_workers]
workers : int, optional
    The number of threads. Pass -1 for all cores. The default is the number that
    ``scipy.fft.set_workers`` has set, which is usually 1.
"""

_NOTES = r"""
[accuracy]
This sum runs over all the samples. It takes only linear time, since distant
samples are summed in groups (the fast multipole method). Its rounding error is at
most 1e-14 of the largest sample or result, or 2e-6 in single precision.
[derivative_accuracy]
For a derivative, multiply that bound by ``(pi / abs(dx))**nu``.
[accuracy_at_points]
At a complex point, multiply it by ``exp(pi * abs(x.imag / dx))``, and with a
`kernel`, by the norm of that kernel.
[no_band]
The keyword `band` accepts only None. The transform depends on distant samples
whatever the bandwidth, so it cannot be windowed.
[conjugate_sinc]
Here :math:`C(u) = (1 - \cos \pi u)/(\pi u)` is the Hilbert transform of sinc.
[baseline_transform]
With ``extend="mean"``, ``"line"`` or ``"predict"``, the mean or the line is
subtracted first, and its Hilbert transform counts as zero.
[as_scipy]
The values are SciPy's to 1e-13 of the largest sample or result. In single precision
they agree to 2e-6, or to SciPy's own rounding error where that is larger. Unusual
input, such as samples that are not finite, is passed on to SciPy.
[al_hammali]
H. Al-Hammali and A. Faridani, "A sampling theorem by perturbing the zeros of a
sine-type function", 2019.
[butzer]
P. L. Butzer, G. Schmeisser and R. L. Stens, "Shannon's sampling theorem for
bandlimited signals and their Hilbert transform, Boas-type formulae for higher
order derivatives", Entropy, 2012.
[kivinukk]
A. Kivinukk and G. Tamberg, "On sampling series based on some combinations of
sinc functions", 2002.
[pesenson]
I. Z. Pesenson, "Sampling and interpolation for the discrete Hilbert and
Kak-Hilbert transforms".
"""

_SHARED = dict(
    entry.split("]\n", 1)
    for entry in (_ARGUMENTS + _SERIES_METHODS + _SUBMODULES + _NOTES).split("\n[")[1:]
)


def _shared_text(line: re.Match[str]) -> str:
    return textwrap.indent(_SHARED[line[2]].rstrip(), line[1])


def _hide_annotations(function: Any) -> None:
    """Remove the annotations from the signature that `help()` shows.

    `ArrayLike` alone prints as 300 characters. `typing.get_type_hints` still finds the types.
    """
    full = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in full.parameters.values()]
    function.__signature__ = inspect.Signature(bare)


def documented(item: _Item) -> _Item:
    """Prepare a public function, or a class and its methods, for `help()`.

    A line of the docstring that reads ``{name}`` becomes the shared text of that name, and the
    signature is shown without annotations. The item is changed in place, so calls cost no more.
    """
    members = vars(item).values() if isinstance(item, type) else ()
    for each in (item, *(m for m in members if isinstance(m, types.FunctionType))):
        # With `python -OO` there are no docstrings.
        if each.__doc__:
            each.__doc__ = re.sub(r"(?m)^( *)\{(\w+)\}$", _shared_text, each.__doc__)
        if not isinstance(each, type):
            _hide_annotations(each)
    return item
