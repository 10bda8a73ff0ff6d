"""The table of cases, and the ways to measure one. asv imports this folder as a package of its own.

cases/            the table, with a file for each family of calls
case.py           what a case is
signals.py        its inputs
references.py     its error
other_methods.py  its peers
measures.py       its time, memory and error, as numbers
instructions.py   its count of instructions
tracked.py        the classes through which asv sees all this
"""
