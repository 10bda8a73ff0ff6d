"""The Boas rules, their sums over a caller's function, and the tails of a spectrum."""
