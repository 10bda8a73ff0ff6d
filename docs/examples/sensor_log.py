"""
Put a sensor's log on a regular grid
====================================

A logger is meant to take one reading a second. Its time stamps jitter, its readings are noisy, and
some are lost. `fastsinc.irregular.least_squares` fits a bandlimited function to such a log, which
you can then evaluate at any times.
"""

# %%
# Simulate an hour of temperatures in a pandas table. One reading in twenty is NaN. There is also a
# short dropout of 12 seconds, and a long one of 40.
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

import fastsinc

rng = np.random.default_rng(0)
start, second = pd.Timestamp("2025-06-01 12:00"), pd.Timedelta(seconds=1)


def temperature(seconds):
    return 20 + np.sin(2 * np.pi * seconds / 300) + 0.3 * np.sin(2 * np.pi * seconds / 23)


jittered = np.delete(np.arange(3600) + rng.uniform(-0.3, 0.3, 3600), np.r_[1000:1012, 1050:1090])
readings = temperature(jittered) + rng.normal(0, 0.05, len(jittered))
readings[rng.random(len(readings)) < 0.05] = np.nan
log = pd.DataFrame({"time": start + pd.to_timedelta(jittered, unit="s"), "reading": readings})

# %%
# Drop the rows without a reading, and pass only the times and the readings. The times may be time
# stamps, as here, or plain numbers.
#
# The fit chooses its own smoothness. Do not pass the spacing of your output as ``dx``. Call the fit
# at the output times instead. No fit can bridge a gap that is longer than the signal's shortest
# period, so ``max_gap`` leaves such a gap blank.
log = log.dropna()
fit = fastsinc.irregular.least_squares(log["time"], log["reading"], max_gap=20 * second)
grid = pd.date_range(start, periods=3600, freq="1s")
on_grid = fit(grid)
in_long_gap = np.isnan(on_grid)
print(f"{in_long_gap.sum()} values are left blank")

# %%
# Interpolation follows the noise, while the fit averages it. Since the log is simulated, we can
# compare each method with the true temperature, outside the long gap.
seconds = ((log["time"] - start) / second).to_numpy()
grid_seconds = ((grid - start) / second).to_numpy()
estimates = {
    "np.interp": np.interp(grid_seconds, seconds, log["reading"]),
    "CubicSpline": CubicSpline(seconds, log["reading"])(grid_seconds),
    "least_squares": on_grid,
}
for name, estimate in estimates.items():
    errors = (estimate - temperature(grid_seconds))[~in_long_gap]
    print(f"{name:<14} rms error {np.std(errors):.3f} °C, largest {abs(errors).max():.3f} °C")

# %%
shown, logged = abs(grid_seconds - 1045) < 75, abs(seconds - 1045) < 75
figure, axes = plt.subplots(layout="constrained")
axes.plot(grid_seconds[shown], temperature(grid_seconds[shown]), "0.8", lw=5, label="Truth")
for name in ["np.interp", "least_squares"]:
    axes.plot(grid_seconds[shown], estimates[name][shown], label=name)
axes.plot(seconds[logged], log["reading"][logged], "k.", label="Readings")
axes.set(xlabel="Time (s)", ylabel="Temperature (°C)", title="Around the two dropouts")
axes.legend()
plt.show()
