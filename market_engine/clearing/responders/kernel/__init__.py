"""A thermal unit's best answer to prices, exactly, by dynamic programming compiled with numba.

For each possible start, the cost of arriving at each output above minimum is carried forward as a
convex piecewise-linear *arrival curve*. That values every run from a start to a stop, and a shortest
path over runs and rests settles minimum times and start costs. Ramps soon wash out where a run began,
so curves that have come to differ only by a constant are carried as one; and a start that is
nowhere cheaper than an earlier one is dropped.

Nothing here may allocate or raise, so that the machine code can be loaded without numba.
"""
