"""Running jobs: on threads, with progress reports, or as Dask graphs. It knows no sums."""
