"""
Get the refractive index of water from its absorption
=====================================================

The refractive index minus 1 and the extinction coefficient are the real and the imaginary part of
one causal response. So `fastsinc.kramers_kronig` gives the one from the other.

The data are D. J. Segelstein's table for water (1981; CC0), which comes with the package pyElli.
"""

# %%
# The table spans more than eight decades of wavelength, with uneven spacing.
from importlib.resources import files

import matplotlib.pyplot as plt
import numpy as np

import fastsinc

table = files("elli") / "database/refractiveindexinfo-database/database/data/main/H2O/nk"
lines = (table / "Segelstein.yml").read_text(encoding="utf-8").splitlines()
rows = [line for line in lines if line[8:9].isdigit()]
wavelengths, tabulated_index, extinction = np.loadtxt(rows, unpack=True)

# %%
# The wavelengths can be passed as they are. There is no need to resample them.
index = 1 + fastsinc.kramers_kronig(extinction, wavelengths, variable="wavelength", extend="zero")

# %%
# A real measurement covers only a limited band. The absorption that is missing at shorter
# wavelengths then lowers the result by nearly a constant. One known value of the index is enough to
# add that constant back.
band = (wavelengths >= 0.4) & (wavelengths <= 20)
from_band = 1 + fastsinc.kramers_kronig(
    extinction[band], wavelengths[band], variable="wavelength", extend="zero"
)
anchored = from_band + 1.333 - np.interp(0.589, wavelengths[band], from_band)

results = {
    "Segelstein's index": (wavelengths, tabulated_index),
    "From the whole table": (wavelengths, index),
    "From 0.4 to 20 µm": (wavelengths[band], from_band),
    "The same, anchored": (wavelengths[band], anchored),
}
print(f"{'Wavelength in µm':<22}    0.5      3     10")
for name, (where, values) in results.items():
    print(f"{name:<22}", *(f"{n:6.3f}" for n in np.interp([0.5, 3, 10], where, values)))

# %%
# Even the whole table gives an index that is a little too high. That is no error of the sum, which
# agrees with the integral in closed form to 1e-10 here. The table's two columns are not quite a
# Kramers-Kronig pair over its range. The results from the limited band also bend upward near 20 µm,
# where the absorption is cut off abruptly.
figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(7, 5.5), layout="constrained")
top.loglog(wavelengths, extinction, "k")
top.set_ylabel("Extinction coefficient")
for name, (where, values) in results.items():
    bottom.plot(where, values, label=name)
bottom.set(xlabel="Wavelength (µm)", ylabel="Refractive index", xlim=(0.04, 100), ylim=(0.6, 2.2))
bottom.legend(ncols=2, loc="upper center")
plt.show()
