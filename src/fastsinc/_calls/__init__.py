"""The top-level functions and classes: a docstring, the arguments, and a job."""
