"""
Take a many-channel recording to a lower rate
=============================================

A neural probe records hundreds of interleaved 16-bit channels. Pass the HDF5 dataset as the input,
and another as ``out``. fastsinc then works through the file in pieces. The result is still the sum
over all the samples, with no seams between the pieces.

The recording here lasts only six seconds, so that the example runs quickly. The same code works on
hours, and on arrays of Zarr and ``numpy.memmap``.
"""

# %%
# Write a recording of slow waves under fast noise, one second at a time.
import math
import tempfile
import tracemalloc

import h5py
import matplotlib.pyplot as plt
import numpy as np

import fastsinc

rate, new_rate, seconds, channels = 30_000, 2500, 6, 384
folder = tempfile.TemporaryDirectory()
file = h5py.File(f"{folder.name}/recording.h5", "w")
raw = file.create_dataset("raw", (seconds * rate, channels), "i2", chunks=(rate, channels))
noise = np.random.default_rng(0).integers(-150, 150, (rate, channels), "i2")
for second in range(seconds):
    t = second + np.arange(rate)[:, None] / rate
    raw[second * rate : (second + 1) * rate] = noise + (300 * np.sin(50 * t + t**2)).astype("i2")

# %%
# The dataset ``out`` must have exactly the shape and the dtype of the result. Its length is the old
# one times the ratio of the rates, rounded up. To see a progress bar, make the call within
# ``with fastsinc.progress():``.
length = math.ceil(len(raw) * new_rate / rate)
lfp = file.create_dataset("lfp", (length, channels), "i2", chunks=(new_rate, channels))
options = {"axis": 0, "dtype": "i2", "extend": "predict"}

tracemalloc.start()
fastsinc.resample(raw, rate, new_rate, out=lfp, workers=2, **options)
print(f"The call held {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB, as it would for hours")
tracemalloc.stop()

# %%
# The values are those of the same call in memory.
in_memory = fastsinc.resample(raw[:, :4], rate, new_rate, **options)
print("Values that differ:", np.count_nonzero(lfp[:, :4] != in_memory))

# %%
figure, axes = plt.subplots(layout="constrained")
axes.plot(np.arange(6000) / rate, raw[:6000, 0], color="0.8", label="30 kHz")
axes.plot(np.arange(500) / new_rate, lfp[:500, 0], label="2.5 kHz")
axes.set(xlabel="Time (s)", ylabel="First channel")
axes.legend(loc="lower left")
plt.show()

file.close()
folder.cleanup()
