"""The benchmarks that asv tracks."""
