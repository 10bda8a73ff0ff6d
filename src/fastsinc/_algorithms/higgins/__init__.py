"""Irregular sampling: nodes, their lattice, bases and canonical products."""
