"""The choice of an algorithm, from a model of the time that each would take."""
