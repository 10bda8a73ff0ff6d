# The module offers nothing to Python; see cython_api.pxd.
