"""
Differentiate a function by Boas's formula, with an error bound
===============================================================

Finite differences lose digits at high orders, whatever the step. If a function is bandlimited and
you can call it at any point, Boas's formula gives its derivatives without that loss. If you have
only an array of samples, use `fastsinc.derivative` instead.
"""

# %%
# A bandlimited function
# ----------------------
# The Bessel function J₀ has no angular frequency above 1, so its bandwidth is ``sigma=1``. SciPy
# has its derivatives in closed form, for comparison.
import math

import matplotlib.pyplot as plt
import numpy as np
from scipy.special import j0, jvp

from fastsinc import boas, bounds

print("Order  boas.derivative   scipy.special.jvp")
for order in [1, 2, 4, 8, 12]:
    found = boas.derivative(j0, 2.0, order, sigma=1)
    print(f"{order:>5}  {found:>15.12f}   {jvp(0, 2.0, order):>15.12f}")

# %%
# A function that is not bandlimited
# ----------------------------------
# The spectrum of :math:`g(t) = 1/(1 + t^2)` is :math:`\sqrt{\pi/2}\, e^{-|v|}`, which never quite
# reaches zero. Whatever ``sigma`` we choose, the part above it causes an aliasing error.
# `fastsinc.bounds.bandwidth_for` finds the bandwidth that keeps this error within a tolerance.


def g(t):
    return 1 / (1 + t * t)


def spectrum(v):
    return np.sqrt(np.pi / 2) * np.exp(-abs(v))


sigma = bounds.bandwidth_for(spectrum, 1e-6, nu=1, formula="boas")
slope = boas.derivative(g, 1.0, 1, sigma=sigma, terms=10_000)
print(f"With sigma = {sigma:.2f}, the slope at 1 is {slope:.8f} (exactly -0.5)")

# %%
# Keeping only 10,000 terms on either side adds a second error. `fastsinc.bounds.truncation` bounds
# it for a function of magnitude 1, and g is far smaller than that at the nodes that were dropped.
beyond = g(10_000 * np.pi / sigma - 1)
print(f"Aliasing bound:   {bounds.aliasing(spectrum, sigma, 1, formula='boas'):.1e}")
print(f"Truncation bound: {beyond * bounds.truncation(1, 10_000, sigma=sigma):.1e}")

# %%
# How tight is the bound?
# -----------------------
# Butzer, Schmeisser and Stens use this function as their example, for the derivatives of its
# Hilbert transform :math:`t/(1 + t^2)`. The bounds then have closed forms. For the first derivative
# the bound is :math:`(1 + \sigma) e^{-\sigma}`, or twice that for the sinc series. For the second
# it is :math:`\tfrac{10}{9} (2 + 2\sigma + \sigma^2) e^{-\sigma}`.
t, sigmas = np.linspace(-3, 3, 61), np.arange(2.0, 21)
figure, axes = plt.subplots(layout="constrained")
for order in [1, 2]:
    exact = (1j**order * math.factorial(order) / (1 - 1j * t) ** (order + 1)).imag
    errors = [
        abs(boas.hilbert_transform(g, t, order, sigma=s, terms=10_000) - exact).max()
        for s in sigmas
    ]
    limits = [bounds.aliasing(spectrum, s, order, formula="boas", hilbert=True) for s in sigmas]
    axes.semilogy(sigmas, limits, f"C{order - 1}-", label=f"Bound, order {order}")
    axes.semilogy(sigmas, errors, f"C{order - 1}o", label=f"Measured error, order {order}")
axes.set(xlabel="Bandwidth sigma", ylabel="Largest error on [-3, 3]")
axes.legend()
plt.show()
