"""
Take an envelope, beside SciPy's
================================

The envelope of a signal is the magnitude of its analytic signal. `scipy.signal.hilbert` computes
that with an FFT, which joins the end of the recording to its start. This example shows what that
does to the decay of a bell.
"""

# %%
# The bell rings at 440.3 Hz. The recording starts while it is loud, and ends when it is quiet.
import matplotlib.pyplot as plt
import numpy as np
from scipy.signal import hilbert

import fastsinc

t = np.arange(4000) / 8000
true_envelope = np.exp(-8 * t)
recording = true_envelope * np.cos(2 * np.pi * 440.3 * t + 1)

# %%
# With ``extend="predict"``, fastsinc continues the recording past both ends instead. If your signal
# has an offset, subtract it first, since it would count as part of the envelope.
envelopes = {
    "scipy.signal.hilbert": abs(hilbert(recording)),
    "fastsinc.analytic_signal": abs(fastsinc.analytic_signal(recording, extend="predict")),
}

print(f"{'':<26}Decay rate  Last value")
for name, envelope in {"Truth": true_envelope, **envelopes}.items():
    slope, _ = np.polyfit(t, np.log(envelope), 1)
    print(f"{name:<26}{-slope:>10.3f}{envelope[-1]:>12.4f}")

# %%
# In SciPy's envelope, the loud start leaks into the quiet end.
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
left.plot(t, recording, color="0.8", linewidth=0.5)
for name, envelope in envelopes.items():
    left.plot(t, envelope, label=name)
    right.semilogy(t, envelope)
left.set(xlabel="Time (s)", title="The recording and its envelope")
right.set(xlabel="Time (s)", title="The envelope on a logarithmic scale")
left.legend(loc="lower right")
plt.show()
