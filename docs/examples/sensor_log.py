"""
Put a sensor's log on a regular grid
====================================

A logger is meant to take one reading a second. Its time stamps jitter, its readings are noisy, and
some are lost. `fastsinc.irregular.least_squares` fits a bandlimited function to such a log, which
you can then evaluate at any times.
"""

# %%
# Simulate an hour of temperatures. One reading in twenty is lost, and so are 12 in a row.
import matplotlib.pyplot as plt
import numpy as np
from scipy.interpolate import CubicSpline

import fastsinc

rng = np.random.default_rng(0)
start, second = np.datetime64("2025-06-01T12:00:00", "ms"), np.timedelta64(1, "s")


def temperature(seconds):
    return 20 + np.sin(2 * np.pi * seconds / 300) + 0.3 * np.sin(2 * np.pi * seconds / 23)


received = rng.random(3600) > 0.05
received[1000:1012] = False
stamps = (start + 1000 * np.arange(3600) + rng.integers(-300, 300, 3600))[received]
readings = temperature((stamps - start) / second) + rng.normal(0, 0.05, len(stamps))

# %%
# Pass only the times and the readings. The times may be ``datetime64``, as here, or plain numbers.
# If your log marks lost readings as NaN, leave those rows out first.
#
# The fit chooses its own smoothness by cross-validation. Do not pass the spacing of your output as
# ``dx``. Call the fit at the output times instead.
fit = fastsinc.irregular.least_squares(stamps, readings)
grid = start + second * np.arange(3600)
on_grid = fit(grid)

print(f"The fit keeps periods longer than {2 * fit.dx / second:.1f} s")

# %%
# Interpolation follows the noise, while the fit averages it. Since the log is simulated, we can
# compare each method with the true temperature.
seconds, grid_seconds = (stamps - start) / second, (grid - start) / second
estimates = {
    "np.interp": np.interp(grid_seconds, seconds, readings),
    "CubicSpline": CubicSpline(seconds, readings)(grid_seconds),
    "least_squares": on_grid,
}
for name, estimate in estimates.items():
    errors = estimate - temperature(grid_seconds)
    print(f"{name:<14} rms error {np.std(errors):.3f} °C, largest {abs(errors).max():.3f} °C")

# %%
shown, logged = abs(grid_seconds - 1005) < 40, abs(seconds - 1005) < 40
figure, axes = plt.subplots(layout="constrained")
axes.plot(grid_seconds[shown], temperature(grid_seconds[shown]), "0.8", lw=5, label="Truth")
for name in ["np.interp", "least_squares"]:
    axes.plot(grid_seconds[shown], estimates[name][shown], label=name)
axes.plot(seconds[logged], readings[logged], "k.", label="Readings")
axes.set(xlabel="Time (s)", ylabel="Temperature (°C)", title="Around the longest dropout")
axes.legend()
plt.show()
