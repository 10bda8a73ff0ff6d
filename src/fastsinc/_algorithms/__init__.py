"""Computations that run several plans, or need more than a plan: fits, searches and integrals."""
