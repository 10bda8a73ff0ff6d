"""
Resample a stereo WAV file
==========================

Read a 16-bit stereo file at 44.1 kHz, convert it to 48 kHz, and save it.
"""

# %%
# First make a file to work on. It holds a second of sound, with a different tone in each channel.
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.io import wavfile

import fastsinc

folder = tempfile.TemporaryDirectory()
source, target = Path(folder.name, "source.wav"), Path(folder.name, "target.wav")
t = np.arange(44100) / 44100
tones = 20000 * np.cos(2 * np.pi * np.outer(t, [2000, 7000]))
wavfile.write(source, 44100, tones.round().astype(np.int16))

# %%
# The conversion is one call, in which three keywords matter:
#
# - ``axis=0``, since a WAV file is read with the shape ``(samples, channels)``.
# - ``extend="predict"``, since the sound does not fade to silence at its ends.
# - ``dtype=sound.dtype``, which rounds and clips the result to 16 bits. Without it the result is
#   float64 on the scale of ±32768, and ``wavfile.write`` would save a file that is far too loud.
rate, sound = wavfile.read(source)
converted = fastsinc.resample(sound, rate, 48000, axis=0, extend="predict", dtype=sound.dtype)
wavfile.write(target, 48000, converted)

new_rate, saved = wavfile.read(target)
print(f"read  {sound.shape} {sound.dtype} at {rate} Hz")
print(f"wrote {saved.shape} {saved.dtype} at {new_rate} Hz")
folder.cleanup()

# %%
# The new samples lie on the same waves as the old ones, from the very first sample on.
fine = np.linspace(0, 0.0005, 400)
figure, panels = plt.subplots(2, sharex=True, layout="constrained")
for channel, (axes, name, frequency) in enumerate(
    zip(panels, ["Left", "Right"], [2000, 7000], strict=True)
):
    axes.plot(1e3 * fine, 20000 * np.cos(2 * np.pi * frequency * fine), color="0.8")
    axes.plot(1e3 * np.arange(23) / rate, sound[:23, channel], "o", label="44.1 kHz")
    axes.plot(1e3 * np.arange(25) / new_rate, saved[:25, channel], "x", label="48 kHz")
    axes.set_ylabel(f"{name} channel")
panels[1].set_xlabel("Time (ms)")
figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
plt.show()

# %%
# To lower the rate, make the same call. It then also filters out the frequencies that would alias.
# If the sound arrives in chunks, use `fastsinc.ResampleStream` instead.
