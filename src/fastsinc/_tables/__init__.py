"""The matrices and tables of each kernel, and the compiled plans that hold them."""
