"""A case as the solvers see it: periods, arrays and linear programs.

Money here is divided by the period's length in hours, so that price × MW needs no further factor.
"""
