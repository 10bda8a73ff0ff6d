"""Filling the gaps of a record."""

import itertools

import numpy as np
from numpy.typing import ArrayLike

from .._core.gaps.filling import write_gaps
from .._docstrings import documented
from .._run import cores, tasks
from .._run.progress import metered
from .._typing import Array
from .._validation import checks, overlaps, results
from .._validation.containers import with_nan_for_none
from .._validation.defaults import LAST_AXIS
from .._validation.layouts import Samples
from .._validation.samples import as_samples


def _with_whole_gaps(samples: Samples, limit: int | None) -> Array:
    """Return the samples in the result's dtype, with NaN in both parts of a complex gap.

    Refuse infinite samples, and a channel that has only gaps unless there is a `limit`.
    """
    with np.errstate(over="ignore"):
        array: Array = samples.array.astype(samples.dtype, copy=False)
    missing = np.isnan(array)
    if (infinite := np.isinf(array) & ~missing).any():
        place = np.unravel_index(np.argmax(infinite), array.shape)
        raise ValueError(
            f"y is {samples.array[place]} at index {checks.index_text(place)}; make it NaN if it "
            "is to be filled"
        )
    if limit is None and (empty := missing.all(samples.axis)).any():
        channel = checks.index_text(np.unravel_index(np.argmax(empty), empty.shape))
        where = f" in channel {channel}" if empty.ndim else ""
        raise ValueError(f"y has only gaps{where}; pass limit= to leave them unfilled")
    return np.where(missing, complex(np.nan, np.nan), array) if array.dtype.kind == "c" else array


@documented
@metered()
def fill_gaps(
    y: ArrayLike,
    *,
    limit: int | None = None,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Array | None = None,
) -> Array:
    r"""Fill the missing samples of an equally spaced signal.

    Each NaN, None or masked sample is replaced by an estimate from the samples
    around it. All other samples keep their values.

    Parameters
    ----------
    {y}
    limit : int, optional
        The length of the longest gap to fill. A longer gap stays NaN throughout,
        and so does a channel that has no samples at all. By default every gap is
        filled.
    {axis}
    {workers}
    {out}

    Returns
    -------
    ndarray
        A copy of `y` with its gaps filled. Integers become doubles.

    Raises
    ------
    ValueError
        If a sample is infinite, or if a channel has no samples and there is no
        `limit`.

    See Also
    --------
    fastsinc.irregular.least_squares : For samples that are not equally spaced.

    Notes
    -----
    The estimate is a blend of a straight line, a cubic spline and linear prediction
    from both sides. The last of these chooses the missing samples that minimize

    .. math:: \sum_n \Bigl|\sum_{j=0}^{32} a_j (y_{n-j} - m)\Bigr|^2,

    where the model a and the level m are fitted to the 512 samples on either side of
    the gap. Each method is tried on known samples nearby, and those that do best get
    the most weight. So tones, tides and speech get the accuracy of the model, and a
    signal that cannot be predicted gets about that of a simple method. The cost is
    linear in the length of the signal.

    - If the gaps are clipped crests, that is recognized, and the spline or the model
      restores them. A crest that is too long for the noise at its edges stays flat.
    - The model needs runs of known samples. It follows a tone of any frequency if
      up to half of the samples are missing at random. If no three samples in a row
      are known, a fast tone is taken for a slower one.
    - In a gap of over 512 samples, the model continues each side for only 256
      samples, and the line between the means of the two sides replaces it in the
      blend. For gaps of 256 to 512 samples, the one result passes into the other.
    - A spike, a step or a louder passage nearby does little harm. But a spike that
      touches the gap can put the estimate off by about its own height, so mark such
      a spike as missing too.
    - Reversing the signal reverses the result. The real and imaginary parts of
      complex samples are filled separately.

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> y = np.cos(0.7 * np.arange(400))
    >>> y[200:204].round(4)
    array([-0.1978, -0.7828, -0.9996, -0.7463])
    >>> y[200:204] = np.nan
    >>> fastsinc.fill_gaps(y)[200:204].round(4)
    array([-0.1978, -0.7828, -0.9996, -0.7463])
    """
    samples = as_samples(with_nan_for_none(y), "y", axis, False, True)
    workers, along = cores.thread_count(workers), samples.axis
    longest = samples.length if limit is None else checks.integer(limit, "limit", 0)
    longest = min(longest, samples.length)
    result = results.result_for(samples, (samples.length,), samples.dtype, out, "y")
    array = overlaps.clear_of(_with_whole_gaps(samples, limit), out, "y")
    result[...] = array
    views = [(array, result), (np.flip(array, along), np.flip(result, along))]

    def task(tile: tuple[slice, bool, slice]) -> None:
        lines, is_reversed, part = tile
        bounds = lines.start, lines.stop, part.start, part.stop
        write_gaps(*views[is_reversed], along, *bounds, longest, is_reversed, tasks.checkpoint)

    batches = tasks.slices(samples.layout.lines, max(tasks.CHUNK // max(samples.length, 256), 1))
    stretches = tasks.slices(samples.length // 2, tasks.CHUNK)
    tasks.run(task, list(itertools.product(batches, (False, True), stretches)), workers)
    filled: Array = results.delivered(result, out)
    return filled
