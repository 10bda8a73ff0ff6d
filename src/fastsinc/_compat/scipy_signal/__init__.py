"""SciPy's functions by our loops, each with SciPy's own arguments after `workers`.

A function here raises `UnservedError` for a call that it does not serve, which SciPy then gets.
That includes every bad argument, so the errors are SciPy's own.
"""
