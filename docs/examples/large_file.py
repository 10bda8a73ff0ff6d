"""
Process a file that is larger than memory
=========================================

Pass a ``numpy.memmap`` as the input, and another as ``out``. fastsinc then works through the file
in blocks, and allocates nothing of the file's size. The result is still the sum over all the
samples, with no seams between the blocks.

The file here has only 16 million samples, so that the example runs quickly. The same code works on
billions.
"""

# %%
# Write a 16-bit recording of a tone whose amplitude varies slowly, one piece at a time.
import tempfile
import tracemalloc
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import fastsinc

folder = tempfile.TemporaryDirectory()
source, target = Path(folder.name, "recording.i16"), Path(folder.name, "analytic.c64")
rate, length, piece = 48000, 16_000_000, 1_000_000
with source.open("wb") as file:
    for start in range(0, length, piece):
        t = np.arange(start, start + piece) / rate
        amplitude = 10000 + 6000 * np.sin(t / 20) + 2000 * np.sin(t / 3)
        (amplitude * np.cos(2 * np.pi * 1000 * t)).round().astype(np.int16).tofile(file)

# %%
# The array ``out`` must have exactly the shape and the dtype of the result. Here ``dtype`` asks for
# single precision, which halves the size of the output. The integers are converted as they are
# read. To see a progress bar, make the call within ``with fastsinc.progress():``.
recording = np.memmap(source, np.int16, "r")
analytic = np.memmap(target, np.complex64, "w+", shape=recording.shape)

tracemalloc.start()
fastsinc.analytic_signal(recording, extend="predict", dtype=np.complex64, out=analytic, workers=2)
analytic.flush()
_, allocated = tracemalloc.get_traced_memory()
tracemalloc.stop()

print(f"Input file:  {recording.nbytes / 1e6:5.0f} MB")
print(f"Output file: {analytic.nbytes / 1e6:5.0f} MB")
print(f"Memory allocated during the call: {allocated / 1e6:.1f} MB")

# %%
# Read back only as much as the figure needs.
every = 10_007
figure, axes = plt.subplots(layout="constrained")
seconds = np.arange(0, length, every) / rate
axes.plot(seconds, np.array(recording[::every]), ".", color="0.75", markersize=3, label="Samples")
axes.plot(seconds, np.abs(np.array(analytic[::every])), label="Envelope")
axes.set(xlabel="Time (s)", ylabel="Amplitude")
axes.legend(loc="lower left")
plt.show()

del recording, analytic
folder.cleanup()
