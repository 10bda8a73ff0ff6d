"""Checks that turn users' arrays, units, times and grids into plain arrays and numbers."""
