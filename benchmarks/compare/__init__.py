"""The comparison of two commits, which fails on a regression."""
