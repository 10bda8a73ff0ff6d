"""Sums whose sources lie anywhere."""
