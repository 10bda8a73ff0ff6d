"""The public calls, each with its docstring and the few lines that lead to a plan."""
