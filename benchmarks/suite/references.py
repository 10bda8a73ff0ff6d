"""The errors of cases, against direct sums and known signals. Nothing here calls fastsinc."""

from fractions import Fraction

import numpy as np

from .signals import noise, tones, whole_and_fraction

# An estimate is judged on so many different channels, each a few tones in a little noise.
_JUDGED_CHANNELS, _TONES, _NOISE = 32, 6, 1e-3
_GAUSS_RULE = np.polynomial.legendre.leggauss(12)


def kernel(whole, fraction, nu=0, turn=0):
    """Return sinc's derivative at x = whole + fraction; with `turn` = -1/2, its transform's.

    These are the real and imaginary parts of E(nu) = integral over [0, 1] of
    (i pi u)^nu exp(i pi u x) du. Integration by parts gives E(nu) from E(nu - 1), but is unstable
    near x = 0, where Gauss's rule takes over.
    """
    x = np.atleast_1d(whole + fraction)
    is_near = abs(x) < 1.5
    far = np.where(is_near, 1, x)
    wave = (1 - 2 * (whole % 2)) * np.exp(1j * np.pi * fraction)
    values = (wave - 1) / (1j * np.pi * far)
    for order in range(1, nu + 1):
        values = ((1j * np.pi) ** (order - 1) * wave - order * values) / far
    nodes, weights = _GAUSS_RULE
    rates = 0.5j * np.pi * (nodes + 1)
    values[is_near] = np.exp(np.outer(x[is_near], rates)) @ (rates**nu * weights / 2)
    return (values * 1j ** round(2 * turn)).real


def kernel_at(x, sources, nu=0, turn=0):
    """Return `kernel` at x - sources, without rounding that difference."""
    (whole, fraction), (wholes, fractions) = whole_and_fraction(x), whole_and_fraction(sources)
    return kernel(whole - wholes, fraction - fractions, nu, turn)


def rounding_level(dtype):
    """Errors within the accuracy that the manual promises count as equal."""
    return 2e-6 if np.dtype(dtype).char in "fF" else 1e-14


def error_of(result, truth, scale=1):
    """Return the largest difference over `scale`, but no less than the level of rounding."""
    result = np.asarray(result)
    least = 1 / scale if result.dtype.kind == "i" else rounding_level(result.dtype)
    return float(np.maximum(float(abs(result - truth).max()) / scale, least))


def throughout(count):
    return np.linspace(0, count - 1, 5).astype(int)


def inside(count):
    return np.linspace(3 * count // 8, 5 * count // 8, 32).astype(int)


def near_ends(count):
    return np.r_[:16, count - 16 : count]


def against_direct_sum(layout, y, weights_at, scale=1):
    """Make the error function of a sum whose entry m is `weights_at(m, channel) @ y`."""

    def error(result):
        results, rows = layout.rows(result), layout.rows(y)
        channels, entries = sorted({0, layout.channels - 1}), throughout(results.shape[1]).tolist()
        truth = [[(rows[c] * weights_at(m, c)).sum() for m in entries] for c in channels]
        return error_of(results[np.ix_(channels, entries)], truth, scale * float(abs(y).max()))

    return error


def against_signal(layout, truth_at, entries_among=inside, scale=1):
    """Make the error function of a result whose entries should be `truth_at(entries, channel)`.

    It is the geometric mean of the channels' rms errors, which no unlucky channel dominates.
    """

    def error(result):
        results = layout.rows(result)[:_JUDGED_CHANNELS]
        entries = entries_among(results.shape[1])
        differences = [row[entries] - truth_at(entries, c) for c, row in enumerate(results)]
        errors = np.sqrt(np.mean(np.square(differences, dtype=float), axis=1)) / scale
        least = rounding_level(results.dtype)
        return float(least * np.exp(np.log(np.maximum(errors / least, 1)).mean()))

    return error


def sampled_tones(layout, nodes, band, is_noisy=False, **options):
    """Return samples at the nodes, and the signals of the first channels."""
    seeds = range(min(layout.channels, _JUDGED_CHANNELS))
    signals = [tones(band, seed, _TONES, **options) for seed in seeds]
    rows = np.array([signal(nodes) for signal in signals])
    return layout.arranged(rows + is_noisy * _NOISE * noise(rows.size).reshape(rows.shape)), signals


def series_problem(layout, options, position, nu=0, turn=0, cutoff=Fraction(1), nodes=None):
    """Return samples, and the error function for their series at `position(entries, channel)`.

    With zero ends, the samples are noise and the reference is the direct sum. With `band` or
    `extend` among the call's `options`, they are tones that go on beyond the ends, and the error is
    taken where it is largest, near the ends. The series is low-pass filtered at `cutoff` times the
    Nyquist frequency. Irregular `nodes` need tones.
    """
    grid, band, extend = np.arange(layout.length), options.get("band"), options.get("extend")
    if band is None and extend is None:

        def weights_at(m, channel):
            if cutoff == 1:
                return kernel_at(position(m, channel), grid, nu, turn)
            steps = int(position(m, channel) * cutoff.numerator) - grid * cutoff.numerator
            whole, rest = np.divmod(steps, cutoff.denominator)
            return float(cutoff) * kernel(whole, rest / cutoff.denominator)

        y = layout.noise()
        return y, against_direct_sum(layout, y, weights_at, np.pi**nu)

    y, signals = sampled_tones(
        layout,
        grid if nodes is None else nodes,
        float(cutoff) * (band or 0.6),
        # Without noise, a prediction would be exact, and its error would be mere rounding.
        is_noisy=extend == "predict",
        **({"period": layout.length} if extend == "periodic" else {}),
    )

    def truth_at(entries, channel):
        return signals[channel](position(entries, channel), nu, turn)

    return y, against_signal(layout, truth_at, near_ends, _TONES * np.pi**nu)
