"""Sums whose samples or results are datasets, as of HDF5 or Zarr, which are read by slicing."""
