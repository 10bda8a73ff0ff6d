"""
Find the delay between two signals
==================================

The cross-correlation of two signals peaks at their delay. Its largest sample gives the delay only
to the nearest sample. But the correlation of bandlimited signals is bandlimited too, so sinc
interpolation finds the peak between the samples.
"""

# %%
# Two microphones record the same sound, each with some noise of its own. The sound is a sum of many
# tones from 200 to 3000 Hz, and it reaches the second microphone 0.77 ms later.
import matplotlib.pyplot as plt
import numpy as np
from scipy.signal import butter, correlate, correlation_lags, sosfiltfilt

import fastsinc

rng = np.random.default_rng(0)
rate = 16000
frequencies, phases = rng.uniform(200, 3000, 300), rng.uniform(0, 2 * np.pi, 300)


def microphone(delay):
    t = np.arange(8000) / rate - delay
    sound = np.cos(2 * np.pi * np.outer(t, frequencies) + phases).sum(axis=1)
    return sound + rng.normal(0, 1, len(t))


first, second = microphone(0), microphone(0.77e-3)

# %%
# Filter both signals alike, to the band that the sound occupies. That removes any offset, and also
# the noise outside the band, which would make the peak ragged.
band_pass = butter(4, [150, 3500], "bandpass", fs=rate, output="sos")
first, second = sosfiltfilt(band_pass, [first, second])

# %%
# Correlate them, and make a `fastsinc.CardinalSeries` whose positions are the lags
# in seconds. With the signals in this order, a positive delay means that ``second`` is the later.
# A full correlation falls to zero at both ends, so ``extend="zero"`` is right for it.
correlation = correlate(second, first)
lags = correlation_lags(len(second), len(first)) / rate
series = fastsinc.CardinalSeries(correlation, dx=1 / rate, x0=lags[0], extend="zero")
delay, height = series.peak()

print(f"Largest sample of the correlation: {1e3 * lags[correlation.argmax()]:.4f} ms")
print(f"Peak between the samples:          {1e3 * delay:.4f} ms")

# %%
# To line the two signals up, shift the second back by that delay. What remains of their difference
# is the noise of the microphones.
aligned = fastsinc.shift(second, -delay, dx=1 / rate, extend="predict")
print(
    f"The rms difference falls from {np.std(second - first):.1f} to {np.std(aligned - first):.1f}"
)

# %%
near = abs(lags - delay) < 8 / rate
fine = np.linspace(*lags[near][[0, -1]], 400)
figure, axes = plt.subplots(layout="constrained")
axes.plot(1e3 * fine, series(fine), label="Sinc interpolation")
axes.plot(1e3 * lags[near], correlation[near], "o", label="Samples")
axes.plot(1e3 * delay, height, "*", markersize=14, label="Peak")
axes.set(xlabel="Lag (ms)", ylabel="Cross-correlation")
axes.legend()
plt.show()
