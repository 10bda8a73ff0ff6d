"""
Use an operator in an inverse problem
=====================================

A detector records a pulse together with two echoes, whose delays are not whole samples. It also
reads its samples at jittered times. To recover the pulse, we model the detector with
`fastsinc.operators`, and give that model to one of SciPy's iterative solvers.
"""

# %%
# The operators are SciPy's ``LinearOperator`` objects, so they can be added and multiplied. Each
# has an exact adjoint, which the solver needs. No matrix is ever stored.
import matplotlib.pyplot as plt
import numpy as np
from scipy.sparse.linalg import lsqr

from fastsinc import operators

rng = np.random.default_rng(0)
n = 100_000
times = np.arange(n) + rng.uniform(-0.2, 0.2, n)

echoes = operators.shift(n, 0) + 0.5 * operators.shift(n, 17.3) - 0.3 * operators.shift(n, 41.8)
detector = operators.interpolation(times, n) @ echoes
print(f"As a dense matrix, the model would take {8 * n * n / 1e9:.0f} GB")

# %%
# Simulate a measurement of a pulse that comes every 500 samples. The simulation uses the formula of
# the pulse, and not the operators.


def pulses(t):
    offset = t % 500 - 100
    return np.exp(-((offset / 4) ** 2)) * np.cos(offset)


measured = pulses(times) + 0.5 * pulses(times - 17.3) - 0.3 * pulses(times - 41.8)
measured += rng.normal(0, 0.002, n)

# %%
# Solve for the samples of the pulse on the regular grid.
recovered, _, iterations, *_ = lsqr(detector, measured, atol=1e-6, btol=1e-6)

grid = np.arange(n)
print(f"LSQR took {iterations} iterations")
print(f"The rms error is {np.std(measured - pulses(grid)):.4f} in the measurement")
print(f"and {np.std(recovered - pulses(grid)):.4f} in the result")

# %%
shown = slice(70, 170)
figure, (top, bottom) = plt.subplots(2, sharex=True, sharey=True, layout="constrained")
top.plot(times[shown], measured[shown], ".-")
top.set_title("Measured")
fine = np.linspace(70, 170, 1000)
bottom.plot(fine, pulses(fine), color="0.7", label="True pulse")
bottom.plot(grid[shown], recovered[shown], "C1.", label="Recovered")
bottom.set(title="Recovered", xlabel="Time (samples)")
bottom.legend()
plt.show()

# %%
# To use an operator in PyLops, wrap it with ``pylops.aslinearoperator``.
