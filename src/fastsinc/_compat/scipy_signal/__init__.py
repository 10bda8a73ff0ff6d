"""The plans behind the functions of `fastsinc.signal`.

A function here returns None for a call that it does not serve, which SciPy then gets. That includes
every bad argument, so the errors are SciPy's own.
"""
