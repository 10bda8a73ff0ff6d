"""The table of cases, which feeds asv, the comparison of commits, and the manual's figures.

Each file has the jobs of one family, and ends with its rows of the table. A job takes a `Layout`,
makes its inputs, and returns a `Trial`. It looks names up in fastsinc only when it is run, so that
the table can be used on a commit that lacks some of them.
"""

import importlib

# The four families of the papers come first.
_FILES = [
    "sinc_series",
    "boas_sums",
    "discrete_hilbert",
    "higgins_series",
    "transforms",
    "resampling",
    "drop_in",
    "packages",
    "estimates",
    "operators",
    "cython_api",
    "scheduling",
    "short_calls",
    "first_calls",
]
FAMILIES = {name: importlib.import_module(f".{name}", __name__).CASES for name in _FILES}
CASES = {case.name: case for family in FAMILIES.values() for case in family}


def chosen(words=()):
    """Return the cases whose name or family holds any of the words; with no words, all."""
    return [
        case
        for family, cases in FAMILIES.items()
        for case in cases
        if not words or any(word in case.name or word == family for word in words)
    ]
