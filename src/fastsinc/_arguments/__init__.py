"""A call's arguments, checked once into small immutable values. Times and units end here."""
