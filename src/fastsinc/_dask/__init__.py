"""Lazy results: the Dask graphs that run a plan on one chunk at a time."""
