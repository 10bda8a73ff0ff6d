"""
Higgins's series at perturbed zeros
===================================

The nodes of a sampling series need not lie near a regular grid. They may lie near the zeros of any
function of sine type. This example repeats the experiment of H. Al-Hammali and A. Faridani in
"A sampling theorem by perturbing the zeros of a sine-type function" (2019).
"""

# %%
# They take 801 zeros of :math:`\cos \pi x - 0.5 \sin(\pi x/\sqrt3)`, and move the first ten
# positive ones at random. Each moves by less than a quarter of the least gap between the zeros.
import matplotlib.pyplot as plt
import numpy as np

import fastsinc

base = fastsinc.irregular.SineType(alpha=3**-0.5, beta=0.5)
zeros, gap = base.zeros(-400, 401), base.least_gap(-400, 401)
print(f"The least gap is {gap:.4f}")


def perturbed_zeros(seed):
    nodes = zeros.copy()
    nodes[400:410] += gap * np.random.default_rng(seed).uniform(-0.25, 0.25, 10)
    return nodes


# %%
# They sample this signal at the nodes, and reconstruct it on [-10, 10]. The argument ``first=-400``
# says that the leftmost node belongs to the zero with that index.
def signal(x):
    return np.pi * (np.sinc(x - 0.2) + np.sinc((x - 2.3) / 3) / 3)


def reconstruction(nodes):
    return fastsinc.IrregularSeries(nodes, signal(nodes), dx=1, x0=0, base=base, first=-400)


# %%
# The paper reports an error of 0.0025 for its one random draw. That error comes from the samples
# beyond the 801 that are used. Here it is over 100 draws:
x = np.linspace(-10, 10, 1001)
errors = [abs(reconstruction(perturbed_zeros(seed))(x) - signal(x)).max() for seed in range(100)]
print(f"Least {min(errors):.4f}, median {np.median(errors):.4f}, greatest {max(errors):.4f}")

# %%
nodes = perturbed_zeros(0)
values, shown = reconstruction(nodes)(x), nodes[abs(nodes) < 10]
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
left.plot(x, values, "-", shown, signal(shown), "o")
left.set(xlabel="x", title="The series and its nodes")
right.plot(x, values - signal(x))
right.set(xlabel="x", title="Its error")
plt.show()
